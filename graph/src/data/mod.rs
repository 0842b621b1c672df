//! Graphs as plain data: reading them here, and building, editing and generating them beside.

#![forbid(unsafe_code)]

mod adjacency;
#[cfg(test)]
pub(crate) mod arbitrary;
mod build;
mod edit;
mod gather;
pub mod generate;
mod rows;
#[cfg(test)]
mod tests;

pub use adjacency::{Adjacency, Span};
pub use build::{EdgeList, Repeats};

use crate::Direction;
use crate::Vertex;
use crate::failure::Fallible;
use crate::limits::{Grow, collected, copied, make_room, polled, sort_by};
use crate::pool::Pool;
use foldhash::HashMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A row that is longer is searched by bisection if it is in order.
const SHORT_ROW: usize = 16;
/// A row that is longer and out of order is searched through an index of all pairs, once that pays.
const LONGEST_SCANNED: usize = 256;
/// Adding an edge to that index takes about as long as scanning this many.
const INDEXING_COST: usize = 256;

/// Whether edges have a direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Edges {
    #[default]
    Directed,
    Undirected,
}

/// A graph. Each vertex has a *slot*, which numbers its rows.
#[derive(Default)]
pub struct GraphData {
    edges: Edges,
    vertex_count: usize,
    edge_count: usize,
    /// Every vertex is below this.
    bound: usize,
    /// For a graph that holds few of the run's vertices. In any other, a vertex is its own slot.
    sparse_slots: Option<HashMap<Vertex, u32>>,
    outgoing: Adjacency,
    /// For a directed graph, built on first use and kept up to date from then on.
    incoming: OnceLock<Adjacency>,
    /// The source of each edge added before `incoming` is built, which fixes their order there.
    added: Vec<Vertex>,
    /// The lightest edge between each pair, and how many edges of long edited rows were scanned without it.
    lightest: OnceLock<HashMap<[Vertex; 2], f64>>,
    scanned: AtomicUsize,
}

impl GraphData {
    #[inline]
    pub fn is_directed(&self) -> bool {
        self.edges == Edges::Directed
    }

    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    #[inline]
    pub fn edge_count(&self) -> usize {
        self.edge_count
    }

    /// Every vertex is below this.
    #[inline]
    pub fn bound(&self) -> usize {
        self.bound
    }

    /// Each vertex below this is its own slot, if the graph has it.
    #[inline]
    pub fn direct(&self) -> usize {
        if self.sparse_slots.is_some() { 0 } else { self.outgoing.spans.len() }
    }

    #[inline]
    pub fn slot(&self, vertex: Vertex) -> Option<usize> {
        match &self.sparse_slots {
            None => {
                self.outgoing.spans.get(vertex as usize)?.is_present().then_some(vertex as usize)
            }
            Some(slots) => slots.get(&vertex).map(|&slot| slot as usize),
        }
    }

    /// The memory that the graph takes, in bytes.
    pub fn size(&self) -> usize {
        let arrays = std::iter::once(&self.outgoing).chain(self.incoming.get());
        let bytes = arrays.map(Adjacency::arrays).map(|(spans, targets, weights)| {
            size_of_val(spans) + size_of_val(targets) + size_of_val(weights)
        });
        let index = self.lightest.get().map_or(0, |lightest| 20 * lightest.capacity());
        bytes.sum::<usize>() + index + size_of_val(&self.added[..])
    }

    /// The graph's vertices, in vertex order.
    pub fn vertices(&self) -> impl Iterator<Item = Vertex> {
        self.rows().map(|(vertex, _)| vertex)
    }

    /// Each vertex and its slot, in vertex order.
    pub fn rows(&self) -> impl Iterator<Item = (Vertex, usize)> {
        let sparse = self.sparse_slots.iter().flatten();
        let mut sparse: Vec<_> = sparse.map(|(&vertex, &slot)| (vertex, slot as usize)).collect();
        sparse.sort_unstable();
        let direct = (0..self.direct()).filter(|&slot| self.outgoing.spans[slot].is_present());
        direct.map(|slot| (slot as Vertex, slot)).chain(sparse)
    }

    /// Each edge once, by source. An undirected edge starts at its earlier end.
    pub fn each_edge(&self) -> impl Iterator<Item = ([Vertex; 2], f64)> {
        self.each_arc().filter(|([from, to], _)| self.is_directed() || from <= to)
    }

    fn each_arc(&self) -> impl Iterator<Item = ([Vertex; 2], f64)> {
        polled(self.rows()).flat_map(|(from, slot)| {
            let (targets, weights) = self.outgoing.arcs(slot);
            targets.iter().zip(weights).map(move |(&to, &weight)| ([from, to], weight))
        })
    }

    #[inline]
    pub fn outgoing(&self) -> &Adjacency {
        &self.outgoing
    }

    #[inline]
    pub fn incoming_if_built(&self) -> Option<&Adjacency> {
        if self.is_directed() { self.incoming.get() } else { Some(&self.outgoing) }
    }

    pub fn adjacency(&self, direction: Direction) -> Fallible<&Adjacency> {
        self.adjacency_on(&Pool::serial(), direction)
    }

    /// Builds the incoming edges, if need be, on the pool's threads.
    pub fn adjacency_on(&self, pool: &Pool, direction: Direction) -> Fallible<&Adjacency> {
        match (direction, self.incoming_if_built()) {
            (Direction::Out, _) => Ok(&self.outgoing),
            (Direction::In, Some(incoming)) => Ok(incoming),
            (Direction::In, None) => {
                let incoming = self.transpose(pool)?;
                Ok(self.incoming.get_or_init(|| incoming))
            }
        }
    }

    /// Whether an edge leads from one vertex to another. Each comes with its slot.
    #[inline]
    pub fn has_edge(&self, from: (Vertex, usize), to: (Vertex, usize)) -> bool {
        let ((from, slot), to) = self.quicker_way(from, to);
        let targets = self.outgoing.arcs(slot).0;
        if targets.len() <= SHORT_ROW {
            targets.contains(&to)
        } else if self.outgoing.is_packed(slot) {
            targets.binary_search(&to).is_ok()
        } else {
            let index = self.index_for(targets.len());
            index.map_or_else(|| targets.contains(&to), |index| index.contains_key(&[from, to]))
        }
    }

    /// The weight of the lightest such edge.
    pub fn lightest_edge(&self, from: (Vertex, usize), to: (Vertex, usize)) -> Option<f64> {
        let ((from, slot), to) = self.quicker_way(from, to);
        let (targets, weights) = self.outgoing.arcs(slot);
        if self.outgoing.is_packed(slot) {
            let first = targets.partition_point(|&target| target < to);
            let repeats = targets[first..].iter().take_while(|&&target| target == to).count();
            weights[first..first + repeats].iter().copied().reduce(f64::min)
        } else if let Some(index) = self.index_for(targets.len()) {
            index.get(&[from, to]).copied()
        } else {
            self.scan_for_lightest(slot, to)
        }
    }

    /// An undirected edge is in the rows of both its ends. The second's is likely not in the cache,
    /// and so has to be much shorter.
    #[inline]
    fn quicker_way(&self, from: (Vertex, usize), to: (Vertex, usize)) -> ((Vertex, usize), Vertex) {
        let [own, other] = [from, to].map(|end| self.outgoing.spans[end.1].count as usize);
        let is_turned = own > LONGEST_SCANNED && own > 4 * other && !self.is_directed();
        if is_turned { (to, from.0) } else { (from, to.0) }
    }

    /// The index, for a search of a row with that length. It is built once the scans have cost as much.
    #[inline]
    fn index_for(&self, len: usize) -> Option<&HashMap<[Vertex; 2], f64>> {
        let pays = || self.scanned.fetch_add(len, Relaxed) / INDEXING_COST > self.edge_count;
        (len > LONGEST_SCANNED && (self.lightest.get().is_some() || pays()))
            .then(|| self.lightest.get_or_init(|| self.index_pairs()))
    }

    fn scan_for_lightest(&self, slot: usize, to: Vertex) -> Option<f64> {
        let (targets, weights) = self.outgoing.arcs(slot);
        // `contains` uses vector instructions.
        let pieces = targets.chunks(64).zip(weights.chunks(64)).filter(|it| it.0.contains(&to));
        let arcs = pieces.flat_map(|(targets, weights)| targets.iter().zip(weights));
        let matching = arcs.filter(|(target, _)| **target == to);
        matching.map(|(_, weight)| *weight).reduce(f64::min)
    }

    fn index_pairs(&self) -> HashMap<[Vertex; 2], f64> {
        let mut lightest = HashMap::default();
        self.each_arc().for_each(|(ends, weight)| note_lighter(&mut lightest, ends, weight));
        lightest
    }

    /// Whether both have the same vertices and edges, in whatever order.
    pub fn same_contents(&self, other: &GraphData) -> bool {
        let sorted_edges = |graph: &GraphData| {
            let mut edges = collected(graph.each_edge());
            sort_by(&mut edges, |a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            edges
        };
        (self.edges, self.edge_count) == (other.edges, other.edge_count)
            && self.vertices().eq(other.vertices())
            && sorted_edges(self) == sorted_edges(other)
    }
}

/// Makes sure that there is memory for the copy, and copies with checkpoints.
impl Clone for GraphData {
    fn clone(&self) -> GraphData {
        make_room::<u8>(self.size());
        GraphData {
            sparse_slots: self.sparse_slots.clone(),
            outgoing: self.outgoing.clone(),
            incoming: self.incoming.clone(),
            added: copied(&self.added),
            lightest: self.lightest.clone(),
            scanned: self.scanned.load(Relaxed).into(),
            ..*self
        }
    }
}

fn note_lighter(lightest: &mut HashMap<[Vertex; 2], f64>, ends: [Vertex; 2], weight: f64) {
    lightest
        .grow_by(1)
        .entry(ends)
        .and_modify(|known| *known = known.min(weight))
        .or_insert(weight);
}

/// Whether that many vertices, all below `bound`, are too few to be their own slots.
fn is_sparse(count: usize, bound: usize) -> bool {
    bound > 16 * count + 256
}
