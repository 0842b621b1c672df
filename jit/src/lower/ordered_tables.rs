//! Maps and sets in insertion order: walking their slots, and looking up small integers.

use super::Lowering;
use crate::stubs::TRUSTED;
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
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
        let (table, key, slow) =
            (self.value(inst.args[0]), self.value(inst.args[1]), self.cold_block());
        let span = self.load_word(table, layout::ORDERED_SPAN);
        let is_covered = self.builder.ins().icmp(IntCC::UnsignedLessThan, key, span);
        self.require(is_covered, slow);
        let index = self.load_word(table, layout::ORDERED_INDEX);
        let address = self.index(index, key, 4);
        let slot = self.builder.ins().sload32(TRUSTED, address, 0);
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
}
