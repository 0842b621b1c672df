//! The state of one run: its context, its output, and what it records for the profiler.

pub(crate) mod context;
pub(crate) mod output;
pub(crate) mod recorder;
