//! A graph as the algorithms see it: vertices that index arrays, and rows of neighbours.

use crate::Direction;
use crate::Vertex;
use crate::data::{Adjacency, GraphData, Span};
use crate::failure::Fallible;
use crate::limits::{collected, polled, zeroed};
use crate::pool::{Pool, Workers};
use std::borrow::Cow;
use std::hint::select_unpredictable;

/// The length to which a short row is padded.
pub(super) const SHORT: usize = 4;
const BATCH: usize = u64::BITS as usize;

/// A graph whose vertices are numbered in vertex order, with the threads to work on it.
///
/// A number that is no vertex of the graph looks like a vertex without edges.
pub struct Network<'g> {
    graph: Cow<'g, GraphData>,
    /// The vertex that each number stands for, where that is not the number itself.
    originals: Option<Vec<Vertex>>,
    pub(super) pool: &'g Pool,
}

/// The neighbours of every vertex in one direction, in any order and perhaps repeated.
#[derive(Clone, Copy)]
pub(super) struct Neighbors<'g> {
    pub spans: &'g [Span],
    /// Between the rows of an edited graph there are stale entries.
    pub targets: &'g [Vertex],
}

impl<'g> Network<'g> {
    /// Copies only a graph that holds few of the run's vertices.
    pub fn of(graph: &'g GraphData, pool: &'g Pool) -> Fallible<Self> {
        let slots = graph.outgoing().arrays().0.len();
        if graph.direct() == slots {
            return Ok(Network { graph: Cow::Borrowed(graph), originals: None, pool });
        }
        let mut numbers = zeroed(slots);
        graph.rows().zip(0..).for_each(|((_, slot), number)| numbers[slot] = number);
        let copy = Cow::Owned(graph.relabelled(&numbers, pool)?);
        Ok(Network { graph: copy, originals: Some(collected(graph.vertices())), pool })
    }

    /// Every vertex's number is below this.
    #[inline]
    pub fn bound(&self) -> usize {
        self.graph.direct()
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.graph.vertex_count()
    }

    #[inline]
    pub fn has(&self, number: usize) -> bool {
        self.outgoing().spans[number].count >= 0
    }

    /// The number of a vertex that the graph has.
    pub fn number_of(&self, vertex: Vertex) -> Vertex {
        let position = |originals: &Vec<_>| originals.partition_point(|&other| other < vertex);
        self.originals.as_ref().map_or(vertex, |originals| position(originals) as Vertex)
    }

    #[inline]
    pub fn vertex_of(&self, number: Vertex) -> Vertex {
        self.originals.as_ref().map_or(number, |originals| originals[number as usize])
    }

    pub fn is_renumbered(&self) -> bool {
        self.originals.is_some()
    }

    pub(super) fn is_directed(&self) -> bool {
        self.graph.is_directed()
    }

    /// The length of all rows together, but for self-loops.
    pub(super) fn arc_count(&self) -> usize {
        self.graph.edge_count() * if self.is_directed() { 1 } else { 2 }
    }

    /// The workers for a pass over the whole graph.
    pub(super) fn workers(&self) -> Workers<'g> {
        self.pool.workers(self.bound() + self.arc_count())
    }

    #[inline]
    pub(super) fn outgoing(&self) -> Neighbors<'_> {
        self.graph.outgoing().into()
    }

    /// A weight for each outgoing target, unless every edge weighs 1.
    pub(super) fn weights(&self) -> Option<&[f64]> {
        self.graph.outgoing().is_weighted().then(|| self.graph.outgoing().arrays().2)
    }

    pub(super) fn incoming(&self) -> Fallible<Neighbors<'_>> {
        Ok(self.graph.adjacency_on(self.pool, Direction::In)?.into())
    }

    /// The incoming edges if they exist already, for algorithms that are quicker than building them.
    pub(super) fn incoming_if_built(&self) -> Option<Neighbors<'_>> {
        self.graph.incoming_if_built().map(Neighbors::from)
    }

    /// Rows that together hold each edge at both its ends: the outgoing ones, and for a directed
    /// graph the incoming ones.
    pub(super) fn sides(&self) -> Fallible<Vec<Neighbors<'_>>> {
        let incoming = self.is_directed().then(|| self.incoming()).transpose()?;
        Ok(std::iter::once(self.outgoing()).chain(incoming).collect())
    }
}

impl<'g> From<&'g Adjacency> for Neighbors<'g> {
    #[inline]
    fn from(adjacency: &'g Adjacency) -> Self {
        let (spans, targets, _) = adjacency.arrays();
        Neighbors { spans, targets }
    }
}

impl<'g> Neighbors<'g> {
    #[inline(always)]
    pub fn of(self, vertex: usize) -> &'g [Vertex] {
        &self.targets[self.spans[vertex].range()]
    }

    #[inline(always)]
    pub fn degree(self, vertex: usize) -> usize {
        self.spans[vertex].count.max(0) as usize
    }

    /// A short row, padded with `filler`. On a road network, a loop over a row's own length spends
    /// most of its time on mispredicting its end.
    #[inline(always)]
    pub fn padded(self, vertex: usize, filler: Vertex) -> Option<[Vertex; SHORT]> {
        padded(self.targets, self.spans[vertex], filler)
    }

    /// Visits the arcs from `sources` whose targets pass `test`, which no source does. A visit may
    /// come after others have made its test stale.
    #[inline(always)]
    pub fn for_each_arc_where(
        self,
        sources: &[Vertex],
        test: impl Fn(Vertex) -> bool + Copy,
        mut visit: impl FnMut(Vertex, Vertex),
    ) {
        let mut short_rows = [[0; SHORT]; BATCH / SHORT];
        for sources in polled(sources.chunks(short_rows.len())) {
            for (&source, short_row) in sources.iter().zip(&mut short_rows) {
                *short_row = self.padded(source as usize, source).unwrap_or_else(|| {
                    for_each_where(self.of(source as usize), test, |_, target| {
                        visit(source, target)
                    });
                    [source; SHORT]
                });
            }
            let targets = short_rows[..sources.len()].as_flattened();
            for_each_where(targets, test, |place, target| visit(sources[place / SHORT], target));
        }
    }

    /// Visits the neighbours, and perhaps `filler` a few times.
    #[inline(always)]
    pub fn for_each_padded(self, vertex: usize, filler: Vertex, mut visit: impl FnMut(Vertex)) {
        if let Some(row) = self.padded(vertex, filler) {
            for neighbor in row {
                visit(neighbor);
            }
        } else {
            for &neighbor in self.of(vertex) {
                visit(neighbor);
            }
        }
    }
}

/// Visits the vertices that pass `test`, each with its place. Testing a batch before visiting any
/// lets the loads overlap, and leaves no branch on the outcome to mispredict.
#[inline(always)]
pub(super) fn for_each_where(
    vertices: &[Vertex],
    test: impl Fn(Vertex) -> bool,
    mut visit: impl FnMut(usize, Vertex),
) {
    for (index, batch) in vertices.chunks(BATCH).enumerate() {
        let mut passed = batch.iter().rfold(0, |bits, &vertex| 2 * bits + u64::from(test(vertex)));
        while passed != 0 {
            let place = passed.trailing_zeros() as usize;
            passed &= passed - 1;
            visit(index * BATCH + place, batch[place]);
        }
    }
}

/// The items of a short row, and then `filler`.
#[inline(always)]
pub(super) fn padded<T: Copy>(items: &[T], row: Span, filler: T) -> Option<[T; SHORT]> {
    let start = row.start as usize;
    let window = items.get(start..start + SHORT).filter(|_| row.count <= SHORT as i32)?;
    let pick = |at: usize| select_unpredictable((at as i32) < row.count, window[at], filler);
    Some([pick(0), pick(1), pick(2), pick(3)])
}
