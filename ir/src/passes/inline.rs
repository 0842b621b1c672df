//! Replaces calls of small functions with their bodies, where the call can run more than once.
//!
//! A recursive function is inlined one level deep, which puts its base case in the caller.

use crate::analysis::{CallGraph, Cfg, Loops};
use crate::{
    Block, BlockData, FuncId, Function, Inlining, Inst, Loc, Location, Locations, Module, Op,
    Target, Terminator, Value,
};
use bumpalo::Bump;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use foldhash::HashMap;

/// The most instructions that a callee may have.
const SMALL: usize = 120;
const SMALL_IF_RECURSIVE: usize = 32;
/// A callee of this size stands for an operator, and is inlined however much the caller has grown.
const TINY: usize = 48;
/// How many instructions a caller may gain, beyond doubling.
const GROWTH: usize = 600;

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let calls = CallGraph::new(module);
    let mut repeats = calls.recursive.clone();
    let mut repeated_blocks = SecondaryMap::<_, Vec<_>>::with_capacity(module.functions.len());
    for &id in calls.bottom_up.iter().rev() {
        let function = &module[id];
        let loops = Loops::new(&Cfg::new(function));
        let blocks = function.block_ids().filter(|&b| repeats.contains(id) || loops.depth(b) > 0);
        let mut blocks: Vec<_> = blocks.filter(|&block| !function[block].ends_the_run()).collect();
        for inst in blocks.iter().flat_map(|&block| function[block].insts) {
            if let Some(callee) = inst.op.callee() {
                repeats.insert(callee);
            }
        }
        blocks.retain(|&block| !function[block].is_cold());
        // The deepest get the budget first.
        blocks.sort_by_key(|&block| std::cmp::Reverse(loops.depth(block)));
        repeated_blocks[id] = blocks;
    }

    let mut sizes: PrimaryMap<FuncId, _> = module.functions.values().map(Function::size).collect();
    for &id in &calls.bottom_up {
        let mut caller = module[id].clone();
        let mut budget = sizes[id] + GROWTH;
        for mut block in repeated_blocks[id].iter().copied() {
            let mut position = 0;
            while let Some(inst) = caller[block].insts.get(position) {
                position += 1;
                let Op::Call(callee) = inst.op else { continue };
                let limit =
                    if calls.recursive.contains(callee) { SMALL_IF_RECURSIVE } else { SMALL };
                let size = sizes[callee];
                let is_forced = module[callee].inlining == Inlining::Always
                    && !calls.recursive.contains(callee);
                if is_forced || size <= limit.min(budget.max(TINY)) {
                    budget -= if size > TINY && !is_forced { size } else { 0 };
                    let callee = &module.functions[callee];
                    block = splice(
                        arena,
                        &mut caller,
                        (block, position - 1),
                        callee,
                        &mut module.locations,
                    );
                    position = 0;
                }
            }
        }
        if !calls.recursive.contains(id) {
            sizes[id] = caller.size();
        }
        module.functions[id] = caller;
    }
}

/// Inlines the call at that position, and returns the block that holds what followed it.
fn splice<'a>(
    arena: &'a Bump,
    caller: &mut Function<'a>,
    (block, position): (Block, usize),
    callee: &Function<'a>,
    locations: &mut Locations<'a>,
) -> Block {
    let BlockData { insts, terminator, .. } = caller[block];
    let call = insts[position];
    let rest = BlockData {
        params: call.results,
        insts: &insts[position + 1..],
        terminator,
        loc: Loc::NONE,
    };
    let rest = caller.add_block(rest);
    let (first_value, first_block) = (caller.types.len() as u32, caller.blocks.len() as u32);
    caller[block].insts = &insts[..position];
    caller[block].terminator =
        Terminator::Jump(Target { block: Block(first_block), args: call.args });
    caller.types.extend(callee.types.values().copied());

    let mut relocation = Relocation { locations, call: call.loc, done: HashMap::default() };
    for original in callee.blocks.values() {
        let mut copy =
            original.renamed(arena, |v| Value(v.0 + first_value), |b| Block(b.0 + first_block));
        let relocated =
            copy.insts.iter().map(|inst| Inst { loc: relocation.apply(inst.loc), ..*inst });
        copy.insts = arena.alloc_slice_fill_iter(relocated);
        if copy.loc != Loc::NONE {
            copy.loc = relocation.apply(copy.loc);
        }
        if let Terminator::Return(args) = copy.terminator {
            copy.terminator = Terminator::Jump(Target { block: rest, args });
        }
        caller.add_block(copy);
    }
    rest
}

/// Makes the callee's locations lead back to the call.
struct Relocation<'l, 'a> {
    locations: &'l mut Locations<'a>,
    call: Loc,
    done: HashMap<Loc, Loc>,
}

impl Relocation<'_, '_> {
    fn apply(&mut self, loc: Loc) -> Loc {
        let Some(&location) = self.locations.get(loc) else { return self.call };
        if let Some(&relocated) = self.done.get(&loc) {
            return relocated;
        }
        let inlined_at = self.apply(location.inlined_at);
        let relocated = self.locations.add(Location { inlined_at, ..location });
        self.done.insert(loc, relocated);
        relocated
    }
}
