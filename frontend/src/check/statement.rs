//! Checks statements, apart from loops.

use super::body::{Body, Typed};
use super::call::Usage;
use crate::Diagnostic;
use crate::limits::with_stack;
use crate::syntax::{self, Declaration, Mutability, Name, TypeExpr};
use crate::typed::{Access, Assignment, ExprKind, Place, Region, Stmt, Variable};
use crate::types::{self, VOID};
use galrun_ir::{Op, Span, Ty};

impl<'a> Body<'a, '_> {
    pub fn statements(&mut self, statements: &[syntax::Stmt<'a>]) -> &'a [Stmt<'a>] {
        self.arena.alloc_slice_fill_iter(statements.iter().map(|each| self.statement(each)))
    }

    /// Checks the body of an `if` or a loop, which is a scope even without braces.
    pub fn nested_statement(&mut self, statement: &syntax::Stmt<'a>) -> &'a Stmt<'a> {
        self.arena.alloc(self.in_scope(|body| body.statement(statement)))
    }

    fn statement(&mut self, statement: &syntax::Stmt<'a>) -> Stmt<'a> {
        with_stack(|| match *statement {
            syntax::Stmt::Expr(&syntax::Expr {
                kind: syntax::ExprKind::Assign(targets, value),
                ..
            }) if matches!(targets.kind, syntax::ExprKind::Tuple(_)) => {
                self.assign_parts(targets, value)
            }
            syntax::Stmt::Expr(expr) => {
                let expr = self.expr(expr, Usage::Statement);
                Stmt::Expr(self.settled(expr))
            }
            syntax::Stmt::Declare(all) => self.declarations(all, Mutability::Mutable),
            syntax::Stmt::DeclareConstants(all) => self.declarations(all, Mutability::Constant),
            syntax::Stmt::Unpack(pattern, value, mutability) => {
                self.unpack(pattern, value, mutability)
            }
            syntax::Stmt::DoWhile(repeated) => self.do_while(repeated),
            syntax::Stmt::AssignOrDeclare(name, value) => self.assign_or_declare(name, value),
            syntax::Stmt::Block(inner) => Stmt::Block(self.in_scope(|body| body.statements(inner))),
            syntax::Stmt::If { condition, then, otherwise } => Stmt::If {
                condition: self.condition(condition),
                then: self.nested_statement(then),
                otherwise: otherwise.map(|otherwise| self.nested_statement(otherwise)),
            },
            syntax::Stmt::Loop(repeated) => self.conditional_loop(repeated),
            syntax::Stmt::ForEach(for_each) => self.for_each(for_each),
            syntax::Stmt::Break(span) => self.break_statement(span),
            syntax::Stmt::Continue(span) => self.continue_statement(span),
            syntax::Stmt::Return(value, span) => self.return_statement(value, span),
        })
    }

    fn declarations(&mut self, all: &[Declaration<'a>], mutability: Mutability) -> Stmt<'a> {
        Stmt::Block(self.arena.alloc_slice_fill_iter(all.iter().map(|each| {
            self.declare(each.name, each.ty, mutability, |body| Some(body.value(each.value?)))
        })))
    }

    /// Declares a variable, whose value `check_value` gives if it has one.
    pub fn declare(
        &mut self,
        name: Name<'a>,
        ty: TypeExpr<'a>,
        mutability: Mutability,
        check_value: impl FnOnce(&mut Self) -> Option<Typed<'a>>,
    ) -> Stmt<'a> {
        let declared = self.declared_type(ty);
        let (value, value_region) = self.in_region(check_value);
        let inferred = value.map_or(declared, |value| self.completed(declared, value.ty));
        let variable = match self.is_top_level() {
            true => self.declare_global(name, inferred),
            false => self.declare_local(name, inferred, mutability),
        };
        let variable_type = self.type_of(variable);
        let value = match value {
            Some(value) => self.convert_or(value, variable_type, |body| {
                let role = format!("the value of `{}`", name.text);
                body.mismatch(value, variable_type, &role).label_at(ty.span, "because of this type")
            }),
            // A global starts as zero, and an earlier initialiser may have changed it since.
            None if self.is_top_level() => return Stmt::Block(&[]),
            None => self.node(ExprKind::Constant(Op::Zero), variable_type, name.span),
        };
        self.initialise(variable, value, value_region, name.span)
    }

    pub fn initialise(
        &mut self,
        variable: Variable,
        value: Typed<'a>,
        value_region: Region,
        span: Span,
    ) -> Stmt<'a> {
        self.pass.function.accesses.extend([Access::Mention(variable), Access::Write(variable)]);
        let assignment = Assignment { target: Place::whole(variable), value, value_region };
        Stmt::Expr(self.node(ExprKind::Assign(self.arena.alloc(assignment)), value.ty, span))
    }

    fn assign_or_declare(&mut self, name: Name<'a>, value: &'a syntax::Expr<'a>) -> Stmt<'a> {
        if self.find_variable(name.text).is_none() {
            return self.declare(name, TypeExpr::inferred(name), Mutability::Mutable, |body| {
                Some(body.value(value))
            });
        }
        let target = syntax::Expr { kind: syntax::ExprKind::Variable(name.text), span: name.span };
        let span = Span { start: name.span.start, end: value.span.end };
        Stmt::Expr(self.assignment(&target, |body| body.value(value), span))
    }

    fn return_statement(&mut self, value: Option<&syntax::Expr<'a>>, span: Span) -> Stmt<'a> {
        if self.is_start() {
            return Stmt::Expr(
                self.fail(Diagnostic::error("`return` is not inside a function", span)),
            );
        }
        self.loops.fill(true);
        let value = value.map(|value| self.expr(value, Usage::Value));
        let returned = value.map_or(VOID, |value| self.evidence(value));
        let result = self.refine_result(returned);
        let definition = self.checker.instances[self.id.0].definition;
        let written = self.checker.definitions[definition.0].syntax.result.span;
        let name = self.pass.function.name.text;
        let Some(value) = value else {
            if result != VOID && !types::is_erroneous(result) {
                let message = format!("`{name}` must return a value of type {}", self.show(result));
                self.fail(
                    Diagnostic::error(message, span).label_at(written, "because of this type"),
                );
            }
            return Stmt::Return(None, span);
        };
        Stmt::Return(
            Some(self.convert_or(value, result, |body| {
                body.wrong_result(value, result).label_at(written, "because of this type")
            })),
            span,
        )
    }

    fn wrong_result(&self, value: Typed<'a>, result: Ty<'a>) -> Diagnostic {
        let name = self.pass.function.name.text;
        if result == VOID {
            let message = format!("`{name}` returns nothing, but this is {}", self.show(value.ty));
            return Diagnostic::error(message, value.span);
        }
        self.mismatch(value, result, &format!("the result of `{name}`"))
    }

    /// The function's result type, with its inference variables filled from a type that it returns.
    fn refine_result(&mut self, returned: Ty<'a>) -> Ty<'a> {
        self.pass.progress.has_returned = true;
        let known = self.checker.instances[self.id.0].result;
        if !types::has_variables(known) {
            return known;
        }
        let result = match types::is_erroneous(returned) {
            true if self.pass.progress.is_provisional => known,
            true => types::ERROR,
            false => self.more_detailed(known, self.shaped_like(known, returned)).unwrap_or(known),
        };
        self.checker.instances[self.id.0].result = result;
        self.pass.progress.has_refined |= result != known;
        self.pass.progress.is_provisional |= types::has_variables(result);
        result
    }
}
