//! Maps and sets in insertion order: walking their slots, and looking up small integers.

use super::Lowering;
use crate::stubs::TRUSTED;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::{Inst, Op};
use galrun_runtime::layout;

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn walk_ordered(&mut self, inst: &Inst) {
        let table = self.value(inst.args[0]);
        let mut entry = |array, size| {
            let (array, slot) = (self.load_word(table, array), self.value(inst.args[1]));
            self.index(array, slot, size)
        };
        let result = match inst.op {
            Op::FirstSlot => self.builder.ins().uload32(TRUSTED, table, layout::ORDERED_FIRST),
            Op::EndSlot => self.builder.ins().uload32(TRUSTED, table, layout::ORDERED_END),
            Op::IsUsed => {
                let hash = entry(layout::ORDERED_HASHES, 4);
                self.builder.ins().uload32(TRUSTED, hash, 0)
            }
            _ => {
                let key = entry(layout::ORDERED_KEYS, 8);
                self.read_element(key, self.function.ty(inst.results[0]))
            }
        };
        self.define(inst.results[0], result);
    }

    /// `map.has`, `map.find` or `map.entry`, inline where the index is an array of slots by key.
    pub(super) fn int_lookup(&mut self, inst: &Inst<'m>) {
        let slow = self.cold_block();
        let slot = self.direct_slot(inst, slow);
        let is_there = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, slot, 0);
        let results = if inst.op == Op::MapHas {
            vec![self.builder.ins().uextend(I64, is_there)]
        } else {
            self.require(is_there, slow);
            let renewed =
                (inst.op == Op::MapEntry).then(|| self.version(inst.args[0], inst.results[0]));
            renewed.into_iter().flatten().chain([slot]).collect()
        };
        self.finish_with_general(inst, &results, slow);
    }

    /// `map.get`, likewise.
    pub(super) fn int_get(&mut self, inst: &Inst<'m>) {
        let (slow, ty) = (self.cold_block(), self.function.ty(inst.results[0]));
        let slot = self.direct_slot(inst, slow);
        let fallback = self.value(inst.args[2]);
        let join = self.join_for(&[fallback]);
        let is_missing = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, slot, 0);
        self.divert_if(is_missing, join, &[fallback]);
        let table = self.value(inst.args[0]);
        let values = self.load_word(table, layout::ELEMENTS);
        let address = self.index(values, slot, 8);
        let value = self.read_element(address, ty);
        self.jump(join, &[value]);
        self.builder.switch_to_block(slow);
        self.run_general(inst, join);
        self.meet_at(join, inst.results);
    }

    /// The key's slot, or -1. Goes to `slow` if the index does not cover the key.
    fn direct_slot(&mut self, inst: &Inst, slow: clif::Block) -> clif::Value {
        let (table, key) = (self.value(inst.args[0]), self.value(inst.args[1]));
        let base = self.load_word(table, layout::ORDERED_BASE);
        let offset = self.builder.ins().isub(key, base);
        let consecutive = self.builder.ins().uload32(TRUSTED, table, layout::ORDERED_CONSECUTIVE);
        let is_own_slot = self.builder.ins().icmp(IntCC::UnsignedLessThan, offset, consecutive);
        let found = self.join_for(&[offset]);
        self.divert_if(is_own_slot, found, &[offset]);
        let span = self.load_word(table, layout::ORDERED_SPAN);
        let is_covered = self.builder.ins().icmp(IntCC::UnsignedLessThan, key, span);
        self.require(is_covered, slow);
        let index = self.load_word(table, layout::ORDERED_INDEX);
        let address = self.index(index, key, 4);
        let listed = self.builder.ins().sload32(TRUSTED, address, 0);
        self.jump(found, &[listed]);
        self.builder.switch_to_block(found);
        self.builder.block_params(found)[0]
    }
}
