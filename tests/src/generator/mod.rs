//! Random programs in each language that are well typed and that terminate.
//!
//! Proptest draws and shrinks a [`ProgramTree`], which holds only shapes and seeds. Rendering
//! expands each seed through the language's rules, using whatever is in scope there. So every
//! tree, however it is shrunk, is a valid program. To cover a new feature, add a rule under
//! `rules`; `rule` explains the notation.
//!
//! Rules are written in a notation close to GAL, so that languages can share them. `spelling` and
//! `layout` turn the result into the language's own.

mod dialect;
mod expander;
mod function;
mod grammar;
mod layout;
mod parallel;
mod program;
mod rule;
mod rules;
mod seed;
mod spelling;
mod tree;
mod types;

pub use dialect::Dialect;
pub use rules::DIALECTS;
pub use seed::Seed;
pub use tree::{ProgramTree, programs, seeds};

/// Every program is run with this one argument. The optimiser cannot see through it.
pub const ARGUMENT: &str = "7";

/// A program prints this where the language's rules cannot let it get. That shows a fault on which
/// all modes agree.
pub const UNREACHABLE: &str = "this line is unreachable";
