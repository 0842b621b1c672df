//! Reads a list of neighbours where it lies in the graph, if nothing else is done with it.
//!
//! ```text
//! filter(neighbors(g, u), test)    // once it is inlined, no list is made of the row
//! ```
//!
//! That keeps the graph alive for longer, so it is only for a graph that the function does not change.

use crate::analysis::Definitions;
use crate::edit::Aliases;
use crate::{Builtin, Direction, Function, Inst, Op, Type, Value};
use bumpalo::Bump;
use cranelift_entity::EntitySet;
use foldhash::HashMap;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    if !function.insts().any(|inst| direction_of(inst).is_some()) {
        return;
    }
    let (definitions, needed) = (Definitions::new(function), needed_whole(function));
    let is_steady = |graph| {
        let source = definitions.of(graph);
        !needed.contains(graph)
            && source.inst.map_or(function.params().contains(&graph), |it| {
                matches!(it.op, Op::Call(_) | Op::Builtin(_))
            })
    };
    let rows = function.insts().filter(|inst| {
        direction_of(inst).is_some() && !needed.contains(inst.results[0]) && is_steady(inst.args[0])
    });
    let mut arcs: HashMap<Value, (Value, [Value; 3])> = HashMap::default();
    for row in Vec::from_iter(rows.copied()) {
        let results = [&Type::Int, &Type::Address, &Type::Address].map(|ty| function.new_value(ty));
        arcs.insert(row.results[0], (row.args[0], results));
    }
    let mut aliases = Aliases::default();
    for block in function.block_ids() {
        let insts = function[block].insts.iter().filter_map(|inst| {
            let row = if direction_of(inst).is_some() { inst.results } else { inst.args }.first();
            let Some(&(graph, results)) = row.and_then(|row| arcs.get(row)) else {
                return Some(*inst);
            };
            match (direction_of(inst), inst.args) {
                (Some(direction), args) => {
                    Some(Inst::new(arena, Op::Arcs(direction), args, &results, inst.loc))
                }
                (None, &[_, index]) => Some(Inst::new(
                    arena,
                    Op::ArcTarget,
                    &[graph, results[1], index],
                    inst.results,
                    inst.loc,
                )),
                (None, _) => {
                    aliases.set(inst.results[0], results[0]);
                    None
                }
            }
        });
        function[block].insts = arena.alloc_slice_copy(&Vec::from_iter(insts));
    }
    aliases.apply(arena, function);
}

fn direction_of(inst: &Inst) -> Option<Direction> {
    match inst.op {
        Op::Builtin(Builtin::Neighbors) => Some(Direction::Out),
        Op::Builtin(Builtin::InNeighbors) => Some(Direction::In),
        _ => None,
    }
}

/// The lists that are used for more than their length and elements, and the graphs that may change.
fn needed_whole(function: &Function) -> EntitySet<Value> {
    let is_graph = |value: &Value| *function.ty(*value) == Type::Graph;
    let mut needed = EntitySet::new();
    for data in function.blocks.values() {
        needed.extend(data.terminator.uses());
        for inst in data.insts.iter().filter(|inst| !matches!(inst.op, Op::Len | Op::Load(_))) {
            let may_change = |operand| match inst.op {
                Op::Call(_) => inst.results.iter().any(is_graph),
                op => op == Op::Pack || op.consumes(operand),
            };
            let args =
                inst.args.iter().enumerate().filter(|it| !is_graph(it.1) || may_change(it.0));
            needed.extend(args.map(|(_, &arg)| arg));
        }
    }
    needed
}
