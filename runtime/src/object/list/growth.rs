//! Adding to a list at either end, and making the room for it.

use super::{End, HEADER, List, block_size};
use crate::object::Slots;
use crate::object::slots::copy_bytes;
use crate::{Context, Word};
use galrun_graph::Fallible;
use std::ptr::NonNull;

const FIRST_CAPACITY: usize = 3;

impl List {
    /// Adds an element at the back, taking over its reference.
    #[inline(always)]
    pub(crate) fn push(&mut self, cx: &mut Context, slots: Slots, element: Word) -> Fallible<()> {
        self.push_vacant(cx, slots)?;
        // SAFETY: the last slot is the list's own.
        unsafe { slots.write(self.elements(), self.len() - 1, element) };
        Ok(())
    }

    /// Adds a slot at the back, which the caller fills.
    #[inline(always)]
    pub(in crate::object) fn push_vacant(
        &mut self,
        cx: &mut Context,
        slots: Slots,
    ) -> Fallible<()> {
        if self.object().header.is_constant() {
            *self = List::with_capacity(cx, slots, FIRST_CAPACITY)?;
        } else if !self.has_room(slots) {
            self.make_room_at_back(cx, slots, 1)?;
        }
        // SAFETY: the list is no constant, and has room.
        unsafe { (*self.0).len += 1 };
        Ok(())
    }

    #[inline]
    fn has_room(self, slots: Slots) -> bool {
        self.elements().wrapping_add(self.len() * slots.size()) != self.object().limit
    }

    /// As [`List::push`] if the list need not grow. Returns whether it did add the element.
    #[inline]
    pub fn push_if_room(&mut self, slots: Slots, element: Word) -> bool {
        let (len, has_room) = (self.len(), self.has_room(slots));
        if has_room {
            // SAFETY: there is room, which an empty constant never has.
            unsafe {
                slots.write(self.elements(), len, element);
                (*self.0).len = len + 1;
            }
        }
        has_room
    }

    /// Adds the elements of another list, with references of their own.
    pub(crate) fn extend(&mut self, cx: &mut Context, slots: Slots, other: List) -> Fallible<()> {
        if !other.is_empty() {
            self.reserve(cx, slots, End::Back, other.len())?;
            // SAFETY: there is room, and the other list keeps its elements alive.
            unsafe { self.copy_in(cx, End::Back, other.elements(), other.len()) };
        }
        Ok(())
    }

    /// Adds the `count` elements at `from`, with references of their own.
    ///
    /// # Safety
    /// They are live and have the list's slots, and it has room for them at that end.
    #[inline]
    pub(in crate::object) unsafe fn copy_in(
        &mut self,
        cx: &Context,
        end: End,
        from: *const u8,
        count: usize,
    ) {
        let slots = self.slots();
        // SAFETY: passed on from the caller.
        unsafe {
            slots.retain(cx, from, 0..count);
            copy_bytes(from, self.widen(end, count), count * slots.size());
        }
    }

    /// Takes in `count` slots at that end, and returns the first of them.
    ///
    /// # Safety
    /// The list is no constant, and the slots lie in the block that holds its elements.
    #[inline]
    pub(in crate::object) unsafe fn widen(&mut self, end: End, count: usize) -> *mut u8 {
        let (size, len) = (self.slots().size(), self.len());
        // SAFETY: passed on from the caller.
        unsafe {
            (*self.0).len += count;
            if end == End::Back {
                return self.elements().add(len * size);
            }
            (*self.0).elements = self.elements().sub(count * size);
        }
        self.elements()
    }

    /// Whether that many more elements fit at that end. The list is no view.
    #[inline]
    pub(in crate::object) fn has_room_for(self, slots: Slots, end: End, count: usize) -> bool {
        let room = match end {
            _ if self.object().header.is_constant() => 0,
            End::Front => self.room_at_front(),
            End::Back => {
                self.object().limit.addr() - self.elements().addr() - self.len() * slots.size()
            }
        };
        room >= count * slots.size()
    }

    /// Makes room for `count` more elements, in amortised time for each.
    #[inline]
    pub(crate) fn reserve(
        &mut self,
        cx: &mut Context,
        slots: Slots,
        end: End,
        count: usize,
    ) -> Fallible<()> {
        match end {
            _ if self.has_room_for(slots, end, count) => Ok(()),
            End::Front => self.make_room_at_front(cx, slots, count),
            End::Back if self.object().header.is_constant() => {
                List::with_capacity(cx, slots, count.max(FIRST_CAPACITY)).map(|list| *self = list)
            }
            End::Back => self.make_room_at_back(cx, slots, count),
        }
    }

    #[inline(never)]
    fn make_room_at_front(&mut self, cx: &mut Context, slots: Slots, count: usize) -> Fallible<()> {
        let (len, room) = (self.len(), count.max(self.len() + 2));
        let moved = List::with_capacity(cx, slots, room + len + len / 2)?;
        // SAFETY: the new list has room for the gap and the elements, which move to it.
        unsafe {
            (*moved.0).elements = moved.elements().add(room * slots.size());
            copy_bytes(self.elements(), moved.elements(), len * slots.size());
            (*moved.0).len = len;
            if !self.object().header.is_constant() {
                cx.free(self.0, self.size());
            }
        }
        *self = moved;
        Ok(())
    }

    /// Slides a queue back to the start of its block if that frees half of it, and grows it if not.
    #[inline(never)]
    fn make_room_at_back(&mut self, cx: &mut Context, slots: Slots, count: usize) -> Fallible<()> {
        let (front, used) = (self.room_at_front(), self.len() * slots.size());
        // SAFETY: the elements stay inside the block, whose pointers are renewed if it moves.
        unsafe {
            if front > used && front >= count * slots.size() {
                let start = self.0.cast::<u8>().add(HEADER);
                copy_bytes(self.elements(), start, used);
                (*self.0).elements = start;
            } else {
                let room = count.max(self.len() + 2);
                let size = block_size(slots, front / slots.size() + self.len() + room)?;
                let old = NonNull::new_unchecked(self.0.cast());
                let block = cx.memory.grow(old, self.size(), size)?.as_ptr();
                self.0 = block.cast();
                (*self.0).elements = block.add(HEADER + front);
                (*self.0).limit = block.add(size);
            }
        }
        Ok(())
    }

    fn room_at_front(self) -> usize {
        self.elements().addr() - self.0.addr() - HEADER
    }
}
