//! Moves a loop's test to its end, behind a copy that guards the first trip.
//!
//! ```text
//! while (c) { body }    becomes    if (c) { do { body } while (c); }
//! ```
//!
//! A trip then takes one branch, and the start of the body is sure to run, so checks can be
//! hoisted from it. The test's values now have two definitions, so they go through variables
//! and SSA construction again.

use super::ssa;
use crate::analysis::{Cfg, Edge, Loop, Loops};
use crate::edit::concat;
use crate::{Block, Function, Inst, Loc, Op, Terminator, Value, Variable};
use bumpalo::Bump;
use foldhash::HashMap;

/// The most instructions that are copied.
const LONGEST_TEST: usize = 24;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg, function.blocks.len());
    let into_bodies: Vec<Edge> =
        loops.all.iter().filter_map(|l| edge_into_body(function, &loops, l)).collect();
    if into_bodies.is_empty() {
        return;
    }
    let headers = || into_bodies.iter().map(|edge| edge.from);
    let first_guard = function.blocks.len();
    let guard = |position: usize| Block((first_guard + position) as u32);
    for (position, header) in headers().enumerate() {
        function.add_block(function[header]);
        for edge in cfg.predecessors(header).iter().filter(|edge| !cfg.dominates(header, edge.from))
        {
            edge.target_mut(function).block = guard(position);
        }
    }
    for &edge in &into_bodies {
        let new_header = function.insert_on_edge(arena, edge, &[]);
        function[new_header].loc = std::mem::replace(&mut function[edge.from].loc, Loc::NONE);
    }
    let guards = guard(0)..guard(into_bodies.len());
    pass_through_variables(arena, function, headers(), |block| !guards.contains(&block));
    for (position, header) in headers().enumerate() {
        let test = function[header];
        let copies: HashMap<Value, Value> = test
            .definitions()
            .map(|value| (value, function.new_value(function.ty(value))))
            .collect();
        function[guard(position)] =
            test.renamed(arena, |v| copies.get(&v).copied().unwrap_or(v), |b| b);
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

/// Makes other blocks get the values of `headers` from variables.
fn pass_through_variables<'a>(
    arena: &'a Bump,
    function: &mut Function<'a>,
    headers: impl Iterator<Item = Block>,
    is_real: impl Fn(Block) -> bool,
) {
    let mut homes = vec![None; function.types.len()];
    for header in headers {
        let values: Vec<_> = function[header].definitions().collect();
        values.iter().for_each(|value| homes[value.index()] = Some(header));
        let set =
            |&value: &Value| Inst::new(arena, Op::Set(Variable(value.0)), &[value], &[], Loc::NONE);
        function[header].insts =
            concat(arena, function[header].insts, &values.iter().map(set).collect::<Vec<_>>());
    }
    for block in function.block_ids().filter(|&block| is_real(block)) {
        let (mut gets, mut fetched) = (Vec::new(), HashMap::default());
        for value in
            function[block].uses().filter(|v| homes[v.index()].is_some_and(|home| home != block))
        {
            fetched.entry(value).or_insert_with(|| {
                let copy = function.new_value(function.ty(value));
                gets.push(Inst::new(arena, Op::Get(Variable(value.0)), &[], &[copy], Loc::NONE));
                copy
            });
        }
        if !gets.is_empty() {
            function[block] =
                function[block].renamed(arena, |v| fetched.get(&v).copied().unwrap_or(v), |b| b);
            function[block].insts = concat(arena, &gets, function[block].insts);
        }
    }
}
