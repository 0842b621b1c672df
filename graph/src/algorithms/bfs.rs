//! Direction-optimising breadth-first search (Beamer, Asanović and Patterson).
//!
//! A level is found *top-down*, from the frontier's edges, or *bottom-up*: each unreached vertex
//! looks for a reached neighbour and stops at the first, which skips most edges of a wide level.

use super::network::Neighbors;
use super::{Network, VERTICES_PER_CHUNK, try_from_fn};
use crate::Vertex;
use crate::failure::Fallible;
use crate::limits::{Grow, try_zeroed};
use crate::pool::Workers;
use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

pub const UNREACHED: u32 = u32::MAX;

/// One step of a breadth-first search.
#[derive(Clone, Copy)]
pub struct Level {
    pub frontier: u32,
    pub is_bottom_up: bool,
}

/// A bottom-up step is expected to read one in this many of the unexplored arcs.
const BOTTOM_UP_SAVING: usize = 12;
const FRONTIER_PER_CHUNK: usize = 128;

/// The hops from `source` to each vertex, or [`UNREACHED`].
pub fn bfs(
    network: &Network,
    source: Vertex,
    on_level: impl FnMut(Level) + Send,
) -> Fallible<Vec<u32>> {
    network.workers().in_rounds(|| search_by_levels(network, source, on_level))
}

fn search_by_levels(
    network: &Network,
    source: Vertex,
    mut on_level: impl FnMut(Level),
) -> Fallible<Vec<u32>> {
    let (outgoing, incoming) = (network.outgoing(), network.incoming_if_built());
    let progress = network.pool.progress("bfs", network.bound() as u64);
    let mut search = Search::starting_at(source, network.bound())?;
    let (mut frontier, mut unexplored) = (0..1, network.arc_count());
    while !frontier.is_empty() {
        let degrees = search.queue[frontier.clone()].iter().map(|&v| outgoing.degree(v as usize));
        let arcs: usize = degrees.sum();
        unexplored -= arcs;
        search.depth += 1;
        let workers = network.pool.workers(arcs);
        let bottom_up = incoming.filter(|_| arcs * BOTTOM_UP_SAVING > unexplored + network.bound());
        on_level(Level { frontier: frontier.len() as u32, is_bottom_up: bottom_up.is_some() });
        match bottom_up {
            Some(incoming) => search.step_bottom_up(incoming, network.workers()),
            None if workers.count() > 1 => search.step_together(outgoing, &frontier, workers),
            None => search.step_alone(outgoing, &frontier),
        }
        progress.advance(frontier.len() as u64);
        frontier = frontier.end..search.queued;
    }
    Ok(search.depths.into_iter().map(AtomicU32::into_inner).collect())
}

struct Search {
    depths: Vec<AtomicU32>,
    /// The depth of the level that is being found.
    depth: u32,
    /// Starts with the `queued` vertices reached so far, level by level. It has a spare place.
    queue: Vec<Vertex>,
    queued: usize,
    /// A bit for each of the first `marked` vertices of the queue.
    reached: Vec<u64>,
    marked: usize,
}

impl Search {
    fn starting_at(source: Vertex, len: usize) -> Fallible<Search> {
        let mut depths = try_from_fn(len, |_| AtomicU32::new(UNREACHED))?;
        let mut queue = try_zeroed(len + 1)?;
        (queue[0], depths[source as usize]) = (source, AtomicU32::new(0));
        Ok(Search { depths, depth: 0, queue, queued: 1, reached: Vec::new(), marked: 0 })
    }

    fn step_alone(&mut self, outgoing: Neighbors, frontier: &Range<usize>) {
        let (earlier, found) = self.queue.split_at_mut(frontier.end);
        let (depths, depth, mut count) = (&self.depths[..], self.depth, 0);
        let is_new = move |vertex: Vertex| depths[vertex as usize].load(Relaxed) == UNREACHED;
        outgoing.for_each_arc_where(&earlier[frontier.start..], is_new, |_, neighbor| {
            found[count] = neighbor;
            count += usize::from(is_new(neighbor));
            depths[neighbor as usize].store(depth, Relaxed);
        });
        self.queued += count;
    }

    fn step_together(&mut self, outgoing: Neighbors, frontier: &Range<usize>, workers: Workers) {
        let (depths, depth) = (&self.depths[..], self.depth);
        let claim = |&vertex: &Vertex| {
            let known = &depths[vertex as usize];
            known.load(Relaxed) == UNREACHED && known.swap(depth, Relaxed) == UNREACHED
        };
        let chunks = self.queue[frontier.clone()].chunks(workers.grain(FRONTIER_PER_CHUNK));
        let found = workers.fold_round(chunks, Vec::new, |found, chunk| {
            for &vertex in chunk {
                let row = outgoing.of(vertex as usize);
                found.grow_by(row.len()).extend(row.iter().copied().filter(claim));
            }
        });
        self.enqueue(&found);
    }

    fn step_bottom_up(&mut self, incoming: Neighbors, workers: Workers) {
        let words = self.depths.len().div_ceil(64);
        self.reached.grow_by(words - self.reached.len()).resize(words, 0);
        for &vertex in &self.queue[self.marked..self.queued] {
            self.reached[vertex as usize / 64] |= 1 << (vertex % 64);
        }
        let (before, depths, depth) = (&self.reached.clone()[..], &self.depths[..], self.depth);
        let was_reached = |&vertex: &Vertex| before[vertex as usize / 64] >> (vertex % 64) & 1 == 1;
        let chunks = workers.chunks_mut(&mut self.reached, VERTICES_PER_CHUNK / 64);
        let found = workers.fold_round(chunks, Vec::new, |found, (first, words)| {
            found.grow_by(64 * words.len());
            for (index, word) in (first..).zip(words) {
                let mut unreached =
                    !*word & u64::MAX >> ((index + 1) * 64).saturating_sub(depths.len());
                while unreached != 0 {
                    let vertex = index * 64 + unreached.trailing_zeros() as usize;
                    unreached &= unreached - 1;
                    if incoming.of(vertex).iter().any(was_reached) {
                        depths[vertex].store(depth, Relaxed);
                        *word |= 1 << (vertex % 64);
                        found.push(vertex as Vertex);
                    }
                }
            }
        });
        self.enqueue(&found);
        self.marked = self.queued;
    }

    fn enqueue(&mut self, found: &[Vec<Vertex>]) {
        for vertices in found {
            self.queue[self.queued..][..vertices.len()].copy_from_slice(vertices);
            self.queued += vertices.len();
        }
    }
}
