//! How a container stores its elements.

use crate::{Context, Word};
use galrun_graph::limits::{paced, pieces};
use galrun_ir::{Aggregate, Ty, Type};

/// The size of an element, and whether it is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slots {
    /// A set has no values.
    Absent,
    /// Four bytes.
    Vertex,
    Word,
    Object,
    /// That many words, of which the first `counted` are objects: an aggregate, or a heap's item and
    /// its priority. Such an element is passed as the address of its words.
    Flat {
        words: u8,
        counted: u8,
    },
}

impl Slots {
    #[inline]
    pub fn of(element: Ty) -> Slots {
        match element {
            Type::Void => Slots::Absent,
            Type::Vertex => Slots::Vertex,
            Type::Aggregate(Aggregate { layout, .. }) => {
                Slots::Flat { words: layout.words as u8, counted: layout.counted as u8 }
            }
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
            Slots::Flat { words, .. } => 8 * usize::from(words),
        }
    }

    /// How many of a slot's first words are objects.
    #[inline]
    pub(super) fn counted(self) -> u8 {
        match self {
            Slots::Absent | Slots::Vertex | Slots::Word => 0,
            Slots::Object => 1,
            Slots::Flat { counted, .. } => counted,
        }
    }

    #[inline]
    pub(crate) fn are_counted(self) -> bool {
        self.counted() > 0
    }

    /// The objects that an element refers to.
    ///
    /// # Safety
    /// `element` is live, and suits these slots.
    #[inline]
    pub(crate) unsafe fn objects(self, element: Word) -> impl Iterator<Item = Word> {
        (0..usize::from(self.counted())).map(move |index| match self {
            // SAFETY: passed on from the caller.
            Slots::Flat { .. } => unsafe { words_at(element).add(index).read() },
            _ => element,
        })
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
                Slots::Word | Slots::Object => base.cast::<Word>().add(slot).read(),
                Slots::Flat { .. } => base.add(slot * self.size()).expose_provenance() as Word,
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
                Slots::Word | Slots::Object => base.cast::<Word>().add(slot).write(element),
                Slots::Flat { words, .. } => {
                    copy_words(words_at(element), base.add(slot * self.size()).cast(), words.into())
                }
            }
        }
    }

    /// Writes `element` to the first `count` slots, taking over one reference to it.
    ///
    /// # Safety
    /// As for [`Slots::write`], and the caller owns `element`.
    #[inline]
    pub(super) unsafe fn fill(self, cx: &mut Context, base: *mut u8, count: usize, element: Word) {
        use std::mem::MaybeUninit;
        use std::slice::from_raw_parts_mut;
        // SAFETY: passed on from the caller.
        unsafe {
            for piece in pieces(0..count) {
                match self {
                    Slots::Vertex => from_raw_parts_mut(base.cast(), count)[piece]
                        .fill(MaybeUninit::new(element as u32)),
                    Slots::Flat { .. } => piece.for_each(|slot| self.write(base, slot, element)),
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
    #[inline]
    pub(super) unsafe fn share_among(self, cx: &mut Context, count: usize, element: Word) {
        // SAFETY: passed on from the caller.
        unsafe {
            for object in self.objects(element) {
                cx.retain_times(object, count as u64);
                cx.release(object);
            }
        }
    }

    /// It has checkpoints.
    ///
    /// # Safety
    /// As for [`Slots::read`], for each of the slots.
    #[inline]
    pub(super) unsafe fn retain(self, cx: &Context, base: *const u8, slots: impl Slotted) {
        if self.are_counted() {
            // SAFETY: passed on from the caller.
            paced(slots).for_each(|slot| unsafe {
                self.objects(self.read(base, slot)).for_each(|object| cx.retain(object))
            });
        }
    }

    /// A run that is to stop leaves the rest, since its heap is about to be freed whole.
    ///
    /// # Safety
    /// As for [`Slots::retain`], and the elements are not used again.
    #[inline(always)]
    pub(super) unsafe fn release(self, cx: &mut Context, base: *const u8, slots: impl Slotted) {
        if self.are_counted() {
            // SAFETY: passed on from the caller.
            unsafe { self.release_each(cx, base, slots) }
        }
    }

    unsafe fn release_each(self, cx: &mut Context, base: *const u8, slots: impl Slotted) {
        for slot in slots {
            if cx.is_stopping() {
                return;
            }
            // SAFETY: as for `release`.
            unsafe { self.objects(self.read(base, slot)).for_each(|object| cx.release(object)) };
        }
    }
}

/// The words of a flat element.
#[inline]
pub(crate) fn words_at(element: Word) -> *const Word {
    std::ptr::with_exposed_provenance(element as usize)
}

/// `copy`, with no call for the sizes that most aggregates have.
///
/// # Safety
/// As for [`std::ptr::copy`].
#[inline(always)]
pub(super) unsafe fn copy_words(from: *const Word, to: *mut Word, count: usize) {
    // SAFETY: passed on from the caller.
    unsafe {
        match count {
            1 => to.copy_from(from, 1),
            2 => to.copy_from(from, 2),
            3 => to.copy_from(from, 3),
            4 => to.copy_from(from, 4),
            _ => to.copy_from(from, count),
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
