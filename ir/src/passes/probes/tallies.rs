//! Gives each count its word. A short loop adds its trips once, as it is left.
//!
//! ```text
//! do { count 1; ...; i++ } while (i < n)      becomes      do { ... } while (i < n); add i - start
//! ```

use super::Sites;
use crate::analysis::{Edge, Flow, Loop, Walk};
use crate::{Arith, Block, Check, Function, Inst, Loc, Op, Probe, Scan, Tally, Type, Value};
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
    for CountedLoop { count: (block, count), start, exits } in counted {
        let others = function[block].insts.iter().filter(|inst| !std::ptr::eq(*inst, count));
        function[block].insts = arena.alloc_slice_copy(&others.copied().collect::<Vec<_>>());
        for (edge, reached, is_stepped) in exits {
            let (mut trips, mut insts) = (reached, Vec::new());
            let one = count.args[0];
            let terms =
                [start.map(|it| (Arith::Sub, it)), (!is_stepped).then_some((Arith::Add, one))];
            for (arith, term) in terms.into_iter().flatten() {
                let (op, sum) = (Op::Arith(arith, Check::Proved), function.new_value(&Type::Int));
                insts.push(Inst::new(arena, op, &[trips, term], &[sum], Loc::NONE));
                trips = sum;
            }
            insts.push(Inst::new(arena, count.op, &[trips], &[], count.loc));
            function.insert_on_edge(arena, edge, &insts);
        }
    }
}

/// Only for a loop over a list of edges does it matter how often it starts.
fn is_wanted(sites: &Sites, loc: Loc, tally: Tally) -> bool {
    let within = sites.locations.get(loc).and_then(|location| location.within);
    tally != Tally::Entries
        || within.is_some_and(|id| sites.locations.loops[id as usize].scan == Scan::EdgeList)
}

/// A loop that counts one on each trip, and has a variable that does the same.
struct CountedLoop<'a> {
    count: (Block, &'a Inst<'a>),
    /// `None` for zero.
    start: Option<Value>,
    /// With the variable's value there, and whether that includes the last trip's step.
    exits: Vec<(Edge, Value, bool)>,
}

/// A run can stop in the middle of a loop, so one that may be long keeps its count up to date.
fn counted<'a>(function: &Function<'a>, flow: &Flow, candidate: &Loop) -> Option<CountedLoop<'a>> {
    let is_leaf = flow.own_blocks(candidate).count() == candidate.blocks.len();
    flow.walk(function, candidate).filter(|&walk| walk == Walk::Row || is_leaf)?;
    let mut insts = candidate.blocks.iter().flat_map(|&block| function[block].insts);
    if insts.any(|inst| inst.op.callee().is_some()) {
        return None;
    }
    let exits = flow.exits(function, candidate);
    let is_on_every_trip = |&block: &Block| {
        candidate.always_runs(&flow.cfg, block)
            && exits.iter().all(|exit| flow.cfg.dominates(block, exit.from))
    };
    let adds_one = |inst: &&Inst| {
        matches!(inst.op, Op::Probe(Probe::Add(_))) && flow.definitions.int(inst.args[0]) == Some(1)
    };
    let count = (flow.own_blocks(candidate).filter(is_on_every_trip))
        .find_map(|block| Some((block, function[block].insts.iter().find(adds_one)?)))?;
    let [start, counter, next] = (0..function[candidate.header].params.len())
        .find_map(|index| stepping_by_one(function, flow, candidate, index))?;
    let exits = exits.iter().map(|&exit| {
        let is_stepped = flow.cfg.dominates(flow.definitions.of(next).block, exit.from);
        (exit, if is_stepped { next } else { counter }, is_stepped)
    });
    let start = Some(start).filter(|&start| flow.definitions.int(start) != Some(0));
    Some(CountedLoop { count, start, exits: exits.collect() })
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
