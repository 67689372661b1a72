//! Why a command did not end with exit status 0.

use std::io;
use std::path::{Path, PathBuf};

use super::printable::one_line;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Library(#[from] wearline::Error),
    #[error("{} is already the input or another output; writing it would lose that", shown(.0))]
    SameFile(PathBuf),
    #[error("cannot write {path}: {1}", path = shown(.0))]
    Output(PathBuf, io::Error),
    #[error("the check failed")]
    Check,
    #[error("{0}")]
    Usage(&'static str),
}

/// A file's name as a message shows it.
pub fn shown(path: &Path) -> String {
    one_line(&path.to_string_lossy())
}

impl Failure {
    fn write_error(&self) -> Option<&io::Error> {
        match self {
            Self::Library(wearline::Error::Write { source, .. }) | Self::Output(_, source) => Some(source),
            _ => None,
        }
    }

    pub fn exit_code(&self) -> u8 {
        if self.write_error().is_some() || matches!(self, Self::Check) { 1 } else { 2 }
    }
}

/// A reader that stops early is no failure, and the command's other outputs are still written.
pub fn allow_closed_pipe(written: Result<(), impl Into<Failure>>) -> Result<(), Failure> {
    match written.map_err(Into::into) {
        Err(failure)
            if failure.write_error().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            Ok(())
        }
        other => other,
    }
}
