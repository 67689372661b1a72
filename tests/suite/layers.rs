//! Imports run one way.

use std::collections::{BTreeSet, VecDeque};

use crate::imports::{Graph, graph, sources};
use crate::support::project_file;

const LAYERS: [&str; 18] = [
    "printable",
    "draft",
    "destination",
    "error",
    "context",
    "parallel",
    "files",
    "serial",
    "numerics",
    "model",
    "log",
    "laplace",
    "transient",
    "policy",
    "plant",
    "jobs",
    "fit",
    "output",
];

/// The shortest cycle through each file that is on one, written as `a -> b -> a`.
fn cycles(graph: &Graph) -> BTreeSet<String> {
    let through = |start: &str| {
        let (mut routes, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
        while let Some(mut route) = routes.pop_front() {
            let imports = &graph[*route.last()?];
            if imports.contains(start) {
                // Starting at the least name makes one cycle read the same from each of its files.
                let least = (0..route.len()).min_by_key(|&index| route[index])?;
                route.rotate_left(least);
                return Some(format!("{} -> {}", route.join(" -> "), route[0]));
            }
            let unseen = imports.iter().filter(|&file| seen.insert(file));
            routes.extend(unseen.map(|file| [&route[..], &[file.as_str()]].concat()));
        }
        None
    };
    graph.keys().filter_map(|file| through(file)).collect()
}

#[test]
fn a_folder_imports_only_from_those_above_it() {
    let level = |file: &str| LAYERS.iter().position(|&layer| file.split(['/', '.']).next() == Some(layer));
    for (file, imports) in graph(&sources(&project_file("src"))) {
        if file == "lib.rs" || file.starts_with("bin/") {
            continue;
        }
        let own = level(&file).unwrap_or_else(|| panic!("{file} is in no layer"));
        for import in imports {
            assert!(level(&import).is_some_and(|level| level <= own), "{file} imports {import}");
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_cycle() {
    let cycles = Vec::from_iter(cycles(&graph(&sources(&project_file("src")))));
    assert!(cycles.is_empty(), "these files import each other:\n{}", cycles.join("\n"));
}

#[test]
fn a_cycle_is_found_however_its_imports_are_written() {
    let cycles_with = |last: &str| {
        let files = [
            ("lib.rs", "mod a; mod d;"),
            ("a/mod.rs", "mod b; mod c; pub use b::B;"),
            ("a/b.rs", "use crate::{d::{self as e, D}, a::c};"),
            ("a/c.rs", last),
            ("d.rs", ""),
        ];
        Vec::from_iter(cycles(&graph(&files.map(|(file, text)| (file.into(), text.into())).into())))
    };
    for import in [
        "use super::b::B;",
        "use super::{b as other};",
        "fn f<'a>(_: &'a str) { g('\"', \"\\\\\"); crate::a::b::f::<u8>() }",
        "#[cfg(test)] mod tests; use super::b::*;",
        "mod inner { use super::super::b; }",
    ] {
        assert_eq!(cycles_with(import), ["a/b.rs -> a/c.rs -> a/b.rs"], "{import}");
    }
    assert_eq!(cycles_with("use super::B;"), ["a/b.rs -> a/c.rs -> a/mod.rs -> a/b.rs"]);
    for harmless in [
        "// super::b::B\n/* super::B */ use crate::d::D;",
        "const A: [&str; 2] = [\"\\\" super::B\", r#\"\" super::B\"#];",
        "#[cfg(test)] mod tests { fn f() {} use crate::a::b::B; }",
        "pub(in crate::a) fn f() {}",
        "mod inner { use super::Own; }",
    ] {
        assert!(cycles_with(harmless).is_empty(), "{harmless}");
    }
}
