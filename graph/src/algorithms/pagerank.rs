//! PageRank by pulling: each vertex sums the shares of its in-neighbours, and writes only its own.

use super::network::Neighbors;
use super::{Network, VERTICES_PER_CHUNK};
use crate::Vertex;
use crate::failure::Fallible;
use crate::limits::{polled, try_zeroed};
use std::hint::select_unpredictable;

/// When the iteration ends.
#[derive(Clone, Copy)]
pub enum Rounds {
    Exactly(u64),
    /// After the round whose changes sum to less than this. The damping is below 1.
    UntilChangeBelow(f64),
}

/// What a round adds up over the vertices.
#[derive(Clone, Copy, Default)]
struct Totals {
    change: f64,
    /// The rank of the vertices with no out-edge.
    stranded: f64,
}

pub fn pagerank(network: &Network, damping: f64, rounds: Rounds) -> Fallible<Vec<f64>> {
    let (rounds, tolerance) = match rounds {
        Rounds::Exactly(rounds) => (rounds, 0.0),
        // The change starts at 2 at most, and each round damps it. What stays longer is rounding.
        Rounds::UntilChangeBelow(tolerance) => {
            ((tolerance / 2.0).log(damping) as u64 + 10, tolerance)
        }
    };
    network.workers().install(|| iterate(network, damping, rounds, tolerance))
}

/// Ends after that many rounds, or after one whose changes sum to less than `tolerance`.
fn iterate(network: &Network, damping: f64, rounds: u64, tolerance: f64) -> Fallible<Vec<f64>> {
    let (incoming, count) = (network.incoming()?, network.vertex_count() as f64);
    let progress = network.pool.progress("pagerank", rounds);
    let mut ranks = try_zeroed(network.bound())?;
    // The last share stays zero, and pads short rows.
    let (mut shares, mut next_shares) =
        (try_zeroed(ranks.len() + 1)?, try_zeroed(ranks.len() + 1)?);
    let mut totals = update(network, &mut ranks, &mut shares, |_| 1.0 / count);
    for _ in polled(0..rounds) {
        let (base, pulled) = ((1.0 - damping + damping * totals.stranded) / count, &shares[..]);
        totals = update(
            network,
            &mut ranks,
            &mut next_shares,
            #[inline(always)]
            move |vertex| base + damping * sum_of_shares(incoming, vertex, pulled),
        );
        std::mem::swap(&mut shares, &mut next_shares);
        progress.advance(1);
        if totals.change < tolerance {
            break;
        }
    }
    Ok(ranks)
}

/// Sets each vertex's rank, and the share of it that goes along each of its edges.
fn update(
    network: &Network,
    ranks: &mut [f64],
    shares: &mut [f64],
    new_rank: impl Fn(usize) -> f64 + Sync + Copy,
) -> Totals {
    let (workers, spans) = (network.workers(), network.outgoing().spans);
    let chunks = workers.chunks_mut(ranks, VERTICES_PER_CHUNK);
    let chunks = chunks.zip(shares.chunks_mut(workers.grain(VERTICES_PER_CHUNK)));
    let totals = workers.map(chunks, |((first, ranks), shares)| {
        let (mut totals, new_rank) = (Totals::default(), new_rank);
        for (((vertex, rank), share), span) in (first..).zip(ranks).zip(shares).zip(&spans[first..])
        {
            if span.count >= 0 {
                let old = std::mem::replace(rank, new_rank(vertex));
                totals.change += (*rank - old).abs();
                totals.stranded +=
                    f64::from_bits(select_unpredictable(span.count == 0, rank.to_bits(), 0));
                *share = *rank / f64::from(span.count.max(1));
            }
        }
        totals
    });
    totals.into_iter().fold(Totals::default(), |sum, chunk| Totals {
        change: sum.change + chunk.change,
        stranded: sum.stranded + chunk.stranded,
    })
}

/// Four running sums let the additions overlap. Which share goes into which depends only on its
/// place in the row.
#[inline(always)]
fn sum_of_shares(incoming: Neighbors, vertex: usize, shares: &[f64]) -> f64 {
    let filler = (shares.len() - 1) as Vertex;
    let (mut row, mut sums) = (incoming.spans[vertex], [0.0; 4]);
    let mut add = |sources: [Vertex; 4]| {
        for (sum, source) in sums.iter_mut().zip(sources) {
            *sum += shares[source as usize];
        }
    };
    if row.count > 4 {
        let (quads, rest) = incoming.of(vertex).as_chunks();
        quads.iter().for_each(|&sources| add(sources));
        (row.start, row.count) = (row.start + 4 * quads.len() as u32, rest.len() as i32);
    }
    add(super::network::padded(incoming.targets, row, filler).unwrap_or_else(|| {
        std::array::from_fn(|at| incoming.targets[row.range()].get(at).copied().unwrap_or(filler))
    }));
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}
