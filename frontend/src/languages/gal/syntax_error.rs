//! The mistakes that are common in GAL, for the errors of its lexer and parser.

use super::token::{Spanned, Token};
use super::{foreign_names, foreign_syntax};
use crate::Diagnostic;
use crate::parsing::{self, Lexeme, Nesting, Stop};
use crate::source::SourceText;
use galrun_ir::Span;

const REFERENCE: &str = "there are no pointers or `&` references: a parameter `ref list<int> l` changes the caller's variable";

/// How many tokens after a syntax error can show which habit caused it.
const LOOKAHEAD: usize = 8;

/// Explains why no token starts at `span`.
fn invalid_text(source: SourceText, span: Span) -> Diagnostic {
    let offset = (span.start - source.start) as usize;
    let (error, rest) = (parsing::bad_character(source, offset), &source.text[offset..]);
    match rest.strip_prefix('#') {
        Some(rest) if rest.starts_with("include") => error.help(foreign_names::NO_IMPORT),
        Some(rest) if rest.starts_with("define") => error.help("write `const int N = 100;`"),
        Some(_) => error.help("a comment starts with `//`"),
        None => error,
    }
}

/// `"say \"hi\""` ends at its second quote.
fn escaped_quote(source: SourceText, statement: &[Spanned], found: Span) -> Option<Diagnostic> {
    let followers = statement.iter().skip(1).map(|(_, span)| *span).chain([found]);
    let ((_, string), _) = statement.iter().zip(followers).find(|((token, span), next)| {
        let is_continued = !matches!(source.slice(*next), ")" | "," | "+" | "]");
        *token == Token::String && source.slice(*span).ends_with("\\\"") && is_continued
    })?;
    let span = Span { start: string.end - 2, end: string.end };
    let error = Diagnostic::error("this quote ends the string, despite the backslash", span);
    Some(error.help("put the text in single quotes: `'say \"hi\"'`"))
}

/// In `n // 2;` the rest of the statement is a comment.
fn floor_division(stop: &Stop<Token>, found: Span) -> Option<Diagnostic> {
    let end = stop.earlier.last()?.1.end;
    let line = stop.source.slice(Span { start: end, end: found.start }).lines().next()?;
    let comment = line.trim().strip_prefix("//")?;
    let start = end + line.find("//")? as u32;
    (stop.expects("*") && comment.ends_with([';', '{'])).then(|| {
        Diagnostic::error("`//` starts a comment", Span { start, end: start + 2 })
            .help("`/` on two ints already yields an int")
    })
}

/// `for (node in g)` reads as the start of a declaration of `in`.
fn type_as_loop_variable(stop: &Stop<Token>, statement: &[Spanned]) -> Option<Diagnostic> {
    let near: Vec<_> = statement.iter().chain(stop.rest.iter().take(LOOKAHEAD)).collect();
    let span = near.windows(5).take(statement.len() + 1).find_map(|tokens| match *tokens {
        [
            (Token::For, _),
            (Token::OpenParen, _),
            (Token::TypeWord | Token::List, span),
            (_, word),
            (Token::Name, _),
        ] => (stop.source.slice(*word) == "in").then_some(*span),
        _ => None,
    })?;
    let message = format!(
        "`{}` is a type, so it cannot be the name of a loop's variable",
        stop.source.slice(span)
    );
    Some(Diagnostic::error(message, span).help("choose another name, as in `for (v in g)`"))
}

fn parallel_without_in(stop: &Stop<Token>, (found, span): Spanned) -> Option<Diagnostic> {
    let is_loop = matches!(found, Token::For | Token::While);
    (is_loop && stop.previous_text() == "parallel").then(|| {
        Diagnostic::error("only a `for (x in c)` loop can be `parallel`", span)
            .help("to count from 0 to just before `n`, write `parallel for (i in range(0, n))`")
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

    fn diagnose(stop: &Stop<Token>, (found, span): Spanned) -> Option<Diagnostic> {
        let is_boundary = |(token, _): &Spanned| {
            matches!(token, Token::Semicolon | Token::OpenBrace | Token::CloseBrace)
        };
        let statement = stop.earlier.rsplit(is_boundary).next().unwrap_or_default();
        let texts = |tokens: &[Spanned]| -> Vec<_> {
            tokens.iter().map(|(_, span)| stop.source.slice(*span)).collect()
        };
        let habit = || {
            let after = &stop.rest[..stop.rest.len().min(LOOKAHEAD)];
            let help = foreign_syntax::explain(&texts(statement), &texts(after))?;
            Some(stop.unexpected(span).help(help))
        };
        escaped_quote(stop.source, statement, span)
            .or_else(|| (found == Token::Invalid).then(|| invalid_text(stop.source, span)))
            .or_else(|| floor_division(stop, span))
            .or_else(|| type_as_loop_variable(stop, statement))
            .or_else(|| parallel_without_in(stop, (found, span)))
            .or_else(habit)
    }

    fn advice(stop: &Stop<Token>, found: Token, text: &str) -> Option<String> {
        let is_word = text.starts_with(|first: char| first.is_ascii_alphabetic());
        let is_top_level = stop.open_bracket().is_none();
        let is_in_struct =
            stop.expects(";") && stop.expects(",") && !stop.expects("=") && !stop.expects("*");
        let is_in_block = stop.open_bracket().is_some_and(|span| stop.source.slice(span) == "{");
        let lacks_name = stop.expects("name") && !stop.expects("integer");
        let advice = match found {
            Token::Else if stop.expects("if") => "an `else` comes right after the body of an `if`",
            Token::Struct if !is_top_level => {
                "a struct is declared outside any function, or ahead of the statements of `-e`"
            }
            Token::Ref => "`ref` marks the parameter, and the call is written without it",
            Token::OpenBracket if stop.expects("=") && !stop.expects("*") => {
                foreign_syntax::SIZED_LIST
            }
            Token::OpenBracket if stop.expects(",") && !stop.expects("*") => {
                "the type of a list is `list<int>`, and its length is no part of it"
            }
            Token::Assign if is_in_struct => {
                "a field has no default: it starts as zero, or as given in `Arc(1, 2)`"
            }
            Token::OpenParen if is_in_struct => {
                "functions stand outside a struct, and `x.f(a)` calls `f(x, a)`"
            }
            Token::Assign if stop.expects(")") && !stop.expects("*") => {
                "a parameter has no default value"
            }
            Token::OpenParen if stop.expects("type word") && !stop.expects("include") => {
                foreign_syntax::TUPLE_TYPE
            }
            Token::Assign if is_top_level && stop.expects("name") => {
                "a variable is declared with its type, or as `auto x = 1;`"
            }
            Token::Comma | Token::CloseParen
                if lacks_name
                    && stop.previous_text().ends_with(char::is_alphanumeric)
                    && !is_top_level
                    && !is_in_block =>
            {
                "a parameter has a type and a name, as in `int x` or `auto x`"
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
            Token::BitAnd | Token::Product if lacks_name => REFERENCE,
            _ => return None,
        };
        Some(advice.to_owned())
    }
}
