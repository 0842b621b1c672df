//! Random simple undirected graphs, with whole weights from 1 to 255. Their vertices are the
//! numbers from 0.

use super::{EdgeList, Edges, GraphData, Repeats};
use crate::Vertex;
use crate::failure::{Failure, Fallible};
use crate::limits::{checkpoint, polled, try_with_capacity, try_zeroed};
use crate::pool::Pool;
use crate::random::RandomStream;
use foldhash::HashSet;

/// Each edge is stored at both ends.
const MAX_EDGES: i64 = super::adjacency::MAX_ARCS as i64 / 2;
const MAX_VERTICES: i64 = 1 << 30;
/// Each chunk has a random stream of its own, so the graph does not depend on the threads.
const DRAWS_PER_CHUNK: usize = 1 << 14;

type Ends = [Vertex; 2];

/// A recursive-matrix graph with Graph500's probabilities: `degree` draws for each of
/// 2^`scale` vertices, less repeats and self-loops. Vertex 0 is the largest hub.
pub fn rmat(scale: i64, degree: i64, seed: i64, pool: &Pool) -> Fallible<GraphData> {
    let vertices = 1 << within("the scale", scale, MAX_VERTICES.ilog2().into())?;
    let draws = vertices * within("the degree", degree, MAX_EDGES / vertices)?;
    let threshold = |share: f64| (share * 65536.0) as u64;
    let [top_left, top, not_bottom_right] = [0.57, 0.76, 0.95].map(threshold);
    let ends = draw_edges(draws as usize, seed, pool, |random| {
        let (mut from, mut to) = (0, 0);
        for _ in 0..(scale + 3) / 4 {
            let bits = random.bits();
            for draw in [0, 16, 32, 48].map(|shift| bits >> shift & 0xffff) {
                let is_right = (draw >= top_left) ^ (draw >= top) ^ (draw >= not_bottom_right);
                (from, to) = (2 * from + u32::from(draw >= top), 2 * to + u32::from(is_right));
            }
        }
        [from, to].map(|end| end & (vertices - 1) as Vertex)
    })?;
    build_weighted(vertices, ends, Repeats::Drop, seed, pool)
}

/// A lattice in which each vertex is joined to the four beside it, numbered row by row.
pub fn grid(width: i64, height: i64, seed: i64, pool: &Pool) -> Fallible<GraphData> {
    let limit = MAX_EDGES / 2;
    let vertices = within("the width", width, limit)? * within("the height", height, limit)?;
    within("the number of vertices", vertices, limit)?;
    let mut ends = try_with_capacity(2 * vertices as usize)?;
    let (width, count) = (width as Vertex, vertices as Vertex);
    for vertex in polled(0..count) {
        if (vertex + 1) % width != 0 {
            ends.push([vertex, vertex + 1]);
        }
        if vertex + width < count {
            ends.push([vertex, vertex + width]);
        }
    }
    build_weighted(vertices, ends, Repeats::Keep, seed, pool)
}

/// Exactly `edges` distinct edges, each choice as likely as any other.
pub fn uniform(vertices: i64, edges: i64, seed: i64, pool: &Pool) -> Fallible<GraphData> {
    let pairs = within("the number of vertices", vertices, MAX_VERTICES)? * (vertices - 1) / 2;
    let edges = within("the number of edges", edges, pairs.min(MAX_EDGES))?;
    let ends = if edges >= pairs / 8 {
        select_among_all_pairs(vertices as Vertex, pairs as u64, edges as usize, seed)?
    } else {
        draw_distinct_pairs(vertices as u64, edges as usize, seed, pool)?
    };
    build_weighted(vertices, ends, Repeats::Keep, seed, pool)
}

/// Takes each pair with the chance that the edges still wanted have among the pairs still to come.
fn select_among_all_pairs(
    vertices: u32,
    pairs: u64,
    edges: usize,
    seed: i64,
) -> Fallible<Vec<Ends>> {
    let (mut ends, mut random) = (try_with_capacity(edges)?, RandomStream::seeded(seed));
    let all = polled(0..vertices).flat_map(|from| (0..from).map(move |to| [from, to]));
    for (pair, to_come) in all.zip((1..=pairs).rev()) {
        if random.below(to_come) < (edges - ends.len()) as u64 {
            ends.push(pair);
        }
    }
    Ok(ends)
}

/// Draws all edges at once, and then replaces the few repeats one by one.
fn draw_distinct_pairs(vertices: u64, edges: usize, seed: i64, pool: &Pool) -> Fallible<Vec<Ends>> {
    let draw = |random: &mut RandomStream| {
        let (first, other) =
            (random.below(vertices) as Vertex, random.below(vertices - 1) as Vertex);
        if other < first { [other, first] } else { [first, other + 1] }
    };
    let mut ends = draw_edges(edges, seed, pool, draw)?;
    pool.workers(edges).sort_by_key(&mut ends, |&pair| pair_key(pair));
    ends.dedup();
    let (sorted, mut replacements) = (ends.len(), HashSet::default());
    replacements.try_reserve(edges - sorted)?;
    let mut random = RandomStream::seeded(seed);
    while ends.len() < edges {
        checkpoint();
        let pair = draw(&mut random);
        if ends[..sorted].binary_search(&pair).is_err() && replacements.insert(pair) {
            ends.push(pair);
        }
    }
    Ok(ends)
}

fn draw_edges(
    count: usize,
    seed: i64,
    pool: &Pool,
    draw: impl Fn(&mut RandomStream) -> Ends + Sync,
) -> Fallible<Vec<Ends>> {
    let (mut ends, workers) = (try_zeroed::<Ends>(count)?, pool.workers(count));
    let progress = pool.progress("generate", count as u64);
    let mut seeds = RandomStream::seeded(!seed);
    let chunks = workers.chunks_mut(&mut ends, DRAWS_PER_CHUNK);
    workers.for_each(chunks.map(|(_, chunk)| (seeds.bits(), chunk)), |(seed, chunk)| {
        let mut random = RandomStream::seeded(seed as i64);
        chunk.fill_with(|| draw(&mut random));
        progress.advance(chunk.len() as u64);
    });
    Ok(ends)
}

/// A weight depends only on the pair and the seed, so both ends agree, and no weight is sorted.
fn build_weighted(
    count: i64,
    ends: Vec<Ends>,
    repeats: Repeats,
    seed: i64,
    pool: &Pool,
) -> Fallible<GraphData> {
    let mut vertices = try_with_capacity(count as usize)?;
    vertices.extend(0..count as Vertex);
    let list = EdgeList { edges: Edges::Undirected, vertices, ends, weights: None };
    let (graph, mut rows) = list.into_rows(repeats, pool)?;
    let salt = RandomStream::seeded(seed).bits();
    rows.weigh(pool, |from, to| {
        let pair = pair_key([to.min(from as Vertex), to.max(from as Vertex)]);
        f64::from(1 + (RandomStream::scramble(pair ^ salt) % 255) as u32)
    })?;
    Ok(GraphData { outgoing: rows.finish(), ..graph })
}

#[inline]
fn pair_key([from, to]: Ends) -> u64 {
    u64::from(from) << 32 | u64::from(to)
}

fn within(what: &str, value: i64, most: i64) -> Fallible<i64> {
    if (0..=most).contains(&value) {
        return Ok(value);
    }
    Err(Failure::error(format!("{what} must be from 0 to {most} here, but it is {value}")))
}
