//! Inserts safepoints: a `poll` wherever a program could otherwise walk more than one row, such as
//! a vertex's edges, without one.
//!
//! ```text
//! for (u in g) {                             // polls on each trip
//!     for (v in neighbors(g, u)) {           // a row
//!         if (v < u) { continue; }
//!         for (w in neighbors(g, v)) {...}   // a row inside a row: polls before it starts
//!     }
//! }
//! ```
//!
//! A function whose calls can multiply polls on entry. The runtime's functions poll themselves.

use crate::analysis::{CallGraph, Flow, Loop, Walk};
use crate::edit::concat;
use crate::{Block, FuncId, Function, Inst, Loc, Module, Op};
use bumpalo::Bump;
use cranelift_entity::{EntitySet, SecondaryMap};

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let CallGraph { recursive: mut polls_on_entry, callers, .. } = CallGraph::new(module);
    // `main` starts once, and has no caller whose frame could tell the place.
    let is_nested = |&id: &FuncId| callers[id].iter().any(|&caller| caller != module.entry);
    for id in module.function_ids().filter(is_nested) {
        let mut callees = module[id].insts().filter_map(|inst| inst.op.callee());
        polls_on_entry.extend(callees.nth(1).map(|_| id));
    }
    for (id, function) in module.functions.iter_mut() {
        let mut places = places_in_loops(function, &polls_on_entry);
        // The caller's frame tells the place.
        places.extend(polls_on_entry.contains(id).then_some((Block::ENTRY, Loc::NONE)));
        for (block, loc) in places {
            let poll = Inst { op: Op::Poll, args: &[], results: &[], loc };
            function[block].insts = concat(arena, &[poll], function[block].insts);
        }
    }
}

/// The blocks that start with a poll, each with the source of its loop.
fn places_in_loops(function: &Function, polls_on_entry: &EntitySet<FuncId>) -> Vec<(Block, Loc)> {
    let flow = Flow::new(function);
    let (mut heads_row, mut places) =
        (SecondaryMap::with_capacity(function.blocks.len()), Vec::new());
    // Inner loops come first.
    for each in &flow.loops.all {
        heads_row[each.header] = flow.walk(function, each) == Some(Walk::Row);
        let calls_unpolled =
            |inst: &Inst| matches!(inst.op, Op::Call(callee) if !polls_on_entry.contains(callee));
        let is_long = |block: Block| match flow.loops.depth(block) - each.depth {
            0 => function[block].insts.iter().any(calls_unpolled),
            1 => heads_row[block],
            _ => false,
        };
        let blocks = match heads_row[each.header] {
            true => before_long_work(&flow, each, is_long),
            false => vec![each.header],
        };
        places.extend(blocks.into_iter().map(|block| (block, source_of(function, each))));
    }
    places
}

/// The loop's own blocks that lead to those with long work.
fn before_long_work(flow: &Flow, row: &Loop, is_long: impl Fn(Block) -> bool) -> Vec<Block> {
    let mut chosen: Vec<Block> = Vec::new();
    for &block in row.blocks.iter().filter(|&&block| is_long(block)) {
        if !chosen.iter().any(|&earlier| flow.cfg.dominates(earlier, block)) {
            let mut before = std::iter::successors(Some(block), |&b| Some(flow.cfg.dominator(b)));
            chosen.extend(before.find(|&block| flow.loops.depth(block) == row.depth));
        }
    }
    chosen
}

/// A pass may have taken the header's own location away.
fn source_of(function: &Function, of: &Loop) -> Loc {
    let insts = of.blocks.iter().flat_map(|&block| function[block].insts);
    let mut locs = std::iter::once(function[of.header].loc).chain(insts.map(|inst| inst.loc));
    locs.find(|&loc| loc != Loc::NONE).unwrap_or(Loc::NONE)
}
