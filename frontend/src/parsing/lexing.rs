//! A plain scanner, callbacks for the lexers, and the meanings of signs that the languages share.

use crate::Diagnostic;
use crate::source::SourceText;
use galrun_ir::{Arith, Span};
use logos::{FilterResult, Lexer, Logos};

/// Splits a file into tokens that need no context. `explain` gets the offset of the first bad text.
pub fn scan<'s, T: Logos<'s, Source = str, Extras = ()>>(
    source: SourceText<'s>,
    explain: impl Fn(SourceText, usize) -> Diagnostic,
) -> Result<Vec<(T, Span)>, Diagnostic> {
    let tokens = T::lexer(source.text).spanned().map(|(token, range)| match token {
        Ok(token) => Ok((token, source.span(range))),
        Err(_) => Err(explain(source, range.start)),
    });
    tokens.collect()
}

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
        b'&' => Arith::And,
        b'|' => Arith::Or,
        b'^' => Arith::Xor,
        b'<' => Arith::ShiftLeft,
        b'>' => Arith::ShiftRight,
        _ => Arith::Rem,
    }
}
