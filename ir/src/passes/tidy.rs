//! Settles branches on constants, merges straight-line blocks, skips empty ones, drops unreachable
//! ones, and numbers what is left in order.

use crate::analysis::Cfg;
use crate::edit::Aliases;
use crate::{Block, BlockData, Function, Inst, Loc, Op, Terminator, Value};
use bumpalo::Bump;
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    settle_branches(function);
    skip_empty_blocks(function);
    merge_chains(arena, function);
    renumber(arena, function);
}

/// Only where the block itself makes the constant, which needs no analysis.
fn settle_branches(function: &mut Function) {
    for block in function.blocks.values_mut() {
        if let Terminator::Branch(condition, targets) = block.terminator
            && let Some(&Inst { op: Op::Int(constant), results, .. }) = block.insts.last()
            && results == [condition]
        {
            block.terminator = Terminator::Jump(targets[usize::from(constant == 0)]);
        }
    }
}

fn skip_empty_blocks(function: &mut Function) {
    let cfg = Cfg::new(function);
    // Latest first, so that a run of empty blocks is skipped in one step.
    for &block in cfg.order.iter().rev() {
        let mut terminator = function[block].terminator;
        for target in terminator.targets_mut() {
            if let BlockData { params: [], insts: [], terminator: Terminator::Jump(next), loc } =
                function[target.block]
                && loc == Loc::NONE
            {
                *target = next;
            }
        }
        if let Terminator::Branch(_, [yes, no]) = terminator
            && (yes.block, yes.args) == (no.block, no.args)
        {
            terminator = Terminator::Jump(yes);
        }
        function[block].terminator = terminator;
    }
}

fn merge_chains<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    let cfg = Cfg::new(function);
    let mut aliases = Aliases::default();
    let mut merged = EntitySet::with_capacity(function.blocks.len());
    for &block in &cfg.order {
        let mut parts = vec![function[block].insts];
        while let Terminator::Jump(next) = function[block].terminator
            && !merged.contains(block)
            && cfg.predecessors(next.block).len() == 1
        {
            let absorbed = function[next.block];
            merged.insert(next.block);
            absorbed.params.iter().zip(next.args).for_each(|(&param, &a)| aliases.set(param, a));
            parts.push(absorbed.insts);
            function[block].terminator = absorbed.terminator;
        }
        if parts.len() > 1 {
            function[block].insts = arena.alloc_slice_copy(&parts.concat());
        }
    }
    aliases.apply(arena, function);
}

fn renumber<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    let cfg = Cfg::new(function);
    let mut numbers = SecondaryMap::with_default(Value(u32::MAX));
    let mut types = PrimaryMap::new();
    for value in cfg.order.iter().flat_map(|&block| function[block].definitions()) {
        numbers[value] = types.push(function.ty(value));
    }
    let renamed = cfg.order.iter().map(|&block| {
        function[block].renamed(arena, |value| numbers[value], |to| Block(cfg.rank(to)))
    });
    function.blocks = renamed.collect();
    function.types = types;
}
