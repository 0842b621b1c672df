//! Unshares a joined list at once if a later loop changes it.
//!
//! ```text
//! merged = best + repeat(0, n);  for (...) { if (...) { merged[i] = x; } }
//! ```
//!
//! Adding to a shared list can yield a view. Without this, each store in the loop would test for one.

use crate::analysis::Flow;
use crate::{Block, Builtin, Function, Inst, Op, Value};
use bumpalo::Bump;
use foldhash::{HashMap, HashSet};

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    if !function.insts().any(extends) {
        return;
    }
    let changed = changed_in_later_loops(function);
    for block in function.block_ids() {
        let mut insts = Vec::new();
        for &inst in function[block].insts {
            if extends(&inst) && changed.contains(&inst.results[0]) {
                let view = function.new_value(function.ty(inst.results[0]));
                insts.push(Inst::new(arena, inst.op, inst.args, &[view], inst.loc));
                insts.push(Inst::new(arena, Op::Unshare, &[view], inst.results, inst.loc));
            } else {
                insts.push(inst);
            }
        }
        function[block].insts = arena.alloc_slice_copy(&insts);
    }
}

fn extends(inst: &Inst) -> bool {
    matches!(inst.op, Op::Builtin(Builtin::ConcatLists | Builtin::PushFront | Builtin::Appended))
}

/// The results that jumps carry to an `unshare` in a loop which their instruction is not part of.
/// A list that is retained on the way needs its test anyway.
fn changed_in_later_loops(function: &Function) -> HashSet<Value> {
    let flow = Flow::new(function);
    let retains = function.insts().filter(|inst| inst.op == Op::Retain);
    let retained: HashSet<_> = retains.map(|inst| inst.args[0]).collect();
    // For each loop's header, the values that have been traced back from it.
    let mut traced = HashMap::<Block, HashSet<Value>>::default();
    let mut changed = HashSet::default();
    for &block in &flow.cfg.order {
        let Some(around) = flow.loops.around(block) else { continue };
        let unshares = function[block].insts.iter().filter(|inst| inst.op == Op::Unshare);
        let mut pending: Vec<_> = unshares.map(|inst| inst.args[0]).collect();
        let traced = traced.entry(around.header).or_default();
        while let Some(value) = pending.pop() {
            if retained.contains(&value) || !traced.insert(value) {
                continue;
            }
            let source = flow.definitions.of(value);
            if source.inst.is_none() {
                pending.extend(flow.cfg.arguments(function, source.block, source.index));
            } else if !flow.is_defined_in(around, value) {
                changed.insert(value);
            }
        }
    }
    changed
}
