//! The mistakes that are common in GPL, for the errors of its lexer and parser.

use super::token::Token;
use crate::Diagnostic;
use crate::parsing::{self, Lexeme, Nesting, Stop};
use crate::source::SourceText;
use galrun_ir::Span;

const NO_INCREMENT: &str = "GPL has no `++` or `--`: write `i += 1` or `i -= 1`";

pub fn two_signs(span: Span) -> Diagnostic {
    Diagnostic::error("these two signs change nothing", span).help(NO_INCREMENT)
}

/// Explains why no token starts at `offset`.
pub fn explain_bad_text(source: SourceText, offset: usize) -> Diagnostic {
    let error = parsing::bad_character(source, offset);
    match source.text.as_bytes()[offset] {
        b'\'' => Diagnostic::error("this character is never closed", error.span())
            .help(r"a character is written `'a'`, and a single quote `'\''`"),
        b'#' => error.help("a comment starts with `//`"),
        b'&' => error.help("write `&&` for \"and\"").note("a parameter needs no `&`"),
        b'|' => error.help("write `||` for \"or\""),
        b'?' => error.help("choose between two values with `if` and `else`"),
        _ => error,
    }
}

impl Lexeme for Token {
    const SUMMARIES: &'static [(&'static str, &'static str)] =
        &[("if", "a statement"), ("integer", "an expression"), ("type word", "a type")];

    fn nesting(self) -> Nesting {
        match self {
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace => Nesting::Opens,
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => Nesting::Closes,
            _ => Nesting::Neither,
        }
    }

    fn advice(stop: &Stop<Token>, found: Token, text: &str) -> Option<String> {
        let is_word = text.starts_with(|first: char| first.is_ascii_alphabetic());
        let is_top_level = stop.open_bracket().is_none();
        let is_after_declared_name = stop.expects("=") && !stop.expects("*");
        let previous = stop.previous_text();
        let advice = match found {
            Token::Fraction => "GPL has only whole numbers",
            Token::Semicolon | Token::CloseParen | Token::CloseBracket
                if matches!(previous, "+" | "-") && stop.expects("integer") =>
            {
                NO_INCREMENT
            }
            Token::CloseParen if previous == "void" => "a function with no parameters has `()`",
            Token::Else if stop.expects("if") => "an `else` comes right after the body of an `if`",
            Token::Name if matches!(previous, "float" | "double") => "GPL has only whole numbers",
            Token::OpenBracket if is_after_declared_name => "declare an array as `int[n] a;`",
            Token::OpenParen if is_after_declared_name && !is_top_level => {
                "functions do not nest, so a `}` may be missing before this one"
            }
            Token::Semicolon if stop.expects("{") && is_top_level => {
                "a function can be called before it is defined, and needs no prototype"
            }
            Token::Int | Token::Char | Token::String | Token::Truth if previous == "[" => {
                "brackets make a graph of named nodes; fill an array element by element"
            }
            Token::OpenBrace if stop.expects("integer") => "fill an array element by element",
            _ if is_top_level && stop.expects("type word") => {
                "only functions and variables stand outside a function, and each starts with a type"
            }
            _ if is_word && found != Token::Name && stop.expects("name") => {
                return Some(format!("`{text}` is a reserved word, so it cannot be a name"));
            }
            _ if stop.expects("-") && !stop.expects("+")
                || stop.expects(">") && !stop.expects("*") =>
            {
                "an edge is written `a -> b;`, `a -(3)> b;`, `a -- b;` or `a :-> b c;`"
            }
            _ => return None,
        };
        Some(advice.to_owned())
    }
}
