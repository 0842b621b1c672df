//! Writes graphs and maps, in the format that the path's extension names.
//!
//! `load` reads a saved graph back as it was. What a format cannot hold is either an error, before
//! anything is written, or one of the notes that a save returns.

mod destination;
mod documents;
mod maps;
mod picture;
mod replacement;
mod tables;

use foldhash::HashSet;

pub use destination::{save_text, write_text};
pub use maps::{Datum, Entries};
pub use picture::{MAX_PICTURE_EDGES, MAX_PICTURE_VERTICES};

use super::error::excerpt;
use super::{FileError, MAX_LINE_BYTES, NameList};
use destination::{Destination, Kind};
use galrun_graph::limits::{Grow, polled};

/// The longest name that is saved, with its escapes. Two and a weight fit the longest line that
/// `load` reads.
pub const MAX_NAME_BYTES: usize = MAX_LINE_BYTES / 2 - 1024;

/// A graph to save.
#[derive(Debug, Clone, PartialEq)]
pub struct PlainGraph {
    /// The vertices' names, all distinct, in vertex order.
    pub names: NameList,
    /// The ends, as indices into `names`, and the weight. An undirected edge appears once.
    pub edges: Vec<([u32; 2], f64)>,
    pub directed: bool,
}

/// Returns a note for each thing that the file leaves out.
pub fn save_graph(mut graph: PlainGraph, path: &str) -> Result<Vec<String>, FileError> {
    let destination = Destination::new(path)?;
    refuse_unfit(&graph, destination.kind).map_err(|error| destination.blame(error))?;
    let mut notes = Vec::new();
    if matches!(destination.kind, Kind::Csv | Kind::Tsv) {
        notes.extend(tables::arrange_rows(&mut graph));
    }
    destination.write(|out| match destination.kind {
        Kind::EdgeList => tables::write_edge_list(out, &graph),
        Kind::Csv => tables::write_separated(out, &graph, ','),
        Kind::Tsv => tables::write_separated(out, &graph, '\t'),
        Kind::MatrixMarket => tables::write_matrix_market(out, &graph),
        Kind::GraphMl => documents::write_graphml(out, &graph),
        Kind::Dot => documents::write_dot(out, &graph),
        Kind::Json => documents::write_json(out, &graph),
        Kind::Svg => picture::write(out, &graph),
    })?;
    Ok(notes.iter().map(|note| format!("{path}: {note}")).collect())
}

/// Saves a map or a set, and returns notes as [`save_graph`] does.
pub fn save_map(
    entries: Entries<impl Iterator<Item = (Datum, Datum)>>,
    path: &str,
) -> Result<Vec<String>, FileError> {
    let destination = Destination::new(path)?;
    let mut note = None;
    match destination.kind {
        Kind::Csv => destination.write(|out| maps::write_separated(out, entries, ','))?,
        Kind::Tsv => destination.write(|out| maps::write_separated(out, entries, '\t'))?,
        Kind::Json => {
            destination.write(|out| maps::write_json(out, entries).map(|it| note = it))?
        }
        _ => {
            let error = FileError::new("this format holds graphs, not maps or sets");
            return Err(destination.blame(error.with_help("end the name in .csv, .tsv or .json")));
        }
    }
    Ok(note.iter().map(|note| format!("{path}: {note}")).collect())
}

/// Fails unless `path` names a format that can be written, so that no work is done in vain.
pub fn check_extension(path: &str) -> Result<(), FileError> {
    Destination::new(path).map(drop)
}

fn refuse_unfit(graph: &PlainGraph, kind: Kind) -> Result<(), FileError> {
    if let Some(name) = graph.names.iter().find(|name| kind != Kind::Svg && is_too_long(name)) {
        let cause = format!("the name {} is too long to be loaded again", excerpt(name));
        return Err(FileError::new(cause).with_help("rename the vertex"));
    }
    let (format, fits): (&str, fn(char) -> bool) = match kind {
        Kind::Svg => return picture::refuse_large(graph),
        Kind::MatrixMarket => return Ok(()),
        Kind::EdgeList => ("an edge list", |character| !"\0\r\n".contains(character)),
        Kind::Csv | Kind::Tsv => ("a table", is_kept_in_quotes),
        Kind::GraphMl => ("GraphML", documents::is_xml_character),
        Kind::Dot => ("DOT", is_kept_in_quotes),
        Kind::Json => ("JSON", |_| true),
    };
    let name = match graph.names.iter().find(|name| name.is_empty() || !name.chars().all(fits)) {
        None => return Ok(()),
        Some("") => "a vertex with an empty name".into(),
        Some(name) => format!("the name {}", excerpt(name)),
    };
    Err(FileError::new(format!("{format} cannot hold {name}"))
        .with_help("rename the vertex, or save as .mtx, which holds every name"))
}

/// Counts each byte that some format escapes at the length of the longest escape, `\u0000`.
fn is_too_long(name: &str) -> bool {
    const LONGEST_ESCAPE: usize = 6;
    let is_escaped = |byte: &u8| byte.is_ascii_control() || br#""'\<>&"#.contains(byte);
    let escapes = || name.bytes().filter(is_escaped).count();
    name.len() > MAX_NAME_BYTES / LONGEST_ESCAPE
        && name.len() + (LONGEST_ESCAPE - 1) * escapes() > MAX_NAME_BYTES
}

/// A load takes a NUL for a sign of binary data, and turns every line end into LF.
fn is_kept_in_quotes(character: char) -> bool {
    !matches!(character, '\0' | '\r')
}

impl PlainGraph {
    fn is_weighted(&self) -> bool {
        self.edges.iter().any(|&(_, weight)| weight != 1.0)
    }

    fn has_repeats(&self) -> bool {
        let mut seen = HashSet::default();
        // Growing a table in steps would pause for longer and longer.
        seen.grow_by(self.edges.len());
        !polled(&self.edges).all(|&([from, to], _)| {
            seen.insert(if self.directed || from <= to { [from, to] } else { [to, from] })
        })
    }

    /// Each name as a format spells it, so that it is escaped once and not at every edge.
    fn spell_names<'g, S: AsRef<str>>(&'g self, spell: impl Fn(&'g str) -> S) -> NameList {
        self.names.iter().map(spell).collect()
    }

    /// Each edge, with its ends taken from `names`.
    fn named_edges<'g>(
        &'g self,
        names: &'g NameList,
    ) -> impl Iterator<Item = ([&'g str; 2], Number)> {
        let edges = self.edges.iter();
        edges.map(|&(ends, weight)| (ends.map(|end| names.get(end as usize)), Number(weight)))
    }
}

/// Displays in the shortest form that reads back to the bit.
#[derive(Clone, Copy)]
struct Number(f64);

impl std::fmt::Display for Number {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.0 {
            number if number.is_nan() => formatter.write_str("nan"),
            // Unlike `Display`, `Debug` uses an exponent where it helps, but it ends these in `.0`.
            number if number.fract() == 0.0 && number.abs() < 1e16 => write!(formatter, "{number}"),
            number => write!(formatter, "{number:?}"),
        }
    }
}
