//! Taking the files that units name into the plant's own tree, as `models`.

use std::collections::HashMap;
use std::path::Path;

use super::keys::named_tables;
use super::units::{NO_NESTING, check_unit_keys};
use crate::error::{Error, Result};
use crate::files;
use crate::model::file::check::is_plant;
use crate::model::file::load::{KIND, MAX_MEGABYTES, check_not_a_log};
use crate::model::file::section::Section;
use crate::model::file::tree::{Document, Entry, Node, Table, plain_key};
use crate::plant::definition::Origin;

/// An error within the file names that file.
fn read(path: &Path, unit: &Section<'_>) -> Result<Table> {
    let refusal = |problem: String| Error::from(unit.error("file", problem));
    match std::fs::metadata(path) {
        Err(error) => return Err(refusal(format!("cannot read {}: {error}", path.display()))),
        // A pipe or a terminal might never end.
        Ok(found) if !found.is_file() => {
            return Err(refusal(format!("{} is not an ordinary file", path.display())));
        }
        Ok(_) => check_not_a_log(path)?,
    }
    let document = Document::parse(
        &files::decode(&files::read_file(path, MAX_MEGABYTES, KIND)?),
        Some(path.display().to_string()),
    )?;
    if is_plant(&document.root) {
        return Err(refusal(NO_NESTING.into()));
    }
    Ok(document.into_model()?.document.root.without_lines())
}

/// Each file is read once, and its model is named after it.
pub(super) fn take_in(document: &mut Document, origin: &mut Origin) -> Result<()> {
    let root = Section::root(document);
    let mut taken: HashMap<String, usize> =
        named_tables(&root, "models")?.iter().map(|(entry, _)| (entry.key.clone(), 1)).collect();
    let (mut names, mut models, mut changes) = (HashMap::new(), Vec::new(), Vec::new());
    for (place, (_, unit)) in named_tables(&root, "units")?.iter().enumerate() {
        check_unit_keys(unit)?;
        let Some(file) = unit.text("file") else { continue };
        let (Some(folder), false) = (&origin.folder, unit.has("model")) else {
            let problem = if unit.has("model") {
                "give `file` or `model`, not both"
            } else {
                "no file can be read here; give the unit's tables instead"
            };
            return Err(unit.error("file", problem).into());
        };
        let path = folder.join(file);
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        if !names.contains_key(&identity) {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy().replace(char::is_control, "_");
            let mut name = if stem.trim().is_empty() { "model".into() } else { stem };
            while let Some(count) = taken.get_mut(&plain_key(&name)) {
                *count += 1;
                name = format!("{name}_{count}");
            }
            taken.insert(plain_key(&name), 1);
            models.push(Entry::new(&name, read(&path, unit)?.into(), None));
            names.insert(identity.clone(), name);
            origin.files.push(path);
        }
        changes.push((place, names[&identity].clone()));
    }
    if let Some(Node::Table(units)) = document.root.get_mut("units") {
        for (place, name) in changes {
            let Node::Table(unit) = &mut units.0[place].value else { continue };
            for entry in unit.0.iter_mut().filter(|entry| entry.key == "file") {
                *entry = Entry::new("model", name.as_str().into(), entry.line);
            }
        }
    }
    if !models.is_empty()
        && let Some((all, _)) = document.root.parent_of("models.")
    {
        all.0.append(&mut models);
    }
    Ok(())
}
