//! Lowers comparisons. Tuples and structs are compared inline, field by field.

use super::Lowering;
use crate::types::INT;
use galrun_ir::{Block, Builtin, Cond, Op, Span, Type, Value};

/// How the first field that differs decides the order of two aggregates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FieldOrder {
    /// As the operator does for that field: a NaN fails every test, and the none vertex is an error.
    Operator,
    /// As `sort` does, with the none vertex last. It is total, so a reduction may group it freely.
    Total,
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn compare(&mut self, cond: Cond, left: Value, right: Value, span: Span) -> Value {
        let is_equality = matches!(cond, Cond::Eq | Cond::Ne);
        let operands = [left, right];
        self.at(span);
        let equal = match self.builder.ty(left) {
            Type::Float => return self.builder.value(Op::FloatCompare(cond), &operands, INT),
            ty @ (Type::Int | Type::Vertex) => {
                if *ty == Type::Vertex && !is_equality {
                    self.builder.inst(Op::CheckVertex, &[left], &[]);
                    self.builder.inst(Op::CheckVertex, &[right], &[]);
                }
                return self.builder.value(Op::Compare(cond), &operands, INT);
            }
            Type::Aggregate(_) => {
                return self.compare_fields(cond, operands, FieldOrder::Operator, span);
            }
            Type::String if !is_equality => {
                let order = self.builtin(Builtin::CompareStrings, &operands, &[INT])[0];
                return self.compare_with_zero(cond, order);
            }
            Type::List(_) if !is_equality => {
                let order = self.builtin(Builtin::Order, &operands, &[INT])[0];
                return self.compare_with_zero(cond, order);
            }
            Type::String => self.builder.value(Op::StringEqual, &operands, INT),
            _ => self.builtin(Builtin::Equal, &operands, &[INT])[0],
        };
        if cond == Cond::Eq { equal } else { self.compare_with_zero(Cond::Eq, equal) }
    }

    pub(super) fn compare_fields(
        &mut self,
        cond: Cond,
        operands: [Value; 2],
        order: FieldOrder,
        span: Span,
    ) -> Value {
        let (result, done) = (self.builder.variable(INT), self.builder.block());
        let mut pending = vec![operands];
        while let Some(pair) = pending.pop() {
            match self.builder.ty(pair[0]).as_aggregate() {
                Some(aggregate) => {
                    let indices = (0..aggregate.fields.len() as u32).rev();
                    pending.extend(indices.map(|index| pair.map(|whole| self.field(whole, index))));
                }
                None => self.decide_by_leaf(cond, pair, order, (result, done), span),
            }
        }
        let when_equal = self.builder.int(cond.holds(0, 0).into());
        self.builder.set(result, when_equal);
        self.fall_into(done);
        self.builder.get(result)
    }

    /// Sets `result` and goes to `done` if the two differ, and goes on if not.
    fn decide_by_leaf(
        &mut self,
        cond: Cond,
        mut pair: [Value; 2],
        order: FieldOrder,
        (result, done): (galrun_ir::Variable, Block),
        span: Span,
    ) {
        let (ty, is_equality) = (self.builder.ty(pair[0]), matches!(cond, Cond::Eq | Cond::Ne));
        let has_operator = *ty == Type::Int
            || order == FieldOrder::Operator && matches!(ty, Type::Float | Type::Vertex);
        if !is_equality && !has_operator {
            self.at(span);
            pair = [self.builtin(Builtin::Order, &pair, &[INT])[0], self.builder.int(0)];
        }
        let (differs, next) =
            (self.compare(Cond::Ne, pair[0], pair[1], span), self.builder.block());
        self.continue_if(differs, next);
        let decision = match is_equality {
            true => self.builder.int((cond == Cond::Ne).into()),
            false => self.compare(cond, pair[0], pair[1], span),
        };
        self.builder.set(result, decision);
        self.builder.jump(done);
        self.builder.switch_to(next);
    }

    pub(super) fn compare_with_zero(&mut self, cond: Cond, value: Value) -> Value {
        let zero = self.builder.int(0);
        self.builder.value(Op::Compare(cond), &[value, zero], INT)
    }
}
