//! Slices of lists. A long one is a *view*: a list's header that points at another list's elements,
//! and keeps that list alive.
//!
//! The viewed list is then shared, so it is copied before it changes, and [`IS_VIEW`] sees to it that
//! the view is too. Whatever only reads a list cannot tell a view from any other.

use super::list::{HEADER, ListObject};
use super::{Header, IS_VIEW, Kind, List, header};
use crate::{Context, Word};
use galrun_graph::Fallible;
use std::ops::Range;

/// A slice of up to this many elements is copied, so that it does not hold on to a long list.
const LONGEST_COPY: usize = 32;

#[repr(C)]
struct ViewObject {
    list: ListObject,
    /// Never a view itself.
    viewed: Word,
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
                self.view(cx, range)?
            };
            cx.release(self.word());
            Ok(slice)
        }
    }

    /// # Safety
    /// The range lies within the list.
    unsafe fn view(self, cx: &mut Context, range: Range<usize>) -> Fallible<List> {
        let block = cx.memory.allocate(size_of::<ViewObject>())?.cast::<ViewObject>();
        let (slots, viewed) = (self.slots(), self.viewed().unwrap_or(self).word());
        let mut header = Header::new(cx, Kind::List, slots);
        header.count |= IS_VIEW;
        // SAFETY: the block is fresh, and the range's ends lie within the viewed list's block.
        unsafe {
            let [elements, limit] =
                [range.start, range.end].map(|index| self.elements().add(index * slots.size()));
            let list = ListObject { header, len: range.len(), elements, limit };
            cx.retain(viewed);
            block.write(ViewObject { list, viewed });
            Ok(List::from_word(block.as_ptr().expose_provenance() as Word))
        }
    }

    /// The list that holds the elements, if this is a view.
    #[inline]
    pub(super) fn viewed(self) -> Option<List> {
        let object = header(self.word());
        // SAFETY: the list is live, and the flag is set only in a `ViewObject`.
        unsafe {
            let is_view = (*object).count & IS_VIEW != 0;
            is_view.then(|| List::from_word((*object.cast::<ViewObject>()).viewed))
        }
    }

    /// # Safety
    /// This is a view of that list, and nothing refers to it any more.
    pub(super) unsafe fn destroy_view(self, cx: &mut Context, viewed: List) {
        // SAFETY: passed on from the caller.
        unsafe {
            cx.release(viewed.word());
            cx.free(header(self.word()), size_of::<ViewObject>());
        }
    }
}
