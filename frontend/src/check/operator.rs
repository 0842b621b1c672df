//! Checks arithmetic, comparisons and assignments.

use super::body::{Body, Typed};
use super::call::Usage;
use crate::Diagnostic;
use crate::syntax::{self, BinaryOp, Operator, UpdateOp};
use crate::typed::{Assignment, Callee, ExprKind, Place};
use crate::types::{self, ERROR, FILE, FLOAT, INT, STRING};
use galrun_ir::{Arith, Cond, Span, Ty, Type};

impl<'a> Body<'a, '_> {
    pub fn negation(&mut self, value: &syntax::Expr<'a>, span: Span) -> Typed<'a> {
        let value = self.value(value);
        if [INT, FLOAT, ERROR].contains(&value.ty) {
            return self.node(ExprKind::Negate(value), value.ty, span);
        }
        self.fail(Diagnostic::error(
            format!("`-` cannot be applied to {}", self.show(value.ty)),
            span,
        ))
    }

    pub fn binary(
        &mut self,
        operator: Operator<'a, BinaryOp>,
        left: &syntax::Expr<'a>,
        right: &syntax::Expr<'a>,
        span: Span,
    ) -> Typed<'a> {
        let operand = match operator.meaning {
            BinaryOp::And | BinaryOp::Or => Self::condition,
            BinaryOp::Arith(_) | BinaryOp::Compare(_) => Self::value,
        };
        let (left, right) = (operand(self, left), operand(self, right));
        let operands = self.with_common_type(left, right);
        match (operator.meaning, operands) {
            (BinaryOp::And, _) => self.node(ExprKind::And(left, right), INT, span),
            (BinaryOp::Or, _) => self.node(ExprKind::Or(left, right), INT, span),
            (BinaryOp::Arith(op), Some((left, right))) if self.has_arithmetic(op, left.ty) => {
                self.node(ExprKind::Arith(op, left, right), left.ty, span)
            }
            (BinaryOp::Compare(cond), Some((left, right))) => {
                self.require_comparable(cond, left.ty, span);
                self.node(ExprKind::Compare(cond, left, right), INT, span)
            }
            _ => self.inapplicable(operator.spelling, [left, right], span),
        }
    }

    fn with_common_type(
        &mut self,
        left: Typed<'a>,
        right: Typed<'a>,
    ) -> Option<(Typed<'a>, Typed<'a>)> {
        let ty = self.common_type(left, right)?;
        let ty = self.settled_type(ty);
        Some((self.converted(left, ty), self.converted(right, ty)))
    }

    fn require_comparable(&mut self, cond: Cond, ty: Ty<'a>, span: Span) {
        if types::contains(ty, FILE) {
            self.fail(Diagnostic::error("open files cannot be compared", span));
        } else if !matches!(cond, Cond::Eq | Cond::Ne) && !types::is_ordered(ty) && ty != ERROR {
            let message = format!("values of type {} have no order", self.show(ty));
            self.fail(Diagnostic::error(message, span).note(
                if ty.is_aggregate() || matches!(ty, Type::List(_)) {
                    "a list, a tuple or a struct has one if `sort` takes each of its parts"
                } else {
                    "numbers, strings and vertices have one, and so have lists, tuples and structs of those"
                },
            ));
        }
    }

    pub fn conditional(
        &mut self,
        [condition, yes, no]: [&syntax::Expr<'a>; 3],
        usage: Usage,
        span: Span,
    ) -> Typed<'a> {
        let (condition, yes, no) =
            (self.condition(condition), self.expr(yes, usage), self.expr(no, usage));
        // The variables stay, since the type that is wanted may fill them.
        let Some(ty) = self.common_type(yes, no) else {
            let error = Diagnostic::error("the two values of `?:` must have one type", no.span);
            return self.fail(
                error
                    .label(format!("this is {}", self.show(no.ty)))
                    .label_at(yes.span, format!("this is {}", self.show(yes.ty))),
            );
        };
        let (yes, no) = (self.converted(yes, ty), self.converted(no, ty));
        self.node(ExprKind::Conditional(condition, yes, no), ty, span)
    }

    pub fn inapplicable(&mut self, sign: &str, operands: [Typed<'a>; 2], span: Span) -> Typed<'a> {
        let [left, right] = operands;
        if left.ty == ERROR || right.ty == ERROR {
            return self.erroneous(span);
        }
        let (left_type, right_type) = (self.show(left.ty), self.show(right.ty));
        let message = format!("`{sign}` cannot be applied to {left_type} and {right_type}");
        let error = Diagnostic::error(message, span);
        let is_joining = sign.starts_with('+');
        let advice = match (left.ty == STRING, right.ty == STRING) {
            (false, true) if is_joining => (self.rules.explain_mismatch)(left.ty, STRING),
            (true, false) if !is_joining && sign.starts_with(['*', '/', '-', '%']) => None,
            _ => (self.rules.explain_mismatch)(right.ty, left.ty),
        };
        self.fail(advice.into_iter().fold(error, Diagnostic::help))
    }

    pub fn assignment(
        &mut self,
        target: &syntax::Expr<'a>,
        check_value: impl FnOnce(&mut Self) -> Typed<'a>,
        span: Span,
    ) -> Typed<'a> {
        let name = target.kind;
        if let syntax::ExprKind::Variable(text) = name {
            self.require_declared(syntax::Name { text, span: target.span });
        }
        let target = self.value(target);
        let (value, value_region) = self.in_region(check_value);
        let Some(place) = self.assigned_place(target) else { return self.erroneous(span) };
        let evidence = self.evidence(value);
        let ty = self.completed(target.ty, evidence);
        self.refine(place, ty);
        let value = self.convert_or(value, ty, |body| match name {
            syntax::ExprKind::Variable(name) => {
                body.mismatch(value, ty, &format!("the value of `{name}`"))
            }
            syntax::ExprKind::Subscript(column, _)
                if let syntax::ExprKind::Variable(column) = column.kind
                    && let Some(field) = column.strip_prefix(syntax::FIELD_PREFIX) =>
            {
                body.mismatch(value, ty, &format!("the field `{field}`"))
                    .note("a field has one type throughout the program")
            }
            syntax::ExprKind::Field(_, field) => {
                body.mismatch(value, ty, &format!("the field `{}`", field.text))
            }
            _ => body.mismatch(value, ty, "the value of this element"),
        });
        let assignment = self.arena.alloc(Assignment { target: place, value, value_region });
        self.node(ExprKind::Assign(assignment), value.ty, span)
    }

    pub fn update(
        &mut self,
        operator: Operator<'a, UpdateOp>,
        target: &syntax::Expr<'a>,
        value: &syntax::Expr<'a>,
        span: Span,
    ) -> Typed<'a> {
        let target = self.value(target);
        let (value, value_region) = self.in_region(|body| body.value(value));
        let Some(place) = self.assigned_place(target) else { return self.erroneous(span) };
        let ty = self.completed(target.ty, value.ty);
        self.refine(place, ty);
        let applies = match operator.meaning {
            UpdateOp::Arith(op) | UpdateOp::Postfix(op) => self.has_arithmetic(op, ty),
            UpdateOp::KeepIf(cond) => {
                self.require_comparable(cond, ty, span);
                true
            }
        };
        if !applies || self.conversion_cost(value, ty).is_none() {
            return self.inapplicable(operator.spelling, [target, value], span);
        }
        let value = self.converted(value, ty);
        let assignment = self.arena.alloc(Assignment { target: place, value, value_region });
        self.node(ExprKind::Update(operator.meaning, assignment), ty, span)
    }

    fn assigned_place(&mut self, target: Typed<'a>) -> Option<Place<'a>> {
        if let ExprKind::Read(place) = target.kind {
            self.write(place, target.span);
            return Some(place);
        }
        if target.ty != ERROR {
            self.fail(
                Diagnostic::error(
                    "only a variable or an element of one can be assigned",
                    target.span,
                )
                .help(match target.kind {
                    ExprKind::Aggregate(_) => {
                        "an unpacking `(a, b) = ...` is a statement of its own"
                    }
                    ExprKind::Call(Callee::Function(_), _) if target.ty == STRING => {
                        "a string cannot be changed in place: join slices of it with `+`"
                    }
                    _ => "`=` assigns, and `==` compares",
                }),
            );
        }
        None
    }

    fn has_arithmetic(&self, op: Arith, ty: Ty<'a>) -> bool {
        self.rules.arithmetic_types.iter().any(|known| known.has_form_of(ty))
            && match ty {
                Type::String | Type::List(_) => op == Arith::Add,
                Type::Int => true,
                _ => !op.is_bitwise() && !op.is_shift(),
            }
    }
}
