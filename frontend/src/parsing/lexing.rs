//! Callbacks for the lexers, and the meanings of signs that the languages share.

use galrun_ir::Arith;
use logos::{FilterResult, Lexer, Logos};

/// Extends the token to the end of the next `closer`, if there is one.
pub fn skip_past<'s, T: Logos<'s, Source = str>>(lexer: &mut Lexer<'s, T>, closer: &str) -> bool {
    lexer.remainder().find(closer).map(|at| lexer.bump(at + closer.len())).is_some()
}

/// For `/*`. Such comments do not nest.
pub fn skip_block_comment<'s, T: Logos<'s, Source = str>>(
    lexer: &mut Lexer<'s, T>,
) -> FilterResult<(), ()> {
    if skip_past(lexer, "*/") { FilterResult::Skip } else { FilterResult::Error(()) }
}

/// The operation of `+`, `+=`, `++` and their like.
pub fn arithmetic(sign: &str) -> Arith {
    match sign.as_bytes()[0] {
        b'+' => Arith::Add,
        b'-' => Arith::Sub,
        b'*' => Arith::Mul,
        b'/' => Arith::Div,
        _ => Arith::Rem,
    }
}
