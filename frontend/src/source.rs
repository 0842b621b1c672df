//! A program's files, laid end to end in one space of offsets.

use galrun_ir::Span;
use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

/// The text behind every [`Span`] of a program.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<File>,
    /// In source order.
    pub warnings: Vec<crate::Diagnostic>,
}

/// A place as an editor shows it. Lines and columns count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position<'s> {
    pub file: &'s str,
    pub line: usize,
    pub column: usize,
}

/// What a parser reads: a file's text, and the offset of its first byte.
#[derive(Clone, Copy)]
pub(crate) struct SourceText<'a> {
    pub text: &'a str,
    pub start: u32,
}

#[derive(Debug)]
pub(crate) struct File {
    pub name: String,
    pub text: String,
    start: u32,
    /// The length of what the parser read, which may be more than `text`.
    length: usize,
    /// The bytes of that which were inserted into `text`. Any others that it lacks follow its end.
    inserted: Range<usize>,
    /// Built on first use, since most runs never show a position.
    index: OnceLock<Index>,
}

#[derive(Debug)]
struct Index {
    line_starts: Vec<usize>,
    /// The bytes that are not the first of a character.
    continuation_bytes: Vec<usize>,
}

impl Sources {
    /// Where `span` starts.
    pub fn position(&self, span: Span) -> Position<'_> {
        let Some(file) = self.file(span) else {
            return Position { file: "", line: 1, column: 1 };
        };
        let offset = file.range(span).start;
        let (line, range) = file.line_at(offset);
        let skipped = &file.index().continuation_bytes;
        let characters_before = |end: usize| end - skipped.partition_point(|byte| *byte < end);
        let column = characters_before(offset) - characters_before(range.start) + 1;
        Position { file: &file.name, line, column }
    }

    /// The offset of the line on which `span` starts.
    pub fn line_start(&self, span: Span) -> u32 {
        self.file(span)
            .map_or(0, |file| file.start + file.line_at(file.range(span).start).1.start as u32)
    }

    /// All of the first file of that name.
    pub fn text_of(&self, name: &str) -> &str {
        self.files.iter().find(|file| file.name == name).map_or("", |file| &file.text)
    }

    /// The name of the program's own file.
    pub fn main_file(&self) -> &str {
        self.files.first().map_or("", |file| &file.name)
    }

    pub(crate) fn add<'a>(&mut self, name: &str, text: &'a str) -> SourceText<'a> {
        let start = self.size() as u32;
        let (name, index) = (name.to_owned(), OnceLock::new());
        let (length, inserted) = (text.len(), 0..0);
        self.files.push(File { name, text: text.to_owned(), start, length, inserted, index });
        SourceText { text, start }
    }

    /// Hides what was added to `text` in order to parse it: the bytes `inserted`, and an ending.
    pub(crate) fn show_main_file_as(&mut self, text: String, inserted: Range<usize>) {
        if let Some(file) = self.files.first_mut() {
            (file.text, file.inserted, file.index) = (text, inserted, OnceLock::new());
        }
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        self.file(span).map_or("", |file| &file.text[file.range(span)])
    }

    /// The first free offset. A gap after each file gives its end an offset of its own.
    pub(crate) fn size(&self) -> usize {
        self.files.last().map_or(0, |file| file.start as usize + file.length + 1)
    }

    pub(crate) fn file(&self, span: Span) -> Option<&File> {
        let count = self.files.partition_point(|file| file.start <= span.start);
        self.files[..count].last()
    }
}

impl File {
    /// The bytes of this file that `span` covers.
    pub fn range(&self, span: Span) -> Range<usize> {
        let local = |at: u32| {
            let at = at.saturating_sub(self.start) as usize;
            let hidden = at.clamp(self.inserted.start, self.inserted.end) - self.inserted.start;
            self.text.floor_char_boundary(at - hidden)
        };
        local(span.start)..local(span.end.max(span.start))
    }

    /// The number of the line that holds `offset`, and its bytes without the line end.
    pub fn line_at(&self, offset: usize) -> (usize, Range<usize>) {
        let starts = &self.index().line_starts;
        let line = starts.partition_point(|start| *start <= offset);
        (line, starts[line - 1]..starts.get(line).map_or(self.text.len(), |next| next - 1))
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let text = &self.text;
            let later_lines = text.match_indices('\n').map(|(at, _)| at + 1);
            Index {
                line_starts: std::iter::once(0).chain(later_lines).collect(),
                continuation_bytes: (0..text.len())
                    .filter(|at| !text.is_char_boundary(*at))
                    .collect(),
            }
        })
    }
}

impl<'a> SourceText<'a> {
    pub fn span(&self, range: Range<usize>) -> Span {
        Span { start: self.start + range.start as u32, end: self.start + range.end as u32 }
    }

    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[(span.start - self.start) as usize..(span.end - self.start) as usize]
    }
}

impl fmt::Display for Position<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

#[cfg(test)]
mod tests {
    use super::Sources;

    #[test]
    fn positions_count_characters_in_the_right_file() {
        let mut sources = Sources::default();
        let first = sources.add("first", "ab");
        let second = sources.add("second", "é\néé x");
        assert_eq!(sources.position(first.span(2..2)).to_string(), "first:1:3");
        assert_eq!(sources.position(second.span(8..9)).to_string(), "second:2:4");
    }
}
