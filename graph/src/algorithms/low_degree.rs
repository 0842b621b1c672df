//! Triangles in an undirected graph of low degree, such as a road network. Ordering such a graph by
//! degree takes longer than looking at every pair of each vertex's neighbours.

use super::network::Neighbors;
use super::{Network, VERTICES_PER_CHUNK};
use crate::failure::Fallible;
use crate::limits::try_zeroed;
use crate::{NO_VERTEX, Vertex};

const HIGHEST_DEGREE: usize = 16;
const HIGHEST_MEAN_DEGREE: usize = 4;

pub(super) fn suits(network: &Network) -> bool {
    let highest = || network.outgoing().spans.iter().fold(0, |most, span| span.count.max(most));
    !network.is_directed()
        && network.arc_count() <= HIGHEST_MEAN_DEGREE * network.vertex_count()
        && highest() as usize <= HIGHEST_DEGREE
}

pub(super) fn triangles(network: &Network) -> u64 {
    let (neighbors, workers) = (network.outgoing(), network.workers());
    let corners = workers.map(workers.ranges(network.bound(), VERTICES_PER_CHUNK), |vertices| {
        vertices.map(|vertex| u64::from(joined_pairs(neighbors, vertex).0)).sum::<u64>()
    });
    corners.into_iter().sum::<u64>() / 3
}

pub(super) fn clustering(network: &Network) -> Fallible<Vec<f64>> {
    let (neighbors, workers) = (network.outgoing(), network.workers());
    let mut coefficients = try_zeroed(network.bound())?;
    workers.for_each(
        workers.chunks_mut(&mut coefficients, VERTICES_PER_CHUNK),
        |(first, chunk)| {
            for (vertex, coefficient) in (first..).zip(chunk) {
                if let (joined @ 1.., pairs) = joined_pairs(neighbors, vertex) {
                    *coefficient = f64::from(joined) / f64::from(pairs);
                }
            }
        },
    );
    Ok(coefficients)
}

/// How many pairs of the vertex's distinct neighbours are joined, and if any is, out of how many.
#[inline]
fn joined_pairs(neighbors: Neighbors, vertex: usize) -> (u32, u32) {
    if is_plainly_in_no_triangle(neighbors, vertex) == Some(true) {
        return (0, 0);
    }
    let (mut distinct, mut count) = ([0; HIGHEST_DEGREE], 0);
    let (mut joined, mut pairs) = (0, 0);
    for &neighbor in neighbors.of(vertex) {
        if neighbor as usize != vertex && !distinct[..count].contains(&neighbor) {
            let further = neighbors.of(neighbor as usize);
            joined += distinct[..count].iter().filter(|other| further.contains(other)).count();
            pairs += count;
            distinct[count] = neighbor;
            count += 1;
        }
    }
    (joined as u32, pairs as u32)
}

/// Compares short rows without a branch. `None` if one of them is long.
#[inline]
fn is_plainly_in_no_triangle(neighbors: Neighbors, vertex: usize) -> Option<bool> {
    let row = neighbors.padded(vertex, NO_VERTEX)?;
    let mut has_match = false;
    // Each pair is tried from its earlier place in the row.
    for place in 0..row.len() - 1 {
        let has_later = row[place + 1] != NO_VERTEX;
        let neighbor = std::hint::select_unpredictable(has_later, row[place], vertex as Vertex);
        let further = neighbors.padded(neighbor as usize, vertex as Vertex)?;
        let is_in_further =
            |&other: &Vertex| further.iter().fold(false, |is, &v| is | (v == other));
        has_match |= has_later & row[place + 1..].iter().fold(false, |is, v| is | is_in_further(v));
    }
    Some(!has_match)
}
