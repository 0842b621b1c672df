//! Builds packed graphs: from a list of edges, and from other graphs.

use super::gather::{ArcSource, Placement};
use super::rows::Rows;
use super::{Adjacency, Edges, GraphData, Span, is_sparse};
use crate::Vertex;
use crate::failure::Fallible;
use crate::limits::{Grow, checkpoint, collected, pieces, try_filled, zeroed};
use crate::pool::Pool;
use foldhash::HashMap;
use std::ops::Range;

/// What a graph is built from.
#[derive(Default)]
pub struct EdgeList {
    pub edges: Edges,
    /// The vertices, distinct and in any order. Every end is among them.
    pub vertices: Vec<Vertex>,
    pub ends: Vec<[Vertex; 2]>,
    /// A weight for each of `ends`. Without them every edge weighs 1.
    pub weights: Option<Vec<f64>>,
}

/// What becomes of self-loops and repeated edges.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repeats {
    Keep,
    /// Self-loops go, and only the lightest of repeated edges stays.
    Drop,
}

impl EdgeList {
    /// The graph, with each vertex's neighbours in vertex order.
    pub fn build(self, repeats: Repeats, pool: &Pool) -> Fallible<GraphData> {
        let (graph, rows) = self.into_rows(repeats, pool)?;
        Ok(GraphData { outgoing: rows.finish(), ..graph })
    }

    /// Returns a graph that has only the vertices, and apart from it the rows of its edges.
    pub(super) fn into_rows(self, repeats: Repeats, pool: &Pool) -> Fallible<(GraphData, Rows)> {
        let EdgeList { edges, vertices, ends, weights } = self;
        let mut graph = GraphData::with_vertices(edges, &vertices)?;
        graph.edge_count = ends.len();
        let weights = weights.filter(|weights| weights.iter().any(|&weight| weight != 1.0));
        let arcs = ListedArcs { edges, repeats, ends: &ends, weights: None };
        let placement = Placement::count(&graph, &arcs, pool)?;
        let place =
            |listed: Vec<f64>| placement.weights(&ListedArcs { weights: Some(&listed), ..arcs });
        let weights = weights.map(place).transpose()?;
        let (spans, targets) = placement.targets(&arcs)?;
        drop(ends);
        let mut rows = Rows { spans, targets, weights };
        rows.sort(pool);
        if repeats == Repeats::Drop {
            rows.drop_repeats(pool);
            graph.edge_count = rows.targets.len() / if edges == Edges::Directed { 1 } else { 2 };
        }
        Ok((graph, rows))
    }
}

impl GraphData {
    pub fn reversed(&self, pool: &Pool) -> Fallible<GraphData> {
        let rows = self.gather(&ReversedArcs { graph: self, added: &[] }, pool)?;
        Ok(self.with_rows(self.edges, rows))
    }

    /// Every edge is kept, so a pair that is joined both ways is joined twice.
    pub fn undirected(&self, pool: &Pool) -> Fallible<GraphData> {
        if !self.is_directed() {
            return self.reversed(pool);
        }
        let mut rows = self.gather(&BothWays(ReversedArcs { graph: self, added: &[] }), pool)?;
        rows.sort(pool);
        Ok(self.with_rows(Edges::Undirected, rows))
    }

    /// A directed graph with the lightest edge from each vertex to each other, or to itself, and
    /// the number of edges left out. The graph has not been edited.
    pub fn into_pairs(self, pool: &Pool) -> (GraphData, usize) {
        let mut rows = self.outgoing.into_rows();
        rows.drop_repeats(pool);
        let (edge_count, outgoing) = (rows.targets.len(), rows.finish());
        let (edges, before) = (self.edges, self.edge_count);
        let mut pairs = GraphData { edge_count, outgoing, ..self };
        let dropped =
            before - if edges == Edges::Directed { edge_count } else { pairs.each_edge().count() };
        pairs.edges = Edges::Directed;
        (pairs, dropped)
    }

    /// The part among `kept`, which are vertices of the graph with their slots, in time that
    /// follows their edges.
    pub fn subgraph(
        &self,
        kept: &[(Vertex, usize)],
        is_kept: impl Fn(Vertex) -> bool,
        pool: &Pool,
    ) -> Fallible<GraphData> {
        let arcs = kept.iter().flat_map(|&(from, slot)| {
            checkpoint();
            let (targets, weights) = self.outgoing.arcs(slot);
            targets.iter().zip(weights).map(move |(&to, &weight)| ([from, to], weight))
        });
        let edges =
            arcs.filter(|&([from, to], _)| (self.is_directed() || from <= to) && is_kept(to));
        self.derive(collected(kept.iter().map(|&(vertex, _)| vertex)), edges, pool)
    }

    /// The same graph on other vertices, which `by_slot` gives.
    pub fn relabelled(&self, by_slot: &[Vertex], pool: &Pool) -> Fallible<GraphData> {
        let relabel = |vertex| by_slot[self.slot_of_own(vertex)];
        let edges = self.each_edge().map(|(ends, weight)| (ends.map(relabel), weight));
        self.derive(collected(self.vertices().map(relabel)), edges, pool)
    }

    /// The incoming edges: those that the graph was built with by source, then the added ones in
    /// the order of adding.
    pub(super) fn transpose(&self, pool: &Pool) -> Fallible<Adjacency> {
        Ok(self.gather(&ReversedArcs { graph: self, added: &self.added }, pool)?.finish())
    }

    fn derive(
        &self,
        vertices: Vec<Vertex>,
        listed: impl Iterator<Item = ([Vertex; 2], f64)>,
        pool: &Pool,
    ) -> Fallible<GraphData> {
        let (mut ends, mut weights) = (Vec::new(), self.outgoing.is_weighted().then(Vec::new));
        listed.for_each(|(edge, weight)| {
            ends.grow_by(1).push(edge);
            weights.iter_mut().for_each(|weights| weights.grow_by(1).push(weight));
        });
        EdgeList { edges: self.edges, vertices, ends, weights }.build(Repeats::Keep, pool)
    }

    fn gather(&self, arcs: &impl ArcSource, pool: &Pool) -> Fallible<Rows> {
        let placement = Placement::count(self, arcs, pool)?;
        let weights = self.outgoing.is_weighted().then(|| placement.weights(arcs)).transpose()?;
        let (spans, targets) = placement.targets(arcs)?;
        Ok(Rows { spans, targets, weights })
    }

    /// A graph with the same vertices, in the same slots, and as many edges.
    fn with_rows(&self, edges: Edges, rows: Rows) -> GraphData {
        let GraphData { vertex_count, edge_count, bound, .. } = *self;
        let (sparse_slots, outgoing) = (self.sparse_slots.clone(), rows.finish());
        let blank = GraphData::default();
        GraphData { edges, vertex_count, edge_count, bound, sparse_slots, outgoing, ..blank }
    }

    fn with_vertices(edges: Edges, vertices: &[Vertex]) -> Fallible<GraphData> {
        let bound = vertices.iter().max().map_or(0, |&last| last as usize + 1);
        let mut graph =
            GraphData { edges, vertex_count: vertices.len(), bound, ..Default::default() };
        if is_sparse(vertices.len(), bound) {
            let slots = graph.sparse_slots.insert(HashMap::default());
            slots.grow_by(vertices.len()).extend(vertices.iter().copied().zip(0..));
            graph.outgoing.spans = try_filled(Span::EMPTY, vertices.len())?;
        } else {
            graph.outgoing.spans = try_filled(Span::ABSENT, bound)?;
            vertices.iter().for_each(|&vertex| graph.outgoing.spans[vertex as usize] = Span::EMPTY);
        }
        Ok(graph)
    }
}

/// The arcs of an [`EdgeList`].
struct ListedArcs<'l> {
    edges: Edges,
    repeats: Repeats,
    ends: &'l [[Vertex; 2]],
    weights: Option<&'l [f64]>,
}

impl ArcSource for ListedArcs<'_> {
    fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    fn visit(&self, items: Range<usize>, mut arc: impl FnMut(Vertex, Vertex, f64)) {
        for items in pieces(items) {
            for (&[from, to], index) in self.ends[items.clone()].iter().zip(items) {
                let weight = self.weights.map_or(1.0, |weights| weights[index]);
                if from != to || self.repeats == Repeats::Keep {
                    arc(from, to, weight);
                }
                if from != to && self.edges == Edges::Undirected {
                    arc(to, from, weight);
                }
            }
        }
    }
}

/// A graph's arcs turned round, in the order of their old sources.
struct ReversedArcs<'g> {
    graph: &'g GraphData,
    /// The sources of arcs at the ends of their rows that come last instead, in this order.
    added: &'g [Vertex],
}

impl ArcSource for ReversedArcs<'_> {
    /// An item is an arc, and all added ones are the last item.
    fn len(&self) -> usize {
        let arcs: usize = self.graph.outgoing.spans.iter().map(|span| span.range().len()).sum();
        arcs - self.added.len().saturating_sub(1)
    }

    #[inline]
    fn visit(&self, items: Range<usize>, mut arc: impl FnMut(Vertex, Vertex, f64)) {
        let ReversedArcs { graph, added } = *self;
        let mut unvisited =
            zeroed::<u32>(if added.is_empty() { 0 } else { graph.outgoing.spans.len() });
        added.iter().for_each(|&from| unvisited[graph.slot_of_own(from)] += 1);
        let mut item = 0;
        graph.rows().for_each(|(from, slot)| {
            let (targets, weights) = graph.outgoing.arcs(slot);
            let built = targets.len() - unvisited.get(slot).map_or(0, |&count| count as usize);
            if items.contains(&item) {
                checkpoint();
                targets[..built]
                    .iter()
                    .zip(weights)
                    .for_each(|(&to, &weight)| arc(to, from, weight));
            }
            item += built;
        });
        for &from in added.iter().take_while(|_| items.contains(&item)) {
            let slot = graph.slot_of_own(from);
            let (targets, weights) = graph.outgoing.arcs(slot);
            let index = targets.len() - unvisited[slot] as usize;
            unvisited[slot] -= 1;
            arc(targets[index], from, weights[index]);
        }
    }
}

/// Each arc in both directions, and a self-loop once.
struct BothWays<A>(A);

impl<A: ArcSource> ArcSource for BothWays<A> {
    fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    fn visit(&self, items: Range<usize>, mut arc: impl FnMut(Vertex, Vertex, f64)) {
        self.0.visit(items, |from, to, weight| {
            arc(from, to, weight);
            if from != to {
                arc(to, from, weight);
            }
        });
    }
}
