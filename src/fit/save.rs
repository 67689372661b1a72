//! Saving a fitted model or fleet without losing what the file held.

use std::fs::{self, Permissions};
use std::path::{Path, PathBuf};

use super::checksum::is_untouched_fit;
use super::log_fit::Fit;
use super::log_or_model::is_log;
use crate::destination::Destination;
use crate::error::{Error, InputError, Result};
use crate::files::{read_file, write_whole};
use crate::log::MAX_MEGABYTES;

impl Fit {
    /// Saves [`Self::model_toml`] by [`Self::save_toml`], which keeps a copy of a file that was edited.
    ///
    /// # Errors
    /// As for [`Self::save_toml`].
    pub fn save_model(&self, path: impl AsRef<Path>) -> Result<()> {
        Self::save_toml(path, &self.model_toml()).map(drop)
    }

    /// Writes the `text` of [`Self::model_toml`] or [`Self::fleet_toml`] to a file, whole or not at all.
    ///
    /// An earlier file of that name is first copied to `FILE.bak`, unless its checksum shows a fit that nobody has edited. If
    /// `FILE.bak` holds something else, the copy is `FILE.2.bak`, and so on. The result is the name of the copy.
    ///
    /// # Errors
    /// If the file is a failure log, or if it or its copy cannot be written. The file is then untouched.
    pub fn save_toml(path: impl AsRef<Path>, text: &str) -> Result<Option<PathBuf>> {
        let path = path.as_ref();
        let backup = Backup::needed_for(path)?.map(Backup::write).transpose()?;
        write_whole(path, |out| out.write_all(text.as_bytes()))?;
        Ok(backup)
    }

    /// Where [`Self::save_toml`] would keep a copy of the file at `path`, or `None` if no copy is needed. This changes
    /// nothing, so it can be asked before a long fit.
    ///
    /// # Errors
    /// If the file is a failure log, is read-only, or cannot be read.
    pub fn backup_path(path: impl AsRef<Path>) -> Result<Option<PathBuf>> {
        Ok(Backup::needed_for(path.as_ref())?.map(|backup| backup.path))
    }
}

/// The copy of a file that is about to be replaced.
struct Backup {
    path: PathBuf,
    bytes: Vec<u8>,
    /// The original file's permissions, so that the copy of a private model is private too.
    permissions: Permissions,
}

impl Backup {
    fn needed_for(original: &Path) -> Result<Option<Self>> {
        let destination =
            Destination::of(original).map_err(|source| Error::Write { path: original.into(), source })?;
        // A stream is appended to, and a file that does not exist yet has no permissions.
        let Destination::File { permissions: Some(permissions), .. } = destination else { return Ok(None) };
        let bytes = read_file(original, MAX_MEGABYTES, "a file that a fit replaces")?;
        if bytes.is_empty() || is_untouched_fit(&bytes) {
            return Ok(None);
        }
        if is_log(original, &bytes) {
            return Err(InputError::new("this looks like a failure log, so no model is written over it")
                .help("give the model a name of its own, such as pump.toml")
                .in_file(original.display().to_string())
                .into());
        }
        let mut path = original.with_added_extension("bak");
        let mut number = 1;
        while fs::symlink_metadata(&path).is_ok() && !is_copy(&path, original, &bytes) {
            number += 1;
            path = original.with_added_extension(format!("{number}.bak"));
        }
        Ok(Some(Self { path, bytes, permissions }))
    }

    fn write(self) -> Result<PathBuf> {
        let Self { path, bytes, permissions } = self;
        // A name that is taken was chosen only because it holds these bytes already.
        if path.exists() {
            return Ok(path);
        }
        let destination = Destination::File { target: path.clone(), permissions: Some(permissions) };
        match destination.write(|out| out.write_all(&bytes)) {
            Ok(()) => Ok(path),
            Err(source) => Err(Error::Write { path, source }),
        }
    }
}

/// Whether `path` holds the `bytes` of `original`, and still will once `original` is replaced. A symbolic link to
/// `original` would not.
fn is_copy(path: &Path, original: &Path, bytes: &[u8]) -> bool {
    fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() == bytes.len() as u64)
        && path.canonicalize().ok() != original.canonicalize().ok()
        && fs::read(path).is_ok_and(|held| held == bytes)
}
