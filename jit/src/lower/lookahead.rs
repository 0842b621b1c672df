//! Reads a cursor's next values, and prefetches what they will look up: see [`Prefetches`].
//!
//! Nothing here branches. An index that is out of range gives way to the current one.
//!
//! [`Prefetches`]: galrun_ir::speculation::Prefetches

use super::Lowering;
use crate::prefetch;
use crate::stubs::TRUSTED;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::speculation::Field;
use galrun_ir::{Inst, Op, Type, Value};
use galrun_runtime::layout;
use galrun_runtime::object::Slots;

/// How many trips ahead a row is fetched, and the word that tells where it is.
const DISTANCES: [i64; 2] = [3, 6];
const CACHE_LINE: i32 = 64;
/// Beyond these lines of a row, the processor follows by itself.
const MOST_LINES: usize = 3;

impl<'m> Lowering<'_, '_, '_, 'm> {
    /// Follows an instruction that has just been lowered.
    pub(super) fn look_ahead(&mut self, inst: &Inst<'m>) {
        let plan = &self.unit.prefetches;
        if let Some(&cursor) = inst.results.last()
            && let Some(&step) = plan.cursors.get(&cursor)
        {
            let next = DISTANCES.map(|distance| self.read_ahead(inst, distance * step));
            self.next_values.insert(cursor, next);
        } else if let Some(&cursor) = inst.results.first().and_then(|it| plan.lookups.get(it)) {
            let next = self.next_values.get(&cursor).copied().unwrap_or_else(|| {
                let (counter, step) = (self.value(cursor), plan.cursors[&cursor]);
                DISTANCES.map(|distance| self.builder.ins().iadd_imm_s(counter, distance * step))
            });
            match inst.op {
                Op::Load(leaf) => self.prefetch_element(inst, leaf.into(), next),
                _ => self.prefetch_arcs(inst, next),
            }
        }
        if let Some((&row, &len)) = inst.results.first().and_then(|it| plan.rows.get_key_value(it))
        {
            let (size, pointer) = (Slots::of(self.element_type(row)).size(), self.value(row));
            for line in
                1..=(len * size / CACHE_LINE as usize + usize::from(len > 3)).min(MOST_LINES)
            {
                prefetch::emit(self.builder, pointer, line as i32 * CACHE_LINE);
            }
        }
    }

    /// What the instruction will probably yield that many elements on.
    fn read_ahead(&mut self, inst: &Inst<'m>, offset: i64) -> clif::Value {
        let ty = self.function.ty(inst.results[inst.results.len() - 1]);
        let address = match inst.op {
            Op::ArcTarget => {
                let arcs = self.definitions.of(inst.args[1]).inst.expect("the plan has checked");
                let [count, targets, index] =
                    [arcs.results[0], inst.args[1], inst.args[2]].map(|it| self.value(it));
                let next = self.builder.ins().iadd_imm_s(index, offset);
                let next = self.if_below(next, count, index);
                self.index(targets, next, Slots::Vertex.size())
            }
            Op::Load(leaf) => {
                let index = self.value(inst.args[1]);
                let next = self.builder.ins().iadd_imm_s(index, offset);
                self.clamped_address(inst.args[0], leaf.into(), next, index)
            }
            // The element that was popped is still there.
            Op::PopFront => {
                let [next, popped] = [offset - 1, -1].map(|it| self.builder.ins().iconst(I64, it));
                self.clamped_address(inst.results[0], 0, next, popped)
            }
            // A heap knows only its next item, and keeps its last one when it runs empty.
            _ => self.field(inst.results[0], Field::Elements),
        };
        self.read_element(address, ty)
    }

    fn prefetch_element(&mut self, load: &Inst, leaf: usize, [near, far]: [clif::Value; 2]) {
        let (slot, _) = self.element_address(load.args[0], far, leaf);
        prefetch::emit(self.builder, slot, 0);
        if self.function.ty(load.results[0]).is_counted() {
            let own = self.value(load.args[1]);
            let slot = self.clamped_address(load.args[0], leaf, near, own);
            let row = self.load_word(slot, 0);
            [0, CACHE_LINE].into_iter().for_each(|at| prefetch::emit(self.builder, row, at));
        }
    }

    fn prefetch_arcs(&mut self, inst: &Inst, [near, far]: [clif::Value; 2]) {
        let (Op::Arcs(direction) | Op::TotalArcs(direction)) = inst.op else { unreachable!() };
        let (graph, view) = (self.value(inst.args[0]), super::graphs::view(direction));
        let spans = self.view_field(inst, Field::Spans, view + layout::VIEW_SPANS);
        let span = self.index(spans, far, layout::SPAN_SIZE);
        prefetch::emit(self.builder, span, 0);
        if self.uses[inst.results[1]] == 0 {
            return;
        }
        let (direct, own) =
            (self.load_word(graph, view + layout::VIEW_DIRECT), self.value(inst.args[1]));
        let near = self.if_below(near, direct, own);
        let span = self.index(spans, near, layout::SPAN_SIZE);
        let start = self.builder.ins().uload32(TRUSTED, span, layout::SPAN_START);
        for row in self.row_addresses(inst, view, start, self.uses[inst.results[2]] > 0) {
            prefetch::emit(self.builder, row, 0);
        }
    }

    /// The address of a leaf of the element at `index` if the container has that slot, and else at `own`.
    fn clamped_address(
        &mut self,
        container: Value,
        leaf: usize,
        index: clif::Value,
        own: clif::Value,
    ) -> clif::Value {
        let is_map = matches!(self.function.ty(container), Type::Map(..));
        let bound = self.field(container, if is_map { Field::Span } else { Field::Len });
        let index = self.if_below(index, bound, own);
        self.element_address(container, index, leaf).0
    }

    fn if_below(
        &mut self,
        index: clif::Value,
        bound: clif::Value,
        otherwise: clif::Value,
    ) -> clif::Value {
        let is_below = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, bound);
        self.builder.ins().select(is_below, index, otherwise)
    }
}
