//! Tuples and structs outside variables: as the address of their leaves, which lie in a container's
//! slot or where a `pack` has put them.

use super::slots::words_at;
use super::{Slots, zero};
use crate::Word;
use galrun_ir::{Aggregate, Leaf, Ty};
use std::mem::MaybeUninit;

/// Room for any aggregate.
pub(crate) type Packed = MaybeUninit<[Word; Aggregate::MAX_LEAVES]>;

/// # Safety
/// `aggregate` is live, and has that leaf.
#[inline]
pub(crate) unsafe fn read_leaf(aggregate: Word, leaf: Leaf) -> Word {
    // SAFETY: passed on from the caller.
    unsafe { Slots::of(leaf.ty).read(words_at(aggregate).byte_add(leaf.offset as usize).cast(), 0) }
}

/// Lays out the leaves at `room`, and returns the aggregate.
///
/// # Safety
/// `room` is writable, and as large as the aggregate.
#[inline]
pub unsafe fn pack(
    aggregate: &Aggregate,
    leaves: impl Iterator<Item = Word>,
    room: *mut Word,
) -> Word {
    // SAFETY: passed on from the caller.
    unsafe {
        // Only the last word can have padding.
        room.add(aggregate.layout.words as usize - 1).write(0);
        for (leaf, word) in aggregate.leaves.iter().zip(leaves) {
            Slots::of(leaf.ty).write(room.byte_add(leaf.offset as usize).cast(), 0, word);
        }
    }
    room.expose_provenance() as Word
}

/// What an element of any type starts as. An aggregate is laid out in `room`.
#[inline]
pub(super) fn zero_element(ty: Ty, room: &mut Packed) -> Word {
    let Some(aggregate) = ty.as_aggregate() else { return zero(ty) };
    // SAFETY: no element has more leaves than that.
    unsafe { pack(aggregate, ty.leaf_types().map(zero), room.as_mut_ptr().cast()) }
}
