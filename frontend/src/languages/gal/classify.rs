//! Gives tokens the meanings that depend on their neighbours, so that the grammar is LR(1) and
//! no word of the extensions is reserved.
//!
//! ```text
//! x in c       int in;           set<int> s;    set < limit
//! d min= x     float min= x;     i--            a--1
//! a | b        |"a", 1, "b"|     a >> b         list<list<int>> l;
//! (a, b)       (a, b) => a       s = {};        if (c) {}
//! ```

use super::declarations::{CONTAINERS, simple_type};
use super::token::{Spanned, Token};
use crate::Diagnostic;
use crate::limits::MAX_NESTING;
use crate::parsing::too_deep;
use crate::source::SourceText;
use foldhash::HashMap;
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
        bars: Vec::new(),
        conditionals: Vec::new(),
        after_conditional_colon: false,
        after_parens: after_parens(source, tokens),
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
    /// For each edge or node that has begun and not ended, how many brackets were open at its start.
    bars: Vec<usize>,
    /// Likewise for each `?` that waits for its `:`.
    conditionals: Vec<usize>,
    /// Whether the latest `:` was that of a `?`.
    after_conditional_colon: bool,
    /// By the start of each `(`, the token after its `)`, where that matters.
    after_parens: HashMap<u32, Token>,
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
            Token::Greater if self.touches_next(span, Token::Greater) => {
                self.join_next(Token::Shift, span)
            }
            Token::Greater
                if self.touches_next(span, Token::OrEqual) && self.next_text() == Some(">=") =>
            {
                self.join_next(Token::Update, span)
            }
            Token::Question => {
                self.conditionals.push(self.brackets.len());
                self.emit(token, span);
            }
            Token::Colon => {
                self.after_conditional_colon =
                    self.conditionals.pop_if(|depth| *depth == self.brackets.len()).is_some();
                self.emit(token, span);
            }
            // The manual ends every block with `;`, also the one before an `else`.
            Token::Semicolon
                if self.previous() == Some(Token::CloseBrace)
                    && !self.after_operand
                    && self.next() == Some(Token::Else) => {}
            Token::Semicolon | Token::Assign => {
                self.open_angles = 0;
                self.decide_header();
                self.emit(token, span);
            }
            Token::Bar => self.bar(span),
            Token::Or if self.is_in_bars() && self.touches_next(span, Token::Bar) => {
                self.advance();
                self.bar(Span { start: span.start, end: span.start + 1 });
                self.emit(Token::Or, Span { start: span.start + 1, end: span.end + 1 });
            }
            Token::Step => self.step(span),
            // The least int has no positive counterpart, so its sign is part of the literal.
            Token::Minus if !self.after_operand && self.next_text() == Some(LEAST_INT_DIGITS) => {
                self.join_next(Token::LeastInt, span)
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
            "struct" if matches!(self.rest, [(Token::Name, _), (Token::OpenBrace, _), ..]) => {
                self.emit(Token::Struct, span)
            }
            "const" if self.type_follows() => self.emit(Token::Const, span),
            "do" if self.starts_do_loop() => self.emit(Token::Do, span),
            "auto" if self.pattern_follows() => self.emit(Token::AutoPattern, span),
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
                self.join_next(Token::Update, span)
            }
            _ => self.emit(Token::Name, span),
        }
    }

    fn open(&mut self, token: Token, span: Span) {
        let (token, bracket) = match (token, self.previous()) {
            (Token::OpenBrace, _) if self.after_operand || self.is_at_statement() => {
                (token, Bracket::Block)
            }
            (Token::OpenBrace, _) => (Token::OpenLiteral, Bracket::Operand),
            _ if self.after_parens.get(&span.start) == Some(&Token::Arrow) => {
                (Token::OpenLambda, Bracket::Declarations)
            }
            (_, Some(Token::For)) => (token, Bracket::UndecidedFor(self.output.len() - 1)),
            (_, Some(Token::If | Token::While)) => (token, Bracket::Header),
            (_, Some(Token::List)) => (token, Bracket::Declarations),
            _ if self.follows_function_name() => (token, Bracket::Declarations),
            _ => (token, Bracket::Operand),
        };
        self.brackets.push(bracket);
        self.emit(token, span);
    }

    /// Whether a statement or a function's body could start here.
    fn is_at_statement(&self) -> bool {
        use Token::{CloseBrace, CloseParen, Do, Else, OpenBrace, Semicolon};
        let follows_boundary =
            |it| matches!(it, CloseParen | Semicolon | OpenBrace | CloseBrace | Else | Do);
        matches!(self.brackets.last(), None | Some(Bracket::Block))
            && !self.after_operand
            && self.previous().is_none_or(follows_boundary)
    }

    /// Whether what follows the word `do` can only be a statement, and no use of that name.
    fn starts_do_loop(&self) -> bool {
        use Token::{Break, Continue, For, If, Name, OpenBrace, Return, Step, While};
        self.is_at_statement()
            && match self.rest {
                [(OpenBrace | If | For | While | Break | Continue | Return, _), ..] => true,
                [(Step, _), (Name, _), ..] => true,
                _ => self.type_follows(),
            }
    }

    /// Whether the word `auto` is followed by a pattern, and not by the arguments of a call.
    fn pattern_follows(&self) -> bool {
        let Some((Token::OpenParen, paren)) = self.rest.first() else { return false };
        match self.after_parens.get(&paren.start) {
            Some(Token::In) => matches!(self.brackets.last(), Some(Bracket::UndecidedFor(_))),
            after => after == Some(&Token::Assign),
        }
    }

    /// Ends the doubt about the enclosing `for`, if there is any, and gives its index.
    fn decide_header(&mut self) -> Option<usize> {
        let bracket = self.brackets.last_mut()?;
        let Bracket::UndecidedFor(keyword) = *bracket else { return None };
        *bracket = Bracket::Header;
        Some(keyword)
    }

    fn bar(&mut self, span: Span) {
        let ends_empty_node =
            self.previous() == Some(Token::Colon) && !self.after_conditional_colon;
        if self.is_in_bars() && (self.after_operand || ends_empty_node) {
            self.bars.pop();
            self.emit(Token::CloseBar, span);
            self.after_operand = true;
        } else if !self.after_operand {
            self.bars.push(self.brackets.len());
            self.emit(Token::Bar, span);
        } else if self.touches_next(span, Token::Assign) {
            self.join_next(Token::Update, span);
        } else {
            self.emit(Token::BitOr, span);
        }
    }

    /// Whether this is directly inside an edge or a node, where a `|` can end it.
    fn is_in_bars(&self) -> bool {
        self.bars.last() == Some(&self.brackets.len())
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
                        && (self.rest_reads_as_type_arguments() || self.tuple_follows()))
            }
            _ => false,
        }
    }

    /// `heap<(float, vertex)> h` is wrong either way, and gets the better error as a type.
    fn tuple_follows(&self) -> bool {
        matches!(self.rest, [(Token::OpenParen, _), (Token::Name, _), (Token::Comma, _), ..])
    }

    fn previous_can_start_declaration(&self) -> bool {
        use Token::{
            CloseBrace, CloseParen, Comma, Const, Def, Else, OpenBrace, OpenLambda, OpenParen, Ref,
            Semicolon,
        };
        let before = self.output.iter().rev().nth(1).map(|(token, _)| *token);
        match (self.brackets.last(), before) {
            (_, None | Some(Def | Ref | Const)) => true,
            (None, Some(Token::String)) => true,
            (None | Some(Bracket::Block), Some(before)) => {
                matches!(before, Semicolon | OpenBrace | CloseBrace | CloseParen | Else)
            }
            (Some(Bracket::Declarations | Bracket::UndecidedFor(_)), Some(before)) => {
                matches!(before, OpenParen | OpenLambda | Comma)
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
        // `set<vertex>& s` is wrong either way, and gets the better error as a type.
        depth > 0
            || matches!(
                tokens.next(),
                Some(Token::Name | Token::Comma | Token::CloseParen | Token::BitAnd)
            )
    }

    /// Whether the last two tokens are the end of a type and a function's name.
    fn follows_function_name(&self) -> bool {
        use Token::{CloseAngle, List, Name, TypeWord};
        matches!(*self.output, [.., (Name | TypeWord | List | CloseAngle, _), (Name, _)])
    }

    fn starts_parameter(&self) -> bool {
        self.type_follows()
            && matches!(self.previous(), Some(Token::OpenParen | Token::Comma | Token::Const))
    }

    /// Whether the next token is a word that is no operator.
    fn type_follows(&self) -> bool {
        matches!(self.next(), Some(Token::Name | Token::TypeWord | Token::List))
            && !matches!(self.next_text(), Some("in" | "min" | "max"))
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

    /// Emits one token for the one just read and the next.
    fn join_next(&mut self, token: Token, span: Span) {
        let end = self.advance().map_or(span.end, |(_, next)| next.end);
        self.emit(token, Span { start: span.start, end });
    }

    fn emit(&mut self, token: Token, span: Span) {
        self.output.push((token, span));
        self.after_operand = is_atom(token);
    }
}

/// See [`Classifier::after_parens`].
fn after_parens(source: SourceText, tokens: &[Spanned]) -> HashMap<u32, Token> {
    let (mut open, mut after) = (Vec::new(), HashMap::default());
    for (&(token, span), &(next, next_span)) in tokens.iter().zip(tokens.iter().skip(1)) {
        match token {
            Token::OpenParen => open.push(span.start),
            Token::CloseParen => {
                let next = if source.slice(next_span) == "in" { Token::In } else { next };
                let matters = matches!(next, Token::Arrow | Token::Assign | Token::In);
                after.extend(open.pop().filter(|_| matters).map(|start| (start, next)));
            }
            _ => {}
        }
    }
    after
}

fn is_atom(token: Token) -> bool {
    matches!(token, Token::Name | Token::Int | Token::LeastInt | Token::Float | Token::String)
}

fn starts_operand(token: Token) -> bool {
    is_atom(token)
        || matches!(
            token,
            Token::OpenParen
                | Token::OpenBracket
                | Token::Bar
                | Token::Minus
                | Token::Not
                | Token::OpenBrace
                | Token::BitNot
        )
}
