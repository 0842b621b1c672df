//! Splits DOT into tokens.

use memchr::{memchr2, memchr2_iter};

use super::{Cursor, ends_early};
use crate::FileError;
use crate::edges::{Direction, expected};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    /// A name or a number with no quotes, which may be a keyword.
    Word,
    Quoted,
    Arrow(Direction),
    Mark(u8),
    End,
}

/// Holds the token that the parser looks at.
pub(super) struct Tokens<'a> {
    cursor: Cursor<'a>,
    pub token: Token,
    /// The token's text, with its quotes and escapes removed.
    pub text: String,
    pub line: u64,
}

impl<'a> Tokens<'a> {
    pub fn new(cursor: Cursor<'a>) -> Self {
        Self { cursor, token: Token::End, text: String::new(), line: 1 }
    }

    pub fn advance(&mut self) -> Result<(), FileError> {
        self.text.clear();
        let Some(first) = self.cursor.skip_comments()? else {
            self.token = Token::End;
            return Ok(());
        };
        self.line = self.cursor.line();
        let (token, length) = match first {
            b'-' if self.cursor.starts_with("->")? => (Token::Arrow(Direction::Directed), 2),
            b'-' if self.cursor.starts_with("--")? => (Token::Arrow(Direction::Undirected), 2),
            b'"' => return self.read_quoted(),
            b'<' => return self.read_html(),
            b'-' | b'.' | b'0'..=b'9' => (Token::Word, self.number_length()?),
            _ if is_in_word(first) => (Token::Word, self.cursor.word_length(is_in_word)?),
            mark => (Token::Mark(mark), 1),
        };
        self.token = token;
        self.text.push_str(self.cursor.take(length));
        if self.text == "-" { Err(expected("`->` or `--`", "-")) } else { Ok(()) }
    }

    pub fn is_keyword(&self, keyword: &str) -> bool {
        self.token == Token::Word && self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn is_id(&self) -> bool {
        matches!(self.token, Token::Word | Token::Quoted)
    }

    /// Passes the token if it is `mark`.
    pub fn accept(&mut self, mark: u8) -> Result<bool, FileError> {
        let is_mark = self.token == Token::Mark(mark);
        if is_mark {
            self.advance()?;
        }
        Ok(is_mark)
    }

    /// Moves an id to `id`. `what` describes it.
    pub fn take_id(&mut self, id: &mut String, what: &str) -> Result<(), FileError> {
        if !self.is_id() {
            return Err(self.unexpected(what));
        }
        std::mem::swap(id, &mut self.text);
        self.advance()
    }

    pub fn unexpected(&self, wanted: &str) -> FileError {
        match self.token {
            Token::End => FileError::new(format!("expected {wanted}, but the file ends")),
            _ => expected(wanted, &self.text),
        }
    }

    /// Beyond Graphviz's numerals, takes `1e-5` and `3rd` as one word each.
    fn number_length(&mut self) -> Result<usize, FileError> {
        let length = self.cursor.scan(|rest| {
            let is_signed_exponent = |at: usize| {
                matches!(rest[at - 1..], [b'e' | b'E', b'-' | b'+', ref after @ ..]
                    if after.first().is_none_or(u8::is_ascii_digit))
            };
            (1..rest.len()).find(|&at| !is_in_word(rest[at]) && !is_signed_exponent(at))
        })?;
        Ok(length.unwrap_or(self.cursor.rest().len()))
    }

    /// Reads strings that `+` joins.
    fn read_quoted(&mut self) -> Result<(), FileError> {
        self.token = Token::Quoted;
        loop {
            let length = self.cursor.scan(quoted_length)?.ok_or_else(|| ends_early("a string"))?;
            push_unescaped(&self.cursor.take(length)[1..length - 1], &mut self.text);
            if self.cursor.skip_comments()? != Some(b'+') {
                return Ok(());
            }
            self.cursor.advance(1);
            if self.cursor.skip_comments()? != Some(b'"') {
                return Err(FileError::new("a string in quotes must follow `+`"));
            }
        }
    }

    fn read_html(&mut self) -> Result<(), FileError> {
        let length = self.cursor.scan(|rest| {
            let mut depth = 0usize;
            memchr2_iter(b'<', b'>', rest).find(|&at| {
                depth = if rest[at] == b'<' { depth + 1 } else { depth - 1 };
                depth == 0
            })
        })?;
        let length = length.ok_or_else(|| ends_early("an HTML string"))?;
        self.token = Token::Quoted;
        self.text.push_str(&self.cursor.take(length + 1)[1..length]);
        Ok(())
    }
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | 0x80..)
}

fn quoted_length(rest: &[u8]) -> Option<usize> {
    let mut length = 1;
    loop {
        length += memchr2(b'"', b'\\', rest.get(length..)?)?;
        if rest[length] == b'"' {
            return Some(length + 1);
        }
        length += 2;
    }
}

/// A backslash escapes a quote, a backslash or a line end. Any other stays.
fn push_unescaped(mut rest: &str, text: &mut String) {
    while let Some((before, after)) = rest.split_once('\\') {
        text.push_str(before);
        rest = match after.as_bytes().first() {
            Some(b'\n') => &after[1..],
            Some(&escaped @ (b'"' | b'\\')) => {
                text.push(escaped.into());
                &after[1..]
            }
            _ => {
                text.push('\\');
                after
            }
        };
    }
    text.push_str(rest);
}
