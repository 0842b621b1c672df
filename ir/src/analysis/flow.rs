//! The analyses that work on loops needs together, and what follows from them.

use super::{Cfg, Definitions, Edge, Loop, Loops};
use crate::{Arith, Block, Function, Inst, Op, Value};

/// The most instructions in a trip of a [`Walk`], apart from its inner loops.
const SHORT: usize = 256;

/// A function's blocks, loops and values, as they stood when this was made.
pub struct Flow<'a> {
    pub cfg: Cfg,
    pub loops: Loops,
    pub definitions: Definitions<'a>,
}

/// A loop whose trips are short, and each move on by a fixed step in a container.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Walk {
    /// Over a vertex's edges, or over the part of a container that an outer loop has come to.
    Row,
    /// Over any other container, which may hold all of the program's data.
    Whole,
}

impl<'a> Flow<'a> {
    pub fn new(function: &Function<'a>) -> Self {
        let cfg = Cfg::new(function);
        Flow { loops: Loops::new(&cfg), cfg, definitions: Definitions::new(function) }
    }

    pub fn is_defined_in(&self, within: &Loop, value: Value) -> bool {
        self.loops.contains(within, self.definitions.of(value).block)
    }

    /// The blocks of a loop that are in no inner one.
    pub fn own_blocks(&self, of: &Loop) -> impl Iterator<Item = Block> {
        of.blocks.iter().copied().filter(|&block| self.loops.depth(block) == of.depth)
    }

    /// The edges that leave a loop, in the order of their sources.
    pub fn exits(&self, function: &Function, of: &Loop) -> Vec<Edge> {
        let edges = of.blocks.iter().flat_map(|&from| {
            (0..function[from].terminator.targets().len()).map(move |index| Edge { from, index })
        });
        edges.filter(|edge| !self.loops.contains(of, edge.target(function).block)).collect()
    }

    /// What each back edge passes for that parameter of the header.
    pub fn next_values(
        &self,
        function: &Function,
        of: &Loop,
        index: usize,
    ) -> impl Iterator<Item = Value> {
        let edges = self.cfg.predecessors(of.header).iter();
        let back = edges.filter(|edge| self.loops.contains(of, edge.from));
        back.map(move |edge| edge.target(function).args[index])
    }

    /// The constant that is added to `counter` to make `next`, which may wrap at 32 bits.
    pub fn step(&self, counter: Value, next: Value) -> Option<i64> {
        let inst = self.definitions.of(next).inst?;
        match (inst.op, inst.args) {
            (Op::Wrap32, &[wide]) => self.step(counter, wide),
            (Op::Arith(arith @ (Arith::Add | Arith::Sub), _), &[a, step]) if a == counter => {
                arith.apply(0, self.definitions.int(step)?)
            }
            _ => None,
        }
    }

    pub fn walk(&self, function: &Function, candidate: &Loop) -> Option<Walk> {
        let own: Vec<_> = self.own_blocks(candidate).collect();
        if function.size_of(&own) > SHORT {
            return None;
        }
        let usual = own.into_iter().filter(|&block| candidate.always_runs(&self.cfg, block));
        let insts = usual.flat_map(|block| function[block].insts);
        let walks = insts.filter_map(|inst| self.walk_by(function, candidate, inst));
        walks.min_by_key(|&walk| walk != Walk::Row)
    }

    /// What the loop walks, if this instruction of it moves on with each trip.
    fn walk_by(&self, function: &Function, within: &Loop, inst: &Inst) -> Option<Walk> {
        let (index, is_arc) = match inst.op {
            Op::ArcTarget | Op::ArcWeight => (inst.args[2], true),
            Op::ListIndex
            | Op::Load(_)
            | Op::Store(_)
            | Op::StoreShared(_)
            | Op::Take(_)
            | Op::IsUsed => (inst.args[1], false),
            _ => return None,
        };
        let offsets = self.offsets_from_counter(function, within, index)?;
        let is_chosen_outside = |value| {
            self.definitions.op(value).is_some_and(|op| !op.is_constant())
                && within.parent.is_some_and(|at| self.is_defined_in(&self.loops.all[at], value))
        };
        let is_row = is_arc
            || offsets.into_iter().any(is_chosen_outside)
            || matches!(self.definitions.op(inst.args[0]), Some(Op::Load(_)))
                && is_chosen_outside(inst.args[0]);
        Some(if is_row { Walk::Row } else { Walk::Whole })
    }

    /// If `index` is a counter of the loop, plus or minus values that the loop does not change: those.
    fn offsets_from_counter(
        &self,
        function: &Function,
        within: &Loop,
        index: Value,
    ) -> Option<Vec<Value>> {
        let definition = self.definitions.of(index);
        let is_fixed =
            |value| self.definitions.int(value).is_some() || !self.is_defined_in(within, value);
        match definition.inst.map(|inst| (inst.op, inst.args)) {
            _ if is_fixed(index) => None,
            None if definition.block == within.header => {
                // A large step could wrap round to where it was.
                let direction = |next| Some(i16::try_from(self.step(index, next)?).ok()?.signum());
                let mut all = self.next_values(function, within, definition.index).map(direction);
                let first = all.next()?.filter(|&sign| sign != 0)?;
                all.all(|sign| sign == Some(first)).then(Vec::new)
            }
            Some((Op::Wrap32, &[wide])) => self.offsets_from_counter(function, within, wide),
            Some((Op::Arith(Arith::Add | Arith::Sub, _), &[a, b])) => {
                let (moving, offset) = [(a, b), (b, a)].into_iter().find(|it| is_fixed(it.1))?;
                let mut offsets = self.offsets_from_counter(function, within, moving)?;
                offsets.push(offset);
                Some(offsets)
            }
            _ => None,
        }
    }
}
