//! Appends to a list that is still in use without copying it first.
//!
//! ```text
//! search(v, append(path, v))      retain p;  q = unshare p;  r = append q, v
//!                                 retain p;  r = builtin appended p, v
//! ```
//!
//! The builtin is a call where `append` is a few instructions, so it is only for a list that would be
//! copied: one that has just been retained, here or by a caller, or that the builtin has made.

use crate::analysis::{Cfg, use_counts};
use crate::{Builtin, FuncId, Function, Inst, Module, Op, Value};
use bumpalo::Bump;
use cranelift_entity::SecondaryMap;
use foldhash::{HashMap, HashSet};

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let mut shared_params = SecondaryMap::<FuncId, HashSet<Value>>::new();
    for block in module.functions.values().flat_map(|function| function.blocks.values()) {
        for (position, inst) in block.insts.iter().enumerate() {
            let Op::Call(callee) = inst.op else { continue };
            let retained: HashSet<_> = just_retained(&block.insts[..position]).collect();
            let passed = inst.args.iter().zip(module[callee].params());
            let shared = passed.filter(|(arg, _)| retained.contains(arg));
            shared_params[callee].extend(shared.map(|(_, &param)| param));
        }
    }
    for (id, function) in module.functions.iter_mut() {
        rewrite(arena, function, std::mem::take(&mut shared_params[id]));
    }
}

/// What is retained for the instruction that follows these.
fn just_retained(before: &[Inst]) -> impl Iterator<Item = Value> {
    before.iter().rev().take_while(|inst| inst.op == Op::Retain).map(|inst| inst.args[0])
}

fn rewrite<'a>(arena: &'a Bump, function: &mut Function<'a>, mut shared: HashSet<Value>) {
    let uses = use_counts(function);
    let (mut originals, mut needless) = (HashMap::default(), HashSet::default());
    for block in Cfg::new(function).order {
        let insts = function[block].insts;
        for (position, inst) in insts.iter().enumerate() {
            if inst.op == Op::Unshare
                && uses[inst.results[0]] == 1
                && (shared.contains(&inst.args[0])
                    || just_retained(&insts[..position]).any(|list| list == inst.args[0]))
            {
                originals.insert(inst.results[0], inst.args[0]);
            } else if inst.op == Op::Append && originals.contains_key(&inst.args[0]) {
                needless.insert(inst.args[0]);
                shared.insert(inst.results[0]);
            }
        }
    }
    if needless.is_empty() {
        return;
    }
    function
        .retain_insts(arena, |inst| inst.op != Op::Unshare || !needless.contains(&inst.results[0]));
    for block in function.blocks.values_mut() {
        block.insts = arena.alloc_slice_fill_iter(block.insts.iter().map(|&inst| {
            if inst.op != Op::Append || !needless.contains(&inst.args[0]) {
                return inst;
            }
            let args = arena.alloc_slice_copy(&[originals[&inst.args[0]], inst.args[1]]);
            Inst { op: Op::Builtin(Builtin::Appended), args, ..inst }
        }));
    }
}
