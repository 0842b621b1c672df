//! The general form of each instruction that can fail or needs the heap.
//!
//! Both tiers handle the common case inline and come here for the rest, errors included, so an
//! instruction's meaning and its messages are written once.

use crate::abi::native::{Call, Native, native};
use crate::library::{self, lacks_vertex};
use crate::object::{self, Graph, List, Map, Slots, Str, Symbols, VertexTable};
use crate::value::show::quote;
use crate::{Context, Word};
use galrun_graph::Direction;
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::{NO_VERTEX, Vertex};
use galrun_ir::{Arith, MAX_CALL_DEPTH, Op, Ty, Type};

/// The function that does all of `op`, with the instruction's own operands and results.
///
/// For arithmetic, `check_not_empty` and `deeper`, it is only called once the instruction is known to
/// fail. Of these, only divisions and shifts look at their operands.
pub fn native_for(op: Op) -> Option<Native> {
    Some(match op {
        Op::Builtin(builtin) => library::native_for(builtin),
        Op::Arith(Arith::Add, _) => native!(addition_fails),
        Op::Arith(Arith::Sub, _) => native!(subtraction_fails),
        Op::Arith(Arith::Mul, _) => native!(multiplication_fails),
        Op::Arith(Arith::Div | Arith::Rem, _) => native!(division_fails, Read, Read),
        Op::Arith(Arith::ShiftLeft | Arith::ShiftRight, _) => native!(shift_fails, Read, Read),
        Op::CheckVertex => native!(check_vertex, Read),
        Op::StringEqual => native!(string_equal, Read, Read),
        Op::ListIndex => native!(list_index, Read, Read),
        Op::CheckNotEmpty => native!(list_is_empty),
        Op::MapHas => native!(map_has, Read, Read),
        Op::MapGet => native!(map_get, Read, Read, Read),
        Op::MapFind => native!(map_find, Read, Read),
        Op::MapEntry => native!(map_entry, Update, Read),
        Op::Unshare => native!(unshare, Keep),
        Op::Append => native!(append, Update, Keep),
        Op::Arcs(galrun_ir::Direction::Out) | Op::TotalArcs(galrun_ir::Direction::Out) => {
            native!(outgoing_arcs, Read, Read)
        }
        Op::Arcs(galrun_ir::Direction::In) | Op::TotalArcs(galrun_ir::Direction::In) => {
            native!(incoming_arcs, Read, Read)
        }
        Op::IsTotal(galrun_ir::Direction::Out) => native!(is_total, Read),
        Op::IsTotal(galrun_ir::Direction::In) => native!(is_total_incoming, Read),
        Op::Deeper => native!(too_deep),
        Op::Poll => native!(poll),
        Op::Release => release,
        Op::Int(_) | Op::Float(_) | Op::String(_) | Op::Zero => return None,
        Op::Arith(Arith::And | Arith::Or | Arith::Xor, _) | Op::IntUnary(_) | Op::Pack => {
            return None;
        }
        Op::WrappingAdd | Op::Compare(_) | Op::Below | Op::Select => return None,
        Op::FloatArith(_) | Op::FloatUnary(_) | Op::FloatCompare(_) => return None,
        Op::IntToFloat | Op::Truncate | Op::Wrap32 | Op::HighHalf | Op::Reinterpret => return None,
        Op::Field(_) | Op::TakeField(_) | Op::StoreField(_) | Op::Len => return None,
        Op::FirstSlot | Op::EndSlot | Op::IsUsed | Op::KeyAt(_) => return None,
        Op::Load(_) | Op::Store(_) | Op::Take(_) | Op::Refill(_) | Op::StoreShared(_) => {
            return None;
        }
        Op::PopFront | Op::PopBack | Op::ArcTarget | Op::ArcWeight => return None,
        Op::Call(_) | Op::Parallel(..) | Op::Probe(_) | Op::Retain => return None,
        Op::Get(_) | Op::Set(_) | Op::Guard(_) | Op::Exit(_) => return None,
    })
}

/// The value of a constant instruction whose result has that type.
pub fn constant_word(op: Op, ty: Ty, symbols: &Symbols) -> Word {
    match op {
        Op::Int(value) => value as Word,
        Op::Float(bits) => bits,
        Op::String(text) => symbols.intern(text).word(),
        _ => object::zero(ty),
    }
}

fn overflow(operator: &str) -> Fallible<()> {
    Err(Failure::with_help(
        format!("integer overflow in `{operator}`"),
        format!("an int holds {} to {}", i64::MIN, i64::MAX),
    ))
}

fn addition_fails(_: &mut Call) -> Fallible<()> {
    overflow("+")
}

fn subtraction_fails(_: &mut Call) -> Fallible<()> {
    overflow("-")
}

fn multiplication_fails(_: &mut Call) -> Fallible<()> {
    overflow("*")
}

fn division_fails(_: &mut Call, _dividend: i64, divisor: i64) -> Fallible<()> {
    if divisor == 0 { Err(Failure::error("division by zero")) } else { overflow("/") }
}

fn shift_fails(_: &mut Call, _bits: i64, count: i64) -> Fallible<()> {
    Err(Failure::error(format!("a shift's count must be from 0 to 63, but it is {count}")))
}

fn check_vertex(_: &mut Call, vertex: Vertex) -> Fallible<()> {
    if vertex == NO_VERTEX { Err(Failure::none_vertex()) } else { Ok(()) }
}

fn string_equal(_: &mut Call, a: Str, b: Str) -> Fallible<bool> {
    Ok(a.equals(b))
}

fn list_index(_: &mut Call, list: List, index: i64) -> Fallible<i64> {
    let len = list.len();
    if usize::try_from(index).is_ok_and(|index| index < len) {
        return Ok(index);
    }
    Err(Failure::error(format!("index {index} is out of range: the length is {len}")))
}

fn list_is_empty(_: &mut Call) -> Fallible<()> {
    Err(Failure::error("the list is empty"))
}

/// Compiled code also takes the key's slot, as a second result.
fn map_has(call: &mut Call, map: Map, key: Word) -> Fallible<bool> {
    Ok(map.find(key)?.map(|slot| call.results[1] = slot as Word).is_some())
}

fn map_get(_: &mut Call, map: Map, key: Word, fallback: Word) -> Fallible<Word> {
    Ok(map.find(key)?.map_or(fallback, |slot| map.value(slot)))
}

fn map_find(call: &mut Call, map: Map, key: Word) -> Fallible<usize> {
    map.find(key)?.ok_or_else(|| {
        Failure::error(format!("the map has no key {}", quote(call, key, call.key_type())))
    })
}

fn map_entry(call: &mut Call, map: &mut Map, key: Word) -> Fallible<usize> {
    let ty = call.ty;
    map.entry(call, ty, key)
}

fn unshare(call: &mut Call, container: Word) -> Fallible<Word> {
    // SAFETY: the instruction consumes its operand.
    unsafe { call.unshare(container) }
}

fn append(call: &mut Call, list: &mut List, element: Word) -> Fallible<()> {
    // Each arm gets code of its own, since most lists are short and start here.
    match Slots::of(call.element_type()) {
        Slots::Vertex => list.push(call, Slots::Vertex, element),
        Slots::Word => list.push(call, Slots::Word, element),
        Slots::Object => list.push(call, Slots::Object, element),
        slots => list.push(call, slots, element),
    }
}

fn outgoing_arcs(call: &mut Call, graph: Graph, vertex: Vertex) -> Fallible<usize> {
    arcs(call, graph, Direction::Out, vertex)
}

fn incoming_arcs(call: &mut Call, graph: Graph, vertex: Vertex) -> Fallible<usize> {
    arcs(call, graph, Direction::In, vertex)
}

fn arcs(call: &mut Call, graph: Graph, direction: Direction, vertex: Vertex) -> Fallible<usize> {
    let arcs = graph.arcs(call, direction, vertex)?.ok_or_else(|| lacks_vertex(call, vertex))?;
    call.results[1] = arcs.targets.expose_provenance() as Word;
    call.results[2] = arcs.weights.expose_provenance() as Word;
    Ok(arcs.count)
}

fn is_total(call: &mut Call, subject: Word) -> Fallible<bool> {
    // SAFETY: the operand is a graph or a vertex map.
    unsafe {
        match call.ty {
            Type::Graph => Graph::from_word(subject).is_total(call, Direction::Out),
            _ => Ok(VertexTable::from_word(subject).is_total(call)),
        }
    }
}

fn is_total_incoming(call: &mut Call, graph: Graph) -> Fallible<bool> {
    graph.is_total(call, Direction::In)
}

fn too_deep(_: &mut Call) -> Fallible<()> {
    Err(Failure::with_help(
        format!("calls nest more than {MAX_CALL_DEPTH} deep"),
        "check that the recursion has a case that ends it",
    ))
}

/// Every native polls as it returns.
fn poll(_: &mut Call) -> Fallible<()> {
    Ok(())
}

/// The one native that does not poll, since it has no place in the source to report.
unsafe extern "C" fn release(
    cx: &mut Context,
    _: &Type,
    object: Word,
    _: Word,
    _: Word,
    _: Word,
) -> bool {
    // SAFETY: the instruction consumes its operand.
    unsafe { cx.release(object) };
    false
}
