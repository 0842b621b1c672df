//! Sorting lists. Whatever the type of the elements, what is really sorted is plain integers.

mod quicksort;
mod ranks;

use super::containers::{not_negative, unshared};
use crate::Word;
use crate::abi::native::Call;
use crate::object::{List, Map, Slots};
use crate::value::Value;
use galrun_graph::limits::{checkpoint, collected, paced};
use galrun_graph::{Fallible, Vertex};
use galrun_ir::{Ty, Type};
use quicksort::quicksort;
use ranks::{float_of_rank, rank_of_float, rank_of_number};

/// A shorter list is sorted before progress would show.
const LONG_SORT: usize = 100_000;

pub(super) fn sort(call: &mut Call, list: &mut List) -> Fallible<()> {
    let ty = call.element_type();
    check_ordered(*list, ty)?;
    let list = unshared(call, list)?;
    let _progress = (list.len() >= LONG_SORT).then(|| call.pool.progress("sort", 0));
    // Equal ranks stand for different floats only where those are zeros or NaNs.
    let has_own_rank = |&bits: &Word| float_of_rank(rank_of_float(f64::from_bits(bits))) == bits;
    match ty {
        Type::Vertex => quicksort(&call.pool, list.as_mut_slice::<Vertex>()),
        Type::Int => quicksort(&call.pool, list.as_mut_slice::<i64>()),
        Type::Float if paced(list.as_slice()).all(has_own_rank) => {
            let words = list.as_mut_slice::<Word>();
            paced(&mut *words).for_each(|word| *word = rank_of_float(f64::from_bits(*word)));
            quicksort(&call.pool, words);
            paced(words).for_each(|word| *word = float_of_rank(*word));
        }
        _ => {
            let order = ranks::sorted_order(&call.pool, *list, ty);
            // SAFETY: that is each index once.
            unsafe { list.permute(call, &order)? };
        }
    }
    Ok(())
}

pub(super) fn sorted_order(call: &mut Call, list: List) -> Fallible<List> {
    check_ordered(list, call.element_type())?;
    let _progress = (list.len() >= LONG_SORT).then(|| call.pool.progress("sort", 0));
    let order = ranks::sorted_order(&call.pool, list, call.element_type());
    List::collect(call, Slots::Word, order.len(), order.iter().copied())
}

pub(super) fn permute(call: &mut Call, list: &mut List, order: List) -> Fallible<()> {
    assert_eq!(list.len(), order.len());
    // SAFETY: the library passes what `sorted_order` gave for a list of this length.
    unsafe { unshared(call, list)?.permute(call, order.as_slice()) }
}

pub(super) fn top(call: &mut Call, map: Map, count: i64) -> Fallible<List> {
    let count = not_negative("top", count)?.min(map.len());
    let (entries, ty) = (map.entries(call), call.element_type());
    let value = |position: usize| Value::new(entries[position].1, ty);
    let is_number = matches!(ty, Type::Int | Type::Float);
    (0..entries.len()).filter(|_| !is_number).try_for_each(|at| value(at).check_ordered())?;
    let mut ranked = collected(entries.iter().map(|entry| rank_of_number(entry.1, ty)).zip(0..));
    let greater_first = |a: &(u64, usize), b: &(u64, usize)| {
        checkpoint();
        let order = if is_number { b.0.cmp(&a.0) } else { value(b.1).order(value(a.1)) };
        order.then(a.1.cmp(&b.1))
    };
    if count < ranked.len() {
        ranked.select_nth_unstable_by(count, greater_first);
    }
    ranked[..count].sort_unstable_by(greater_first);
    let slots = Slots::of(call.key_type());
    List::collect(call, slots, count, ranked.into_iter().map(|(_, position)| entries[position].0))
}

pub(super) fn order(call: &mut Call, a: Word, b: Word) -> Fallible<i64> {
    Ok(Value::new(a, call.ty).order(Value::new(b, call.ty)) as i64)
}

/// The checker has made sure of the type, which leaves only the none vertex without an order.
fn check_ordered(list: List, ty: Ty) -> Fallible<()> {
    let may_be_none = |leaf: &usize| matches!(ty.leaf(*leaf).ty, Type::Vertex | Type::List(_));
    (0..ty.leaf_count()).filter(may_be_none).try_for_each(|leaf| {
        paced(list.iter())
            .try_for_each(|element| Value::new(element, ty).leaf(leaf).check_ordered())
    })
}
