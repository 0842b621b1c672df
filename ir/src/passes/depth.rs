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
use crate::{Block, FuncId, Inst, Loc, Module, Op, Origin, Type};
use bumpalo::Bump;
use cranelift_entity::{EntitySet, PrimaryMap};

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let calls = CallGraph::new(module);
    let below_recursion = calls.spread_from_recursion(&calls.callees);
    let origins: PrimaryMap<FuncId, _> =
        module.functions.values().map(|function| function.origin).collect();
    let mut checks = EntitySet::new();
    let mut carries = calls.spread_from_recursion(&calls.callers);
    for &id in &calls.bottom_up {
        let callees = &calls.callees[id];
        if below_recursion.contains(id) && callees.iter().any(|&to| origins[to] == Origin::User) {
            checks.insert(id);
        }
        if checks.contains(id) || callees.iter().any(|&callee| carries.contains(callee)) {
            carries.insert(id);
        }
    }

    for &id in calls.bottom_up.iter().filter(|&&id| carries.contains(id)) {
        let function = &mut module.functions[id];
        let depth = function.new_value(&Type::Int);
        for block in function.block_ids() {
            let mut insts = Vec::new();
            for mut inst in function[block].insts.iter().copied() {
                if let Some(callee) = inst.op.callee() {
                    let mut inner = depth;
                    let counts = inst.op == Op::Call(callee)
                        && inst.loc != Loc::NONE
                        && origins[callee] == Origin::User;
                    if counts && (checks.contains(id) || carries.contains(callee)) {
                        inner = function.new_value(&Type::Int);
                        insts.push(Inst::new(arena, Op::Deeper, &[depth], &[inner], inst.loc));
                    }
                    if carries.contains(callee) {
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
