//! Lowers expressions, to values or, for conditions, to branches.

use super::Lowering;
use super::rows::Row;
use crate::intrinsic::Intrinsic;
use crate::limits::with_stack;
use crate::typed::{Argument, Callee};
use crate::typed::{Expr, ExprKind};
use crate::types::{FLOAT, INT, STRING, VOID};
use galrun_ir::{
    Arith, Block, Builtin, Check, Cond, FloatArith, FloatUnary, Op, Span, Ty, Type, Value,
};

impl<'a> Lowering<'a, '_> {
    pub(super) fn value(&mut self, expr: &Expr<'a>) -> Value {
        self.evaluate(expr).expect("the checker has found a value")
    }

    /// The expression's value, unless it is void.
    pub(super) fn evaluate(&mut self, expr: &Expr<'a>) -> Option<Value> {
        self.notice_edges(expr);
        with_stack(|| {
            Some(match expr.kind {
                ExprKind::Constant(op) => self.constant(op, expr.ty),
                ExprKind::Read(place) => self.read_or_move(place, expr.ty),
                ExprKind::Element(list, index) if let Some(row) = Row::of(list) => {
                    self.row_element(row, index, expr.span)
                }
                ExprKind::Call(
                    Callee::Intrinsic(Intrinsic::Instruction(Op::Len)),
                    &[Argument::Value(list)],
                ) if let Some(row) = Row::of(list) => self.row_length(row),
                ExprKind::Element(container, key) => {
                    let (container, key) = (self.value(container), self.value(key));
                    self.element(container, key, expr.span)
                }
                ExprKind::Field(record, index) => {
                    let record = self.value(record);
                    self.field(record, index)
                }
                ExprKind::List(items) => self.list(items, expr),
                ExprKind::Map(items) => self.map(items, expr),
                ExprKind::Set(items) => self.set_literal(items, expr),
                ExprKind::Aggregate(fields) => {
                    let fields: Vec<_> = fields.iter().map(|field| self.value(field)).collect();
                    self.builder.value(Op::Pack, &fields, expr.ty)
                }
                ExprKind::Widen(tuple) => {
                    let tuple = self.value(tuple);
                    self.widen(tuple, expr.ty)
                }
                ExprKind::Function(_) => unreachable!("the checker has made a closure of it"),
                ExprKind::Conditional(condition, yes, no) => {
                    return self.conditional(condition, [yes, no], expr.ty);
                }
                ExprKind::Negate(value) => self.negate(value, expr.span),
                ExprKind::Arith(op, left, right) => {
                    let (left, right) = (self.value(left), self.value(right));
                    self.arithmetic(op, left, right, expr.span)
                }
                ExprKind::Compare(cond, left, right) => {
                    let (left, right) = (self.value(left), self.value(right));
                    self.compare(cond, left, right, expr.span)
                }
                ExprKind::Not(value) => {
                    let value = self.value(value);
                    self.compare_with_zero(Cond::Eq, value)
                }
                ExprKind::And(..) | ExprKind::Or(..) => self.truth_value(expr),
                ExprKind::Assign(assignment) => self.assign(assignment),
                ExprKind::Update(op, assignment) => self.update(op, assignment, expr.span),
                ExprKind::Call(callee, arguments) => return self.call(callee, arguments, expr),
                ExprKind::Print { values, separator, terminator } => {
                    self.print(values, separator, terminator, expr.span);
                    return None;
                }
            })
        })
    }

    /// Ends the current block by going to `yes` if the condition holds, and else to `no`.
    pub(super) fn branch_on(&mut self, condition: &Expr<'a>, yes: Block, no: Block) {
        with_stack(|| match condition.kind {
            ExprKind::Constant(Op::Int(value)) => {
                self.builder.jump(if value != 0 { yes } else { no })
            }
            ExprKind::Not(inner) => self.branch_on(inner, no, yes),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let undecided = self.builder.block();
                match condition.kind {
                    ExprKind::And(..) => self.branch_on(left, undecided, no),
                    _ => self.branch_on(left, yes, undecided),
                }
                self.builder.switch_to(undecided);
                self.branch_on(right, yes, no);
            }
            _ => {
                let value = self.value(condition);
                self.builder.branch(value, yes, no);
            }
        })
    }

    fn truth_value(&mut self, condition: &Expr<'a>) -> Value {
        let [yes, no, done] = [(); 3].map(|()| self.builder.block());
        let result = self.builder.variable(INT);
        self.branch_on(condition, yes, no);
        for (block, value) in [(yes, 1), (no, 0)] {
            self.builder.switch_to(block);
            let value = self.builder.int(value);
            self.builder.set(result, value);
            self.builder.jump(done);
        }
        self.builder.switch_to(done);
        self.builder.get(result)
    }

    fn conditional(
        &mut self,
        condition: &Expr<'a>,
        choices: [&Expr<'a>; 2],
        ty: Ty<'a>,
    ) -> Option<Value> {
        let [yes, no, done] = [(); 3].map(|()| self.builder.block());
        let result = (ty != VOID).then(|| self.builder.variable(ty));
        self.branch_on(condition, yes, no);
        for (block, choice) in [yes, no].into_iter().zip(choices) {
            self.builder.switch_to(block);
            if let Some((value, result)) = self.evaluate(choice).zip(result) {
                self.builder.set(result, value);
            }
            self.builder.jump(done);
        }
        self.builder.switch_to(done);
        Some(self.builder.get(result?))
    }

    /// `value` with a float wherever `ty` has one for its int.
    fn widen(&mut self, value: Value, ty: Ty<'a>) -> Value {
        if self.builder.ty(value) == ty {
            return value;
        } else if ty == FLOAT {
            return self.builder.value(Op::IntToFloat, &[value], FLOAT);
        }
        let fields = (0..).zip(ty.parts()).map(|(index, ty)| {
            let field = self.field(value, index);
            self.widen(field, ty)
        });
        let fields: Vec<_> = fields.collect();
        self.builder.value(Op::Pack, &fields, ty)
    }

    /// A zero number is spelled as a number, which is the form that the optimiser folds.
    pub(super) fn constant(&mut self, op: Op<'a>, ty: Ty<'a>) -> Value {
        let op = if op == Op::Zero { Op::zero_of(ty) } else { op };
        self.builder.value(op, &[], ty)
    }

    fn list(&mut self, items: &[&Expr<'a>], literal: &Expr<'a>) -> Value {
        let mut list = self.zero(literal.ty);
        for (index, item) in items.iter().enumerate() {
            let element = self.value(item);
            if index == 0 {
                self.at(literal.span);
                list = self.unshare(list);
            }
            list = self.builder.value(Op::Append, &[list, element], literal.ty);
        }
        list
    }

    /// An empty one may be of any container's type.
    fn set_literal(&mut self, items: &[&Expr<'a>], literal: &Expr<'a>) -> Value {
        let empty = self.zero(literal.ty);
        items.iter().fold(empty, |set, item| {
            let key = self.value(item);
            self.at(item.span);
            let set = self.unshare(set);
            self.entry(set, key).0
        })
    }

    fn map(&mut self, items: &[&Expr<'a>], literal: &Expr<'a>) -> Value {
        let empty = self.zero(literal.ty);
        items.chunks(2).fold(empty, |map, entry| {
            let (key, value) = (self.value(entry[0]), self.value(entry[1]));
            self.at(entry[0].span);
            let map = self.unshare(map);
            let (map, slot) = self.entry(map, key);
            self.builder.value(Op::Store(0), &[map, slot, value], literal.ty)
        })
    }

    fn negate(&mut self, operand: &Expr<'a>, span: Span) -> Value {
        let value = self.value(operand);
        if self.builder.ty(value) == FLOAT {
            return self.builder.value(Op::FloatUnary(FloatUnary::Neg), &[value], FLOAT);
        }
        let zero = self.builder.int(0);
        self.arithmetic(Arith::Sub, zero, value, span)
    }

    pub(super) fn arithmetic(&mut self, op: Arith, left: Value, right: Value, span: Span) -> Value {
        let ty = self.builder.ty(left);
        let op = match (ty, op) {
            (Type::Int, _) if op.is_bitwise() => Op::Arith(op, Check::Proved),
            (Type::Int, _) => Op::Arith(op, Check::Checked),
            (Type::List(_), _) => Op::Builtin(Builtin::ConcatLists),
            (Type::String, _) => Op::Builtin(Builtin::Concat),
            (_, Arith::Add) => Op::FloatArith(FloatArith::Add),
            (_, Arith::Sub) => Op::FloatArith(FloatArith::Sub),
            (_, Arith::Mul) => Op::FloatArith(FloatArith::Mul),
            (_, Arith::Div) => Op::FloatArith(FloatArith::Div),
            (_, Arith::Rem) => Op::Builtin(Builtin::FloatRemainder),
            (_, Arith::And | Arith::Or | Arith::Xor | Arith::ShiftLeft | Arith::ShiftRight) => {
                unreachable!("the checker allows these only on ints")
            }
        };
        self.at(span);
        self.builder.value(op, &[left, right], ty)
    }

    fn print(&mut self, exprs: &[&Expr<'a>], separator: &'a str, terminator: &'a str, span: Span) {
        let values: Vec<_> = exprs.iter().map(|expr| (self.value(expr), expr.span)).collect();
        for (index, (value, span)) in values.into_iter().enumerate() {
            self.at(span);
            if index > 0 {
                self.write_text(separator);
            }
            self.builtin(Builtin::Write, &[value], &[]);
        }
        self.at(span);
        self.write_text(terminator);
    }

    fn write_text(&mut self, text: &'a str) {
        if !text.is_empty() {
            let text = self.constant(Op::String(text), STRING);
            self.builtin(Builtin::Write, &[text], &[]);
        }
    }
}
