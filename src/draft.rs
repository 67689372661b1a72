//! Writing an ordinary file whole or not at all, with nothing left behind if the process is killed.
//!
//! Ctrl-C ends a process without running its destructors, so a draft that had a name would stay in the folder. This draft
//! has no name while it is written, and the operating system frees it however the process ends.
//!
//! The program compiles this file too, as the library does not export it.

use std::fs::{File, Permissions};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

pub(crate) struct Draft {
    file: File,
    folder: PathBuf,
    /// `None` for the permissions that any new file gets.
    permissions: Option<Permissions>,
}

impl Draft {
    pub(crate) fn in_folder(folder: &Path, permissions: Option<Permissions>) -> io::Result<Self> {
        let file = open_linkable(folder).or_else(|_| tempfile::tempfile_in(folder))?;
        let draft = Self { file, folder: folder.into(), permissions };
        draft.give_permissions_to(&draft.file)?;
        Ok(draft)
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    /// Puts the finished draft at `target`, which must be in the draft's folder, in place of any file there.
    pub(crate) fn finish(self, target: &Path) -> io::Result<()> {
        // A link cannot replace a file, so the draft needs a name of its own for the instant before a rename.
        match self.with_hidden_name(|name| link(&self.file, name)) {
            Ok(named) => Ok(named.persist(target)?),
            Err(_) => self.finish_by_copying(target),
        }
    }

    /// For systems that cannot give a name to an open file. The copy has a name, but takes far less time than the writing did.
    fn finish_by_copying(mut self, target: &Path) -> io::Result<()> {
        // Opened here so that it gets ordinary permissions, not a temporary file's private ones.
        let mut copy = self.with_hidden_name(|name| File::create_new(name))?;
        self.give_permissions_to(copy.as_file())?;
        self.file.rewind()?;
        io::copy(&mut self.file, copy.as_file_mut())?;
        Ok(copy.persist(target).map(drop)?)
    }

    fn with_hidden_name<F>(&self, make: impl FnMut(&Path) -> io::Result<F>) -> io::Result<NamedTempFile<F>> {
        tempfile::Builder::new().prefix(".wearline").make_in(&self.folder, make)
    }

    fn give_permissions_to(&self, file: &File) -> io::Result<()> {
        self.permissions.clone().map_or(Ok(()), |permissions| file.set_permissions(permissions))
    }
}

/// A file with no name, to which [`link`] can give a name. Some file systems, such as NFS, cannot make such a file.
#[cfg(target_os = "linux")]
fn open_linkable(folder: &Path) -> io::Result<File> {
    use rustix::fs::{Mode, OFlags, open};
    Ok(open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::from_raw_mode(0o666))?.into())
}

#[cfg(target_os = "linux")]
fn link(file: &File, name: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    let descriptor = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
    Ok(linkat(CWD, descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn open_linkable(_: &Path) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs;
    use std::io::Write;
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn a_draft_is_unseen_until_it_is_finished_whether_or_not_it_can_be_linked() {
        let mode = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o777;
        for is_linkable in [true, false] {
            let folder = tempfile::tempdir().unwrap();
            let (ordinary, target) = (folder.path().join("ordinary"), folder.path().join("target"));
            let count = || fs::read_dir(&folder).unwrap().count();
            fs::write(&ordinary, "").unwrap();
            for (text, wanted_mode, files_before) in [("new", None, 1), ("replaced", Some(0o640), 2)] {
                let mut draft =
                    Draft::in_folder(folder.path(), wanted_mode.map(Permissions::from_mode)).unwrap();
                if !is_linkable {
                    // As on NFS: the file is made with a name, which is removed at once.
                    draft.file = NamedTempFile::new_in(&folder).unwrap().into_file();
                }
                draft.file().write_all(text.as_bytes()).unwrap();
                assert_eq!(count(), files_before);
                draft.finish(&target).unwrap();
                assert_eq!((fs::read_to_string(&target).unwrap().as_str(), count()), (text, 2));
                assert_eq!(mode(&target), wanted_mode.unwrap_or(mode(&ordinary)));
            }
        }
    }
}
