//! Decides which values wait on the stack, so that the register allocator has little to split.
//!
//! Cranelift's allocator does not know which blocks are cold. Once registers run short it cuts long
//! live ranges into pieces, and joins those with moves on a loop's usual path. So a value that
//! outlives its [stretch](stretches) is stored once, and loaded at each use. A loop keeps those
//! that it uses most in the registers that it and its inner loops have to spare.

mod pressure;
mod stretches;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{
    Block, Function, Inst, InstBuilder, InstructionData, Opcode, StackSlot, StackSlotData,
    StackSlotKind, Type, Value, ValueDef,
};
use cranelift_codegen::loop_analysis::Loop;
use foldhash::HashMap;
use std::collections::BTreeMap;
use stretches::{FarUse, Stretches};

/// By [`Class`], the registers that can be allocated, and those of them that a call preserves.
const REGISTERS: [usize; 2] = [13, 14];
const CALLEE_SAVED: [usize; 2] = [4, 0];
/// Slots are not shared, so further values are left to the allocator.
const MOST_SLOTS: usize = 256;

enum Class {
    Int,
    Float,
}

/// `weight` is the share of its loop's trips on which a block runs.
pub(crate) fn run(func: &mut Function, weight: impl Fn(Block) -> f64) {
    let stretches = Stretches::new(func);
    let mut spiller = Spiller { func, stretches: &stretches, slots: HashMap::default() };
    let kept = spiller.keep_in_loops(weight);
    for &FarUse { value, inst, within, .. } in &stretches.far_uses {
        // An operand that occurs twice is listed twice.
        if spiller.func.dfg.inst_values(inst).any(|it| it == value) {
            let held = within.and_then(|within| kept.get(&(within, value)).copied());
            let new = held.unwrap_or_else(|| spiller.reload(value, inst));
            spiller.func.dfg.map_inst_values(inst, |it| if it == value { new } else { it });
        }
    }
}

/// Copies a value by an instruction that Cranelift does not see through. A constant needs no copy,
/// since it is new at each use.
pub(crate) fn opaque_copy(cursor: &mut FuncCursor, value: Value) -> Value {
    let dfg = &cursor.func.dfg;
    match dfg.value_def(value).inst().map(|inst| dfg.insts[inst].opcode()) {
        Some(Opcode::Iconst | Opcode::F64const) => value,
        _ if dfg.value_type(value) == F64 => cursor.ins().bor(value, value),
        _ => cursor.ins().rotl_imm_u(value, 0),
    }
}

struct Spiller<'s> {
    func: &'s mut Function,
    stretches: &'s Stretches,
    slots: HashMap<Value, StackSlot>,
}

impl Spiller<'_> {
    /// Chooses what each loop keeps in registers, and gives the value that stands for each.
    fn keep_in_loops(&mut self, weight: impl Fn(Block) -> f64) -> HashMap<(Loop, Value), Value> {
        let (stretches, candidates) = (self.stretches, self.candidates(weight));
        let (mut taken, mut kept) = (pressure::estimate(self.func, stretches), HashMap::default());
        // Inner loops come first.
        for within in stretches.loops.loops().rev() {
            let has_call = stretches.has_call.contains(within);
            for (class, candidates) in candidates[within].iter().enumerate() {
                let spare = match (has_call, stretches.has_inner_loop.contains(within)) {
                    (true, true) => 0,
                    (true, false) => CALLEE_SAVED[class],
                    (false, _) => REGISTERS[class].saturating_sub(taken[within][class]),
                };
                let mut candidates = Vec::from_iter(candidates);
                candidates.sort_by(|a, b| b.1.total_cmp(a.1));
                for (&value, _) in candidates.into_iter().take(spare) {
                    kept.insert((within, value), self.bring_into(within, value));
                    taken[within][class] += 1;
                }
                if let Some(outer) = stretches.loops.loop_parent(within) {
                    // One more, for the copies on the way in and out.
                    let needed = if has_call { REGISTERS[class] } else { taken[within][class] + 1 };
                    taken[outer][class] = taken[outer][class].max(needed);
                }
            }
        }
        kept
    }

    /// By loop and [`Class`], how much a register would save for each value.
    fn candidates(
        &self,
        weight: impl Fn(Block) -> f64,
    ) -> SecondaryMap<Loop, [BTreeMap<Value, f64>; 2]> {
        let mut candidates = SecondaryMap::<Loop, [BTreeMap<Value, f64>; 2]>::new();
        for &FarUse { value, block, within, .. } in &self.stretches.far_uses {
            if let Some(within) = within
                && !self.func.layout.is_cold(block)
                && self.int_constant(value).is_none_or(|it| i32::try_from(it).is_err())
            {
                // A loop's variable would also be stored on each trip, and the next one waits for it.
                let is_variable = self.home_of(value) == self.stretches.loops.loop_header(within)
                    && self.func.dfg.value_def(value).inst().is_none();
                let class = Class::of(self.func.dfg.value_type(value));
                let saving = candidates[within][class as usize].entry(value);
                *saving.or_insert(if is_variable { 2.0 } else { 0.0 }) += weight(block);
            }
        }
        candidates
    }

    fn home_of(&self, value: Value) -> Block {
        match self.func.dfg.value_def(value) {
            ValueDef::Param(block, _) => block,
            result => self.func.layout.inst_block(result.unwrap_inst()).expect("it is placed"),
        }
    }

    /// A value from outside the loop gets a live range for the loop alone.
    fn bring_into(&mut self, within: Loop, value: Value) -> Value {
        let preheader = self.stretches.preheader(within);
        let entrance = self.func.layout.last_inst(preheader).expect("a block has a terminator");
        if self.stretches.loops.is_in_loop(self.home_of(value), within) {
            value
        } else if self.stretches.of_definition[value] == self.stretches.at_end[preheader] {
            opaque_copy(&mut FuncCursor::new(self.func).at_inst(entrance), value)
        } else {
            self.reload(value, entrance)
        }
    }

    fn reload(&mut self, value: Value, before: Inst) -> Value {
        let ty = self.func.dfg.value_type(value);
        if let Some(constant) = self.int_constant(value) {
            return FuncCursor::new(self.func).at_inst(before).ins().iconst(ty, constant);
        }
        let Some(slot) = self.slot_of(value) else { return value };
        FuncCursor::new(self.func).at_inst(before).ins().stack_load(I64, ty, slot, 0)
    }

    /// The slot to which the value is stored just after its definition.
    fn slot_of(&mut self, value: Value) -> Option<StackSlot> {
        let size = self.func.dfg.value_type(value).bytes().max(8);
        if self.slots.len() < MOST_SLOTS && !self.slots.contains_key(&value) {
            let data = StackSlotData::new(StackSlotKind::ExplicitSlot, size, size.ilog2() as u8);
            let slot = self.func.create_sized_stack_slot(data);
            let mut cursor = match self.func.dfg.value_def(value) {
                ValueDef::Param(block, _) => {
                    FuncCursor::new(self.func).at_first_insertion_point(block)
                }
                result => FuncCursor::new(self.func).after_inst(result.unwrap_inst()),
            };
            cursor.ins().stack_store(I64, value, slot, 0);
            self.slots.insert(value, slot);
        }
        self.slots.get(&value).copied()
    }

    fn int_constant(&self, value: Value) -> Option<i64> {
        match self.func.dfg.insts[self.func.dfg.value_def(value).inst()?] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
            _ => None,
        }
    }
}

impl Class {
    fn of(ty: Type) -> Class {
        if ty.is_int() { Class::Int } else { Class::Float }
    }
}
