//! Unshares a container ahead of a loop whose first trip is sure to do so.
//!
//! ```text
//! next = current;  for (i in range(n)) { next[i] += x; }    // the copy is made before the loop
//! ```
//!
//! Uniqueness analysis can then remove the test from the loop.

use crate::analysis::Flow;
use crate::edit::concat;
use crate::{Function, Inst, Op};
use bumpalo::Bump;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    if !function.insts().any(|inst| inst.op == Op::Unshare) || !function.add_preheaders(arena) {
        return;
    }
    let flow = Flow::new(function);
    for each in &flow.loops.all {
        let (preheader, exits) = (flow.cfg.dominator(each.header), flow.exits(function, each));
        let sure_to_run = flow.own_blocks(each).filter(|&block| {
            each.always_runs(&flow.cfg, block)
                && exits.iter().all(|exit| flow.cfg.dominates(block, exit.from))
        });
        let insts = sure_to_run.flat_map(|block| function[block].insts);
        let unshares: Vec<_> = insts.filter(|inst| inst.op == Op::Unshare).collect();
        let entering = arena.alloc_slice_copy(function[preheader].terminator.targets()[0].args);
        let mut hoisted = Vec::new();
        for unshare in unshares {
            let source = flow.definitions.of(unshare.args[0]);
            if source.block == each.header && source.inst.is_none() {
                let old = entering[source.index];
                let new = function.new_value(function.ty(old));
                hoisted.push(Inst::new(arena, Op::Unshare, &[old], &[new], unshare.loc));
                entering[source.index] = new;
            }
        }
        function[preheader].insts = concat(arena, function[preheader].insts, &hoisted);
        function[preheader].terminator.targets_mut()[0].args = entering;
    }
}
