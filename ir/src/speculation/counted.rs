//! Recognises a rotated loop that steps a counter by one towards a fixed end.

use crate::analysis::{Edge, Flow, Loop};
use crate::{Arith, Cond, Function, Inst, Op, Terminator, Value};

/// The loop goes round while `counter + step` stands to `end` as `cond` says.
#[derive(Clone, Copy)]
pub struct Counted {
    /// Which of the header's parameters.
    pub index: usize,
    pub counter: Value,
    /// 1 or -1.
    pub step: i64,
    pub cond: Cond,
    /// The caller checks that it does not change.
    pub end: Value,
    /// The one edge that goes round.
    pub back_edge: Edge,
}

impl Counted {
    pub(super) fn of(function: &Function, flow: &Flow, candidate: &Loop) -> Option<Counted> {
        let &[_, back_edge] = flow.cfg.predecessors(candidate.header) else { return None };
        let Terminator::Branch(condition, targets) = function[back_edge.from].terminator else {
            return None;
        };
        let &Inst { op: Op::Compare(cond), args: &[a, b], .. } =
            flow.definitions.of(condition).inst?
        else {
            return None;
        };
        if flow.loops.contains(candidate, targets[1 - back_edge.index].block) {
            return None;
        }
        let cond = if back_edge.index == 0 { cond } else { cond.negated() };
        [(a, cond, b), (b, cond.swapped(), a)].into_iter().find_map(|(next, cond, end)| {
            let index = targets[back_edge.index].args.iter().position(|&arg| arg == next)?;
            let counter = function[candidate.header].params[index];
            let is_plain =
                matches!(flow.definitions.op(next)?, Op::Arith(Arith::Add | Arith::Sub, _));
            let step = flow.step(counter, next).filter(|_| is_plain)?;
            matches!((step, cond), (1, Cond::Lt | Cond::Le) | (-1, Cond::Gt | Cond::Ge))
                .then_some(Counted { index, counter, step, cond, end, back_edge })
        })
    }

    /// Whether the counter takes the value of `end`.
    pub fn is_inclusive(&self) -> bool {
        matches!(self.cond, Cond::Le | Cond::Ge)
    }
}
