//! Splits lines into fields: padding, quotes and comments.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, ReaderBuilder, Terminator};
use memchr::{memchr, memchr2, memchr3};

use super::Separator;
use super::weights::is_number;
use crate::FileError;
use crate::text::count_lines;

/// The start of a line.
#[derive(Debug, Clone, Copy)]
pub(super) struct Position {
    pub offset: usize,
    pub line: u64,
}

impl Position {
    pub const START: Self = Self { offset: 0, line: 1 };
}

#[derive(Debug, Clone)]
pub(super) struct Row<'a> {
    pub start: Position,
    /// The fields, with their padding and quotes removed.
    pub fields: Vec<Cow<'a, str>>,
    /// The row's comment, from its mark to the end of the line.
    pub comment: Option<&'a str>,
}

impl Row<'_> {
    pub fn new() -> Self {
        Self { start: Position::START, fields: Vec::new(), comment: None }
    }

    /// The field at `index`, which is empty beyond the end of the row.
    pub fn field(&self, index: usize) -> &str {
        self.fields.get(index).map_or("", |field| field)
    }

    /// The number of fields up to the last that is not empty.
    pub fn width(&self) -> usize {
        self.fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn filled_fields(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| &**field).filter(|field| !field.is_empty())
    }

    pub fn says_true(&self, index: usize) -> bool {
        self.field(index).eq_ignore_ascii_case("true")
    }

    pub fn starts_with_two_numbers(&self) -> bool {
        is_number(self.field(0)) && is_number(self.field(1))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum QuoteError {
    /// The text ends inside quotes, which the next block may close.
    OpenAtEnd,
    Malformed,
}

impl QuoteError {
    pub fn at_line(self, line: u64) -> FileError {
        let cause = match self {
            Self::OpenAtEnd => "a quote opens here and is never closed",
            Self::Malformed => "a quote opens here, but none closes it at the end of a field",
        };
        FileError::new(cause).at_line(line).with_help("inside quotes, write a quote twice: `\"\"`")
    }
}

/// Walks text in which every line ends with `\n`.
pub(super) struct RowReader<'a> {
    text: &'a str,
    pub position: Position,
    separator: Separator,
    /// The width of the table, if it is known.
    columns: usize,
    /// Built on first use, since most files never need it.
    unquoter: Option<Box<csv_core::Reader>>,
}

impl<'a> RowReader<'a> {
    pub fn new(text: &'a str, position: Position, separator: Separator) -> Self {
        Self { text, position, separator, columns: 0, unquoter: None }
    }

    /// Makes `#ff0000` a value in all but the first of that many columns, unless spaces separate.
    pub fn with_columns(self, columns: usize) -> Self {
        Self { columns: if self.separator == Separator::Whitespace { 0 } else { columns }, ..self }
    }

    pub fn skip_empty_lines(&mut self) {
        let count = self.rest().bytes().take_while(|&byte| byte == b'\n').count();
        self.position.offset += count;
        self.position.line += count as u64;
    }

    /// The first `count` rows that have fields. A line with broken quotes is one field.
    pub fn sample(mut self, count: usize) -> Vec<Row<'a>> {
        let mut rows = Vec::new();
        while rows.len() < count && !self.rest().is_empty() {
            let mut row = Row::new();
            if self.read_row(&mut row).is_err() {
                self.position = row.start;
                row.fields = vec![self.take_rest_of_line().into()];
                self.pass_line_end();
            }
            if row.width() > 0 {
                rows.push(row);
            }
        }
        rows
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.position.offset..]
    }

    /// Overwrites `row` with the next one, which may have no fields.
    pub fn read_row(&mut self, row: &mut Row<'a>) -> Result<(), QuoteError> {
        row.start = self.position;
        row.fields.clear();
        row.comment = None;
        loop {
            self.skip_padding();
            let field = match self.peek() {
                b'\n' if self.separator == Separator::Whitespace => break,
                mark @ (b'#' | b'%') if self.starts_comment(mark, row) => {
                    row.comment = Some(self.take_rest_of_line());
                    break;
                }
                b'`' if row.fields.is_empty() && is_code_fence(self.rest_of_line()) => {
                    self.take_rest_of_line();
                    break;
                }
                b'"' => self.take_quoted()?,
                b'{' if row.fields.len() == 2 && is_dictionary(self.rest_of_line()) => {
                    self.take_rest_of_line().trim_end().into()
                }
                _ => self.take_plain().into(),
            };
            row.fields.push(field);
            if self.peek() == b'\n' {
                break;
            }
            self.position.offset += 1;
        }
        self.pass_line_end();
        Ok(())
    }

    fn starts_comment(&self, mark: u8, row: &Row<'_>) -> bool {
        let is_value =
            || row.fields.len() < self.columns && !self.rest()[1..].starts_with([' ', '#']);
        !self.separator.matches(mark) && (row.fields.is_empty() || mark == b'#' && !is_value())
    }

    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.position.offset).copied().unwrap_or(b'\n')
    }

    fn ends_field(&self, byte: u8) -> bool {
        byte == b'\n' || self.separator.matches(byte)
    }

    fn pass_line_end(&mut self) {
        self.position.offset = (self.position.offset + 1).min(self.text.len());
        self.position.line += 1;
    }

    fn skip_padding(&mut self) {
        if self.peek().is_ascii_graphic() {
            return;
        }
        let stop = match self.separator {
            Separator::Whitespace => '\n',
            Separator::Character(byte) => char::from(byte),
        };
        let rest = self.rest().trim_start_matches(|c| c != '\n' && c != stop && is_padding(c));
        self.position.offset = self.text.len() - rest.len();
    }

    fn rest_of_line(&self) -> &'a str {
        let rest = self.rest();
        &rest[..memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len())]
    }

    fn take_rest_of_line(&mut self) -> &'a str {
        let line = self.rest_of_line();
        self.position.offset += line.len();
        line
    }

    fn take_plain(&mut self) -> &'a str {
        let rest = self.rest();
        let length = match self.separator {
            Separator::Whitespace => memchr3(b' ', b'\t', b'\n', rest.as_bytes()),
            Separator::Character(byte) => memchr2(byte, b'\n', rest.as_bytes()),
        };
        let length = length.unwrap_or(rest.len());
        self.position.offset += length;
        let field = &rest[..length];
        match field.as_bytes().last() {
            Some(last) if last.is_ascii_graphic() => field,
            _ => field.trim_end_matches(is_padding),
        }
    }

    fn take_quoted(&mut self) -> Result<Cow<'a, str>, QuoteError> {
        let inside = &self.rest()[1..];
        if let Some(length) = memchr2(b'"', b'\n', inside.as_bytes())
            && let [b'"', next, ..] = inside.as_bytes()[length..]
            && self.ends_field(next)
        {
            self.position.offset += length + 2;
            return Ok(inside[..length].into());
        }
        let (raw, value) = self.unquote()?;
        let quoted = raw.trim_end_matches(is_padding);
        let value = &value[..value.len().saturating_sub(raw.len() - quoted.len())];
        // `csv_core` accepts text after the closing quote, so a stray quote could swallow rows.
        let doubled_quotes = value.iter().filter(|&&byte| byte == b'"').count();
        if quoted.ends_with('"') && quoted.len() == value.len() + doubled_quotes + 2 {
            self.position.offset += raw.len();
            self.position.line += count_lines(raw.as_bytes());
            Ok(String::from_utf8_lossy(value).into_owned().into())
        } else if raw.bytes().any(|byte| self.ends_field(byte)) {
            Err(QuoteError::Malformed)
        } else {
            Ok(self.take_plain().into())
        }
    }

    /// The next field as typed, and its value.
    fn unquote(&mut self) -> Result<(&'a str, Vec<u8>), QuoteError> {
        // With white space, a field stays on its line, which frees the terminator for tabs.
        let (input, delimiter, terminator) = match self.separator {
            Separator::Whitespace => (self.rest_of_line(), b' ', b'\t'),
            Separator::Character(byte) => (self.rest(), byte, b'\n'),
        };
        let unquoter = self.unquoter.get_or_insert_with(|| {
            let terminator = Terminator::Any(terminator);
            Box::new(ReaderBuilder::new().delimiter(delimiter).terminator(terminator).build())
        });
        unquoter.reset();
        let (mut value, mut buffer, mut length) = (Vec::new(), [0; 256], 0);
        while length < input.len() {
            let (result, read, written) =
                unquoter.read_field(&input.as_bytes()[length..], &mut buffer);
            value.extend_from_slice(&buffer[..written]);
            length += read;
            if matches!(result, ReadFieldResult::Field { .. }) {
                return Ok((&input[..length - 1], value));
            }
        }
        match self.separator {
            Separator::Whitespace => Ok((input, value)),
            Separator::Character(_) => Err(QuoteError::OpenAtEnd),
        }
    }
}

/// Whether `text` is a Python dictionary, as NetworkX writes after the ends of an edge.
pub(super) fn is_dictionary(text: &str) -> bool {
    let text = text.trim_end();
    text == "{}" || (text.starts_with("{'") || text.starts_with("{\"")) && text.ends_with('}')
}

/// Whether `line` is one of those that surround a table pasted from Markdown.
pub(super) fn is_code_fence(line: &str) -> bool {
    let language = line.trim_end().strip_prefix("```");
    language.is_some_and(|language| language.chars().all(char::is_alphabetic))
}

/// White space, and the invisible marks that joining, pasting and DOS leave in files.
pub(crate) fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}
