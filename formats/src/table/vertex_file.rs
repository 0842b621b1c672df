//! Reads the `.v` file beside a Graphalytics `.e` file: a vertex a line, with its id first.

use std::path::Path;

use super::Separator;
use super::rows::{Position, Row, RowReader};
use crate::compression::split_extension;
use crate::error::excerpt;
use crate::ids::{IdBatch, IdCollector};
use crate::options::Options;
use crate::text::TextReader;
use crate::{FileError, Names, open};

pub(super) struct VertexFile {
    path: String,
    vertex_count: usize,
}

impl VertexFile {
    pub fn note_unlisted(&self, names: &Names) -> Option<String> {
        (names.len() > self.vertex_count).then(|| {
            let first = excerpt(&names.spelling(self.vertex_count));
            let (count, path) = (names.len() - self.vertex_count, &self.path);
            format!("{path} lacks {count} of the edges' ids, starting with {first}; they are added")
        })
    }
}

/// Adds the listed vertices to `ids`, if `edge_path` has a vertex file.
pub(super) fn read_beside(
    edge_path: &str,
    options: &Options,
    ids: &mut IdCollector,
    notes: &mut Vec<String>,
) -> Result<Option<VertexFile>, FileError> {
    let (edge_path, compression) = split_extension(edge_path);
    let mut path = match edge_path.rsplit_once('.') {
        Some((stem, "e")) => format!("{stem}.v"),
        Some((stem, "E")) => format!("{stem}.V"),
        _ => return Ok(None),
    };
    let mut extensions = [compression, "", ".gz", ".zst"].into_iter();
    let found = extensions.find(|extension| Path::new(&format!("{path}{extension}")).exists());
    path.push_str(found.unwrap_or_default());
    if found.is_none() {
        notes.push(format!("there is no {path}, so the vertices are those that the edges name"));
        return Ok(None);
    }
    read_vertices(&path, options, ids).map_err(|error| error.in_file(&path))?;
    Ok(Some(VertexFile { path, vertex_count: ids.interned_count() }))
}

fn read_vertices(path: &str, options: &Options, ids: &mut IdCollector) -> Result<(), FileError> {
    let separator = options.separator.unwrap_or(Separator::Whitespace);
    for block in TextReader::new(open(path)?, options.encoding)? {
        let block = block?;
        let start = Position { offset: 0, line: block.first_line };
        let mut reader = RowReader::new(&block.text, start, separator);
        let (mut batch, mut row) = (IdBatch::default(), Row::new());
        while !reader.rest().is_empty() {
            reader.read_row(&mut row).map_err(|error| error.at_line(row.start.line))?;
            if let Some(id) = row.filled_fields().next() {
                batch.push(id);
            }
        }
        ids.add_vertices(&batch)?;
    }
    Ok(())
}
