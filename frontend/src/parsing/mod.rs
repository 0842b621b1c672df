//! What every language's lexer, grammar and translation share.

mod errors;
mod trees;

pub use errors::{
    Lexeme, Nesting, Stop, bad_character, check_nesting, explain, too_deep, unclosed_string,
};
pub use trees::{Tree, Trees};
