//! How a container stores its elements.

use crate::{Context, Word};
use galrun_graph::limits::{paced, pieces};
use galrun_ir::{Ty, Type};

/// The size of an element, and whether it is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slots {
    /// A set has no values.
    Absent,
    /// Four bytes.
    Vertex,
    Word,
    Object,
    /// A word, then its priority.
    RankedWord,
    RankedObject,
}

impl Slots {
    #[inline]
    pub fn of(element: Ty) -> Slots {
        match element {
            Type::Void => Slots::Absent,
            Type::Vertex => Slots::Vertex,
            _ if element.is_counted() => Slots::Object,
            _ => Slots::Word,
        }
    }

    #[inline]
    pub fn size(self) -> usize {
        match self {
            Slots::Absent => 0,
            Slots::Vertex => 4,
            Slots::Word | Slots::Object => 8,
            Slots::RankedWord | Slots::RankedObject => 16,
        }
    }

    #[inline]
    pub(crate) fn are_counted(self) -> bool {
        matches!(self, Slots::Object | Slots::RankedObject)
    }

    /// # Safety
    /// `base` is an array of these slots, and that slot is initialised.
    #[inline]
    pub unsafe fn read(self, base: *const u8, slot: usize) -> Word {
        // SAFETY: passed on from the caller.
        unsafe {
            match self {
                Slots::Absent => 0,
                Slots::Vertex => base.cast::<u32>().add(slot).read().into(),
                _ => base.add(slot * self.size()).cast::<Word>().read(),
            }
        }
    }

    /// Overwrites a slot, releasing nothing.
    ///
    /// # Safety
    /// `base` is a writable array of these slots, with room for that one.
    #[inline]
    pub unsafe fn write(self, base: *mut u8, slot: usize, element: Word) {
        // SAFETY: passed on from the caller.
        unsafe {
            match self {
                Slots::Absent => {}
                Slots::Vertex => base.cast::<u32>().add(slot).write(element as u32),
                _ => base.add(slot * self.size()).cast::<Word>().write(element),
            }
        }
    }

    /// Writes `element` to the first `count` slots, taking over one reference to it.
    ///
    /// # Safety
    /// As for [`Slots::write`], and the caller owns `element`.
    pub(super) unsafe fn fill(self, cx: &mut Context, base: *mut u8, count: usize, element: Word) {
        use std::mem::MaybeUninit;
        use std::slice::from_raw_parts_mut;
        // SAFETY: passed on from the caller.
        unsafe {
            for piece in pieces(0..count) {
                match self {
                    Slots::Vertex => from_raw_parts_mut(base.cast(), count)[piece]
                        .fill(MaybeUninit::new(element as u32)),
                    _ => from_raw_parts_mut(base.cast(), count)[piece]
                        .fill(MaybeUninit::new(element)),
                }
            }
            self.share_among(cx, count, element);
        }
    }

    /// Trades one reference to `element` for `count` of them.
    ///
    /// # Safety
    /// The caller owns `element`.
    pub(super) unsafe fn share_among(self, cx: &mut Context, count: usize, element: Word) {
        if self.are_counted() {
            // SAFETY: passed on from the caller.
            unsafe {
                cx.retain_times(element, count as u64);
                cx.release(element);
            }
        }
    }

    /// It has checkpoints.
    ///
    /// # Safety
    /// As for [`Slots::read`], for each of the slots.
    pub(super) unsafe fn retain(self, cx: &Context, base: *const u8, slots: impl Slotted) {
        if self.are_counted() {
            // SAFETY: passed on from the caller.
            paced(slots).for_each(|slot| unsafe { cx.retain(self.read(base, slot)) });
        }
    }

    /// A run that is to stop leaves the rest, since its heap is about to be freed whole.
    ///
    /// # Safety
    /// As for [`Slots::retain`], and the elements are not used again.
    pub(super) unsafe fn release(self, cx: &mut Context, base: *const u8, slots: impl Slotted) {
        if self.are_counted() {
            for slot in slots {
                if cx.is_stopping() {
                    return;
                }
                // SAFETY: passed on from the caller.
                unsafe { cx.release(self.read(base, slot)) };
            }
        }
    }
}

/// `copy_nonoverlapping` for bytes, with checkpoints.
///
/// # Safety
/// As for [`std::ptr::copy_nonoverlapping`].
#[inline]
pub(super) unsafe fn copy_bytes(from: *const u8, to: *mut u8, count: usize) {
    for piece in pieces(0..count) {
        // SAFETY: passed on from the caller.
        unsafe { to.add(piece.start).copy_from_nonoverlapping(from.add(piece.start), piece.len()) };
    }
}

/// `write_bytes`, likewise.
///
/// # Safety
/// As for [`std::ptr::write_bytes`].
#[inline]
pub(super) unsafe fn fill_bytes(to: *mut u8, byte: u8, count: usize) {
    // SAFETY: passed on from the caller.
    pieces(0..count)
        .for_each(|piece| unsafe { to.add(piece.start).write_bytes(byte, piece.len()) });
}

/// The numbers of some slots.
pub(super) trait Slotted: Iterator<Item = usize> {}

impl<I: Iterator<Item = usize>> Slotted for I {}
