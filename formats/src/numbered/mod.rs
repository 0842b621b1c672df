//! Reads the formats that state a number of vertices, and then refer to them from 1, line by line.

pub(super) mod dimacs;
pub(super) mod matrix_market;
pub(super) mod metis;
pub(super) mod pajek;

use super::edges::{Edges, expected};
use super::error::excerpt;
use super::id_key::leading_number;
use super::limits::admit_counts;
use super::options::Options;
use super::table::is_padding;
use super::text::Block;
use super::{FileError, Format, Names};
use galrun_graph::limits::collected;

/// Whole lines of text, or the error that ends them.
pub(super) trait Blocks: Iterator<Item = Result<Block, FileError>> {}

impl<I: Iterator<Item = Result<Block, FileError>>> Blocks for I {}

/// Passes each line to `read_line`, and returns the number of the last that is not blank.
fn for_each_line(
    blocks: impl Blocks,
    mut read_line: impl FnMut(&mut Line<'_>) -> Result<(), FileError>,
) -> Result<u64, FileError> {
    let mut last_filled = 1;
    for block in blocks {
        let block = block?;
        let mut line = Line { text: &block.text, offset: 0, number: block.first_line };
        while line.offset < block.text.len() {
            if !line.is_finished() {
                last_filled = line.number;
            }
            let is_code_fence = line.peek() == b'`' && line.rest().starts_with("```");
            if !is_code_fence {
                read_line(&mut line).map_err(|error| error.at_line(line.number))?;
            }
            line.offset += line.rest().len() + 1;
            line.number += 1;
        }
    }
    Ok(last_filled)
}

/// The unread fields of a line, which white space separates.
struct Line<'a> {
    /// The whole block, in which every line ends with `\n`.
    text: &'a str,
    offset: usize,
    number: u64,
}

impl<'a> Line<'a> {
    /// The first byte of the next field, or `\n`.
    #[inline]
    fn peek(&mut self) -> u8 {
        loop {
            match self.text.as_bytes()[self.offset] {
                b' ' | b'\t' => self.offset += 1,
                byte @ (b'\n' | b'!'..=b'~') => return byte,
                byte => match self.text[self.offset..].chars().next().filter(|&c| is_padding(c)) {
                    Some(padding) => self.offset += padding.len_utf8(),
                    None => return byte,
                },
            }
        }
    }

    #[inline]
    fn is_finished(&mut self) -> bool {
        self.peek() == b'\n'
    }

    #[inline]
    fn is_comment(&mut self) -> bool {
        matches!(self.peek(), b'%' | b'#')
    }

    /// Whether no field is left before the end or a comment.
    #[inline]
    fn is_spent(&mut self) -> bool {
        matches!(self.peek(), b'\n' | b'%' | b'#')
    }

    #[inline]
    fn rest(&self) -> &'a str {
        let rest = &self.text[self.offset..];
        &rest[..rest.bytes().position(|byte| byte == b'\n').unwrap_or(rest.len())]
    }

    /// Reads the next field, which is empty at the end of the line.
    #[inline]
    fn field(&mut self) -> &'a str {
        self.peek();
        let rest = &self.text[self.offset..];
        let mut length = rest.bytes().take_while(u8::is_ascii_graphic).count();
        if !matches!(rest.as_bytes()[length], b' ' | b'\t' | b'\n') {
            length = rest.find(is_padding).unwrap_or(rest.len());
        }
        self.offset += length;
        &rest[..length]
    }

    fn count(&mut self, what: &str) -> Result<u64, FileError> {
        let field = self.field();
        field.parse().map_err(|_| expected(what, field))
    }

    /// Reads an id from 1, and returns its index from 0.
    #[inline]
    fn vertex(&mut self, vertex_count: u32) -> Result<u32, FileError> {
        self.peek();
        let bytes = &self.text.as_bytes()[self.offset..];
        if let Some((id, [b' ' | b'\t' | b'\n', rest @ ..])) = leading_number(bytes)
            && (1..=vertex_count.into()).contains(&id)
        {
            self.offset = self.text.len() - rest.len() - 1;
            return Ok(id as u32 - 1);
        }
        unusual_vertex(self.field(), vertex_count)
    }

    #[inline]
    fn ends(&mut self, vertex_count: u32) -> Result<[u32; 2], FileError> {
        Ok([self.vertex(vertex_count)?, self.vertex(vertex_count)?])
    }

    #[inline]
    fn weight(&mut self, edges: &mut Edges<'_>) -> Result<Option<f64>, FileError> {
        match self.field() {
            "" if !edges.options.unweighted => Err(expected("a weight", "")
                .with_help("give every edge a weight, or load with `unweighted`")),
            field => edges.weight(field, self.number),
        }
    }

    #[inline]
    fn finish(&mut self) -> Result<(), FileError> {
        if self.is_spent() { Ok(()) } else { Err(expected("the end of the line", self.rest())) }
    }
}

/// Numerical tools write an id as `7.0` or `7.000e+00`.
#[cold]
fn unusual_vertex(field: &str, vertex_count: u32) -> Result<u32, FileError> {
    let id = field.parse::<f64>().ok().filter(|id| id.fract() == 0.0);
    let id = id.ok_or_else(|| expected("a vertex's number", field))?;
    if (1.0..=vertex_count.into()).contains(&id) {
        return Ok(id as u32 - 1);
    }
    let id = excerpt(field);
    Err(FileError::new(format!("there is no vertex {id}: the ids run from 1 to {vertex_count}")))
}

/// What a header states.
#[derive(Clone, Copy)]
struct Size {
    vertices: u32,
    entries: u64,
    line: u64,
}

impl Size {
    fn new(vertices: u64, entries: u64, line: u64) -> Result<Self, FileError> {
        admit_counts(vertices, entries)?;
        Ok(Self { vertices: vertices as u32, entries, line })
    }

    fn names(self) -> Names {
        Names::Numbers(collected(1..=self.vertices.into()))
    }

    /// Counts one more entry in `count`. `what` is a plural noun.
    #[inline]
    fn admit(self, count: &mut u64, what: &str) -> Result<(), FileError> {
        let Self { entries, line, .. } = self;
        *count += 1;
        if *count <= entries {
            return Ok(());
        }
        Err(FileError::new(format!(
            "there are more {what} than the {entries} that line {line} states"
        )))
    }

    fn require_all(self, count: u64, what: &str, last_line: u64) -> Result<(), FileError> {
        let Self { entries, line, .. } = self;
        if count == entries {
            return Ok(());
        }
        let cause = format!("the file ends after {count} {what}, but line {line} states {entries}");
        Err(FileError::new(cause).at_line(last_line))
    }
}

fn missing_header(header: &str) -> FileError {
    FileError::new(format!("the file has no {header}")).with_help(EDGE_LIST_HELP)
}

const EDGE_LIST_HELP: &str = "if the file is a plain list of edges, add `format=edgelist`";

/// These formats have at most one value for an edge, so `weight=` can only confirm it.
fn check_weight_option(
    options: &Options,
    format: Format,
    has_weights: bool,
) -> Result<(), FileError> {
    let Some(wanted) = &options.weight else { return Ok(()) };
    let is_known = ["3", "weight", "value"].iter().any(|name| wanted.eq_ignore_ascii_case(name));
    let reason = match (has_weights, is_known) {
        (true, true) => return Ok(()),
        (true, false) => format!("a {format} file has one weight for an edge, with no name"),
        (false, _) => "the edges have no weights".into(),
    };
    Err(FileError::new(format!("there is no column {}: {reason}", excerpt(wanted)))
        .with_help("leave out `weight=`"))
}
