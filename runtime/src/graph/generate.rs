//! Random simple undirected graphs, with whole weights from 1 to 255.

use super::{EdgeList, Edges};
use crate::failure::{Failure, Fallible, try_with_capacity};
use crate::library::RandomStream;
use crate::names::Vertex;
use foldhash::HashSet;

/// Each edge is stored at both ends.
const MAX_EDGES: i64 = super::adjacency::MAX_ARCS as i64 / 2;
const MAX_VERTICES: i64 = 1 << 30;

/// A recursive-matrix graph with Graph500's probabilities: `degree` draws for each of
/// 2^`scale` vertices. Vertex 0 is the largest hub. Repeats and self-loops are still among them.
pub(crate) fn rmat(scale: i64, degree: i64, seed: i64) -> Fallible<EdgeList> {
    let vertices = 1 << within("the scale", scale, MAX_VERTICES.ilog2().into())?;
    let draws = vertices * within("the degree", degree, MAX_EDGES / vertices)?;
    let threshold = |share: f64| (share * 65536.0) as u64;
    let [top_left, top, not_bottom_right] = [0.57, 0.76, 0.95].map(threshold);
    let mut random = RandomStream::seeded(seed);
    let mut ends = try_with_capacity(draws as usize)?;
    for _ in 0..draws {
        let (mut from, mut to, mut bits) = (0, 0, 0);
        for level in 0..scale {
            bits = if level % 4 == 0 { random.bits() } else { bits >> 16 };
            let draw = bits & 0xffff;
            let is_right = (draw >= top_left) ^ (draw >= top) ^ (draw >= not_bottom_right);
            (from, to) = (2 * from + Vertex::from(draw >= top), 2 * to + Vertex::from(is_right));
        }
        ends.push([from, to]);
    }
    weighted(vertices, ends, seed)
}

/// A lattice in which each vertex is joined to the four beside it, numbered row by row.
pub(crate) fn grid(width: i64, height: i64, seed: i64) -> Fallible<EdgeList> {
    let limit = MAX_EDGES / 2;
    let vertices = within("the width", width, limit)? * within("the height", height, limit)?;
    within("the number of vertices", vertices, limit)?;
    let mut ends = try_with_capacity(2 * vertices as usize)?;
    for vertex in 0..vertices {
        let right = Some(vertex + 1).filter(|next| next % width != 0);
        let below = Some(vertex + width).filter(|&next| next < vertices);
        ends.extend(right.into_iter().chain(below).map(|next| [vertex as Vertex, next as Vertex]));
    }
    weighted(vertices, ends, seed)
}

/// Exactly `edges` distinct edges, each choice as likely as any other.
pub(crate) fn uniform(vertices: i64, edges: i64, seed: i64) -> Fallible<EdgeList> {
    let pairs = within("the number of vertices", vertices, MAX_VERTICES)? * (vertices - 1) / 2;
    let edges = within("the number of edges", edges, pairs.min(MAX_EDGES))?;
    let mut random = RandomStream::seeded(seed);
    let (mut ends, mut chosen) = (try_with_capacity(edges as usize)?, HashSet::default());
    chosen.try_reserve(edges as usize)?;
    // Floyd's sampling, over pairs numbered (1, 0), (2, 0), (2, 1), (3, 0), ...
    for last in (pairs - edges) as u64..pairs as u64 {
        let drawn = random.below(last + 1);
        let pair = if chosen.contains(&drawn) { last } else { drawn };
        chosen.insert(pair);
        let from = (8 * pair + 1).isqrt().div_ceil(2);
        ends.push([from as Vertex, (pair - from * (from - 1) / 2) as Vertex]);
    }
    weighted(vertices, ends, seed)
}

/// A pair's weight depends only on the pair and the seed, so repeated draws agree.
fn weighted(vertices: i64, ends: Vec<[Vertex; 2]>, seed: i64) -> Fallible<EdgeList> {
    let salt = RandomStream::seeded(seed).bits();
    let mut weights = try_with_capacity(ends.len())?;
    weights.extend(ends.iter().map(|&[from, to]| {
        let pair = u64::from(from.min(to)) << 32 | u64::from(from.max(to));
        (1 + RandomStream::scramble(pair ^ salt) % 255) as f64
    }));
    let mut numbers = try_with_capacity(vertices as usize)?;
    numbers.extend(0..vertices as Vertex);
    Ok(EdgeList { edges: Edges::Undirected, vertices: numbers, ends, weights: Some(weights) })
}

fn within(what: &str, value: i64, most: i64) -> Fallible<i64> {
    if (0..=most).contains(&value) {
        return Ok(value);
    }
    Err(Failure::error(format!("{what} must be from 0 to {most} here, but it is {value}")))
}
