//! Lists: one block holds the header and the elements, with room to grow at either end.

mod growth;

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
