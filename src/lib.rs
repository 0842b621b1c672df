//! An engine for graph programs: an interpreter, and a compiler for whatever gets hot.
//!
//! ```
//! use galrun::{CompileOptions, Program, RunOptions};
//!
//! let source = "int main() { print(num_edges(grid(to_int(arg(1)), 2, 1))); }";
//! let program = Program::from_source("edges.gal", source, &CompileOptions::default())?;
//!
//! let mut options = RunOptions::default();
//! options.args = vec!["3".to_owned()];
//! let mut output = Vec::new();
//! let outcome = program.run(&options, &mut output);
//!
//! assert_eq!(output, b"7\n");
//! assert_eq!((outcome.status, outcome.error), (0, None));
//! # Ok::<(), galrun::Rejection>(())
//! ```

#![warn(missing_docs)]

mod cli;
mod compiler;
mod program;
mod report;
mod run;
mod threads;
mod tiers;

#[doc(hidden)]
pub use cli::command_line_main;
pub use galrun_frontend::Language;
pub use program::{CompileOptions, Program, Rejection};
pub use run::{Outcome, RunOptions, Stats, Tier};
