//! Random GAL programs that are well typed and that terminate.
//!
//! Proptest draws and shrinks a [`ProgramTree`], which holds only shapes and seeds. Rendering
//! expands each seed through the rules in `statements`, `expressions` and `parallel`, using
//! whatever is in scope there. So every tree, however it is shrunk, is a valid program. To cover a
//! new feature, add a rule; `rule` explains the notation.

mod expander;
mod expressions;
mod parallel;
mod program;
mod rule;
mod seed;
mod statements;
mod tree;

pub use parallel::FAILED_ITERATION;
pub use tree::{ProgramTree, programs};
