//! Makes the call depth an ordinary value, so that its limit is the same in both tiers and
//! survives inlining.
//!
//! ```text
//! call f1 v0      becomes      v9 = deeper depth;  call f1 v0, v9
//! ```
//!
//! Only functions that lead to recursion or are reached from it carry the depth. No other call
//! can get near the limit.

use crate::analysis::CallGraph;
use crate::edit::concat;
use crate::{Block, Inst, Loc, Module, Op, Origin, Type};
use bumpalo::Bump;

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let calls = CallGraph::new(module);
    let below_recursion = calls.spread_from_recursion(&calls.callees);
    let origins: Vec<_> = module.functions.iter().map(|function| function.origin).collect();
    let mut checks = vec![false; origins.len()];
    let mut carries = calls.spread_from_recursion(&calls.callers);
    for &id in &calls.bottom_up {
        let callees = &calls.callees[id.index()];
        checks[id.index()] = below_recursion[id.index()]
            && callees.iter().any(|callee| origins[callee.index()] == Origin::User);
        carries[id.index()] |=
            checks[id.index()] || callees.iter().any(|callee| carries[callee.index()]);
    }

    for &id in calls.bottom_up.iter().filter(|id| carries[id.index()]) {
        let function = &mut module.functions[id.index()];
        let depth = function.new_value(&Type::Int);
        for block in function.block_ids() {
            let mut insts = Vec::new();
            for mut inst in function[block].insts.iter().copied() {
                if let Some(callee) = inst.op.callee() {
                    let mut inner = depth;
                    let counts = inst.op == Op::Call(callee)
                        && inst.loc != Loc::NONE
                        && origins[callee.index()] == Origin::User;
                    if counts && (checks[id.index()] || carries[callee.index()]) {
                        inner = function.new_value(&Type::Int);
                        insts.push(Inst::new(arena, Op::Deeper, &[depth], &[inner], inst.loc));
                    }
                    if carries[callee.index()] {
                        inst.args = concat(arena, inst.args, &[inner]);
                    }
                }
                insts.push(inst);
            }
            function[block].insts = arena.alloc_slice_copy(&insts);
        }
        let zero = function.zero_inst(arena, depth);
        let entry = &mut function[Block::ENTRY];
        if id == module.entry {
            entry.insts = concat(arena, &[zero], entry.insts);
        } else {
            entry.params = concat(arena, entry.params, &[depth]);
        }
    }
}
