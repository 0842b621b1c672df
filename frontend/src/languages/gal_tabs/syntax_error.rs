//! The mistakes that are common in tab GAL, for the errors of its lexer and parser.

use super::EDGE;
use super::token::Token;
use crate::Diagnostic;
use crate::parsing::{self, Lexeme, Nesting, Stop};
use crate::source::SourceText;
use crate::syntax::Name;
use crate::types::{FLOAT, explain_conversion};
use galrun_ir::Ty;

/// Explains why no token starts at `offset`.
pub fn explain_bad_text(source: SourceText, offset: usize) -> Diagnostic {
    let span = source.span(offset..offset + 1);
    match source.text.as_bytes()[offset] {
        b'\'' => Diagnostic::error("a string stands in double quotes", span),
        b'_' => Diagnostic::error("a name starts with a letter", span),
        b'^' => parsing::bad_character(source, offset).help("write `pow(a, b)` for a power"),
        _ => parsing::bad_character(source, offset),
    }
}

/// Any `name(a)` with a block under it defines a function, which a slip makes easy to do unawares.
pub fn doubt_definition(Name { text, span }: Name) -> Option<Diagnostic> {
    let help = match text.to_lowercase().as_str() {
        "print" if text == "print" => "if it is meant as a call, the next line is indented too far",
        "elif" | "elsif" | "elseif" => "write `else if`",
        "if" | "while" | "foreach" => "keywords are in lower case",
        _ => return None,
    };
    let message = format!("this line defines a function named `{text}`, since a block follows it");
    Some(Diagnostic::error(message, span).into_warning().help(help))
}

pub fn explain_mismatch(found: Ty, wanted: Ty) -> Option<&'static str> {
    if wanted == EDGE && found == FLOAT {
        return Some(
            "`(a, b)` is an edge, unless it goes into a variable that is declared as `path`",
        );
    }
    explain_conversion(found, wanted)
}

impl Lexeme for Token {
    const SUMMARIES: &'static [(&'static str, &'static str)] =
        &[("while", "a statement"), ("indent", "an indented block"), ("number", "an expression")];

    fn nesting(self) -> Nesting {
        match self {
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace | Token::Indent => {
                Nesting::Opens
            }
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace | Token::Dedent => {
                Nesting::Closes
            }
            _ => Nesting::Neither,
        }
    }

    fn advice(stop: &Stop<Token>, found: Token, text: &str) -> Option<String> {
        let is_word = text.starts_with(char::is_alphabetic);
        let advice = match (found, text) {
            (_, "==") => "a single `=` compares",
            (_, "&&") => "write `and`",
            (_, "||") => "write `or`",
            (_, "++") => "write `+= 1`",
            (_, "//" | "/*") => "a comment starts with `#`",
            (_, ";") => "a statement ends with its line",
            (_, ":" | "{") if stop.expects("end of line") => "a block is only indented",
            (Token::Else, _) => {
                "an `else` follows the block of an `if`, and is indented as the `if` is"
            }
            (Token::FunctionName, _) => "a function is defined outside any block",
            _ if is_word && found != Token::Name && stop.expects("name") => {
                return Some(format!("`{text}` is a reserved word, so it cannot be a name"));
            }
            _ if stop.expects("name") && !stop.expects("number") && found != Token::Name => {
                "a line with a block under it defines a function, and each parameter is a name"
            }
            _ if stop.expects("end of line") && is_word => "each statement has a line of its own",
            _ => return None,
        };
        Some(advice.to_owned())
    }
}
