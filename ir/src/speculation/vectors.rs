//! Finds the counted loops over lists of numbers whose trips can be done [`LANES`] at a time.
//!
//! ```text
//! for (i in range(n)) { y[i] max= a * x[i]; }    // vectors, with a select for the branch
//! for (i in range(n)) { total += x[i] * y[i]; }  // unrolled, since a sum keeps its order
//! ```
//!
//! Such a batch of trips stores nothing until its end. If anything in it would fail or leave the loop,
//! the plain loop takes over from the batch's first trip.

use super::objects::AliasClass;
use super::{Counted, Frequencies, Objects};
use crate::analysis::{Flow, Loop};
use crate::{
    Arith, Block, FloatUnary, Function, Inst, Loc, Op, Probe, Target, Terminator, Type, Value,
};
use bumpalo::Bump;
use foldhash::{HashMap, HashSet};

/// The trips in a batch.
pub const LANES: usize = 4;
/// The fewest trips, on average, for which the second loop pays.
const FEWEST_TRIPS: f64 = 6.0;
const LARGEST_LOOP: usize = 48;

/// A loop's body as straight-line code.
pub struct VectorLoop<'a> {
    pub counted: Counted,
    pub steps: Vec<Step<'a>>,
    /// The way out at the loop's end, if nothing else from the loop is used after it.
    pub exit: Option<Target<'a>>,
}

/// One part of a batch. All that are [`Step::Scalar`] or [`Step::Load`] run after the others but for
/// the stores, lane by lane.
pub enum Step<'a> {
    /// Runs once for the batch.
    Once(Inst<'a>),
    /// Runs on vectors. Its operands are vectors or invariant.
    Vector(Inst<'a>),
    Scalar(Inst<'a>),
    VectorLoad(Access),
    Load(Access),
    /// Ends the batch if the vector of conditions has that truth in any lane.
    LeaveIf(Value, bool),
    /// With the other reads and writes that may be of the same list.
    Store(Access, Vec<Access>),
}

/// A read or a write of `value`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Access {
    pub list: Value,
    pub index: Value,
    pub value: Value,
    /// Whether the index is the counter plus something invariant. Otherwise it is invariant.
    pub moves: bool,
    /// Whether it is a read that comes before every write of its trip.
    pub is_early_read: bool,
}

pub(super) fn plan<'a>(
    arena: &'a Bump,
    function: &mut Function<'a>,
    flow: &Flow<'a>,
    objects: &Objects,
    frequencies: &Frequencies,
) -> HashMap<Block, VectorLoop<'a>> {
    let is_candidate = |each: &&Loop, function: &Function| {
        function.size_of(&each.blocks) <= LARGEST_LOOP
            && flow.own_blocks(each).count() == each.blocks.len()
            && frequencies.has_trips(each.header, FEWEST_TRIPS)
    };
    let mut plans = HashMap::default();
    for each in &flow.loops.all {
        if is_candidate(&each, function)
            && let Some(counted) = Counted::of(function, flow, each)
        {
            let (steps, vectors, accesses) = Default::default();
            let planner = Planner {
                arena,
                function,
                flow,
                objects,
                of: each,
                counted,
                steps,
                vectors,
                accesses,
            };
            plans.extend(planner.plan().map(|plan| (each.header, plan)));
        }
    }
    plans
}

struct Planner<'p, 'a> {
    arena: &'a Bump,
    function: &'p mut Function<'a>,
    flow: &'p Flow<'a>,
    objects: &'p Objects,
    of: &'p Loop,
    counted: Counted,
    steps: Vec<Step<'a>>,
    /// The values that are held as vectors, and whether each is a vector of conditions.
    vectors: HashMap<Value, bool>,
    /// Each with its list's class, and whether it writes.
    accesses: Vec<(Access, AliasClass<'a>, bool)>,
}

impl<'a> Planner<'_, 'a> {
    fn plan(mut self) -> Option<VectorLoop<'a>> {
        let params = self.function[self.of.header].params;
        let is_variable = |&it: &Value| self.is_number(it) && self.objects.address(it) == it;
        if !self.is_invariant(self.counted.end) || !params.iter().all(is_variable) {
            return None;
        }
        let mut block = self.of.header;
        while block != self.counted.back_edge.from {
            self.function[block].insts.iter().try_for_each(|inst| self.add(*inst, None))?;
            block = self.follow(block)?;
        }
        self.function[block].insts.iter().try_for_each(|inst| self.add(*inst, None))?;
        if !self.accesses.iter().any(|(access, ..)| access.moves) {
            return None;
        }
        self.finish_steps();
        let exit = self.function[block].terminator.targets()[1 - self.counted.back_edge.index];
        let exit = self.is_used_only_within().then_some(exit);
        Some(VectorLoop { counted: self.counted, steps: self.steps, exit })
    }

    /// Adds the block's terminator, with the arms of its branch. Gives the block that follows them.
    fn follow(&mut self, block: Block) -> Option<Block> {
        let (condition, targets) = match self.function[block].terminator {
            Terminator::Jump(next) => return next.args.is_empty().then_some(next.block),
            Terminator::Branch(condition, targets) => (condition, targets),
            Terminator::Return(_) => return None,
        };
        let leaves = |target: &Target| !self.flow.loops.contains(self.of, target.block);
        if let Some(leaving) = targets.iter().position(leaves) {
            let next = targets[1 - leaving];
            self.steps.push(Step::LeaveIf(condition, leaving == 0));
            let can_leave = self.vectors.get(&condition) == Some(&true) && next.args.is_empty();
            return can_leave.then_some(next.block);
        }
        let mut joins = targets;
        for (side, join) in joins.iter_mut().enumerate() {
            let arm = self.function[join.block];
            if let (Terminator::Jump(next), [_], []) =
                (arm.terminator, self.flow.cfg.predecessors(join.block), arm.params)
            {
                arm.insts.iter().try_for_each(|inst| self.add(*inst, Some((condition, side))))?;
                *join = next;
            }
        }
        let [yes, no] = joins;
        let has_own_value = |&it: &Value| self.objects.address(it) == it;
        if !self.function[yes.block].params.iter().all(has_own_value) {
            return None;
        }
        if yes.block != no.block || self.flow.cfg.predecessors(yes.block).len() != 2 {
            return None;
        }
        for (index, &param) in self.function[yes.block].params.iter().enumerate() {
            self.add_select(&[condition, yes.args[index], no.args[index]], param)?;
        }
        Some(yes.block)
    }

    /// `arm` is the condition and the side of its branch, if the instruction does not always run.
    fn add(&mut self, inst: Inst<'a>, arm: Option<(Value, usize)>) -> Option<()> {
        use Arith::{Add, And, Or, Sub, Xor};
        let has_vector_form = match inst.op {
            op if op.is_constant() => return Some(()),
            Op::Poll | Op::Probe(Probe::Mark(_)) => {
                self.steps.push(Step::Once(inst));
                return Some(());
            }
            Op::Load(0) => return self.add_load(inst.args, inst.results[0], arm),
            Op::Store(0) => return self.add_store(inst.args, arm),
            Op::FloatArith(_) | Op::FloatCompare(_) | Op::Compare(_) | Op::Select => true,
            Op::FloatUnary(op) => {
                matches!(op, FloatUnary::Neg | FloatUnary::Abs | FloatUnary::Sqrt)
            }
            // That its divisor is not zero may depend on a branch.
            Op::Arith(Arith::Div | Arith::Rem, _) if self.is_divisor_unknown(&inst) => return None,
            Op::Arith(arith, _) => matches!(arith, Add | Sub | And | Or | Xor),
            Op::IntUnary(_) | Op::IntToFloat => false,
            _ => return None,
        };
        let is_ready = |(position, value): (usize, &Value)| {
            let is_condition = inst.op == Op::Select && position == 0;
            self.vectors
                .get(value)
                .map_or(!is_condition && self.is_invariant(*value), |&holds| holds == is_condition)
        };
        if !inst.args.iter().all(|&arg| self.is_number(arg)) {
            return None;
        } else if has_vector_form
            && inst.args.iter().enumerate().all(is_ready)
            && inst.args.iter().any(|arg| self.vectors.contains_key(arg))
        {
            self.vectors.insert(inst.results[0], inst.op.yields_flag());
            self.steps.push(Step::Vector(inst));
        } else {
            self.steps.push(Step::Scalar(inst));
        }
        Some(())
    }

    fn is_divisor_unknown(&self, division: &Inst) -> bool {
        self.flow.definitions.int(division.args[1]).is_none_or(|divisor| divisor < 2)
    }

    fn add_select(&mut self, args: &[Value; 3], result: Value) -> Option<()> {
        self.add(Inst::new(self.arena, Op::Select, args, &[result], Loc::NONE), None)
    }

    fn add_load(
        &mut self,
        args: &[Value],
        value: Value,
        arm: Option<(Value, usize)>,
    ) -> Option<()> {
        let (access, class) = self.access(args, value, arm)?;
        let mut writes = self.accesses.iter().filter(|other| other.2 && other.1 == class);
        let access = Access { is_early_read: writes.next().is_none(), ..access };
        self.accesses.push((access, class, false));
        self.vectors.extend(access.moves.then_some((value, false)));
        self.steps.push(if access.moves { Step::VectorLoad(access) } else { Step::Load(access) });
        Some(())
    }

    /// A store that does not always run writes back what was there.
    fn add_store(&mut self, args: &[Value], arm: Option<(Value, usize)>) -> Option<()> {
        let mut value = args[2];
        if let Some((condition, side)) = arm {
            let [old, chosen] = [(); 2].map(|()| self.function.new_value(self.function.ty(value)));
            self.add_load(args, old, arm)?;
            let [yes, no] = if side == 0 { [value, old] } else { [old, value] };
            self.add_select(&[condition, yes, no], chosen)?;
            value = chosen;
        }
        let (access, class) = self.access(args, value, arm).filter(|it| it.0.moves)?;
        self.accesses.push((access, class, true));
        Some(())
    }

    /// What does not always run may touch only a slot that an earlier access has, which is in range.
    fn access(
        &self,
        args: &[Value],
        value: Value,
        arm: Option<(Value, usize)>,
    ) -> Option<(Access, AliasClass<'a>)> {
        let [list, index] = [args[0], args[1]];
        let moves = self.follows_counter(index);
        let is_repeated = |(it, ..): &(Access, _, _)| (it.list, it.index) == (list, index);
        let is_sound = matches!(self.function.ty(list), Type::List(Type::Int | Type::Float))
            && self.is_invariant(list)
            && (moves || self.is_invariant(index))
            && (arm.is_none() || self.accesses.iter().any(is_repeated));
        let class = self.objects.class(self.function, &self.flow.definitions, list);
        is_sound.then_some((Access { list, index, value, moves, is_early_read: false }, class))
    }

    /// Adds the stores. Where nothing needs a vector, taking its lanes apart would cost what it saves.
    fn finish_steps(&mut self) {
        let writes = self.accesses.iter().enumerate().filter(|(_, it)| it.2);
        for (position, &(write, class, _)) in writes {
            let others = self.accesses.iter().enumerate().filter(|&(at, &(other, own, _))| {
                let is_own_slot = (other.list, other.index) == (write.list, write.index);
                at != position && own == class && !(is_own_slot && other.is_early_read)
            });
            self.steps.push(Step::Store(write, others.map(|(_, it)| it.0).collect()));
        }
        if !self.steps.iter().any(|step| matches!(step, Step::Store(..) | Step::LeaveIf(..))) {
            for step in &mut self.steps {
                match *step {
                    Step::Vector(inst) => *step = Step::Scalar(inst),
                    Step::VectorLoad(access) => *step = Step::Load(access),
                    _ => {}
                }
            }
        }
    }

    fn follows_counter(&self, index: Value) -> bool {
        let sum = self.flow.definitions.of(index).inst.map(|inst| (inst.op, inst.args));
        index == self.counted.counter
            || match sum {
                Some((Op::Arith(Arith::Add | Arith::Sub, _), &[a, b])) if self.is_invariant(b) => {
                    !self.is_invariant(a) && self.follows_counter(a)
                }
                Some((Op::Arith(Arith::Add, _), &[a, b])) => {
                    self.is_invariant(a) && self.follows_counter(b)
                }
                _ => false,
            }
    }

    /// Whether the blocks after the loop's end use none of its values, but for what that edge passes.
    fn is_used_only_within(&self) -> bool {
        let (cfg, latch) = (&self.flow.cfg, self.counted.back_edge.from);
        let inside: HashSet<_> = self.of.blocks.iter().copied().collect();
        let after = cfg.order[cfg.rank(self.of.header) as usize..].iter();
        let exit = self.function[latch].terminator.targets()[1 - self.counted.back_edge.index];
        let later = after.filter(|&&block| {
            !inside.contains(&block)
                && cfg.dominates(self.of.header, block)
                && (cfg.rank(block) >= cfg.rank(exit.block))
        });
        later.flat_map(|&block| self.function[block].uses()).all(|value| self.is_invariant(value))
    }

    fn is_number(&self, value: Value) -> bool {
        matches!(self.function.ty(value), Type::Int | Type::Float)
    }

    fn is_invariant(&self, value: Value) -> bool {
        let definition = self.flow.definitions.of(value);
        // A value that this module has made has no definition, and is not the entry's parameter.
        let is_new = definition.block == Block::ENTRY
            && definition.inst.is_none()
            && self.function.params().get(definition.index) != Some(&value);
        definition.inst.is_some_and(|inst| inst.op.is_constant())
            || !is_new && !self.flow.loops.contains(self.of, definition.block)
    }
}
