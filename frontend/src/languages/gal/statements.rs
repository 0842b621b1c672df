//! Makes a program of bare statements, which structs and functions may precede.
//!
//! ```text
//! struct P { int x; } print(P(1))        struct P { int x; } auto main() { print(P(1)) ;}
//! ```

use super::token::{self, Spanned, Token};
use crate::parsing::starts_with_header;
use crate::source::SourceText;
use std::ops::Range;

const HEADER: &str = " auto main() { ";
/// The last statement needs no `;`, and may end in a comment.
const ENDING: &str = "\n;}";

/// The program, and the bytes of it that hold `main`'s header.
pub fn wrap(text: &str) -> (String, Range<usize>) {
    let source = SourceText { text, start: 0 };
    let tokens = token::scan(source);
    let mut rest = &tokens[..];
    while let Some(length) = declaration_length(source, rest) {
        rest = &rest[length..];
    }
    // Declarations alone are a whole program, which may have a `main` of its own.
    if rest.is_empty() && !tokens.is_empty() {
        return (text.to_owned(), 0..0);
    }
    let declared = &tokens[..tokens.len() - rest.len()];
    let (declarations, statements) =
        text.split_at(declared.last().map_or(0, |it| it.1.end as usize));
    // With a bracket left open, the error should be about that bracket and not about the ending.
    let is_open = rest.iter().map(|&(token, _)| depth_change(token)).sum::<isize>() > 0;
    let ending = if is_open { "" } else { ENDING };
    let header = declarations.len()..declarations.len() + HEADER.len();
    ([declarations, HEADER, statements, ending].concat(), header)
}

/// The number of tokens in the struct or the function that `tokens` start with.
fn declaration_length(source: SourceText, tokens: &[Spanned]) -> Option<usize> {
    if !starts_with_header(source, tokens) {
        return None;
    }
    let mut depth = 0;
    let last = tokens.iter().position(|&(token, _)| {
        depth += depth_change(token);
        depth == 0 && token == Token::CloseBrace
    })?;
    let has_semicolon = matches!(tokens.get(last + 1), Some((Token::Semicolon, _)));
    Some(last + 1 + usize::from(has_semicolon))
}

fn depth_change(token: Token) -> isize {
    match token {
        Token::OpenParen | Token::OpenBracket | Token::OpenBrace => 1,
        Token::CloseParen | Token::CloseBracket | Token::CloseBrace => -1,
        _ => 0,
    }
}
