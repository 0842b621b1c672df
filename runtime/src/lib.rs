//! Internal to galrun: the values and builtins that both tiers use.
//!
//! Both tiers use these values as they are, so control passes between them with no conversion.
//! Raw memory is handled in `object` and `memory`.

mod abi;
mod library;
mod memory;
pub mod object;
mod parallel;
mod run;
mod value;

pub use abi::instructions::{constant_word, native_for};
pub use abi::layout;
pub use abi::native::{Compiled, Native, RunParallel};
pub use galrun_graph::limits::{Limits, Watchdog};
pub use galrun_graph::{Direction, Failure, Fallible, NO_VERTEX, Pool, Vertex};
pub use library::file_commands;
#[cfg(target_os = "linux")]
pub use memory::allocator::Allocator;
pub use memory::stack;
pub use parallel::ParallelLoop;
pub use run::context::Context;
pub use run::output::{Buffering, Output};
pub use run::recorder::{Event, Recorder, TaskRecord, ThreadSample};

/// Any value: an integer, a float's bits, a vertex, or a pointer to an object.
pub type Word = u64;
