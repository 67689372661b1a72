//! Keeps a command's outputs from destroying its input or each other.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::arguments::is_standard_stream;
use super::destination::{Destination, duplicate, file_id, folder_of};
use super::failure::Failure;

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
