//! What every language's lexer, grammar and translation share.

mod errors;
mod lexing;
mod recovery;
mod trees;

pub use errors::{
    Lexeme, Nesting, Stop, bad_character, check_nesting, explain, explain_missing_jump,
    runaway_string, too_deep,
};
pub use lexing::{arithmetic, scan, skip_block_comment, skip_past};
pub use recovery::{parse_recovering, starts_with_header};
pub(crate) use trees::wraps_trees;
pub use trees::{Tree, Trees};
