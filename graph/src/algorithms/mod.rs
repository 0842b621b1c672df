//! The built-in graph algorithms.
//!
//! Each takes a [`Network`] and returns an array by vertex. No result depends on the number of
//! threads: either it is the only fixed point of the algorithm, or its floats are summed in chunks
//! that depend only on the graph, in order. Threads share arrays through relaxed atomics.

#![deny(unsafe_code)]

mod betweenness;
mod bfs;
mod clustering;
mod common_bits;
mod communities;
mod components;
mod low_degree;
mod network;
mod oriented;
mod pagerank;
mod path_count;
mod shortest_paths;
#[cfg(test)]
mod tests;
mod triangles;

pub use betweenness::betweenness;
pub use bfs::{Level, UNREACHED, bfs};
pub use clustering::clustering;
pub use communities::communities;
pub use components::components;
pub use network::Network;
pub use pagerank::{Rounds, pagerank};
pub use shortest_paths::{first_negative_edge, shortest_paths};
pub use triangles::triangles;

use crate::failure::Fallible;
use crate::limits::{pieces, try_with_capacity};

/// Small enough to balance skewed degrees, and large enough to hide the cost of taking a chunk.
const VERTICES_PER_CHUNK: usize = 2048;

fn try_from_fn<T>(len: usize, mut item: impl FnMut(usize) -> T) -> Fallible<Vec<T>> {
    let mut items = try_with_capacity(len)?;
    pieces(0..len).for_each(|piece| items.extend(piece.map(&mut item)));
    Ok(items)
}
