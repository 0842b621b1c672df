//! Lowers the library functions that are a few instructions.

use super::Lowering;
use crate::intrinsic::{End, Intrinsic};
use crate::types::INT;
use galrun_ir::{Arith, Builtin, Check, Direction, Op, Ty, Type, Value};

impl<'a> Lowering<'a, '_> {
    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        values: &[Value],
        types: &[Ty<'a>],
    ) -> Vec<Value> {
        let result = match intrinsic {
            Intrinsic::Instruction(op) => self.builder.value(op, values, types[0]),
            Intrinsic::Append => {
                let list = self.unshare(values[0]);
                self.builder.value(Op::Append, &[list, values[1]], types[0])
            }
            Intrinsic::AddToSet => {
                let set = self.unshare(values[0]);
                self.entry(set, values[1]).0
            }
            Intrinsic::HasKey => self.builder.value(Op::MapHas, &[values[1], values[0]], INT),
            Intrinsic::GetOr => self.get_or(values[0], values[1], values[2]),
            Intrinsic::Pop(end) => {
                self.builder.inst(Op::CheckNotEmpty, &[values[0]], &[]);
                let list = self.unshare(values[0]);
                let op = if end == End::Front { Op::PopFront } else { Op::PopBack };
                return self.builder.inst(op, &[list], types).to_vec();
            }
            Intrinsic::Peek(end) => self.peek(end, values[0]),
            Intrinsic::Degree(direction) => self.arcs(direction, values[0], values[1])[0],
            Intrinsic::RangeFromZero => {
                let zero = self.builder.int(0);
                self.builtin(Builtin::Range, &[zero, values[0]], types)[0]
            }
        };
        vec![result]
    }

    fn get_or(&mut self, map: Value, key: Value, fallback: Value) -> Value {
        let ty = self.element_type(map);
        if let Type::Map(keys, Type::Int | Type::Float) = self.builder.ty(map)
            && **keys != Type::Vertex
        {
            return self.builder.value(Op::MapGet, &[map, key, fallback], ty);
        }
        let (result, done) = (self.temporary(fallback), self.builder.block());
        let is_present = self.builder.value(Op::MapHas, &[map, key], INT);
        self.continue_if(is_present, done);
        let slot = self.existing_slot(map, key);
        let value = self.load(map, slot);
        self.builder.set(result, value);
        self.fall_into(done);
        self.builder.get(result)
    }

    fn peek(&mut self, end: End, list: Value) -> Value {
        self.builder.inst(Op::CheckNotEmpty, &[list], &[]);
        let slot = match end {
            End::Front => self.builder.int(0),
            End::Back => {
                let (length, one) = (self.length(list), self.builder.int(1));
                self.builder.value(Op::Arith(Arith::Sub, Check::Proved), &[length, one], INT)
            }
        };
        self.load(list, slot)
    }

    /// The count, the targets and the weights of a vertex's edges.
    pub(super) fn arcs(
        &mut self,
        direction: Direction,
        graph: Value,
        vertex: Value,
    ) -> &'a [Value] {
        self.builder.inst(
            Op::Arcs(direction),
            &[graph, vertex],
            &[INT, &Type::Address, &Type::Address],
        )
    }

    pub(super) fn length(&mut self, container: Value) -> Value {
        self.builder.value(Op::Len, &[container], INT)
    }
}
