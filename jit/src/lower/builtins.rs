//! The builtins whose common case is a few instructions.

use super::Lowering;
use crate::stubs::TRUSTED;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::{Builtin, Inst};
use galrun_runtime::layout;
use galrun_runtime::object::{IS_VIEW, Str};

pub(super) fn is_inline(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(
        builtin,
        NumVertices
            | NumEdges
            | Vertices
            | VertexPosition
            | FloatToInt
            | StringLength
            | CharAt
            | CharToString
            | PeekPriority
    )
}

impl<'m> Lowering<'_, '_, '_, 'm> {
    pub(super) fn inline_builtin(&mut self, inst: &Inst<'m>, builtin: Builtin) {
        let operands = self.values(inst.args);
        let field = match builtin {
            Builtin::PeekPriority => return self.peek_priority(inst),
            Builtin::NumVertices => Some(layout::GRAPH_VERTEX_COUNT),
            Builtin::NumEdges => Some(layout::GRAPH_EDGE_COUNT),
            Builtin::StringLength => Some(layout::STRING_CHARACTERS),
            _ => None,
        };
        if let Some(field) = field {
            let count = self.load_word(operands[0], field);
            return self.define(inst.results[0], count);
        }
        let slow = self.slow_block();
        let require_below = |this: &mut Self, number, bound| {
            let is_below = this.builder.ins().icmp(IntCC::UnsignedLessThan, number, bound);
            this.require(is_below, slow);
        };
        let result = match (builtin, &operands[..]) {
            (Builtin::Vertices, &[graph]) => {
                let address = self.builder.ins().iadd_imm_s(graph, i64::from(layout::GRAPH_LISTED));
                let list = self.builder.ins().atomic_load(I64, TRUSTED, address);
                self.require(list, slow);
                self.retain(list);
                list
            }
            (Builtin::VertexPosition, &[graph, vertex]) => {
                let gapless = self.load_word(graph, layout::GRAPH_OUTGOING + layout::VIEW_GAPLESS);
                require_below(self, vertex, gapless);
                vertex
            }
            (Builtin::FloatToInt, &[number]) => {
                let size = self.builder.ins().fabs(number);
                let limit = self.constant_of(F64, (i64::MAX as f64).to_bits());
                let fits = self.builder.ins().fcmp(FloatCC::LessThan, size, limit);
                self.require(fits, slow);
                self.builder.ins().fcvt_to_sint_sat(I64, number)
            }
            (Builtin::CharAt, &[string, position]) => {
                let [bytes, characters] = [layout::STRING_LEN, layout::STRING_CHARACTERS]
                    .map(|field| self.load_word(string, field));
                let is_ascii = self.builder.ins().icmp(IntCC::Equal, bytes, characters);
                self.require(is_ascii, slow);
                require_below(self, position, bytes);
                let origin = self.origin_of_bytes(string);
                let address = self.builder.ins().iadd(origin, position);
                self.builder.ins().uload8(I64, TRUSTED, address, layout::STRING_BYTES)
            }
            (Builtin::CharToString, &[code]) => {
                let (first, size, count) = Str::ascii_table();
                let count = self.builder.ins().iconst(I64, count as i64);
                require_below(self, code, count);
                let first = self.builder.ins().iconst(I64, first as i64);
                self.index(first, code, size)
            }
            _ => unreachable!("the builtin has no inline form"),
        };
        self.finish_with_general(inst, &[result], slow);
    }

    /// The address that the string would have, if its bytes followed its header as most do.
    fn origin_of_bytes(&mut self, string: clif::Value) -> clif::Value {
        let (count, view) = (self.load_word(string, 0), self.cold_block());
        let (is_view, join) =
            (self.builder.ins().band_imm_u(count, IS_VIEW as i64), self.join_for(&[string]));
        self.builder.ins().brif(is_view, view, &[], join, &[string.into()]);
        self.builder.switch_to_block(view);
        let [owner, start] =
            [layout::SUBSTRING_OWNER, layout::SUBSTRING_START].map(|it| self.load_word(string, it));
        let origin = self.builder.ins().iadd(owner, start);
        self.jump(join, &[origin]);
        self.builder.switch_to_block(join);
        self.builder.block_params(join)[0]
    }
}
