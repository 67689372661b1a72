//! Reads which files of `src/` import which.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// For each file, by its path under `src/`, the files that it imports.
pub type Graph = BTreeMap<String, BTreeSet<String>>;

/// The text of each Rust file, by its path under `folder`.
pub fn sources(folder: &Path) -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), entry.file_name().into_string().unwrap());
        if path.is_dir() {
            found.extend(sources(&path).into_iter().map(|(inner, text)| (format!("{name}/{inner}"), text)));
        } else if name.ends_with(".rs") {
            found.insert(name, std::fs::read_to_string(path).unwrap());
        }
    }
    found
}

/// A path counts as an import of the file whose module is its longest prefix.
pub fn graph(sources: &BTreeMap<String, String>) -> Graph {
    let files: BTreeMap<Vec<&str>, &String> = sources.keys().map(|file| (module_of(file), file)).collect();
    let imports = |(module, &file): (&Vec<&str>, &&String)| {
        let resolve = |(inline, path): (Vec<&str>, Vec<&str>)| {
            let full = absolute(&[&module[..], &inline].concat(), &path);
            // The program also compiles some of the library's files, as modules of its own.
            let path = match full[..] {
                ["bin", _, name, ..]
                    if !files.contains_key(&full[..3]) && files.contains_key(&[name][..]) =>
                {
                    &full[2..]
                }
                _ => &full[..],
            };
            (0..=path.len()).rev().find_map(|length| files.get(&path[..length])).map(|file| file.to_string())
        };
        let imported = paths(&tokens(&sources[file])).into_iter().filter_map(resolve);
        (file.clone(), imported.filter(|other| other != file).collect())
    };
    files.iter().map(imports).collect()
}

fn module_of(file: &str) -> Vec<&str> {
    file.trim_end_matches(".rs").split('/').filter(|part| !matches!(*part, "mod" | "lib" | "main")).collect()
}

/// `path`, as written in `module`, from the top of `src/`. One into another crate lands inside `module`.
fn absolute<'a>(module: &[&'a str], path: &[&'a str]) -> Vec<&'a str> {
    let mut full = module.to_vec();
    for &part in path {
        match part {
            "crate" => full.truncate(if module.first() == Some(&"bin") { 2 } else { 0 }),
            "super" => drop(full.pop()),
            "self" => {}
            _ => full.push(part),
        }
    }
    full
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Words, `::` and single marks, without comments and literals.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut found = Vec::new();
    while let Some(first) = text.chars().next() {
        let length = comment_or_literal(text).unwrap_or_else(|| {
            let length = match first {
                _ if is_word(first) => text.find(|c| !is_word(c)).unwrap_or(text.len()),
                _ if text.starts_with("::") => 2,
                _ => first.len_utf8(),
            };
            found.extend((!first.is_whitespace()).then_some(&text[..length]));
            length
        });
        text = &text[length..];
    }
    found
}

/// The length of the comment, string or character that `text` starts with.
fn comment_or_literal(text: &str) -> Option<usize> {
    let through =
        |from: usize, end: &str| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
    if let Some(raw) = text.strip_prefix("br").or(text.strip_prefix('r')) {
        let hashes = &raw[..raw.find(|c| c != '#')?];
        let body = raw[hashes.len()..].strip_prefix('"')?;
        return Some(through(text.len() - body.len(), &format!("\"{hashes}")));
    }
    let mut characters = text.chars();
    match (characters.next()?, characters.next()?, characters.next()) {
        ('/', '/', _) => Some(through(2, "\n")),
        ('/', '*', _) => Some(through(2, "*/")),
        ('\'', '\\', _) => Some(through(3, "'")),
        ('\'', inner, Some('\'')) => Some(2 + inner.len_utf8()),
        ('"', ..) => {
            let mut is_escaped = false;
            let closes = |byte| {
                let was_escaped = is_escaped;
                is_escaped = byte == b'\\' && !was_escaped;
                byte == b'"' && !was_escaped
            };
            Some(2 + text.bytes().skip(1).position(closes)?)
        }
        _ => None,
    }
}

/// What follows the item, field or statement that `tokens` start with.
fn after_item<'a, 'b>(tokens: &'b [&'a str]) -> &'b [&'a str] {
    let mut depth = 0;
    for (index, &token) in tokens.iter().enumerate() {
        match token {
            "{" | "(" | "[" => depth += 1,
            "}" | ")" | "]" if depth == 0 => return &tokens[index..],
            "}" | ")" | "]" => depth -= 1,
            _ => {}
        }
        if depth == 0 && matches!(token, "}" | ";") {
            return &tokens[index + 1..];
        }
    }
    &[]
}

/// Every path outside test code, after the inline modules that it is written in.
fn paths<'a>(mut tokens: &[&'a str]) -> Vec<(Vec<&'a str>, Vec<&'a str>)> {
    let mut found = Vec::new();
    loop {
        tokens = match tokens {
            [] => return found,
            ["#", "[", "cfg", "(", "test", ")", "]", item @ ..] => after_item(item),
            ["pub", "(", "in", rest @ ..] => tree(rest, Vec::new(), &mut Vec::new()),
            ["mod", name, "{", body @ ..] => {
                let rest = after_item(tokens);
                let inner = paths(&body[..body.len() - rest.len()]).into_iter();
                found.extend(inner.map(|(inline, path)| ([&[*name][..], &inline].concat(), path)));
                rest
            }
            [first, "::", ..] if first.starts_with(is_word) => {
                let mut leaves = Vec::new();
                let rest = tree(tokens, Vec::new(), &mut leaves);
                found.extend(leaves.into_iter().map(|path| (Vec::new(), path)));
                rest
            }
            [_, rest @ ..] => rest,
        };
    }
}

/// Adds each path of a tree such as `a::{b, c::d}` to `leaves`, and gives the tokens that follow it.
fn tree<'a, 'b>(
    tokens: &'b [&'a str],
    mut path: Vec<&'a str>,
    leaves: &mut Vec<Vec<&'a str>>,
) -> &'b [&'a str] {
    match tokens {
        [] => tokens,
        ["{", group @ ..] => {
            let mut rest = group;
            loop {
                rest = match rest {
                    [] => return rest,
                    ["}", after @ ..] => return after,
                    [",", after @ ..] | ["as", _, after @ ..] => after,
                    _ => tree(rest, path.clone(), leaves),
                };
            }
        }
        [part, rest @ ..] => {
            path.push(part);
            if let ["::", rest @ ..] = rest {
                return tree(rest, path, leaves);
            }
            leaves.push(path);
            rest
        }
    }
}
