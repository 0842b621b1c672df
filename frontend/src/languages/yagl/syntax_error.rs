//! The mistakes that are common in YAGL, for the errors of its lexer and parser.

use super::token::Token;
use crate::Diagnostic;
use crate::parsing::{self, Lexeme, Nesting, Stop};
use crate::source::SourceText;
use galrun_ir::Span;

/// Explains why no token starts at `offset`.
pub fn explain_bad_text(source: SourceText, offset: usize) -> Diagnostic {
    let error = parsing::bad_character(source, offset);
    match source.text.as_bytes()[offset] {
        b'\'' => Diagnostic::error("single quotes hold exactly one character", error.span())
            .help("write a `String` in double quotes"),
        b'#' => error.help("a comment is written `/* ... */`, and `import` takes no `#`"),
        b'%' => error.help("the remainder of `a` by `b` is `a - a / b * b`"),
        b'&' => error.help("write `&&` for \"and\""),
        _ => error,
    }
}

/// What a name that does not exist is likely meant to be.
pub fn explain_name(name: &str) -> Option<String> {
    let defines = |text: &str| {
        text.lines().any(|line| !line.starts_with(' ') && line.contains(&format!(" {name}(")))
    };
    match super::BUILT_IN_FILES.iter().find(|(_, text)| defines(text)) {
        Some((file, _)) => Some(format!("it needs the line `import {file}`")),
        None => parsing::explain_missing_jump(name),
    }
}

pub fn leading_underscore(name: Span) -> Diagnostic {
    Diagnostic::error("a name must start with a letter", name)
}

impl Lexeme for Token {
    const SUMMARIES: &'static [(&'static str, &'static str)] = &[
        ("import", "a statement or a function"),
        ("if", "a statement"),
        ("NULL", "an expression"),
        ("type word", "a type"),
        ("->", "an arrow"),
    ];

    fn nesting(self) -> Nesting {
        use Token::*;
        match self {
            OpenParen | OpenBracket | OpenArrow | OpenBrace => Nesting::Opens,
            CloseParen | CloseBracket | CloseBrace => Nesting::Closes,
            _ => Nesting::Neither,
        }
    }

    fn advice(stop: &Stop<Token>, found: Token, text: &str) -> Option<String> {
        use Token::*;
        let is_reserved =
            matches!(found, TypeWord | Bool | Null | Else | While | Bfs | Return) || text == "if";
        let is_in_chain = stop.expects("->");
        let advice = match (found, text) {
            (Foreign, "//") => "a comment is written `/* ... */`",
            (Foreign, "<=") => "there is no `<=`: write `!(a > b)`",
            (Foreign, ">=") => "there is no `>=`: write `!(a < b)`",
            (Foreign, _) => return Some(format!("there is no `{text}`: write `x = x + 1`")),
            (Import, _) => "`import` stands outside every block",
            (Else, _) if stop.expects("if") => "an `else` comes right after the body of an `if`",
            (Name | OpenParen, _)
                if is_in_chain && stop.expects(";") && stop.previous_text() == ")" =>
            {
                "a weight that is an expression stands in braces: `a ->{w + 1} b`"
            }
            (OpenParen | OpenBracket | Dot, _) if is_in_chain => {
                "in a chain, put parentheses round the whole node: `a -> (f(x))`"
            }
            (Semicolon, _) if stop.bracket_follows("for") => NO_FOR,
            (Int | Float | String | Char, _)
                if stop.previous_text() == "{" && !stop.expects("if") =>
            {
                NO_ARRAY_LITERAL
            }
            (OpenBracket, _) if stop.expects("NULL") => NO_ARRAY_LITERAL,
            (Int | Name | Bar | OpenBrace, _) if is_in_chain && stop.expects(";") => LEFT_WEIGHT,
            (Arrow | DoubleArrow, _) if stop.expects("*") => {
                "an edge belongs to a graph: write `g: a -> b`"
            }
            (Plus | Minus, _) if stop.previous_text() == ":" => CHAIN_ARGUMENT,
            (Arrow | DoubleArrow | Less, _) if stop.expects("?") => CHAIN_ARGUMENT,
            (OpenBracket, _) if stop.expects("name") => "an array has one dimension",
            _ if is_reserved && stop.expects("name") && !stop.expects("NULL") => {
                return Some(format!("`{text}` is a reserved word, so it cannot be a name"));
            }
            (TypeWord, _) if stop.bracket_follows("for") => NO_FOR,
            (TypeWord | CloseParen, _) if stop.previous_text() == "(" && stop.expects("NULL") => {
                "functions do not nest"
            }
            (String, _) if stop.previous_text() == "import" => {
                "write `import file.ygl`, without quotes"
            }
            (Name, _) if stop.expects("*") && stop.previous_text().len() > 1 => {
                let types = super::types::NAMES.simple.iter().map(|(name, _)| *name);
                let mut similar = types.filter(|ty| ty.eq_ignore_ascii_case(stop.previous_text()));
                return similar.next().map(|ty| format!("the type is spelled `{ty}`"));
            }
            _ => return None,
        };
        Some(advice.to_owned())
    }
}

const NO_FOR: &str = "there is no `for`: write the loop with `while`";
const NO_ARRAY_LITERAL: &str = "fill an array element by element, or with `add`";
const LEFT_WEIGHT: &str =
    "after a chain's first step, a weight on the left needs brackets: `[5<-]`";
const CHAIN_ARGUMENT: &str = "a chain needs parentheses round it as an argument or an operand";
