//! Lists, slots, strings and reference counts.

use super::{Lowering, fields};
use crate::sites::SlowPathSite;
use crate::stubs::{TRUSTED, machine_type};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use galrun_ir::speculation::Field;
use galrun_ir::{Inst, Loc, Op, Ty, Type, Value};
use galrun_runtime::object::{List, ONE_REFERENCE, Slots, rank_offset};
use galrun_runtime::{layout, native_for};

/// The block that moves an element, its container and its slot.
pub(super) type Element = (Option<clif::Block>, Value, Value);

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn len(&mut self, inst: &Inst) {
        let len = self.field(inst.args[0], Field::Len);
        self.define(inst.results[0], len);
    }

    pub(super) fn list_index(&mut self, inst: &Inst<'m>) {
        let (len, index) = (self.field(inst.args[0], Field::Len), self.value(inst.args[1]));
        let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, len);
        self.fail_if(is_outside, inst);
        self.define(inst.results[0], index);
    }

    pub(super) fn check_not_empty(&mut self, inst: &Inst<'m>) {
        let len = self.field(inst.args[0], Field::Len);
        let is_empty = self.builder.ins().icmp_imm_s(IntCC::Equal, len, 0);
        self.fail_if(is_empty, inst);
    }

    pub(super) fn load(&mut self, inst: &Inst) {
        let (address, ty) = self.slot_address(inst);
        let element = self.read_element(address, ty);
        self.define(inst.results[0], element);
    }

    pub(super) fn store(&mut self, inst: &Inst) {
        let ((address, ty), element) = (self.slot_address(inst), self.value(inst.args[2]));
        let old = (ty.is_counted() && matches!(inst.op, Op::Store(_)))
            .then(|| self.load_word(address, 0));
        self.write_element(address, ty, element);
        old.into_iter().for_each(|old| self.release(old));
        self.renew(inst, &[]);
    }

    pub(super) fn store_shared(&mut self, inst: &Inst) {
        let ((address, ty), element) = (self.slot_address(inst), self.value(inst.args[2]));
        self.write_element(address, ty, element);
    }

    pub(super) fn take(&mut self, inst: &Inst) {
        let (address, ty) = self.slot_address(inst);
        let element = self.read_element(address, ty);
        if ty.is_counted() {
            let placeholder = self.constant(ty, List::empty().word());
            self.write_element(address, ty, placeholder);
        }
        self.define(inst.results[1], element);
        self.renew(inst, &[]);
    }

    pub(super) fn append(&mut self, inst: &Inst<'m>) {
        let (list, ty) = (inst.args[0], self.element_type(inst.args[0]));
        let pointer = self.value(list);
        let [elements, len] = [Field::Elements, Field::Len].map(|field| self.field(list, field));
        let address = self.index(elements, len, Slots::of(ty).size());
        let limit = self.load_word(pointer, layout::LIST_LIMIT);
        let (has_room, slow) =
            (self.builder.ins().icmp(IntCC::NotEqual, address, limit), self.slow_block());
        self.require(has_room, slow);
        self.write_whole(address, inst.args[1]);
        let longer = self.builder.ins().iadd_imm_s(len, 1);
        let version = self.write_fields(inst, &[(Field::Len, longer)]);
        self.finish_with_general(inst, &version, slow);
    }

    pub(super) fn pop(&mut self, inst: &Inst) {
        let (list, ty) = (inst.args[0], self.element_type(inst.args[0]));
        let [elements, len] = [Field::Elements, Field::Len].map(|field| self.field(list, field));
        let (shorter, size) = (self.builder.ins().iadd_imm_s(len, -1), Slots::of(ty).size());
        let (mut address, mut changes) = (elements, vec![(Field::Len, shorter)]);
        if inst.op == Op::PopFront {
            changes.push((Field::Elements, self.builder.ins().iadd_imm_s(elements, size as i64)));
        } else {
            address = self.index(elements, shorter, size);
        }
        if let Some(&result) = inst.results.get(1) {
            let element = self.read_element(address, ty);
            self.define(result, element);
        }
        self.renew(inst, &changes);
    }

    pub(super) fn peek_priority(&mut self, inst: &Inst<'m>) {
        let [entries, len] =
            [Field::Elements, Field::Len].map(|field| self.field(inst.args[0], field));
        let is_empty = self.builder.ins().icmp_imm_s(IntCC::Equal, len, 0);
        self.fail_if(is_empty, inst);
        // A rank is a float's bits, with all but the sign flipped if it is negative.
        let items = Slots::of(self.element_type(inst.args[0]));
        let rank = self.load_word(entries, rank_offset(items) as i32);
        let sign = self.builder.ins().sshr_imm_u(rank, 63);
        let flipped = self.builder.ins().ushr_imm_u(sign, 1);
        let bits = self.builder.ins().bxor(rank, flipped);
        let priority = self.builder.ins().bitcast(F64, MemFlagsData::new(), bits);
        self.define(inst.results[0], priority);
    }

    pub(super) fn unshare(&mut self, inst: &Inst<'m>) {
        let (pointer, slow) = (self.value(inst.args[0]), self.slow_block());
        if self.guard.is_some() {
            let is_sole = self.compare_count(pointer, IntCC::Equal).1;
            return self.require(is_sole, slow);
        }
        let version = self.version(inst.args[0], inst.results[0]);
        let ((count, is_sole), join) =
            (self.compare_count(pointer, IntCC::Equal), self.join_for(&version));
        self.require(is_sole, slow);
        self.jump(join, &version);

        self.builder.switch_to_block(slow);
        if !matches!(self.function.ty(inst.args[0]), Type::Record(_)) {
            let is_constant = self.builder.ins().icmp_imm_u(IntCC::Equal, count, 0);
            self.divert_if(is_constant, join, &version);
        }
        self.run_general(inst, join);
        self.meet_at(join, inst.results);
    }

    /// Lowers a guarded `refill` in a preheader: if the row is shared, it puts a copy in the row's
    /// slot and starts the preheader again.
    pub(super) fn unshare_row(&mut self, inst: &Inst<'m>) {
        let (exit, shared, done) =
            (self.slow_block(), self.cold_block(), self.block_like_current());
        let row = self.value(inst.args[2]);
        let (count, is_sole) = self.compare_count(row, IntCC::Equal);
        self.builder.ins().brif(is_sole, done, &[], shared, &[]);

        self.builder.switch_to_block(shared);
        self.require(count, exit);
        self.guard = None;
        let unshare = Inst { op: Op::Unshare, args: &inst.args[2..], ..*inst };
        self.run_site(self.site(&unshare), &[row]);
        let (copy, (address, ty)) = (self.context_word(layout::RESULTS), self.slot_address(inst));
        self.write_element(address, ty, copy);
        let preheader = self.blocks[self.current].expect("it is being lowered");
        let params = self.builder.block_params(preheader).to_vec();
        self.jump(preheader, &params);
        self.builder.switch_to_block(done);
    }

    pub(super) fn retain(&mut self, object: clif::Value) {
        let done = self.block_like_current();
        let (count, is_counted) = self.compare_count(object, IntCC::UnsignedGreaterThanOrEqual);
        self.require(is_counted, done);
        let more = self.builder.ins().iadd_imm_s(count, ONE_REFERENCE as i64);
        self.builder.ins().store(TRUSTED, more, object, 0);
        self.jump(done, &[]);
        self.builder.switch_to_block(done);
    }

    pub(super) fn release(&mut self, object: clif::Value) {
        let (done, last) = (self.block_like_current(), self.cold_block());
        let (count, sole) = (self.load_word(object, 0), self.context_word(layout::SOLE_REFERENCE));
        let fewer = self.builder.ins().iadd_imm_s(count, -(ONE_REFERENCE as i64));
        let is_shared = self.builder.ins().icmp(IntCC::SignedGreaterThanOrEqual, fewer, sole);
        self.require(is_shared, last);
        self.builder.ins().store(TRUSTED, fewer, object, 0);
        self.jump(done, &[]);

        self.builder.switch_to_block(last);
        let is_counted = self.compare_count(object, IntCC::UnsignedGreaterThanOrEqual).1;
        self.require(is_counted, done);
        let native = native_for(Op::Release);
        if self.must_keep_registers() {
            self.request(SlowPathSite { native, ty: &Type::Void, loc: Loc::NONE }, &[object]);
            self.builder.ins().call(self.imports.general, &[]);
        } else {
            // It does not look at the type.
            self.call_host(native.expect("it has a general form") as *const (), &[object, object]);
        }
        self.jump(done, &[]);
        self.builder.switch_to_block(done);
    }

    /// Strings differ if their lengths do, and two interned ones, whose counts are 0, unless they are
    /// the same.
    pub(super) fn string_equal(&mut self, inst: &Inst<'m>) {
        let (a, b, slow) = (self.value(inst.args[0]), self.value(inst.args[1]), self.cold_block());
        let is_same = self.builder.ins().icmp(IntCC::Equal, a, b);
        let is_same = self.builder.ins().uextend(I64, is_same);
        let (join, counted) = (self.join_for(&[is_same]), self.block_like_current());
        let [a_count, b_count] = [a, b].map(|string| self.load_word(string, 0));
        let is_any_counted = self.builder.ins().bor(a_count, b_count);
        self.builder.ins().brif(is_any_counted, counted, &[], join, &[is_same.into()]);

        self.builder.switch_to_block(counted);
        let [a_len, b_len] = [a, b].map(|string| self.load_word(string, layout::STRING_LEN));
        let differs = self.builder.ins().bxor(a_len, b_len);
        let is_known = self.builder.ins().bor(differs, is_same);
        self.builder.ins().brif(is_known, join, &[is_same.into()], slow, &[]);

        self.builder.switch_to_block(slow);
        self.run_general(inst, join);
        self.meet_at(join, inst.results);
    }

    /// The object's count, and how it compares with that of a sole reference.
    pub(super) fn compare_count(
        &mut self,
        object: clif::Value,
        cond: IntCC,
    ) -> (clif::Value, clif::Value) {
        let (count, sole) = (self.load_word(object, 0), self.context_word(layout::SOLE_REFERENCE));
        (count, self.builder.ins().icmp(cond, count, sole))
    }

    /// Defines the new version of a container that stays where it is.
    fn renew(&mut self, inst: &Inst, changes: &[(Field, clif::Value)]) {
        let version = self.write_fields(inst, changes);
        self.define_version(inst.results[0], &mut version.into_iter());
    }

    /// Writes `changes` to the first operand's header, and returns its new version.
    pub(super) fn write_fields(
        &mut self,
        inst: &Inst,
        changes: &[(Field, clif::Value)],
    ) -> Vec<clif::Value> {
        let mut version = self.version(inst.args[0], inst.results[0]);
        for &(field, new) in changes {
            let pointer = self.value(inst.args[0]);
            self.builder.ins().store(TRUSTED, new, pointer, fields::offset(field));
            self.update(&mut version, inst.results[0], field, new);
        }
        version
    }

    pub(super) fn element_type(&self, container: Value) -> Ty<'m> {
        self.function.ty(container).element().expect("the verifier checks for a container")
    }

    /// Finds the address and the type of what an instruction moves, whose first operands are a
    /// container and a slot. The leaves of one element, moved in a row, share its address.
    fn slot_address(&mut self, inst: &Inst) -> (clif::Value, Ty<'m>) {
        let (container, ty) = (inst.args[0], self.element_type(inst.args[0]));
        let elements = self.unit.objects.field(container, Field::Elements);
        let element = (self.builder.current_block(), elements, inst.args[1]);
        let address = match self.latest_element {
            Some((latest, address)) if latest == element => address,
            _ => {
                let (elements, slot) =
                    (self.field(container, Field::Elements), self.value(inst.args[1]));
                self.index(elements, slot, Slots::of(ty).size())
            }
        };
        self.latest_element = Some((element, address));
        self.leaf_address(address, ty, inst.op.leaf().map_or(0, usize::from))
    }

    pub(super) fn element_address(
        &mut self,
        container: Value,
        slot: clif::Value,
        leaf: usize,
    ) -> (clif::Value, Ty<'m>) {
        let (elements, ty) = (self.field(container, Field::Elements), self.element_type(container));
        let address = self.index(elements, slot, Slots::of(ty).size());
        self.leaf_address(address, ty, leaf)
    }

    pub(super) fn read_element(&mut self, address: clif::Value, ty: Ty) -> clif::Value {
        match Slots::of(ty) {
            Slots::Vertex => self.builder.ins().uload32(TRUSTED, address, 0),
            _ => self.builder.ins().load(machine_type(ty), TRUSTED, address, 0),
        }
    }

    pub(super) fn write_element(&mut self, address: clif::Value, ty: Ty, element: clif::Value) {
        match Slots::of(ty) {
            Slots::Vertex => self.builder.ins().istore32(TRUSTED, element, address, 0),
            _ => self.builder.ins().store(TRUSTED, element, address, 0),
        };
    }
}
