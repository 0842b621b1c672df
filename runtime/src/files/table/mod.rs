//! Reads edge lists, CSV and TSV: one edge a row.
//!
//! The first rows decide the `Layout`. Every row must then fit it, or the load fails at that row.

mod body;
mod columns;
mod header;
mod layout;
mod odd_ids;
mod preamble;
mod rows;
mod separator;
mod stream;
mod vertex_file;
mod weights;

pub use separator::Separator;
pub(super) use weights::DecimalMark;

use super::ids::IdCollector;
use super::options::Options;
use super::text::{Block, TextReader};
use super::{Decisions, FileError, Format, GraphFile};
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
    /// From 0.
    pub index: usize,
    pub name: Option<String>,
}

/// `head` is the start of the file, and `reader` yields the rest.
pub(super) fn read(
    path: &str,
    format: Format,
    mut head: Block,
    mut reader: TextReader,
    options: &Options,
) -> Result<GraphFile, FileError> {
    let mut notes = Vec::new();
    let layout = Layout::decide(&head.text, format, options, &mut notes)?;
    head.text.drain(..layout.body_start.offset);
    head.first_line = layout.body_start.line;

    let mut ids = IdCollector::default();
    let vertex_file = vertex_file::read_beside(path, options, &mut ids, &mut notes)?;
    let blocks = std::iter::once(Ok(head)).chain(&mut reader);
    let body = stream::read_body(blocks, &layout, &mut ids, &options.pool)?;
    let (names, edges) = ids.finish(&options.pool)?;

    notes.extend(reader.encoding_note());
    notes.extend(body.remarks.into_notes(&layout));
    notes.extend(vertex_file.and_then(|file| file.note_unlisted(&names)));
    notes.extend(
        layout.possible_header_line.and_then(|line| header::note_lone_first_edge(line, &edges)),
    );
    notes.extend(odd_ids::note_odd_ids(&names));
    if names.is_empty() {
        notes.push("the file holds no edges".into());
    }
    let format = match layout.columns.separator {
        Separator::Whitespace => Format::EdgeList,
        Separator::TAB if format == Format::EdgeList => format,
        Separator::TAB => Format::Tsv,
        Separator::Character(_) => Format::Csv,
    };
    Ok(GraphFile {
        names,
        edges,
        weights: layout.columns.weight.is_some().then_some(body.weights),
        directed: layout.directed,
        simple: options.simple,
        notes,
        decisions: Decisions {
            format,
            encoding: reader.encoding_name(),
            table: Some(layout.columns),
        },
    })
}
