//! Maps and sets of vertices. A key is tried against the full prefix, then the bitmap, then the
//! hash table: see [`galrun_runtime::object::VertexTable`].

use super::Lowering;
use crate::stubs::{self, TRUSTED, word};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::analysis::Field;
use galrun_ir::{Inst, Ty, Type, Value};
use galrun_runtime::object::Slots;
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
    pub(super) fn has_key(&mut self, inst: &Inst<'m>) {
        let join = self.block_like_current();
        self.builder.append_block_param(join, I64);
        self.test_key(inst, |this, has| {
            let has = this.builder.ins().icmp_imm_s(IntCC::NotEqual, has, 0);
            let has = this.builder.ins().uextend(I64, has);
            this.jump(join, &[has]);
        });
        self.meet_at(join, inst.results);
    }

    /// Ends each path with `finish`, which gets a value that is not zero if the key is there.
    pub(super) fn test_key(&mut self, inst: &Inst<'m>, finish: impl Fn(&mut Self, clif::Value)) {
        if !self.has_vertex_keys(inst) {
            return self.test_plain_key(inst, finish);
        }
        let sparse = self.cold_block();
        let is_set = self.bit(inst, sparse).is_set;
        finish(self, is_set);

        self.builder.switch_to_block(sparse);
        self.check_vertex(inst, inst.args[1]);
        let slot = self.probe(inst);
        let is_found = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, slot, 0);
        finish(self, is_found);
    }

    pub(super) fn vertex_find(&mut self, inst: &Inst<'m>) {
        let (key, sparse) = (self.value(inst.args[1]), self.cold_block());
        let join = self.join_for(&[key]);
        self.try_full(inst, join, &[key]);
        let is_set = self.bit(inst, sparse).is_set;
        self.require(is_set, sparse);
        self.jump(join, &[key]);

        self.builder.switch_to_block(sparse);
        let slot = self.probe(inst);
        let is_missing = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, slot, 0);
        self.fail_if(is_missing, inst);
        self.jump(join, &[slot]);
        self.meet_at(join, inst.results);
    }

    pub(super) fn vertex_entry(&mut self, inst: &Inst<'m>) {
        let (key, sparse) = (self.value(inst.args[1]), self.cold_block());
        let value_type = self.element_type(inst.args[0]);
        let version = self.version(inst.args[0], inst.results[0]);
        let with_slot = |version: &[clif::Value], slot| [version, &[slot]].concat();
        let join = self.join_for(&with_slot(&version, key));
        self.try_full(inst, join, &with_slot(&version, key));
        let bit = self.bit(inst, sparse);
        self.divert_if(bit.is_set, join, &with_slot(&version, key));
        let grown = self.insert_dense(inst, &bit, value_type, version.clone());
        self.jump(join, &with_slot(&grown, key));

        self.builder.switch_to_block(sparse);
        let slot = self.probe(inst);
        let is_found = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, slot, 0);
        self.divert_if(is_found, join, &with_slot(&version, slot));
        self.run_general(inst, join);
        self.meet_at(join, inst.results);
    }

    /// Lowers `remove` for a vertex table whose values need no release.
    pub(super) fn vertex_remove(&mut self, inst: &Inst<'m>) {
        let (table, key, slow) =
            (self.value(inst.args[0]), self.value(inst.args[1]), self.cold_block());
        let is_sole = self.compare_count(table, IntCC::Equal).1;
        self.require(is_sole, slow);
        let bit = self.bit(inst, slow);
        self.require(bit.is_set, slow);
        let word = self.builder.ins().bxor(bit.word, bit.mask);
        self.builder.ins().store(TRUSTED, word, bit.address, 0);
        let [len, full] = [Field::Len, Field::Full].map(|field| self.load_field(table, field));
        let (len, full) =
            (self.builder.ins().iadd_imm_s(len, -1), self.builder.ins().umin(full, key));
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

    /// For a map that is expected to be full: goes to `join` if the key is in the full prefix, and
    /// on in a cold block if not.
    fn try_full(&mut self, inst: &Inst, join: clif::Block, results: &[clif::Value]) {
        if !self.headers.expects_full(self.function.ty(inst.args[0])) {
            return;
        }
        let (full, key) = (self.field(inst.args[0], Field::Full), self.value(inst.args[1]));
        let (is_below, beyond) =
            (self.builder.ins().icmp(IntCC::UnsignedLessThan, key, full), self.cold_block());
        self.require(is_below, beyond);
        self.jump(join, results);
        self.builder.switch_to_block(beyond);
    }

    /// Goes to `sparse` if the bitmap does not cover the key.
    fn bit(&mut self, inst: &Inst, sparse: clif::Block) -> Bit {
        let (span, key) = (self.field(inst.args[0], Field::Span), self.value(inst.args[1]));
        let is_covered = self.builder.ins().icmp(IntCC::UnsignedLessThan, key, span);
        self.require(is_covered, sparse);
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
        value_type: Ty<'m>,
        mut version: Vec<clif::Value>,
    ) -> Vec<clif::Value> {
        let (table, key) = (version[0], self.value(inst.args[1]));
        let word = self.builder.ins().bor(bit.word, bit.mask);
        self.builder.ins().store(TRUSTED, word, bit.address, 0);
        let len = self.load_field(table, Field::Len);
        let len = self.builder.ins().iadd_imm_s(len, 1);
        self.builder.ins().store(TRUSTED, len, table, layout::LEN);
        let lowest = self.builder.ins().uload32(TRUSTED, table, layout::TABLE_LOWEST);
        let lowest = self.builder.ins().umin(lowest, key);
        self.builder.ins().istore32(TRUSTED, lowest, table, layout::TABLE_LOWEST);
        if *value_type == Type::Void {
            return version;
        }

        let [full, span, values] =
            [Field::Full, Field::Span, Field::Elements].map(|f| self.load_field(table, f));
        let is_next = self.builder.ins().icmp(IntCC::Equal, key, full);
        let step = self.builder.ins().uextend(I64, is_next);
        let full = self.builder.ins().iadd(full, step);
        let is_complete = self.builder.ins().icmp(IntCC::Equal, len, span);
        let full = self.builder.ins().select(is_complete, span, full);
        self.builder.ins().store(TRUSTED, full, table, layout::TABLE_FULL);
        self.update(&mut version, inst.results[0], Field::Full, full);
        let address = self.index(values, key, Slots::of(value_type).size());
        self.write_zero(address, value_type);
        version
    }

    /// The key's slot in the hash table, or -1.
    fn probe(&mut self, inst: &Inst) -> clif::Value {
        let (operands, cx) = (self.values(inst.args), self.context());
        stubs::store_all(self.builder, &operands, cx, layout::REQUEST + word(1));
        self.builder.ins().call(self.imports.probe, &[]);
        self.context_word(layout::RESULTS)
    }
}
