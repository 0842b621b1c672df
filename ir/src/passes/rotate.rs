//! Moves a loop's test to its end, behind a copy that guards the first trip.
//!
//! ```text
//! while (c) { body }    becomes    if (c) { do { body } while (c); }
//! ```
//!
//! A trip then takes one branch, and the start of the body is sure to run, so checks can be
//! hoisted from it.

use super::duplicate::duplicate;
use super::ssa;
use crate::analysis::{Cfg, Edge, Loop, Loops};
use crate::{Function, Loc, Terminator};
use bumpalo::Bump;

/// The most instructions that are copied.
const LONGEST_TEST: usize = 24;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg);
    let into_bodies: Vec<_> =
        loops.all.iter().filter_map(|l| edge_into_body(function, &loops, l)).collect();
    if into_bodies.is_empty() {
        return;
    }
    // Each way in comes from a block that is not itself copied.
    let mut entrances = Vec::new();
    for test in into_bodies.iter().map(|edge| edge.from) {
        for &edge in cfg.predecessors(test).iter().filter(|edge| !cfg.dominates(test, edge.from)) {
            entrances.push((function.insert_on_edge(arena, edge, &[]), test));
        }
    }
    for &edge in &into_bodies {
        let header = function.insert_on_edge(arena, edge, &[]);
        function[header].loc = std::mem::replace(&mut function[edge.from].loc, Loc::NONE);
    }
    let tests: Vec<_> = into_bodies.iter().map(|edge| std::slice::from_ref(&edge.from)).collect();
    let copies = duplicate(arena, function, &tests);
    for (from, test) in entrances {
        Edge { from, index: 0 }.target_mut(function).block = copies[test].unwrap_or(test);
    }
    ssa::run(arena, function);
}

/// For a loop whose header is a short test that can leave it.
fn edge_into_body(function: &Function, loops: &Loops, candidate: &Loop) -> Option<Edge> {
    let test = &function[candidate.header];
    let Terminator::Branch(_, targets) = test.terminator else { return None };
    let stays = targets.map(|target| loops.contains(candidate, target.block));
    let can_rotate =
        stays[0] != stays[1] && candidate.blocks.len() > 1 && test.insts.len() <= LONGEST_TEST;
    can_rotate.then(|| Edge { from: candidate.header, index: usize::from(stays[1]) })
}
