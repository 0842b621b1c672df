//! Delta-stepping (Meyer and Sanders), which relaxes all vertices of about the same distance at once.
//!
//! Rounding keeps addition monotone, so every order of relaxing ends at the same floats. Where no
//! bucket width suits the weights, the search gives way to Dijkstra's.

use super::network::{Neighbors, SHORT, padded};
use super::{Network, UNREACHED, bfs, try_from_fn};
use crate::Vertex;
use crate::failure::Fallible;
use crate::limits::{Grow, checkpoint, collected};
use crate::pool::Workers;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

const NEAR_BUCKETS: u64 = 1024;
/// With fewer arcs than this, making the buckets takes longer than the search.
const ARCS_FOR_BUCKETS: usize = 1024;
/// Buckets that relax each arc more often than this are too wide.
const MOST_PASSES: usize = 6;
const SAMPLES: usize = 128;
const FRONTIER_PER_CHUNK: usize = 32;
const WEIGHTS_PER_CHUNK: usize = 1 << 15;
/// Relaxing an arc takes about as long as this many of the pool's steps.
const STEPS_PER_ARC: usize = 4;

/// A vertex, and the bits of a distance to it. Those order as the distances do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Visit {
    distance: u64,
    vertex: Vertex,
}

/// The distance from `source` to each vertex, or infinity. No weight is negative.
pub fn shortest_paths(network: &Network, source: Vertex) -> Fallible<Vec<f64>> {
    let Some(weights) = network.weights() else {
        let as_distance = |hops| if hops == UNREACHED { f64::INFINITY } else { f64::from(hops) };
        let hops = bfs(network, source, drop)?;
        return try_from_fn(hops.len(), |vertex| as_distance(hops[vertex]));
    };
    let distances = try_from_fn(network.bound(), |_| AtomicU64::new(f64::INFINITY.to_bits()))?;
    distances[source as usize].store(0, Relaxed);
    let search = Search { outgoing: network.outgoing(), weights, distances: &distances };
    let start = Visit { distance: 0, vertex: source };
    let unfinished = if network.arc_count() < network.workers().grain(ARCS_FOR_BUCKETS) {
        vec![start]
    } else {
        network.workers().in_rounds(|| search.step_through_buckets(network, start))
    };
    search.finish_in_order(unfinished);
    Ok(distances.into_iter().map(|bits| f64::from_bits(bits.into_inner())).collect())
}

/// The ends and the weight of the first edge that weighs less than nothing.
pub fn first_negative_edge(network: &Network) -> Option<([Vertex; 2], f64)> {
    let (outgoing, weights) = (network.outgoing(), network.weights()?);
    let has_sign =
        |chunk: &[f64]| chunk.iter().fold(0, |bits, weight| bits | weight.to_bits()) >> 63 == 1;
    // A sign may also be that of a zero, or of an edge that has been removed.
    if !network.workers().map(weights.chunks(WEIGHTS_PER_CHUNK), has_sign).contains(&true) {
        return None;
    }
    outgoing.spans.iter().zip(0..).find_map(|(span, from)| {
        let at = span.range().find(|&at| weights[at] < 0.0)?;
        Some(([from, outgoing.targets[at]], weights[at]))
    })
}

#[derive(Clone, Copy)]
struct Search<'s> {
    outgoing: Neighbors<'s>,
    weights: &'s [f64],
    distances: &'s [AtomicU64],
}

impl Search<'_> {
    /// Returns the visits that are still to make if it gives up.
    fn step_through_buckets(self, network: &Network, start: Visit) -> Vec<Visit> {
        let progress = network.pool.progress("shortest_paths", network.arc_count() as u64);
        let mut buckets = Buckets::of_width(self.bucket_width(network));
        let (mut frontier, mut improved, mut relaxed) = (Vec::new(), Vec::new(), 0);
        buckets.add(&[start]);
        while buckets.take_nearest(&mut frontier) {
            checkpoint();
            let arcs = self.drop_stale(&mut frontier);
            relaxed += arcs;
            if relaxed > MOST_PASSES * network.arc_count() {
                return collected(buckets.into_visits().chain(frontier));
            }
            let workers = network.pool.workers(arcs * STEPS_PER_ARC);
            if workers.count() > 1 {
                self.relax_together(&frontier, workers).iter().for_each(|found| buckets.add(found));
            } else {
                let missing = (arcs + SHORT).saturating_sub(improved.len());
                improved.grow_by(missing).extend(std::iter::repeat_n(Visit::default(), missing));
                let count = self.relax_alone(&frontier, &mut improved);
                buckets.add(&improved[..count]);
            }
            progress.advance(arcs as u64);
        }
        Vec::new()
    }

    /// A typical weight over a typical degree, so that a vertex has about one edge that stays
    /// within a bucket. Hubs cost most to relax twice, so they count for more than their number.
    fn bucket_width(self, network: &Network) -> f64 {
        let Neighbors { spans, targets } = self.outgoing;
        let sample = (0..targets.len()).step_by(targets.len() / SAMPLES + 1);
        let degree_at =
            |at: usize| spans.get(targets[at] as usize).map_or(0, |span| span.range().len());
        let degree_by_arc =
            sample.clone().map(degree_at).sum::<usize>() as f64 / sample.len() as f64;
        let degree_by_vertex = network.arc_count() as f64 / network.vertex_count() as f64;
        let is_telling = |weight: &f64| weight.is_normal() && *weight > 0.0;
        let mut weights: Vec<f64> = sample.map(|at| self.weights[at]).filter(is_telling).collect();
        weights.sort_unstable_by(f64::total_cmp);
        let median = weights.get(weights.len() / 2).copied().unwrap_or(1.0);
        median / (degree_by_arc * degree_by_vertex).sqrt().max(1.0)
    }

    /// Drops the visits that a shorter path has overtaken, and counts the arcs of the others.
    fn drop_stale(self, frontier: &mut Vec<Visit>) -> usize {
        let (mut kept, mut arcs) = (0, 0);
        for position in 0..frontier.len() {
            let visit = frontier[position];
            let is_current = usize::from(self.is_current(visit));
            frontier[kept] = visit;
            kept += is_current;
            arcs += is_current * self.outgoing.degree(visit.vertex as usize);
        }
        frontier.truncate(kept);
        arcs
    }

    /// Writes the visits that result to `improved`, which has room to spare, and counts them.
    fn relax_alone(self, frontier: &[Visit], improved: &mut [Visit]) -> usize {
        let mut count = 0;
        for &visit in frontier {
            let row = self.outgoing.spans[visit.vertex as usize];
            let targets = self.outgoing.padded(visit.vertex as usize, visit.vertex);
            let Some((targets, weights)) = targets.zip(padded(self.weights, row, 0.0)) else {
                self.relax(visit, |known, next| {
                    known.store(next.distance, Relaxed);
                    improved[count] = next;
                    count += 1;
                });
                continue;
            };
            for (vertex, weight) in targets.into_iter().zip(weights) {
                let (next, known) =
                    (visit.extended(vertex, weight), &self.distances[vertex as usize]);
                let before = known.load(Relaxed);
                known.store(before.min(next.distance), Relaxed);
                improved[count] = next;
                count += usize::from(next.distance < before);
            }
        }
        count
    }

    fn relax_together(self, frontier: &[Visit], workers: Workers) -> Vec<Vec<Visit>> {
        let chunks = frontier.chunks(workers.grain(FRONTIER_PER_CHUNK));
        workers.fold_round(chunks, Vec::new, |improved, chunk| {
            for &visit in chunk {
                self.relax(visit, |known, next| {
                    if next.distance < known.fetch_min(next.distance, Relaxed) {
                        improved.grow_by(1).push(next);
                    }
                });
            }
        })
    }

    /// Dijkstra's algorithm, from wherever the search has got to.
    fn finish_in_order(self, unfinished: Vec<Visit>) {
        let mut open: BinaryHeap<_> = unfinished.into_iter().map(Reverse).collect();
        while let Some(Reverse(visit)) = open.pop() {
            if self.is_current(visit) {
                self.relax(visit, |known, next| {
                    known.store(next.distance, Relaxed);
                    open.grow_by(1).push(Reverse(next));
                });
            }
        }
    }

    /// Offers each neighbour that `visit` brings nearer, with the place of its distance.
    #[inline(always)]
    fn relax(self, visit: Visit, mut improve: impl FnMut(&AtomicU64, Visit)) {
        checkpoint();
        let row = self.outgoing.spans[visit.vertex as usize].range();
        for (&vertex, &weight) in self.outgoing.targets[row.clone()].iter().zip(&self.weights[row])
        {
            let (next, known) = (visit.extended(vertex, weight), &self.distances[vertex as usize]);
            if next.distance < known.load(Relaxed) {
                improve(known, next);
            }
        }
    }

    #[inline]
    fn is_current(self, visit: Visit) -> bool {
        self.distances[visit.vertex as usize].load(Relaxed) == visit.distance
    }
}

impl Visit {
    #[inline]
    fn extended(self, vertex: Vertex, weight: f64) -> Visit {
        Visit { distance: (f64::from_bits(self.distance) + weight).to_bits(), vertex }
    }
}

/// Visits by distance: a ring of buckets for the near ones, and a heap for the rest.
struct Buckets {
    per_unit: f64,
    /// The number of the nearest bucket. No visit is added before it.
    current: u64,
    near: Vec<Vec<Visit>>,
    near_count: usize,
    far: BinaryHeap<Reverse<Visit>>,
}

impl Buckets {
    fn of_width(width: f64) -> Buckets {
        let (per_unit, near) =
            ((1.0 / width).min(f64::MAX), vec![Vec::new(); NEAR_BUCKETS as usize]);
        Buckets { per_unit, current: 0, near, near_count: 0, far: BinaryHeap::new() }
    }

    fn add(&mut self, visits: &[Visit]) {
        for &visit in visits {
            let number = self.number_for(visit);
            if number - self.current < NEAR_BUCKETS {
                self.near[(number % NEAR_BUCKETS) as usize].grow_by(1).push(visit);
                self.near_count += 1;
            } else {
                self.far.grow_by(1).push(Reverse(visit));
            }
        }
    }

    /// Replaces `frontier` with the nearest bucket, unless no visit is left.
    fn take_nearest(&mut self, frontier: &mut Vec<Visit>) -> bool {
        while self.current_bucket().is_empty() {
            self.current = match self.far.peek() {
                _ if self.near_count > 0 => self.current + 1,
                Some(&Reverse(visit)) => self.number_for(visit),
                None => return false,
            };
            while let Some(&Reverse(visit)) = self.far.peek()
                && self.number_for(visit) - self.current < NEAR_BUCKETS
            {
                self.far.pop();
                self.add(&[visit]);
            }
        }
        *frontier = std::mem::take(self.current_bucket());
        self.near_count -= frontier.len();
        true
    }

    fn into_visits(self) -> impl Iterator<Item = Visit> {
        self.near.into_iter().flatten().chain(self.far.into_iter().map(|Reverse(visit)| visit))
    }

    fn current_bucket(&mut self) -> &mut Vec<Visit> {
        &mut self.near[(self.current % NEAR_BUCKETS) as usize]
    }

    /// Distances too great to number share the last bucket.
    #[inline]
    fn number_for(&self, visit: Visit) -> u64 {
        (f64::from_bits(visit.distance) * self.per_unit) as i64 as u64
    }
}
