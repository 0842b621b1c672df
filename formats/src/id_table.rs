//! A hash table from ids to their indices in order of first appearance.
//!
//! A big table misses the cache on nearly every lookup: once for the slot, and once more for the
//! text of a long id. It is open-addressed so that a batch can touch those places ahead of time,
//! in loops whose misses overlap.

use std::hash::BuildHasher;
use std::hint::black_box;

use foldhash::fast::RandomState;

use super::id_key::{Id, Key, spell, with_words};
use super::{FileError, Names};
use galrun_graph::limits::{Grow, checkpoint, filled, polled};

/// Marks an id that has no index yet, so it is also one more than the largest index.
pub(crate) const UNRESOLVED: u32 = u32::MAX;
/// How many lookups overlap. What they touch stays in the fastest cache.
const GROUP: usize = 128;

pub(crate) struct IdTable {
    /// The hash table. Its length is a power of two, and it is at most half full.
    slots: Vec<Slot>,
    hasher: RandomState,
    keys: Vec<Key>,
    /// The words of the long ids, in order.
    words: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Slot {
    key: Key,
    index: u32,
    /// The place in `words`, if the key is long.
    first_word: u32,
}

const VACANT: Slot = Slot { key: Key(0), index: UNRESOLVED, first_word: 0 };

impl Default for IdTable {
    fn default() -> Self {
        Self {
            slots: vec![VACANT; 64],
            hasher: RandomState::default(),
            keys: vec![],
            words: vec![],
        }
    }
}

impl IdTable {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// Adds `id` if it is new. `scratch` only saves an allocation.
    #[inline]
    pub fn index_of(&mut self, id: &str, scratch: &mut Vec<u64>) -> Result<u32, FileError> {
        scratch.clear();
        self.intern((Key::of(id, scratch), scratch))
    }

    /// The index of each id, or `UNRESOLVED`. An id that shares its hash may be left unresolved.
    pub fn find_all(&self, keys: &[Key], mut words: &[u64]) -> Vec<u32> {
        let mut indices = Vec::with_capacity(keys.len());
        let mut found = [VACANT; GROUP];
        for keys in keys.chunks(GROUP) {
            let found = &mut found[..keys.len()];
            self.find_by_key(keys.iter().copied(), found);
            if !words.is_empty() {
                self.touch_words(found);
                for (slot, key) in found.iter_mut().zip(keys) {
                    let own;
                    (own, words) = words.split_at(key.word_count());
                    if !self.has_words(slot, own) {
                        *slot = VACANT;
                    }
                }
            }
            indices.extend(found.iter().map(|slot| slot.index));
        }
        indices
    }

    /// Sets each index to that of the id beside it, which is added if it is new.
    pub fn intern_all<'a>(
        &mut self,
        mut ids: impl Iterator<Item = (&'a mut u32, Id<'a>)>,
    ) -> Result<(), FileError> {
        let mut group = Vec::with_capacity(GROUP);
        let mut found = [VACANT; GROUP];
        loop {
            group.extend(ids.by_ref().take(GROUP));
            checkpoint();
            if group.is_empty() {
                return Ok(());
            }
            self.find_by_key(group.iter().map(|&(_, (key, _))| key), &mut found);
            self.touch_words(&found[..group.len()]);
            for (index, id) in group.drain(..) {
                *index = self.intern(id)?;
            }
        }
    }

    pub fn spelling(&self, index: u32) -> String {
        let key = self.keys[index as usize];
        let slot = self.slots[self.probe(key, |slot| slot.index == index)];
        let words = &self.words[slot.first_word as usize..];
        spell(with_words(&[key], words)).get(0).to_owned()
    }

    /// The names in the order of their indices.
    pub fn into_names(mut self) -> Names {
        self.slots = Vec::new();
        if self.keys.iter().all(|key| key.is_number()) {
            return Names::Numbers(self.keys.into_iter().map(|key| key.0).collect());
        }
        Names::Text(spell(with_words(&self.keys, &self.words)))
    }

    #[inline]
    fn intern(&mut self, (key, words): Id<'_>) -> Result<u32, FileError> {
        let place = self.probe(key, |slot| slot.key == key && self.has_words(slot, words));
        if self.slots[place].index != UNRESOLVED {
            return Ok(self.slots[place].index);
        }
        let index = self.keys.len() as u32;
        let first_word = u32::try_from(self.words.len()).ok().filter(|_| index != UNRESOLVED);
        self.slots[place] = Slot { key, index, first_word: first_word.ok_or_else(too_many_ids)? };
        self.keys.grow_by(1).push(key);
        self.words.grow_by(words.len()).extend_from_slice(words);
        if self.keys.len() > self.slots.len() / 2 {
            self.grow();
        }
        Ok(index)
    }

    /// Copies the first slot with each key, or else a vacant one.
    #[inline(always)]
    fn find_by_key(&self, keys: impl Iterator<Item = Key> + Clone, found: &mut [Slot]) {
        for (slot, key) in found.iter_mut().zip(keys.clone()) {
            *slot = self.slots[self.home_of(key)];
        }
        for (slot, key) in found.iter_mut().zip(keys) {
            if slot.key != key {
                *slot = self.slots[self.probe(key, |slot| slot.key == key)];
            }
        }
    }

    /// Brings both ends of each id's words into the cache.
    #[inline(always)]
    fn touch_words(&self, slots: &[Slot]) {
        let word_at = |place: usize| self.words.get(place).copied().unwrap_or(0);
        black_box(slots.iter().fold(0, |seen, slot| {
            let start = slot.first_word as usize;
            seen ^ word_at(start) ^ word_at((start + slot.key.word_count()).wrapping_sub(1))
        }));
    }

    /// A loop, since most ids are too short to repay a call to `memcmp`.
    #[inline(always)]
    fn has_words(&self, slot: &Slot, words: &[u64]) -> bool {
        let stored = &self.words[slot.first_word as usize..];
        stored.iter().zip(words).all(|(stored, word)| stored == word)
    }

    #[inline]
    fn probe(&self, key: Key, is_match: impl Fn(&Slot) -> bool) -> usize {
        let mut place = self.home_of(key);
        while self.slots[place].index != UNRESOLVED && !is_match(&self.slots[place]) {
            place = (place + 1) & (self.slots.len() - 1);
        }
        place
    }

    /// The top bits of the hash, so that growing fills the new slots from left to right.
    #[inline]
    fn home_of(&self, key: Key) -> usize {
        (self.hasher.hash_one(key) >> (u64::BITS - self.slots.len().trailing_zeros())) as usize
    }

    #[cold]
    fn grow(&mut self) {
        let larger = filled(VACANT, self.slots.len() * 2);
        for slot in polled(std::mem::replace(&mut self.slots, larger)) {
            if slot.index != UNRESOLVED {
                let place = self.probe(slot.key, |_| false);
                self.slots[place] = slot;
            }
        }
    }
}

fn too_many_ids() -> FileError {
    FileError::new("the graph has more vertices than can be numbered")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_ids_with_one_hash_stay_apart() {
        let mut words = Vec::new();
        let keys = ["a long name", "a long game"].map(|id| Key::of(id, &mut words));
        let [first, second] = [&words[..2], &words[2..]].map(|words| (keys[0], words));
        let mut table = IdTable::default();
        assert_eq!([first, second, first].map(|id| table.intern(id).unwrap()), [0, 1, 0]);
        assert_eq!(table.spelling(1), "a long game");
        assert_eq!(table.find_all(&[keys[0]; 2], &words), [0, UNRESOLVED]);
    }
}
