//! Keeps a command's outputs from destroying its input, each other, or a model that was edited by hand.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use wearline::ModelFile;

use super::arguments::is_standard_stream;
use super::destination::{Destination, duplicate, file_id, folder_of};
use super::failure::{Failure, shown};
use super::terminal::{Tone, say};

/// Equal for all names of one file.
#[derive(PartialEq)]
enum Identity {
    Inode((u64, u64)),
    /// For a file that does not exist yet, and where there are no inodes.
    Path(PathBuf),
}

impl Identity {
    fn of(path: &Path) -> Option<Self> {
        match fs::metadata(path) {
            // A terminal, a pipe or a device holds nothing to lose.
            Ok(found) if !found.is_file() => None,
            Ok(found) => {
                file_id(&found).map(Self::Inode).or_else(|| path.canonicalize().ok().map(Self::Path))
            }
            Err(_) => match Destination::of(path) {
                Ok(Destination::File { target, .. }) => {
                    Some(Self::Path(folder_of(&target).canonicalize().ok()?.join(target.file_name()?)))
                }
                _ => None,
            },
        }
    }

    fn of_input(path: &Path) -> Option<Self> {
        if !is_standard_stream(path) {
            return Self::of(path);
        }
        file_id(&duplicate(io::stdin())?.metadata().ok()?).map(Self::Inode)
    }
}

fn is_stream(path: &Path) -> bool {
    matches!(Destination::of(path), Ok(Destination::StandardStream(_) | Destination::Stream(_)))
}

/// Refuses to write anything to the input, or two things to one file unless both are appended.
pub fn check_distinct<'a>(
    input: &Path,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Failure> {
    let input = Identity::of_input(input);
    let mut earlier: Vec<(Identity, &Path)> = Vec::new();
    for output in outputs.into_iter().filter(|path| !is_standard_stream(path)) {
        let Some(identity) = Identity::of(output) else { continue };
        let clashes =
            |(other, path): &(Identity, &Path)| *other == identity && !(is_stream(path) && is_stream(output));
        if input.as_ref() == Some(&identity) || earlier.iter().any(clashes) {
            return Err(Failure::SameFile(output.clone()));
        }
        earlier.push((identity, output));
    }
    Ok(())
}

/// Where to copy `model` before a new fit replaces it, if it has costs or groups. A fit writes none, so they were typed in.
pub fn backup_path(model: &Path) -> Option<PathBuf> {
    let is_replaced =
        !is_standard_stream(model) && matches!(Destination::of(model), Ok(Destination::File { .. }));
    let is_edited = || match ModelFile::from_path(model) {
        Ok(ModelFile::Model(model)) => model.to_toml().contains("\n[costs]\n"),
        Ok(ModelFile::Plant(plant)) => {
            ["\n[costs]\n", ".costs]\n", "\n[groups."].iter().any(|table| plant.to_toml().contains(table))
        }
        Err(_) => false,
    };
    (is_replaced && is_edited()).then(|| model.with_added_extension("bak"))
}

pub fn back_up(model: &Path, backup: &Path) -> Result<(), Failure> {
    let copy = || {
        let (mut original, mut destination) = (File::open(model)?, Destination::of(backup)?);
        // The copy of a private model is private too.
        if let Destination::File { permissions, .. } = &mut destination {
            *permissions = Some(original.metadata()?.permissions());
        }
        destination.write(|out| io::copy(&mut original, out).map(drop))
    };
    copy().map_err(|error| Failure::Output(backup.into(), error))?;
    say(Tone::Note, format!("the earlier model, with its costs, is kept as {}", shown(backup)));
    Ok(())
}
