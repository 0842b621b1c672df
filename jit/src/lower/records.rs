//! The fields of edges, nodes and records.

use super::Lowering;
use crate::stubs::{TRUSTED, machine_type, word};
use cranelift_codegen::ir::InstBuilder;
use galrun_ir::Inst;
use galrun_runtime::layout;
use galrun_runtime::object::List;

impl Lowering<'_, '_, '_, '_> {
    /// Defines the instruction's last result as the field.
    pub(super) fn record_field(&mut self, inst: &Inst, index: u32) {
        let (record, result) = (self.value(inst.args[0]), inst.results[inst.results.len() - 1]);
        let ty = machine_type(self.function.ty(result));
        let field = self.builder.ins().load(ty, TRUSTED, record, offset(index));
        self.define(result, field);
    }

    pub(super) fn take_field(&mut self, inst: &Inst, index: u32) {
        self.record_field(inst, index);
        let record = self.value(inst.args[0]);
        let placeholder = self.constant(self.function.ty(inst.args[0]), List::empty().word());
        self.builder.ins().store(TRUSTED, placeholder, record, offset(index));
        self.define(inst.results[0], record);
    }

    pub(super) fn store_field(&mut self, inst: &Inst, index: u32) {
        let (record, field) = (self.value(inst.args[0]), self.value(inst.args[1]));
        let taken = self.definitions.of(inst.args[0]);
        let is_vacant =
            taken.index == 0 && taken.inst.is_some_and(|t| t.op == galrun_ir::Op::TakeField(index));
        let needs_release = self.function.ty(inst.args[1]).is_counted() && !is_vacant;
        let old = needs_release.then(|| self.load_word(record, offset(index)));
        self.builder.ins().store(TRUSTED, field, record, offset(index));
        old.into_iter().for_each(|old| self.release(old));
        self.define(inst.results[0], record);
    }
}

fn offset(index: u32) -> i32 {
    layout::RECORD_FIELDS + word(index as usize)
}
