//! A vertex's edges, read from the graph's view of its arrays.

use super::Lowering;
use crate::stubs::TRUSTED;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::speculation::Field;
use galrun_ir::{Direction, Inst, Op, Type};
use galrun_runtime::layout;
use galrun_runtime::object::Slots;

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn is_total(&mut self, inst: &Inst<'m>, direction: Direction) {
        let is_graph = *self.function.ty(inst.args[0]) == Type::Graph;
        let field =
            if is_graph { view(direction) + layout::VIEW_GAPLESS } else { layout::TABLE_FULL };
        let subject = self.value(inst.args[0]);
        let (held, names) = (self.load_word(subject, field), self.context_word(layout::NAME_COUNT));
        let is_total = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, held, names);
        let flag = self.builder.ins().uextend(I64, is_total);
        if direction == Direction::Out {
            return self.define(inst.results[0], flag);
        }
        // The slow path need not fail, since it may only have to build the incoming edges.
        let slow = self.cold_block();
        self.require(is_total, slow);
        self.finish_with_general(inst, &[flag], slow);
    }

    pub(super) fn arcs(&mut self, inst: &Inst<'m>, direction: Direction) {
        let (graph, vertex, view) =
            (self.value(inst.args[0]), self.value(inst.args[1]), view(direction));
        let slow = matches!(inst.op, Op::Arcs(_)).then(|| self.slow_block());
        if let Some(slow) = slow {
            let direct = self.load_word(graph, view + layout::VIEW_DIRECT);
            let is_direct = self.builder.ins().icmp(IntCC::UnsignedLessThan, vertex, direct);
            self.require(is_direct, slow);
        }
        let spans = self.view_field(inst, Field::Spans, view + layout::VIEW_SPANS);
        let span = self.index(spans, vertex, layout::SPAN_SIZE);
        let count = self.builder.ins().sload32(TRUSTED, span, layout::SPAN_COUNT);
        if let Some(slow) = slow {
            let is_present =
                self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, count, 0);
            self.require(is_present, slow);
        }

        // Cranelift keeps unused block parameters, so only the results in use get one.
        let used = inst.results.iter().rposition(|&result| self.uses[result] > 0).unwrap_or(0);
        let mut results = vec![count];
        if used > 0 {
            let start = self.builder.ins().uload32(TRUSTED, span, layout::SPAN_START);
            results.extend(self.row_addresses(inst, view, start, used > 1));
        }
        let inst = Inst { results: &inst.results[..=used], ..*inst };
        match slow {
            Some(slow) => self.finish_with_general(&inst, &results, slow),
            None => {
                inst.results.iter().zip(results).for_each(|(&v, result)| self.define(v, result))
            }
        }
    }

    /// Where the targets of the row that begins at `start` are, and its weights if they are wanted.
    pub(super) fn row_addresses(
        &mut self,
        inst: &Inst,
        view: i32,
        start: clif::Value,
        with_weights: bool,
    ) -> Vec<clif::Value> {
        let targets = self.view_field(inst, Field::Targets, view + layout::VIEW_TARGETS);
        let mut addresses = vec![self.index(targets, start, Slots::Vertex.size())];
        if with_weights {
            let graph = self.value(inst.args[0]);
            let mask = self.load_word(graph, view + layout::VIEW_WEIGHT_MASK);
            let start = self.builder.ins().band(start, mask);
            let weights = self.load_word(graph, view + layout::VIEW_WEIGHTS);
            addresses.push(self.index(weights, start, Slots::Word.size()));
        }
        addresses
    }

    pub(super) fn view_field(&mut self, inst: &Inst, field: Field, offset: i32) -> clif::Value {
        if inst.op == Op::TotalArcs(Direction::Out) {
            return self.field(inst.args[0], field);
        }
        let graph = self.value(inst.args[0]);
        self.load_word(graph, offset)
    }

    /// Whether it loads from the list of a graph's vertices, at an index that is no loop's variable.
    pub(super) fn picks_vertex(&self, load: &Inst) -> bool {
        self.unit.vertex_lists.contains(load.args[0]) && self.definitions.op(load.args[1]).is_some()
    }

    /// Such a list ascends, so if its last vertex is its own index then each is. That saves a cache miss.
    pub(super) fn pick_vertex(&mut self, load: &Inst) {
        let (list, index) = (load.args[0], self.value(load.args[1]));
        let read = |this: &mut Self, index| {
            let (address, ty) = this.element_address(list, index, 0);
            this.read_element(address, ty)
        };
        let len = self.field(list, Field::Len);
        let last = self.builder.ins().iadd_imm_s(len, -1);
        let (greatest, join) = (read(self, last), self.join_for(&[index]));
        let is_gapless = self.builder.ins().icmp(IntCC::Equal, greatest, last);
        self.divert_if(is_gapless, join, &[index]);
        let vertex = read(self, index);
        self.jump(join, &[vertex]);
        self.meet_at(join, load.results);
    }

    pub(super) fn arc_part(&mut self, inst: &Inst) {
        let (array, index) = (self.value(inst.args[1]), self.value(inst.args[2]));
        let ty = self.function.ty(inst.results[0]);
        let address = self.index(array, index, Slots::of(ty).size());
        let part = self.read_element(address, ty);
        self.define(inst.results[0], part);
    }
}

pub(super) fn view(direction: Direction) -> i32 {
    match direction {
        Direction::Out => layout::GRAPH_OUTGOING,
        Direction::In => layout::GRAPH_INCOMING,
    }
}
