//! Arranges tokens into lines and blocks, and settles those that depend on where they stand.
//!
//! ```text
//! total(G)                       # followed by a block, so `total` is being defined
//!     sum = 0                    # the whole statement, so `=` assigns
//!     foreach (edge in G.E)      # `edge` is a name, here and in the block
//! ```

use super::indentation::{Blocks, Change};
use super::token::{Spanned, Token};
use crate::Diagnostic;
use crate::parsing::{Lexeme, Nesting};
use crate::source::SourceText;
use galrun_ir::Span;

/// One statement or header. It goes on over line ends while a bracket is open.
struct Line {
    margin: Span,
    tokens: Vec<Spanned>,
    is_complete: bool,
}

/// The tokens as the grammar takes them.
pub fn arrange(source: SourceText, tokens: &[Spanned]) -> Result<Vec<Spanned>, Diagnostic> {
    let lines = split_lines(source, tokens);
    let margins: Vec<_> = lines.iter().map(|line| source.slice(line.margin)).collect();
    let shared = margins.first().filter(|first| margins.iter().all(|all| all.starts_with(**first)));
    let shared_length = shared.map_or(0, |margin| margin.len());
    let mut blocks = Blocks::new(margins.iter().copied());
    let mut arranged: Vec<Spanned> = Vec::with_capacity(tokens.len());
    // The keywords that name the variables of open loops, each with the depth of its header.
    let mut loop_variables: Vec<(&str, usize)> = Vec::new();
    let mut previous_start = 0;
    for (mut line, margin) in lines.into_iter().zip(margins) {
        let change = blocks.enter_line(&margin[shared_length..], line.margin)?;
        if change == Change::Opens && blocks.depth() == 1 {
            mark_definition(&mut arranged[previous_start..]);
        }
        match change {
            Change::Opens => push_layout(source, &mut arranged, Token::Indent, 1),
            Change::Closes(count) => push_layout(source, &mut arranged, Token::Dedent, count),
        }
        loop_variables.retain(|(_, depth)| *depth < blocks.depth());
        loop_variables
            .extend(keyword_variable(source, &line.tokens).map(|word| (word, blocks.depth())));
        mark_names(source, &mut line.tokens, &loop_variables);
        mark_assignment(&mut line.tokens);
        previous_start = arranged.len();
        arranged.append(&mut line.tokens);
        if !line.is_complete {
            return Ok(arranged);
        }
        push_layout(source, &mut arranged, Token::EndOfLine, 1);
    }
    push_layout(source, &mut arranged, Token::Dedent, blocks.depth());
    Ok(arranged)
}

/// The lines that hold anything.
fn split_lines(source: SourceText, tokens: &[Spanned]) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    let (mut line_start, mut open_brackets) = (Some(source.start), 0usize);
    for &(token, span) in tokens {
        if token == Token::EndOfLine {
            line_start = (open_brackets == 0).then_some(span.end);
            continue;
        }
        if let Some(start) = line_start.take() {
            let margin = Span { start, end: span.start };
            lines.push(Line { margin, tokens: Vec::new(), is_complete: true });
        }
        open_brackets = brackets_after(token, open_brackets);
        if let Some(line) = lines.last_mut() {
            line.tokens.push((token, span));
            line.is_complete = open_brackets == 0;
        }
    }
    lines
}

fn brackets_after(token: Token, open_before: usize) -> usize {
    match token.nesting() {
        Nesting::Opens => open_before + 1,
        Nesting::Closes => open_before.saturating_sub(1),
        Nesting::Neither => open_before,
    }
}

/// Adds tokens that have no text. Errors show them at the end of the previous one.
fn push_layout(source: SourceText, arranged: &mut Vec<Spanned>, token: Token, count: usize) {
    let end = arranged.last().map_or(source.start, |(_, span)| span.end);
    arranged.extend(std::iter::repeat_n((token, Span { start: end, end }), count));
}

/// For a top-level line that a block follows.
fn mark_definition(line: &mut [Spanned]) {
    if let [(name @ Token::Name, _), (Token::OpenParen, _), ..] = line {
        *name = Token::FunctionName;
    }
}

/// The variable of a `foreach` header, if it is called `edge` or `vertex`.
fn keyword_variable<'s>(source: SourceText<'s>, line: &[Spanned]) -> Option<&'s str> {
    let [(Token::Foreach, _), rest @ ..] = line else { return None };
    let (_, span) = rest.iter().find(|(token, _)| *token != Token::OpenParen)?;
    Some(source.slice(*span)).filter(|word| matches!(*word, "edge" | "vertex"))
}

/// A type's word is a name after a dot, and where it is a loop's variable and declares nothing.
fn mark_names(source: SourceText, line: &mut [Spanned], loop_variables: &[(&str, usize)]) {
    let is_declaration = matches!(line, [(Token::TypeWord, _), (Token::Name, _), ..]);
    let mut follows_dot = false;
    for (token, span) in line.iter_mut().skip(usize::from(is_declaration)) {
        let is_variable = || loop_variables.iter().any(|(word, _)| *word == source.slice(*span));
        if *token == Token::TypeWord && (follows_dot || is_variable()) {
            *token = Token::Name;
        }
        follows_dot = *token == Token::Dot;
    }
}

/// `=` assigns if all that comes before it on the line is something to assign to.
fn mark_assignment(line: &mut [Spanned]) {
    let mut open_brackets = 0;
    let first_operator = line.iter_mut().map(|(token, _)| token).find(|token| {
        let was_inside = open_brackets > 0;
        open_brackets = brackets_after(**token, open_brackets);
        !was_inside
            && open_brackets == 0
            && !matches!(token, Token::Name | Token::TypeWord | Token::Dot)
    });
    if let Some(token @ Token::Equal) = first_operator {
        *token = Token::Assign;
    }
}
