//! Reads edge lists, CSV and TSV: one edge a row.
//!
//! The first rows decide the `Layout`. Every row must then fit it, or the load fails at that row.

mod body;
mod columns;
mod header;
mod layout;
mod odd_ids;
mod plain_rows;
mod preamble;
mod rows;
mod separator;
mod stream;
mod vertex_file;
mod weights;

pub(super) use rows::is_padding;
pub use separator::Separator;
pub(super) use weights::{
    DecimalMark, MarkEvidence, WeightParser, not_a_weight, not_whole, parse_plain,
};

use super::conventions::put_listed_first;
use super::ids::IdCollector;
use super::options::Options;
use super::text::TextReader;
use super::{Contents, FileError, Format};
use layout::Layout;

/// How the rows and columns of a file are read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TableDecisions {
    pub separator: Separator,
    /// The line that names the columns.
    pub header_line: Option<u64>,
    pub source: Column,
    pub target: Column,
    pub weight: Option<Column>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Column {
    /// The column's position, from 0.
    pub index: usize,
    pub name: Option<String>,
}

impl TableDecisions {
    /// The separator has the last word on what the extension only suggests.
    pub(super) fn format(&self, suggested: Format) -> Format {
        match self.separator {
            Separator::Whitespace => Format::EdgeList,
            Separator::TAB if suggested == Format::EdgeList => suggested,
            Separator::TAB => Format::Tsv,
            Separator::Character(_) => Format::Csv,
        }
    }
}

pub(super) fn read(
    path: &str,
    format: Format,
    reader: &mut TextReader,
    options: &Options,
) -> Result<Contents, FileError> {
    let mut head = reader.read_head()?;
    let mut notes = Vec::new();
    let layout = Layout::decide(&head.text, format, options, &mut notes)?;
    head.text.drain(..layout.body_start.offset);
    head.first_line = layout.body_start.line;

    let mut ids = IdCollector::default();
    let vertex_file = vertex_file::read_beside(path, options, &mut ids, &mut notes)?;
    let blocks = std::iter::once(Ok(head)).chain(reader);
    let body = stream::read_body(blocks, &layout, &mut ids, &options.pool)?;
    let (mut names, mut edges) = ids.finish(&options.pool)?;
    put_listed_first(&body.remarks.listed_vertices, &mut names, &mut edges);

    notes.extend(body.remarks.into_notes(&layout));
    notes.extend(vertex_file.and_then(|file| file.note_unlisted(&names)));
    notes.extend(
        layout.possible_header_line.and_then(|line| header::note_lone_first_edge(line, &edges)),
    );
    notes.extend(odd_ids::note_odd_ids(&names).filter(|_| !options.is_declared));
    if names.is_empty() {
        notes.push("the file holds no edges".into());
    }
    let weights = layout.columns.weight.is_some().then_some(body.weights);
    let contents = Contents::new(names, edges, weights, layout.directed).with_notes(notes);
    Ok(Contents { table: Some(layout.columns), ..contents })
}
