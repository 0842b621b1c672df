//! Internal to galrun: graphs as plain data, their algorithms, threads and cancellation.
//!
//! This crate knows no language and no IR.

pub mod algorithms;
pub mod data;
pub mod failure;
pub mod limits;
pub mod pool;
pub mod progress;
mod random;

pub use failure::{Failure, Fallible};
pub use pool::Pool;
pub use random::RandomStream;

/// A vertex: the position of its name in the run's table of names.
pub type Vertex = u32;

/// The value of a vertex that was never set.
pub const NO_VERTEX: Vertex = u32::MAX;

/// Which of a vertex's edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Out,
    In,
}
