//! Maps and sets in insertion order: walking their slots, and finding and adding plain keys.

use super::Lowering;
use crate::stubs::{self, TRUSTED};
use cranelift_codegen::ir::condcodes::IntCC;

use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::speculation::Field;
use galrun_ir::{Inst, Op, Type};
use galrun_runtime::layout;
use galrun_runtime::object::Slots;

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

    pub(super) fn test_plain_key(
        &mut self,
        inst: &Inst<'m>,
        finish: impl Fn(&mut Self, clif::Value, clif::Value),
    ) {
        self.look_up(inst, |this, lookup| {
            let is_there = this.is_slot(lookup.slot);
            finish(this, is_there, lookup.slot);
        });
    }

    /// Lowers `map.find` or `map.entry` for a map with plain keys.
    pub(super) fn plain_key_slot(&mut self, inst: &Inst<'m>) {
        let (slow, table) = (self.slow_block(), self.value(inst.args[0]));
        let (version, vacant) = match inst.op {
            Op::MapEntry => {
                (self.version(inst.args[0], inst.results[0]), Some(self.join_for(&[table, table])))
            }
            _ => (Vec::new(), None),
        };
        let with_slot = |slot| [&version[..], &[slot]].concat();
        let join = self.join_for(&with_slot(table));
        self.try_consecutive(inst, |this, slot| this.jump(join, &with_slot(slot)));
        self.look_up(inst, |this, lookup| {
            let is_there = this.is_slot(lookup.slot);
            this.divert_if(is_there, join, &with_slot(lookup.slot));
            let Some(vacant) = vacant else { return this.jump(slow, &[]) };
            this.require(lookup.listing, slow);
            let hash = this.stored_hash(lookup);
            this.jump(vacant, &[lookup.listing, hash]);
        });
        if let Some(vacant) = vacant {
            self.builder.switch_to_block(vacant);
            let [listing, hash] = [0, 1].map(|at| self.builder.block_params(vacant)[at]);
            let slot = self.append_plain_key(inst, listing, hash, slow);
            self.jump(join, &with_slot(slot));
        }
        if self.guard.is_none() {
            self.builder.switch_to_block(slow);
            self.run_general(inst, join);
        }
        self.meet_at(join, inst.results);
    }

    /// Lowers `map.get` for a map with plain keys.
    pub(super) fn plain_key_get(&mut self, inst: &Inst<'m>) {
        let fallback = self.value(inst.args[2]);
        let join = self.join_for(&[fallback]);
        let read = |this: &mut Self, slot| {
            let values = this.field(inst.args[0], Field::Elements);
            let address = this.index(values, slot, 8);
            let value = this.read_element(address, this.function.ty(inst.results[0]));
            this.jump(join, &[value]);
        };
        self.try_consecutive(inst, read);
        self.look_up(inst, |this, lookup| {
            let is_missing = this.builder.ins().icmp_imm_s(IntCC::SignedLessThan, lookup.slot, 0);
            this.divert_if(is_missing, join, &[fallback]);
            read(this, lookup.slot);
        });
        self.meet_at(join, inst.results);
    }

    fn is_slot(&mut self, slot: clif::Value) -> clif::Value {
        self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, slot, 0)
    }

    fn has_int_keys(&self, inst: &Inst) -> bool {
        *self.function.ty(inst.args[1]) == Type::Int
    }

    /// Lets `found` end the path on which an int key is among the consecutive ones, and goes on in
    /// the other.
    fn try_consecutive(&mut self, inst: &Inst, found: impl FnOnce(&mut Self, clif::Value)) {
        if !self.has_int_keys(inst) {
            return;
        }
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

    /// Adds a key that is missing at `listing` in the index, and gives its slot. Goes to `slow` if
    /// the table is full.
    fn append_plain_key(
        &mut self,
        inst: &Inst,
        listing: clif::Value,
        hash: clif::Value,
        slow: clif::Block,
    ) -> clif::Value {
        let (table, words) = (self.value(inst.args[0]), self.words(inst.args[1]));
        let [slot, capacity] = [layout::ORDERED_END, layout::ORDERED_CAPACITY]
            .map(|field| self.builder.ins().uload32(TRUSTED, table, field));
        let has_room = self.builder.ins().icmp(IntCC::NotEqual, slot, capacity);
        self.require(has_room, slow);
        self.builder.ins().istore32(TRUSTED, slot, listing, 0);
        let value_type = self.element_type(inst.args[0]);
        let mut entry = |array, size| {
            let array = self.load_word(table, array);
            self.index(array, slot, size)
        };
        let [key_address, hash_address] =
            [entry(layout::ORDERED_KEYS, 8 * words.len()), entry(layout::ORDERED_HASHES, 4)];
        if *value_type != Type::Void {
            let address = entry(layout::ELEMENTS, Slots::of(value_type).size());
            self.write_zero(address, value_type);
        }
        stubs::store_all(self.builder, &words, key_address, 0);
        self.builder.ins().istore32(TRUSTED, hash, hash_address, 0);

        let end = self.builder.ins().iadd_imm_s(slot, 1);
        self.builder.ins().istore32(TRUSTED, end, table, layout::ORDERED_END);
        let len = self.load_field(table, Field::Len);
        let len = self.builder.ins().iadd_imm_s(len, 1);
        self.builder.ins().store(TRUSTED, len, table, layout::LEN);

        if !self.has_int_keys(inst) {
            return slot;
        }

        let [base, consecutive] = [layout::ORDERED_BASE, layout::ORDERED_CONSECUTIVE]
            .map(|field| self.load_word(table, field));
        let base = self.builder.ins().select(slot, base, words[0]);
        self.builder.ins().store(TRUSTED, base, table, layout::ORDERED_BASE);
        let offset = self.builder.ins().isub(words[0], base);
        let [after_gap, out_of_turn] =
            [consecutive, offset].map(|it| self.builder.ins().bxor(it, slot));
        let breaks_run = self.builder.ins().bor(after_gap, out_of_turn);
        let consecutive = self.builder.ins().select(breaks_run, consecutive, end);
        self.builder.ins().store(TRUSTED, consecutive, table, layout::ORDERED_CONSECUTIVE);
        slot
    }
}
