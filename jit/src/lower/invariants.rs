//! Decides where an innermost loop finds the values that it only reads.
//!
//! Left to itself, Cranelift's allocator splits such a value's long range at every use once
//! registers run short, and then writes it back to the stack on every trip. So the most used values
//! get a copy for the loop alone, which is short enough to keep a register, and the rest are loaded
//! from a stack slot at each use.

use super::Lowering;
use super::inner_loops::opaque_copy;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlotData, StackSlotKind, ValueDef};
use foldhash::HashMap;
use galrun_ir::Block;
use std::collections::BTreeMap;

/// The general registers that a loop can fill, less a few for what one trip computes.
const REGISTERS: usize = 10;

/// The instructions of one loop that read a value from before it.
#[derive(Default)]
struct Readers {
    usual: Vec<clif::Inst>,
    cold: Vec<clif::Inst>,
    weight: usize,
}

impl Lowering<'_, '_, '_, '_> {
    /// Gives each loop invariant a copy or a stack slot, once the whole unit is lowered.
    pub(super) fn place_invariants(&mut self) {
        let mut slots = HashMap::default();
        for (header, readers) in self.invariant_readers() {
            let jump = self.entrances[&header].jump;
            let dfg = &self.builder.func.dfg;
            let variables = dfg.inst_values(jump).filter(|&v| dfg.value_type(v) == I64).count();
            let mut readers: Vec<_> = readers.into_iter().filter(|r| r.1.weight > 0).collect();
            if variables + readers.len() <= REGISTERS {
                continue;
            }
            readers.sort_by_key(|(_, readers)| std::cmp::Reverse(readers.weight));
            for (rank, (value, readers)) in readers.into_iter().enumerate() {
                let gets_register = variables + rank < REGISTERS;
                let home = self.origins[self.home_of(value)].and_then(|it| self.loops.around(it));
                // Defined anew for each entry to the loop, or in a loop that is over by then.
                let is_fresh = home.is_some_and(|home| {
                    home.depth + 1 >= self.loops.depth(header) || !self.loops.contains(home, header)
                });
                let func = &mut *self.builder.func;
                if gets_register && is_fresh {
                    let copy = opaque_copy(&mut FuncCursor::new(func).at_inst(jump), value);
                    readers.usual.iter().for_each(|&inst| replace(func, inst, value, copy));
                    continue;
                }
                let slot = match is_fresh {
                    true => stash(FuncCursor::new(func).at_inst(jump), value),
                    false => {
                        *slots.entry(value).or_insert_with(|| stash(after(func, value), value))
                    }
                };
                let held = gets_register.then(|| fetch(func, slot, jump));
                let usual = readers.usual.into_iter().map(|inst| (inst, held));
                for (inst, held) in usual.chain(readers.cold.into_iter().map(|inst| (inst, None))) {
                    let fetched = held.unwrap_or_else(|| fetch(func, slot, inst));
                    replace(func, inst, value, fetched);
                }
            }
        }
    }

    /// The readers of each invariant, by the header of each loop that gets copies.
    fn invariant_readers(&self) -> BTreeMap<Block, BTreeMap<clif::Value, Readers>> {
        let (func, mut found) = (&*self.builder.func, BTreeMap::<_, BTreeMap<_, Readers>>::new());
        for block in func.layout.blocks() {
            let Some(origin) = self.origins[block] else { continue };
            let inner = self.loops.around(origin);
            let Some(inner) = inner.filter(|it| self.entrances.contains_key(&it.header)) else {
                continue;
            };
            let weight = if inner.always_runs(self.cfg, origin) { 4 } else { 1 };
            for inst in func.layout.block_insts(block) {
                for value in func.dfg.inst_values(inst) {
                    if func.dfg.value_type(value) != I64
                        || self.header_around(self.home_of(value)) == Some(inner.header)
                    {
                        continue;
                    }
                    let readers = found.entry(inner.header).or_default().entry(value).or_default();
                    if func.layout.is_cold(block) {
                        readers.cold.push(inst);
                    } else {
                        readers.usual.push(inst);
                        readers.weight += weight;
                    }
                }
            }
        }
        found
    }

    fn header_around(&self, block: clif::Block) -> Option<Block> {
        Some(self.loops.around(self.origins[block]?)?.header)
    }

    fn home_of(&self, value: clif::Value) -> clif::Block {
        match self.builder.func.dfg.value_def(value) {
            ValueDef::Param(block, _) => block,
            definition => {
                let block = self.builder.func.layout.inst_block(definition.unwrap_inst());
                block.expect("every instruction has been placed")
            }
        }
    }
}

/// The place just after the definition of `value`.
fn after(func: &mut clif::Function, value: clif::Value) -> FuncCursor<'_> {
    match func.dfg.value_def(value) {
        ValueDef::Param(block, _) => FuncCursor::new(func).at_first_insertion_point(block),
        definition => FuncCursor::new(func).after_inst(definition.unwrap_inst()),
    }
}

/// Stores `value` in a slot of its own.
fn stash(mut cursor: FuncCursor, value: clif::Value) -> clif::StackSlot {
    let data = StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3);
    let slot = cursor.func.create_sized_stack_slot(data);
    cursor.ins().stack_store(I64, value, slot, 0);
    slot
}

fn fetch(func: &mut clif::Function, slot: clif::StackSlot, before: clif::Inst) -> clif::Value {
    FuncCursor::new(func).at_inst(before).ins().stack_load(I64, I64, slot, 0)
}

fn replace(func: &mut clif::Function, inst: clif::Inst, old: clif::Value, new: clif::Value) {
    func.dfg.map_inst_values(inst, |value| if value == old { new } else { value });
}
