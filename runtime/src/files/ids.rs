//! Numbers the ids of a file, in memory that does not depend on their values.
//!
//! Parsers fill an `IdBatch` each, in parallel, and the `IdCollector` takes the batches in file
//! order. While every id is a number below 2^32 nothing is hashed: the ids are stored as they
//! are, and ranked at the end.

use std::hash::BuildHasher;

use foldhash::fast::{FixedState, RandomState};
use hashbrown::HashTable;

use super::{FileError, NameList, Names};
use crate::Pool;

/// Marks an id that has no index yet, so it is also one more than the largest index.
const UNRESOLVED: u32 = u32::MAX;

/// The ends of all edges so far.
#[derive(Default)]
pub(super) struct IdCollector {
    /// Indices into `table`, or the ids themselves while there is no table.
    ends: Vec<[u32; 2]>,
    table: Option<IdTable>,
    /// Whether the file lists its vertices, which fixes their order.
    has_vertex_list: bool,
}

impl IdCollector {
    /// Adds ids from the file's own list of vertices, which precedes all edges.
    pub fn add_vertices(&mut self, batch: &IdBatch) -> Result<(), FileError> {
        self.has_vertex_list = true;
        let table = self.table.get_or_insert_default();
        batch.iter().try_for_each(|(key, long_name)| table.intern(key, long_name).map(drop))
    }

    /// The number of distinct ids in the table.
    pub fn interned_count(&self) -> usize {
        self.table.as_ref().map_or(0, |table| table.keys.len())
    }

    /// Does the part of `add_edges` that can run in parallel.
    pub fn resolve_known(&self, batch: &mut IdBatch) {
        if let Some(table) = &self.table {
            batch.resolved = table.find_all(batch);
        }
    }

    /// Adds an edge for each two ids of `batch`.
    pub fn add_edges(&mut self, mut batch: IdBatch) -> Result<(), FileError> {
        if self.table.is_none() && batch.key_bits <= u64::from(u32::MAX) {
            let (pairs, _) = batch.keys.as_chunks::<2>();
            self.ends.extend(pairs.iter().map(|pair| pair.map(|key| key.0 as u32)));
            return Ok(());
        }
        let table = match &mut self.table {
            Some(table) => table,
            empty => empty.insert(IdTable::from_numbers(&mut self.ends)?),
        };
        let mut indices = std::mem::take(&mut batch.resolved);
        indices.resize(batch.keys.len(), UNRESOLVED);
        for (index, (key, long_name)) in indices.iter_mut().zip(batch.iter()) {
            if *index == UNRESOLVED {
                *index = table.intern(key, long_name)?;
            }
        }
        self.ends.extend_from_slice(indices.as_chunks::<2>().0);
        Ok(())
    }

    /// The names in their final order, and the edges as indices into them.
    pub fn finish(self, pool: &Pool) -> Result<(Names, Vec<[u32; 2]>), FileError> {
        let Self { mut ends, table, has_vertex_list } = self;
        ends.shrink_to_fit();
        let table = match table {
            Some(table) => table,
            None => match rank_dense_numbers(&mut ends, pool) {
                Some(numbers) => return Ok((Names::Numbers(numbers), ends)),
                None => IdTable::from_numbers(&mut ends)?,
            },
        };
        let mut names = table.into_names();
        if !has_vertex_list && let Some(old_indices) = names.sort_if_whole_numbers() {
            let mut new_indices = vec![0; old_indices.len()];
            for (new, old) in (0..).zip(old_indices) {
                new_indices[old as usize] = new;
            }
            renumber(&mut ends, pool, |old| new_indices[old as usize]);
        }
        Ok((names, ends))
    }
}

/// The ids of one stretch of a file, in order.
#[derive(Default)]
pub(super) struct IdBatch {
    keys: Vec<Key>,
    /// The bitwise or of all keys.
    key_bits: u64,
    /// The text of each long key, in order.
    long_names: NameList,
    /// Empty, or the index of each key as far as it is known.
    resolved: Vec<u32>,
}

impl IdBatch {
    pub fn push(&mut self, id: &str) {
        let key = Key::of(id);
        if key.is_long() {
            self.long_names.push(id);
        }
        self.push_key(key);
    }

    /// `number` comes from `leading_number`.
    pub fn push_number(&mut self, number: u64) {
        self.push_key(Key(number));
    }

    fn push_key(&mut self, key: Key) {
        self.key_bits |= key.0;
        self.keys.push(key);
    }

    fn iter(&self) -> impl Iterator<Item = (Key, Option<&str>)> {
        with_long_names(&self.keys, &self.long_names)
    }
}

/// Reads a number below 2^63 with no leading zero, and returns it with the bytes after it.
#[inline]
pub(super) fn leading_number(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let mut number = 0u64;
    let mut length = 0;
    while let Some(digit @ 0..=9) = bytes.get(length).map(|byte| byte.wrapping_sub(b'0')) {
        number = number.wrapping_mul(10).wrapping_add(u64::from(digit));
        length += 1;
    }
    // Nineteen digits cannot wrap.
    let is_canonical = length == 1 || (2..=19).contains(&length) && bytes[0] != b'0';
    (is_canonical && number < Key::SHORT).then(|| (number, &bytes[length..]))
}

/// An id in 64 bits: a number, up to seven bytes of text with their count, or a longer text's
/// hash. Only the last kind needs its text to be compared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key(u64);

impl Key {
    const SHORT: u64 = 0b10 << 62;
    const LONG: u64 = 0b11 << 62;

    fn of(id: &str) -> Self {
        if let Some((number, [])) = leading_number(id.as_bytes()) {
            return Self(number);
        }
        if id.len() > 7 {
            return Self(Self::LONG | FixedState::default().hash_one(id));
        }
        let packed = id.bytes().rev().fold(0, |packed, byte| packed << 8 | u64::from(byte));
        Self(Self::SHORT | (id.len() as u64) << 56 | packed)
    }

    fn is_number(self) -> bool {
        self.0 < Self::SHORT
    }

    fn is_long(self) -> bool {
        self.0 >= Self::LONG
    }

    fn spell_into(self, long_name: Option<&str>, list: &mut NameList) {
        let bytes = self.0.to_le_bytes();
        match long_name {
            Some(name) => list.push(name),
            None if self.is_number() => list.push(&self.0.to_string()),
            None => list.push(&String::from_utf8_lossy(&bytes[..usize::from(bytes[7] & 7)])),
        }
    }
}

fn with_long_names<'a>(
    keys: &'a [Key],
    long_names: &'a NameList,
) -> impl Iterator<Item = (Key, Option<&'a str>)> {
    let mut long_names = long_names.iter();
    keys.iter().map(move |&key| (key, if key.is_long() { long_names.next() } else { None }))
}

/// Distinct ids, indexed by first appearance.
#[derive(Default)]
struct IdTable {
    entries: HashTable<Entry>,
    hasher: RandomState,
    keys: Vec<Key>,
    long_names: NameList,
}

struct Entry {
    key: Key,
    index: u32,
    /// The place in `long_names`, if the key is long.
    long_index: u32,
}

impl IdTable {
    /// Replaces each number in `ends` with its index in the new table.
    fn from_numbers(ends: &mut [[u32; 2]]) -> Result<Self, FileError> {
        let mut table = Self::default();
        for end in ends.as_flattened_mut() {
            *end = table.intern(Key(u64::from(*end)), None)?;
        }
        Ok(table)
    }

    #[inline]
    fn find(&self, key: Key, long_name: Option<&str>) -> Option<u32> {
        let matches = |entry: &Entry| {
            entry.key == key
                && long_name
                    .is_none_or(|name| self.long_names.get(entry.long_index as usize) == name)
        };
        self.entries.find(self.hasher.hash_one(key), matches).map(|entry| entry.index)
    }

    /// Like `find` for each id, but may leave a known one unresolved. Each step is a short loop
    /// of its own, so that the processor overlaps their cache misses.
    fn find_all(&self, batch: &IdBatch) -> Vec<u32> {
        let mut indices = vec![UNRESOLVED; batch.keys.len()];
        let mut long_indices = Vec::with_capacity(batch.long_names.len());
        for (place, &key) in batch.keys.iter().enumerate() {
            let entry = self.entries.find(self.hasher.hash_one(key), |entry| entry.key == key);
            indices[place] = entry.map_or(UNRESOLVED, |entry| entry.index);
            if key.is_long() {
                long_indices.push((place, entry.map(|entry| entry.long_index as usize)));
            }
        }
        let stored_name =
            |&(_, index): &(usize, Option<usize>)| Some(self.long_names.bytes(index?));
        let stored_names: Vec<_> = long_indices.iter().map(stored_name).collect();
        for (index, (&(place, _), stored)) in long_indices.iter().zip(stored_names).enumerate() {
            if stored != Some(batch.long_names.bytes(index)) {
                indices[place] = UNRESOLVED;
            }
        }
        indices
    }

    fn intern(&mut self, key: Key, long_name: Option<&str>) -> Result<u32, FileError> {
        if let Some(index) = self.find(key, long_name) {
            return Ok(index);
        }
        let index = self.keys.len() as u32;
        if index == UNRESOLVED {
            return Err(FileError::new(format!("the graph has more than {index} vertices")));
        }
        let entry = Entry { key, index, long_index: self.long_names.len() as u32 };
        let hash = |entry: &Entry| self.hasher.hash_one(entry.key);
        self.entries.insert_unique(hash(&entry), entry, hash);
        self.keys.push(key);
        if let Some(name) = long_name {
            self.long_names.push(name);
        }
        Ok(index)
    }

    fn into_names(self) -> Names {
        drop(self.entries);
        if self.keys.iter().all(|key| key.is_number()) {
            return Names::Numbers(self.keys.into_iter().map(|key| key.0).collect());
        }
        let mut list = NameList::default();
        for (key, long_name) in with_long_names(&self.keys, &self.long_names) {
            key.spell_into(long_name, &mut list);
        }
        Names::Text(list)
    }
}

/// Replaces each number with its rank, and returns the distinct numbers in ascending order.
/// Declines if a bitmap of the numbers would be large beside the edges.
fn rank_dense_numbers(ends: &mut [[u32; 2]], pool: &Pool) -> Option<Vec<u64>> {
    let largest = ends.as_flattened().iter().copied().max().unwrap_or(0);
    let word_count = largest as usize / 64 + 1;
    if word_count > ends.len() / 2 + 64 {
        return None;
    }
    let mut present = vec![0u64; word_count];
    for &number in ends.as_flattened() {
        present[number as usize / 64] |= 1 << (number % 64);
    }
    let mut numbers = Vec::new();
    let mut ranks_of_words = Vec::with_capacity(word_count);
    for (base, mut word) in (0u64..).step_by(64).zip(present.iter().copied()) {
        ranks_of_words.push(numbers.len() as u32);
        while word != 0 {
            numbers.push(base + u64::from(word.trailing_zeros()));
            word &= word - 1;
        }
    }
    if numbers.len() <= largest as usize {
        renumber(ends, pool, |number| {
            let word = number as usize / 64;
            ranks_of_words[word] + (present[word] & ((1 << (number % 64)) - 1)).count_ones()
        });
    }
    Some(numbers)
}

fn renumber(ends: &mut [[u32; 2]], pool: &Pool, new_index: impl Fn(u32) -> u32 + Sync) {
    let workers = pool.workers(ends.len());
    workers.for_each(ends.as_flattened_mut().chunks_mut(1 << 16), |part| {
        part.iter_mut().for_each(|end| *end = new_index(*end));
    });
}
