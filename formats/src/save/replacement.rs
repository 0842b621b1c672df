//! Replaces a file all at once, or leaves it as it is and nothing beside it.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use galrun_graph::limits::checkpoint;

/// Waiting for the disk cannot be interrupted, so it is done in steps of this many bytes.
const SYNCED_EVERY: usize = 8 << 20;

/// Replaces `target`, which lies in `folder`, with what `fill` writes, or leaves it whole.
pub(super) fn replace(
    target: &Path,
    folder: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let old_permissions = match File::options().write(true).open(target) {
        // A rename would destroy a pipe or a device.
        Ok(mut old) if !old.metadata()?.is_file() => return fill(&mut old),
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let complete = |file: &File| {
        if let Some(permissions) = old_permissions {
            // Some file systems have no permissions to set.
            _ = file.set_permissions(permissions);
        }
        fill(&mut Synced { file, unsynced: 0 })?;
        file.sync_all().inspect(|()| checkpoint())
    };
    #[cfg(target_os = "linux")]
    if let Some(file) = unnamed::create_in(folder) {
        complete(&file)?;
        return Ok(temporary_in(folder, |path| unnamed::link(&file, path))?.persist(target)?);
    }
    // Created like any other file, so that the user's umask sets its permissions.
    let temporary = temporary_in(folder, |path| File::create_new(path))?;
    complete(temporary.as_file())?;
    Ok(temporary.persist(target).map(drop)?)
}

fn temporary_in<T>(
    folder: &Path,
    create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".galrun-").make_in(folder, create)
}

/// A file that gets a name only once it is whole leaves nothing, even if the process is killed.
#[cfg(target_os = "linux")]
mod unnamed {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    /// Creates a file with no name in `folder`, unless the file system cannot.
    pub fn create_in(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?;
        Some(File::from(file)).filter(|file| handle(file).exists())
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

struct Synced<'f> {
    file: &'f File,
    unsynced: usize,
}

impl Write for Synced<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unsynced >= SYNCED_EVERY {
            self.file.sync_data()?;
            self.unsynced = 0;
        }
        self.file.write(bytes).inspect(|count| self.unsynced += count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
