//! Synchronous label propagation.

use super::network::Neighbors;
use super::{Network, VERTICES_PER_CHUNK, try_from_fn};
use crate::Vertex;
use crate::failure::Fallible;
use crate::limits::{Grow, try_zeroed, zeroed};

/// Each vertex's label after that many rounds, from its own number.
pub fn communities(network: &Network, rounds: u64) -> Fallible<Vec<Vertex>> {
    network.workers().install(|| propagate(network, rounds))
}

fn propagate(network: &Network, rounds: u64) -> Fallible<Vec<Vertex>> {
    let (sides, workers) = (network.sides()?, network.workers());
    let progress = network.pool.progress("communities", rounds);
    let mut labels = try_from_fn(network.bound(), |vertex| vertex as Vertex)?;
    // Holds the labels of the round before `labels` until it gets the next ones.
    let mut next = try_zeroed(network.bound())?;
    for round in 0..rounds {
        let chunks = workers.chunks_mut(&mut next, VERTICES_PER_CHUNK);
        let ballots = workers.fold(
            chunks,
            || Ballot::new(labels.len()),
            |ballot, (first, chunk)| {
                for (vertex, label) in (first..).zip(chunk) {
                    let chosen = ballot.commonest_label(&sides, vertex, &labels);
                    ballot.has_changed |= std::mem::replace(label, chosen) != chosen;
                }
            },
        );
        std::mem::swap(&mut labels, &mut next);
        progress.advance(1);
        // Once the labels are those of two rounds ago, they alternate for ever.
        if round > 0 && !ballots.iter().any(|ballot| ballot.has_changed) {
            return Ok(if (rounds - round) % 2 == 1 { labels } else { next });
        }
    }
    Ok(labels)
}

/// One thread's scratch space for counting labels.
struct Ballot {
    /// The votes for each label. They are all zero between two vertices.
    votes: Vec<u32>,
    cast: Vec<Vertex>,
    has_changed: bool,
}

impl Ballot {
    fn new(label_count: usize) -> Ballot {
        Ballot { votes: zeroed(label_count), cast: Vec::new(), has_changed: false }
    }

    /// Ties go to the first label. A vertex with no neighbour keeps its own.
    #[inline]
    fn commonest_label(&mut self, sides: &[Neighbors], vertex: usize, labels: &[Vertex]) -> Vertex {
        self.cast.clear();
        for side in sides {
            let row = side.of(vertex);
            self.cast
                .grow_by(row.len())
                .extend(row.iter().map(|&neighbor| labels[neighbor as usize]));
        }
        let standing = |votes: u32, label: Vertex| u64::from(votes) << 32 | u64::from(!label);
        let mut best = standing(0, labels[vertex]);
        for &label in &self.cast {
            let votes = &mut self.votes[label as usize];
            *votes += 1;
            best = best.max(standing(*votes, label));
        }
        self.cast.iter().for_each(|&label| self.votes[label as usize] = 0);
        !(best as Vertex)
    }
}
