//! Inserts `poll` wherever the program could otherwise go on for long without a chance to stop.
//!
//! ```text
//! while (len(queue) > 0) {               // polls
//!     for (v in neighbors(g, u)) {...}   // does not: it ends with the vertex's edges
//! }
//! ```
//!
//! Every cycle polls, except a short innermost loop that makes one pass over a container. So does
//! the entry of a function whose calls can multiply. The runtime's own functions poll themselves.

use crate::analysis::{CallGraph, Cfg, Definitions, Loop, Loops};
use crate::edit::concat;
use crate::{Arith, Block, Function, Inst, Loc, Module, Op, Value};
use bumpalo::Bump;

/// The most instructions in a loop that need not poll.
const SHORT: usize = 256;

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let recursive = CallGraph::new(module).recursive;
    for (index, function) in module.functions.iter_mut().enumerate() {
        let mut places = long_cycles(function);
        let calls_twice = function.insts().filter_map(|inst| inst.op.callee()).nth(1).is_some();
        if recursive[index] || calls_twice && index != module.entry.index() {
            // The caller's frame tells the place.
            places.push((Block::ENTRY, Loc::NONE));
        }
        for (block, loc) in places {
            let poll = Inst { op: Op::Poll, args: &[], results: &[], loc };
            function[block].insts = concat(arena, &[poll], function[block].insts);
        }
    }
}

/// The first block of each cycle that needs a poll, and its place in the source.
fn long_cycles(function: &Function) -> Vec<(Block, Loc)> {
    let (cfg, definitions) = (Cfg::new(function), Definitions::new(function));
    let loops = Loops::new(&cfg);
    let shapes = Shapes { function, cfg: &cfg, loops: &loops, definitions: &definitions };
    let is_reentered = |block: Block| {
        cfg.predecessors(block).last().is_some_and(|edge| cfg.rank(edge.from) >= cfg.rank(block))
    };
    let is_one_pass = |block| loops.headed_by(block).is_some_and(|found| shapes.is_one_pass(found));
    let place_of = |block: Block| {
        let onward = cfg.order[cfg.rank(block) as usize..].iter().map(|&block| &function[block]);
        let mut locs = onward.flat_map(|data| data.insts).map(|inst| inst.loc);
        let own = Some(function[block].loc).filter(|&loc| loc != Loc::NONE);
        own.or_else(|| locs.find(|&loc| loc != Loc::NONE)).unwrap_or(Loc::NONE)
    };
    let starts = cfg.order.iter().copied().filter(|&b| is_reentered(b) && !is_one_pass(b));
    starts.map(|block| (block, place_of(block))).collect()
}

struct Shapes<'s, 'a> {
    function: &'s Function<'a>,
    cfg: &'s Cfg,
    loops: &'s Loops,
    definitions: &'s Definitions<'a>,
}

impl Shapes<'_, '_> {
    /// Whether each trip is short and moves on by a fixed step in some container, whose length
    /// then bounds the trips.
    fn is_one_pass(&self, candidate: &Loop) -> bool {
        let is_plain = |&block: &Block| {
            let data = &self.function[block];
            let calls = data.insts.iter().any(|inst| inst.op.callee().is_some());
            self.loops.depth(block) == candidate.depth && (!calls || data.is_cold())
        };
        let advances = |inst: &Inst| match inst.op {
            Op::ArcTarget | Op::ArcWeight => self.moves_steadily(candidate, inst.args[2]),
            Op::ListIndex | Op::Load | Op::Store | Op::StoreShared | Op::Take | Op::IsUsed => {
                self.moves_steadily(candidate, inst.args[1])
            }
            _ => false,
        };
        let blocks = || candidate.blocks.iter();
        self.function.size_of(&candidate.blocks) <= SHORT
            && blocks().all(is_plain)
            && blocks()
                .filter(|&&block| candidate.always_runs(self.cfg, block))
                .any(|&block| self.function[block].insts.iter().any(advances))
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
