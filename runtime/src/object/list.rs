//! Lists: one block holds the header and the elements, with room to grow at either end.

use super::slots::copy_bytes;
use super::{Constant, Header, Kind, Slots, handle};
use crate::memory::Memory;
use crate::{Context, Word};
use galrun_graph::Vertex;
use galrun_graph::failure::Fallible;
use galrun_graph::limits::paced;
use std::ops::Range;
use std::ptr::NonNull;

#[repr(C)]
pub(crate) struct ListObject {
    pub(super) header: Header,
    pub len: usize,
    /// The first element. Taking one from the front moves it up.
    pub elements: *mut u8,
    /// The end of the room for elements, a whole number of slots after `elements`.
    pub limit: *mut u8,
}

const HEADER: usize = size_of::<ListObject>();

const FIRST_CAPACITY: usize = 3;
const PERMUTED_AT_ONCE: usize = 1 << 14;

pub(super) static EMPTY: Constant<ListObject> = {
    let nowhere = NonNull::<u64>::dangling().as_ptr().cast();
    let header = Header::constant(Kind::List);
    Constant(ListObject { header, len: 0, elements: nowhere, limit: nowhere })
};

handle!(
    /// A list, or the array of a heap.
    List(ListObject)
);

/// Where a list grows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    Front,
    Back,
}

/// The slots of a new list.
pub(crate) struct Filling {
    slots: Slots,
    elements: *mut u8,
    len: usize,
    count: usize,
}

impl Filling {
    /// Adds a live element, with a reference of its own.
    #[inline(always)]
    pub fn borrowed(&mut self, cx: &Context, element: Word) {
        assert!(self.len < self.count);
        // SAFETY: there is room for `count` slots.
        unsafe {
            self.slots.write(self.elements, self.len, element);
            self.slots.retain(cx, self.elements, self.len..self.len + 1);
        }
        self.len += 1;
    }
}

/// A type whose values are the elements of some lists, bit for bit.
pub(crate) trait Plain: Copy {
    const SLOTS: Slots;
}

impl Plain for Vertex {
    const SLOTS: Slots = Slots::Vertex;
}

impl Plain for i64 {
    const SLOTS: Slots = Slots::Word;
}

impl Plain for Word {
    const SLOTS: Slots = Slots::Word;
}

impl List {
    pub fn empty() -> List {
        List((&raw const EMPTY.0).cast_mut())
    }

    #[inline]
    pub fn len(self) -> usize {
        self.object().len
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The first slot. Maps keep their length and their slots at the same offsets as lists, so
    /// this and [`List::len`] serve for any container.
    #[inline]
    pub fn elements(self) -> *mut u8 {
        self.object().elements
    }

    #[inline(always)]
    pub(crate) fn with_capacity(cx: &mut Context, slots: Slots, capacity: usize) -> Fallible<List> {
        let size = block_size(slots, capacity)?;
        let block = cx.memory.allocate(size)?;
        let header = Header::new(cx, Kind::List, slots);
        // SAFETY: the block is fresh, and holds the header and `size - HEADER` more bytes.
        unsafe {
            let (elements, limit) = (block.add(HEADER).as_ptr(), block.add(size).as_ptr());
            block.cast().write(ListObject { header, len: 0, elements, limit });
        }
        Ok(List(block.as_ptr().cast()))
    }

    /// A list of the elements that `fill` supplies, at most `count` of them.
    #[inline(always)]
    pub(crate) fn build(
        cx: &mut Context,
        slots: Slots,
        count: usize,
        fill: impl FnOnce(&Context, &mut Filling),
    ) -> Fallible<List> {
        if count == 0 {
            return Ok(List::empty());
        }
        let list = List::with_capacity(cx, slots, count)?;
        let mut filling = Filling { slots, elements: list.elements(), len: 0, count };
        fill(cx, &mut filling);
        // SAFETY: the list is new.
        unsafe { (*list.0).len = filling.len };
        Ok(list)
    }

    /// A list of the first `count` of these borrowed elements.
    #[inline]
    pub(crate) fn collect(
        cx: &mut Context,
        slots: Slots,
        count: usize,
        words: impl Iterator<Item = Word>,
    ) -> Fallible<List> {
        List::build(cx, slots, count, |cx, list| {
            paced(words.take(count)).for_each(|word| list.borrowed(cx, word));
        })
    }

    /// `count` times `element`, whose reference it takes over.
    pub(crate) fn repeat(
        cx: &mut Context,
        slots: Slots,
        element: Word,
        count: usize,
    ) -> Fallible<List> {
        let list = List::with_capacity(cx, slots, count)?;
        // SAFETY: the list is new, with room for `count` slots.
        unsafe {
            slots.fill(cx, list.elements(), count, element);
            (*list.0).len = count;
        }
        Ok(list)
    }

    /// The elements, borrowed from the list.
    pub(crate) fn iter(self) -> impl ExactSizeIterator<Item = Word> {
        let ListObject { header, len, elements, .. } = *self.object();
        // SAFETY: the slots below the length are initialised.
        (0..len).map(move |slot| unsafe { header.slots.read(elements, slot) })
    }

    /// The element at an index, borrowed.
    ///
    /// # Safety
    /// The index is below the length.
    #[inline]
    pub(crate) unsafe fn get(self, index: usize) -> Word {
        // SAFETY: passed on from the caller.
        unsafe { self.slots().read(self.elements(), index) }
    }

    pub(crate) fn as_slice<T: Plain>(&self) -> &[T] {
        assert!(self.is_empty() || self.slots() == T::SLOTS);
        // SAFETY: the slots have `T`'s size and are initialised, and any bits are a `T`.
        unsafe { std::slice::from_raw_parts(self.elements().cast(), self.len()) }
    }

    /// Puts the element at `order[i]` at `i`, on all threads if there are many.
    ///
    /// # Safety
    /// `order` holds each index once.
    pub(crate) unsafe fn permute(&mut self, cx: &mut Context, order: &[Word]) -> Fallible<()> {
        if order.len() < 2 {
            return Ok(());
        }
        let slots = self.slots();
        let permuted = List::with_capacity(cx, slots, order.len())?;
        if order.len() <= PERMUTED_AT_ONCE {
            // SAFETY: both lists have that many slots, and the elements come back to this one.
            unsafe {
                for (slot, &index) in order.iter().enumerate() {
                    slots.write(permuted.elements(), slot, self.get(index as usize));
                }
                copy_bytes(permuted.elements(), self.elements(), order.len() * slots.size());
                cx.free(permuted.0, permuted.size());
            }
            return Ok(());
        }
        let [from, to] = [*self, permuted].map(|list| list.elements().expose_provenance());
        let chunks = (0..).step_by(PERMUTED_AT_ONCE).zip(order.chunks(PERMUTED_AT_ONCE));
        cx.pool.workers(order.len()).for_each(chunks, |(first, indices)| {
            let [from, to] = [from, to].map(std::ptr::with_exposed_provenance_mut);
            for (slot, &index) in (first..).zip(indices) {
                // SAFETY: both lists have that many slots, and each chunk writes its own.
                unsafe { slots.write(to, slot, slots.read(from, index as usize)) };
            }
        });
        // SAFETY: every element has moved to the new list.
        unsafe {
            (*permuted.0).len = order.len();
            cx.free(self.0, self.size());
        }
        *self = permuted;
        Ok(())
    }

    /// Releases the elements outside that range, and keeps the others where they lie.
    pub(super) fn trim(&mut self, cx: &mut Context, Range { start, end }: Range<usize>) {
        let slots = self.slots();
        assert!(start <= end && end <= self.len() && !self.object().header.is_constant());
        // SAFETY: the slots are in use, and those that are released leave the list.
        unsafe {
            slots.release(cx, self.elements(), (0..start).chain(end..self.len()));
            (*self.0).elements = self.elements().add(start * slots.size());
            (*self.0).len = end - start;
        }
    }

    /// Releases the elements, and keeps their room.
    #[inline]
    pub(super) fn clear(&mut self, cx: &mut Context) {
        // SAFETY: `&mut self` stands for the only reference, so the list is no view.
        unsafe {
            self.slots().release(cx, self.elements(), 0..self.len());
            (*self.0).len = 0;
            (*self.0).elements = self.0.cast::<u8>().add(HEADER);
        }
    }

    /// The elements, to be put in another order.
    pub(crate) fn as_mut_slice<T: Plain>(&mut self) -> &mut [T] {
        assert!(self.is_empty() || self.object().header.slots.size() == T::SLOTS.size());
        // SAFETY: the slots have `T`'s size and are initialised, and any bits are a `T`.
        unsafe { std::slice::from_raw_parts_mut(self.elements().cast(), self.len()) }
    }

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
    pub(super) fn push_vacant(&mut self, cx: &mut Context, slots: Slots) -> Fallible<()> {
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

    /// A list of the `count` borrowed elements at `from`, with room for more before and after them.
    ///
    /// # Safety
    /// `from` is an array of that many such slots, which are live.
    #[inline]
    pub(super) unsafe fn copied_from(
        cx: &mut Context,
        slots: Slots,
        (from, count): (*const u8, usize),
        [before, after]: [usize; 2],
    ) -> Fallible<List> {
        if before + count + after == 0 {
            return Ok(List::empty());
        }
        let mut list = List::with_capacity(cx, slots, before + count + after)?;
        // SAFETY: the list is new, with room for the gap and the elements.
        unsafe {
            (*list.0).elements = list.elements().add(before * slots.size());
            list.copy_in(cx, End::Back, from, count);
        }
        Ok(list)
    }

    /// Adds the `count` elements at `from`, with references of their own.
    ///
    /// # Safety
    /// They are live and have the list's slots, and it has room for them at that end.
    #[inline]
    pub(super) unsafe fn copy_in(&mut self, cx: &Context, end: End, from: *const u8, count: usize) {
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
    pub(super) unsafe fn widen(&mut self, end: End, count: usize) -> *mut u8 {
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
    pub(super) fn has_room_for(self, slots: Slots, end: End, count: usize) -> bool {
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

    /// # Safety
    /// The list has these slots, and is not empty.
    #[inline]
    pub unsafe fn pop_front(&mut self, slots: Slots) -> Word {
        // SAFETY: passed on from the caller.
        unsafe {
            let element = slots.read(self.elements(), 0);
            (*self.0).elements = self.elements().add(slots.size());
            (*self.0).len -= 1;
            element
        }
    }

    /// # Safety
    /// The list has these slots, and is not empty.
    #[inline]
    pub unsafe fn pop_back(&mut self, slots: Slots) -> Word {
        // SAFETY: passed on from the caller.
        unsafe {
            (*self.0).len -= 1;
            slots.read(self.elements(), self.len())
        }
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

    #[inline]
    pub(super) fn size(self) -> usize {
        self.object().limit.addr() - self.0.addr()
    }

    pub(super) fn slots(self) -> Slots {
        self.object().header.slots
    }

    pub(super) fn copy(self, cx: &mut Context) -> Fallible<List> {
        // SAFETY: the list keeps its elements alive.
        unsafe { List::copied_from(cx, self.slots(), (self.elements(), self.len()), [0, 1]) }
    }

    /// # Safety
    /// Nothing refers to the list any more.
    #[inline]
    pub(super) unsafe fn destroy(self, cx: &mut Context) {
        // SAFETY: the list owns its block, and either its elements or the list that it views.
        unsafe {
            if self.owner().is_some() {
                return self.destroy_view(cx);
            }
            self.slots().release(cx, self.elements(), 0..self.len());
            cx.free(self.0, self.size());
        }
    }
}

/// The size of a block for at least `capacity` slots, which ends on a slot's boundary.
#[inline(always)]
fn block_size(slots: Slots, capacity: usize) -> Fallible<usize> {
    let rounded = Memory::rounded(Memory::size_of(HEADER, capacity, slots.size())?);
    let (room, size) = (rounded - HEADER, slots.size());
    Ok(rounded - if size.is_power_of_two() { room & (size - 1) } else { room % size })
}
