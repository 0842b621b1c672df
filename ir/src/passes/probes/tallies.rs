//! Gives each count its word. A short loop adds its trips once, as it is left.
//!
//! ```text
//! do { count 1; ...; i++ } while (i < n)      becomes      do { ... } while (i < n); add i - start
//! ```

use super::Sites;
use crate::analysis::{Cfg, Definitions, Edge, Loop, Loops};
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

    let cfg = Cfg::new(function);
    let (loops, definitions) = (Loops::new(&cfg), Definitions::new(function));
    let shapes = Shapes { function, cfg: &cfg, loops: &loops, definitions: &definitions };
    let counted: Vec<_> = loops.all.iter().filter_map(|each| shapes.counted(each)).collect();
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

struct Shapes<'s, 'a> {
    function: &'s Function<'a>,
    cfg: &'s Cfg,
    loops: &'s Loops,
    definitions: &'s Definitions<'a>,
}

impl<'a> Shapes<'_, 'a> {
    /// A run can stop in the middle of a loop, so one that may be long keeps its count up to date.
    fn counted(&self, candidate: &Loop) -> Option<CountedLoop<'a>> {
        let blocks = || candidate.blocks.iter().copied();
        let insts =
            || blocks().flat_map(|b| self.function[b].insts.iter().map(move |inst| (b, inst)));
        let is_over_arcs =
            self.function[candidate.header].insts.iter().any(|inst| inst.op == Op::ArcTarget)
                && insts().all(|(_, inst)| inst.op.callee().is_none());
        if !is_over_arcs && insts().any(|(_, inst)| inst.op == Op::Poll) {
            return None;
        }
        let edges = blocks().flat_map(|from| {
            (0..self.function[from].terminator.targets().len())
                .map(move |index| Edge { from, index })
        });
        let leaves =
            |edge: &Edge| !self.loops.contains(candidate, edge.target(self.function).block);
        let exits: Vec<_> = edges.filter(leaves).collect();
        let count = insts().find(|&(block, inst)| {
            matches!(inst.op, Op::Probe(Probe::Add(_)))
                && self.definitions.int(inst.args[0]) == Some(1)
                && self.loops.depth(block) == candidate.depth
                && candidate.always_runs(self.cfg, block)
                && exits.iter().all(|exit| self.cfg.dominates(block, exit.from))
        })?;
        let params = self.function[candidate.header].params.iter().enumerate();
        let (counter, [start, next]) = params
            .into_iter()
            .find_map(|(index, &param)| Some((param, self.start_and_next(candidate, index)?)))?;
        let exits = exits.into_iter().map(|exit| {
            let is_stepped = self.cfg.dominates(self.definitions.of(next).block, exit.from);
            (exit, if is_stepped { next } else { counter }, is_stepped)
        });
        let start = Some(start).filter(|&start| self.definitions.int(start) != Some(0));
        Some(CountedLoop { count, start, exits: exits.collect() })
    }

    /// If that parameter of the header grows by one on each trip.
    fn start_and_next(&self, within: &Loop, index: usize) -> Option<[Value; 2]> {
        let [entering, back @ ..] = self.cfg.predecessors(within.header) else { return None };
        let passed = |edge: &Edge| edge.target(self.function).args[index];
        let next = passed(back.first()?);
        let mut step = self.definitions.of(next).inst?;
        if step.op == Op::Wrap32 {
            step = self.definitions.of(step.args[0]).inst?;
        }
        let is_counter = matches!(step.op, Op::Arith(Arith::Add, _))
            && step.args[0] == self.function[within.header].params[index]
            && self.definitions.int(step.args[1]) == Some(1)
            && back
                .iter()
                .all(|edge| passed(edge) == next && self.loops.contains(within, edge.from));
        is_counter.then(|| [passed(entering), next])
    }
}
