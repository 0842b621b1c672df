//! Reads graph files into plain arrays. Of the rest of the runtime it knows only the threads.
//!
//! A load has three layers: `text` turns bytes into blocks of UTF-8 lines, a format's reader
//! (`table`) turns lines into ids and weights, and `ids` numbers the ids.
#![forbid(unsafe_code)]

mod error;
mod format;
mod ids;
mod names;
mod options;
mod table;
mod text;

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

pub use error::FileError;
pub use format::Format;
pub use names::{NameList, Names};
pub use table::{Column, Separator, TableDecisions};
pub use text::MAX_LINE_BYTES;

use crate::Pool;
use crate::progress::TrackedReader;
use options::Options;
use text::TextReader;

/// Reads the graph at `path`, or from standard input if that is `-`.
pub fn load(path: &str, options: &str) -> Result<GraphFile, FileError> {
    load_on(&Arc::default(), path, options)
}

/// Like [`load`], on the threads of a run.
pub fn load_on(pool: &Arc<Pool>, path: &str, options: &str) -> Result<GraphFile, FileError> {
    let shown_path = if path == "-" { "standard input" } else { path };
    let mut graph = read_graph(pool, path, options).map_err(|error| error.in_file(shown_path))?;
    for note in &mut graph.notes {
        *note = format!("{shown_path}: {note}");
    }
    Ok(graph)
}

/// Reads a whole text file in any encoding, with `\n` at the end of each line.
pub(crate) fn read_text(path: &str) -> Result<String, FileError> {
    let read = || -> Result<String, FileError> {
        TextReader::new(open(path)?, None)?.map(|block| Ok(block?.text)).collect()
    };
    read().map_err(|error| error.in_file(path))
}

/// What a graph file holds.
#[derive(Debug, Clone, PartialEq)]
pub struct GraphFile {
    /// In the order that the load meets them. Edges index into this.
    pub names: Names,
    /// In file order. An undirected edge appears once.
    pub edges: Vec<[u32; 2]>,
    /// One for each edge, and never NaN. `None` if the file has none, or with `unweighted`.
    pub weights: Option<Vec<f64>>,
    pub directed: bool,
    /// Whether the `simple` option is given. The graph builder applies it.
    pub simple: bool,
    /// Guesses that the user should see. Each is one line, and starts with the file's name.
    pub notes: Vec<String>,
    pub decisions: Decisions,
}

/// How the file is read.
#[derive(Debug, Clone, PartialEq)]
pub struct Decisions {
    pub format: Format,
    pub encoding: &'static str,
    /// Present for the formats that have rows and columns.
    pub table: Option<TableDecisions>,
}

fn read_graph(pool: &Arc<Pool>, path: &str, options: &str) -> Result<GraphFile, FileError> {
    let options = Options { pool: pool.clone(), ..Options::parse(options)? };
    let mut reader = TextReader::new(open_tracked(path, pool)?, options.encoding)?;
    let head = reader.read_head()?;
    let format = options.format.unwrap_or_else(|| Format::recognize(path, &head.text));
    match format {
        Format::EdgeList | Format::Csv | Format::Tsv => {
            table::read(path, format, head, reader, &options)
        }
        _ => Err(FileError::new(format!("{format} files cannot be read")).with_help(
            "export the graph as an edge list or CSV; if it is one, add `format=edgelist`",
        )),
    }
}

fn open_tracked(path: &str, pool: &Pool) -> Result<Box<dyn Read + Send>, FileError> {
    let size = std::fs::metadata(path).map_or(0, |metadata| metadata.len());
    Ok(Box::new(TrackedReader(open(path)?, pool.progress("load", size))))
}

fn open(path: &str) -> Result<Box<dyn Read + Send>, FileError> {
    Ok(if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}
