//! Jump threading: sends a jump straight on when it passes a constant to a block that only
//! branches on it, as the `return true` of an inlined predicate does. A jump that passes a comparison
//! becomes the branch.

use crate::analysis::{Cfg, Definitions, use_counts};
use crate::edit::map_values;
use crate::{BlockData, Function, Target, Terminator, Value};
use bumpalo::Bump;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    let (cfg, definitions, uses) =
        (Cfg::new(function), Definitions::new(function), use_counts(function));
    let original = function.clone();
    // Latest first, so that no block gains a predecessor before its turn.
    for &block in cfg.order.iter().rev() {
        let BlockData {
            params, insts: [], terminator: Terminator::Branch(condition, targets), ..
        } = function[block]
        else {
            continue;
        };
        let position = |value: Value| params.iter().position(|&param| param == value);
        let Some(tested) = position(condition) else { continue };
        let own_uses =
            original[block].terminator.uses().filter(|&value| position(value).is_some()).count();
        let is_used_beyond = params.iter().map(|&p| uses[p] as usize).sum::<usize>() > own_uses;
        // Going round a header, or straight to one, would change which blocks make a loop.
        let is_header = |b| cfg.predecessors(b).iter().any(|edge| cfg.dominates(b, edge.from));
        if is_used_beyond
            || is_header(block)
            || targets.iter().any(|target| is_header(target.block))
        {
            continue;
        }
        for edge in cfg.predecessors(block) {
            let args = edge.target(function).args;
            let passed = |value| position(value).map_or(value, |index| args[index]);
            let onward =
                targets.map(|it| Target { args: map_values(arena, it.args, passed), ..it });
            if let Some(constant) = definitions.int(args[tested]) {
                *edge.target_mut(function) = onward[usize::from(constant == 0)];
            } else if definitions.op(args[tested]).is_some_and(|op| op.yields_flag())
                && let jump @ Terminator::Jump(_) = &mut function[edge.from].terminator
            {
                *jump = Terminator::Branch(args[tested], onward);
            }
        }
    }
}
