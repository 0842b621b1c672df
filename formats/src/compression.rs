//! Expands gzip and zstd, which are told by their first bytes.

use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use flate2::read::MultiGzDecoder;

use crate::FileError;
use crate::limits::{FREE_EXPANSION_BYTES, MAX_EXPANSION};

pub(crate) type Input = Box<dyn Read + Send>;

/// The largest window that `zstd --long` writes.
const MAX_WINDOW_BITS: u32 = if usize::BITS == 64 { 31 } else { 30 };

/// The plain bytes of `input`, and the name of its compression if it has one.
pub(crate) fn expand(mut input: Input) -> Result<(Input, Option<&'static str>), FileError> {
    let mut start = Vec::new();
    input.by_ref().take(4).read_to_end(&mut start)?;
    let compression = compression_of(&start);
    let input: Input = Box::new(Cursor::new(start).chain(input));
    let Some(name) = compression else { return Ok((input, None)) };
    let compressed_bytes = Arc::new(AtomicU64::new(0));
    let counted = Counted { input, bytes: Arc::clone(&compressed_bytes) };
    let decoder: Input = if name == "gzip" {
        Box::new(MultiGzDecoder::new(counted))
    } else {
        let mut decoder = zstd::Decoder::new(counted)?;
        decoder.window_log_max(MAX_WINDOW_BITS)?;
        Box::new(decoder)
    };
    Ok((Box::new(Expansion { decoder, name, compressed_bytes, expanded_bytes: 0 }), compression))
}

pub(crate) fn compression_of(start: &[u8]) -> Option<&'static str> {
    match start {
        [0x1f, 0x8b, ..] => Some("gzip"),
        // `pzstd` starts with a frame that decoders skip.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some("zstd"),
        _ => None,
    }
}

/// `path` without the extension of a compressed file, and that extension with its dot.
pub(crate) fn split_extension(path: &str) -> (&str, &str) {
    let is_compression = |&dot: &usize| {
        [".gz", ".gzip", ".zst", ".zstd"]
            .iter()
            .any(|known| path[dot..].eq_ignore_ascii_case(known))
    };
    path.split_at(path.rfind('.').filter(is_compression).unwrap_or(path.len()))
}

struct Counted {
    input: Input,
    bytes: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.input.read(buffer)?;
        self.bytes.fetch_add(length as u64, Ordering::Relaxed);
        Ok(length)
    }
}

/// Stops a decoder whose output is out of all proportion to its input.
struct Expansion {
    decoder: Input,
    name: &'static str,
    compressed_bytes: Arc<AtomicU64>,
    expanded_bytes: u64,
}

impl Read for Expansion {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let name = self.name;
        let length = self.decoder.read(buffer).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => {
                FileError::new(format!("the {name} data is damaged or cut short: {error}")).into()
            }
        })?;
        self.expanded_bytes += length as u64;
        let allowed = MAX_EXPANSION * self.compressed_bytes.load(Ordering::Relaxed);
        if self.expanded_bytes > FREE_EXPANSION_BYTES + allowed {
            let cause = format!("the {name} data expands to over {MAX_EXPANSION} times its size");
            let help = "if that is right, decompress it first, or pipe it in and load the path `-`";
            return Err(FileError::new(cause).with_help(help).into());
        }
        Ok(length)
    }
}
