//! Gives an innermost loop its own copy of each value that it uses.
//!
//! Cranelift's allocator treats a value and every block parameter that it flows into as one range.
//! When that range must be split anywhere, it is soon split everywhere, and a counter that also
//! lives in the outer loops ends up on the stack in the inner one. A copy on the way in and on the
//! way out makes the inner range short and heavy, so it gets the registers.

use super::Lowering;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{self as clif, InstBuilder, ValueDef};
use foldhash::HashMap;
use galrun_ir::{Block, Op};

/// The way into an innermost loop.
pub(super) struct Entrance {
    /// The jump to the header. Copies go before it.
    jump: clif::Inst,
    /// Every value of Cranelift's from this number on is made inside the loop.
    first_inner: usize,
    copies: HashMap<clif::Value, clif::Value>,
    constants: HashMap<(clif::Type, u64), clif::Value>,
}

impl Lowering<'_, '_, '_, '_> {
    /// Whether `header` heads a loop that gets copies: one with no loop or call inside, and a
    /// single way in.
    pub(super) fn gets_copies(&self, header: Block) -> bool {
        self.loops.headed_by(header).is_some_and(|headed| {
            let edges = self.cfg.predecessors(header).iter();
            let is_leaf = |&block: &Block| {
                self.loops.depth(block) == headed.depth
                    && !self.function[block].insts.iter().any(|inst| matches!(inst.op, Op::Call(_)))
            };
            edges.filter(|edge| !self.loops.contains(headed, edge.from)).count() == 1
                && headed.blocks.iter().all(is_leaf)
        })
    }

    /// Ends the current block with a jump into such a loop.
    pub(super) fn enter_with_copies(
        &mut self,
        header: Block,
        block: clif::Block,
        args: &[clif::Value],
    ) {
        let args: Vec<_> = args.iter().map(|&arg| copy(self.builder.ins(), arg).into()).collect();
        let jump = self.builder.ins().jump(block, &args);
        let entrance = Entrance {
            jump,
            first_inner: 0,
            copies: HashMap::default(),
            constants: HashMap::default(),
        };
        self.entrances.insert(header, entrance);
    }

    /// Called when the lowering of a block starts.
    pub(super) fn note_header(&mut self, block: Block) {
        if let Some(entrance) = self.entrances.get_mut(&block) {
            entrance.first_inner = self.builder.func.dfg.num_values();
        }
    }

    /// Whether the current block is in such a loop.
    pub(super) fn has_copies(&self) -> bool {
        self.loops
            .around(self.current)
            .is_some_and(|inner| self.entrances.contains_key(&inner.header))
    }

    /// The current loop's copy of a value from outside it, and otherwise the value itself.
    pub(super) fn local(&mut self, value: clif::Value) -> clif::Value {
        let is_cold = self.is_cold();
        let Some(inner) = self.loops.around(self.current) else { return value };
        let Some(entrance) = self.entrances.get_mut(&inner.header) else { return value };
        let is_own_param = matches!(self.builder.func.dfg.value_def(value), ValueDef::Param(block, _)
            if inner.blocks.iter().any(|own| self.blocks[own.index()] == Some(block)));
        if is_cold || is_own_param || value.as_u32() as usize >= entrance.first_inner {
            return value;
        }
        // What only some trips use should be the first to go to the stack.
        if !inner.always_runs(self.cfg, self.current) {
            return entrance.copies.get(&value).copied().unwrap_or(value);
        }
        let mut cursor = FuncCursor::new(self.builder.func).at_inst(entrance.jump);
        *entrance.copies.entry(value).or_insert_with(|| copy(cursor.ins(), value))
    }

    /// A constant that is too large for an instruction to hold is made once, before the loop.
    pub(super) fn constant_of(&mut self, ty: clif::Type, bits: u64) -> clif::Value {
        let is_immediate = ty != F64 && i32::try_from(bits as i64).is_ok() || self.is_cold();
        let inner = self.loops.around(self.current);
        let inner = inner.filter(|inner| !is_immediate && (ty == F64 || inner.always_runs(self.cfg, self.current)));
        let Some(entrance) = inner.and_then(|inner| self.entrances.get_mut(&inner.header)) else {
            return constant(self.builder.ins(), ty, bits);
        };
        let mut cursor = FuncCursor::new(self.builder.func).at_inst(entrance.jump);
        *entrance.constants.entry((ty, bits)).or_insert_with(|| constant(cursor.ins(), ty, bits))
    }
}

/// An instruction that Cranelift, without its optimiser, does not see through.
pub(super) fn copy<'f>(ins: impl InstBuilder<'f>, value: clif::Value) -> clif::Value {
    if ins.data_flow_graph().value_type(value) == F64 {
        ins.bor(value, value)
    } else {
        ins.rotl_imm_u(value, 0)
    }
}

fn constant<'f>(ins: impl InstBuilder<'f>, ty: clif::Type, bits: u64) -> clif::Value {
    if ty == F64 { ins.f64const(f64::from_bits(bits)) } else { ins.iconst(ty, bits as i64) }
}
