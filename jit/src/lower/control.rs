//! Jumps, branches, returns, and the exits from an OSR loop to the interpreter.

use super::slow_paths::block_args;
use super::{Lowering, RegionState};
use crate::stubs;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::analysis::Edge;
use galrun_ir::{Block, Inst, Target, Terminator, Value};

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn terminator(
        &mut self,
        from: Block,
        terminator: Terminator,
        test: Option<&Inst<'m>>,
    ) {
        match terminator {
            Terminator::Jump(target) => self.follow(target),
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
        let needs_block = targets
            .map(|target| self.blocks[target.block].is_none() || self.crosses_copies(target.block));
        let [yes, no] = [0, 1].map(|index| match needs_block[index] {
            true => (self.builder.create_block(), Vec::new()),
            false => self.destination(targets[index]),
        });
        let branch = |this: &mut Self, condition| {
            this.builder.ins().brif(
                condition,
                yes.0,
                &block_args(&yes.1),
                no.0,
                &block_args(&no.1),
            );
        };
        match test {
            Some(test) => self.test_key(test, branch),
            None => {
                let condition = self.condition(condition);
                branch(self, condition);
            }
        }
        for (index, block) in
            [yes.0, no.0].into_iter().enumerate().filter(|edge| needs_block[edge.0])
        {
            self.builder.switch_to_block(block);
            if self.function[targets[index].block].is_cold() {
                self.builder.set_cold_block(block);
            }
            self.origins[block] = self.outer_end(from, targets[index].block);
            match self.blocks[targets[index].block] {
                Some(_) => self.follow(targets[index]),
                None => self.leave_region(Edge { from, index }),
            }
        }
    }

    /// Ends the current block with a jump along an edge inside the unit.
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
        (self.blocks[target.block].expect("only a branch can leave a loop"), args)
    }

    fn leave_region(&mut self, edge: Edge) {
        let RegionState { region, values, .. } = self.region.expect("only a region has exits");
        let number = region.exits.partition_point(|exit| {
            (self.cfg.rank(exit.edge.from), exit.edge.index)
                < (self.cfg.rank(edge.from), edge.index)
        });
        let mut outputs = vec![self.builder.ins().iconst(I64, number as i64)];
        outputs.extend(self.values(edge.target(self.function).args));
        outputs.extend(self.values(&region.exits[number].live));
        stubs::store_all(self.builder, &outputs, values, 0);
        self.return_flag(0);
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
