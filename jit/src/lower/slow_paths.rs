//! The ways off the common path: to an instruction's general form and back, or out with an error.

use super::Lowering;
use crate::sites::SlowPathSite;
use crate::stubs::{self, TRUSTED, machine_type, word};
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder};
use galrun_ir::speculation::Form;
use galrun_ir::{Inst, Loc, Op, Type};
use galrun_runtime::{layout, native_for};

/// Keeps compiling linear in the size of a loop.
const MOST_BLOCKS_SEARCHED: usize = 32;

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn cold_block(&mut self) -> clif::Block {
        let block = self.new_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Where an instruction goes when its common case does not apply.
    pub(super) fn slow_block(&mut self) -> clif::Block {
        self.guard.map_or_else(|| self.cold_block(), |(exit, _)| exit)
    }

    pub(super) fn new_block(&mut self) -> clif::Block {
        let block = self.builder.create_block();
        self.origins[block] = Some(self.current);
        block
    }

    /// Goes on in a new block if `condition` holds, and to `otherwise` if not.
    pub(super) fn require(&mut self, condition: clif::Value, otherwise: clif::Block) {
        let next = self.block_like_current();
        self.builder.ins().brif(condition, next, &[], otherwise, &[]);
        self.builder.switch_to_block(next);
    }

    /// Goes to `block` if `condition` holds, and on in a new block if not.
    pub(super) fn divert_if(
        &mut self,
        condition: clif::Value,
        block: clif::Block,
        args: &[clif::Value],
    ) {
        let next = self.block_like_current();
        self.builder.ins().brif(condition, block, &block_args(args), next, &[]);
        self.builder.switch_to_block(next);
    }

    pub(super) fn jump(&mut self, block: clif::Block, args: &[clif::Value]) {
        self.builder.ins().jump(block, &block_args(args));
    }

    /// A block where an instruction's paths meet, with a parameter like each of `values`.
    pub(super) fn join_for(&mut self, values: &[clif::Value]) -> clif::Block {
        let join = self.block_like_current();
        for &value in values {
            let ty = self.builder.func.dfg.value_type(value);
            self.builder.append_block_param(join, ty);
        }
        join
    }

    /// Goes on in `join`, whose parameters are the results with their carried fields.
    pub(super) fn meet_at(&mut self, join: clif::Block, results: &[galrun_ir::Value]) {
        self.builder.switch_to_block(join);
        let mut parts = self.builder.block_params(join).to_vec().into_iter();
        results.iter().for_each(|&result| self.define_version(result, &mut parts));
    }

    /// Fills `slow` with the instruction's general form, and goes on where it meets the common
    /// case. The current block ends here, with `fast` as its results. Under a guard they just go on.
    pub(super) fn finish_with_general(
        &mut self,
        inst: &Inst<'m>,
        fast: &[clif::Value],
        slow: clif::Block,
    ) {
        if self.guard.is_some() {
            let mut parts = fast.iter().copied();
            return inst.results.iter().for_each(|&result| self.define_version(result, &mut parts));
        }
        let join = self.join_for(fast);
        self.jump(join, fast);
        self.builder.switch_to_block(slow);
        self.run_general(inst, join);
        self.meet_at(join, inst.results);
    }

    /// Runs the instruction's general form, and jumps to `join` with its results.
    pub(super) fn run_general(&mut self, inst: &Inst<'m>, join: clif::Block) {
        // An instruction that could have had a guard is here because its slow path is common.
        let is_common = Form::narrowest(self.function, inst) != Form::General;
        let results = if is_common {
            self.call_general_form(inst)
        } else {
            let operands = self.values(inst.args);
            self.run_site(self.site(inst), &operands);
            self.native_results(inst)
        };
        self.jump(join, &results);
    }

    /// Whether this is an innermost loop that makes no call on its usual path. There a call that
    /// overwrites registers would cost every trip some spills.
    pub(super) fn must_keep_registers(&self) -> bool {
        let calls = |inst: &Inst| {
            matches!(inst.op, Op::Builtin(builtin) if !super::builtins::is_inline(builtin))
                && Form::narrowest(self.function, inst) == Form::General
        };
        self.loops.around(self.current).is_some_and(|inner| {
            let mut usual = inner.blocks.iter().filter(|&&it| inner.always_runs(self.cfg, it));
            self.entrances.contains_key(&inner.header)
                && (inner.blocks.len() > MOST_BLOCKS_SEARCHED
                    || !usual.any(|&block| self.function[block].insts.iter().any(calls)))
        })
    }

    /// Runs the site through the general stub, which keeps every register.
    pub(super) fn run_site(&mut self, site: SlowPathSite<'m>, operands: &[clif::Value]) {
        self.request(site, operands);
        self.builder.ins().call(self.imports.general, &[]);
        let cx = self.context();
        let has_failed = self.builder.ins().load(I8, TRUSTED, cx, layout::FAILED);
        self.divert_if(has_failed, self.failed, &[]);
    }

    /// What a native has left in the context, with the fields that each result carries.
    pub(super) fn native_results(&mut self, inst: &Inst) -> Vec<clif::Value> {
        let mut parts = Vec::new();
        for (index, &result) in inst.results.iter().enumerate() {
            let (cx, ty) = (self.context(), machine_type(self.function.ty(result)));
            let loaded = self.builder.ins().load(ty, TRUSTED, cx, layout::RESULTS + word(index));
            parts.extend(self.reloaded_version(loaded, result));
        }
        parts
    }

    /// Ends the run with the instruction's error if `condition` holds.
    pub(super) fn fail_if(&mut self, condition: clif::Value, inst: &Inst<'m>) {
        let is_silent_on_operands = matches!(
            inst.op,
            Op::CheckNotEmpty
                | Op::Deeper
                | Op::Arith(
                    galrun_ir::Arith::Add | galrun_ir::Arith::Sub | galrun_ir::Arith::Mul,
                    _
                )
        );
        let operands = if is_silent_on_operands { &[] } else { inst.args };
        self.fail_at_if(condition, self.site(inst), operands);
    }

    /// Passes a callee's failure on if `has_failed` holds.
    pub(super) fn unwind_if(&mut self, has_failed: clif::Value, loc: Loc) {
        self.fail_at_if(has_failed, SlowPathSite { native: None, ty: &Type::Void, loc }, &[]);
    }

    pub(super) fn fail_at_if(
        &mut self,
        condition: clif::Value,
        site: SlowPathSite<'m>,
        operands: &[galrun_ir::Value],
    ) {
        if let Some((exit, _)) = self.guard {
            return self.divert_if(condition, exit, &[]);
        }
        let (error, next) = (self.cold_block(), self.block_like_current());
        self.builder.ins().brif(condition, error, &[], next, &[]);
        self.builder.switch_to_block(error);
        let operands = self.values(operands);
        self.request(site, &operands);
        self.jump(self.failing, &[]);
        self.builder.switch_to_block(next);
    }

    pub(super) fn site(&self, inst: &Inst<'m>) -> SlowPathSite<'m> {
        let ty = inst.generic_operand().map_or(&Type::Void, |value| self.function.ty(value));
        SlowPathSite { native: native_for(inst.op), ty, loc: inst.loc }
    }

    /// Leaves a site and its operands in the context, for the general stub.
    pub(super) fn request(&mut self, site: SlowPathSite<'m>, operands: &[clif::Value]) {
        let cx = self.context();
        stubs::store_all(self.builder, operands, cx, layout::REQUEST + word(1));
        let site = self.address_of(self.imports.sites.alloc(site));
        self.builder.ins().store(TRUSTED, site, cx, layout::REQUEST);
    }

    pub(super) fn finish_failure_blocks(&mut self) {
        for block in [self.failing, self.failed] {
            self.builder.set_cold_block(block);
        }
        self.builder.switch_to_block(self.failing);
        self.builder.ins().call(self.imports.general, &[]);
        self.jump(self.failed, &[]);
        self.builder.switch_to_block(self.failed);
        self.return_flag(1);
    }

    pub(super) fn is_cold(&self) -> bool {
        self.builder.current_block().is_some_and(|block| self.builder.func.layout.is_cold(block))
    }

    pub(super) fn block_like_current(&mut self) -> clif::Block {
        if self.is_cold() { self.cold_block() } else { self.new_block() }
    }
}

pub(super) fn block_args(values: &[clif::Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}
