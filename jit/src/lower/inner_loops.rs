//! Keeps an innermost loop's variables and constants in registers.
//!
//! Cranelift's allocator treats a value and every block parameter that it flows into as one range.
//! When that range must be split anywhere, it is soon split everywhere, and a counter that also
//! lives in the outer loops ends up on the stack in the inner one. A copy on the way in and on the
//! way out makes the inner range short and heavy, so it gets a register.

use super::Lowering;
use crate::alignment;
use crate::spilling::opaque_copy;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use foldhash::HashMap;
use galrun_ir::{Block, Op};

/// The way into an innermost loop.
pub(super) struct Entrance {
    /// The jump to the header. Constants go before it.
    jump: clif::Inst,
    constants: HashMap<(clif::Type, u64), clif::Value>,
}

impl Lowering<'_, '_, '_, '_> {
    /// Whether going to `block` enters or leaves a loop that gets copies.
    pub(super) fn crosses_copies(&self, block: Block) -> bool {
        let [from, to] =
            [self.current, block].map(|b| self.loops.around(b).map(|inner| inner.header));
        // What a side exit stores may stay wherever it is.
        let is_side_exit =
            self.unit.is_cold(block) && self.function[block].terminator.targets().is_empty();
        from != to
            && !is_side_exit
            && (from.is_some_and(|from| self.entrances.contains_key(&from))
                || self.gets_copies(block))
    }

    /// The end of an edge that lies outside the loops that get copies, if either does.
    pub(super) fn outer_end(&self, from: Block, to: Block) -> Option<Block> {
        let is_inside = |block| {
            self.loops.around(block).is_some_and(|inner| self.entrances.contains_key(&inner.header))
        };
        [from, to]
            .into_iter()
            .find(|&end| !is_inside(end) && (end == from || !self.gets_copies(end)))
    }

    /// Ends the current block with a jump into or out of a loop that gets copies.
    pub(super) fn jump_with_copies(
        &mut self,
        to: Block,
        lowered: clif::Block,
        args: &[clif::Value],
    ) {
        let mut cursor = self.builder.cursor();
        let args: Vec<_> = args.iter().map(|&arg| opaque_copy(&mut cursor, arg).into()).collect();
        let jump = self.builder.ins().jump(lowered, &args);
        if self.gets_copies(to) {
            self.entrances.insert(to, Entrance { jump, constants: HashMap::default() });
        }
    }

    /// A constant that is too large for an instruction to hold is made once, before the loop.
    pub(super) fn constant_of(&mut self, ty: clif::Type, bits: u64) -> clif::Value {
        let is_immediate = ty != F64 && i32::try_from(bits as i64).is_ok() || self.is_cold();
        let inner = self.loops.around(self.current).filter(|_| !is_immediate);
        let inner = inner.filter(|inner| ty == F64 || inner.always_runs(self.cfg, self.current));
        let Some(entrance) = inner.and_then(|inner| self.entrances.get_mut(&inner.header)) else {
            return constant(self.builder.ins(), ty, bits);
        };
        let mut cursor = FuncCursor::new(self.builder.func).at_inst(entrance.jump);
        *entrance.constants.entry((ty, bits)).or_insert_with(|| constant(cursor.ins(), ty, bits))
    }

    /// Tells [`alignment`] what every trip of each such loop runs, once the whole unit is lowered.
    pub(super) fn mark_usual_paths(&mut self) {
        let func = &mut *self.builder.func;
        let blocks: Vec<_> = func.layout.blocks().filter(|&it| !func.layout.is_cold(it)).collect();
        for block in blocks {
            let Some(origin) = self.origins[block] else { continue };
            let inner =
                self.loops.around(origin).filter(|it| self.entrances.contains_key(&it.header));
            if let Some(inner) = inner.filter(|inner| inner.always_runs(self.cfg, origin)) {
                for inst in func.layout.block_insts(block).collect::<Vec<_>>() {
                    func.set_srcloc(inst, alignment::on_usual_path(inner.depth));
                }
            }
        }
    }

    /// Whether `header` heads a loop with no loop or usual call inside, and a single way in.
    fn gets_copies(&self, header: Block) -> bool {
        self.loops.headed_by(header).is_some_and(|headed| {
            let edges = self.cfg.predecessors(header).iter();
            let is_leaf = |&block: &Block| {
                let data = &self.function[block];
                let calls = data.insts.iter().any(|inst| matches!(inst.op, Op::Call(_)));
                self.loops.depth(block) == headed.depth && (!calls || data.is_cold())
            };
            edges.filter(|edge| !self.loops.contains(headed, edge.from)).count() == 1
                && headed.blocks.iter().all(is_leaf)
        })
    }
}

fn constant<'f>(ins: impl InstBuilder<'f>, ty: clif::Type, bits: u64) -> clif::Value {
    if ty == F64 { ins.f64const(f64::from_bits(bits)) } else { ins.iconst(ty, bits as i64) }
}
