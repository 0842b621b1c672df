//! A hash table from ids to their indices in order of first appearance.
//!
//! A big table misses the cache on nearly every lookup: once for the slot, and once more for the
//! text of a long id. It is open-addressed so that a batch can touch those places ahead of time,
//! in loops whose misses overlap.

use std::hash::BuildHasher;
use std::hint::black_box;

use foldhash::fast::{FixedState, RandomState};
use memchr::memchr;

use super::ids::leading_number;
use super::{FileError, NameList, Names};

/// Marks an id that has no index yet, so it is also one more than the largest index.
pub(super) const UNRESOLVED: u32 = u32::MAX;
/// How many lookups overlap. What they touch stays in the fastest cache.
const GROUP: usize = 128;
/// Long ids start at multiples of this, so that 32 bits reach far.
const TEXT_UNIT: usize = 8;
/// Ends and pads a long id. UTF-8 never holds it.
const TERMINATOR: u8 = 0xff;

/// An id in 64 bits: a number, up to seven bytes of text with their count, or a longer text's
/// hash. Only the last kind needs its text to be compared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key(pub u64);

impl Key {
    pub const SHORT: u64 = 0b10 << 62;
    const LONG: u64 = 0b11 << 62;

    #[inline]
    pub fn of(id: &str) -> Self {
        if let Some((number, [])) = leading_number(id.as_bytes()) {
            return Self(number);
        }
        if id.len() > 7 {
            return Self(Self::LONG | FixedState::default().hash_one(id));
        }
        let packed = id.bytes().rev().fold(0, |packed, byte| packed << 8 | u64::from(byte));
        Self(Self::SHORT | (id.len() as u64) << 56 | packed)
    }

    #[inline]
    pub fn is_long(self) -> bool {
        self.0 >= Self::LONG
    }

    fn is_number(self) -> bool {
        self.0 < Self::SHORT
    }

    /// `text` is the id's own, if the key is long.
    fn spell_into(self, text: &[u8], list: &mut NameList) {
        if self.is_number() {
            return list.push(itoa::Buffer::new().format(self.0));
        }
        let packed = self.0.to_le_bytes();
        let bytes = if self.is_long() { text } else { &packed[..usize::from(packed[7] & 7)] };
        list.push(str::from_utf8(bytes).expect("an id is UTF-8"));
    }
}

/// A key, with its text if it is long.
pub(super) type Id<'a> = (Key, &'a [u8]);

pub(super) struct IdTable {
    /// A power of two of them, at most five eighths full.
    slots: Vec<Slot>,
    hasher: RandomState,
    keys: Vec<Key>,
    /// The long ids, in order.
    text: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Slot {
    key: Key,
    index: u32,
    /// In units of `TEXT_UNIT`, if the key is long.
    text_start: u32,
}

const VACANT: Slot = Slot { key: Key(0), index: UNRESOLVED, text_start: 0 };

impl Default for IdTable {
    fn default() -> Self {
        Self { slots: vec![VACANT; 64], hasher: RandomState::default(), keys: vec![], text: vec![] }
    }
}

impl IdTable {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// Adds `id` if it is new.
    #[inline]
    pub fn index_of(&mut self, id: &str) -> Result<u32, FileError> {
        self.intern((Key::of(id), id.as_bytes()))
    }

    /// Appends the index of each id to `indices`, or `UNRESOLVED`.
    pub fn find_all<'a>(&self, mut ids: impl Iterator<Item = Id<'a>>, indices: &mut Vec<u32>) {
        let mut group = Vec::with_capacity(GROUP);
        while refill(&mut group, &mut ids) {
            self.touch(group.iter().map(|&(key, _)| key));
            indices.extend(group.iter().map(|&id| self.slots[self.place_of(id)].index));
        }
    }

    /// Sets each index to that of the id beside it, which is added if it is new.
    pub fn intern_all<'a>(
        &mut self,
        mut ids: impl Iterator<Item = (&'a mut u32, Id<'a>)>,
    ) -> Result<(), FileError> {
        let mut group = Vec::with_capacity(GROUP);
        while refill(&mut group, &mut ids) {
            self.touch(group.iter().map(|&(_, (key, _))| key));
            for (index, id) in &mut group {
                **index = self.intern(*id)?;
            }
        }
        Ok(())
    }

    pub fn spelling(&self, index: u32) -> String {
        let key = self.keys[index as usize];
        let slot = self.slots[self.probe(key, |slot| slot.index == index)];
        let mut list = NameList::default();
        key.spell_into(self.long_id_at(slot.text_start as usize * TEXT_UNIT), &mut list);
        list.get(0).to_owned()
    }

    /// By index.
    pub fn into_names(mut self) -> Names {
        self.slots = Vec::new();
        if self.keys.iter().all(|key| key.is_number()) {
            return Names::Numbers(self.keys.into_iter().map(|key| key.0).collect());
        }
        let (mut list, mut start) = (NameList::default(), 0);
        for key in &self.keys {
            let text = if key.is_long() { self.long_id_at(start) } else { &[] };
            key.spell_into(text, &mut list);
            start += if key.is_long() { (text.len() + 1).next_multiple_of(TEXT_UNIT) } else { 0 };
        }
        Names::Text(list)
    }

    #[inline]
    fn intern(&mut self, (key, text): Id<'_>) -> Result<u32, FileError> {
        let place = self.place_of((key, text));
        if self.slots[place].index != UNRESOLVED {
            return Ok(self.slots[place].index);
        }
        let index = self.keys.len() as u32;
        let text_start = u32::try_from(self.text.len() / TEXT_UNIT).ok();
        let text_start = text_start.filter(|_| index != UNRESOLVED).ok_or_else(too_many_ids)?;
        self.slots[place] = Slot { key, index, text_start };
        self.keys.push(key);
        if key.is_long() {
            self.text.extend_from_slice(text);
            self.text.resize((self.text.len() + 1).next_multiple_of(TEXT_UNIT), TERMINATOR);
        }
        if self.keys.len() > self.slots.len() / 8 * 5 {
            self.grow();
        }
        Ok(index)
    }

    /// The slot that holds the id, or the vacant one that would.
    #[inline]
    fn place_of(&self, (key, text): Id<'_>) -> usize {
        self.probe(key, |slot| {
            let stored = || &self.text[slot.text_start as usize * TEXT_UNIT..];
            slot.key == key
                && (!key.is_long() || matches!(stored().strip_prefix(text), Some([TERMINATOR, ..])))
        })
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

    /// Brings what the lookups of `keys` will read into the cache.
    #[inline]
    fn touch(&self, keys: impl Iterator<Item = Key> + Clone) {
        black_box(keys.clone().fold(0, |seen, key| seen ^ self.slots[self.home_of(key)].index));
        let mut starts = [0; GROUP];
        let mut count = 0;
        for key in keys.filter(|key| key.is_long()) {
            starts[count] = self.slots[self.probe(key, |slot| slot.key == key)].text_start;
            count += 1;
        }
        let byte_at = |place: usize| self.text.get(place).copied().unwrap_or(0);
        let starts = starts[..count].iter().map(|&start| start as usize * TEXT_UNIT);
        black_box(starts.fold(0, |seen, start| seen ^ byte_at(start) ^ byte_at(start + 31)));
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![VACANT; self.slots.len() * 2];
        for slot in std::mem::replace(&mut self.slots, larger) {
            if slot.index != UNRESOLVED {
                let place = self.probe(slot.key, |_| false);
                self.slots[place] = slot;
            }
        }
    }

    fn long_id_at(&self, start: usize) -> &[u8] {
        let rest = &self.text[start..];
        &rest[..memchr(TERMINATOR, rest).unwrap_or(0)]
    }
}

fn refill<T>(group: &mut Vec<T>, items: &mut impl Iterator<Item = T>) -> bool {
    group.clear();
    group.extend(items.take(GROUP));
    !group.is_empty()
}

fn too_many_ids() -> FileError {
    FileError::new("the graph has more vertices than can be numbered")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_ids_with_one_hash_stay_apart() {
        let key = Key::of("a long name");
        let texts: [&[u8]; 4] = [b"a long name", b"a long nam", b"a long name!", b"a long name"];
        let mut table = IdTable::default();
        assert_eq!(texts.map(|text| table.intern((key, text)).unwrap()), [0, 1, 2, 0]);
        assert_eq!(table.spelling(1), "a long nam");
    }
}
