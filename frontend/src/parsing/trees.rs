//! Makes the nodes of the shared syntax tree.

use crate::Diagnostic;
use crate::source::SourceText;
use crate::structs::Structs;
use crate::syntax::{Expr, ExprKind, Name, Operator};
use crate::types::{BOOL, ERROR, INT};
use bumpalo::Bump;
use galrun_ir::{Op, Span, Ty};

pub type Tree<'a> = &'a Expr<'a>;

/// One file on its way to the tree. A language's translator wraps this.
pub struct Trees<'a, 'e> {
    pub arena: &'a Bump,
    pub source: SourceText<'a>,
    /// The program's structs, once they are known.
    pub structs: Option<&'e Structs<'a>>,
    /// Errors that leave a tree worth checking.
    pub errors: &'e mut Vec<Diagnostic>,
}

/// Lets a translator with the field `trees` call their methods as its own.
macro_rules! wraps_trees {
    ($translator:ident) => {
        impl<'a, 'e> std::ops::Deref for $translator<'a, 'e> {
            type Target = $crate::parsing::Trees<'a, 'e>;

            fn deref(&self) -> &Self::Target {
                &self.trees
            }
        }

        impl std::ops::DerefMut for $translator<'_, '_> {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.trees
            }
        }
    };
}
pub(crate) use wraps_trees;

impl<'a> Trees<'a, '_> {
    pub fn expr(&self, kind: ExprKind<'a>, span: Span) -> Tree<'a> {
        self.arena.alloc(Expr { kind, span })
    }

    pub fn slice<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    /// The source text at `span`.
    pub fn name(&self, span: Span) -> Name<'a> {
        Name { text: self.source.slice(span), span }
    }

    pub fn constant(&self, op: Op<'a>, ty: Ty<'a>, span: Span) -> Tree<'a> {
        self.expr(ExprKind::Constant(op, ty), span)
    }

    /// The `bool` that `true` or `false` stands for.
    pub fn truth(&self, word: Name) -> Tree<'a> {
        self.constant(Op::Int((word.text == "true").into()), BOOL, word.span)
    }

    /// A call of the library's `function`, which errors call `spelling`.
    pub fn library(
        &self,
        function: &'a str,
        spelling: &'a str,
        arguments: &[Tree<'a>],
        span: Span,
    ) -> Tree<'a> {
        let operator = Operator { meaning: function, spelling };
        self.expr(ExprKind::Library(operator, self.slice(arguments)), span)
    }

    pub fn expect(&self, value: Tree<'a>, ty: Ty<'a>, role: &'static str) -> Tree<'a> {
        self.expr(ExprKind::Expect { value, ty, role }, value.span)
    }

    pub fn retype(&self, value: Tree<'a>, ty: Ty<'a>) -> Tree<'a> {
        self.expr(ExprKind::Retype(value, ty), value.span)
    }

    /// A value that must be a `bool`, as the int that the checker takes for a condition.
    pub fn condition(&self, value: Tree<'a>) -> Tree<'a> {
        self.retype(self.expect(value, BOOL, "a condition"), INT)
    }

    /// Reports an error, and gives an expression to stand in its place.
    pub fn fail(&mut self, error: Diagnostic) -> Tree<'a> {
        let span = error.span();
        self.errors.push(error);
        self.constant(Op::Zero, ERROR, span)
    }

    /// What stands between a literal's quotes. `escapes` pairs each character that may follow a
    /// backslash with its meaning, and `unknown` adds to the error for any other.
    pub fn unescape(
        &mut self,
        literal: Span,
        escapes: &[(char, char)],
        unknown: impl Fn(Diagnostic) -> Diagnostic,
    ) -> &'a str {
        let inner = self.source.slice(Span { start: literal.start + 1, end: literal.end - 1 });
        if !inner.contains('\\') {
            return inner;
        }
        let mut text = String::new();
        let mut characters = inner.char_indices();
        while let Some((at, character)) = characters.next() {
            let Some((_, escaped)) = (character == '\\').then(|| characters.next()).flatten()
            else {
                text.push(character);
                continue;
            };
            match escapes.iter().find(|(written, _)| *written == escaped) {
                Some((_, meaning)) => text.push(*meaning),
                None => {
                    let start = literal.start + 1 + at as u32;
                    let span = Span { start, end: start + 1 + escaped.len_utf8() as u32 };
                    let known =
                        galrun_text::join_with_and(escapes.iter().map(|(c, _)| format!("`\\{c}`")));
                    let error =
                        Diagnostic::error(format!("there is no escape `\\{escaped}`"), span);
                    self.errors.push(unknown(error.note(format!("the escapes are {known}"))));
                }
            }
        }
        self.arena.alloc_str(&text)
    }
}
