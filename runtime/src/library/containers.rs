//! Lists, maps, sets and heaps.

use crate::Word;
use crate::abi::native::{Call, FromWord, IntoWord};
use crate::object::{self, End, Graph, List, Map, OrderedTable, Slots, VertexTable};
use crate::value::Value;
use galrun_ir::Type;
use std::ops::Range;

use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::pieces;

pub(super) fn equal(call: &mut Call, a: Word, b: Word) -> Fallible<bool> {
    Ok(Value::new(a, call.ty).equals(call, Value::new(b, call.ty)))
}

pub(super) fn same_object(_: &mut Call, a: Word, b: Word) -> Fallible<bool> {
    Ok(a == b)
}

pub(super) fn repeat(call: &mut Call, element: Word, count: i64) -> Fallible<List> {
    let slots = Slots::of(call.ty);
    List::repeat(call, slots, element, not_negative("repeat", count)?)
}

pub(super) fn range(call: &mut Call, start: i64, end: i64) -> Fallible<List> {
    let count = if end > start { end.abs_diff(start) as usize } else { 0 };
    List::build(call, Slots::Word, count, |cx, list| {
        for piece in pieces(0..count) {
            piece
                .for_each(|offset| list.borrowed(cx, (start as Word).wrapping_add(offset as Word)));
        }
    })
}

pub(super) fn push_front(call: &mut Call, list: &mut List, element: Word) -> Fallible<()> {
    let slots = Slots::of(call.element_type());
    list.with_element(call, slots, End::Front, element).map(|longer| *list = longer)
}

pub(super) fn appended(call: &mut Call, list: List, element: Word) -> Fallible<List> {
    let slots = Slots::of(call.element_type());
    list.with_element(call, slots, End::Back, element)
}

pub(super) fn reserve(call: &mut Call, list: &mut List, count: i64) -> Fallible<()> {
    let slots = Slots::of(call.element_type());
    unshared(call, list)?.reserve(call, slots, End::Back, count as usize)
}

pub(super) fn same_as_slice(
    _: &mut Call,
    list: List,
    all: List,
    start: i64,
    count: i64,
) -> Fallible<List> {
    debug_assert!(list.len() == count as usize && (start + count) as usize <= all.len());
    Ok(list)
}

pub(super) fn slice(call: &mut Call, list: List, start: i64, end: i64) -> Fallible<List> {
    list.slice(call, slice_range(start, end, list.len())?)
}

/// The bounds of a slice of something with that length.
pub(super) fn slice_range(start: i64, end: i64, len: usize) -> Fallible<Range<usize>> {
    let cause = if start < 0 || end < 0 || start.max(end) > len as i64 {
        format!("is out of range: the length is {len}")
    } else if start > end {
        "starts after its end".to_owned()
    } else {
        return Ok(start as usize..end as usize);
    };
    Err(Failure::error(format!("the slice [{start}:{end}] {cause}")))
}

pub(super) fn concat_lists(call: &mut Call, front: List, back: List) -> Fallible<List> {
    let slots = Slots::of(call.element_type());
    front.concat(call, slots, back)
}

pub(super) fn put_first(call: &mut Call, set: &mut Map, key: Word) -> Fallible<()> {
    assert!(matches!(call.ty, Type::Map(keys, Type::Void) if **keys != Type::Vertex));
    let keys = call.key_type();
    // SAFETY: a set of such keys is an ordered table, and stays one.
    unsafe {
        let mut table = OrderedTable::from_word(unshared(call, set)?.word());
        table.put_first(call, keys, key)?;
        *set = Map::from_word(table.word());
    }
    Ok(())
}

pub(super) fn remove(call: &mut Call, map: &mut Map, key: Word) -> Fallible<()> {
    unshared(call, map)?.remove(call, key)
}

pub(super) fn clear(call: &mut Call, container: &mut Word) -> Fallible<()> {
    let empty = object::zero(call.ty);
    // SAFETY: an updated operand is owned.
    *container = unsafe { call.clear(*container, empty) };
    Ok(())
}

pub(super) use {clear as clear_heap, clear as clear_list};

#[inline]
pub(super) fn scratch(call: &mut Call, _empty: Word, site: i64) -> Fallible<Word> {
    let ty = call.ty;
    call.scratch(ty, site as u32)
}

pub(super) fn first_keys(call: &mut Call, map: Map, count: i64) -> Fallible<List> {
    let slots = Slots::of(call.key_type());
    map.first_keys(call, count as usize, slots)
}

pub(super) fn first_values(call: &mut Call, map: Map, count: i64) -> Fallible<List> {
    let slots = Slots::of(call.element_type());
    map.first_values(call, count as usize, slots)
}

pub(super) fn zipped(call: &mut Call, values: List, keys: List) -> Fallible<Word> {
    let slots = Slots::of(call.element_type());
    Ok(OrderedTable::zipped(call, slots, keys, values)?.word())
}

pub(super) fn sifted(
    call: &mut Call,
    set: VertexTable,
    other: VertexTable,
    wanted: i64,
) -> Fallible<VertexTable> {
    set.sifted(call, other, wanted != 0)
}

pub(super) fn vertex_map(call: &mut Call, graph: Graph, value: Word) -> Fallible<VertexTable> {
    let (slots, graph) = (Slots::of(call.ty), graph.data());
    VertexTable::filled(call, slots, graph.vertex_count(), graph.bound(), graph.vertices(), value)
}

#[inline]
pub(super) fn heap_push(
    call: &mut Call,
    heap: &mut List,
    item: Word,
    priority: f64,
) -> Fallible<()> {
    if priority.is_nan() {
        return Err(Failure::error("a priority cannot be NaN"));
    }
    let items = Slots::of(call.element_type());
    unshared(call, heap)?.heap_push(call, items, item, priority)
}

/// Pops an item that is one word. `scalarize` turns the pop of an aggregate into loads.
#[inline]
pub(super) fn heap_pop(call: &mut Call, heap: &mut List) -> Fallible<Word> {
    let (item, _) = unshared(call, heap)?.heap_peek(Slots::Word).ok_or_else(heap_is_empty)?;
    // SAFETY: the heap has an item, which the caller takes over.
    unsafe { heap.heap_remove_first(Slots::Word) };
    Ok(item)
}

#[inline]
pub(super) fn heap_drop(call: &mut Call, heap: &mut List) -> Fallible<()> {
    let items = Slots::of(call.element_type());
    let (item, _) = unshared(call, heap)?.heap_peek(items).ok_or_else(heap_is_empty)?;
    // SAFETY: the heap has that item, and owns what it refers to.
    unsafe {
        items.objects(item).for_each(|object| call.release(object));
        heap.heap_remove_first(items);
    }
    Ok(())
}

/// Peeks at an item that is one word.
pub(super) fn heap_peek(call: &mut Call, heap: List) -> Fallible<Word> {
    let (item, _) = heap.heap_peek(Slots::Word).ok_or_else(heap_is_empty)?;
    if call.element_type().is_counted() {
        // SAFETY: the heap keeps its items alive.
        unsafe { call.retain(item) };
    }
    Ok(item)
}

#[inline]
pub(super) fn peek_priority(call: &mut Call, heap: List) -> Fallible<f64> {
    Ok(heap.heap_peek(Slots::of(call.element_type())).ok_or_else(heap_is_empty)?.1)
}

fn heap_is_empty() -> Box<Failure> {
    Failure::error("the heap is empty")
}

/// Makes an updated operand safe to change in place.
#[inline]
pub(super) fn unshared<'o, T>(call: &mut Call, operand: &'o mut T) -> Fallible<&'o mut T>
where
    T: Copy + FromWord + IntoWord,
{
    // SAFETY: an updated operand is owned, and its copy has the same type.
    *operand = unsafe { T::from_word(call.unshare(operand.into_word())?) };
    Ok(operand)
}

pub(super) fn not_negative(function: &str, count: i64) -> Fallible<usize> {
    usize::try_from(count).map_err(|_| {
        Failure::error(format!(
            "`{function}` needs a count that is not negative, but it is {count}"
        ))
    })
}
