//! The mistakes that are common in GAL, for the errors of its lexer and parser.

use super::token::{Spanned, Token};
use crate::Diagnostic;
use crate::parsing::{self, Lexeme, Nesting, Stop, runaway_string};
use crate::source::SourceText;

/// Explains why no token starts at `offset`, after the `earlier` tokens.
pub fn explain_bad_text(source: SourceText, earlier: &[Spanned], offset: usize) -> Diagnostic {
    let error = parsing::bad_character(source, offset);
    runaway_string(source, earlier).unwrap_or_else(|| match source.text.as_bytes()[offset] {
        b'#' => error.help("a comment starts with `//`, and `include` takes no `#`"),
        _ => error,
    })
}

impl Lexeme for Token {
    const SUMMARIES: &'static [(&'static str, &'static str)] = &[
        ("include", "a function or a variable"),
        ("if", "a statement"),
        ("integer", "an expression"),
        ("type word", "a type"),
    ];

    fn nesting(self) -> Nesting {
        match self {
            Token::OpenParen
            | Token::OpenBracket
            | Token::OpenBrace
            | Token::Bar
            | Token::OpenLambda
            | Token::OpenLiteral => Nesting::Opens,
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace | Token::CloseBar => {
                Nesting::Closes
            }
            _ => Nesting::Neither,
        }
    }

    fn advice(stop: &Stop<Token>, found: Token, text: &str) -> Option<String> {
        let is_word = text.starts_with(|first: char| first.is_ascii_alphabetic());
        let is_top_level = stop.open_bracket().is_none();
        let advice = match found {
            Token::Name if text == "not" => "write `!(x in c)` to ask whether `x` is absent",
            Token::Else if stop.expects("if") => "an `else` comes right after the body of an `if`",
            Token::For if stop.expects("for each") && !stop.expects("if") => {
                "write `parallel for (i in range(0, n))`"
            }
            Token::Ref => "`ref` marks the parameter, and the call is written without it",
            Token::OpenBracket if stop.expects("=") && !stop.expects("*") => {
                "declare a list as `list<int> a = repeat(0, n);`"
            }
            Token::OpenParen if !is_top_level && stop.expects("=") && !stop.expects("*") => {
                "functions do not nest, so a `}` may be missing before this one"
            }
            _ if stop.expects("include") || is_top_level && stop.expects("type <") && !is_word => {
                "only functions, variables and includes stand outside a function"
            }
            _ if is_word && found != Token::Name && stop.expects("name") => {
                return Some(format!("`{text}` is a reserved word, so it cannot be a name"));
            }
            Token::BitAnd if stop.expects("name") => "write `ref` before a parameter's type",
            _ => return None,
        };
        Some(advice.to_owned())
    }
}
