//! Adding to either end of a list that may be shared, as a search does with its path.
//!
//! A long shared list is copied once, into a hidden *buffer* with room at both ends. The longer list
//! is an *extension*: a [view](super::view) of the buffer. Extending that again writes into the
//! buffer's room, and makes another extension, whose owner is the shorter one:
//!
//! ```text
//! buffer  [ . . c b a a a a . . ]  ◀─  b a a a a  ◀─  c b a a a a
//! ```
//!
//! The buffer holds exactly the elements of the last extension in this chain, the *tip*, and only the
//! tip can be extended without a copy. When the tip dies, its owner is the tip again, so a search that
//! backtracks uses the same room for each branch.

use super::list::End;
use super::view::LONGEST_COPY;
use super::{List, Slots};
use crate::{Context, Word};
use galrun_graph::Fallible;

/// A buffer has room at each end for its length divided by this. A list that gains more than that
/// is simply copied, which costs little more than writing the new elements does.
const ROOM_DIVISOR: usize = 4;

impl List {
    /// The list with one more element. Takes over both references.
    #[inline]
    pub(crate) fn with_element(
        self,
        cx: &mut Context,
        slots: Slots,
        end: End,
        element: Word,
    ) -> Fallible<List> {
        // SAFETY: the caller owns the list, and the one new slot is filled.
        unsafe {
            self.extended(cx, slots, end, 1, |_, list| slots.write(list.widen(end, 1), 0, element))
        }
    }

    /// This list followed by `back`. Takes over both references. A list that is much the longer is
    /// the one that grows, so a loop may add to either end in linear time.
    pub(crate) fn concat(self, cx: &mut Context, slots: Slots, back: List) -> Fallible<List> {
        let (kept, end, added) = match !self.is_empty() && back.dwarfs(self.len()) {
            true => (back, End::Front, self),
            false => (self, End::Back, back),
        };
        let (from, count) = (added.elements(), added.len());
        // SAFETY: the caller owns both, and `added` keeps its elements alive and in place.
        unsafe {
            let joined = match count {
                0 => kept,
                _ => {
                    kept.extended(cx, slots, end, count, |cx, to| to.copy_in(cx, end, from, count))?
                }
            };
            cx.release(added.word());
            Ok(joined)
        }
    }

    fn dwarfs(self, count: usize) -> bool {
        self.len() > LONGEST_COPY && count <= self.len() / ROOM_DIVISOR
    }

    /// # Safety
    /// The caller gives up a reference. `add` adds `count` elements, at least one, at that end of the
    /// list that it is given, which has room for them.
    #[inline]
    unsafe fn extended(
        mut self,
        cx: &mut Context,
        slots: Slots,
        end: End,
        count: usize,
        add: impl FnOnce(&Context, &mut List),
    ) -> Fallible<List> {
        // SAFETY: passed on from the caller. No view covers a buffer's room, and a buffer belongs to
        // the same thread as its extensions.
        unsafe {
            if self.is_empty() {
                self = List::from_word(cx.unshare(self.word())?);
            }
            if self.is_empty() || cx.is_sole_reference(self.word()) {
                self.reserve(cx, slots, end, count)?;
                add(cx, &mut self);
                return Ok(self);
            }
            let is_shared = !cx.is_sole_view(self.word());
            if let Some(mut buffer) = self.buffer()
                && cx.is_own(self.word())
                && buffer.len() == self.len()
                && buffer.has_room_for(slots, end, count)
            {
                add(cx, &mut buffer);
                if is_shared {
                    return List::extension(cx, self, buffer);
                }
                self.point_at(buffer.elements(), buffer.len());
                return Ok(self);
            }
            let is_buffered = is_shared && self.dwarfs(count);
            let room = match end {
                _ if is_buffered => [self.len() / ROOM_DIVISOR; 2],
                End::Front => [count, 0],
                End::Back => [0, count],
            };
            cx.record_copy(|| self.len() * slots.size());
            let mut copy = List::copied_from(cx, slots, (self.elements(), self.len()), room)?;
            add(cx, &mut copy);
            cx.release(self.word());
            if is_buffered { List::extension(cx, copy, copy) } else { Ok(copy) }
        }
    }

    /// A new tip. Takes over a reference to `owner`.
    ///
    /// # Safety
    /// `owner` is the old tip, or the buffer itself if that is new.
    unsafe fn extension(cx: &mut Context, owner: List, buffer: List) -> Fallible<List> {
        // SAFETY: passed on from the caller, and the view is new.
        unsafe {
            let tip =
                List::view(cx, owner.word(), buffer.slots(), buffer.elements(), buffer.len())?;
            tip.as_view().into_iter().for_each(|view| (*view).buffer = buffer.word());
            Ok(tip)
        }
    }

    /// The buffer, if this is an extension.
    #[inline]
    pub(super) fn buffer(self) -> Option<List> {
        // SAFETY: the view is live, and keeps its buffer alive.
        unsafe {
            let buffer = (*self.as_view()?).buffer;
            (buffer != 0).then(|| List::from_word(buffer))
        }
    }

    /// The extension that this one extends.
    #[inline]
    pub(super) fn before_extension(self) -> Option<List> {
        let buffer = self.buffer()?.word();
        // SAFETY: an extension's owner is a list.
        self.owner().filter(|&owner| owner != buffer).map(|owner| unsafe { List::from_word(owner) })
    }

    /// Takes what a dying extension added out of the buffer. It is the tip, since nothing holds it.
    pub(super) fn retract(self, cx: &mut Context) {
        if let (Some(mut buffer), Some(shorter)) = (self.buffer(), self.before_extension()) {
            debug_assert!(buffer.len() == self.len());
            let start =
                (shorter.elements().addr() - buffer.elements().addr()) / self.slots().size();
            buffer.trim(cx, start..start + shorter.len());
        }
    }
}
