//! Calls: to other functions in either tier, and to the runtime.

use super::Lowering;
use crate::sites::{self, SlowPathSite};
use crate::stubs::{self, TRUSTED, machine_type, word};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{
    self as clif, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind,
};
use galrun_ir::{FuncId, Inst, MAX_CALL_DEPTH, Origin, Type};
use galrun_runtime::layout;

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn call(&mut self, inst: &Inst<'m>, callee: FuncId) {
        if self.function[self.current].is_cold() && self.module[callee].origin == Origin::Library {
            return self.call_keeping_registers(inst, callee);
        }
        let args = self.values(inst.args);
        let results = match (self.imports.compiled)(callee, self.builder.func) {
            Some(direct) => {
                let call = self.builder.ins().call(direct, &args);
                self.builder.inst_results(call).to_vec()
            }
            None => self.call_through_table(inst, callee, &args),
        };
        self.unwind_if(results[0], inst.loc);
        inst.results.iter().zip(&results[1..]).for_each(|(&v, &result)| self.define(v, result));
    }

    /// Calls through the general stub. That is slower than a plain call, but the loop around it
    /// keeps its values in registers.
    fn call_keeping_registers(&mut self, inst: &Inst<'m>, callee: FuncId) {
        let driver = self.address_of(self.imports.host.call as *const ());
        let id = self.builder.ins().iconst(I64, i64::from(callee.0));
        let values = self.operand_array(inst);
        let site =
            SlowPathSite { native: Some(sites::call_function), ty: &Type::Void, loc: inst.loc };
        self.run_site(site, &[driver, values, id]);
        let results = self.results_in(values, inst);
        inst.results.iter().zip(results).for_each(|(&v, result)| self.define(v, result));
    }

    /// Calls the callee's code if it has any by then, and the interpreter if not.
    fn call_through_table(
        &mut self,
        inst: &Inst,
        callee: FuncId,
        args: &[clif::Value],
    ) -> Vec<clif::Value> {
        let entry = self.address_of(&self.imports.table[callee]);
        let (code, interpreted) =
            (self.builder.ins().atomic_load(I64, TRUSTED, entry), self.cold_block());
        self.require(code, interpreted);
        let signature =
            self.builder.import_signature(stubs::internal_signature(&self.module[callee]));
        let call = self.builder.ins().call_indirect(signature, code, args);
        let results = self.builder.inst_results(call).to_vec();
        let join = self.join_for(&results);
        self.jump(join, &results);

        self.builder.switch_to_block(interpreted);
        let id = self.builder.ins().iconst(I64, i64::from(callee.0));
        let results = self.call_driver(self.imports.host.call as *const (), inst, id);
        self.jump(join, &results);
        self.builder.switch_to_block(join);
        self.builder.block_params(join).to_vec()
    }

    /// Has the host run a parallel loop.
    pub(super) fn parallel(&mut self, inst: &Inst<'m>) {
        // Its operation is the module's own, and so outlives the code.
        let kept = self.imports.sites.alloc(Inst { args: &[], results: &[], ..*inst });
        let pointer = self.address_of::<Inst>(kept);
        let results = self.call_driver(self.imports.host.run_parallel as *const (), inst, pointer);
        self.unwind_if(results[0], inst.loc);
        inst.results.iter().zip(&results[1..]).for_each(|(&v, &result)| self.define(v, result));
    }

    /// Passes the operands in an array. Gives whether the call failed, and then the results.
    fn call_driver(
        &mut self,
        function: *const (),
        inst: &Inst,
        subject: clif::Value,
    ) -> Vec<clif::Value> {
        let values = self.operand_array(inst);
        let has_failed = self.call_host(function, &[values, subject]);
        [vec![has_failed], self.results_in(values, inst)].concat()
    }

    /// Stores the operands in an array that also has room for the results.
    fn operand_array(&mut self, inst: &Inst) -> clif::Value {
        let values = self.array_for(inst.args.len().max(inst.results.len()));
        let args = self.values(inst.args);
        stubs::store_all(self.builder, &args, values, 0);
        values
    }

    /// The address of at least `count` words in the frame. Every call reuses them, so the frame does
    /// not grow with the number of calls.
    pub(super) fn array_for(&mut self, count: usize) -> clif::Value {
        let empty = StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3);
        let slot =
            *self.operand_slot.get_or_insert_with(|| self.builder.create_sized_stack_slot(empty));
        let size = &mut self.builder.func.sized_stack_slots[slot].size;
        *size = (*size).max(word(count) as u32);
        self.builder.ins().stack_addr(I64, slot, 0)
    }

    fn results_in(&mut self, values: clif::Value, inst: &Inst) -> Vec<clif::Value> {
        let mut results = Vec::new();
        for (index, &result) in inst.results.iter().enumerate() {
            let ty = machine_type(self.function.ty(result));
            results.push(self.builder.ins().load(ty, TRUSTED, values, word(index)));
        }
        results
    }

    /// Runs an instruction that has no inline form.
    pub(super) fn call_native(&mut self, inst: &Inst<'m>) {
        let mut parts = self.call_general_form(inst).into_iter();
        inst.results.iter().for_each(|&result| self.define_version(result, &mut parts));
    }

    /// Gives the results, with the fields that each carries.
    pub(super) fn call_general_form(&mut self, inst: &Inst<'m>) -> Vec<clif::Value> {
        let site = self.site(inst);
        let mut args = vec![self.address_of(site.ty)];
        for operand in self.values(inst.args) {
            let is_float = self.builder.func.dfg.value_type(operand) == F64;
            let bits =
                is_float.then(|| self.builder.ins().bitcast(I64, MemFlagsData::new(), operand));
            args.push(bits.unwrap_or(operand));
        }
        // Operands that it does not have would go in registers, which it does not read.
        let native = site.native.expect("an instruction with no inline form has a general one");
        let has_failed = self.call_host(native as *const (), &args);
        self.unwind_if(has_failed, inst.loc);
        self.native_results(inst)
    }

    /// Calls a Rust function that takes the context and `args`, and returns whether it failed.
    pub(super) fn call_host(&mut self, function: *const (), args: &[clif::Value]) -> clif::Value {
        let args = [&[self.context()], args].concat();
        let signature = self
            .builder
            .import_signature(stubs::host_signature(self.imports.convention, args.len()));
        let callee = self.address_of(function);
        let call = self.builder.ins().call_indirect(signature, callee, &args);
        self.builder.inst_results(call)[0]
    }

    pub(super) fn deeper(&mut self, inst: &Inst<'m>) {
        let depth = self.value(inst.args[0]);
        let is_at_limit =
            self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, depth, MAX_CALL_DEPTH);
        self.fail_if(is_at_limit, inst);
        let deeper = self.builder.ins().iadd_imm_s(depth, 1);
        self.define(inst.results[0], deeper);
    }

    /// A safepoint. Its slow path never returns, since a thread's interrupt flag stays raised for
    /// as long as the thread runs the program's code.
    pub(super) fn safepoint(&mut self, inst: &Inst<'m>) {
        let address = self.context_word(layout::INTERRUPT_FLAG);
        let is_raised = self.builder.ins().atomic_load(I8, TRUSTED, address);
        self.fail_if(is_raised, inst);
    }

    /// Has the interpreter run this call of function `id` if the stack is past compiled code's limit.
    /// A function that calls nothing needs no check, since its frame fits in the margin.
    pub(super) fn check_stack(&mut self, id: FuncId, params: &[clif::Value]) {
        let function = self.function;
        if function.insts().all(|inst| inst.op.callee().is_none()) {
            return;
        }
        let (pointer, limit) =
            (self.builder.ins().get_stack_pointer(I64), self.context_word(layout::STACK_LIMIT));
        let is_too_deep = self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        let (interpreted, compiled) = (self.cold_block(), self.new_block());
        self.builder.ins().brif(is_too_deep, interpreted, &[], compiled, &[]);

        self.builder.switch_to_block(interpreted);
        let values = self.array_for(params.len());
        stubs::store_all(self.builder, params, values, 0);
        let id = self.builder.ins().iconst(I64, i64::from(id.0));
        let has_failed = self.call_host(self.imports.host.call as *const (), &[values, id]);
        self.return_from_array(has_failed);
        self.builder.switch_to_block(compiled);
    }
}
