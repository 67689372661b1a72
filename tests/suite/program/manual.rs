//! The commands and the code that the docs show.

use super::Desk;
use crate::support::project_file;

/// The text of each fenced block in this language.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let page = std::fs::read_to_string(project_file(page)).unwrap().replace('\r', "");
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .map(String::from)
        .collect()
}

#[cfg(unix)]
#[test]
fn the_commands_run_and_print_what_the_page_shows() {
    for page in [
        "README.md",
        "docs/tutorial.md",
        "docs/commands.md",
        "docs/plants.md",
        "docs/diagrams.md",
        "docs/inspections.md",
    ] {
        let desk = Desk::new();
        std::fs::copy(desk.file("delayed-repair.toml"), desk.file("examples/delayed-repair.toml")).unwrap();
        let script = blocks(page, "sh").concat().replace("cargo run --release --", "wearline");
        let script: Vec<&str> = script.lines().filter(|line| !line.starts_with("cargo ")).collect();
        let ran = desk.shell(&script.join("\n"));
        assert!(script.len() > 2 && ran.status == Some(0), "{page}: {}", ran.stderr);
        for line in blocks(page, "text").concat().lines().filter(|line| line.trim() != "...") {
            assert!(ran.stdout.contains(line), "{page} shows a line that was not printed: {line}");
        }
    }
}

#[test]
fn the_readme_shows_the_quickstart_example() {
    let example = std::fs::read_to_string(project_file("examples/quickstart.rs")).unwrap().replace('\r', "");
    assert!(example.ends_with(&blocks("README.md", "rust")[0]));
}
