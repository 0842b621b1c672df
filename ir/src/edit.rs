//! Small edits that many passes make.

use crate::analysis::{Cfg, Edge};
use crate::{Block, BlockData, Function, Inst, Loc, Op, Target, Terminator, Value};
use bumpalo::Bump;
use cranelift_entity::SecondaryMap;

/// Values that stand for other values, until [`Aliases::apply`] rewrites their uses.
#[derive(Default)]
pub(crate) struct Aliases(SecondaryMap<Value, Option<Value>>);

impl Aliases {
    pub fn set(&mut self, value: Value, replacement: Value) {
        self.0[value] = Some(self.resolve(replacement));
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Some(replacement) = self.0[value] {
            value = replacement;
        }
        value
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn apply<'a>(&self, arena: &'a Bump, function: &mut Function<'a>) {
        if self.is_empty() {
            return;
        }
        let resolve = |value| self.resolve(value);
        for block in function.blocks.values_mut() {
            let mut operands = block.insts.iter().flat_map(|inst| inst.args);
            if operands.any(|&value| resolve(value) != value) {
                let insts = block.insts.iter().map(|inst| inst.map_args(arena, resolve));
                block.insts = arena.alloc_slice_fill_iter(insts);
            }
            block.terminator = block.terminator.map_uses(arena, resolve);
        }
    }
}

/// `values` through `map`, sharing the slice when nothing changes.
pub(crate) fn map_values<'a>(
    arena: &'a Bump,
    values: &'a [Value],
    map: impl Fn(Value) -> Value,
) -> &'a [Value] {
    if values.iter().all(|&value| map(value) == value) {
        return values;
    }
    arena.alloc_slice_fill_iter(values.iter().map(|&value| map(value)))
}

/// One slice after another.
pub(crate) fn concat<'a, T: Copy>(arena: &'a Bump, first: &[T], second: &[T]) -> &'a [T] {
    arena.alloc_slice_fill_with(first.len() + second.len(), |index| {
        first.get(index).copied().unwrap_or_else(|| second[index - first.len()])
    })
}

impl<'a> Inst<'a> {
    pub(crate) fn new(
        arena: &'a Bump,
        op: Op<'a>,
        args: &[Value],
        results: &[Value],
        loc: Loc,
    ) -> Self {
        let (args, results) = (arena.alloc_slice_copy(args), arena.alloc_slice_copy(results));
        Inst { op, args, results, loc }
    }

    pub(crate) fn map_args(&self, arena: &'a Bump, map: impl Fn(Value) -> Value) -> Self {
        Inst { args: map_values(arena, self.args, map), ..*self }
    }
}

impl<'a> Terminator<'a> {
    pub(crate) fn map_uses(mut self, arena: &'a Bump, map: impl Fn(Value) -> Value) -> Self {
        match &mut self {
            Terminator::Jump(_) => {}
            Terminator::Branch(condition, _) => *condition = map(*condition),
            Terminator::Return(values) => *values = map_values(arena, values, &map),
        }
        for target in self.targets_mut() {
            target.args = map_values(arena, target.args, &map);
        }
        self
    }
}

impl<'a> BlockData<'a> {
    /// A copy with every value and block renamed.
    pub(crate) fn renamed(
        &self,
        arena: &'a Bump,
        value: impl Fn(Value) -> Value,
        block: impl Fn(Block) -> Block,
    ) -> Self {
        let insts = self.insts.iter().map(|inst| Inst {
            results: map_values(arena, inst.results, &value),
            ..inst.map_args(arena, &value)
        });
        let mut terminator = self.terminator.map_uses(arena, &value);
        for target in terminator.targets_mut() {
            target.block = block(target.block);
        }
        BlockData {
            params: map_values(arena, self.params, &value),
            insts: arena.alloc_slice_fill_iter(insts),
            terminator,
            loc: self.loc,
        }
    }
}

impl<'a> Function<'a> {
    /// Makes `insts` run whenever `edge` is taken, and returns the block that holds them.
    pub(crate) fn insert_on_edge(
        &mut self,
        arena: &'a Bump,
        edge: Edge,
        insts: &[Inst<'a>],
    ) -> Block {
        let mut block = edge.from;
        if matches!(self[block].terminator, Terminator::Branch(..)) {
            block = self.add_block(BlockData::ending_in(Terminator::Jump(edge.target(self))));
            *edge.target_mut(self) = Target::to(block);
        }
        self[block].insts = concat(arena, self[block].insts, insts);
        block
    }

    /// Gives each loop a block that is the only way in. Returns whether there is any loop.
    pub(crate) fn add_preheaders(&mut self, arena: &'a Bump) -> bool {
        let (cfg, count) = (Cfg::new(self), self.blocks.len());
        for &header in &cfg.order {
            let edges = cfg.predecessors(header);
            let entering = edges.partition_point(|edge| !cfg.dominates(header, edge.from));
            if entering < edges.len() {
                let params = self[header].params.iter().map(|&p| self.new_value(self.ty(p)));
                let params = &*arena.alloc_slice_fill_iter(params);
                let jump = Terminator::Jump(Target { block: header, args: params });
                let preheader = self.add_block(BlockData { params, ..BlockData::ending_in(jump) });
                edges[..entering].iter().for_each(|edge| edge.target_mut(self).block = preheader);
            }
        }
        self.blocks.len() > count
    }

    /// Drops the instructions that `keep` rejects.
    pub(crate) fn retain_insts(&mut self, arena: &'a Bump, keep: impl Fn(&Inst<'a>) -> bool) {
        for block in self.blocks.values_mut().filter(|block| !block.insts.iter().all(&keep)) {
            let kept: Vec<_> = block.insts.iter().copied().filter(&keep).collect();
            block.insts = arena.alloc_slice_copy(&kept);
        }
    }

    /// The constant that a variable of `value`'s type starts as.
    pub(crate) fn zero_inst(&self, arena: &'a Bump, value: Value) -> Inst<'a> {
        Inst::new(arena, Op::zero_of(self.ty(value)), &[], &[value], Loc::NONE)
    }
}
