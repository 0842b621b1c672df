//! Internal to galrun: loads and saves graph files as plain arrays.
//!
//! `text` turns bytes into blocks of UTF-8, and `format` tells which reader takes them: `table`
//! for one edge a row, `numbered` for formats with a header and ids from 1, or `nested` for those
//! with a grammar.
#![forbid(unsafe_code)]

mod attributes;
mod compression;
mod conventions;
mod edges;
mod error;
mod format;
mod id_key;
mod id_table;
mod ids;
mod input;
mod labels;
mod limits;
mod names;
mod nested;
mod numbered;
mod options;
pub mod save;
mod table;
mod text;

use std::io::IsTerminal;
use std::sync::Arc;

pub use error::FileError;
pub use error::on_one_line;
pub use format::Format;
pub use limits::{MAX_LINE_BYTES, MAX_NESTING, MAX_TOKEN_BYTES};
pub use names::{NameList, Names};
pub use table::{Column, Separator, TableDecisions};

use compression::Input;
use galrun_graph::Pool;
use galrun_graph::limits::Grow;
use galrun_graph::progress::TrackedReader;
use input::open;
use nested::{Cursor, dot, gml, graphml, json};
use numbered::{dimacs, matrix_market, metis, pajek};
use options::Options;
use text::TextReader;

/// Reads the graph at `path`, or from standard input if that is `-`.
pub fn load(path: &str, options: &str) -> Result<GraphFile, FileError> {
    load_on(&Arc::default(), path, options)
}

/// Like [`load`], on the threads of a run.
pub fn load_on(pool: &Arc<Pool>, path: &str, options: &str) -> Result<GraphFile, FileError> {
    let shown_path = input_name(path);
    let mut graph = read_graph(pool, path, options).map_err(|error| error.in_file(shown_path))?;
    for note in &mut graph.notes {
        *note = format!("{shown_path}: {note}");
    }
    Ok(graph)
}

/// What messages call the input at `path`.
pub fn input_name(path: &str) -> &str {
    if path == "-" { "standard input" } else { path }
}

/// Reads a whole text file in any encoding, with `\n` at the end of each line. Also gives a note if
/// the encoding is a guess.
pub fn read_text(path: &str) -> Result<(String, Option<String>), FileError> {
    let read = || -> Result<_, FileError> {
        let (mut reader, mut text) = (TextReader::new(open(path)?, None)?, String::new());
        for block in &mut reader {
            let block = block?.text;
            text.grow_by(block.len()).push_str(&block);
        }
        let note = |_| {
            format!(
                "{}: the text is not UTF-8, so it is read as {}",
                input_name(path),
                reader.encoding_name()
            )
        };
        Ok((text, reader.encoding_note().map(note)))
    };
    read().map_err(|error| error.in_file(input_name(path)))
}

/// What a graph file holds.
#[derive(Debug, Clone, PartialEq)]
pub struct GraphFile {
    /// The vertices' names, in the order that the load meets them. Edges index into this.
    pub names: Names,
    /// The ends of each edge, in file order. An undirected edge appears once.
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
    /// `gzip` or `zstd`.
    pub compression: Option<&'static str>,
    /// Present for the formats that have rows and columns.
    pub table: Option<TableDecisions>,
    /// The attribute of the edges that is read as the weight.
    pub weight_attribute: Option<String>,
    /// The attribute of the vertices that names them, if it is not their id.
    pub name_attribute: Option<&'static str>,
}

/// What the reader of a format finds. The fields are those of `GraphFile` and `Decisions`.
struct Contents {
    names: Names,
    edges: Vec<[u32; 2]>,
    weights: Option<Vec<f64>>,
    directed: bool,
    notes: Vec<String>,
    table: Option<TableDecisions>,
    weight_attribute: Option<String>,
    name_attribute: Option<&'static str>,
}

impl Contents {
    fn new(names: Names, edges: Vec<[u32; 2]>, weights: Option<Vec<f64>>, directed: bool) -> Self {
        let (table, weight_attribute, name_attribute) = (None, None, None);
        Self {
            names,
            edges,
            weights,
            directed,
            notes: vec![],
            table,
            weight_attribute,
            name_attribute,
        }
    }

    fn with_notes(self, notes: Vec<String>) -> Self {
        Self { notes, ..self }
    }
}

fn read_graph(pool: &Arc<Pool>, path: &str, options: &str) -> Result<GraphFile, FileError> {
    let mut options = Options { pool: pool.clone(), ..Options::parse(options)? };
    let mut reader = TextReader::new(open_tracked(path, pool)?, options.encoding)?;
    options.content = reader.content.clone();
    let start = reader.start();
    conventions::settle_options(&start, &mut options);
    let format = options.format.unwrap_or_else(|| Format::recognize(path, &start));
    if options.format.is_none() && format.is_table() {
        format::refuse_lookalike(path)?;
    }
    let option_note = options.check_meaning(format)?;
    let contents = read_contents(path, format, &mut reader, &options)?;
    Ok(GraphFile {
        names: contents.names,
        edges: contents.edges,
        weights: contents.weights,
        directed: contents.directed,
        simple: options.simple,
        notes: option_note
            .into_iter()
            .chain(reader.encoding_note())
            .chain(contents.notes)
            .collect(),
        decisions: Decisions {
            format: contents.table.as_ref().map_or(format, |table| table.format(format)),
            encoding: reader.encoding_name(),
            compression: reader.compression,
            table: contents.table,
            weight_attribute: contents.weight_attribute,
            name_attribute: contents.name_attribute,
        },
    })
}

fn read_contents(
    path: &str,
    format: Format,
    reader: &mut TextReader,
    options: &Options,
) -> Result<Contents, FileError> {
    reader.max_line_bytes = match format {
        Format::GraphMl | Format::Gml | Format::Dot | Format::Json => None,
        Format::Metis | Format::Pajek => Some(limits::MAX_NEIGHBOUR_LINE_BYTES),
        _ => Some(MAX_LINE_BYTES),
    };
    match format {
        Format::EdgeList | Format::Csv | Format::Tsv => table::read(path, format, reader, options),
        Format::MatrixMarket => matrix_market::read(reader, options),
        Format::Dimacs => dimacs::read(reader, options),
        Format::Metis => metis::read(reader, options),
        Format::Pajek => pajek::read(reader, options),
        Format::GraphMl => graphml::read(Cursor::new(reader), options),
        Format::Gml => gml::read(Cursor::new(reader), options),
        Format::Dot => dot::read(Cursor::new(reader), options),
        Format::Json => json::read(Cursor::new(reader), options),
    }
}

fn open_tracked(path: &str, pool: &Pool) -> Result<Input, FileError> {
    if path == "-" && std::io::stdin().is_terminal() {
        pool.hide_progress();
    }
    let size = std::fs::metadata(path).map_or(0, |metadata| metadata.len());
    Ok(Box::new(TrackedReader(open(path)?, pool.progress("load", size))))
}
