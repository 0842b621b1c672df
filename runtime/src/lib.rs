//! Internal to galrun: the values and builtins that both tiers use.
//!
//! Both tiers use these values as they are, so control passes between them with no conversion.
//! Raw memory is handled in `object`, `memory`, `allocator` and `stack`.

#[cfg(target_os = "linux")]
mod allocator;
mod context;
pub mod file_commands;
mod instructions;
pub mod layout;
mod library;
mod memory;
mod names;
mod native;
pub mod object;
mod output;
mod parallel;
mod recorder;
mod show;
pub mod stack;
mod value;

#[cfg(target_os = "linux")]
pub use allocator::Allocator;
pub use context::Context;
pub use galrun_graph::limits::{Limits, Watch};
pub use galrun_graph::{Direction, Failure, Fallible, NO_VERTEX, Pool, Vertex};
pub use instructions::{STACK_EXHAUSTED, constant_word, native_for};
pub use native::{Compiled, Native, RunParallel};
pub use output::{Buffering, Output};
pub use parallel::ParallelLoop;
pub use recorder::{Recorder, Sighting, TaskRecord};

/// Any value: an integer, a float's bits, a vertex, or a pointer to an object.
pub type Word = u64;
