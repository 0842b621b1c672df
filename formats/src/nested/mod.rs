//! Reads the formats that nest, and that name their vertices: GraphML, GML, DOT and JSON.
//!
//! Each reader takes one token at a time from a `Cursor`, and keeps only vertices and edges.

mod cursor;
pub(super) mod dot;
mod dot_tokens;
pub(super) mod gml;
pub(super) mod graphml;
pub(super) mod json;
mod json_events;
mod vertices;

pub(super) use cursor::Cursor;

use super::FileError;
use super::edges::{Direction, expected};
use super::options::Options;
use vertices::Vertices;

/// Reads the value of an attribute named `directed`.
fn direction_from_flag(flag: &str) -> Result<Direction, FileError> {
    match &*flag.trim().to_ascii_lowercase() {
        "1" | "true" => Ok(Direction::Directed),
        "0" | "false" => Ok(Direction::Undirected),
        _ => Err(expected("`true`, `false`, 1 or 0 for `directed`", flag)),
    }
}

fn direction_from_word(word: &str) -> Option<Direction> {
    match &*word.trim().to_ascii_lowercase() {
        "directed" => Some(Direction::Directed),
        "undirected" => Some(Direction::Undirected),
        _ => None,
    }
}

/// Which end of an edge the attribute `name` holds: 0 for the source and 1 for the target.
fn end_named(name: &str, options: &Options) -> Option<usize> {
    const USUAL_NAMES: [[&str; 3]; 2] = [["source", "from", "src"], ["target", "to", "dst"]];
    let chosen = [&options.source, &options.target];
    let is_name = |candidate: &str| name.eq_ignore_ascii_case(candidate);
    (0..2).find(|&side| chosen[side].as_deref().is_some_and(is_name)).or_else(|| {
        (0..2).find(|&side| chosen[side].is_none() && USUAL_NAMES[side].into_iter().any(is_name))
    })
}

/// The ends of the edge being read. `source` outranks `from`, which may be a date beside it.
#[derive(Default)]
struct Ends {
    ids: [String; 2],
    /// The rank of the attribute that gave each end, or zero for an end that is still missing.
    ranks: [u8; 2],
}

impl Ends {
    fn set(&mut self, side: usize, attribute: &str, id: &str) {
        let rank = 1 + u8::from(attribute.eq_ignore_ascii_case(["source", "target"][side]));
        if rank >= self.ranks[side] {
            self.ranks[side] = rank;
            id.clone_into(&mut self.ids[side]);
        }
    }

    /// The vertices of the edge on that line. Also makes room for the next edge's.
    fn take(
        &mut self,
        options: &Options,
        vertices: &mut Vertices,
        line: u64,
    ) -> Result<[u32; 2], FileError> {
        let Some(side) = std::mem::take(&mut self.ranks).iter().position(|&rank| rank == 0) else {
            return Ok([
                vertices.mention(&self.ids[0], line)?,
                vertices.mention(&self.ids[1], line)?,
            ]);
        };
        let chosen = [&options.source, &options.target][side].as_deref();
        let name = super::error::excerpt(chosen.unwrap_or(["source", "target"][side]));
        Err(FileError::new(format!("this edge has no {name}"))
            .with_help("`source=` and `target=` name the attributes that hold the ends")
            .at_line(line))
    }
}

fn later_graph_note(line: u64) -> String {
    format!("another graph starts on line {line}; only the first is read")
}

fn ends_early(what: &str) -> FileError {
    FileError::new(format!("the file ends inside {what}"))
}
