//! Lets one value stand for all the versions of a container that stores make, since they are one
//! object. A loop that only stores into a container then has no parameter for it.
//!
//! ```text
//! l1, x = take l, i;  ...  l2 = store l1, i, y       x = load l, i;  ...  _ = refill l, i, y
//! ```
//!
//! Loads and stores depend on their order from here on, so only `tidy` may follow.

use super::dead_code::{alias_constant_params, remove_params};
use crate::analysis::{Cfg, Definitions, use_counts};
use crate::edit::Aliases;
use crate::{Function, Inst, Op};
use bumpalo::Bump;
use cranelift_entity::SecondaryMap;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    let (cfg, definitions, uses) =
        (Cfg::new(function), Definitions::new(function), use_counts(function));
    let mut aliases = Aliases::default();
    let mut is_refilled = SecondaryMap::<_, bool>::with_capacity(function.types.len());
    for inst in function.insts().filter(|inst| matches!(inst.op, Op::Store(_) | Op::Take(_))) {
        let (container, slot) = (inst.args[0], inst.args[1]);
        aliases.set(inst.results[0], container);
        let source = definitions.of(container);
        is_refilled[container] = matches!(inst.op, Op::Store(_))
            && uses[container] == 1
            && source.index == 0
            && source.inst.is_some_and(|take| {
                matches!(take.op, Op::Take(leaf) if inst.op == Op::Store(leaf))
                    && take.args[1] == slot
            });
    }
    if aliases.is_empty() {
        return;
    }
    for block in function.blocks.values_mut() {
        block.insts = arena.alloc_slice_fill_iter(block.insts.iter().map(|&inst| match inst.op {
            Op::Take(leaf) if is_refilled[inst.results[0]] => {
                Inst { op: Op::Load(leaf), results: &inst.results[1..], ..inst }
            }
            Op::Store(leaf) if is_refilled[inst.args[0]] => Inst { op: Op::Refill(leaf), ..inst },
            _ => inst,
        }));
    }
    alias_constant_params(function, &cfg, &mut aliases);
    aliases.apply(arena, function);
    remove_params(arena, function, &cfg, |param| aliases.resolve(*param) == *param);
}
