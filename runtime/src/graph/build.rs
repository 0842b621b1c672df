//! Builds packed graphs: from a list of edges, and from other graphs.

use super::adjacency::{MAX_ARCS, too_many_edges};
use super::{Adjacency, Edges, GraphData, Span, is_sparse};
use crate::failure::{Fallible, try_filled};
use crate::names::Vertex;
use foldhash::HashMap;

/// What a graph is built from.
#[derive(Default)]
pub(crate) struct EdgeList {
    pub edges: Edges,
    /// Distinct, in any order. Every end is among them.
    pub vertices: Vec<Vertex>,
    pub ends: Vec<[Vertex; 2]>,
    /// Beside `ends`. Without them every edge weighs 1.
    pub weights: Option<Vec<f64>>,
}

/// What becomes of self-loops and repeated edges.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repeats {
    Keep,
    /// Self-loops go, and only the lightest of repeated edges stays.
    Drop,
}

/// Rows under construction.
struct Rows {
    spans: Vec<Span>,
    targets: Vec<Vertex>,
    weights: Option<Vec<f64>>,
}

impl EdgeList {
    /// The graph, with each vertex's neighbours in vertex order.
    pub fn build(self, repeats: Repeats) -> Fallible<GraphData> {
        let mut graph = GraphData::with_vertices(self.edges, &self.vertices)?;
        let arcs = |visit: &mut Visit| {
            for (index, &[from, to]) in self.ends.iter().enumerate() {
                let weight = self.weights.as_ref().map_or(1.0, |weights| weights[index]);
                if from != to || repeats == Repeats::Keep {
                    visit.arc(from, to, weight);
                }
                if from != to && self.edges == Edges::Undirected {
                    visit.arc(to, from, weight);
                }
            }
        };
        let mut rows = Rows::gather(&graph, self.weights.as_deref(), arcs)?;
        let (edges, listed) = (self.edges, self.ends.len());
        drop(self);
        rows.sort();
        graph.edge_count = listed;
        if repeats == Repeats::Drop {
            rows.drop_repeats();
            graph.edge_count = rows.targets.len() / if edges == Edges::Directed { 1 } else { 2 };
        }
        graph.outgoing = rows.finish();
        Ok(graph)
    }
}

impl GraphData {
    pub fn reversed(&self) -> Fallible<GraphData> {
        let edges = self.each_edge().map(|([from, to], weight)| ([to, from], weight));
        self.derive(self.edges, self.vertices().collect(), edges)
    }

    /// A directed graph with the lightest edge from each vertex to each other, or to itself, and
    /// the number of edges left out. The graph has not been edited.
    pub fn into_pairs(self) -> (GraphData, usize) {
        let (spans, targets, weights) = self.outgoing.arrays();
        let weights = self.outgoing.is_weighted().then(|| weights.to_vec());
        let mut rows = Rows { spans: spans.to_vec(), targets: targets.to_vec(), weights };
        rows.drop_repeats();
        let (edge_count, outgoing) = (rows.targets.len(), rows.finish());
        let (edges, before) = (self.edges, self.edge_count);
        let mut pairs = GraphData { edge_count, outgoing, ..self };
        let dropped =
            before - if edges == Edges::Directed { edge_count } else { pairs.each_edge().count() };
        pairs.edges = Edges::Directed;
        (pairs, dropped)
    }

    /// Every edge is kept, so a pair that is joined both ways is joined twice.
    pub fn undirected(&self) -> Fallible<GraphData> {
        self.derive(Edges::Undirected, self.vertices().collect(), self.each_edge())
    }

    /// The part among `kept`, which are vertices of the graph with their slots, in time that
    /// follows their edges.
    pub fn subgraph(
        &self,
        kept: &[(Vertex, usize)],
        is_kept: impl Fn(Vertex) -> bool,
    ) -> Fallible<GraphData> {
        let arcs = kept.iter().flat_map(|&(from, slot)| {
            let (targets, weights) = self.outgoing.arcs(slot);
            targets.iter().zip(weights).map(move |(&to, &weight)| ([from, to], weight))
        });
        let edges =
            arcs.filter(|&([from, to], _)| (self.is_directed() || from <= to) && is_kept(to));
        self.derive(self.edges, kept.iter().map(|&(vertex, _)| vertex).collect(), edges)
    }

    fn derive(
        &self,
        edges: Edges,
        vertices: Vec<Vertex>,
        listed: impl Iterator<Item = ([Vertex; 2], f64)>,
    ) -> Fallible<GraphData> {
        let (mut ends, mut weights) = (Vec::new(), self.outgoing.is_weighted().then(Vec::new));
        listed.for_each(|(edge, weight)| {
            ends.push(edge);
            weights.iter_mut().for_each(|weights| weights.push(weight));
        });
        EdgeList { edges, vertices, ends, weights }.build(Repeats::Keep)
    }

    /// The incoming edges: those that the graph was built with by source, then the added ones in
    /// the order of adding.
    pub(super) fn transpose(&self) -> Fallible<Adjacency> {
        let slot = |vertex| self.slot(vertex).expect("an edge's source is in the graph");
        let arcs = |visit: &mut Visit| {
            let mut unvisited =
                vec![0; if self.added.is_empty() { 0 } else { self.outgoing.spans.len() }];
            self.added.iter().for_each(|&from| unvisited[slot(from)] += 1);
            for (from, slot) in self.rows() {
                let (targets, weights) = self.outgoing.arcs(slot);
                let built = targets.len() - unvisited.get(slot).unwrap_or(&0);
                (0..built).for_each(|index| visit.arc(targets[index], from, weights[index]));
            }
            for &from in &self.added {
                let (targets, weights) = self.outgoing.arcs(slot(from));
                let index = targets.len() - unvisited[slot(from)];
                unvisited[slot(from)] -= 1;
                visit.arc(targets[index], from, weights[index]);
            }
        };
        let weights = self.outgoing.is_weighted().then(|| self.outgoing.arrays().2);
        Ok(Rows::gather(self, weights, arcs)?.finish())
    }

    fn with_vertices(edges: Edges, vertices: &[Vertex]) -> Fallible<GraphData> {
        let bound = vertices.iter().max().map_or(0, |&last| last as usize + 1);
        let mut graph =
            GraphData { edges, vertex_count: vertices.len(), bound, ..Default::default() };
        if is_sparse(vertices.len(), bound) {
            graph.sparse_slots = Some(vertices.iter().copied().zip(0..).collect::<HashMap<_, _>>());
            graph.outgoing.spans = try_filled(Span::EMPTY, vertices.len())?;
        } else {
            graph.outgoing.spans = try_filled(Span::ABSENT, bound)?;
            vertices.iter().for_each(|&vertex| graph.outgoing.spans[vertex as usize] = Span::EMPTY);
        }
        Ok(graph)
    }
}

/// Takes each arc, once to count it and once to place it.
struct Visit<'g> {
    graph: &'g GraphData,
    rows: Rows,
    counted: usize,
    is_placing: bool,
}

impl Visit<'_> {
    #[inline]
    fn arc(&mut self, from: Vertex, to: Vertex, weight: f64) {
        let sparse_slot = self.graph.sparse_slots.as_ref().map(|slots| slots[&from]);
        let span = &mut self.rows.spans[sparse_slot.unwrap_or(from) as usize];
        let position = span.start as usize + span.count as usize;
        span.count = span.count.wrapping_add(1);
        self.counted += 1;
        if self.is_placing {
            self.rows.targets[position] = to;
            if let Some(weights) = &mut self.rows.weights {
                weights[position] = weight;
            }
        }
    }
}

impl Rows {
    /// Groups arcs by source, in the order that `arcs` gives them. `weights` are all that occur.
    fn gather(
        graph: &GraphData,
        weights: Option<&[f64]>,
        arcs: impl Fn(&mut Visit),
    ) -> Fallible<Rows> {
        let blank = |span: &Span| if span.is_present() { Span::EMPTY } else { Span::ABSENT };
        let spans = graph.outgoing.spans.iter().map(blank).collect();
        let rows = Rows { spans, targets: Vec::new(), weights: None };
        let mut visit = Visit { graph, rows, counted: 0, is_placing: false };
        arcs(&mut visit);
        if visit.counted > MAX_ARCS {
            return Err(too_many_edges());
        }
        let mut start = 0;
        for span in visit.rows.spans.iter_mut().filter(|span| span.is_present()) {
            start += std::mem::replace(span, Span { start, count: 0 }).count as u32;
        }
        visit.rows.targets = try_filled(0, visit.counted)?;
        if weights.is_some_and(|weights| weights.iter().any(|&weight| weight != 1.0)) {
            visit.rows.weights = Some(try_filled(0.0, visit.counted)?);
        }
        visit.is_placing = true;
        arcs(&mut visit);
        Ok(visit.rows)
    }

    /// Repeated edges keep their order.
    fn sort(&mut self) {
        let mut pairs = Vec::new();
        for row in self.spans.iter().map(|span| span.range()) {
            let targets = &mut self.targets[row.clone()];
            match &mut self.weights {
                _ if targets.is_sorted() => {}
                None => targets.sort_unstable(),
                Some(weights) => {
                    let weights = &mut weights[row];
                    pairs.clear();
                    pairs.extend(targets.iter().copied().zip(weights.iter().copied()));
                    pairs.sort_by_key(|&(target, _)| target);
                    for (index, &pair) in pairs.iter().enumerate() {
                        (targets[index], weights[index]) = pair;
                    }
                }
            }
        }
    }

    /// The rows are sorted.
    fn drop_repeats(&mut self) {
        let mut end = 0;
        for span in self.spans.iter_mut().filter(|span| span.is_present()) {
            let start = end;
            for position in span.range() {
                let is_repeat = end > start && self.targets[end - 1] == self.targets[position];
                end += usize::from(!is_repeat);
                self.targets[end - 1] = self.targets[position];
                if let Some(weights) = &mut self.weights
                    && (!is_repeat || weights[position] < weights[end - 1])
                {
                    weights[end - 1] = weights[position];
                }
            }
            *span = Span { start: start as u32, count: (end - start) as i32 };
        }
        self.targets.truncate(end);
        self.targets.shrink_to_fit();
        if let Some(weights) = &mut self.weights {
            weights.truncate(end);
            weights.shrink_to_fit();
        }
    }

    fn finish(self) -> Adjacency {
        Adjacency::packed(self.spans, self.targets, self.weights)
    }
}
