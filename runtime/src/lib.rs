//! Internal to galrun: values, graphs, graph files and the library.
//!
//! Both tiers use these values as they are, so control passes between them with no conversion.
//! Raw memory is handled in `object`, `memory`, `allocator` and `stack`.

mod algorithms;
#[cfg(target_os = "linux")]
mod allocator;
mod context;
mod crew;
mod failure;
pub mod file_commands;
pub mod files;
mod graph;
mod instructions;
pub mod layout;
mod library;
mod limits;
mod memory;
mod names;
mod native;
pub mod object;
mod output;
mod parallel;
mod pool;
mod progress;
mod recorder;
mod show;
pub mod stack;
mod value;

#[cfg(target_os = "linux")]
pub use allocator::Allocator;
pub use context::Context;
pub use failure::{Failure, Fallible};
pub use instructions::{STACK_EXHAUSTED, constant_word, native_for};
pub use limits::{Limits, Watch};
pub use names::{NO_VERTEX, Vertex};
pub use native::{Compiled, Native, RunParallel};
pub use output::{Buffering, Output};
pub use parallel::ParallelLoop;
pub use pool::Pool;
pub use recorder::{Level, Recorder, Sighting, TaskRecord};

/// Any value: an integer, a float's bits, a vertex, or a pointer to an object.
pub type Word = u64;
