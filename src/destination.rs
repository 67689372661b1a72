//! What a path to be written leads to, and how to write there without losing what it holds.
//!
//! The program compiles this file too, as the library does not export it.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::draft::Draft;

/// More links than any operating system follows. It ends a loop that is made while we look.
const MAX_LINKS: usize = 64;

pub(crate) enum Destination {
    /// This process's standard output or error, under any name. Sharing its position keeps our output
    /// in order with what others write to it.
    StandardStream(File),
    /// A device, a pipe or another open descriptor, which is appended to.
    Stream(PathBuf),
    /// An ordinary file, which is replaced whole.
    File {
        /// Past every link, so that the links are kept. It may not exist yet.
        target: PathBuf,
        /// `None` for those of any new file.
        permissions: Option<Permissions>,
    },
}

impl Destination {
    /// Changes nothing. It fails for a read-only file and for a loop of links.
    pub(crate) fn of(path: &Path) -> io::Result<Self> {
        let existing = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        if let Some(stream) = existing.as_ref().and_then(standard_stream) {
            return Ok(Self::StandardStream(stream));
        }
        let target = follow_links(path);
        if is_descriptor(&target) {
            // The entry's own permissions tell whether the descriptor was opened for writing.
            refuse_read_only(&fs::symlink_metadata(&target)?)?;
            return Ok(Self::Stream(target));
        }
        match existing {
            None => Ok(Self::File { target, permissions: None }),
            Some(found) if found.is_file() => {
                refuse_read_only(&found)?;
                // A rename asks only for the folder's permission, so ask for the file's here.
                File::options().write(true).open(path)?;
                Ok(Self::File { target, permissions: Some(found.permissions()) })
            }
            Some(_) => Ok(Self::Stream(path.into())),
        }
    }

    /// An ordinary file is written whole or not at all, by putting a finished draft in its place.
    pub(crate) fn write(self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let fill_buffered = |file: &File| {
            let mut buffer = io::BufWriter::new(file);
            fill(&mut buffer)?;
            buffer.flush()
        };
        match self {
            Self::StandardStream(stream) => {
                // What was printed earlier comes first. If that cannot be written, it is no fault of this.
                let _ = io::stdout().flush();
                fill_buffered(&stream)
            }
            Self::Stream(path) => fill_buffered(&File::options().append(true).open(path)?),
            Self::File { target, permissions } => {
                let draft = Draft::in_folder(folder_of(&target), permissions)?;
                fill_buffered(draft.file())?;
                draft.finish(&target)
            }
        }
    }
}

/// The operating system would let root write such a file.
fn refuse_read_only(metadata: &Metadata) -> io::Result<()> {
    if metadata.permissions().readonly() {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
    }
    Ok(())
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The end of a chain of links, whether or not it exists, or the first descriptor on the way.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path = folder_of(&path).join(target),
            _ => break,
        }
    }
    path
}

/// Whether `path` is an entry of `/dev/fd` or of a process's `fd` folder in `/proc`.
fn is_descriptor(path: &Path) -> bool {
    folder_of(path).canonicalize().is_ok_and(|folder| {
        folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
    })
}

/// The device and inode, which every name of one file shares.
#[cfg(unix)]
pub(crate) fn file_id(metadata: &Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    Some((metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
pub(crate) fn file_id(_: &Metadata) -> Option<(u64, u64)> {
    None
}

/// A second handle on a standard stream, which shares its position.
#[cfg(unix)]
pub(crate) fn duplicate(stream: impl std::os::fd::AsFd) -> Option<File> {
    stream.as_fd().try_clone_to_owned().ok().map(File::from)
}

#[cfg(not(unix))]
pub(crate) fn duplicate<S>(_: S) -> Option<File> {
    None
}

/// Standard output or error, if it is this file.
fn standard_stream(file: &Metadata) -> Option<File> {
    let id = file_id(file)?;
    let is_same = |stream: &File| stream.metadata().is_ok_and(|found| file_id(&found) == Some(id));
    duplicate(io::stdout()).filter(is_same).or_else(|| duplicate(io::stderr()).filter(is_same))
}
