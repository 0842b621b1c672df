//! Gives tokens the meanings that depend on their neighbours, so that the grammar is LR(1) and
//! no word of the extensions is reserved.
//!
//! ```text
//! x in c       int in;           set<int> s;    set < limit
//! d min= x     float min= x;     i--            a--1
//! ```

use super::token::{Spanned, Token};
use super::translate::{CONTAINERS, simple_type};
use crate::Diagnostic;
use crate::limits::MAX_NESTING;
use crate::parsing::too_deep;
use crate::source::SourceText;
use galrun_ir::{Span, Ty};

/// The tokens that the grammar reads. Fails if brackets nest too deep. `library_types` may take
/// arguments, as the containers do.
pub fn classify(
    source: SourceText,
    tokens: &[Spanned],
    library_types: &[(&str, Ty)],
) -> Result<Vec<Spanned>, Diagnostic> {
    let mut classifier = Classifier {
        source,
        library_types,
        rest: tokens,
        output: Vec::with_capacity(tokens.len()),
        brackets: Vec::new(),
        open_angles: 0,
        open_bars: 0,
        after_operand: false,
    };
    while let Some((token, span)) = classifier.advance() {
        classifier.classify(token, span);
        if classifier.brackets.len().max(classifier.open_angles) > MAX_NESTING {
            return Err(too_deep(span));
        }
    }
    Ok(classifier.output)
}

const LEAST_INT_DIGITS: &str = "9223372036854775808";

struct Classifier<'t> {
    source: SourceText<'t>,
    library_types: &'t [(&'t str, Ty<'t>)],
    rest: &'t [Spanned],
    output: Vec<Spanned>,
    brackets: Vec<Bracket>,
    open_angles: usize,
    /// Edges and nodes that have begun and not ended.
    open_bars: usize,
    /// Whether the last token ends an operand, so that an operator may follow.
    after_operand: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    /// A header that may yet turn out to have `in`. Holds the index of its `for`.
    UndecidedFor(usize),
    /// A statement follows it.
    Header,
    /// Parameters, or the parts of `list (name, type, length)`.
    Declarations,
    Block,
    Operand,
}

impl<'t> Classifier<'t> {
    fn classify(&mut self, token: Token, span: Span) {
        match token {
            Token::Name => self.word(span),
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace => self.open(token, span),
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => {
                self.emit(token, span);
                self.after_operand = self.brackets.pop() == Some(Bracket::Operand);
            }
            Token::Less if self.open_angles > 0 || self.opens_type_arguments() => {
                self.open_angles += 1;
                self.emit(Token::OpenAngle, span);
            }
            Token::Greater if self.open_angles > 0 => {
                self.open_angles -= 1;
                self.emit(Token::CloseAngle, span);
            }
            // The manual ends every block with `;`, also the one before an `else`.
            Token::Semicolon
                if self.previous() == Some(Token::CloseBrace)
                    && self.next() == Some(Token::Else) => {}
            Token::Semicolon | Token::Assign => {
                self.open_angles = 0;
                self.decide_header();
                self.emit(token, span);
            }
            Token::Bar => self.bar(span),
            Token::Or if self.open_bars > 0 && self.touches_next(span, Token::Bar) => {
                self.advance();
                self.bar(Span { start: span.start, end: span.start + 1 });
                self.emit(Token::Or, Span { start: span.start + 1, end: span.end + 1 });
            }
            Token::Step => self.step(span),
            // The least int has no positive counterpart, so its sign is part of the literal.
            Token::Minus if !self.after_operand && self.next_text() == Some(LEAST_INT_DIGITS) => {
                let end = self.advance().map_or(span.end, |(_, digits)| digits.end);
                self.emit(Token::LeastInt, Span { start: span.start, end });
            }
            _ => self.emit(token, span),
        }
    }

    fn word(&mut self, span: Span) {
        let is_outside_functions = self.brackets.is_empty();
        match self.source.slice(span) {
            "include" if is_outside_functions && self.next() == Some(Token::String) => {
                self.emit(Token::Include, span);
            }
            "parallel" if self.next() == Some(Token::For) => self.emit(Token::Parallel, span),
            "ref" if self.starts_parameter() => self.emit(Token::Ref, span),
            "in" if self.after_operand
                && self.next().is_some_and(starts_operand)
                && !(is_outside_functions && self.follows_type_name()) =>
            {
                if let Some(keyword) = self.decide_header() {
                    self.output[keyword].0 = Token::ForEach;
                }
                self.emit(Token::In, span);
            }
            "min" | "max"
                if self.after_operand
                    && self.touches_next(span, Token::Assign)
                    && !self.follows_type_name() =>
            {
                self.advance();
                self.emit(Token::Update, Span { start: span.start, end: span.end + 1 });
            }
            _ => self.emit(Token::Name, span),
        }
    }

    fn open(&mut self, token: Token, span: Span) {
        self.brackets.push(match self.previous() {
            _ if token == Token::OpenBrace => Bracket::Block,
            Some(Token::For) => Bracket::UndecidedFor(self.output.len() - 1),
            Some(Token::If | Token::While) => Bracket::Header,
            Some(Token::List) => Bracket::Declarations,
            _ if self.follows_function_name() => Bracket::Declarations,
            _ => Bracket::Operand,
        });
        self.emit(token, span);
    }

    /// Ends the doubt about the enclosing `for`, if there is any, and gives its index.
    fn decide_header(&mut self) -> Option<usize> {
        let bracket = self.brackets.last_mut()?;
        let Bracket::UndecidedFor(keyword) = *bracket else { return None };
        *bracket = Bracket::Header;
        Some(keyword)
    }

    fn bar(&mut self, span: Span) {
        let closes = self.after_operand || self.previous() == Some(Token::Colon);
        self.open_bars = if closes { self.open_bars.saturating_sub(1) } else { self.open_bars + 1 };
        self.emit(if closes { Token::CloseBar } else { Token::Bar }, span);
        self.after_operand = closes;
    }

    /// `--` is two signs wherever it cannot be a decrement, as in `a--1` and `--5`.
    fn step(&mut self, span: Span) {
        let is_postfix = self.after_operand;
        let is_step = if is_postfix {
            self.next_text() == Some("in")
                || !matches!(
                    self.next(),
                    Some(Token::Name | Token::Int | Token::Float | Token::OpenParen)
                )
        } else {
            let continues_signs =
                matches!(self.output.last(), Some((Token::Minus, last)) if last.end == span.start);
            matches!(self.next(), Some(Token::Name | Token::OpenParen)) && !continues_signs
        };
        if is_step || self.source.slice(span) == "++" {
            self.emit(Token::Step, span);
            self.after_operand = is_postfix;
        } else {
            self.emit(Token::Minus, Span { start: span.start, end: span.start + 1 });
            self.emit(Token::Minus, Span { start: span.start + 1, end: span.end });
        }
    }

    /// Whether the `<` just read belongs to a type.
    fn opens_type_arguments(&self) -> bool {
        match self.output.last() {
            Some((Token::List | Token::TypeWord, _)) => true,
            Some((Token::Name, head)) => {
                matches!(self.next(), Some(Token::TypeWord | Token::List))
                    || self.library_types.iter().any(|(name, _)| *name == self.source.slice(*head))
                    || (CONTAINERS.contains(&self.source.slice(*head))
                        && self.previous_can_start_declaration()
                        && self.rest_reads_as_type_arguments())
            }
            _ => false,
        }
    }

    fn previous_can_start_declaration(&self) -> bool {
        use Token::{
            CloseBrace, CloseParen, Comma, Def, Else, OpenBrace, OpenParen, Ref, Semicolon,
        };
        let before = self.output.iter().rev().nth(1).map(|(token, _)| *token);
        match (self.brackets.last(), before) {
            (_, None | Some(Def | Ref)) => true,
            (None, Some(Token::String)) => true,
            (None | Some(Bracket::Block), Some(before)) => {
                matches!(before, Semicolon | OpenBrace | CloseBrace | CloseParen | Else)
            }
            (Some(Bracket::Declarations | Bracket::UndecidedFor(_)), Some(before)) => {
                matches!(before, OpenParen | Comma)
            }
            (Some(Bracket::Header | Bracket::Operand), _) => false,
        }
    }

    /// Whether only parts of a type come before the matching `>`, and no operand but a name after.
    fn rest_reads_as_type_arguments(&self) -> bool {
        let mut tokens = self.rest.iter().map(|(token, _)| *token);
        let mut depth = 1;
        // A type that nests too deep is cut short here, and is rejected when it is read.
        while (1..=MAX_NESTING).contains(&depth) {
            match tokens.next() {
                Some(Token::Less) => depth += 1,
                Some(Token::Greater) => depth -= 1,
                Some(Token::Name | Token::TypeWord | Token::List | Token::Comma) => {}
                _ => return false,
            }
        }
        depth > 0 || matches!(tokens.next(), Some(Token::Name | Token::Comma))
    }

    /// Whether the last two tokens are the end of a type and a function's name.
    fn follows_function_name(&self) -> bool {
        use Token::{CloseAngle, List, Name, TypeWord};
        matches!(*self.output, [.., (Name | TypeWord | List | CloseAngle, _), (Name, _)])
    }

    fn starts_parameter(&self) -> bool {
        matches!(self.next(), Some(Token::Name | Token::TypeWord | Token::List))
            && !matches!(self.next_text(), Some("in" | "min" | "max"))
            && matches!(self.previous(), Some(Token::OpenParen | Token::Comma))
    }

    fn follows_type_name(&self) -> bool {
        self.output.last().is_some_and(|(_, span)| simple_type(self.source.slice(*span)).is_some())
    }

    fn touches_next(&self, span: Span, wanted: Token) -> bool {
        self.rest.first().is_some_and(|(token, next)| *token == wanted && next.start == span.end)
    }

    fn previous(&self) -> Option<Token> {
        self.output.last().map(|(token, _)| *token)
    }

    fn next(&self) -> Option<Token> {
        self.rest.first().map(|(token, _)| *token)
    }

    fn next_text(&self) -> Option<&'t str> {
        self.rest.first().map(|(_, span)| self.source.slice(*span))
    }

    fn advance(&mut self) -> Option<Spanned> {
        self.rest.split_off_first().copied()
    }

    fn emit(&mut self, token: Token, span: Span) {
        self.output.push((token, span));
        self.after_operand = is_atom(token);
    }
}

fn is_atom(token: Token) -> bool {
    matches!(token, Token::Name | Token::Int | Token::LeastInt | Token::Float | Token::String)
}

fn starts_operand(token: Token) -> bool {
    is_atom(token)
        || matches!(
            token,
            Token::OpenParen | Token::OpenBracket | Token::Bar | Token::Minus | Token::Not
        )
}
