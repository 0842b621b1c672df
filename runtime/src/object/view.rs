//! Slices of lists, and rows of graphs. A long one is a *view*: a list's header that points at another
//! object's elements, and keeps that *owner* alive.
//!
//! The owner is then shared, so it is copied before it changes, and [`IS_VIEW`] sees to it that
//! the view is too. Whatever only reads a list cannot tell a view from any other.

use super::list::ListObject;
use super::{Header, IS_VIEW, Kind, List, Slots, header};
use crate::{Context, Word};
use galrun_graph::Fallible;
use std::ops::Range;

/// A slice of up to this many elements is copied, so that it does not hold on to a long list.
pub(super) const LONGEST_COPY: usize = 32;

#[repr(C)]
pub(super) struct ViewObject {
    list: ListObject,
    /// A graph, a list that is no view, or an extension.
    owner: Word,
    /// For an [extension](super::extension), the list that its chain of owners ends in. Otherwise 0.
    pub buffer: Word,
}

impl List {
    /// The elements in that range, which lies within the list. Takes over the reference.
    #[inline]
    pub(crate) fn slice(mut self, cx: &mut Context, range: Range<usize>) -> Fallible<List> {
        assert!(range.start <= range.end && range.end <= self.len());
        let (slots, len, dropped) = (self.slots(), range.len(), self.len() - range.len());
        // SAFETY: the caller owns the list, and the range's slots are in use.
        unsafe {
            if dropped == 0 {
                return Ok(self);
            }
            if cx.is_sole_reference(self.word()) && (len > LONGEST_COPY || dropped <= LONGEST_COPY)
            {
                self.trim(cx, range);
                return Ok(self);
            }
            let elements = self.elements().add(range.start * slots.size());
            let slice = if len <= LONGEST_COPY {
                List::copied_from(cx, slots, (elements, len), [0, 0])?
            } else if cx.is_sole_view(self.word()) && self.buffer().is_none() {
                self.point_at(elements, len);
                return Ok(self);
            } else if let Some(shorter) = self.before_extension()
                && (shorter.elements(), shorter.len()) == (elements, len)
            {
                // A list that is taken apart as it was put together can be extended again.
                cx.retain(shorter.word());
                shorter
            } else {
                // An extension's elements last only as long as it does.
                let owner = self.owner().filter(|_| self.buffer().is_none()).unwrap_or(self.word());
                cx.retain(owner);
                List::view(cx, owner, slots, elements, len)?
            };
            cx.release(self.word());
            Ok(slice)
        }
    }

    /// Takes over a reference to `owner`.
    ///
    /// # Safety
    /// `owner` has `len` such slots at `elements` for as long as it is shared.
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
            block.write(ViewObject { list, owner, buffer: 0 });
            Ok(List::from_word(block.as_ptr().expose_provenance() as Word))
        }
    }

    /// # Safety
    /// This is a view with one reference, whose owner has those slots.
    #[inline]
    pub(super) unsafe fn point_at(self, elements: *mut u8, len: usize) {
        // SAFETY: passed on from the caller.
        unsafe {
            let list = &mut *header(self.word()).cast::<ListObject>();
            (list.elements, list.len) = (elements, len);
            list.limit = elements.add(len * list.header.slots.size());
        }
    }

    #[inline]
    pub(super) fn as_view(self) -> Option<*mut ViewObject> {
        let object = header(self.word());
        // SAFETY: the list is live. The flag is set only in a `ViewObject`.
        unsafe { ((*object).count & IS_VIEW != 0).then_some(object.cast()) }
    }

    /// The object that keeps the elements alive, if this is a view.
    #[inline]
    pub(super) fn owner(self) -> Option<Word> {
        // SAFETY: the view is live.
        self.as_view().map(|view| unsafe { (*view).owner })
    }

    /// It loops over the owners that die with it, since there can be millions.
    ///
    /// # Safety
    /// This is a view, and nothing refers to it any more.
    pub(super) unsafe fn destroy_view(mut self, cx: &mut Context) {
        // SAFETY: each view holds a reference to its owner, and only a list is the view of a list.
        unsafe {
            while let Some(owner) = self.owner() {
                self.retract(cx);
                cx.free(header(self.word()), size_of::<ViewObject>());
                if !cx.is_sole_view(owner) {
                    return cx.release(owner);
                }
                self = List::from_word(owner);
            }
        }
    }
}

impl Context<'_> {
    /// Whether it is a view with one reference, which this thread may point elsewhere.
    ///
    /// # Safety
    /// `object` is live.
    #[inline]
    pub(super) unsafe fn is_sole_view(&self, object: Word) -> bool {
        // SAFETY: passed on from the caller.
        unsafe { (*header(object)).count == self.sole_reference | IS_VIEW }
    }

    /// Whether this thread counts the object's references, and so no other thread sees it.
    ///
    /// # Safety
    /// `object` is live.
    #[inline]
    pub(super) unsafe fn is_own(&self, object: Word) -> bool {
        // SAFETY: passed on from the caller.
        unsafe { (*header(object)).count >= self.sole_reference }
    }
}
