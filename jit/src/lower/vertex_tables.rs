//! Maps and sets of vertices. A key is tried against the full prefix, the bitmap or the hash table,
//! as its instruction's form says: see [`galrun_runtime::object::VertexTable`].

use super::Lowering;
use super::key_tests::Presence;
use crate::stubs::TRUSTED;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::speculation::{Field, Form};
use galrun_ir::{Inst, Type, Value};
use galrun_runtime::object::{HASH_MULTIPLIER, Slots};
use galrun_runtime::{NO_VERTEX, layout};

/// A key's place in the bitmap.
struct Bit {
    address: clif::Value,
    word: clif::Value,
    mask: clif::Value,
    /// The key's bit in the bitmap, which is not zero if the table has the key.
    is_set: clif::Value,
}

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn test_vertex(
        &mut self,
        inst: &Inst<'m>,
        finish: impl Fn(&mut Self, clif::Value, clif::Value),
    ) {
        let (key, uncovered) = (self.value(inst.args[1]), self.uncovered_block());
        let is_set = self.bit(inst, uncovered).is_set;
        finish(self, is_set, key);
        if self.guard.is_none() {
            let missing = self.block_like_current();
            self.builder.switch_to_block(uncovered);
            let (slot, is_found) = self.probe(inst, missing);
            finish(self, is_found, slot);
            self.builder.switch_to_block(missing);
            let no = self.builder.ins().iconst(I64, 0);
            finish(self, no, key);
        }
    }

    pub(super) fn vertex_find(&mut self, inst: &Inst<'m>) {
        let (key, uncovered) = (self.value(inst.args[1]), self.uncovered_block());
        if let Some((exit, form)) = self.guard {
            let is_there = match form {
                Form::Full => {
                    let full = self.field(inst.args[0], Field::Full);
                    self.builder.ins().icmp(IntCC::UnsignedLessThan, key, full)
                }
                _ => self.bit(inst, exit).is_set,
            };
            self.require(is_there, exit);
            return self.define(inst.results[0], key);
        }
        let (join, missing) = (self.join_for(&[key]), self.cold_block());
        let is_set = self.bit(inst, uncovered).is_set;
        self.require(is_set, missing);
        self.jump(join, &[key]);

        self.builder.switch_to_block(uncovered);
        let (slot, is_found) = self.probe(inst, missing);
        self.require(is_found, missing);
        self.jump(join, &[slot]);

        self.builder.switch_to_block(missing);
        let always = self.builder.ins().iconst(I64, 1);
        self.fail_if(always, inst);
        self.jump(self.failed, &[]);
        self.meet_at(join, inst.results);
    }

    pub(super) fn vertex_entry(&mut self, inst: &Inst<'m>) {
        let (key, version) =
            (self.value(inst.args[1]), self.version(inst.args[0], inst.results[0]));
        if let Some(Presence::Missing) = self.presence(inst) {
            let bit = self.covered_bit(inst);
            let grown = self.insert_dense(inst, &bit, version);
            self.define_version(inst.results[0], &mut grown.into_iter());
            return self.define(inst.results[1], key);
        }
        let uncovered = self.uncovered_block();
        // Under a guard the key is the slot on every path.
        let has_guard = self.guard.is_some();
        let with_slot = |version: &[clif::Value], slot| {
            version.iter().copied().chain((!has_guard).then_some(slot)).collect::<Vec<_>>()
        };
        let join = self.join_for(&with_slot(&version, key));
        let bit = self.bit(inst, uncovered);
        self.divert_if(bit.is_set, join, &with_slot(&version, key));
        let grown = self.insert_dense(inst, &bit, version.clone());
        self.jump(join, &with_slot(&grown, key));
        if has_guard {
            self.meet_at(join, &inst.results[..1]);
            return self.define(inst.results[1], key);
        }

        self.builder.switch_to_block(uncovered);
        let slow = self.cold_block();
        let (slot, is_found) = self.probe(inst, slow);
        self.divert_if(is_found, join, &with_slot(&version, slot));
        self.insert_sparse(inst, slot, slow);
        self.jump(join, &with_slot(&version, slot));

        self.builder.switch_to_block(slow);
        self.run_general(inst, join);
        self.meet_at(join, inst.results);
    }

    /// Lowers `remove` for a vertex table whose values need no release.
    pub(super) fn vertex_remove(&mut self, inst: &Inst<'m>) {
        let (table, key, slow) =
            (self.value(inst.args[0]), self.value(inst.args[1]), self.slow_block());
        let is_sole = self.compare_count(table, IntCC::Equal).1;
        self.require(is_sole, slow);
        let bit = self.bit(inst, slow);
        let word = self.builder.ins().bxor(bit.word, bit.is_set);
        self.builder.ins().store(TRUSTED, word, bit.address, 0);
        let [len, full] = [Field::Len, Field::Full].map(|field| self.load_field(table, field));
        let removed = self.builder.ins().ushr(bit.is_set, key);
        let (len, full) =
            (self.builder.ins().isub(len, removed), self.builder.ins().umin(full, key));
        let version = self.write_fields(inst, &[(Field::Len, len), (Field::Full, full)]);
        self.finish_with_general(inst, &version, slow);
    }

    /// Fails with the instruction's error if `vertex` is none.
    pub(super) fn check_vertex(&mut self, inst: &Inst<'m>, vertex: Value) {
        let vertex = self.value(vertex);
        let vertex = self.builder.ins().ireduce(I32, vertex);
        let is_none = self.builder.ins().icmp_imm_u(IntCC::Equal, vertex, i64::from(NO_VERTEX));
        self.fail_if(is_none, inst);
    }

    /// Where to go if the bitmap does not cover the key. With no guard, that is common.
    fn uncovered_block(&mut self) -> clif::Block {
        self.guard.map_or_else(|| self.block_like_current(), |(exit, _)| exit)
    }

    fn bit(&mut self, inst: &Inst, uncovered: clif::Block) -> Bit {
        let (span, key) = (self.field(inst.args[0], Field::Span), self.value(inst.args[1]));
        let is_covered = self.builder.ins().icmp(IntCC::UnsignedLessThan, key, span);
        self.require(is_covered, uncovered);
        self.covered_bit(inst)
    }

    fn covered_bit(&mut self, inst: &Inst) -> Bit {
        let key = self.value(inst.args[1]);
        let (bitmap, index) =
            (self.field(inst.args[0], Field::Bitmap), self.builder.ins().ushr_imm_u(key, 6));
        let address = self.index(bitmap, index, 8);
        let (word, one) = (self.load_word(address, 0), self.builder.ins().iconst(I64, 1));
        let mask = self.builder.ins().ishl(one, key);
        Bit { address, word, mask, is_set: self.builder.ins().band(word, mask) }
    }

    /// Adds a key that the bitmap covers, and returns the table's new version.
    fn insert_dense(
        &mut self,
        inst: &Inst,
        bit: &Bit,
        mut version: Vec<clif::Value>,
    ) -> Vec<clif::Value> {
        let (table, key) = (self.value(inst.args[0]), self.value(inst.args[1]));
        let word = self.builder.ins().bor(bit.word, bit.mask);
        self.builder.ins().store(TRUSTED, word, bit.address, 0);
        let (logged, mask) =
            (self.load_word(table, layout::TABLE_LOGGED), self.position_mask(table));
        let position = self.builder.ins().band(logged, mask);
        let entry = self.index(table, position, 4);
        self.builder.ins().istore32(TRUSTED, key, entry, layout::TABLE_KEYS);
        let logged = self.builder.ins().iadd_imm_s(logged, 1);
        self.builder.ins().store(TRUSTED, logged, table, layout::TABLE_LOGGED);
        let len = self.fill_new_slot(inst, key);
        if *self.element_type(inst.args[0]) == Type::Void {
            return version;
        }

        let [full, span] = [Field::Full, Field::Span].map(|field| self.load_field(table, field));
        let is_next = self.builder.ins().icmp(IntCC::Equal, key, full);
        let longer = self.builder.ins().iadd_imm_s(key, 1);
        let full = self.builder.ins().select(is_next, longer, full);
        let is_complete = self.builder.ins().icmp(IntCC::Equal, len, span);
        let full = self.builder.ins().select(is_complete, len, full);
        self.builder.ins().store(TRUSTED, full, table, layout::TABLE_FULL);
        self.update(&mut version, inst.results[0], Field::Full, full);
        version
    }

    /// Adds a key at the vacant position that a probe has found, unless the table must grow.
    fn insert_sparse(&mut self, inst: &Inst, slot: clif::Value, slow: clif::Block) {
        let (table, key) = (self.value(inst.args[0]), self.value(inst.args[1]));
        let len = self.load_field(table, Field::Len);
        let room = self.builder.ins().uload32(TRUSTED, table, layout::TABLE_ROOM);
        let has_room = self.builder.ins().icmp(IntCC::UnsignedLessThan, len, room);
        self.require(has_room, slow);
        let entry = self.index(table, slot, 4);
        self.builder.ins().istore32(TRUSTED, key, entry, layout::TABLE_KEYS);
        self.fill_new_slot(inst, slot);
    }

    /// Counts a new key, and gives it a zero value. Returns the table's length.
    fn fill_new_slot(&mut self, inst: &Inst, slot: clif::Value) -> clif::Value {
        let (table, value_type) = (self.value(inst.args[0]), self.element_type(inst.args[0]));
        let len = self.load_field(table, Field::Len);
        let len = self.builder.ins().iadd_imm_s(len, 1);
        self.builder.ins().store(TRUSTED, len, table, layout::LEN);
        if *value_type != Type::Void {
            let values = self.field(inst.args[0], Field::Elements);
            let address = self.index(values, slot, Slots::of(value_type).size());
            self.write_zero(address, value_type);
        }
        len
    }

    fn position_mask(&mut self, table: clif::Value) -> clif::Value {
        let positions = self.builder.ins().uload32(TRUSTED, table, layout::TABLE_POSITIONS);
        self.builder.ins().iadd_imm_s(positions, -1)
    }

    /// Linear probing. Gives the position of the key or else a vacant one, and which of them it is.
    /// Goes to `dense` if the table has a bitmap instead.
    fn probe(&mut self, inst: &Inst<'m>, dense: clif::Block) -> (clif::Value, clif::Value) {
        self.check_vertex(inst, inst.args[1]);
        let (table, key) = (self.value(inst.args[0]), self.value(inst.args[1]));
        let span = self.field(inst.args[0], Field::Span);
        self.divert_if(span, dense, &[]);
        let key = self.builder.ins().ireduce(I32, key);
        let positions = self.builder.ins().uload32(TRUSTED, table, layout::TABLE_POSITIONS);
        let hash = self.builder.ins().imul_imm_u(key, i64::from(HASH_MULTIPLIER));
        let hash = self.builder.ins().uextend(I64, hash);
        let scaled = self.builder.ins().imul(hash, positions);
        let home = self.builder.ins().ushr_imm_u(scaled, 32);
        let (probe, collision) = (self.join_for(&[home]), self.cold_block());
        self.jump(probe, &[home]);

        self.builder.switch_to_block(probe);
        let position = self.builder.block_params(probe)[0];
        let address = self.index(table, position, 4);
        let entry = self.builder.ins().load(I32, TRUSTED, address, layout::TABLE_KEYS);
        // One branch for both ends of the search, since only its length is predictable.
        let (other, taken) = (self.builder.ins().bxor(entry, key), self.builder.ins().bnot(entry));
        let (goes_on, done) = (self.builder.ins().umin(other, taken), self.block_like_current());
        self.builder.ins().brif(goes_on, collision, &[], done, &[]);

        self.builder.switch_to_block(collision);
        let (next, mask) = (self.builder.ins().iadd_imm_s(position, 1), self.position_mask(table));
        let next = self.builder.ins().band(next, mask);
        self.jump(probe, &[next]);

        self.builder.switch_to_block(done);
        (position, self.builder.ins().icmp(IntCC::Equal, entry, key))
    }
}
