//! Each algorithm by its definition, with no regard for speed.

use crate::Vertex;
use crate::data::GraphData;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

type ByVertex<T> = BTreeMap<Vertex, T>;

pub struct Plain {
    is_directed: bool,
    vertices: Vec<Vertex>,
    /// An undirected edge is here both ways, unless it is a self-loop.
    arcs: Vec<(Vertex, Vertex, f64)>,
}

impl Plain {
    pub fn of(graph: &GraphData) -> Plain {
        let mut arcs = Vec::new();
        for ([from, to], weight) in graph.each_edge() {
            arcs.push((from, to, weight));
            arcs.extend((!graph.is_directed() && from != to).then_some((to, from, weight)));
        }
        Plain { is_directed: graph.is_directed(), vertices: graph.vertices().collect(), arcs }
    }

    pub fn distances(&self, source: Vertex, length: impl Fn(f64) -> f64) -> ByVertex<f64> {
        let start = self.map(|vertex| if vertex == source { 0.0 } else { f64::INFINITY });
        settle(start, |distances| {
            for &(from, to, weight) in &self.arcs {
                distances.insert(to, distances[&to].min(distances[&from] + length(weight)));
            }
        })
    }

    pub fn pagerank(&self, damping: f64, rounds: u64) -> ByVertex<f64> {
        let count = self.vertices.len() as f64;
        let degrees = self.map(|vertex| self.arcs.iter().filter(|arc| arc.0 == vertex).count());
        (0..rounds).fold(self.map(|_| 1.0 / count), |ranks, _| {
            let stranded: f64 =
                self.vertices.iter().filter(|v| degrees[v] == 0).map(|v| ranks[v]).sum();
            let mut next = self.map(|_| (1.0 - damping) / count + damping * stranded / count);
            for (from, to, _) in &self.arcs {
                next.insert(*to, next[to] + damping * ranks[from] / degrees[from] as f64);
            }
            next
        })
    }

    pub fn components(&self) -> ByVertex<Vertex> {
        settle(self.map(|vertex| vertex), |labels| {
            for (vertex, other) in self.both_ways() {
                labels.insert(vertex, labels[&vertex].min(labels[&other]));
            }
        })
    }

    pub fn communities(&self, rounds: u64) -> ByVertex<Vertex> {
        (0..rounds).fold(self.map(|vertex| vertex), |labels, _| {
            let mut votes = self.map(|_| BTreeMap::<Vertex, u32>::new());
            for (vertex, other) in self.both_ways() {
                *votes.entry(vertex).or_default().entry(labels[&other]).or_default() += 1;
            }
            self.map(|vertex| {
                let best =
                    votes[&vertex].iter().min_by_key(|&(label, count)| (Reverse(count), label));
                best.map_or(labels[&vertex], |(&label, _)| label)
            })
        })
    }

    pub fn triangles(&self) -> u64 {
        let near = self.distinct_neighbors();
        let common = |(vertex, others): (&Vertex, &BTreeSet<Vertex>)| -> usize {
            others.range(..vertex).map(|other| near[other].intersection(others).count()).sum()
        };
        near.iter().map(common).sum::<usize>() as u64 / 3
    }

    pub fn clustering(&self) -> ByVertex<f64> {
        let near = self.distinct_neighbors();
        let pairs: BTreeSet<_> = self.arcs.iter().map(|&(from, to, _)| (from, to)).collect();
        self.map(|vertex| {
            let (near, count) = (&near[&vertex], near[&vertex].len() as f64);
            let among =
                pairs.iter().filter(|(a, b)| a != b && near.contains(a) && near.contains(b));
            if count < 2.0 { 0.0 } else { among.count() as f64 / (count * (count - 1.0)) }
        })
    }

    pub fn betweenness(&self, sources: &[Vertex]) -> ByVertex<f64> {
        let from = self.map(|vertex| self.shortest_path_counts(vertex));
        let share = |source: Vertex, middle: Vertex, target: Vertex| {
            let (first, second) = (from[&source].get(&middle)?, from[&middle].get(&target)?);
            let whole = from[&source][&target];
            let lies_between =
                source != middle && middle != target && first.0 + second.0 == whole.0;
            lies_between.then_some(first.1 * second.1 / whole.1)
        };
        let scale = if self.is_directed { 1.0 } else { 0.5 };
        self.map(|middle| {
            let pairs = sources.iter().flat_map(|&s| self.vertices.iter().map(move |&t| (s, t)));
            scale * pairs.filter_map(|(source, target)| share(source, middle, target)).sum::<f64>()
        })
    }

    /// The hops to each reached vertex, and the number of paths of that length.
    fn shortest_path_counts(&self, source: Vertex) -> ByVertex<(u32, f64)> {
        let (mut found, mut level) = (ByVertex::new(), ByVertex::from([(source, 1.0)]));
        for hops in 0.. {
            found.extend(level.iter().map(|(&vertex, &paths)| (vertex, (hops, paths))));
            let last = std::mem::take(&mut level);
            for (from, to, _) in self.arcs.iter().filter(|arc| last.contains_key(&arc.0)) {
                if !found.contains_key(to) {
                    *level.entry(*to).or_default() += last[from];
                }
            }
            if level.is_empty() {
                break;
            }
        }
        found
    }

    fn distinct_neighbors(&self) -> ByVertex<BTreeSet<Vertex>> {
        let mut near = self.map(|_| BTreeSet::new());
        for (vertex, other) in self.both_ways().filter(|(vertex, other)| vertex != other) {
            near.entry(vertex).or_default().insert(other);
        }
        near
    }

    fn both_ways(&self) -> impl Iterator<Item = (Vertex, Vertex)> {
        self.arcs.iter().flat_map(|&(from, to, _)| [(from, to), (to, from)])
    }

    fn map<T>(&self, value: impl Fn(Vertex) -> T) -> ByVertex<T> {
        self.vertices.iter().map(|&vertex| (vertex, value(vertex))).collect()
    }
}

/// Repeats a step until it changes nothing.
fn settle<T: Clone + PartialEq>(mut state: T, step: impl Fn(&mut T)) -> T {
    loop {
        let before = state.clone();
        step(&mut state);
        if state == before {
            return state;
        }
    }
}
