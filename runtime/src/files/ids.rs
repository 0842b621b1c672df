//! Numbers the ids of a file, in memory that does not depend on their values.
//!
//! Parsers fill an `IdBatch` each, in parallel, and the `IdCollector` takes the batches in file
//! order. While every id is a number below 2^32 nothing is hashed: the ids are stored as they
//! are, and ranked at the end.

use super::id_table::{Id, IdTable, Key, UNRESOLVED};
use super::{FileError, NameList, Names};
use crate::Pool;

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
        let mut indices = vec![UNRESOLVED; batch.keys.len()];
        self.table.get_or_insert_default().intern_all(indices.iter_mut().zip(batch.iter()))
    }

    /// The number of distinct ids in the table.
    pub fn interned_count(&self) -> usize {
        self.table.as_ref().map_or(0, IdTable::len)
    }

    /// Does the part of `add_edges` that can run in parallel.
    pub fn resolve_known(&self, batch: &mut IdBatch) {
        if let Some(table) = &self.table {
            let mut indices = Vec::with_capacity(batch.keys.len());
            table.find_all(batch.iter(), &mut indices);
            batch.resolved = indices;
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
            empty => empty.insert(intern_numbers(&mut self.ends)?),
        };
        let mut indices = std::mem::take(&mut batch.resolved);
        indices.resize(batch.keys.len(), UNRESOLVED);
        let ids = indices.iter_mut().zip(batch.iter());
        table.intern_all(ids.filter(|(index, _)| **index == UNRESOLVED))?;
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
                None => intern_numbers(&mut ends)?,
            },
        };
        let mut names = table.into_names();
        if !has_vertex_list && let Some(old_indices) = names.sort_if_whole_numbers() {
            reorder(&mut ends, &old_indices, pool);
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
    #[inline]
    pub fn push(&mut self, id: &str) {
        let key = Key::of(id);
        if key.is_long() {
            self.long_names.push(id);
        }
        self.push_key(key);
    }

    /// `number` comes from `leading_number`.
    #[inline]
    pub fn push_number(&mut self, number: u64) {
        self.push_key(Key(number));
    }

    #[inline]
    fn push_key(&mut self, key: Key) {
        self.key_bits |= key.0;
        self.keys.push(key);
    }

    fn iter(&self) -> impl Iterator<Item = Id<'_>> {
        let mut long_names = self.long_names.iter_bytes();
        let mut text_of = move |key: Key| if key.is_long() { long_names.next() } else { None };
        self.keys.iter().map(move |&key| (key, text_of(key).unwrap_or_default()))
    }
}

/// Reads a number below 2^63 with no leading zero, and returns it with the bytes after it.
#[inline(always)]
pub(super) fn leading_number(bytes: &[u8]) -> Option<(u64, &[u8])> {
    if let Some((number, length)) = short_number(bytes) {
        return (length == 1 || bytes[0] != b'0').then(|| (number, &bytes[length..]));
    }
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

/// The value and count of one to seven leading digits. It reads eight bytes at once, since a loop
/// over digits mispredicts its end.
#[inline(always)]
fn short_number(bytes: &[u8]) -> Option<(u64, usize)> {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let digits = u64::from_le_bytes(*bytes.first_chunk()?) ^ (EACH_BYTE * u64::from(b'0'));
    // A byte above 9 has its top bit set, or gets it from the sum. A carry only spoils later bytes.
    let others = (digits | digits.wrapping_add(EACH_BYTE * 0x76)) & (EACH_BYTE * 0x80);
    let length = others.trailing_zeros() as usize / 8;
    if !(1..8).contains(&length) {
        return None;
    }
    let digits = digits << (64 - 8 * length);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, length))
}

/// Replaces each number in `ends` with its index in the new table.
fn intern_numbers(ends: &mut [[u32; 2]]) -> Result<IdTable, FileError> {
    let mut table = IdTable::default();
    table.intern_all(ends.as_flattened_mut().iter_mut().map(|end| {
        let key = Key(u64::from(*end));
        (end, (key, &[][..]))
    }))?;
    Ok(table)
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

/// Renumbers `ends` for a new order, which lists the old index of each vertex.
pub(super) fn reorder(ends: &mut [[u32; 2]], old_indices: &[u32], pool: &Pool) {
    let mut new_indices = vec![0; old_indices.len()];
    for (new, &old) in (0..).zip(old_indices) {
        new_indices[old as usize] = new;
    }
    renumber(ends, pool, |old| new_indices[old as usize]);
}

fn renumber(ends: &mut [[u32; 2]], pool: &Pool, new_index: impl Fn(u32) -> u32 + Sync) {
    let workers = pool.workers(ends.len());
    workers.for_each(ends.as_flattened_mut().chunks_mut(1 << 16), |part| {
        part.iter_mut().for_each(|end| *end = new_index(*end));
    });
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn leading_number_agrees_with_parse(digits in "[0-9]{0,21}", rest in "([ /:aé].{0,9})?") {
            let parsed = digits.parse::<i64>().ok().filter(|number| number.to_string() == digits);
            let text = format!("{digits}{rest}");
            let expected = parsed.map(|number| (number as u64, rest.as_bytes()));
            prop_assert_eq!(leading_number(text.as_bytes()), expected);
        }
    }
}
