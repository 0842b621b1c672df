//! Puts a loop over batches of trips ahead of a counted loop, which then does the rest.
//!
//! Cranelift's vectors have 128 bits, so each value of a batch is a pair of them.

use super::Lowering;
use super::numbers::int_condition;
use crate::stubs::{TRUSTED, machine_type};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64, I64X2};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use foldhash::HashMap;
use galrun_ir::speculation::{Access, Counted, Field, Form, LANES, Step, VectorLoop};
use galrun_ir::{Arith, Check, Inst, Op, Target, Value};

/// An element is aligned only to its own size.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();
const BATCH_BYTES: i64 = 8 * LANES as i64;

type Pair = [clif::Value; 2];

/// One batch, as far as it has been lowered.
struct Batch {
    counted: Counted,
    /// The counter in the batch's first trip.
    first: clif::Value,
    /// Goes on with the plain loop from that trip.
    give_up: clif::Block,
    vectors: HashMap<Value, Pair>,
    /// The scalar values of each trip.
    lanes: [HashMap<Value, clif::Value>; LANES],
}

impl<'m> Lowering<'_, '_, '_, 'm> {
    /// Ends a preheader, whose jump is `entrance`.
    pub(super) fn enter_by_vector_loop(&mut self, plan: &VectorLoop<'m>, entrance: Target) {
        let (counted, params) = (plan.counted, self.function[entrance.block].params);
        let (entering, end) = (self.values(entrance.args), self.value(counted.end));
        let (batch_start, rest) = (self.join_for(&entering), self.join_for(&entering));
        let stops = int_condition(counted.cond.negated());
        let is_last = self.builder.ins().icmp(stops, entering[counted.index], end);
        self.divert_if(is_last, rest, &entering);
        let is_short = self.lacks_batch(plan, entering[counted.index], end);
        self.divert_if(is_short, rest, &entering);
        self.jump(batch_start, &entering);

        self.builder.switch_to_block(batch_start);
        let current = self.builder.block_params(batch_start).to_vec();
        let (first, give_up) = (current[counted.index], self.cold_block());
        let (vectors, lanes) = Default::default();
        let mut batch = Batch { counted, first, give_up, vectors, lanes };
        plan.steps.iter().for_each(|step| self.vector_step(&mut batch, step));
        let mut next = current.clone();
        for lane in 0..LANES {
            batch.lanes[lane].extend(params.iter().copied().zip(next));
            plan.steps.iter().for_each(|step| self.scalar_step(&mut batch, step, lane));
            let args = counted.back_edge.target(self.function).args.iter();
            next = args.map(|&arg| self.lane(&batch, arg, lane)).collect();
        }
        next[counted.index] = self.builder.ins().iadd_imm_s(first, counted.step * LANES as i64);
        self.store_batch(&batch, plan);
        let is_short = self.lacks_batch(plan, next[counted.index], end);
        let after = self.new_block();
        self.builder.ins().brif(
            is_short,
            after,
            &[],
            batch_start,
            &super::slow_paths::block_args(&next),
        );

        self.builder.switch_to_block(after);
        if let Some(exit) = plan.exit {
            let has_next =
                self.builder.ins().icmp(int_condition(counted.cond), next[counted.index], end);
            self.divert_if(has_next, rest, &next);
            exit.args.iter().for_each(|&arg| self.assume_lane(&batch, arg, LANES - 1));
            self.follow(exit);
        } else {
            self.jump(rest, &next);
        }
        self.builder.switch_to_block(give_up);
        self.jump(rest, &current);

        self.builder.switch_to_block(rest);
        let values = self.builder.block_params(rest).to_vec();
        params.iter().zip(values).for_each(|(&param, value)| self.define(param, value));
        self.follow(Target { args: params, ..entrance });
    }

    /// For a counter that is at most one step past the end. With no way out of its own, a batch must
    /// leave the plain loop a trip.
    fn lacks_batch(
        &mut self,
        plan: &VectorLoop,
        counter: clif::Value,
        end: clif::Value,
    ) -> clif::Value {
        let [low, high] = if plan.counted.step > 0 { [counter, end] } else { [end, counter] };
        let distance = self.builder.ins().isub(high, low);
        let least =
            LANES as i64 + i64::from(plan.exit.is_none()) - i64::from(plan.counted.is_inclusive());
        self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, distance, least)
    }

    fn vector_step(&mut self, batch: &mut Batch, step: &Step<'m>) {
        match *step {
            Step::Once(inst) => self.inst(&inst),
            Step::VectorLoad(access) => {
                let (address, ty) =
                    (self.lowest_address(batch, access), self.vector_type(access.value));
                let pair =
                    [0, 16].map(|offset| self.builder.ins().load(ty, UNALIGNED, address, offset));
                batch.vectors.insert(access.value, pair);
            }
            Step::Vector(inst) => {
                let args: Vec<_> = inst.args.iter().map(|&arg| self.pair(batch, arg)).collect();
                let result = [0, 1].map(|half| {
                    self.vector_operation(
                        inst.op,
                        &args.iter().map(|it| it[half]).collect::<Vec<_>>(),
                    )
                });
                if let Op::Arith(arith @ (Arith::Add | Arith::Sub), Check::Checked) = inst.op {
                    let signs = [0, 1]
                        .map(|at| self.overflow_signs(arith, args[0][at], args[1][at], result[at]));
                    self.give_up_on_any_sign(batch, signs);
                }
                batch.vectors.insert(inst.results[0], result);
            }
            Step::LeaveIf(condition, truth) => {
                let pair = batch.vectors[&condition];
                let pair = pair.map(|it| if truth { it } else { self.builder.ins().bnot(it) });
                self.give_up_on_any_sign(batch, pair);
            }
            Step::Scalar(_) | Step::Load(_) | Step::Store(..) => {}
        }
    }

    fn vector_operation(&mut self, op: Op, args: &[clif::Value]) -> clif::Value {
        if let (Op::Select, &[condition, yes, no]) = (op, args) {
            let ty = self.builder.func.dfg.value_type(yes);
            let mask = match ty == I64X2 {
                true => condition,
                false => self.builder.ins().bitcast(ty, MemFlagsData::new(), condition),
            };
            return self.builder.ins().bitselect(mask, yes, no);
        }
        match (op, args) {
            (Op::Arith(arith, _), &[a, b]) => self.unchecked(arith, a, b),
            _ => self.pure_operation(op, args),
        }
    }

    /// A sum has overflowed if its sign differs from those of both terms.
    fn overflow_signs(
        &mut self,
        arith: Arith,
        a: clif::Value,
        b: clif::Value,
        result: clif::Value,
    ) -> clif::Value {
        let (sum, terms) = if arith == Arith::Add { (result, [a, b]) } else { (a, [result, b]) };
        let [first, second] = terms.map(|term| self.builder.ins().bxor(term, sum));
        self.builder.ins().band(first, second)
    }

    fn give_up_on_any_sign(&mut self, batch: &Batch, [low, high]: Pair) {
        let both = self.builder.ins().bor(low, high);
        let signs = self.builder.ins().vhigh_bits(I8, both);
        self.divert_if(signs, batch.give_up, &[]);
    }

    fn scalar_step(&mut self, batch: &mut Batch, step: &Step<'m>, lane: usize) {
        let result = match *step {
            Step::Scalar(inst) => {
                inst.args.iter().for_each(|&arg| self.assume_lane(batch, arg, lane));
                self.guard = Some((batch.give_up, Form::Guarded));
                self.inst(&inst);
                inst.results[0]
            }
            Step::Load(Access { value, moves: false, .. }) if lane > 0 => {
                self.define(value, batch.lanes[0][&value]);
                value
            }
            Step::Load(access) => {
                let address = self.lane_address(batch, access, lane);
                let element = self.read_element(address, self.function.ty(access.value));
                self.define(access.value, element);
                access.value
            }
            _ => return,
        };
        batch.lanes[lane].insert(result, self.value(result));
    }

    fn store_batch(&mut self, batch: &Batch, plan: &VectorLoop) {
        let stores = || {
            plan.steps.iter().filter_map(|step| match step {
                Step::Store(write, others) => Some((*write, others)),
                _ => None,
            })
        };
        for (write, others) in stores() {
            others.iter().for_each(|&other| self.check_overlap(batch, write, other));
        }
        for (write, _) in stores() {
            let address = self.lowest_address(batch, write);
            self.write_batch(batch, write.value, address);
        }
    }

    fn write_batch(&mut self, batch: &Batch, value: Value, address: clif::Value) {
        let is_invariant =
            !batch.vectors.contains_key(&value) && !batch.lanes[0].contains_key(&value);
        if is_invariant || batch.vectors.contains_key(&value) && !self.is_condition(value) {
            for (half, offset) in self.pair(batch, value).into_iter().zip([0, 16]) {
                self.builder.ins().store(UNALIGNED, half, address, offset);
            }
            return;
        }
        for lane in 0..LANES {
            let element = self.lane(batch, value, lane);
            self.builder.ins().store(TRUSTED, element, address, 8 * batch.position_of(lane) as i32);
        }
    }

    /// Gives up unless the batch gets the same from `other` as its trips would one by one.
    fn check_overlap(&mut self, batch: &Batch, write: Access, other: Access) {
        let [start, address] = [write, other].map(|access| self.lowest_address(batch, access));
        let offset = self.builder.ins().isub(address, start);
        let (overlapping, apart) = (self.cold_block(), self.new_block());
        let before = if other.moves { BATCH_BYTES - 1 } else { 0 };
        let shifted = self.builder.ins().iadd_imm_s(offset, before);
        let overlaps =
            self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, shifted, before + BATCH_BYTES);
        self.builder.ins().brif(overlaps, overlapping, &[], apart, &[]);

        self.builder.switch_to_block(overlapping);
        let differs = match (other.moves, other.is_early_read) {
            (true, true) => offset,
            (true, false) => self.builder.ins().iconst(I64, 1),
            // An element that every trip reads may be written, as long as it stays the same.
            (false, _) => {
                let trial = self.array_for(LANES);
                self.write_batch(batch, write.value, trial);
                let written = self.builder.ins().iadd(trial, offset);
                let [new, old] = [written, address].map(|it| self.load_word(it, 0));
                self.builder.ins().bxor(new, old)
            }
        };
        self.builder.ins().brif(differs, batch.give_up, &[], apart, &[]);
        self.builder.switch_to_block(apart);
    }

    /// The address of the batch's element that lies first in memory.
    fn lowest_address(&mut self, batch: &Batch, access: Access) -> clif::Value {
        self.lane_address(batch, access, batch.position_of(0))
    }

    fn lane_address(&mut self, batch: &Batch, access: Access, lane: usize) -> clif::Value {
        let (elements, index) =
            (self.field(access.list, Field::Elements), self.first_index(batch, access.index));
        let address = self.index(elements, index, 8);
        let steps = if access.moves { batch.counted.step * lane as i64 } else { 0 };
        self.builder.ins().iadd_imm_s(address, 8 * steps)
    }

    /// An index in the batch's first trip. It is known to be in range, so no step of it overflows.
    fn first_index(&mut self, batch: &Batch, index: Value) -> clif::Value {
        let header = self.definitions.of(batch.counted.counter).block;
        let definition = self.definitions.of(index);
        match definition.inst {
            _ if index == batch.counted.counter => batch.first,
            Some(&Inst { op: Op::Arith(arith, _), args: &[a, b], .. })
                if self.cfg.dominates(header, definition.block) =>
            {
                let [a, b] = [a, b].map(|operand| self.first_index(batch, operand));
                self.unchecked(arith, a, b)
            }
            _ => self.value(index),
        }
    }

    fn pair(&mut self, batch: &Batch, value: Value) -> Pair {
        batch.vectors.get(&value).copied().unwrap_or_else(|| {
            let (ty, invariant) = (self.vector_type(value), self.value(value));
            [self.builder.ins().splat(ty, invariant); 2]
        })
    }

    /// The value in one trip of the batch.
    fn lane(&mut self, batch: &Batch, value: Value, lane: usize) -> clif::Value {
        if let Some(&scalar) = batch.lanes[lane].get(&value) {
            return scalar;
        }
        let Some(pair) = batch.vectors.get(&value) else { return self.value(value) };
        let position = batch.position_of(lane);
        let element = self.builder.ins().extractlane(pair[position / 2], (position % 2) as u8);
        if self.is_condition(value) { self.builder.ins().band_imm_u(element, 1) } else { element }
    }

    /// Lets what is lowered next see a value of the loop as it is in that trip.
    fn assume_lane(&mut self, batch: &Batch, value: Value, lane: usize) {
        if batch.vectors.contains_key(&value) || batch.lanes[lane].contains_key(&value) {
            let scalar = self.lane(batch, value, lane);
            self.define(value, scalar);
        }
    }

    fn is_condition(&self, value: Value) -> bool {
        self.definitions.op(value).is_some_and(|op| op.yields_flag())
    }

    fn vector_type(&self, value: Value) -> clif::Type {
        machine_type(self.function.ty(value)).by(2).expect("a word has a vector type")
    }
}

impl Batch {
    /// Where in memory a trip's element is among the batch's, or the other way round.
    fn position_of(&self, lane: usize) -> usize {
        if self.counted.step > 0 { lane } else { LANES - 1 - lane }
    }
}
