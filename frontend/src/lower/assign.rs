//! Lowers `=`, `+=` and their like.

use super::Lowering;
use super::comparisons::FieldOrder;
use super::place::Path;
use crate::syntax::UpdateOp;
use crate::typed::{Assignment, ExprKind, MissingKey, Place};
use crate::types::FLOAT;
use galrun_ir::{Arith, Cond, Op, Span, Ty, Value};

impl<'a> Lowering<'a, '_> {
    pub(super) fn assign(&mut self, assignment: &'a Assignment<'a>) -> Value {
        let path = self.path(assignment.target);
        let is_movable = !path.is_whole()
            && assignment.value.ty.is_counted()
            && self.mentions_target_once(assignment);
        let outer = std::mem::replace(&mut self.overwriting, is_movable.then_some(assignment));
        let value = self.value(assignment.value);
        self.overwriting = outer;
        self.write(&path, value);
        value
    }

    /// Reads a place. In `a[i] = append(a[i], x)` nothing can see `a[i]` between the read and the
    /// store, so the element is moved out and `append` need not copy it.
    pub(super) fn read_or_move(&mut self, place: Place<'a>, ty: Ty<'a>) -> Value {
        let path = self.path(place);
        if !self.overwriting.is_some_and(|assignment| self.is_target(place, assignment)) {
            return self.read(&path);
        }
        let mut place = self.open(&path, MissingKey::Fails);
        let element = self.take(&mut place);
        let empty = self.zero(ty);
        self.close(place, empty);
        element
    }

    pub(super) fn update(
        &mut self,
        op: UpdateOp,
        assignment: &Assignment<'a>,
        span: Span,
    ) -> Value {
        let path = self.path(assignment.target);
        match op {
            UpdateOp::Arith(op) => self.update_arithmetic(op, &path, assignment, span).1,
            UpdateOp::Postfix(op) => self.update_arithmetic(op, &path, assignment, span).0,
            UpdateOp::KeepIf(cond) if self.value_can_change_target(assignment) => {
                self.keep_after_early_read(cond, &path, assignment, span)
            }
            UpdateOp::KeepIf(cond) => self.keep_if(cond, &path, assignment, span),
        }
    }

    /// Gives the old value and the new.
    fn update_arithmetic(
        &mut self,
        op: Arith,
        path: &Path,
        assignment: &Assignment<'a>,
        span: Span,
    ) -> (Value, Value) {
        if self.value_can_change_target(assignment) {
            let (old, _) = self.read_or_zero(path, assignment.value.ty);
            let operand = self.value(assignment.value);
            let new = self.arithmetic(op, old, operand, span);
            self.write(path, new);
            return (old, new);
        }
        let operand = self.value(assignment.value);
        let is_sum = op == Arith::Add;
        let is_step =
            is_sum && matches!(assignment.value.kind, ExprKind::Constant(Op::Int(-1..=1)));
        if is_step && let Some(counts) = self.count_in_reduced(path.variable, operand, span) {
            return counts;
        }
        let mut place = self.open(path, MissingKey::StartsEmpty);
        let old = self.take(&mut place);
        let reduced = match is_sum {
            true => self.add_to_reduced(path.variable, path.first_key(), [old, operand]),
            false => None,
        };
        let new = reduced.unwrap_or_else(|| self.arithmetic(op, old, operand, span));
        self.close(place, new);
        (old, new)
    }

    /// `min=` and `max=`, which leave the container alone unless the element changes.
    fn keep_if(
        &mut self,
        cond: Cond,
        path: &Path,
        assignment: &Assignment<'a>,
        span: Span,
    ) -> Value {
        let (store, done) = (self.builder.block(), self.builder.block());
        let (mut candidate, is_reduced) =
            (self.value(assignment.value), self.is_reduced(path.variable));
        if is_reduced {
            self.at(span);
            candidate = self.orderless(candidate);
        }
        let old = self.probe(path, store);
        let kept = self.temporary(old);
        if is_reduced && self.builder.ty(old) == FLOAT {
            self.continue_if_better_float(cond, [candidate, old], done);
        } else {
            let is_better = match is_reduced && self.builder.ty(old).is_aggregate() {
                true => self.compare_fields(cond, [candidate, old], FieldOrder::Total, span),
                false => self.compare(cond, candidate, old, span),
            };
            self.continue_if(is_better, done);
        }
        self.fall_into(store);
        self.write(path, candidate);
        self.builder.set(kept, candidate);
        self.fall_into(done);
        self.builder.get(kept)
    }

    fn keep_after_early_read(
        &mut self,
        cond: Cond,
        path: &Path,
        assignment: &Assignment<'a>,
        span: Span,
    ) -> Value {
        let (replace, store) = (self.builder.block(), self.builder.block());
        let (old, is_present) = self.read_or_zero(path, assignment.value.ty);
        let kept = self.temporary(old);
        let candidate = self.value(assignment.value);
        self.continue_if(is_present, replace);
        let is_better = self.compare(cond, candidate, old, span);
        self.builder.branch(is_better, replace, store);
        self.builder.switch_to(replace);
        self.builder.set(kept, candidate);
        self.fall_into(store);
        let kept = self.builder.get(kept);
        self.write(path, kept);
        kept
    }

    /// What the place holds, or zero if a key is missing, and whether it was there.
    fn read_or_zero(&mut self, path: &Path, ty: Ty<'a>) -> (Value, Value) {
        let (zero, no, yes) = (self.zero(ty), self.builder.int(0), self.builder.int(1));
        let (element, is_present) = (self.temporary(zero), self.temporary(no));
        let done = self.builder.block();
        let found = self.probe(path, done);
        self.builder.set(element, found);
        self.builder.set(is_present, yes);
        self.fall_into(done);
        (self.builder.get(element), self.builder.get(is_present))
    }

    fn value_can_change_target(&self, assignment: &Assignment) -> bool {
        self.can_write(assignment.value_region, assignment.target.variable)
    }
}
