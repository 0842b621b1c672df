//! What a loop does to containers, which decides what can be read ahead of it.

use crate::analysis::{Flow, Loop};
use crate::speculation::Objects;
use crate::speculation::objects::AliasClass;
use crate::{Function, Op, Value, Yields};
use foldhash::HashSet;

#[derive(Default)]
pub(super) struct Effects<'a> {
    /// Those whose slots it writes.
    pub stored: HashSet<AliasClass<'a>>,
    /// Those whose length, keys or fields it changes.
    pub reshaped: HashSet<AliasClass<'a>>,
    /// The outermost containers in which something may become shared.
    pub shared: HashSet<Value>,
}

impl<'a> Effects<'a> {
    pub fn of(function: &Function<'a>, flow: &Flow, objects: &Objects, within: &Loop) -> Self {
        let mut effects = Effects::default();
        let class = |value| objects.class(function, &flow.definitions, value);
        for inst in within.blocks.iter().flat_map(|&block| function[block].insts) {
            let may_share = match inst.op {
                Op::Store(_) | Op::Refill(_) | Op::Take(_) | Op::StoreShared(_) => {
                    effects.stored.insert(class(inst.args[0]));
                    continue;
                }
                Op::Unshare if inst.results.is_empty() => continue,
                Op::Retain | Op::Unshare | Op::Call(_) | Op::Parallel(..) | Op::Builtin(_) => true,
                _ => false,
            };
            let counted =
                inst.args.iter().filter(|&&arg| may_share && function.ty(arg).is_counted());
            effects.shared.extend(counted.map(|&arg| class(arg).0));
            let updates =
                matches!(inst.op, Op::Builtin(builtin) if builtin.declaration().updates());
            if updates || inst.op.properties().yields == Yields::Version {
                effects.stored.insert(class(inst.args[0]));
                effects.reshaped.insert(class(inst.args[0]));
            }
        }
        effects
    }
}
