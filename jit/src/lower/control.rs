//! Jumps, branches and returns.

use super::Lowering;
use super::slow_paths::block_args;
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::{Block, Inst, Target, Terminator, Value};

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn terminator(
        &mut self,
        from: Block,
        terminator: Terminator,
        test: Option<&Inst<'m>>,
    ) {
        match terminator {
            Terminator::Jump(target) => match self.unit.vector_loops.get(&target.block) {
                Some(plan) => self.enter_by_vector_loop(plan, target),
                None => self.follow(target),
            },
            Terminator::Branch(condition, targets) => self.branch(from, condition, targets, test),
            Terminator::Return(values) => {
                let mut results = vec![self.builder.ins().iconst(I8, 0)];
                results.extend(self.values(values));
                self.builder.ins().return_(&results);
            }
        }
    }

    fn branch(
        &mut self,
        from: Block,
        condition: Value,
        targets: [Target; 2],
        test: Option<&Inst<'m>>,
    ) {
        let mut needs_block = targets.map(|target| self.crosses_copies(target.block));
        needs_block[0] |= test.is_some_and(|test| self.passes_slot(test));
        let edges = [0, 1].map(|index| match needs_block[index] {
            true => (self.builder.create_block(), Vec::new()),
            false => {
                let (block, args) = self.destination(targets[index]);
                (block, block_args(&args))
            }
        });
        let [yes, no] = &edges;
        match test {
            Some(test) => self.branch_on_key(test, targets.map(|it| it.block), &edges),
            None => {
                let condition = self.condition(condition);
                self.builder.ins().brif(condition, yes.0, &yes.1, no.0, &no.1);
            }
        }
        for (index, block) in
            [yes.0, no.0].into_iter().enumerate().filter(|edge| needs_block[edge.0])
        {
            self.builder.switch_to_block(block);
            if self.unit.is_cold(targets[index].block) {
                self.builder.set_cold_block(block);
            }
            self.origins[block] = self.outer_end(from, targets[index].block);
            self.follow(targets[index]);
        }
    }

    /// Ends the current block with a jump.
    pub(super) fn follow(&mut self, target: Target) {
        let (block, args) = self.destination(target);
        if self.crosses_copies(target.block) {
            self.jump_with_copies(target.block, block, &args);
        } else {
            self.jump(block, &args);
        }
    }

    fn destination(&mut self, target: Target) -> (clif::Block, Vec<clif::Value>) {
        let pairs = self.function[target.block].params.iter().zip(target.args);
        let args = pairs.flat_map(|(&param, &arg)| self.version(arg, param)).collect();
        (self.blocks[target.block].expect("the block is reachable"), args)
    }

    /// Returns with no results that matter.
    pub(super) fn return_flag(&mut self, failed: i64) {
        let mut results = vec![self.builder.ins().iconst(I8, failed)];
        match self.region {
            Some(region) => _ = self.builder.ins().set_pinned_reg(region.outer_pinned),
            None => results.extend(self.function.results.iter().map(|ty| self.constant(ty, 0))),
        }
        self.builder.ins().return_(&results);
    }
}
