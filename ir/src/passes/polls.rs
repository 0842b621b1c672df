//! Inserts `poll` so that between two, a program makes at most one pass over a container.
//!
//! ```text
//! while (changed) {                          // polls on each trip
//!     for (u in g) {                         // one pass
//!         if (!(u in open)) { continue; }
//!         for (v in neighbors(g, u)) {...}   // a pass inside a pass: polls before it starts
//!     }
//! }
//! ```
//!
//! A function whose calls can multiply polls on entry. The runtime's functions poll themselves.

use crate::analysis::{CallGraph, Cfg, Definitions, Loop, Loops};
use crate::edit::concat;
use crate::{Arith, Block, FuncId, Function, Inst, Loc, Module, Op, Value};
use bumpalo::Bump;

/// The most instructions in a trip of a loop that does not poll, apart from its inner loops.
const SHORT: usize = 256;

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let CallGraph { recursive: mut polls_on_entry, callers, .. } = CallGraph::new(module);
    // `main` starts once, and has no caller whose frame could tell the place.
    let is_nested = |id: &FuncId| callers[id.index()].iter().any(|&caller| caller != module.entry);
    for id in module.function_ids().filter(is_nested) {
        let mut callees = module[id].insts().filter_map(|inst| inst.op.callee());
        polls_on_entry[id.index()] |= callees.nth(1).is_some();
    }
    for (function, &has_entry_poll) in module.functions.iter_mut().zip(&polls_on_entry) {
        let (cfg, definitions) = (Cfg::new(function), Definitions::new(function));
        let loops = Loops::new(&cfg);
        let shapes = Shapes { function, cfg: &cfg, loops: &loops, definitions: &definitions };
        let mut places = shapes.places(&polls_on_entry);
        // The caller's frame tells the place.
        places.extend(has_entry_poll.then_some((Block::ENTRY, Loc::NONE)));
        for (block, loc) in places {
            let poll = Inst { op: Op::Poll, args: &[], results: &[], loc };
            function[block].insts = concat(arena, &[poll], function[block].insts);
        }
    }
}

struct Shapes<'s, 'a> {
    function: &'s Function<'a>,
    cfg: &'s Cfg,
    loops: &'s Loops,
    definitions: &'s Definitions<'a>,
}

impl Shapes<'_, '_> {
    /// The blocks that start with a poll, each with the source of its loop.
    fn places(&self, polls_on_entry: &[bool]) -> Vec<(Block, Loc)> {
        let mut is_pass = vec![false; self.cfg.block_count()];
        let mut places = Vec::new();
        // Inner loops come first.
        for each in &self.loops.all {
            is_pass[each.header.index()] = self.is_one_pass(each);
            let blocks = match is_pass[each.header.index()] {
                true => self.before_long_work(each, &is_pass, polls_on_entry),
                false => vec![each.header],
            };
            places.extend(blocks.into_iter().map(|block| (block, self.source_of(each))));
        }
        places
    }

    /// The pass's own blocks that lead to an inner pass, or to a call that may not poll.
    fn before_long_work(
        &self,
        pass: &Loop,
        is_pass: &[bool],
        polls_on_entry: &[bool],
    ) -> Vec<Block> {
        let is_own = |block| self.loops.depth(block) == pass.depth;
        let calls_unpolled =
            |inst: &Inst| matches!(inst.op, Op::Call(callee) if !polls_on_entry[callee.index()]);
        let mut chosen: Vec<Block> = Vec::new();
        for &block in &pass.blocks {
            let is_long = match is_own(block) {
                true => self.function[block].insts.iter().any(calls_unpolled),
                false => is_pass[block.index()] && self.loops.depth(block) == pass.depth + 1,
            };
            if is_long && !chosen.iter().any(|&earlier| self.cfg.dominates(earlier, block)) {
                let mut before =
                    std::iter::successors(Some(block), |&b| Some(self.cfg.dominator(b)));
                chosen.extend(before.find(|&block| is_own(block)));
            }
        }
        chosen
    }

    /// A pass may have taken the header's own location away.
    fn source_of(&self, of: &Loop) -> Loc {
        let insts = of.blocks.iter().flat_map(|&block| self.function[block].insts);
        let mut locs =
            std::iter::once(self.function[of.header].loc).chain(insts.map(|inst| inst.loc));
        locs.find(|&loc| loc != Loc::NONE).unwrap_or(Loc::NONE)
    }

    /// Whether each trip is short and moves on by a fixed step in some container, whose length
    /// then bounds the trips.
    fn is_one_pass(&self, candidate: &Loop) -> bool {
        let advances = |inst: &Inst| match inst.op {
            Op::ArcTarget | Op::ArcWeight => self.moves_steadily(candidate, inst.args[2]),
            Op::ListIndex | Op::Load | Op::Store | Op::StoreShared | Op::Take | Op::IsUsed => {
                self.moves_steadily(candidate, inst.args[1])
            }
            _ => false,
        };
        let is_own = |&block: &Block| self.loops.depth(block) == candidate.depth;
        let own: Vec<_> = candidate.blocks.iter().copied().filter(is_own).collect();
        self.function.size_of(&own) <= SHORT
            && (own.into_iter().filter(|&block| candidate.always_runs(self.cfg, block)))
                .any(|block| self.function[block].insts.iter().any(advances))
    }

    /// Whether `index` is a counter of the loop, plus perhaps what the loop does not change.
    fn moves_steadily(&self, within: &Loop, index: Value) -> bool {
        let definition = self.definitions.of(index);
        let is_fixed = |value| {
            self.definitions.int(value).is_some()
                || !self.loops.contains(within, self.definitions.of(value).block)
        };
        match definition.inst.map(|inst| (inst.op, inst.args)) {
            _ if is_fixed(index) => false,
            None if definition.block == within.header => {
                let edges = self.cfg.predecessors(within.header).iter();
                let mut steps = (edges.filter(|edge| self.loops.contains(within, edge.from)))
                    .map(|edge| edge.target(self.function).args[definition.index])
                    .map(|next| self.direction(index, next));
                steps.next().flatten().is_some_and(|first| steps.all(|step| step == Some(first)))
            }
            Some((Op::Wrap32, &[wide])) => self.moves_steadily(within, wide),
            Some((Op::Arith(Arith::Add | Arith::Sub, _), &[a, b])) => {
                is_fixed(b) && self.moves_steadily(within, a)
                    || is_fixed(a) && self.moves_steadily(within, b)
            }
            _ => false,
        }
    }

    /// 1 or -1, if `next` is `counter` moved by a small constant.
    fn direction(&self, counter: Value, next: Value) -> Option<i16> {
        let inst = self.definitions.of(next).inst?;
        match (inst.op, inst.args) {
            (Op::Wrap32, &[wide]) => self.direction(counter, wide),
            (Op::Arith(arith @ (Arith::Add | Arith::Sub), _), &[a, step]) if a == counter => {
                let sign = i16::try_from(self.definitions.int(step)?).ok()?.signum();
                (sign != 0).then_some(if arith == Arith::Add { sign } else { -sign })
            }
            _ => None,
        }
    }
}
