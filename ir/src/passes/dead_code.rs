//! Removes the instructions and block parameters that nothing observable depends on, and the
//! parameters that always get the same value.

use crate::analysis::{Cfg, Definitions};
use crate::edit::Aliases;
use crate::{Block, Builtin, Effects, Function, Inst, Op, Terminator, Value};
use bumpalo::Bump;
use cranelift_entity::EntitySet;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    let cfg = Cfg::new(function);
    let mut aliases = Aliases::default();
    alias_constant_params(function, &cfg, &mut aliases);
    aliases.apply(arena, function);
    let needed = needed_values(function, &cfg);
    let is_needed = |value: &Value| needed.contains(*value);

    function.retain_insts(arena, |inst| must_run(inst) || inst.results.iter().any(is_needed));
    remove_params(arena, function, &cfg, is_needed);
}

fn must_run(inst: &Inst) -> bool {
    inst.op.effects() != Effects::NONE || inst.op.is_watched()
}

pub(crate) fn remove_params<'a>(
    arena: &'a Bump,
    function: &mut Function<'a>,
    cfg: &Cfg,
    is_needed: impl Fn(&Value) -> bool,
) {
    for &block in &cfg.order[1..] {
        let params = function[block].params;
        if params.iter().all(&is_needed) {
            continue;
        }
        let surviving = |values: &[Value]| -> &'a [Value] {
            let kept = values.iter().zip(params).filter(|(_, param)| is_needed(param));
            arena.alloc_slice_copy(&kept.map(|(value, _)| *value).collect::<Vec<_>>())
        };
        function[block].params = surviving(params);
        for edge in cfg.predecessors(block) {
            let target = edge.target_mut(function);
            target.args = surviving(target.args);
        }
    }
}

/// Aliases each parameter whose arguments are all one value, or the parameter itself.
pub(crate) fn alias_constant_params(function: &Function, cfg: &Cfg, aliases: &mut Aliases) {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in &cfg.order[1..] {
            for (index, &param) in function[block].params.iter().enumerate() {
                let args = cfg.arguments(function, block, index).map(|arg| aliases.resolve(arg));
                let mut others = args.filter(|&arg| arg != param);
                if aliases.resolve(param) == param
                    && let Some(first) = others.next()
                    && others.all(|arg| arg == first)
                {
                    drop(others);
                    aliases.set(param, first);
                    changed = true;
                }
            }
        }
    }
}

/// The longer versions of lists and strings, other than literals. Even if nothing reads them, a loop
/// that makes them must run out of memory as it does without the optimiser.
fn growing_values(function: &Function, cfg: &Cfg) -> Vec<Value> {
    let (mut is_literal, mut growing) = (EntitySet::new(), Vec::new());
    for inst in cfg.order.iter().flat_map(|&block| function[block].insts) {
        let grows = matches!(
            inst.op,
            Op::Append | Op::Builtin(Builtin::Concat | Builtin::ConcatLists | Builtin::PushFront)
        );
        if inst.op.is_constant()
            || (grows || inst.op == Op::Unshare) && is_literal.contains(inst.args[0])
        {
            is_literal.insert(inst.results[0]);
        } else if grows {
            growing.push(inst.results[0]);
        }
    }
    growing
}

fn needed_values(function: &Function, cfg: &Cfg) -> EntitySet<Value> {
    let definitions = Definitions::new(function);
    let mut pending = growing_values(function, cfg);
    for &block in &cfg.order {
        for inst in function[block].insts.iter().filter(|inst| must_run(inst)) {
            pending.extend(inst.args);
        }
        match function[block].terminator {
            Terminator::Jump(_) => {}
            Terminator::Branch(condition, _) => pending.push(condition),
            Terminator::Return(values) => pending.extend(values),
        }
    }
    let mut needed = EntitySet::with_capacity(function.types.len());
    while let Some(value) = pending.pop() {
        if !needed.insert(value) {
            continue;
        }
        let definition = definitions.of(value);
        match definition.inst {
            Some(inst) => pending.extend(inst.args),
            None if definition.block == Block::ENTRY => {}
            None => pending.extend(cfg.arguments(function, definition.block, definition.index)),
        }
    }
    needed
}
