//! The edges of every vertex in one direction.
//!
//! A built graph is *packed*: compressed sparse rows. A vertex that gains an edge moves its row
//! to a slab of its own behind the packed part, and doubles it from then on. Either way a row is
//! contiguous, so a graph that is being edited reads as fast as a built one.

use super::rows::Rows;
use crate::Vertex;
use crate::failure::{Failure, Fallible};
use crate::limits::{copied, filled, require_memory, try_filled};

/// Rows are found by 32-bit offsets.
pub(super) const MAX_ARCS: usize = i32::MAX as usize;
const SMALLEST_SLAB: usize = 4;

/// Where a vertex's row is.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: u32,
    /// The row's length, which is negative for a slot that holds no vertex.
    pub count: i32,
}

#[derive(Default)]
pub struct Adjacency {
    /// The span of each slot's row.
    pub(super) spans: Vec<Span>,
    targets: Vec<Vertex>,
    /// A weight for each of `targets` if `weighted`, and otherwise enough ones for the longest row.
    weights: Vec<f64>,
    weighted: bool,
    /// The length of the packed part of `targets`.
    packed: usize,
    /// The length of the part of `targets` that has been handed out.
    used: usize,
    /// The starts of abandoned slabs, by the logarithm of their size.
    spare_slabs: Vec<Vec<u32>>,
}

impl Span {
    pub(super) const ABSENT: Span = Span { start: 0, count: -1 };
    pub(super) const EMPTY: Span = Span { start: 0, count: 0 };

    #[inline]
    pub(super) fn is_present(self) -> bool {
        self.count >= 0
    }

    #[inline]
    pub(crate) fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.count.max(0) as usize
    }
}

impl Adjacency {
    pub(super) fn packed(
        spans: Vec<Span>,
        targets: Vec<Vertex>,
        weights: Option<Vec<f64>>,
    ) -> Self {
        let longest_row = || spans.iter().map(|span| span.range().len()).max().unwrap_or(0);
        let (weighted, packed) = (weights.is_some(), targets.len());
        let weights = weights.unwrap_or_else(|| filled(1.0, longest_row()));
        Adjacency {
            spans,
            targets,
            weights,
            weighted,
            packed,
            used: packed,
            spare_slabs: Vec::new(),
        }
    }

    /// Only for rows that have not been edited.
    pub(super) fn into_rows(self) -> Rows {
        let weights = self.weighted.then_some(self.weights);
        Rows { spans: self.spans, targets: self.targets, weights }
    }

    /// The neighbours in a slot, and their weights.
    #[inline]
    pub fn arcs(&self, slot: usize) -> (&[Vertex], &[f64]) {
        let row = self.spans[slot].range();
        let weights = if self.weighted { row.clone() } else { 0..row.len() };
        (&self.targets[row], &self.weights[weights])
    }

    #[inline]
    pub fn arrays(&self) -> (&[Span], &[Vertex], &[f64]) {
        (&self.spans, &self.targets, &self.weights)
    }

    #[inline]
    pub fn is_weighted(&self) -> bool {
        self.weighted
    }

    /// Whether the row has gained no edge since it was built.
    #[inline]
    pub(super) fn is_packed(&self, slot: usize) -> bool {
        (self.spans[slot].start as usize) < self.packed
    }

    #[inline(always)]
    pub(super) fn push(&mut self, slot: usize, target: Vertex, weight: f64) -> Fallible<()> {
        let count = self.spans[slot].count as usize;
        if count == 0 {
            self.spans[slot].start = self.take_slab(SMALLEST_SLAB)? as u32;
        } else if self.is_packed(slot) || count.is_power_of_two() && count >= SMALLEST_SLAB {
            self.move_to_larger_slab(slot)?;
        }
        if !self.weighted && weight != 1.0 {
            self.give_each_arc_a_weight()?;
        }
        let span = &mut self.spans[slot];
        let position = span.start as usize + count;
        span.count += 1;
        self.targets[position] = target;
        if self.weighted {
            self.weights[position] = weight;
        }
        Ok(())
    }

    /// Removes a row's first edge to `target`, keeping the order of the rest. Returns whether
    /// there was one.
    pub(super) fn remove(&mut self, slot: usize, target: Vertex) -> bool {
        let row = self.spans[slot].range();
        // `contains` uses vector instructions.
        let misses =
            self.targets[row.clone()].chunks_exact(64).take_while(|it| !it.contains(&target));
        let mut rest = row.start + 64 * misses.count()..row.end;
        let Some(position) = rest.find(|&at| self.targets[at] == target) else { return false };
        self.targets.copy_within(position + 1..row.end, position);
        if self.weighted {
            self.weights.copy_within(position + 1..row.end, position);
        }
        self.spans[slot].count -= 1;
        if row.len() == 1 {
            self.abandon_slab(row);
        }
        true
    }

    pub(super) fn vacate(&mut self, slot: usize) {
        let span = std::mem::replace(&mut self.spans[slot], Span::ABSENT);
        self.abandon_slab(span.range());
    }

    #[cold]
    fn give_each_arc_a_weight(&mut self) -> Fallible<()> {
        self.weights = try_filled(1.0, self.targets.len())?;
        self.weighted = true;
        Ok(())
    }

    #[inline(never)]
    fn move_to_larger_slab(&mut self, slot: usize) -> Fallible<()> {
        let row = self.spans[slot].range();
        let start = self.take_slab(slab_size(row.len() + 1))?;
        self.targets.copy_within(row.clone(), start);
        if self.weighted {
            self.weights.copy_within(row.clone(), start);
        }
        self.spans[slot].start = start as u32;
        self.abandon_slab(row);
        Ok(())
    }

    #[inline]
    fn take_slab(&mut self, size: usize) -> Fallible<usize> {
        if let Some(start) = self.spare_slabs.get_mut(size.ilog2() as usize).and_then(Vec::pop) {
            return Ok(start as usize);
        }
        let start = self.used;
        self.used += size;
        if self.used > self.targets.len() || size > self.weights.len() {
            self.extend_arrays(size)?;
        }
        Ok(start)
    }

    /// Adds a little more than is needed, so that most slabs find room.
    #[inline(never)]
    fn extend_arrays(&mut self, slab: usize) -> Fallible<()> {
        if self.used > 2 * MAX_ARCS || slab > MAX_ARCS {
            return Err(too_many_edges());
        }
        let targets = self.targets.len().max(self.used + self.used.min(2048)).min(2 * MAX_ARCS);
        let weights = if self.weighted { targets } else { slab.max(self.weights.len()) };
        require_memory(4 * (targets - self.targets.len()) + 8 * (weights - self.weights.len()))?;
        self.targets.try_reserve(targets - self.targets.len())?;
        self.weights.try_reserve(weights - self.weights.len())?;
        self.targets.resize(targets, 0);
        self.weights.resize(weights, 1.0);
        Ok(())
    }

    fn abandon_slab(&mut self, row: std::ops::Range<usize>) {
        if row.start >= self.packed && !row.is_empty() {
            let class = slab_size(row.len()).ilog2() as usize;
            if self.spare_slabs.len() <= class {
                self.spare_slabs.resize(class + 1, Vec::new());
            }
            self.spare_slabs[class].push(row.start as u32);
        }
    }
}

/// Copies in pieces, with checkpoints between them.
impl Clone for Adjacency {
    fn clone(&self) -> Self {
        let (spans, targets) = (copied(&self.spans), copied(&self.targets));
        let (weights, spare_slabs) = (copied(&self.weights), self.spare_slabs.clone());
        Adjacency { spans, targets, weights, spare_slabs, ..*self }
    }
}

/// The least that the slab of a row of this length holds.
#[inline]
fn slab_size(count: usize) -> usize {
    count.next_power_of_two().max(SMALLEST_SLAB)
}

pub(super) fn too_many_edges() -> Box<Failure> {
    Failure::error(format!(
        "a graph can have at most {MAX_ARCS} edges, and an undirected edge counts twice"
    ))
}
