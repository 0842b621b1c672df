//! Explains why the lexer or the parser stopped, in terms of the likely mistake.

use crate::Diagnostic;
use crate::limits::MAX_NESTING;
use crate::source::SourceText;
use galrun_ir::Span;
use lalrpop_util::ParseError;

/// A language's tokens, as far as errors need to know them.
///
/// The grammar's terminals for signs are named by their text, names are `"name"`, and `"*"` is
/// expected exactly after an operand.
pub trait Lexeme: Copy {
    /// A terminal, and what to call all that could come next when it is among them, most general
    /// first: the starts of a top-level item, a statement, an expression and a type.
    const SUMMARIES: &'static [(&'static str, &'static str)];

    fn nesting(self) -> Nesting;

    /// A way out, for the mistakes that are common in this language.
    fn advice(stop: &Stop<Self>, found: Self, text: &str) -> Option<String>;

    /// The whole error, where the tokens around the stop show its cause.
    fn diagnose(_stop: &Stop<Self>, _found: (Self, Span)) -> Option<Diagnostic> {
        None
    }
}

/// What a token does to the brackets that are open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nesting {
    Opens,
    Closes,
    Neither,
}

/// Fails if brackets nest deeper than the limit.
pub fn check_nesting<T: Lexeme>(tokens: &[(T, Span)]) -> Result<(), Diagnostic> {
    let mut depth = 0usize;
    for &(token, span) in tokens {
        match token.nesting() {
            Nesting::Opens if depth == MAX_NESTING => return Err(too_deep(span)),
            Nesting::Opens => depth += 1,
            Nesting::Closes => depth = depth.saturating_sub(1),
            Nesting::Neither => {}
        }
    }
    Ok(())
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(format!("brackets and blocks nest more than {MAX_NESTING} deep here"), span)
        .help("move some of the inner part to a variable or a function")
}

/// Explains why no token starts at `offset`.
pub fn bad_character(source: SourceText, offset: usize) -> Diagnostic {
    let rest = &source.text[offset..];
    let character = rest.chars().next().unwrap_or_default();
    let span = source.span(offset..offset + character.len_utf8());
    let unexpected = || {
        Diagnostic::error(format!("the character `{}` has no meaning here", shown(character)), span)
    };
    match character {
        '"' | '\'' => unclosed_string(character, span),
        '/' | '\\' if rest[1..].starts_with('*') => {
            Diagnostic::error("this comment is never closed", source.span(offset..offset + 2))
                .help("end it with `*/`")
        }
        '“' | '”' | '„' | '‘' | '’' => {
            Diagnostic::error(format!("`{character}` is a curly quote, not a plain one"), span)
                .help("write `\"` at both ends of the string")
                .note("word processors and PDF files turn plain quotes into curly ones")
        }
        '−' | '–' | '—' => unexpected().help("write a plain `-`"),
        _ if character.is_alphabetic() => {
            unexpected().note("a name is made of ASCII letters, digits and `_`")
        }
        _ => unexpected(),
    }
}

/// Explains why the parser rejected `tokens`.
pub fn explain<T: Lexeme>(
    source: SourceText,
    tokens: &[(T, Span)],
    error: ParseError<u32, T, &str>,
) -> Diagnostic {
    let (offset, expected) = match error {
        ParseError::UnrecognizedToken { token, expected } => (token.0, expected),
        ParseError::ExtraToken { token } => (token.0, Vec::new()),
        ParseError::InvalidToken { location } => (location, Vec::new()),
        ParseError::UnrecognizedEof { expected, .. } => (u32::MAX, expected),
        ParseError::User { .. } => (u32::MAX, Vec::new()),
    };
    let (earlier, rest) = tokens.split_at(tokens.partition_point(|(_, span)| span.start < offset));
    if let Some(error) = runaway_string(source, earlier) {
        return error;
    }
    let expected = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    let stop = Stop { source, earlier, rest, expected };
    match rest.first() {
        Some(&found) => T::diagnose(&stop, found).unwrap_or_else(|| stop.at_token(found)),
        None => stop.at_end_of_file(),
    }
}

/// Where the parser stopped.
pub struct Stop<'s, T> {
    pub source: SourceText<'s>,
    pub earlier: &'s [(T, Span)],
    /// Starts with the token that does not fit.
    pub rest: &'s [(T, Span)],
    /// The grammar's names for the tokens that could have come next.
    expected: Vec<&'s str>,
}

impl<T: Lexeme> Stop<'_, T> {
    fn at_end_of_file(&self) -> Diagnostic {
        let end = self.end_of_previous();
        match self.open_bracket() {
            Some(span) => {
                let message = format!("this `{}` is never closed", self.source.slice(span));
                Diagnostic::error(message, span).label_at(end, "the file ends here")
            }
            None => {
                Diagnostic::error(format!("expected {}, but the file ends", self.wanted()), end)
            }
        }
    }

    fn at_token(&self, (token, span): (T, Span)) -> Diagnostic {
        let end = self.end_of_previous();
        let text = self.source.slice(span);
        let found = describe(text);
        let starts_line =
            self.source.slice(Span { start: end.end, end: span.start }).contains('\n');
        if self.expects(";") && !T::SUMMARIES.iter().take(2).any(|(start, _)| self.expects(start)) {
            let ends_statement = !self.expects("]") && !self.expects("{");
            if ends_statement && (starts_line || text == "}") {
                return Diagnostic::error(format!("expected `;` before {found}"), end)
                    .label("add `;` here");
            }
        }
        let is_closer = matches!(text, ")" | "]" | "}");
        let open_bracket = self.open_bracket();
        if is_closer && open_bracket.is_none() {
            return Diagnostic::error(format!("this {found} closes nothing"), span);
        }
        let mut error = self.unexpected(span);
        if let Some(opener_span) = open_bracket
            && self.source.slice(opener_span) != "{"
            && [")", "]", "|"].iter().any(|closer| self.expects(closer))
            && (is_closer || starts_line || matches!(text, ";" | "{"))
        {
            error = error.label_at(opener_span, "this is still open");
        }
        match T::advice(self, token, text) {
            Some(advice) => error.help(advice),
            None => error,
        }
    }

    /// Says what was expected in the place of the token at `span`.
    pub fn unexpected(&self, span: Span) -> Diagnostic {
        let found = describe(self.source.slice(span));
        Diagnostic::error(format!("expected {}, found {found}", self.wanted()), span)
    }

    /// What could have come next, in a few words.
    fn wanted(&self) -> String {
        if let Some((_, summary)) = T::SUMMARIES.iter().find(|(terminal, _)| self.expects(terminal))
        {
            return (*summary).to_owned();
        }
        // Any operator may follow an operand, so listing them says nothing.
        let after_operand = self.expects("*");
        let closers = [";", ",", ")", "]", "}", "|", ":"].as_slice();
        let others = if after_operand {
            &["{"][..]
        } else {
            ["=", "(", "{", "type >", "in", "?"].as_slice()
        };
        // Where a statement can end, a `:` is one more operator.
        let is_worth_naming =
            |sign: &str| self.expects(sign) && !(sign == ":" && self.expects(";"));
        let signs = closers.iter().chain(others).filter(|sign| is_worth_naming(sign));
        let mut choices: Vec<String> =
            signs.map(|sign| format!("`{}`", sign.trim_start_matches("type "))).collect();
        if self.expects("name") && !after_operand {
            choices.insert(0, "a name".to_owned());
        }
        if self.expects("end of line") {
            choices.push("the end of the line".to_owned());
        }
        if choices.is_empty() && self.expected.len() <= 2 {
            choices.extend(self.expected.iter().map(|terminal| format!("`{terminal}`")));
        }
        if choices.is_empty() {
            "something else".to_owned()
        } else {
            galrun_text::join_with_or(choices)
        }
    }

    pub fn expects(&self, terminal: &str) -> bool {
        self.expected.contains(&terminal)
    }

    /// The token before the one that does not fit.
    pub fn previous_text(&self) -> &str {
        self.earlier.last().map_or("", |(_, span)| self.source.slice(*span))
    }

    /// Whether the innermost open bracket comes right after that word.
    pub fn bracket_follows(&self, word: &str) -> bool {
        let Some(bracket) = self.open_bracket() else { return false };
        let before = self.earlier.iter().take_while(|(_, span)| span.start < bracket.start).last();
        before.is_some_and(|(_, span)| self.source.slice(*span) == word)
    }

    fn end_of_previous(&self) -> Span {
        let end = self.earlier.last().map_or(self.source.start, |(_, span)| span.end);
        Span { start: end, end }
    }

    /// The innermost bracket that is not closed yet.
    pub fn open_bracket(&self) -> Option<Span> {
        let mut open = Vec::new();
        for &(token, span) in self.earlier {
            match token.nesting() {
                Nesting::Opens => open.push(span),
                Nesting::Closes => _ = open.pop(),
                Nesting::Neither => {}
            }
        }
        open.pop()
    }
}

/// Where a string may span lines, one that does so just before an error most likely lacks its
/// closing quote and has swallowed code.
pub fn runaway_string<T>(source: SourceText, earlier: &[(T, Span)]) -> Option<Diagnostic> {
    let spans_lines = |(_, span): &&(T, Span)| {
        let text = source.slice(*span);
        text.starts_with('"') && text.contains('\n')
    };
    let has_odd_quotes = source.text.matches('"').count() % 2 == 1;
    let statement_start = earlier.iter().rposition(|(_, span)| source.slice(*span) == ";");
    let first_suspect = if has_odd_quotes { 0 } else { statement_start.unwrap_or(0) };
    let (_, span) = earlier[first_suspect..].iter().find(spans_lines)?;
    Some(unclosed_string('"', Span { start: span.start, end: span.start + 1 }))
}

/// For a language in which `break` and `continue` are ordinary names.
pub fn explain_missing_jump(name: &str) -> Option<String> {
    matches!(name, "break" | "continue").then(|| {
        format!("this language has no `{name}`: use the loop's condition, an `if` or `return`")
    })
}

pub fn unclosed_string(quote: char, span: Span) -> Diagnostic {
    Diagnostic::error("this string is never closed", span)
        .help(format!("end it with a plain `{quote}`"))
}

fn describe(token: &str) -> String {
    match token.trim() {
        "" => "the end of the line".into(),
        _ if token.starts_with(['"', '\'']) => "a string".into(),
        _ => format!("`{token}`"),
    }
}

fn shown(character: char) -> String {
    match character {
        '\\' => character.to_string(),
        _ => character.escape_debug().to_string(),
    }
}
