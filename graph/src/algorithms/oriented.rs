//! The simple undirected graph under a network, with each edge kept only at its later end.
//!
//! Vertices are renumbered by *rank*, hubs first, so every row is short: a hub keeps only its edges
//! to larger hubs. Each triangle then appears once, at its last vertex.

use super::network::{Neighbors, for_each_where};
use super::{Network, VERTICES_PER_CHUNK};
use crate::Vertex;
use crate::data::Span;
use crate::failure::Fallible;
use crate::limits::{Grow, make_room, polled, try_with_capacity, try_zeroed, zeroed};

/// Vertices of no greater degree keep their order, and so their locality.
const MODEST_DEGREE: usize = 8;

pub(super) struct Oriented {
    /// The rank of each vertex.
    pub ranks: Vec<Vertex>,
    rows: Rows,
}

/// Rows by rank, which hold distinct earlier ranks in any order.
#[derive(Default)]
struct Rows {
    spans: Vec<Span>,
    targets: Vec<Vertex>,
    /// For a directed graph, beside `targets`: in how many directions the pair is joined.
    ways: Vec<u8>,
}

impl Oriented {
    pub fn of(network: &Network) -> Fallible<Oriented> {
        let (sides, workers) = (network.sides()?, network.workers());
        let by_rank = hubs_first(network, &sides)?;
        let mut ranks = try_zeroed(by_rank.len())?;
        by_rank.iter().zip(0..).for_each(|(&vertex, rank)| ranks[vertex as usize] = rank);
        let edge_count = network.arc_count() * sides.len() / 2;
        let mut rows = Rows {
            spans: try_with_capacity(ranks.len())?,
            targets: try_with_capacity(edge_count)?,
            ways: try_with_capacity(edge_count * (sides.len() - 1))?,
        };
        // The first ranks have the most edges, so chunks are short.
        workers.reduce_in_order(
            by_rank.chunks(workers.grain(VERTICES_PER_CHUNK / 8)),
            || Orienter {
                sides: &sides,
                ranks: &ranks,
                seen: zeroed(ranks.len()),
                earlier: Vec::new(),
            },
            Orienter::orient,
            |chunk| rows.append(&chunk),
        );
        Ok(Oriented { ranks, rows })
    }

    #[inline]
    pub fn earlier(&self) -> Neighbors<'_> {
        Neighbors { spans: &self.rows.spans, targets: &self.rows.targets }
    }

    /// For each target in a directed graph, in how many directions the pair is joined: 1 or 2.
    pub fn ways(&self) -> &[u8] {
        &self.rows.ways
    }
}

fn hubs_first(network: &Network, sides: &[Neighbors]) -> Fallible<Vec<Vertex>> {
    let modest_degree = network.workers().grain(MODEST_DEGREE);
    let (mut hubs, mut others) = (Vec::new(), try_with_capacity(network.bound())?);
    for vertex in 0..network.bound() {
        match sides.iter().map(|side| side.degree(vertex)).sum::<usize>() {
            degree if degree > modest_degree => {
                hubs.grow_by(1).push(u64::from(!(degree as u32)) << 32 | vertex as u64)
            }
            _ => others.push(vertex as Vertex),
        }
    }
    // The greatest degree comes first, and each key ends with its vertex.
    network.pool.workers(hubs.len()).sort_by_key(&mut hubs, |&key| key);
    others.splice(..0, hubs.into_iter().map(|key| key as Vertex));
    Ok(others)
}

/// One thread's scratch space for making rows.
struct Orienter<'o> {
    sides: &'o [Neighbors<'o>],
    ranks: &'o [Vertex],
    /// By rank, a bit for each side on which the current vertex has it. All zero between vertices.
    seen: Vec<u8>,
    earlier: Vec<Vertex>,
}

impl Orienter<'_> {
    fn orient(&mut self, vertices: &[Vertex]) -> Rows {
        let arcs =
            |side: &Neighbors| vertices.iter().map(|&v| side.degree(v as usize)).sum::<usize>();
        let room = self.sides.iter().map(arcs).sum::<usize>();
        make_room::<[Vertex; 2]>(room);
        self.earlier.resize(room.max(self.earlier.len()), 0);
        let (ranks, seen, earlier) = (self.ranks, &mut self.seen[..], &mut self.earlier[..]);
        let (mut rows, mut end) = (Rows::default(), 0);
        rows.spans.reserve(vertices.len());
        for &vertex in polled(vertices) {
            let (start, own) = (end, ranks[vertex as usize]);
            for (side, bit) in self.sides.iter().zip([1, 2]) {
                let is_earlier = move |neighbor: Vertex| ranks[neighbor as usize] < own;
                for_each_where(side.of(vertex as usize), is_earlier, |_, neighbor| {
                    let rank = ranks[neighbor as usize];
                    let sides_so_far = &mut seen[rank as usize];
                    earlier[end] = rank;
                    end += usize::from(*sides_so_far == 0);
                    *sides_so_far |= bit;
                });
            }
            if self.sides.len() > 1 {
                let ways = |&rank: &Vertex| 1 + u8::from(seen[rank as usize] == 3);
                rows.ways.extend(earlier[start..end].iter().map(ways));
            }
            earlier[start..end].iter().for_each(|&rank| seen[rank as usize] = 0);
            rows.spans.push(Span { start: start as u32, count: (end - start) as i32 });
        }
        Rows { targets: earlier[..end].to_vec(), ..rows }
    }
}

impl Rows {
    fn append(&mut self, chunk: &Rows) {
        let offset = self.targets.len() as u32;
        self.spans
            .extend(chunk.spans.iter().map(|&span| Span { start: span.start + offset, ..span }));
        self.targets.extend_from_slice(&chunk.targets);
        self.ways.extend_from_slice(&chunk.ways);
    }
}
