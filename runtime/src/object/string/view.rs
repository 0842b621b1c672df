//! Parts of strings. A long one is a *view*: a string's header that names some of another string's
//! bytes, and keeps that *owner* alive.

use super::{Str, StringObject};
use crate::Context;
use crate::object::{Header, IS_VIEW, Kind, Slots};
use galrun_graph::Fallible;
use std::ops::Range;
use std::sync::atomic::AtomicU64;

/// A part of up to this many bytes is copied, so that it does not hold on to a long string.
const LONGEST_COPY: usize = 128;

#[repr(C)]
pub(crate) struct Substring {
    string: StringObject,
    /// It is no view.
    pub owner: Str,
    /// Where the view starts among the owner's bytes.
    pub start: usize,
}

impl Str {
    /// The characters in that range, which lies within the string, in amortised constant time.
    pub(crate) fn slice(self, cx: &mut Context, characters: Range<usize>) -> Fallible<Str> {
        let byte = |at| self.as_str().len() - self.skip(at).map_or(0, str::len);
        self.part(cx, byte(characters.start)..byte(characters.end), characters.len())
    }

    /// Without white space at its ends.
    pub(crate) fn trim(self, cx: &mut Context) -> Fallible<Str> {
        let text = self.as_str();
        let start = text.len() - text.trim_start().len();
        let end = start + text[start..].trim_end().len();
        let dropped = text[..start].chars().count() + text[end..].chars().count();
        self.part(cx, start..end, self.characters() - dropped)
    }

    fn part(self, cx: &mut Context, bytes: Range<usize>, characters: usize) -> Fallible<Str> {
        let (text, len) = (&self.as_str()[bytes.clone()], bytes.len());
        if len <= LONGEST_COPY || self.spends_on_copy(cx, len) {
            return Str::new(cx, text);
        }
        let (owner, start) = self.view().map_or((self, 0), |view| (view.owner, view.start));
        let block = cx.memory.allocate(size_of::<Substring>())?.cast::<Substring>();
        let mut header = Header::new(cx, Kind::String, Slots::Absent);
        header.count |= IS_VIEW;
        let string =
            StringObject { header, len, capacity: 0, characters, bookmark: AtomicU64::new(0) };
        // SAFETY: the block is fresh, and the owner is live.
        unsafe {
            cx.retain(owner.word());
            block.write(Substring { string, owner, start: start + bytes.start });
        }
        Ok(Str(block.as_ptr().cast()))
    }

    /// Whether to copy a part of that length after all. Growing a string beside a view copies the
    /// whole, so one that has grown has views only once its parts have cost as much.
    fn spends_on_copy(self, cx: &Context, len: usize) -> bool {
        // SAFETY: only this thread sees its own strings, and each that is no view has a budget.
        unsafe {
            if 2 * len >= self.object().len || !cx.is_own(self.word()) || self.view().is_some() {
                return false;
            }
            let budget = &mut (*self.0).header.detail.copy_budget;
            *budget = (*budget as usize).saturating_sub(len) as u32;
            *budget > 0
        }
    }

    /// Adds `tail` in place, if this view is most of its owner, up to the end, and neither is shared.
    /// So a string can serve as a queue. Returns whether it did.
    ///
    /// # Safety
    /// The caller owns a reference.
    #[inline]
    pub(super) unsafe fn grow_view(self, cx: &mut Context, tail: &str) -> Fallible<bool> {
        // SAFETY: passed on from the caller. With no other reference, `tail` lies elsewhere.
        unsafe {
            if !cx.is_sole_view(self.word()) {
                return Ok(false);
            }
            let Substring { string, owner, start } = &mut *self.0.cast();
            let StringObject { len, characters, .. } = *owner.object();
            if !cx.is_sole_reference(owner.word())
                || *start + string.len != len
                || *start > string.len
            {
                return Ok(false);
            }
            *owner = owner.concat(cx, tail)?;
            string.len += tail.len();
            string.characters += owner.characters() - characters;
        }
        Ok(true)
    }

    #[inline]
    fn view(&self) -> Option<&Substring> {
        // SAFETY: the flag is set only in a `Substring`.
        (self.object().header.count & IS_VIEW != 0).then(|| unsafe { &*self.0.cast() })
    }

    /// The string that holds the bytes, if this is a view.
    #[inline]
    pub(in crate::object) fn owner(self) -> Option<Str> {
        self.view().map(|view| view.owner)
    }

    #[inline]
    pub(super) fn first_byte(self) -> *const u8 {
        let (holder, start) = self.view().map_or((self, 0), |view| (view.owner, view.start));
        holder.0.wrapping_add(1).cast::<u8>().wrapping_add(start)
    }

    /// # Safety
    /// This is a view of that owner, and nothing refers to it any more.
    pub(super) unsafe fn destroy_view(self, cx: &mut Context, owner: Str) {
        // SAFETY: passed on from the caller.
        unsafe {
            cx.release(owner.word());
            cx.free(self.0, size_of::<Substring>());
        }
    }
}
