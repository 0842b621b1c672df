//! Replaces a branch that only chooses between integers, or the greater or lesser of two floats, with `select`, which cannot be
//! mispredicted.
//!
//! ```text
//! if (w in marked) { count++; }    becomes    count += select(w in marked, 1, 0);
//! ```

use crate::analysis::{Cfg, Definitions};
use crate::edit::concat;
use crate::{Arith, Block, Cond, Function, Inst, Loc, Op, Target, Terminator, Type, Value};
use bumpalo::Bump;

/// More selects than this cost more than a branch.
const MOST_CHOICES: usize = 2;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    let (cfg, definitions) = (Cfg::new(function), Definitions::new(function));
    for &block in &cfg.order {
        if let Terminator::Branch(condition, targets) = function[block].terminator {
            let arms = targets.map(|target| Arm::new(function, &cfg, target));
            if is_worthwhile(function, definitions.of(condition).inst, &arms) {
                convert(arena, function, block, condition, arms);
            }
        }
    }
}

/// One side of a branch, as far as the join.
struct Arm<'a> {
    /// Constants, and additions that do nothing when their second operand is zero.
    insts: &'a [Inst<'a>],
    join: Target<'a>,
}

impl<'a> Arm<'a> {
    fn new(function: &Function<'a>, cfg: &Cfg, target: Target<'a>) -> Self {
        let data = &function[target.block];
        let steps = data.insts.iter().filter(|inst| !inst.op.is_constant());
        match data.terminator {
            Terminator::Jump(join)
                if cfg.predecessors(target.block).len() == 1
                    && data.params.is_empty()
                    && steps.clone().count() <= 1
                    && steps.clone().all(is_step) =>
            {
                Arm { insts: data.insts, join }
            }
            _ => Arm { insts: &[], join: target },
        }
    }

    /// Whether `value` is `start` when this arm is not taken.
    fn steps_from(&self, value: Value, start: Value) -> bool {
        self.insts
            .iter()
            .any(|inst| is_step(inst) && inst.results == [value] && inst.args[0] == start)
    }
}

fn is_step(inst: &Inst) -> bool {
    matches!(inst.op, Op::Arith(Arith::Add | Arith::Sub, _))
}

fn is_worthwhile(function: &Function, test: Option<&Inst>, [yes, no]: &[Arm; 2]) -> bool {
    // Machines have an instruction for that choice of floats, and branch for any other.
    let is_extreme = |a, b| {
        test.is_some_and(|test| {
            matches!(test.op, Op::FloatCompare(Cond::Lt | Cond::Gt))
                && (test.args == [a, b] || test.args == [b, a])
        })
    };
    let is_cheap =
        |(&a, &b)| matches!(function.ty(a), Type::Int | Type::Vertex) || is_extreme(a, b);
    let mut choices = yes.join.args.iter().zip(no.join.args).filter(|(a, b)| a != b);
    yes.join.block == no.join.block
        && choices.clone().count() <= MOST_CHOICES
        && choices.all(is_cheap)
}

fn convert<'a>(
    arena: &'a Bump,
    function: &mut Function<'a>,
    block: Block,
    condition: Value,
    arms: [Arm<'a>; 2],
) {
    let zero = function.new_value(&Type::Int);
    let mut insts = vec![function.zero_inst(arena, zero)];
    let mut select = |insts: &mut Vec<_>, [yes, no]: [Value; 2]| {
        let chosen = function.new_value(function.ty(yes));
        insts.push(Inst::new(arena, Op::Select, &[condition, yes, no], &[chosen], Loc::NONE));
        chosen
    };
    for (side, arm) in arms.iter().enumerate() {
        for mut inst in arm.insts.iter().copied() {
            if is_step(&inst) {
                let mut amounts = [zero; 2];
                amounts[side] = inst.args[1];
                inst.args = arena.alloc_slice_copy(&[inst.args[0], select(&mut insts, amounts)]);
            }
            insts.push(inst);
        }
    }
    let [yes, no] = &arms;
    let args = yes.join.args.iter().zip(no.join.args).map(|(&a, &b)| match () {
        () if a == b || yes.steps_from(a, b) => a,
        () if no.steps_from(b, a) => b,
        () => select(&mut insts, [a, b]),
    });
    let join = Target { args: arena.alloc_slice_copy(&args.collect::<Vec<_>>()), ..yes.join };
    for target in
        function[block].terminator.targets().to_vec().iter().filter(|t| t.block != join.block)
    {
        function[target.block].insts = &[];
    }
    function[block].insts = concat(arena, function[block].insts, &insts);
    function[block].terminator = Terminator::Jump(join);
}
