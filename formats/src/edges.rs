//! Gathers the edges of the formats that state their own direction, and applies the options.

use crate::error::excerpt;
use crate::limits::admit_counts;
use crate::options::Options;
use crate::table::{MarkEvidence, WeightParser, not_a_weight, not_whole, parse_plain};
use crate::{Contents, FileError, Names, Separator};
use galrun_graph::limits::Grow;

/// What a file says of an edge, or of all its edges.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Directed,
    Undirected,
}

pub(crate) struct Edges<'a> {
    pub options: &'a Options,
    pub ends: Vec<[u32; 2]>,
    /// A weight for each edge, as far as the last edge that has one.
    weights: Vec<f64>,
    /// A direction for each edge, as far as the last edge that states its own.
    directions: Vec<Option<Direction>>,
    pub notes: Vec<String>,
    parser: WeightParser,
    marks: MarkEvidence,
}

impl<'a> Edges<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            ends: Vec::new(),
            weights: Vec::new(),
            directions: Vec::new(),
            notes: Vec::new(),
            parser: WeightParser::new(options.decimal, Separator::Whitespace, std::iter::empty()),
            marks: MarkEvidence::default(),
        }
    }

    #[inline]
    pub fn push(&mut self, ends: [u32; 2], weight: Option<f64>) -> Result<(), FileError> {
        if self.ends.len() == self.ends.capacity() {
            admit_counts(0, self.ends.len() as u64)?;
        }
        self.options.content.set();
        self.ends.grow_by(1).push(ends);
        self.set_weight(self.ends.len() - 1, weight);
        Ok(())
    }

    #[inline]
    pub fn set_weight(&mut self, index: usize, weight: Option<f64>) {
        let Some(weight) = weight else { return };
        if self.weights.len() <= index {
            let missing = index + 1 - self.weights.len();
            self.weights.grow_by(missing).resize(index, 1.0);
            self.weights.push(weight);
        }
        self.weights[index] = weight;
    }

    /// Gives the last edge a direction of its own.
    pub fn set_direction(&mut self, direction: Direction) {
        let missing = self.ends.len().saturating_sub(self.directions.len());
        self.directions.grow_by(missing).resize(self.ends.len() - 1, None);
        self.directions.push(Some(direction));
    }

    /// Yields nothing under `unweighted`, whatever the text is.
    #[inline]
    pub fn weight(&mut self, text: &str, line: u64) -> Result<Option<f64>, FileError> {
        if self.options.unweighted {
            return Ok(None);
        }
        let weight = self.number(text, line)?;
        if self.options.whole && weight.fract() != 0.0 {
            return Err(not_whole(weight).at_line(line));
        }
        Ok(Some(weight))
    }

    #[inline]
    pub fn number(&mut self, text: &str, line: u64) -> Result<f64, FileError> {
        let plain = parse_plain(text).filter(|_| self.options.decimal.is_none());
        plain
            .or_else(|| self.parser.parse(text, line, &mut self.marks))
            .ok_or_else(|| not_a_weight(text).at_line(line))
    }

    /// `stated` is the direction of the edges that have none of their own.
    pub fn finish(mut self, names: Names, stated: Option<Direction>) -> Contents {
        if !self.weights.is_empty() {
            let missing = self.ends.len() - self.weights.len();
            self.weights.grow_by(missing).resize(self.ends.len(), 1.0);
        }
        let directed = self.settle_direction(stated);
        self.notes.extend(self.parser.note_ambiguity(&self.marks));
        self.ends.shrink_to_fit();
        self.weights.shrink_to_fit();
        let weights = (!self.weights.is_empty()).then_some(self.weights);
        Contents::new(names, self.ends, weights, directed).with_notes(self.notes)
    }

    /// In a directed graph, an edge that the file calls undirected runs both ways.
    fn settle_direction(&mut self, stated: Option<Direction>) -> bool {
        let own = std::mem::take(&mut self.directions);
        let count = self.ends.len();
        let with = |wanted: Direction| {
            let own = &own;
            (0..count)
                .filter(move |&index| own.get(index).copied().flatten().or(stated) == Some(wanted))
        };
        let has_arcs = with(Direction::Directed).next().is_some();
        let has_undirected = with(Direction::Undirected).next().is_some();
        let directed = self.options.directed.unwrap_or_else(|| {
            self.notes.extend(direction_note(has_arcs, has_undirected, count));
            has_arcs || !has_undirected && stated == Some(Direction::Directed)
        });
        if directed && has_undirected {
            for index in with(Direction::Undirected) {
                let [source, target] = self.ends[index];
                if source != target {
                    self.ends.grow_by(1).push([target, source]);
                    let weight = self.weights.get(index).copied();
                    self.weights.grow_by(1).extend(weight);
                }
            }
        }
        directed
    }
}

fn direction_note(has_arcs: bool, has_undirected: bool, edge_count: usize) -> Option<String> {
    let guess = match (has_arcs, has_undirected) {
        (true, true) => "only some edges are directed, so each of the others runs both ways",
        (false, false) if edge_count > 0 => "no direction is stated, so the edges are undirected",
        _ => return None,
    };
    Some(format!("{guess}; `directed` or `undirected` settles it"))
}

pub(crate) fn expected(wanted: &str, found: &str) -> FileError {
    let found = if found.is_empty() { "nothing".into() } else { excerpt(found) };
    FileError::new(format!("expected {wanted}, but found {found}"))
}
