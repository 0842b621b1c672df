//! Warnings about what parses, and very likely means something else than was meant.

use super::token::{Spanned, Token};
use super::translate::Translator;
use crate::Diagnostic;
use crate::parsing::Tree;
use crate::source::SourceText;
use crate::syntax::{BinaryOp, ExprKind};
use galrun_ir::Span;

/// The construct that tests a condition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Branch,
    While,
    /// Its condition has no parentheses of its own.
    For,
}

/// The functions whose first argument is a path.
const PATH_FUNCTIONS: [&str; 4] = ["load", "fopen", "lines", "write"];

impl<'a> Translator<'a, '_> {
    /// Warns of `if (x = 2)`. As in C, more parentheses say that it is meant, and so does
    /// `while (x = next())`.
    pub fn tested(&mut self, condition: Tree<'a>, test: Test) -> Tree<'a> {
        let ExprKind::Assign(_, value) = condition.kind else { return condition };
        let after = self.source.text[(condition.span.end - self.source.start) as usize..].chars();
        let mut closers =
            after.filter(|next| !next.is_whitespace()).take_while(|next| *next == ')');
        let is_meant = closers.nth(usize::from(test != Test::For)).is_some()
            || test != Test::Branch && matches!(value.kind, ExprKind::Call(..));
        if !is_meant {
            self.warn(assigning_condition(condition.span));
        }
        condition
    }

    /// `x = 2 ? a : b` takes the `2` alone for the condition.
    pub fn assignment(&mut self, target: Tree<'a>, value: Tree<'a>, span: Span) -> Tree<'a> {
        if let ExprKind::Conditional(condition, ..) = value.kind
            && matches!(condition.kind, ExprKind::Constant(..))
            && self.source.slice(Span { start: target.span.end, end: condition.span.start }).trim()
                == "="
        {
            let span = Span { start: span.start, end: condition.span.end };
            let slip = Diagnostic::error("this assigns, and only its constant is tested", span);
            self.warn(slip.help("`=` assigns, and `==` compares"));
        }
        self.expr(ExprKind::Assign(target, value), span)
    }

    /// Warns of `!x in c` and `a < b < c`, unless the left operand is in parentheses.
    pub fn check_left_operand(&mut self, sign: &str, left: Tree<'a>, span: Span) {
        if left.span.start != span.start {
            return;
        }
        let is_ordering = |sign| matches!(sign, "<" | "<=" | ">" | ">=");
        match left.kind {
            ExprKind::Not(_) if sign == "in" => self.warn(
                Diagnostic::error("`!` applies only to the value before `in`", left.span)
                    .help("write `!(x in c)` to ask whether `x` is absent"),
            ),
            ExprKind::Binary(first, ..)
                if matches!(first.meaning, BinaryOp::Compare(_))
                    && (is_ordering(first.spelling) && is_ordering(sign)
                        || [first.spelling, sign] == ["=="; 2]) =>
            {
                self.warn(
                    Diagnostic::error("comparisons do not chain", span)
                        .note("the second one compares the 0 or 1 that the first one yields")
                        .help(format!("write `a {} b && b {sign} c`", first.spelling)),
                )
            }
            _ => {}
        }
    }

    fn warn(&mut self, slip: Diagnostic) {
        self.errors.push(slip.into_warning());
    }
}

fn assigning_condition(span: Span) -> Diagnostic {
    Diagnostic::error("this condition assigns", span)
        .help("write `==` to compare, or put the assignment in parentheses of its own")
}

/// Warns of each `"a\n"`, unless the file is in classic GAL, whose programs mean the backslash.
pub fn ignored_escapes(source: SourceText, tokens: &[Spanned]) -> Vec<Diagnostic> {
    let suspects = tokens.windows(3).filter_map(|window| {
        let &[(_, callee), (before, _), (Token::String, span)] = window else { return None };
        let is_path = before == Token::Include
            || before == Token::OpenParen && PATH_FUNCTIONS.contains(&source.slice(callee));
        let text = source.slice(span).strip_prefix('"')?.strip_suffix('"')?;
        let start = span.start + 1 + intended_escape(text).filter(|_| !is_path)? as u32;
        Some(Span { start, end: start + 2 })
    });
    let suspects: Vec<_> = suspects.collect();
    if suspects.is_empty() || tokens.windows(2).any(|pair| is_classic(source, pair)) {
        return Vec::new();
    }
    let warning = |span| {
        let escape = source.slice(span);
        Diagnostic::error(format!("in double quotes, `{escape}` is a backslash and a letter"), span)
            .help(format!("single quotes take escapes: `'{escape}'`"))
            .into_warning()
    };
    suspects.into_iter().map(warning).collect()
}

/// Where the first escape is, unless the text looks like a Windows path or a TeX command.
fn intended_escape(text: &str) -> Option<usize> {
    let (head, tail) = text.split_once('\\')?;
    let are_all_escapes = tail.split('\\').all(|part| part.starts_with(['n', 't', 'r']));
    let starts_word = tail.bytes().take_while(u8::is_ascii_lowercase).count() > 2;
    let last_word = head.rsplit(' ').next().unwrap_or_default();
    let is_rooted = matches!(last_word.as_bytes(), [] | [_, b':'] | b"." | b"..");
    let has_extension = tail.rsplit_once('.').is_some_and(|(_, extension)| {
        extension.starts_with(|first: char| first.is_ascii_alphabetic())
    });
    (are_all_escapes && !(is_rooted && starts_word) && !has_extension).then_some(head.len())
}

/// Whether the first of two tokens belongs to classic GAL alone.
fn is_classic(source: SourceText, pair: &[Spanned]) -> bool {
    let text = source.slice(pair[0].1);
    match (pair[0].0, pair[1].0) {
        (Token::Def | Token::Bar | Token::Cons | Token::GraphSum | Token::GraphEqual, _) => true,
        (Token::List, Token::OpenParen) => true,
        (Token::TypeWord, _) => text.ends_with("list") || text == "node",
        (Token::Name, Token::OpenParen) => {
            let typed_list_functions =
                ["length", "peek", "next", "pop", "add", "add_back", "rev", "concat"];
            let printers = [
                "int", "str", "edge", "endline", "line", "sl_len", "ilist", "slist", "elist",
                "nlist",
            ];
            text == "streq"
                || text.strip_prefix("print_").is_some_and(|rest| printers.contains(&rest))
                || text
                    .strip_prefix(['i', 's', 'e', 'n'])
                    .is_some_and(|rest| typed_list_functions.contains(&rest))
        }
        _ => false,
    }
}
