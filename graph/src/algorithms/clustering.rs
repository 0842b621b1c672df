//! Local clustering coefficients: each triangle of the degree-ordered graph credits its corners.

use super::network::Neighbors;
use super::oriented::Oriented;
use super::{Network, VERTICES_PER_CHUNK, low_degree};
use crate::Vertex;
use crate::failure::Fallible;
use crate::limits::{checkpoint, try_zeroed, zeroed};

pub fn clustering(network: &Network) -> Fallible<Vec<f64>> {
    if low_degree::suits(network) {
        return low_degree::clustering(network);
    }
    let progress = network.pool.progress("clustering", network.bound() as u64);
    let (oriented, workers) = (Oriented::of(network)?, network.workers());
    let (earlier, ways) = (oriented.earlier(), oriented.ways());
    let chunks = workers.ranges(network.bound(), VERTICES_PER_CHUNK / 8);
    let tallies = workers.fold(
        chunks,
        || Tally::new(network.bound()),
        |tally, ranks| {
            progress.advance(ranks.len() as u64);
            if network.is_directed() {
                ranks.for_each(|rank| tally.add_triangles_ending_at(rank, earlier, |at| ways[at]));
            } else {
                ranks.for_each(|rank| tally.add_triangles_ending_at(rank, earlier, |_| 2));
            }
        },
    );
    let mut coefficients = try_zeroed(network.bound())?;
    workers.for_each(
        workers.chunks_mut(&mut coefficients, VERTICES_PER_CHUNK),
        |(first, chunk)| {
            for (coefficient, &rank) in chunk.iter_mut().zip(&oriented.ranks[first..]) {
                let (mut neighbors, mut links) = (earlier.degree(rank as usize) as u64, 0);
                for tally in &tallies {
                    neighbors += u64::from(tally.later_neighbors[rank as usize]);
                    links += tally.links[rank as usize];
                }
                *coefficient =
                    links as f64 / (neighbors * neighbors.saturating_sub(1)).max(1) as f64;
            }
        },
    );
    Ok(coefficients)
}

/// What one thread has found, by rank.
struct Tally {
    /// The directed edges among a vertex's neighbours.
    links: Vec<u64>,
    later_neighbors: Vec<u32>,
    /// In how many directions the current vertex is joined to each earlier one.
    marks: Vec<u8>,
}

impl Tally {
    fn new(len: usize) -> Tally {
        Tally { links: zeroed(len), later_neighbors: zeroed(len), marks: zeroed(len) }
    }

    /// `ways` tells in how many directions the pair at a position is joined.
    #[inline]
    fn add_triangles_ending_at(
        &mut self,
        last: usize,
        earlier: Neighbors,
        ways: impl Fn(usize) -> u8,
    ) {
        checkpoint();
        let row = |rank: usize| {
            earlier
                .of(rank)
                .iter()
                .map(|&other: &Vertex| other as usize)
                .zip(earlier.spans[rank].range())
        };
        let (marks, links) = (&mut self.marks[..], &mut self.links[..]);
        for (middle, at) in row(last) {
            marks[middle] = ways(at);
            self.later_neighbors[middle] += 1;
        }
        for (middle, at) in row(last).filter(|_| earlier.degree(last) > 1) {
            let (opposite_first, mut opposite_middle, mut opposite_last) = (ways(at), 0, 0);
            for (first, at) in row(middle) {
                let is_triangle = u64::from(marks[first] != 0);
                opposite_middle += u64::from(marks[first]);
                opposite_last += is_triangle * u64::from(ways(at));
                links[first] += is_triangle * u64::from(opposite_first);
            }
            links[middle] += opposite_middle;
            links[last] += opposite_last;
        }
        row(last).for_each(|(middle, _)| marks[middle] = 0);
    }
}
