//! Inserts the marks that tell the sampler where the program is, as few as will do.
//!
//! A line of a few cheap instructions gets none, and its time goes to the line before it. A mark is
//! left out where it would change nothing, so the usual path of a loop with one costly line has none:
//!
//! ```text
//! mark 2;  for (v in neighbors(g, u)) {
//!     if (!(v in seen)) { mark 3;  add(seen, v);  mark 2; }
//! }
//! ```

use super::Sites;
use crate::analysis::{Definitions, Edge, Flow};
use crate::edit::concat;
use crate::{Arith, Block, Cost, Function, Inst, Loc, Op, Probe, Value};
use bumpalo::Bump;
use cranelift_entity::SecondaryMap;
use std::collections::BTreeMap;

/// The least weight that earns a line a mark.
const COSTLY: u32 = Cost::Costly as u32;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>, sites: &mut Sites) {
    let flow = Flow::new(function);
    let Flow { cfg, loops, .. } = &flow;
    let mut plan = Plan::new(function, &flow, sites);
    plan.cover(&[Block::ENTRY]);
    for each in &loops.all {
        let usual = flow.own_blocks(each).filter(|&block| each.always_runs(cfg, block));
        plan.cover(&usual.collect::<Vec<_>>());
    }

    // An exit may lead through a block that adds up the loop's trips.
    let ends_a_loop = |edge: &Edge, block: Block| {
        [edge.from, cfg.dominator(edge.from)].iter().any(|&b| loops.depth(b) > loops.depth(block))
    };
    // The site that is current at the start and at the end of each block.
    let (mut starts, mut ends): (SecondaryMap<_, Option<u32>>, SecondaryMap<_, Option<u32>>) =
        (SecondaryMap::new(), SecondaryMap::new());
    for &block in &cfg.order {
        let inherited = || ends[cfg.dominator(block)];
        let mut current = match cfg.predecessors(block) {
            [] => None,
            [_] => inherited(),
            // The little that follows an inner loop may as well be charged to it.
            edges if edges.iter().any(|edge| ends_a_loop(edge, block)) => plan.first_site(block),
            _ => plan.first_site(block).or_else(inherited),
        };
        starts[block] = current;
        let mut insts = Vec::new();
        for (inst, wanted) in function[block].insts.iter().zip(&plan.wanted[block]) {
            insts.extend(wanted.filter(|&site| current.replace(site) != Some(site)).map(mark));
            insts.extend(note_caller(inst, *wanted, sites));
            insts.push(*inst);
            insts.extend(current.filter(|_| inst.op.callee().is_some()).map(mark));
        }
        function[block].insts = arena.alloc_slice_copy(&insts);
        ends[block] = current;
    }

    for &block in &cfg.order {
        let (Some(site), edges) = (starts[block], cfg.predecessors(block)) else {
            continue;
        };
        let differs = |edge: &&Edge| ends[edge.from] != Some(site);
        let is_header = loops.headed_by(block).is_some();
        let mut usual = edges.iter().filter(|edge| !is_header || cfg.dominates(block, edge.from));
        if usual.all(|edge| differs(&edge)) {
            function[block].insts = concat(arena, &[mark(site)], function[block].insts);
        } else {
            for &edge in edges.iter().filter(differs) {
                function.insert_on_edge(arena, edge, &[mark(site)]);
            }
        }
    }
}

fn probe(probe: Probe) -> Inst<'static> {
    Inst { op: Op::Probe(probe), args: &[], results: &[], loc: Loc::NONE }
}

fn mark<'a>(site: u32) -> Inst<'a> {
    probe(Probe::Mark(site))
}

fn note_caller<'a>(inst: &Inst, site: Option<u32>, sites: &Sites) -> Option<Inst<'a>> {
    let word = sites.caller_word(inst.op.callee()?);
    let is_recursion = word == sites.caller_word(sites.current);
    (!is_recursion).then(|| probe(Probe::Call { word, site: site.unwrap_or(0) }))
}

/// Which instructions must run under their own site.
#[derive(Default)]
struct Plan {
    /// The site and the weight of each instruction that has a site, but for constants.
    costs: SecondaryMap<Block, Vec<Option<(u32, u32)>>>,
    wanted: SecondaryMap<Block, Vec<Option<u32>>>,
    /// For a header, the site that its trips come to first.
    leading: SecondaryMap<Block, Option<u32>>,
}

impl Plan {
    fn new(function: &Function, flow: &Flow, sites: &mut Sites) -> Plan {
        let Flow { cfg, loops, definitions } = flow;
        let mut plan = Plan::default();
        for &block in &cfg.order {
            let header = loops.around(block).map(|around| around.header);
            let cost = |inst: &Inst| {
                let weight = weight(inst, |slot| is_sequential(definitions, header, slot));
                sites.of(inst).zip(Some(weight)).filter(|_| !inst.op.is_constant())
            };
            plan.costs[block] = function[block].insts.iter().map(cost).collect();
            let mut totals = plan.totals(&[block]);
            let wanted = plan.costs[block].iter().map(|&cost| {
                let (site, weight) = cost?;
                // Only a line's first instruction finds its total.
                (totals.remove(&site).unwrap_or(weight) >= COSTLY).then_some(site)
            });
            plan.wanted[block] = wanted.collect();
        }
        plan
    }

    fn totals(&self, blocks: &[Block]) -> BTreeMap<u32, u32> {
        let mut totals = BTreeMap::new();
        for &(site, weight) in blocks.iter().flat_map(|&b| &self.costs[b]).flatten() {
            *totals.entry(site).or_default() += weight;
        }
        totals
    }

    /// Makes sure of a mark in these blocks, which start with a header or the entry.
    fn cover(&mut self, blocks: &[Block]) {
        let first = blocks[0];
        self.leading[first] = blocks.iter().find_map(|&block| self.first_site(block));
        if self.leading[first].is_none() {
            let heaviest = self.totals(blocks).into_iter().max_by_key(|&(_, total)| total);
            self.leading[first] = heaviest.map(|(site, _)| site);
            self.wanted[first].iter_mut().take(1).for_each(|it| *it = self.leading[first]);
        }
    }

    fn first_site(&self, block: Block) -> Option<u32> {
        self.leading[block].or_else(|| self.wanted[block].iter().find_map(|site| *site))
    }
}

fn weight(inst: &Inst, is_sequential: impl Fn(Value) -> bool) -> u32 {
    let cost = match inst.op {
        Op::Load(_) | Op::Store(_) | Op::StoreShared(_) if is_sequential(inst.args[1]) => {
            Cost::Cheap
        }
        op => op.properties().cost,
    };
    cost as u32
}

/// Whether the slot follows a variable of the loop with that header.
fn is_sequential(definitions: &Definitions, header: Option<Block>, slot: Value) -> bool {
    let is_variable = |&value: &Value| {
        let definition = definitions.of(value);
        definition.inst.is_none() && Some(definition.block) == header
    };
    match definitions.of(slot).inst {
        Some(Inst { op: Op::ListIndex, args, .. }) => is_sequential(definitions, header, args[1]),
        Some(Inst { op: Op::Arith(Arith::Add, _), args, .. }) => args.iter().any(is_variable),
        _ => is_variable(&slot),
    }
}
