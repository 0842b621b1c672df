//! An engine for graph programs: an interpreter, and a compiler for whatever gets hot.
//!
//! ```
//! use galrun::{CompileOptions, Program, RunOptions};
//!
//! let source = "int main() { print(num_edges(grid(to_int(arg(1)), 2, 1))); }";
//! let mut compile = CompileOptions::default();
//! compile.profile = true;
//! let program = Program::from_source("edges.gal", source, &compile)?;
//!
//! let mut options = RunOptions::default();
//! options.args = vec!["3".to_owned()];
//! let mut output = Vec::new();
//! let outcome = program.run(&options, &mut output);
//!
//! assert_eq!(output, b"7\n");
//! assert_eq!((outcome.status, outcome.error), (0, None));
//! assert!(outcome.profile.unwrap().to_string().contains("grid at edges.gal:1"));
//!
//! // With no argument, the same program fails.
//! let outcome = program.run(&RunOptions::default(), &mut std::io::sink());
//! assert_eq!(outcome.status, 1);
//! assert!(outcome.error.unwrap().contains("in main at edges.gal:1"));
//! # Ok::<(), galrun::Rejection>(())
//! ```
//!
//! The library never exits the process, and installs no signal handler. A run frees all that it took.

#![warn(missing_docs)]

mod cli;
mod profile;
mod program;
mod report;
mod run;
mod tiering;

#[doc(hidden)]
pub use cli::command_line_main;
pub use galrun_frontend::Language;
pub use profile::Profile;
pub use program::{CompileOptions, Program, Rejection};
pub use run::{Outcome, RunOptions, Stats, Tier};
