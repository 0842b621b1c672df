//! Walks a vertex table in vertex order, in time that follows the keys that are visited.

use super::{VACANT, VertexTable, VertexTableObject};
use crate::{Context, Word};
use galrun_graph::Vertex;
use galrun_graph::limits::{make_room, paced, pieces, sort_unstable_by_key};

/// Up to this many keys are put in order by counting the smaller ones, with no branch to mispredict.
const FEW: usize = 32;
/// How many keys are compared at once.
const GROUP: usize = 8;

impl VertexTable {
    /// Visits the first `count` keys in vertex order, each with its slot.
    #[inline(always)]
    pub(in crate::object) fn for_each_first(
        self,
        cx: &Context,
        count: usize,
        mut visit: impl FnMut(Word, usize),
    ) {
        let VertexTableObject { len, full, span, .. } = *self.object();
        let mut remaining = count.min(len);
        if remaining <= full {
            for piece in pieces(0..remaining) {
                for slot in piece {
                    visit(slot as Word, slot);
                }
            }
        } else if let Some(keys) = self.unordered_keys(cx, remaining) {
            let slot = |pair: u64| if span > 0 { pair >> 32 } else { pair & 0xFFFF_FFFF } as usize;
            let mut visit = |pair: u64| visit(pair >> 32, slot(pair));
            if len <= GROUP {
                few_in_order::<{ 2 * GROUP }>(keys)[..remaining]
                    .iter()
                    .for_each(|&pair| visit(pair));
            } else if len <= FEW {
                few_in_order::<{ 2 * FEW }>(keys)[..remaining].iter().for_each(|&pair| visit(pair));
            } else {
                sorted_pairs(keys, len, remaining).into_iter().for_each(visit);
            }
        } else {
            for (index, mut bits) in paced(self.bitmap_from_first_key(cx, remaining)) {
                while bits != 0 {
                    let slot = index * 64 + bits.trailing_zeros() as usize;
                    visit(slot as Word, slot);
                    (bits, remaining) = (bits & (bits - 1), remaining - 1);
                    if remaining == 0 {
                        return;
                    }
                }
            }
        }
    }

    /// Each key once, perhaps among vacant positions, unless the bitmap is quicker for `count` of them.
    #[inline]
    pub(super) fn unordered_keys(&self, cx: &Context, count: usize) -> Option<&[Vertex]> {
        let VertexTableObject { len, span, logged, positions, .. } = *self.object();
        if span == 0 {
            return Some(self.keys());
        }
        let is_few = len <= FEW || len <= (positions as usize / 4).min(4 * count);
        (is_few && (logged == len || self.compact_log(cx))).then(|| &self.keys()[..len])
    }

    /// Leaves just the keys in the log, which has room for them. Returns whether this thread may.
    #[inline(never)]
    fn compact_log(mut self, cx: &Context) -> bool {
        let VertexTableObject { header, len, logged, bitmap, .. } = *self.object();
        if header.count < cx.sole_reference {
            return false;
        }
        let (is_complete, mut slots) = (self.complete_log().is_some(), self.used_slots());
        // SAFETY: a counted object belongs to this thread, and the log is not observable. The bitmap
        // covers its keys, and each bit that is cleared to skip a repeat is set again.
        unsafe {
            let log = self.keys_mut();
            if is_complete {
                let mut kept = 0;
                for position in 0..logged {
                    let (key, word) = (log[position], bitmap.add(log[position] as usize / 64));
                    log[kept] = key;
                    kept += (*word >> (key % 64) & 1) as usize;
                    *word &= !(1 << (key % 64));
                }
                log[..len]
                    .iter()
                    .for_each(|&key| *bitmap.add(key as usize / 64) |= 1 << (key % 64));
            } else {
                log[..len].fill_with(|| slots.next().unwrap_or(0) as Vertex);
            }
            ((*self.0).logged, (*self.0).bound) = (len, 0);
        }
        true
    }

    /// No key of a dense table is below this. A walk notes the first key in `bound`, and restarts the
    /// log at twice its length, so that the keys added since then can be told.
    #[inline]
    pub(super) fn lowest(self) -> usize {
        let VertexTableObject { span, logged, positions, bound, .. } = *self.object();
        let since = logged.checked_sub(2 * positions as usize).filter(|_| span > 0 && bound > 0);
        let added = since.and_then(|since| self.keys().get(..since));
        added.map_or(0, |added| added.iter().copied().fold(bound, Vertex::min)) as usize
    }

    /// The numbered words of a dense table that has a key, for a walk over `count` of them.
    fn bitmap_from_first_key(
        self,
        cx: &Context,
        count: usize,
    ) -> impl Iterator<Item = (usize, u64)> {
        let VertexTableObject { header, len, span, bitmap, positions, .. } = *self.object();
        let first = self.used_slots().next().unwrap_or(0);
        // Remembering the first key keeps a loop that takes one key at a time linear.
        let needs_log = self.complete_log().is_some() && (count == len || len <= 2 * FEW);
        if header.count >= cx.sole_reference && !needs_log {
            // SAFETY: a counted object belongs to this thread, and the hint is not observable.
            unsafe { ((*self.0).bound, (*self.0).logged) = (first as u32, 2 * positions as usize) };
        }
        // SAFETY: the bitmap covers the span.
        (first / 64..span.div_ceil(64))
            .map(move |index| (index, unsafe { bitmap.add(index).read() }))
    }
}

/// Up to half of `ROOM` keys in order, each in the upper half of a word with its position in `keys`.
#[inline(always)]
fn few_in_order<const ROOM: usize>(keys: &[Vertex]) -> [u64; ROOM] {
    let (mut found, mut positions, mut count) = ([VACANT; ROOM], [0; ROOM], 0);
    for (position, &key) in (0u32..).zip(keys) {
        (found[count % ROOM], positions[count % ROOM]) = (key, position);
        count += usize::from(key != VACANT);
    }
    let (groups, mut pairs) = (&found.as_chunks::<GROUP>().0[..count.div_ceil(GROUP)], [0; ROOM]);
    for (&key, &position) in found[..count].iter().zip(&positions) {
        let below =
            |group: &[Vertex; GROUP]| group.iter().map(|&it| u32::from(it < key)).sum::<u32>();
        let rank = groups.iter().map(below).sum::<u32>() as usize;
        pairs[rank % ROOM] = u64::from(key) << 32 | u64::from(position);
    }
    pairs
}

/// The same for the first `count` of `len` keys, however many they are.
fn sorted_pairs(keys: &[Vertex], len: usize, count: usize) -> Vec<u64> {
    make_room::<[u64; 2]>(len);
    // With no branch, since no predictor can tell which positions are in use.
    let (mut pairs, mut found) = (vec![0; len + 1], 0);
    for (position, &key) in (0..).zip(keys) {
        pairs[found] = u64::from(key) << 32 | position;
        found += usize::from(key != VACANT);
    }
    pairs.truncate(found);
    if count < pairs.len() {
        pairs.select_nth_unstable(count);
        pairs.truncate(count);
    }
    sort_unstable_by_key(&mut pairs, |&pair| pair);
    pairs
}
