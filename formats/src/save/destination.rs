//! Where a save goes: the format that the path names, and its compression.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;

use super::replacement::replace;
use crate::FileError;
use crate::error::excerpt;
use galrun_graph::limits::checkpoint;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    EdgeList,
    Csv,
    Tsv,
    MatrixMarket,
    GraphMl,
    Dot,
    Json,
    Svg,
}

const EXTENSIONS: [(Kind, &[&str]); 8] = [
    (Kind::EdgeList, &["txt", "el", "wel", "edges", "edgelist"]),
    (Kind::Csv, &["csv"]),
    (Kind::Tsv, &["tsv"]),
    (Kind::MatrixMarket, &["mtx"]),
    (Kind::GraphMl, &["graphml"]),
    (Kind::Dot, &["dot", "gv"]),
    (Kind::Json, &["json"]),
    (Kind::Svg, &["svg"]),
];
const BUFFER_BYTES: usize = 256 << 10;
/// The most symbolic links that are followed, which is as many as Linux follows.
const MAX_LINKS: usize = 40;

#[derive(Clone, Copy)]
enum Compression {
    None,
    Gzip,
    Zstd,
}

pub(super) struct Destination<'p> {
    path: &'p str,
    pub kind: Kind,
    compression: Compression,
}

impl<'p> Destination<'p> {
    pub fn new(path: &'p str) -> Result<Self, FileError> {
        let name = path.rsplit(std::path::is_separator).next().unwrap_or(path).to_lowercase();
        let (name, compression) = match name.rsplit_once('.') {
            Some((stem, "gz")) => (stem, Compression::Gzip),
            Some((stem, "zst")) => (stem, Compression::Zstd),
            _ => (&*name, Compression::None),
        };
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        match EXTENSIONS.iter().find(|(_, known)| known.contains(&extension)) {
            Some(&(kind, _)) => Ok(Self { path, kind, compression }),
            None => Err(unknown_extension(extension).in_file(path)),
        }
    }

    pub fn blame(&self, error: FileError) -> FileError {
        error.in_file(self.path)
    }

    /// Replaces the file with what `content` writes, or else leaves it as it is.
    pub fn write(
        &self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), FileError> {
        let target = follow_links(self.path.into());
        let written = replace(&target, folder_of(&target), |file| self.compress(file, content));
        written.map_err(|error| self.blame(explain(&error, &target)))
    }

    fn compress(
        &self,
        file: &mut dyn Write,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let write_buffered = |sink: &mut dyn Write| {
            let mut buffered = BufWriter::with_capacity(BUFFER_BYTES, Stoppable(sink));
            content(&mut buffered).and_then(|()| buffered.flush())
        };
        match self.compression {
            Compression::None => write_buffered(file),
            Compression::Gzip => {
                let mut encoder = GzEncoder::new(file, flate2::Compression::default());
                write_buffered(&mut encoder).and_then(|()| encoder.try_finish())
            }
            Compression::Zstd => {
                let mut encoder = zstd::Encoder::new(file, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                write_buffered(&mut encoder).and_then(|()| encoder.do_finish())
            }
        }
    }
}

/// Replaces any file with `text`, or else leaves it as it is.
pub fn save_text(path: &Path, text: &str) -> io::Result<()> {
    let target = follow_links(path.into());
    replace(&target, folder_of(&target), |file| file.write_all(text.as_bytes()))
}

/// The same for a program's `write`, which can be stopped and explains its errors as `save` does.
pub fn write_text(path: &str, text: &str) -> Result<(), FileError> {
    let target = follow_links(path.into());
    let written = replace(&target, folder_of(&target), |file| {
        text.as_bytes().chunks(BUFFER_BYTES).try_for_each(|part| Stoppable(file).write_all(part))
    });
    written.map_err(|error| explain(&error, &target).in_file(path))
}

/// Has a checkpoint before each write.
struct Stoppable<'w>(&'w mut dyn Write);

impl Write for Stoppable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        checkpoint();
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Saving through a symbolic link keeps the link, even if its target does not exist yet.
fn follow_links(mut path: PathBuf) -> PathBuf {
    // The link of an open pipe, such as standard output's, names no file.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return path;
    }
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(next);
    }
    path
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn explain(error: &io::Error, target: &Path) -> FileError {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => format!("there is no folder `{}`", folder_of(target).display()),
        io::ErrorKind::PermissionDenied => "permission is denied".into(),
        io::ErrorKind::StorageFull => "there is no space left on the disk".into(),
        io::ErrorKind::FileTooLarge => "it would pass the limit on a file's size".into(),
        io::ErrorKind::IsADirectory => "this is a directory".into(),
        _ => error.to_string(),
    };
    FileError::new(format!("cannot write the file: {cause}"))
}

fn unknown_extension(extension: &str) -> FileError {
    let cause = match extension {
        "" => "the name has no extension to tell the format".into(),
        _ => format!("{} files cannot be written", excerpt(&format!(".{extension}"))),
    };
    let known = EXTENSIONS.iter().flat_map(|(_, known)| *known);
    let known = galrun_text::join_with_or(known.map(|extension| format!(".{extension}")));
    FileError::new(cause).with_help(format!("end the name in {known}; .gz or .zst may follow"))
}
