//! Explains why the lexer or the parser stopped, in terms of the likely mistake.

use super::token::{Spanned, Token};
use crate::Diagnostic;
use crate::source::SourceText;
use galrun_ir::Span;
use lalrpop_util::ParseError;

/// Explains why no token starts at `offset`, after the `earlier` tokens.
pub fn explain_bad_text(source: SourceText, earlier: &[Spanned], offset: usize) -> Diagnostic {
    let character = source.text[offset..].chars().next().unwrap_or_default();
    let span = source.span(offset..offset + character.len_utf8());
    if let Some(error) = runaway_string(source, earlier) {
        return error;
    }
    let unexpected = || {
        Diagnostic::error(format!("the character `{}` has no meaning here", shown(character)), span)
    };
    match character {
        '"' | '\'' => unclosed_string(character, span),
        '/' => Diagnostic::error("this comment is never closed", source.span(offset..offset + 2))
            .help("end it with `*/`"),
        '“' | '”' | '„' | '‘' | '’' => {
            Diagnostic::error(format!("`{character}` is a curly quote, not a plain one"), span)
                .help("write `\"` at both ends of the string")
                .note("word processors and PDF files turn plain quotes into curly ones")
        }
        '−' | '–' | '—' => unexpected().help("write a plain `-`"),
        '#' => unexpected().help("a comment starts with `//`, and `include` takes no `#`"),
        '&' => unexpected().help("write `&&` for \"and\", or `ref` before a parameter's type"),
        '?' => unexpected().help("choose between two values with `if` and `else`"),
        '^' => unexpected().help("write `pow(a, b)` for a power"),
        _ if character.is_alphabetic() => {
            unexpected().note("a name is made of ASCII letters, digits and `_`")
        }
        _ => unexpected(),
    }
}

/// Explains why the parser rejected `tokens`.
pub fn explain(
    source: SourceText,
    tokens: &[Spanned],
    error: ParseError<u32, Token, &str>,
) -> Diagnostic {
    let (offset, expected) = match error {
        ParseError::UnrecognizedToken { token, expected } => (token.0, expected),
        ParseError::ExtraToken { token } => (token.0, Vec::new()),
        ParseError::InvalidToken { location } => (location, Vec::new()),
        ParseError::UnrecognizedEof { expected, .. } => (u32::MAX, expected),
        ParseError::User { .. } => (u32::MAX, Vec::new()),
    };
    let (earlier, rest) = tokens.split_at(tokens.partition_point(|(_, span)| span.start < offset));
    let expected = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    let stop = Stop { source, earlier, expected };
    runaway_string(source, earlier).unwrap_or_else(|| match rest.first() {
        Some(found) => stop.at_token(*found),
        None => stop.at_end_of_file(),
    })
}

/// Where the parser stopped.
struct Stop<'s> {
    source: SourceText<'s>,
    earlier: &'s [Spanned],
    /// The grammar's names for the tokens that could have come next.
    expected: Vec<&'s str>,
}

impl Stop<'_> {
    fn at_end_of_file(&self) -> Diagnostic {
        let end = self.end_of_previous();
        match self.open_bracket() {
            Some((_, span)) => {
                let message = format!("this `{}` is never closed", self.source.slice(span));
                Diagnostic::error(message, span).label_at(end, "the file ends here")
            }
            None => {
                Diagnostic::error(format!("expected {}, but the file ends", self.wanted()), end)
            }
        }
    }

    fn at_token(&self, (token, span): Spanned) -> Diagnostic {
        let end = self.end_of_previous();
        let text = self.source.slice(span);
        let found = if token == Token::String { "a string".into() } else { format!("`{text}`") };
        let starts_line =
            self.source.slice(Span { start: end.end, end: span.start }).contains('\n');
        if self.expects(";") && !self.expects("if") && !self.expects("include") {
            let ends_statement = !self.expects("]") && !self.expects("{");
            if ends_statement && (starts_line || token == Token::CloseBrace) {
                return Diagnostic::error(format!("expected `;` before {found}"), end)
                    .label("add `;` here");
            }
        }
        let is_closer =
            matches!(token, Token::CloseParen | Token::CloseBracket | Token::CloseBrace);
        let open_bracket = self.open_bracket();
        if is_closer && open_bracket.is_none() {
            return Diagnostic::error(format!("this {found} closes nothing"), span);
        }
        let mut error =
            Diagnostic::error(format!("expected {}, found {found}", self.wanted()), span);
        if let Some((opener, opener_span)) = open_bracket
            && opener != Token::OpenBrace
            && [")", "]", "|"].iter().any(|closer| self.expects(closer))
            && (is_closer || starts_line || matches!(token, Token::Semicolon | Token::OpenBrace))
        {
            error = error.label_at(opener_span, "this is still open");
        }
        match self.advice(token, text) {
            Some(advice) => error.help(advice),
            None => error,
        }
    }

    fn advice(&self, found: Token, text: &str) -> Option<String> {
        let back = |count: usize| self.earlier.iter().rev().nth(count).map(|(token, _)| *token);
        let is_word = text.starts_with(|first: char| first.is_ascii_alphabetic());
        let is_top_level = self.open_bracket().is_none();
        let advice = match found {
            Token::Else if self.expects("if") => "an `else` comes right after the body of an `if`",
            Token::Ref => "`ref` marks the parameter, and the call is written without it",
            Token::OpenBrace if self.expects("integer") => {
                "a list is written `[1, 2]`, and a set or map starts empty"
            }
            Token::OpenBracket if self.expects("=") && !self.expects("*") => {
                "declare a list as `list<int> a = repeat(0, n);`"
            }
            Token::OpenParen if !is_top_level && self.expects("=") && !self.expects("*") => {
                "functions do not nest, so a `}` may be missing before this one"
            }
            _ if back(1) == Some(Token::Dot) && self.expects("(") => {
                "`x.f()` calls `f(x)`, and needs its parentheses"
            }
            _ if self.expects("include") || is_top_level && self.expects("type <") && !is_word => {
                "only functions, variables and includes stand outside a function"
            }
            _ if is_word && found != Token::Name && self.expects("name") => {
                return Some(format!("`{text}` is a reserved word, so it cannot be a name"));
            }
            Token::CloseBar => "write `||` for \"or\"",
            _ => return None,
        };
        Some(advice.to_owned())
    }

    /// What could have come next, in a few words.
    fn wanted(&self) -> String {
        let summaries = [
            ("include", "a function or a variable"),
            ("if", "a statement"),
            ("integer", "an expression"),
            ("type word", "a type"),
        ];
        if let Some((_, summary)) = summaries.iter().find(|(terminal, _)| self.expects(terminal)) {
            return (*summary).to_owned();
        }
        // Any operator may follow an operand, so listing them says nothing.
        let after_operand = self.expects("*");
        let closers = [";", ",", ")", "]", "|", ":"].as_slice();
        let others = if after_operand { &[] } else { ["=", "(", "{", "type >", "in"].as_slice() };
        let signs = closers.iter().chain(others).filter(|sign| self.expects(sign));
        let mut choices: Vec<String> =
            signs.map(|sign| format!("`{}`", sign.trim_start_matches("type "))).collect();
        if self.expects("name") && !after_operand {
            choices.insert(0, "a name".to_owned());
        }
        match choices.pop() {
            Some(last) if choices.is_empty() => last,
            Some(last) => format!("{} or {last}", choices.join(", ")),
            None => "something else".to_owned(),
        }
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.contains(&terminal)
    }

    fn end_of_previous(&self) -> Span {
        let end = self.earlier.last().map_or(self.source.start, |(_, span)| span.end);
        Span { start: end, end }
    }

    /// The innermost bracket that is not closed yet.
    fn open_bracket(&self) -> Option<Spanned> {
        let mut open = Vec::new();
        for &(token, span) in self.earlier {
            match token {
                Token::OpenParen | Token::OpenBracket | Token::OpenBrace | Token::Bar => {
                    open.push((token, span));
                }
                Token::CloseParen | Token::CloseBracket | Token::CloseBrace | Token::CloseBar => {
                    open.pop();
                }
                _ => {}
            }
        }
        open.pop()
    }
}

/// A string may span lines, but one that does so just before an error most likely lacks its
/// closing quote and has swallowed code.
fn runaway_string(source: SourceText, earlier: &[Spanned]) -> Option<Diagnostic> {
    let spans_lines =
        |(token, span): &&Spanned| *token == Token::String && source.slice(*span).contains('\n');
    let has_odd_quotes = source.text.matches('"').count() % 2 == 1;
    let statement_start = earlier.iter().rposition(|(token, _)| *token == Token::Semicolon);
    let first_suspect = if has_odd_quotes { 0 } else { statement_start.unwrap_or(0) };
    let (_, span) = earlier[first_suspect..].iter().find(spans_lines)?;
    Some(unclosed_string('"', Span { start: span.start, end: span.start + 1 }))
}

fn unclosed_string(quote: char, span: Span) -> Diagnostic {
    Diagnostic::error("this string is never closed", span)
        .help(format!("end it with a plain `{quote}`"))
}

fn shown(character: char) -> String {
    match character {
        '\\' => character.to_string(),
        _ => character.escape_debug().to_string(),
    }
}
