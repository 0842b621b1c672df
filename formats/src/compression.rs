//! Expands gzip and zstd, which are told by their first bytes, and refuses decompression bombs.
//!
//! Data may expand only in proportion to its size. A graph with many repeated edges or long names
//! compresses as well as a bomb does, so what `save` may have written is exempt: a first frame that
//! has `save`'s own header, for as long as vertices or edges keep coming out of it. Those take
//! memory, so the limits on a graph's size bound such a frame.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use flate2::bufread::{GzDecoder, MultiGzDecoder};

use crate::FileError;
use crate::limits::{FREE_EXPANSION_BYTES, MAX_EXPANSION};

pub(crate) type Input = Box<dyn Read + Send>;
type Compressed = BufReader<Counted>;

/// The largest window that `zstd --long` writes.
const MAX_WINDOW_BITS: u32 = if usize::BITS == 64 { 31 } else { 30 };
const BUFFER_BYTES: usize = 128 << 10;

/// `save` gives no name, time, level or system, whereas `gzip` gives at least the system.
const SAVED_GZIP_HEADER: &[u8] = &[0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
/// `save` gives a window of 2 MiB and no checksum, whereas `zstd` adds a checksum.
const SAVED_ZSTD_HEADER: &[u8] = &[0x28, 0xb5, 0x2f, 0xfd, 0, 0x58];

/// How a reader tells the decompressor that the text still holds vertices or edges.
#[derive(Debug, Clone, Default)]
pub(crate) struct ContentFlag(Arc<AtomicBool>);

impl ContentFlag {
    #[inline]
    pub fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    fn take(&self) -> bool {
        self.0.swap(false, Ordering::Relaxed)
    }
}

/// The plain bytes of `input`, and the name of its compression if it has one.
pub(crate) fn expand(
    mut input: Input,
    content: ContentFlag,
) -> Result<(Input, Option<&'static str>), FileError> {
    let mut start = Vec::new();
    input.by_ref().take(SAVED_GZIP_HEADER.len() as u64).read_to_end(&mut start)?;
    let input: Input = Box::new(Cursor::new(start.clone()).chain(input));
    let Some(name) = compression_of(&start) else { return Ok((input, None)) };
    let compressed_bytes = Arc::new(AtomicU64::new(0));
    let counted = Counted { input, bytes: Arc::clone(&compressed_bytes) };
    let compressed = BufReader::with_capacity(BUFFER_BYTES, counted);
    let decoder = if start.starts_with(SAVED_GZIP_HEADER) {
        Decoder::SavedGzip(Box::new(GzDecoder::new(compressed)))
    } else if start.starts_with(SAVED_ZSTD_HEADER) {
        Decoder::SavedZstd(zstd::Decoder::with_buffer(compressed)?.single_frame())
    } else {
        Decoder::of_all_frames(name, compressed)?
    };
    let expansion =
        Expansion { decoder, name, compressed_bytes, expanded_bytes: 0, content, content_end: 0 };
    Ok((Box::new(expansion), Some(name)))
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

/// `save` writes one frame, so its decoders stop at the end of the first.
enum Decoder {
    SavedGzip(Box<GzDecoder<Compressed>>),
    SavedZstd(zstd::Decoder<'static, Compressed>),
    Other(Input),
}

impl Decoder {
    fn of_all_frames(name: &str, compressed: Compressed) -> io::Result<Decoder> {
        if name == "gzip" {
            return Ok(Decoder::Other(Box::new(MultiGzDecoder::new(compressed))));
        }
        let mut decoder = zstd::Decoder::with_buffer(compressed)?;
        decoder.window_log_max(MAX_WINDOW_BITS)?;
        Ok(Decoder::Other(Box::new(decoder)))
    }

    fn read(&mut self, name: &str, buffer: &mut [u8]) -> io::Result<usize> {
        let length = match self {
            Decoder::SavedGzip(decoder) => decoder.read(buffer)?,
            Decoder::SavedZstd(decoder) => decoder.read(buffer)?,
            Decoder::Other(decoder) => return decoder.read(buffer),
        };
        if length > 0 || buffer.is_empty() {
            return Ok(length);
        }
        let mut rest = match std::mem::replace(self, Decoder::Other(Box::new(io::empty()))) {
            Decoder::SavedGzip(decoder) => decoder.into_inner(),
            Decoder::SavedZstd(decoder) => decoder.finish(),
            Decoder::Other(_) => return Ok(0),
        };
        if !rest.fill_buf()?.is_empty() {
            *self = Decoder::of_all_frames(name, rest)?;
        }
        self.read(name, buffer)
    }
}

/// Stops a decoder whose output is out of all proportion to its input.
struct Expansion {
    decoder: Decoder,
    name: &'static str,
    compressed_bytes: Arc<AtomicU64>,
    expanded_bytes: u64,
    content: ContentFlag,
    /// What `expanded_bytes` was when the reader last reported a vertex or an edge.
    content_end: u64,
}

impl Expansion {
    fn is_excessive(&self) -> bool {
        let allowed = MAX_EXPANSION * self.compressed_bytes.load(Ordering::Relaxed);
        let may_be_saved = !matches!(self.decoder, Decoder::Other(_))
            && self.expanded_bytes - self.content_end <= FREE_EXPANSION_BYTES;
        self.expanded_bytes > FREE_EXPANSION_BYTES + allowed && !may_be_saved
    }
}

impl Read for Expansion {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let name = self.name;
        let length =
            self.decoder.read(name, buffer).map_err(|error| match error.raw_os_error() {
                Some(_) => error,
                None => FileError::new(format!("the {name} data is damaged or cut short: {error}"))
                    .into(),
            })?;
        if self.content.take() {
            self.content_end = self.expanded_bytes;
        }
        self.expanded_bytes += length as u64;
        if length > 0 && self.is_excessive() {
            let cause = format!("the {name} data expands to over {MAX_EXPANSION} times its size");
            let help = "if that is right, decompress it first, or pipe it in and load the path `-`";
            return Err(FileError::new(cause).with_help(help).into());
        }
        Ok(length)
    }
}
