//! Slices of lists, and rows of graphs. A long one is a *view*: a list's header that points at another
//! object's elements, and keeps that *owner* alive.
//!
//! The owner is then shared, so it is copied before it changes, and [`IS_VIEW`] sees to it that
//! the view is too. Whatever only reads a list cannot tell a view from any other.

use super::list::{HEADER, ListObject};
use super::{Header, IS_VIEW, Kind, List, Slots, header};
use crate::{Context, Word};
use galrun_graph::Fallible;
use std::ops::Range;

/// A slice of up to this many elements is copied, so that it does not hold on to a long list.
pub(super) const LONGEST_COPY: usize = 32;

#[repr(C)]
struct ViewObject {
    list: ListObject,
    /// A graph, or a list that is no view.
    owner: Word,
}

const _: () = assert!(size_of::<ViewObject>() == HEADER + size_of::<Word>());

impl List {
    /// The elements in that range, which lies within the list. Takes over the reference.
    pub(crate) fn slice(mut self, cx: &mut Context, range: Range<usize>) -> Fallible<List> {
        assert!(range.start <= range.end && range.end <= self.len());
        // SAFETY: the caller owns the list, and the range's slots are in use.
        unsafe {
            let slice = if range.len() == self.len() {
                return Ok(self);
            } else if range.len() <= LONGEST_COPY {
                List::collect(cx, self.slots(), range.len(), range.map(|index| self.get(index)))?
            } else if cx.is_sole_reference(self.word()) {
                self.trim(cx, range);
                return Ok(self);
            } else {
                let (slots, owner) = (self.slots(), self.owner().unwrap_or(self.word()));
                let elements = self.elements().add(range.start * slots.size());
                List::view(cx, owner, slots, elements, range.len())?
            };
            cx.release(self.word());
            Ok(slice)
        }
    }

    /// # Safety
    /// `owner` is live, and has `len` such slots at `elements` for as long as it is shared.
    pub(super) unsafe fn view(
        cx: &mut Context,
        owner: Word,
        slots: Slots,
        elements: *mut u8,
        len: usize,
    ) -> Fallible<List> {
        let block = cx.memory.allocate(size_of::<ViewObject>())?.cast::<ViewObject>();
        let mut header = Header::new(cx, Kind::List, slots);
        header.count |= IS_VIEW;
        // SAFETY: the block is fresh, and the rest is passed on from the caller.
        unsafe {
            let list =
                ListObject { header, len, elements, limit: elements.add(len * slots.size()) };
            cx.retain(owner);
            block.write(ViewObject { list, owner });
            Ok(List::from_word(block.as_ptr().expose_provenance() as Word))
        }
    }

    /// The object that holds the elements, if this is a view.
    #[inline]
    pub(super) fn owner(self) -> Option<Word> {
        let object = header(self.word());
        // SAFETY: the list is live, and the flag is set only in a `ViewObject`.
        unsafe {
            let is_view = (*object).count & IS_VIEW != 0;
            is_view.then(|| (*object.cast::<ViewObject>()).owner)
        }
    }

    /// # Safety
    /// This is a view of that owner, and nothing refers to it any more.
    pub(super) unsafe fn destroy_view(self, cx: &mut Context, owner: Word) {
        // SAFETY: passed on from the caller.
        unsafe {
            cx.release(owner);
            cx.free(header(self.word()), size_of::<ViewObject>());
        }
    }
}
