//! Copies parts of a function.
//!
//! A value that a part defines for the rest of the function then has two definitions, so it goes
//! through a variable. The caller wires the copies in, and runs SSA construction again.

use crate::edit::concat;
use crate::{Block, Function, Inst, Loc, Op, Value, Variable};
use bumpalo::Bump;
use cranelift_entity::{EntitySet, SecondaryMap};
use foldhash::HashMap;

/// Copies each of the disjoint `parts`, and returns the copy of each block that has one. Jumps
/// within a part stay within its copy.
pub(super) fn duplicate<'a>(
    arena: &'a Bump,
    function: &mut Function<'a>,
    parts: &[&[Block]],
) -> SecondaryMap<Block, Option<Block>> {
    let mut part_of = SecondaryMap::with_capacity(function.blocks.len());
    let mut copies = SecondaryMap::<_, Option<Block>>::with_capacity(function.blocks.len());
    let members =
        parts.iter().enumerate().flat_map(|(part, blocks)| blocks.iter().map(move |&b| (part, b)));
    for (number, (part, block)) in members.enumerate() {
        part_of[block] = Some(part);
        copies[block] = Some(Block((function.blocks.len() + number) as u32));
    }
    pass_through_variables(arena, function, &part_of);
    for (part, blocks) in parts.iter().enumerate() {
        let defined: Vec<_> =
            blocks.iter().flat_map(|&block| function[block].definitions()).collect();
        let renamed: HashMap<Value, Value> = defined
            .into_iter()
            .map(|value| (value, function.new_value(function.ty(value))))
            .collect();
        let value = |value| renamed.get(&value).copied().unwrap_or(value);
        let target = |to: Block| copies[to].filter(|_| part_of[to] == Some(part)).unwrap_or(to);
        for &block in *blocks {
            function.add_block(function[block].renamed(arena, value, target));
        }
    }
    copies
}

fn pass_through_variables<'a>(
    arena: &'a Bump,
    function: &mut Function<'a>,
    part_of: &SecondaryMap<Block, Option<usize>>,
) {
    let mut homes = SecondaryMap::<_, Option<usize>>::with_capacity(function.types.len());
    for block in function.block_ids() {
        function[block].definitions().for_each(|value| homes[value] = part_of[block]);
    }
    let mut escapes = EntitySet::with_capacity(function.types.len());
    for block in function.block_ids() {
        let is_foreign = |&v: &Value| homes[v].is_some() && homes[v] != part_of[block];
        let (mut gets, mut fetched) = (Vec::new(), HashMap::default());
        for value in function[block].uses().filter(is_foreign) {
            escapes.insert(value);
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
    for block in function.block_ids().filter(|&block| part_of[block].is_some()) {
        let escaping = function[block].definitions().filter(|&value| escapes.contains(value));
        let set =
            |value: Value| Inst::new(arena, Op::Set(Variable(value.0)), &[value], &[], Loc::NONE);
        function[block].insts =
            concat(arena, function[block].insts, &escaping.map(set).collect::<Vec<_>>());
    }
}
