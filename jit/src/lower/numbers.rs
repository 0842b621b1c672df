//! Arithmetic and comparisons. Each division is guarded, since Cranelift's would trap.

use super::Lowering;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::{Arith, Check, Cond, FloatArith, FloatUnary, Inst, IntUnary, Op};

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn arith(&mut self, inst: &Inst<'m>, arith: Arith, check: Check) {
        let (a, b) = (self.value(inst.args[0]), self.value(inst.args[1]));
        let result = match (check, arith) {
            (_, Arith::Div | Arith::Rem)
                if let Some(divisor @ 2..) = self.definitions.int(inst.args[1]) =>
            {
                let divisor = divisor as u64;
                let quotient = self.divide_by_constant(a, divisor);
                if arith == Arith::Div {
                    quotient
                } else {
                    let multiple = match divisor.is_power_of_two() {
                        true => self.builder.ins().ishl_imm_u(quotient, i64::from(divisor.ilog2())),
                        false => self.builder.ins().imul(quotient, b),
                    };
                    self.builder.ins().isub(a, multiple)
                }
            }
            (Check::Proved, _) | (_, Arith::And | Arith::Or | Arith::Xor) => {
                self.unchecked(arith, a, b)
            }
            (Check::Checked, Arith::ShiftLeft | Arith::ShiftRight) => {
                let is_too_far = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, b, 63);
                self.fail_if(is_too_far, inst);
                self.unchecked(arith, a, b)
            }
            (Check::Checked, Arith::Div | Arith::Rem) => {
                self.guard_division(inst, arith, a, b);
                self.unchecked(arith, a, b)
            }
            (Check::Checked, _) => {
                let (result, overflows) = self.overflowing(inst, arith, a, b);
                self.fail_if(overflows, inst);
                result
            }
        };
        self.define(inst.results[0], result);
    }

    pub(super) fn wrapping_add(&mut self, inst: &Inst) {
        let (a, b) = (self.value(inst.args[0]), self.value(inst.args[1]));
        let (sum, has_wrapped) = self.overflowing(inst, Arith::Add, a, b);
        let has_wrapped = self.builder.ins().uextend(I64, has_wrapped);
        inst.results.iter().zip([sum, has_wrapped]).for_each(|(&v, result)| self.define(v, result));
    }

    pub(super) fn unchecked(
        &mut self,
        arith: Arith,
        a: clif::Value,
        b: clif::Value,
    ) -> clif::Value {
        let ins = self.builder.ins();
        match arith {
            Arith::Add => ins.iadd(a, b),
            Arith::Sub => ins.isub(a, b),
            Arith::Mul => ins.imul(a, b),
            Arith::Div => ins.sdiv(a, b),
            Arith::Rem => ins.srem(a, b),
            Arith::And => ins.band(a, b),
            Arith::Or => ins.bor(a, b),
            Arith::Xor => ins.bxor(a, b),
            Arith::ShiftLeft => ins.ishl(a, b),
            Arith::ShiftRight => ins.sshr(a, b),
        }
    }

    /// A shift, or else Granlund and Montgomery's multiplication by the reciprocal.
    fn divide_by_constant(&mut self, dividend: clif::Value, divisor: u64) -> clif::Value {
        let bits = (divisor - 1).ilog2() + 1;
        if divisor.is_power_of_two() {
            // A shift rounds down, so a negative dividend first gains `divisor - 1`.
            let sign = self.builder.ins().sshr_imm_u(dividend, 63);
            let bias = self.builder.ins().ushr_imm_u(sign, i64::from(64 - bits));
            let biased = self.builder.ins().iadd(dividend, bias);
            return self.builder.ins().sshr_imm_u(biased, i64::from(bits));
        }
        let reciprocal =
            self.constant_of(I64, ((1u128 << (63 + bits)) / u128::from(divisor) + 1) as u64);
        let high = self.builder.ins().smulhi(dividend, reciprocal);
        let scaled = self.builder.ins().iadd(high, dividend);
        let floor = self.builder.ins().sshr_imm_u(scaled, i64::from(bits - 1));
        let sign = self.builder.ins().sshr_imm_u(dividend, 63);
        self.builder.ins().isub(floor, sign)
    }

    fn overflowing(
        &mut self,
        inst: &Inst,
        arith: Arith,
        a: clif::Value,
        b: clif::Value,
    ) -> (clif::Value, clif::Value) {
        match (arith, self.definitions.int(inst.args[1])) {
            (Arith::Mul, _) => self.builder.ins().smul_overflow(a, b),
            // Cranelift cannot branch on the overflow flag, so a comparison is shorter.
            (_, Some(constant)) => {
                let result = self.unchecked(arith, a, b);
                let rises = (constant >= 0) == (arith == Arith::Add);
                let wrapped = if rises { IntCC::SignedLessThan } else { IntCC::SignedGreaterThan };
                (result, self.builder.ins().icmp(wrapped, result, a))
            }
            (Arith::Add, None) => self.builder.ins().sadd_overflow(a, b),
            (_, None) => self.builder.ins().ssub_overflow(a, b),
        }
    }

    fn guard_division(&mut self, inst: &Inst<'m>, arith: Arith, a: clif::Value, b: clif::Value) {
        let mut fails = self.builder.ins().icmp_imm_s(IntCC::Equal, b, 0);
        if arith == Arith::Div {
            let is_least = self.builder.ins().icmp_imm_s(IntCC::Equal, a, i64::MIN);
            let is_minus_one = self.builder.ins().icmp_imm_s(IntCC::Equal, b, -1);
            let overflows = self.builder.ins().band(is_least, is_minus_one);
            fails = self.builder.ins().bor(fails, overflows);
        }
        self.fail_if(fails, inst);
    }

    /// The instructions on numbers that cannot fail.
    pub(super) fn pure_number(&mut self, inst: &Inst) {
        let mut args = self.values(inst.args);
        if inst.op == Op::Select {
            args[0] = self.condition(inst.args[0]);
        }
        let result = self.pure_operation(inst.op, &args);
        let is_flag = inst.op.yields_flag();
        let result = if is_flag { self.builder.ins().uextend(I64, result) } else { result };
        self.define(inst.results[0], result);
    }

    /// The same on scalars or on vectors, with a comparison's result as Cranelift gives it.
    pub(super) fn pure_operation(&mut self, op: Op, args: &[clif::Value]) -> clif::Value {
        let ins = self.builder.ins();
        match (op, args) {
            (Op::Compare(cond), &[a, b]) => ins.icmp(int_condition(cond), a, b),
            (Op::Below, &[a, b]) => ins.icmp(IntCC::UnsignedLessThan, a, b),
            // Cranelift recognises a minimum or a maximum only in this form.
            (Op::FloatCompare(Cond::Gt), &[a, b]) => ins.fcmp(FloatCC::LessThan, b, a),
            (Op::FloatCompare(cond), &[a, b]) => ins.fcmp(float_condition(cond), a, b),
            (Op::FloatArith(FloatArith::Add), &[a, b]) => ins.fadd(a, b),
            (Op::FloatArith(FloatArith::Sub), &[a, b]) => ins.fsub(a, b),
            (Op::FloatArith(FloatArith::Mul), &[a, b]) => ins.fmul(a, b),
            (Op::FloatArith(FloatArith::Div), &[a, b]) => ins.fdiv(a, b),
            (Op::FloatUnary(FloatUnary::Neg), &[a]) => ins.fneg(a),
            (Op::FloatUnary(FloatUnary::Abs), &[a]) => ins.fabs(a),
            (Op::FloatUnary(FloatUnary::Sqrt), &[a]) => ins.sqrt(a),
            (Op::FloatUnary(FloatUnary::Floor), &[a]) => ins.floor(a),
            (Op::FloatUnary(FloatUnary::Single), &[a]) => {
                let single = ins.fdemote(F32, a);
                self.builder.ins().fpromote(F64, single)
            }
            (Op::FloatUnary(FloatUnary::Ceil), &[a]) => ins.ceil(a),
            (Op::IntUnary(IntUnary::Popcount), &[a]) => ins.popcnt(a),
            (Op::IntUnary(IntUnary::TrailingZeros), &[a]) => ins.ctz(a),
            (Op::Truncate, &[a]) => ins.fcvt_to_sint_sat(I64, a),
            (Op::Wrap32, &[a]) => {
                let low = ins.ireduce(I32, a);
                self.builder.ins().sextend(I64, low)
            }
            (Op::HighHalf, &[a]) => ins.sshr_imm_u(a, 32),
            (Op::Reinterpret, &[a]) => a,
            (Op::IntToFloat, &[a]) => ins.fcvt_from_sint(F64, a),
            (Op::Select, &[condition, yes, no]) => ins.select(condition, yes, no),
            _ => unreachable!("not an instruction on numbers"),
        }
    }
}

pub(super) fn int_condition(cond: Cond) -> IntCC {
    match cond {
        Cond::Eq => IntCC::Equal,
        Cond::Ne => IntCC::NotEqual,
        Cond::Lt => IntCC::SignedLessThan,
        Cond::Le => IntCC::SignedLessThanOrEqual,
        Cond::Gt => IntCC::SignedGreaterThan,
        Cond::Ge => IntCC::SignedGreaterThanOrEqual,
    }
}

fn float_condition(cond: Cond) -> FloatCC {
    match cond {
        Cond::Eq => FloatCC::Equal,
        Cond::Ne => FloatCC::NotEqual,
        Cond::Lt => FloatCC::LessThan,
        Cond::Le => FloatCC::LessThanOrEqual,
        Cond::Gt => FloatCC::GreaterThan,
        Cond::Ge => FloatCC::GreaterThanOrEqual,
    }
}
