//! Priority queues, as four-way heaps in a [`List`].

use super::{List, Slots};
use crate::{Context, Word};
use galrun_graph::failure::Fallible;
use galrun_graph::limits::{collected, sort_by};
use std::hint::select_unpredictable;

const WAYS: usize = 4;

/// One slot of a heap.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    item: Word,
    /// The priority, recoded so that integers order as the floats do.
    pub rank: i64,
}

/// Its own inverse.
#[inline]
fn recode(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

impl Entry {
    fn parts(self) -> (Word, f64) {
        (self.item, f64::from_bits(recode(self.rank) as u64))
    }
}

impl List {
    /// Adds an item, taking over its reference. `items` tells whether items are counted.
    #[inline]
    pub(crate) fn heap_push(
        &mut self,
        cx: &mut Context,
        items: Slots,
        item: Word,
        priority: f64,
    ) -> Fallible<()> {
        let slots = if items.are_counted() { Slots::RankedObject } else { Slots::RankedWord };
        self.push(cx, slots, item)?;
        let entry = Entry { item, rank: recode(priority.to_bits() as i64) };
        // SAFETY: the list is a heap, and the last slot is the hole.
        unsafe { sift_up(self.elements().cast(), self.len() - 1, entry) };
        Ok(())
    }

    /// The item of smallest priority, still owned by the heap, and that priority.
    #[inline]
    pub(crate) fn heap_peek(self) -> Option<(Word, f64)> {
        // SAFETY: a heap's slots are entries.
        (!self.is_empty()).then(|| unsafe { self.elements().cast::<Entry>().read() }.parts())
    }

    /// Removes the item of smallest priority, and hands over its reference.
    #[inline]
    pub(crate) fn heap_pop(&mut self) -> Option<Word> {
        let (item, _) = self.heap_peek()?;
        let entries = self.elements().cast::<Entry>();
        // SAFETY: the heap is not empty, and every index below is under its length.
        unsafe {
            self.pop_back(Slots::RankedWord);
            let len = self.len();
            let last = entries.add(len).read();
            // The last entry nearly always belongs at the bottom, so the hole goes all the way
            // down without comparing against it, and with no branch to mispredict.
            let mut hole = 0;
            while hole * WAYS + WAYS < len {
                let first = hole * WAYS + 1;
                let child = |offset| (first + offset, (*entries.add(first + offset)).rank);
                let lesser = |a: (usize, i64), b: (usize, i64)| {
                    (select_unpredictable(b.1 < a.1, b.0, a.0), a.1.min(b.1))
                };
                let (least, _) = lesser(lesser(child(0), child(1)), lesser(child(2), child(3)));
                entries.add(hole).write(entries.add(least).read());
                hole = least;
            }
            if let Some(least) = (hole * WAYS + 1..len).min_by_key(|&at| (*entries.add(at)).rank) {
                entries.add(hole).write(entries.add(least).read());
                hole = least;
            }
            sift_up(entries, hole, last);
        }
        Some(item)
    }

    /// The items and their priorities, smallest first.
    pub(crate) fn heap_entries(self) -> Vec<(Word, f64)> {
        // SAFETY: a heap's slots are entries.
        let entries = unsafe { std::slice::from_raw_parts(self.elements().cast(), self.len()) };
        let mut entries: Vec<Entry> = collected(entries.iter().copied());
        sort_by(&mut entries, |a, b| a.rank.cmp(&b.rank));
        entries.into_iter().map(Entry::parts).collect()
    }
}

/// # Safety
/// `entries` is a writable heap with a hole at `hole`.
#[inline]
unsafe fn sift_up(entries: *mut Entry, mut hole: usize, entry: Entry) {
    // SAFETY: parents have lower indices.
    unsafe {
        while hole > 0 {
            let parent = (hole - 1) / WAYS;
            if (*entries.add(parent)).rank <= entry.rank {
                break;
            }
            entries.add(hole).write(entries.add(parent).read());
            hole = parent;
        }
        entries.add(hole).write(entry);
    }
}
