//! Streams bytes in any encoding and compression as blocks of UTF-8, whose lines end with `\n`.

use std::io::Read;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16LE};
use galrun_text::encoding::{Utf8Evidence, unmarked_utf16};
use galrun_text::format_bytes;
use memchr::{memchr, memchr_iter, memchr2, memrchr2};

use crate::FileError;
use crate::compression::{ContentFlag, Input, expand};
use crate::conventions::is_saved_line;
use crate::format::{declared_encoding, refuse_binary};
use crate::limits::MAX_LINE_BYTES;
use galrun_graph::limits::{Grow, checkpoint};

const BLOCK_BYTES: usize = 128 << 10;
const ENCODING_HELP: &str = "name the file's encoding, as in `encoding=windows-1252`";

/// A piece of the text. It holds whole lines, unless the reader is told to cut anywhere.
#[derive(Default)]
pub(crate) struct Block {
    pub text: String,
    /// The number of the first line, from 1.
    pub first_line: u64,
}

pub(crate) struct TextReader {
    input: Input,
    pub compression: Option<&'static str>,
    /// Set here for blocks of whole lines, and otherwise by the reader of the format.
    pub content: ContentFlag,
    /// `None` lets a block end inside a line, which may then have any length.
    pub max_line_bytes: Option<usize>,
    /// Bytes that are not yet decoded. They are less than a block only at the end of the input.
    raw: Vec<u8>,
    decoder: Decoder,
    /// False while nothing names the encoding and all bytes so far are ASCII.
    is_encoding_settled: bool,
    is_encoding_guessed: bool,
    /// What the text itself claims. Editors keep such a claim when they save as UTF-8.
    declared_encoding: Option<&'static Encoding>,
    /// Text that is decoded, but is not yet a whole line.
    pending: Vec<u8>,
    /// How much of `pending` is known to hold no line end.
    searched: usize,
    next_line: u64,
    is_input_finished: bool,
    is_finished: bool,
}

impl TextReader {
    /// Starts to read `input`. A byte-order mark outranks `encoding`.
    pub fn new(input: Input, encoding: Option<&'static Encoding>) -> Result<Self, FileError> {
        let content = ContentFlag::default();
        let (input, compression) = expand(input, content.clone())?;
        let mut reader = Self {
            input,
            compression,
            content,
            max_line_bytes: Some(MAX_LINE_BYTES),
            declared_encoding: None,
            searched: 0,
            is_input_finished: false,
            raw: Vec::new(),
            decoder: UTF_8.new_decoder(),
            is_encoding_settled: false,
            is_encoding_guessed: false,
            pending: Vec::new(),
            next_line: 1,
            is_finished: false,
        };
        reader.read_raw()?;
        refuse_binary(&reader.raw)?;
        let marked = Encoding::for_bom(&reader.raw).map(|(encoding, _)| encoding);
        let named = encoding.filter(|&encoding| encoding != UTF_16LE);
        let known = marked.or(named).or_else(|| unmarked_utf16(&reader.raw)).or(encoding);
        reader.is_encoding_settled = known.is_some();
        reader.decoder = known.unwrap_or(UTF_8).new_decoder_with_bom_removal();
        reader.declared_encoding = declared_encoding(&reader.raw);
        reader.decode_raw()?;
        Ok(reader)
    }

    /// The first lines, before any block is read. The last may be cut short.
    pub fn start(&self) -> String {
        let mut start = self.pending.clone();
        normalize_line_ends(&mut start);
        String::from_utf8(start).expect("the decoder writes UTF-8")
    }

    /// The start of the file, with enough lines beyond its comments to tell how it is laid out.
    pub fn read_head(&mut self) -> Result<Block, FileError> {
        const WANTED_LINES: usize = 50;
        let is_content = |line: &&str| !line.trim().is_empty() && !line.starts_with(['#', '%']);
        let mut head = Block { text: String::new(), first_line: 1 };
        let mut line_count = 0;
        while line_count < WANTED_LINES && head.text.len() < MAX_LINE_BYTES {
            let Some(block) = self.next().transpose()? else { break };
            line_count += block.text.lines().filter(is_content).take(WANTED_LINES).count();
            head.text.push_str(&block.text);
        }
        Ok(head)
    }

    pub fn encoding_name(&self) -> &'static str {
        self.decoder.encoding().name()
    }

    pub fn encoding_note(&self) -> Option<String> {
        self.is_encoding_guessed.then(|| {
            "the text is not UTF-8, so it is read as Windows-1252; `encoding=` settles it".into()
        })
    }

    fn read_block(&mut self) -> Result<Block, FileError> {
        let end = loop {
            if let Some(end) = self.find_end()? {
                break end;
            }
            self.read_raw()?;
            self.decode_raw()?;
        };
        self.is_finished = self.is_input_finished;
        let rest = self.pending.split_off(end);
        let mut bytes = std::mem::replace(&mut self.pending, rest);
        self.searched = self.pending.len().saturating_sub(1);
        normalize_line_ends(&mut bytes);
        let lacks_line_end =
            bytes.last().map_or(self.max_line_bytes.is_none(), |&byte| byte != b'\n');
        if self.is_finished && lacks_line_end {
            bytes.push(b'\n');
        }
        if let Some(position) = memchr(0, &bytes) {
            return Err(FileError::new("the file is not text: it holds a zero byte")
                .at_line(self.next_line + count_lines(&bytes[..position]))
                .with_help("if the file is in UTF-16, add `encoding=utf-16`"));
        }
        let first_line = self.next_line;
        self.next_line += count_lines(&bytes);
        let text = String::from_utf8(bytes).expect("the decoder writes UTF-8");
        if self.compression.is_some()
            && self.max_line_bytes.is_some()
            && text.lines().any(is_saved_line)
        {
            self.content.set();
        }
        Ok(Block { text, first_line })
    }

    /// Where to cut `pending`, unless more input is needed.
    fn find_end(&mut self) -> Result<Option<usize>, FileError> {
        let (searched, fresh) = (self.searched, &self.pending[self.searched..]);
        let first_length = searched + memchr2(b'\n', b'\r', fresh).unwrap_or(fresh.len());
        if let Some(limit) = self.max_line_bytes.filter(|&limit| first_length > limit) {
            let cause = format!("the line is longer than {}", format_bytes(limit as u64));
            return Err(FileError::new(cause).at_line(self.next_line));
        }
        if self.is_input_finished {
            return Ok(Some(self.pending.len()));
        }
        // The last byte may be a `\r` that waits for its `\n`.
        let fresh = fresh.strip_suffix(b"\r").unwrap_or(fresh);
        self.searched += fresh.len();
        Ok(match self.max_line_bytes {
            Some(_) => memrchr2(b'\n', b'\r', fresh).map(|position| searched + position + 1),
            None => (self.searched > 1).then_some(self.searched),
        })
    }

    fn read_raw(&mut self) -> Result<(), FileError> {
        checkpoint();
        self.raw.clear();
        self.input.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut self.raw)?;
        Ok(())
    }

    /// Moves `raw` to the end of `pending`.
    fn decode_raw(&mut self) -> Result<(), FileError> {
        self.is_input_finished = self.raw.len() < BLOCK_BYTES;
        if !self.is_encoding_settled {
            if self.raw.is_ascii() {
                self.pending.grow_by(self.raw.len()).extend_from_slice(&self.raw);
                return Ok(());
            }
            self.settle_encoding()?;
        }
        let start = self.pending.len();
        let room = self.decoder.max_utf8_buffer_length_without_replacement(self.raw.len());
        self.pending.resize(start + room.expect("a block is small"), 0);
        let output = &mut self.pending[start..];
        let (result, _, written) = self.decoder.decode_to_utf8_without_replacement(
            &self.raw,
            output,
            self.is_input_finished,
        );
        self.pending.truncate(start + written);
        if result == DecoderResult::InputEmpty {
            return Ok(());
        }
        normalize_line_ends(&mut self.pending);
        Err(FileError::new(format!("the text is not valid {}", self.encoding_name()))
            .at_line(self.next_line + count_lines(&self.pending))
            .with_help(ENCODING_HELP))
    }

    /// Picks UTF-8 unless most of the non-ASCII text in `raw` is invalid as such.
    fn settle_encoding(&mut self) -> Result<(), FileError> {
        if !self.is_input_finished {
            // The block may end inside its only non-ASCII character.
            self.input.by_ref().take(4).read_to_end(&mut self.raw)?;
        }
        let evidence = match self.is_input_finished {
            true => Utf8Evidence::of_whole(&self.raw),
            false => Utf8Evidence::of_part(&self.raw),
        };
        self.is_encoding_settled = true;
        let declared = self.declared_encoding.filter(|_| !evidence.is_valid());
        let guessed = Some(evidence.likely_encoding()).filter(|&encoding| encoding != UTF_8);
        self.is_encoding_guessed = declared.is_none() && guessed.is_some();
        if let Some(encoding) = declared.or(guessed) {
            self.decoder = encoding.new_decoder_without_bom_handling();
        }
        Ok(())
    }
}

/// Yields the blocks of text, and ends after the first error.
impl Iterator for TextReader {
    type Item = Result<Block, FileError>;

    fn next(&mut self) -> Option<Self::Item> {
        (!self.is_finished).then(|| self.read_block().inspect_err(|_| self.is_finished = true))
    }
}

pub(crate) fn count_lines(bytes: &[u8]) -> u64 {
    memchr_iter(b'\n', bytes).count() as u64
}

/// Turns `\r\n` and a lone `\r` into `\n`.
fn normalize_line_ends(bytes: &mut Vec<u8>) {
    let Some(first) = memchr(b'\r', bytes) else { return };
    let mut length = first;
    let mut previous = 0;
    for position in first..bytes.len() {
        let byte = bytes[position];
        bytes[length] = if byte == b'\r' { b'\n' } else { byte };
        length += usize::from((previous != b'\r') | (byte != b'\n'));
        previous = byte;
    }
    bytes.truncate(length);
}
