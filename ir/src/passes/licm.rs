//! Loop-invariant code motion: what every trip computes the same way moves before the loop.
//!
//! ```text
//! for (v in neighbors(g, u)) { next[v] += rank[u] / degree(g, u); }    // one division
//! ```
//!
//! An instruction that can fail or is costly moves only from the very start of the loop, where it
//! was sure to run before anything that could be observed.

use super::gvn::can_reuse;
use super::shapes::Shapes;
use crate::analysis::{Cfg, Definitions, Loop, Loops};
use crate::edit::concat;
use crate::{Block, Effects, Function, Inst, Motion, Op, Value};
use bumpalo::Bump;
use cranelift_entity::PrimaryMap;

/// From a larger loop, so much would stay live throughout that nothing is gained.
const LARGEST_LOOP: usize = 2000;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    if !function.add_preheaders(arena) {
        return;
    }
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg);
    let definitions = Definitions::new(function);
    let homes = function.types.keys().map(|value| definitions.of(value).block).collect();
    let mut hoister =
        Hoister { arena, loops: &loops, shapes: Shapes::new(function, &cfg), definitions, homes };
    for inner in &loops.all {
        if function.size_of(&inner.blocks) <= LARGEST_LOOP {
            hoister.hoist(function, inner, cfg.dominator(inner.header));
        }
    }
}

struct Hoister<'h, 'a> {
    arena: &'a Bump,
    loops: &'h Loops,
    shapes: Shapes,
    definitions: Definitions<'a>,
    /// The block that defines each value, which changes as it moves.
    homes: PrimaryMap<Value, Block>,
}

impl<'a> Hoister<'_, 'a> {
    fn hoist(&mut self, function: &mut Function<'a>, from: &Loop, preheader: Block) {
        let entering = function[preheader].params;
        let mut hoisted = Vec::new();
        for &block in &from.blocks {
            let mut is_sure_to_run = block == from.header;
            let mut kept = Vec::new();
            for inst in function[block].insts {
                let may_move = inst.op.is_constant()
                    || can_reuse(function, inst) && (is_sure_to_run || self.is_harmless(inst));
                match self.invariant_form(inst, from, entering).filter(|_| may_move) {
                    Some(moved) => {
                        inst.results.iter().for_each(|&result| self.homes[result] = preheader);
                        hoisted.push(moved);
                    }
                    None => {
                        is_sure_to_run &= inst.op.effects() == Effects::NONE;
                        kept.push(*inst);
                    }
                }
            }
            if kept.len() < function[block].insts.len() {
                function[block].insts = self.arena.alloc_slice_copy(&kept);
            }
        }
        function[preheader].insts = concat(self.arena, function[preheader].insts, &hoisted);
    }

    /// The instruction with operands from before the loop, if it has such a form. A container
    /// that keeps its shape is stood in for by its version among `entering`.
    fn invariant_form(&self, inst: &Inst<'a>, from: &Loop, entering: &[Value]) -> Option<Inst<'a>> {
        let is_invariant = |value: &Value| !self.loops.contains(from, self.homes[*value]);
        match inst.args {
            args if args.iter().all(is_invariant) => Some(*inst),
            [container, rest @ ..]
                if inst.op.reads_only_shape() && rest.iter().all(is_invariant) =>
            {
                let shape = self.shapes.of(*container);
                let first = entering.iter().find(|&&version| self.shapes.of(version) == shape)?;
                Some(Inst { args: concat(self.arena, &[*first], rest), ..*inst })
            }
            _ => None,
        }
    }

    /// Whether the instruction is cheap and safe even where it would not have run.
    fn is_harmless(&self, inst: &Inst) -> bool {
        match inst.op {
            // A slot that was checked is valid. One that was proved may depend on a branch.
            Op::Load(_) => matches!(
                self.definitions.op(inst.args[1]),
                Some(Op::ListIndex | Op::MapFind | Op::MapEntry)
            ),
            op => op.properties().motion == Motion::Speculable,
        }
    }
}
