//! Checks unpacking, which becomes one declaration or assignment for each part.
//!
//! ```text
//! (a, b) = (b, a);      is      auto whole = (b, a);  a = whole[0];  b = whole[1];
//! ```

use super::body::{Body, Typed};
use super::declarations::plural;
use crate::Diagnostic;
use crate::limits::with_stack;
use crate::syntax::{self, Mutability, Name, Pattern, SKIPPED, TypeExpr};
use crate::typed::{Access, ExprKind, Place, Stmt, Variable};
use crate::types::{self, INT, UNKNOWN};
use galrun_ir::{Op, Span, Type};

/// What errors call a value that is being taken apart.
pub const WHOLE_NAME: &str = "<tuple>";

impl<'a> Body<'a, '_> {
    pub fn unpack(
        &mut self,
        pattern: Pattern<'a>,
        value: &syntax::Expr<'a>,
        mutability: Mutability,
    ) -> Stmt<'a> {
        let (start, whole) = self.hold(value);
        let mut statements = vec![start];
        self.declare_parts(pattern, whole, mutability, &mut statements);
        Stmt::Block(self.arena.alloc_slice_copy(&statements))
    }

    /// Adds the declarations of the pattern's variables, as parts of `whole`, which is a place.
    pub fn declare_parts(
        &mut self,
        pattern: Pattern<'a>,
        whole: Typed<'a>,
        mutability: Mutability,
        statements: &mut Vec<Stmt<'a>>,
    ) {
        match pattern {
            Pattern::Variable(Name { text: SKIPPED, .. }, _) => {}
            Pattern::Variable(name, ty) => {
                let (ty, value) = (
                    ty.unwrap_or(TypeExpr::inferred(name)),
                    self.node(whole.kind, whole.ty, name.span),
                );
                statements
                    .push(self.declare(name, ty, mutability, |body| Some(body.mention(value))));
            }
            Pattern::Parts(patterns, span) => {
                for (&pattern, part) in patterns.iter().zip(self.parts(whole, patterns.len(), span))
                {
                    with_stack(|| self.declare_parts(pattern, part, mutability, statements));
                }
            }
        }
    }

    /// The value is evaluated first, and then each target is assigned, from left to right.
    pub fn assign_parts(
        &mut self,
        targets: &syntax::Expr<'a>,
        value: &syntax::Expr<'a>,
    ) -> Stmt<'a> {
        let (start, whole) = self.hold(value);
        let (mut statements, mut pending) = (vec![start], vec![(targets, whole)]);
        while let Some((target, part)) = pending.pop() {
            match target.kind {
                syntax::ExprKind::Variable(SKIPPED) => {}
                syntax::ExprKind::Tuple(inner) => {
                    let parts = self.parts(part, inner.len(), target.span);
                    pending.extend(inner.iter().copied().zip(parts).rev());
                }
                _ => {
                    let part = self.node(part.kind, part.ty, target.span);
                    statements.push(Stmt::Expr(self.assignment(
                        target,
                        |body| body.mention(part),
                        target.span,
                    )));
                }
            }
        }
        Stmt::Block(self.arena.alloc_slice_copy(&statements))
    }

    /// Reads a variable that the program cannot mention.
    pub fn read_unnamed(&self, variable: Variable, span: Span) -> Typed<'a> {
        self.node(ExprKind::Read(Place::whole(variable)), self.type_of(variable), span)
    }

    /// Puts the value in a variable of its own. Gives the statement that does so, and that variable.
    fn hold(&mut self, value: &syntax::Expr<'a>) -> (Stmt<'a>, Typed<'a>) {
        let (value, region) = self.in_region(|body| body.value(value));
        let name = Name { text: WHOLE_NAME, span: value.span };
        let variable = self.unnamed_local(name, value.ty, Mutability::Constant);
        let value = self.converted(value, self.type_of(variable));
        (
            self.initialise(variable, value, region, value.span),
            self.read_unnamed(variable, value.span),
        )
    }

    /// Records that `value` is read here, if it is a place.
    pub fn mention(&mut self, value: Typed<'a>) -> Typed<'a> {
        if let ExprKind::Read(place) = value.kind {
            self.pass.function.accesses.push(Access::Mention(place.variable));
        }
        value
    }

    /// The `count` parts that the pattern at `span` expects `whole` to have.
    fn parts(&mut self, whole: Typed<'a>, count: usize, span: Span) -> Vec<Typed<'a>> {
        if let Type::List(_) = whole.ty {
            let whole = self.mention(whole);
            let element = |index| {
                let [index, count] = [index, count]
                    .map(|it| self.node(ExprKind::Constant(Op::Int(it as i64)), INT, span));
                self.call_library_at("__unpacked", &[whole, index, count], span)
            };
            return (0..count).map(element).collect();
        }
        let (wanted, ty) = (plural(count, "part"), self.show(whole.ty));
        let message = match whole.ty.as_aggregate().map(|aggregate| aggregate.fields.len()) {
            Some(fields) if fields == count => {
                return (0..count).map(|position| self.part(whole, position, span)).collect();
            }
            None if whole.ty == UNKNOWN => return vec![self.stand_in(UNKNOWN, span); count],
            None if types::is_erroneous(whole.ty) => return vec![self.erroneous(span); count],
            Some(fields) => format!("this takes {wanted}, but {ty} has {fields}"),
            None => format!("this takes {wanted}, but {ty} is no tuple, struct or list"),
        };
        vec![self.fail(Diagnostic::error(message, span)); count]
    }
}
