//! Priority queues, as four-way heaps in a [`List`].
//!
//! An entry is the item's words and then its *rank*: the priority, recoded so that integers order
//! as the floats do.

use super::slots::{copy_words, words_at};
use super::{List, Slots};
use crate::{Context, Word};
use galrun_graph::failure::Fallible;
use galrun_graph::limits::{collected, sort_by};
use std::hint::select_unpredictable;

const WAYS: usize = 4;

/// Where an entry for such items has its rank, in bytes.
#[inline]
pub fn rank_offset(items: Slots) -> usize {
    items.size().max(size_of::<Word>())
}

/// Recodes a float's bits so that they order as signed ints, or back: it is its own inverse.
#[inline]
fn recode(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

/// A heap's array.
#[derive(Clone, Copy)]
struct Entries {
    first: *mut Word,
    item_words: usize,
}

/// Runs `$work` with `$entries` set, in a copy of its own for each small size of item.
macro_rules! with_entries {
    ($heap:expr, $items:expr, |$entries:ident| $work:expr) => {
        with_entries!(@sizes $heap, $items, $entries, $work, [1, 2, 3])
    };
    (@sizes $heap:expr, $items:expr, $entries:ident, $work:expr, [$($words:literal),*]) => {{
        let first = $heap.elements().cast();
        match rank_offset($items) / size_of::<Word>() {
            $($words => {
                let $entries = Entries { first, item_words: $words };
                $work
            })*
            item_words => {
                let $entries = Entries { first, item_words };
                $work
            }
        }
    }};
}

impl List {
    /// Adds an item, taking over its references. `items` are the slots that a list of them has.
    #[inline]
    pub(crate) fn heap_push(
        &mut self,
        cx: &mut Context,
        items: Slots,
        item: Word,
        priority: f64,
    ) -> Fallible<()> {
        self.push_vacant(cx, entry_slots(items))?;
        let words = if let Slots::Flat { .. } = items { words_at(item) } else { &raw const item };
        let (hole, rank) = (self.len() - 1, recode(priority.to_bits() as i64));
        // SAFETY: the list is a heap of such items, and the last slot is vacant.
        with_entries!(self, items, |entries| unsafe { entries.sift_up(hole, words, rank) });
        Ok(())
    }

    /// The item of smallest priority, borrowed, and that priority.
    #[inline]
    pub(crate) fn heap_peek(self, items: Slots) -> Option<(Word, f64)> {
        // SAFETY: the list is a heap of such items, and has a first.
        (!self.is_empty()).then(|| unsafe { self.heap_entry(items, 0) })
    }

    /// Removes the item of smallest priority, whose references the caller has taken over.
    ///
    /// # Safety
    /// The list is a heap of such items, and is not empty.
    #[inline]
    pub(crate) unsafe fn heap_remove_first(&mut self, items: Slots) {
        // SAFETY: passed on from the caller. The last entry stays where it is until it is moved.
        unsafe {
            self.pop_back(entry_slots(items));
            with_entries!(self, items, |entries| entries.refill_root(self.len()));
        }
    }

    /// The items, borrowed, and their priorities, smallest first.
    pub(crate) fn heap_entries(self, items: Slots) -> Vec<(Word, f64)> {
        // SAFETY: the list is a heap of such items.
        let mut entries =
            collected((0..self.len()).map(|at| unsafe { self.heap_entry(items, at) }));
        sort_by(&mut entries, |a, b| a.1.total_cmp(&b.1));
        entries
    }

    /// # Safety
    /// The list is a heap of such items, and has that entry.
    #[inline]
    unsafe fn heap_entry(self, items: Slots, index: usize) -> (Word, f64) {
        let item_words = rank_offset(items) / size_of::<Word>();
        let entries = Entries { first: self.elements().cast(), item_words };
        // SAFETY: passed on from the caller.
        let (item, rank) =
            unsafe { (items.read(entries.at(index).cast(), 0), entries.rank(index)) };
        (item, f64::from_bits(recode(rank) as u64))
    }
}

#[inline]
pub(super) fn entry_slots(items: Slots) -> Slots {
    let words = (rank_offset(items) / size_of::<Word>() + 1) as u8;
    Slots::Flat { words, counted: items.counted() }
}

impl Entries {
    #[inline(always)]
    fn at(self, index: usize) -> *mut Word {
        self.first.wrapping_add(index * (self.item_words + 1))
    }

    /// # Safety
    /// The entry is initialised.
    #[inline(always)]
    unsafe fn rank(self, index: usize) -> i64 {
        // SAFETY: passed on from the caller.
        unsafe { self.at(index).add(self.item_words).read() as i64 }
    }

    /// # Safety
    /// `from` is initialised, and `to` is writable.
    #[inline(always)]
    unsafe fn shift(self, from: usize, to: usize) {
        // SAFETY: passed on from the caller.
        unsafe { copy_words(self.at(from), self.at(to), self.item_words + 1) }
    }

    /// Fills the root of a heap of `len` entries with the one just beyond them.
    ///
    /// # Safety
    /// All those entries are initialised and writable.
    #[inline(always)]
    unsafe fn refill_root(self, len: usize) {
        // SAFETY: no index below is above `len`.
        unsafe {
            // The last entry nearly always belongs at the bottom, so the hole goes all the way
            // down without comparing against it, and with no branch to mispredict.
            let mut hole = 0;
            while hole * WAYS + WAYS < len {
                let first = hole * WAYS + 1;
                let child = |offset| (first + offset, self.rank(first + offset));
                let lesser = |a: (usize, i64), b: (usize, i64)| {
                    (select_unpredictable(b.1 < a.1, b.0, a.0), a.1.min(b.1))
                };
                let (least, _) = lesser(lesser(child(0), child(1)), lesser(child(2), child(3)));
                self.shift(least, hole);
                hole = least;
            }
            if let Some(least) = (hole * WAYS + 1..len).min_by_key(|&at| self.rank(at)) {
                self.shift(least, hole);
                hole = least;
            }
            self.sift_up(hole, self.at(len), self.rank(len));
        }
    }

    /// # Safety
    /// The heap is writable, and has a hole at `hole`. `item` lies outside the entries before it.
    #[inline(always)]
    unsafe fn sift_up(self, mut hole: usize, item: *const Word, rank: i64) {
        // SAFETY: parents have lower indices.
        unsafe {
            while hole > 0 {
                let parent = (hole - 1) / WAYS;
                if self.rank(parent) <= rank {
                    break;
                }
                self.shift(parent, hole);
                hole = parent;
            }
            copy_words(item, self.at(hole), self.item_words);
            self.at(hole).add(self.item_words).write(rank as Word);
        }
    }
}
