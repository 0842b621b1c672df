//! The text form of a module. It holds everything but source locations, and the profiler's
//! probes cannot be read back.
//!
//! ```text
//! entry f0
//!
//! fn f0 "main" -> int {
//! b0:
//!     v0: int = int 3
//!     jump b1(v0)
//! b1(v1: int):
//!     v2: int = sub v1, v0
//!     branch v2, b1(v2), b2
//! b2:
//!     return v2
//! }
//! ```
//!
//! `Display` on a [`Module`](crate::Module) writes it, and [`parse`] reads it.

mod parse;
mod print;

pub use parse::{ParseError, parse};

use crate::{Arith, Check, Cond, Direction, FloatArith, FloatUnary, IntUnary, Op};

/// The name of each instruction that has no immediate operand. A leaf other than 0 follows the name.
pub const MNEMONICS: &[(&str, Op)] = &[
    ("zero", Op::Zero),
    ("add", Op::Arith(Arith::Add, Check::Checked)),
    ("sub", Op::Arith(Arith::Sub, Check::Checked)),
    ("mul", Op::Arith(Arith::Mul, Check::Checked)),
    ("div", Op::Arith(Arith::Div, Check::Checked)),
    ("rem", Op::Arith(Arith::Rem, Check::Checked)),
    ("add.proved", Op::Arith(Arith::Add, Check::Proved)),
    ("sub.proved", Op::Arith(Arith::Sub, Check::Proved)),
    ("mul.proved", Op::Arith(Arith::Mul, Check::Proved)),
    ("div.proved", Op::Arith(Arith::Div, Check::Proved)),
    ("rem.proved", Op::Arith(Arith::Rem, Check::Proved)),
    ("and", Op::Arith(Arith::And, Check::Proved)),
    ("or", Op::Arith(Arith::Or, Check::Proved)),
    ("xor", Op::Arith(Arith::Xor, Check::Proved)),
    ("shl", Op::Arith(Arith::ShiftLeft, Check::Checked)),
    ("shr", Op::Arith(Arith::ShiftRight, Check::Checked)),
    ("shl.proved", Op::Arith(Arith::ShiftLeft, Check::Proved)),
    ("shr.proved", Op::Arith(Arith::ShiftRight, Check::Proved)),
    ("popcount", Op::IntUnary(IntUnary::Popcount)),
    ("trailing_zeros", Op::IntUnary(IntUnary::TrailingZeros)),
    ("add.wrapping", Op::WrappingAdd),
    ("eq", Op::Compare(Cond::Eq)),
    ("ne", Op::Compare(Cond::Ne)),
    ("lt", Op::Compare(Cond::Lt)),
    ("le", Op::Compare(Cond::Le)),
    ("gt", Op::Compare(Cond::Gt)),
    ("ge", Op::Compare(Cond::Ge)),
    ("float.add", Op::FloatArith(FloatArith::Add)),
    ("float.sub", Op::FloatArith(FloatArith::Sub)),
    ("float.mul", Op::FloatArith(FloatArith::Mul)),
    ("float.div", Op::FloatArith(FloatArith::Div)),
    ("float.neg", Op::FloatUnary(FloatUnary::Neg)),
    ("float.abs", Op::FloatUnary(FloatUnary::Abs)),
    ("float.sqrt", Op::FloatUnary(FloatUnary::Sqrt)),
    ("float.floor", Op::FloatUnary(FloatUnary::Floor)),
    ("float.ceil", Op::FloatUnary(FloatUnary::Ceil)),
    ("float.eq", Op::FloatCompare(Cond::Eq)),
    ("float.ne", Op::FloatCompare(Cond::Ne)),
    ("float.lt", Op::FloatCompare(Cond::Lt)),
    ("float.le", Op::FloatCompare(Cond::Le)),
    ("float.gt", Op::FloatCompare(Cond::Gt)),
    ("float.ge", Op::FloatCompare(Cond::Ge)),
    ("float.single", Op::FloatUnary(FloatUnary::Single)),
    ("below", Op::Below),
    ("wrap32", Op::Wrap32),
    ("high_half", Op::HighHalf),
    ("reinterpret", Op::Reinterpret),
    ("int_to_float", Op::IntToFloat),
    ("truncate", Op::Truncate),
    ("select", Op::Select),
    ("check_vertex", Op::CheckVertex),
    ("string.eq", Op::StringEqual),
    ("pack", Op::Pack),
    ("len", Op::Len),
    ("list.index", Op::ListIndex),
    ("check_not_empty", Op::CheckNotEmpty),
    ("map.has", Op::MapHas),
    ("map.get", Op::MapGet),
    ("map.find", Op::MapFind),
    ("map.entry", Op::MapEntry),
    ("map.first_slot", Op::FirstSlot),
    ("map.end_slot", Op::EndSlot),
    ("map.is_used", Op::IsUsed),
    ("map.key", Op::KeyAt(0)),
    ("unshare", Op::Unshare),
    ("load", Op::Load(0)),
    ("store", Op::Store(0)),
    ("take", Op::Take(0)),
    ("store_shared", Op::StoreShared(0)),
    ("refill", Op::Refill(0)),
    ("append", Op::Append),
    ("pop_front", Op::PopFront),
    ("pop_back", Op::PopBack),
    ("arcs.out", Op::Arcs(Direction::Out)),
    ("arcs.in", Op::Arcs(Direction::In)),
    ("is_total.out", Op::IsTotal(Direction::Out)),
    ("is_total.in", Op::IsTotal(Direction::In)),
    ("total_arcs.out", Op::TotalArcs(Direction::Out)),
    ("total_arcs.in", Op::TotalArcs(Direction::In)),
    ("arc.target", Op::ArcTarget),
    ("arc.weight", Op::ArcWeight),
    ("deeper", Op::Deeper),
    ("poll", Op::Poll),
    ("retain", Op::Retain),
    ("release", Op::Release),
];
