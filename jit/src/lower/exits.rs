//! Guards, and the exits that hand the live values to the interpreter.

use super::Lowering;
use crate::stubs::{self, TRUSTED, machine_type, word};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use foldhash::HashMap;
use galrun_ir::Value;
use galrun_ir::speculation::{Cause, Exit};
use galrun_runtime::layout;

/// A linear congruential generator, for guards that fail at random. One in 16 does.
const NOISE_FACTOR: i64 = 0x5851_F42D_4C95_7F2D;
const NOISE_SHIFT: i64 = 60;

/// An exit's block, which has noted which exit it is and still has to store the values.
pub(super) struct Pending<'m> {
    block: clif::Block,
    number: u32,
    state: &'m [Value],
}

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn begin_guard(&mut self, number: u32, state: &'m [Value]) {
        let block = self.cold_block();
        self.exits.push(Pending { block, number, state });
        self.guard = Some((block, self.unit.exits[number as usize].form));
        if self.imports.fails_guards {
            let (cx, noise) = (self.context(), self.context_word(layout::GUARD_NOISE));
            let scaled = self.builder.ins().imul_imm_s(noise, NOISE_FACTOR);
            let noise = self.builder.ins().iadd_imm_s(scaled, 1);
            self.builder.ins().store(TRUSTED, noise, cx, layout::GUARD_NOISE);
            let top = self.builder.ins().ushr_imm_u(noise, NOISE_SHIFT);
            let fails = self.builder.ins().icmp_imm_u(IntCC::Equal, top, 7);
            self.divert_if(fails, block, &[]);
        }
    }

    /// Ends the current block with an exit.
    pub(super) fn leave(&mut self, number: u32, state: &'m [Value]) {
        let block = self.block_like_current();
        self.exits.push(Pending { block, number, state });
        self.jump(block, &[]);
    }

    /// Each exit stores the values of its innermost loop, and jumps to code for the others that it
    /// shares with every exit that has the same ones.
    pub(super) fn finish_exits(&mut self) {
        let mut shared = HashMap::default();
        for Pending { block, number, mut state } in std::mem::take(&mut self.exits) {
            let exit = &self.unit.exits[number as usize];
            self.builder.switch_to_block(block);
            self.current = self.origins[block].expect("an exit has a place");
            let address = self.address_of::<Exit>(exit.kept_in(self.imports.sites));
            self.hand_over(&[address], 0);
            // The end of a loop is taken often, and so stays in line.
            let is_cold = exit.cause != Cause::LoopEnd;
            let mut starts = exit.levels.iter().copied().rev();
            let is_shared = loop {
                let fresh = self.builder.create_block();
                let next = *shared.entry((state, is_cold)).or_insert(fresh);
                self.jump(next, &[]);
                if next != fresh || state.is_empty() {
                    break next != fresh;
                }
                self.enter_shared(next, is_cold);
                let start = starts.find(|&start| start < state.len()).unwrap_or(0);
                let values = self.values(&state[start..]);
                self.hand_over(&values, 1 + start);
                state = &state[..start];
            };
            if !is_shared {
                self.enter_shared(shared[&(state, is_cold)], is_cold);
                self.return_to_interpreter();
            }
        }
    }

    fn enter_shared(&mut self, block: clif::Block, is_cold: bool) {
        self.builder.switch_to_block(block);
        if is_cold {
            self.builder.set_cold_block(block);
        }
    }

    /// Stores `values` in the exit's array, from that position on.
    fn hand_over(&mut self, values: &[clif::Value], position: usize) {
        let array = match self.region {
            Some(region) => region.values,
            None => self.array_for(position + values.len()),
        };
        stubs::store_all(self.builder, values, array, word(position));
    }

    /// A loop returns to the interpreter's frame. A function has the interpreter make one.
    fn return_to_interpreter(&mut self) {
        if self.region.is_some() {
            return self.return_flag(0);
        }
        let values = self.array_for(1);
        let has_failed = self.call_host(self.imports.host.resume as *const (), &[values]);
        self.return_from_array(has_failed);
    }

    /// Returns the results that the interpreter has left in the frame's array.
    pub(super) fn return_from_array(&mut self, has_failed: clif::Value) {
        // An address that lived across the call would cost every call of the function a saved register.
        let (values, mut results) = (self.array_for(self.function.results.len()), vec![has_failed]);
        for (index, ty) in self.function.results.iter().enumerate() {
            results.push(self.builder.ins().load(machine_type(ty), TRUSTED, values, word(index)));
        }
        self.builder.ins().return_(&results);
    }
}
