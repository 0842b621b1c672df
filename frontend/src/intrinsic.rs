//! The library functions that become a few inline instructions.

use crate::types::{EDGE, EDGES, FLOAT, GRAPH, INT, K, NODE, STRING, T, VERTEX, VOID};
use galrun_ir::Mode::{self, Keep, Read, Update};
use galrun_ir::{Arith, Check, Direction, FloatUnary, IntUnary, Op, Ty, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intrinsic {
    /// One instruction, whose operands are the arguments.
    Instruction(Op<'static>),
    /// Yields the longer list, whether it updates its argument or not.
    Append,
    AddToSet,
    /// `key, map -> int`
    HasKey,
    /// `map, key, fallback -> value`
    GetOr,
    Pop(End),
    Peek(End),
    Degree(Direction),
    RangeFromZero,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

/// A name, the parameters, the result, and what to emit.
pub type Row = (&'static str, &'static [(Ty<'static>, Mode)], Ty<'static>, Intrinsic);

const LIST: Ty = &Type::List(T);
const SET: Ty = &Type::Map(K, VOID);
const MAP: Ty = &Type::Map(K, T);
const HEAP: Ty = &Type::Heap(T);

const LEN: Intrinsic = Intrinsic::Instruction(Op::Len);

const fn field(index: u32) -> Intrinsic {
    Intrinsic::Instruction(Op::Field(index))
}

const fn proved(op: Arith) -> Intrinsic {
    Intrinsic::Instruction(Op::Arith(op, Check::Proved))
}

const fn float(op: FloatUnary) -> Intrinsic {
    Intrinsic::Instruction(Op::FloatUnary(op))
}

pub const INTRINSICS: &[Row] = &[
    ("len", &[(LIST, Read)], INT, LEN),
    ("len", &[(SET, Read)], INT, LEN),
    ("len", &[(MAP, Read)], INT, LEN),
    ("len", &[(HEAP, Read)], INT, LEN),
    ("append", &[(LIST, Keep), (T, Keep)], LIST, Intrinsic::Append),
    ("append", &[(LIST, Update), (T, Keep)], VOID, Intrinsic::Append),
    ("pop", &[(LIST, Update)], T, Intrinsic::Pop(End::Front)),
    ("pop_back", &[(LIST, Update)], T, Intrinsic::Pop(End::Back)),
    ("peek", &[(LIST, Read)], T, Intrinsic::Peek(End::Front)),
    ("back", &[(LIST, Read)], T, Intrinsic::Peek(End::Back)),
    ("range", &[(INT, Read)], &Type::List(INT), Intrinsic::RangeFromZero),
    ("add", &[(SET, Update), (K, Read)], VOID, Intrinsic::AddToSet),
    ("__contains", &[(K, Read), (SET, Read)], INT, Intrinsic::HasKey),
    ("__contains", &[(K, Read), (MAP, Read)], INT, Intrinsic::HasKey),
    ("__get_or", &[(MAP, Read), (K, Read), (T, Read)], T, Intrinsic::GetOr),
    ("degree", &[(GRAPH, Read), (VERTEX, Read)], INT, Intrinsic::Degree(Direction::Out)),
    ("in_degree", &[(GRAPH, Read), (VERTEX, Read)], INT, Intrinsic::Degree(Direction::In)),
    ("src", &[(EDGE, Read)], STRING, field(0)),
    ("source", &[(EDGE, Read)], STRING, field(0)),
    ("weight", &[(EDGE, Read)], INT, field(1)),
    ("dest", &[(EDGE, Read)], STRING, field(2)),
    ("__node_name", &[(NODE, Read)], STRING, field(0)),
    ("__node_edges", &[(NODE, Read)], EDGES, field(1)),
    ("to_float", &[(INT, Read)], FLOAT, Intrinsic::Instruction(Op::IntToFloat)),
    ("sqrt", &[(FLOAT, Read)], FLOAT, float(FloatUnary::Sqrt)),
    ("floor", &[(FLOAT, Read)], FLOAT, float(FloatUnary::Floor)),
    ("ceil", &[(FLOAT, Read)], FLOAT, float(FloatUnary::Ceil)),
    ("popcount", &[(INT, Read)], INT, Intrinsic::Instruction(Op::IntUnary(IntUnary::Popcount))),
    (
        "trailing_zeros",
        &[(INT, Read)],
        INT,
        Intrinsic::Instruction(Op::IntUnary(IntUnary::TrailingZeros)),
    ),
    ("abs", &[(FLOAT, Read)], FLOAT, float(FloatUnary::Abs)),
    ("__truncate", &[(FLOAT, Read)], INT, Intrinsic::Instruction(Op::Truncate)),
    ("__not_a_number", &[], FLOAT, Intrinsic::Instruction(Op::Float(f64::NAN.to_bits()))),
    ("__wrap32", &[(INT, Read)], INT, Intrinsic::Instruction(Op::Wrap32)),
    ("__high_half", &[(INT, Read)], INT, Intrinsic::Instruction(Op::HighHalf)),
    // Whether the first is at least 0 and less than the second, which is not negative.
    ("__is_below", &[(INT, Read), (INT, Read)], INT, Intrinsic::Instruction(Op::Below)),
    // A number below 2^32, in the form that takes four bytes of a list.
    ("__narrow", &[(INT, Read)], VERTEX, Intrinsic::Instruction(Op::Reinterpret)),
    ("__widen", &[(VERTEX, Read)], INT, Intrinsic::Instruction(Op::Reinterpret)),
    ("__single", &[(FLOAT, Read)], FLOAT, float(FloatUnary::Single)),
    // For operands whose types keep them far from overflow.
    ("__small_add", &[(INT, Read), (INT, Read)], INT, proved(Arith::Add)),
    ("__small_sub", &[(INT, Read), (INT, Read)], INT, proved(Arith::Sub)),
    ("__small_mul", &[(INT, Read), (INT, Read)], INT, proved(Arith::Mul)),
    // The slots of a list, or of a map or set whose keys are not vertices. These check nothing.
    ("__first_slot", &[(MAP, Read)], INT, Intrinsic::Instruction(Op::FirstSlot)),
    ("__end_slot", &[(MAP, Read)], INT, Intrinsic::Instruction(Op::EndSlot)),
    ("__first_slot", &[(SET, Read)], INT, Intrinsic::Instruction(Op::FirstSlot)),
    ("__end_slot", &[(SET, Read)], INT, Intrinsic::Instruction(Op::EndSlot)),
    ("__key_at", &[(SET, Read), (INT, Read)], K, Intrinsic::Instruction(Op::KeyAt(0))),
    ("__slot_of_key", &[(MAP, Read), (K, Read)], INT, Intrinsic::Instruction(Op::MapFind)),
    ("__is_used", &[(MAP, Read), (INT, Read)], INT, Intrinsic::Instruction(Op::IsUsed)),
    ("__key_at", &[(MAP, Read), (INT, Read)], K, Intrinsic::Instruction(Op::KeyAt(0))),
    ("__value_at", &[(MAP, Read), (INT, Read)], T, Intrinsic::Instruction(Op::Load(0))),
    // For an index that is known to be in range.
    ("__value_at", &[(LIST, Read), (INT, Read)], T, Intrinsic::Instruction(Op::Load(0))),
    ("__select", &[(INT, Read), (T, Read), (T, Read)], T, Intrinsic::Instruction(Op::Select)),
];
