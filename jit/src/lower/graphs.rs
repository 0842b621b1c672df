//! A vertex's edges, read from the graph's view of its arrays.

use super::Lowering;
use crate::stubs::TRUSTED;
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use galrun_ir::{Direction, Inst};
use galrun_runtime::layout;
use galrun_runtime::object::Slots;

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn arcs(&mut self, inst: &Inst<'m>, direction: Direction) {
        let (graph, vertex, slow) =
            (self.value(inst.args[0]), self.value(inst.args[1]), self.cold_block());
        let view = match direction {
            Direction::Out => layout::GRAPH_OUTGOING,
            Direction::In => layout::GRAPH_INCOMING,
        };
        let direct = self.load_word(graph, view + layout::VIEW_DIRECT);
        let is_direct = self.builder.ins().icmp(IntCC::UnsignedLessThan, vertex, direct);
        self.require(is_direct, slow);
        let spans = self.load_word(graph, view + layout::VIEW_SPANS);
        let span = self.index(spans, vertex, layout::SPAN_SIZE);
        let count = self.builder.ins().sload32(TRUSTED, span, layout::SPAN_COUNT);
        let is_present = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, count, 0);
        self.require(is_present, slow);

        // Cranelift keeps unused block parameters, so only the results in use get one.
        let used =
            inst.results.iter().rposition(|result| self.uses[result.index()] > 0).unwrap_or(0);
        let mut results = vec![count];
        if used > 0 {
            let start = self.builder.ins().uload32(TRUSTED, span, layout::SPAN_START);
            let targets = self.load_word(graph, view + layout::VIEW_TARGETS);
            results.push(self.index(targets, start, Slots::Vertex.size()));
            if used > 1 {
                let mask = self.load_word(graph, view + layout::VIEW_WEIGHT_MASK);
                let start = self.builder.ins().band(start, mask);
                let weights = self.load_word(graph, view + layout::VIEW_WEIGHTS);
                results.push(self.index(weights, start, Slots::Word.size()));
            }
        }
        self.finish_with_general(
            &Inst { results: &inst.results[..=used], ..*inst },
            &results,
            slow,
        );
    }

    pub(super) fn arc_part(&mut self, inst: &Inst) {
        let (array, index) = (self.value(inst.args[1]), self.value(inst.args[2]));
        let ty = self.function.ty(inst.results[0]);
        let address = self.index(array, index, Slots::of(ty).size());
        let part = self.read_element(address, ty);
        self.define(inst.results[0], part);
    }
}
