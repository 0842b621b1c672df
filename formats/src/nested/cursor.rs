//! A window on a file's text that moves forward, for formats whose lines may have any length.

use memchr::{memchr, memmem};

use super::ends_early;

use crate::FileError;
use crate::limits::{MAX_TOKEN_BYTES, token_too_long};
use crate::table::is_padding;
use crate::text::{Block, count_lines};
use galrun_graph::limits::Grow;

type Pieces<'a> = dyn Iterator<Item = Result<Block, FileError>> + 'a;

pub(crate) struct Cursor<'a> {
    pieces: &'a mut Pieces<'a>,
    text: String,
    offset: usize,
    /// The line at `counted`, which trails `offset` until a line is asked for.
    line: u64,
    counted: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(pieces: &'a mut Pieces<'a>) -> Self {
        Self { pieces, text: String::new(), offset: 0, line: 1, counted: 0 }
    }

    /// What is in the window and not yet passed.
    #[inline]
    pub(super) fn rest(&self) -> &[u8] {
        &self.text.as_bytes()[self.offset..]
    }

    #[inline]
    pub(super) fn advance(&mut self, length: usize) {
        self.offset += length;
    }

    /// Passes `length` bytes, which are whole characters.
    #[inline]
    pub(super) fn take(&mut self, length: usize) -> &str {
        self.offset += length;
        &self.text[self.offset - length..self.offset]
    }

    #[inline]
    pub(super) fn line(&mut self) -> u64 {
        let passed = &self.text.as_bytes()[self.counted..self.offset];
        self.line += if passed.len() < 32 {
            passed.iter().filter(|&&byte| byte == b'\n').count() as u64
        } else {
            count_lines(passed)
        };
        self.counted = self.offset;
        self.line
    }

    /// At least doubles `rest`, so that scanning a long token again and again stays linear.
    /// Returns false at the end of the file.
    pub(super) fn extend(&mut self) -> Result<bool, FileError> {
        let (line, length) = (self.line(), self.rest().len());
        if length > MAX_TOKEN_BYTES {
            return Err(token_too_long().at_line(line));
        }
        let passed = self.text.floor_char_boundary(self.offset);
        self.text.drain(..passed);
        self.offset -= passed;
        self.counted = self.offset;
        while self.rest().len() <= (2 * length).min(MAX_TOKEN_BYTES) {
            let Some(piece) = self.pieces.next() else { break };
            let text = piece?.text;
            self.text.grow_by(text.len()).push_str(&text);
        }
        Ok(self.rest().len() > length)
    }

    /// The length of the next token, which `measure` finds unless it needs more text.
    #[inline]
    pub(super) fn scan(
        &mut self,
        measure: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<Option<usize>, FileError> {
        loop {
            let length = measure(self.rest());
            if length.is_some() || !self.extend()? {
                return Ok(length);
            }
        }
    }

    /// The length of the run of bytes that are `inside` a word. The last line has its `\n`.
    #[inline]
    pub(super) fn word_length(&mut self, inside: impl Fn(u8) -> bool) -> Result<usize, FileError> {
        let length = self.scan(|rest| rest.iter().position(|&byte| !inside(byte)))?;
        let length = length.unwrap_or(self.rest().len());
        let word = &self.text[self.offset..][..length];
        Ok(if word.is_ascii() { length } else { word.find(is_padding).unwrap_or(length) })
    }

    /// Passes white space, `#` comments and Markdown code fences, and returns the next byte.
    #[inline]
    pub(super) fn skip_blank(&mut self) -> Result<Option<u8>, FileError> {
        loop {
            match self.rest().first().copied() {
                None if self.extend()? => {}
                Some(b' ' | b'\t' | b'\n') => self.offset += 1,
                Some(b'#') => self.skip_line()?,
                Some(b'`') if self.starts_with("```")? => self.skip_line()?,
                next @ (None | Some(b'!'..=b'~')) => return Ok(next),
                next => match self.text[self.offset..].chars().next().filter(|&c| is_padding(c)) {
                    Some(padding) => self.offset += padding.len_utf8(),
                    None => return Ok(next),
                },
            }
        }
    }

    /// Like `skip_blank`, and also passes the comments of C.
    #[inline]
    pub(super) fn skip_comments(&mut self) -> Result<Option<u8>, FileError> {
        loop {
            let next = self.skip_blank()?;
            if next != Some(b'/') || !self.skip_slash_comment()? {
                return Ok(next);
            }
        }
    }

    /// Returns false if no comment of C starts here.
    pub(super) fn skip_slash_comment(&mut self) -> Result<bool, FileError> {
        if self.starts_with("//")? {
            return self.skip_line().map(|()| true);
        }
        let is_comment = self.starts_with("/*")?;
        if is_comment {
            let line = self.line();
            let length = self.scan(|rest| memmem::find(&rest[2..], b"*/"))?;
            self.offset += length.ok_or_else(|| ends_early("a comment").at_line(line))? + 4;
        }
        Ok(is_comment)
    }

    #[inline]
    pub(super) fn starts_with(&mut self, prefix: &str) -> Result<bool, FileError> {
        self.scan(|rest| (rest.len() >= prefix.len()).then_some(0))?;
        Ok(self.rest().starts_with(prefix.as_bytes()))
    }

    fn skip_line(&mut self) -> Result<(), FileError> {
        self.offset += self.scan(|rest| memchr(b'\n', rest))?.unwrap_or(self.rest().len());
        Ok(())
    }
}
