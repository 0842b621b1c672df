//! Maps and sets in insertion order: walking their slots, and finding and adding small integers.

use super::Lowering;
use crate::stubs::TRUSTED;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::analysis::Field;
use galrun_ir::{Inst, Op, Type};
use galrun_runtime::layout;
use galrun_runtime::object::{self, Slots};

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn walk_ordered(&mut self, inst: &Inst) {
        let table = self.value(inst.args[0]);
        let key_type = self.function.ty(inst.args[0]).key().expect("the verifier checks for a map");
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
                let key = entry(layout::ORDERED_KEYS, Slots::of(key_type).size());
                let (address, ty) =
                    self.leaf_address(key, key_type, inst.op.leaf().map_or(0, usize::from));
                self.read_element(address, ty)
            }
        };
        self.define(inst.results[0], result);
    }

    /// Ends each path with `finish`, which gets a value that is not zero if the key is there.
    pub(super) fn test_int_key(
        &mut self,
        inst: &Inst<'m>,
        finish: impl Fn(&mut Self, clif::Value),
    ) {
        let slow = self.cold_block();
        let (_, slot) = self.listed_slot(inst, slow);
        let is_there = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, slot, 0);
        finish(self, is_there);

        self.builder.switch_to_block(slow);
        let operands = self.values(inst.args);
        self.run_site(self.site(inst), &operands);
        let is_there = self.context_word(layout::RESULTS);
        finish(self, is_there);
    }

    /// Lowers `map.find` or `map.entry` for a map with int keys.
    pub(super) fn int_slot(&mut self, inst: &Inst<'m>) {
        let (slow, key) = (self.cold_block(), self.value(inst.args[1]));
        let version = match inst.op {
            Op::MapEntry => self.version(inst.args[0], inst.results[0]),
            _ => Vec::new(),
        };
        let with_slot = |slot| [&version[..], &[slot]].concat();
        let join = self.join_for(&with_slot(key));
        self.try_consecutive(inst, |this, slot| this.jump(join, &with_slot(slot)));
        let (listing, slot) = self.listed_slot(inst, slow);
        let is_there = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, slot, 0);
        self.divert_if(is_there, join, &with_slot(slot));
        if inst.op == Op::MapEntry {
            let slot = self.append_int_key(inst, listing, slow);
            self.jump(join, &with_slot(slot));
        } else {
            self.jump(slow, &[]);
        }
        self.builder.switch_to_block(slow);
        self.run_general(inst, join);
        self.meet_at(join, inst.results);
    }

    /// Lowers `map.get` for a map with int keys.
    pub(super) fn int_get(&mut self, inst: &Inst<'m>) {
        let (slow, fallback) = (self.cold_block(), self.value(inst.args[2]));
        let join = self.join_for(&[fallback]);
        let read = |this: &mut Self, slot| {
            let values = this.field(inst.args[0], Field::Elements);
            let address = this.index(values, slot, 8);
            let value = this.read_element(address, this.function.ty(inst.results[0]));
            this.jump(join, &[value]);
        };
        self.try_consecutive(inst, read);
        let (_, slot) = self.listed_slot(inst, slow);
        let is_missing = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, slot, 0);
        self.divert_if(is_missing, join, &[fallback]);
        read(self, slot);
        self.builder.switch_to_block(slow);
        self.run_general(inst, join);
        self.meet_at(join, inst.results);
    }

    /// Lets `found` end the path on which the key is among the consecutive ones, and goes on in
    /// the other.
    fn try_consecutive(&mut self, inst: &Inst, found: impl FnOnce(&mut Self, clif::Value)) {
        let (table, key) = (self.value(inst.args[0]), self.value(inst.args[1]));
        let base = self.load_word(table, layout::ORDERED_BASE);
        let offset = self.builder.ins().isub(key, base);
        let consecutive = self.load_word(table, layout::ORDERED_CONSECUTIVE);
        let is_own_slot = self.builder.ins().icmp(IntCC::UnsignedLessThan, offset, consecutive);
        let elsewhere = self.block_like_current();
        self.require(is_own_slot, elsewhere);
        found(self, offset);
        self.builder.switch_to_block(elsewhere);
    }

    /// The key's address in the index, and its slot or -1. Goes to `slow` unless the index is an
    /// array that covers the key.
    fn listed_slot(&mut self, inst: &Inst, slow: clif::Block) -> (clif::Value, clif::Value) {
        let (table, key) = (self.value(inst.args[0]), self.value(inst.args[1]));
        let span = self.load_word(table, layout::ORDERED_SPAN);
        let is_covered = self.builder.ins().icmp(IntCC::UnsignedLessThan, key, span);
        self.require(is_covered, slow);
        let index = self.load_word(table, layout::ORDERED_INDEX);
        let address = self.index(index, key, 4);
        (address, self.builder.ins().sload32(TRUSTED, address, 0))
    }

    /// Adds a key that is missing at `listing` in the index, and gives its slot. Goes to `slow` if
    /// the table is full or empty.
    fn append_int_key(
        &mut self,
        inst: &Inst,
        listing: clif::Value,
        slow: clif::Block,
    ) -> clif::Value {
        let (table, key) = (self.value(inst.args[0]), self.value(inst.args[1]));
        let [slot, capacity] = [layout::ORDERED_END, layout::ORDERED_CAPACITY]
            .map(|field| self.builder.ins().uload32(TRUSTED, table, field));
        let has_room = self.builder.ins().icmp(IntCC::NotEqual, slot, capacity);
        self.require(has_room, slow);
        self.require(slot, slow);
        self.builder.ins().istore32(TRUSTED, slot, listing, 0);
        let value_type = self.element_type(inst.args[0]);
        let mut entry = |array, size| {
            let array = self.load_word(table, array);
            self.index(array, slot, size)
        };
        let [key_address, hash_address] =
            [entry(layout::ORDERED_KEYS, 8), entry(layout::ORDERED_HASHES, 4)];
        if *value_type != Type::Void {
            let address = entry(layout::ELEMENTS, Slots::of(value_type).size());
            self.write_zero(address, value_type);
        }
        let unhashed = self.builder.ins().iconst(I64, i64::from(object::UNHASHED));
        self.builder.ins().store(TRUSTED, key, key_address, 0);
        self.builder.ins().istore32(TRUSTED, unhashed, hash_address, 0);

        let end = self.builder.ins().iadd_imm_s(slot, 1);
        self.builder.ins().istore32(TRUSTED, end, table, layout::ORDERED_END);
        let len = self.load_field(table, Field::Len);
        let len = self.builder.ins().iadd_imm_s(len, 1);
        self.builder.ins().store(TRUSTED, len, table, layout::LEN);

        let [base, consecutive] = [layout::ORDERED_BASE, layout::ORDERED_CONSECUTIVE]
            .map(|field| self.load_word(table, field));
        let offset = self.builder.ins().isub(key, base);
        let [after_gap, out_of_turn] =
            [consecutive, offset].map(|it| self.builder.ins().bxor(it, slot));
        let breaks_run = self.builder.ins().bor(after_gap, out_of_turn);
        let consecutive = self.builder.ins().select(breaks_run, consecutive, end);
        self.builder.ins().store(TRUSTED, consecutive, table, layout::ORDERED_CONSECUTIVE);
        slot
    }
}
