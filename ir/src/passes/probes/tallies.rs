//! Gives each count its word. A short loop adds its trips once, as it is left.
//!
//! ```text
//! do { count 1; ...; i++ } while (i < n)      becomes      do { ... } while (i < n); add i - start
//! ```

use super::Sites;
use crate::analysis::{Edge, Flow, Loop, Walk};
use crate::edit::concat;
use crate::{
    Arith, Block, Check, Function, Inst, Loc, Op, Parallelism, Probe, Scan, Tally, Type, Value,
};
use bumpalo::Bump;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>, sites: &mut Sites) {
    for block in function.block_ids() {
        let insts = function[block].insts.iter().filter_map(|inst| match inst.op {
            Op::Probe(Probe::Count(tally)) => {
                let site = sites.of(inst).filter(|_| is_wanted(sites, inst.loc, tally))?;
                Some(Inst { op: Op::Probe(Probe::Add(sites.counter(site, tally))), ..*inst })
            }
            _ => Some(*inst),
        });
        function[block].insts = arena.alloc_slice_copy(&insts.collect::<Vec<_>>());
    }

    let flow = Flow::new(function);
    let counted: Vec<_> =
        flow.loops.all.iter().filter_map(|each| counted(function, &flow, each)).collect();
    counted.iter().for_each(|each| each.move_count(arena, function));
}

/// Only for a loop that can earn a hint does it matter how often it starts.
fn is_wanted(sites: &Sites, loc: Loc, tally: Tally) -> bool {
    let within = sites.locations.get(loc).and_then(|location| location.within);
    let source = within.map(|id| sites.locations.loops[id as usize]);
    tally != Tally::Entries
        || source.is_some_and(|it| {
            it.scan == Scan::EdgeList || matches!(it.parallelism, Parallelism::Possible(_))
        })
}

/// A loop that counts one on each trip, and has a variable that does the same.
struct CountedLoop<'a> {
    count: (Block, Inst<'a>),
    counter: Value,
    start: Value,
    /// With the variable's value there, and whether that includes the last trip's step.
    exits: Vec<(Edge, Value, bool)>,
    /// The blocks with a call. The trips so far are added for its duration, which may be long.
    calling: Vec<Block>,
}

impl<'a> CountedLoop<'a> {
    fn move_count(&self, arena: &'a Bump, function: &mut Function<'a>) {
        let CountedLoop { count: (block, count), start, counter, .. } = *self;
        let insts = function[block].insts;
        let at = insts.iter().position(|it| (it.op, it.args) == (count.op, count.args));
        let (before, rest) = insts.split_at(at.expect("no other loop has this count"));
        function[block].insts = concat(arena, before, &rest[1..]);

        let add_difference = |function: &mut Function<'a>,
                              [a, b]: [Value; 2],
                              by_one: Option<_>| {
            let (mut sum, mut insts) = (a, Vec::new());
            for (arith, term) in
                [(Arith::Sub, b)].into_iter().chain(by_one.zip(Some(count.args[0])))
            {
                let (op, next) = (Op::Arith(arith, Check::Proved), function.new_value(&Type::Int));
                insts.push(Inst::new(arena, op, &[sum, term], &[next], Loc::NONE));
                sum = next;
            }
            insts.push(Inst::new(arena, count.op, &[sum], &[], count.loc));
            insts
        };
        for &(edge, reached, is_stepped) in &self.exits {
            let insts =
                add_difference(function, [reached, start], (!is_stepped).then_some(Arith::Add));
            function.insert_on_edge(arena, edge, &insts);
        }
        for &block in &self.calling {
            let mut insts = Vec::new();
            for &inst in function[block].insts {
                if inst.op.callee().is_some() {
                    insts.extend(add_difference(function, [counter, start], Some(Arith::Add)));
                    insts.push(inst);
                    insts.extend(add_difference(function, [start, counter], Some(Arith::Sub)));
                } else {
                    insts.push(inst);
                }
            }
            function[block].insts = arena.alloc_slice_copy(&insts);
        }
    }
}

/// A run can stop in the middle of a loop, so one that may be long keeps its count up to date.
fn counted<'a>(function: &Function<'a>, flow: &Flow, candidate: &Loop) -> Option<CountedLoop<'a>> {
    let is_leaf = flow.own_blocks(candidate).count() == candidate.blocks.len();
    flow.walk(function, candidate).filter(|&walk| walk == Walk::Row || is_leaf)?;
    let exits = flow.exits(function, candidate);
    let is_on_every_trip = |&block: &Block| {
        candidate.always_runs(&flow.cfg, block)
            && exits.iter().all(|exit| flow.cfg.dominates(block, exit.from))
    };
    let adds_one = |inst: &&Inst| {
        matches!(inst.op, Op::Probe(Probe::Add(_))) && flow.definitions.int(inst.args[0]) == Some(1)
    };
    let count = (flow.own_blocks(candidate).filter(is_on_every_trip))
        .find_map(|block| Some((block, *function[block].insts.iter().find(adds_one)?)))?;
    let calls = |block: &Block| function[*block].insts.iter().any(|it| it.op.callee().is_some());
    let calling: Vec<_> = candidate.blocks.iter().copied().filter(calls).collect();
    let is_occasional = |&block: &Block| {
        !candidate.always_runs(&flow.cfg, block) && flow.cfg.dominates(count.0, block)
    };
    if !calling.iter().all(is_occasional) {
        return None;
    }
    let [start, counter, next] = (0..function[candidate.header].params.len())
        .find_map(|index| stepping_by_one(function, flow, candidate, index))?;
    let exits = exits.iter().map(|&exit| {
        let is_stepped = flow.cfg.dominates(flow.definitions.of(next).block, exit.from);
        (exit, if is_stepped { next } else { counter }, is_stepped)
    });
    Some(CountedLoop { count, start, counter, exits: exits.collect(), calling })
}

/// If that parameter of the header grows by one on each trip: its first value, itself, and its next.
fn stepping_by_one(
    function: &Function,
    flow: &Flow,
    within: &Loop,
    index: usize,
) -> Option<[Value; 3]> {
    let counter = function[within.header].params[index];
    let [entering, back @ ..] = flow.cfg.predecessors(within.header) else { return None };
    let next = flow.next_values(function, within, index).next()?;
    let alike = flow.next_values(function, within, index).filter(|&other| other == next);
    (flow.step(counter, next) == Some(1) && alike.count() == back.len())
        .then(|| [entering.target(function).args[index], counter, next])
}
