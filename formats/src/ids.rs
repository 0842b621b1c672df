//! Numbers the ids of a file, in memory that does not depend on their values.
//!
//! Parsers fill an `IdBatch` each, in parallel, and the `IdCollector` takes the batches in file
//! order. While every id is a number below 2^32 nothing is hashed: the ids are stored as they
//! are, and ranked at the end.

use crate::id_key::{Id, Key, with_words};
use crate::id_table::{IdTable, UNRESOLVED};
use crate::limits::admit_counts;
use crate::{FileError, Names};
use galrun_graph::Pool;
use galrun_graph::limits::{Grow, pieces, zeroed};

/// The ends of all edges so far.
#[derive(Default)]
pub(crate) struct IdCollector {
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
            batch.resolved = table.find_all(&batch.keys, &batch.words);
        }
    }

    /// Adds an edge for each two ids of `batch`, and for each lone target.
    pub fn add_edges(&mut self, mut batch: IdBatch) -> Result<(), FileError> {
        if self.ends.capacity() - self.ends.len() < batch.keys.len() / 2 {
            admit_counts(0, self.ends.len() as u64)?;
        }
        self.ends.grow_by((batch.keys.len() + batch.lone_targets.len()) / 2);
        let is_small_numbers = batch.key_bits <= u32::MAX.into() && batch.lone_targets.is_empty();
        if self.table.is_none() && is_small_numbers {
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
        let mut start = 0;
        for &place in &batch.lone_targets {
            if start < place {
                self.ends.extend_from_slice(indices[start..place].as_chunks::<2>().0);
            }
            let [source, _] = *self.ends.last().expect("an edge precedes a lone target");
            self.ends.push([source, indices[place]]);
            start = place + 1;
        }
        self.ends.extend_from_slice(indices[start..].as_chunks::<2>().0);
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
pub(crate) struct IdBatch {
    keys: Vec<Key>,
    /// The bitwise or of all keys.
    key_bits: u64,
    /// The words of each long key, in order.
    words: Vec<u64>,
    /// The places in `keys` of the targets whose source is that of the edge before.
    lone_targets: Vec<usize>,
    /// Empty, or the index of each key as far as it is known.
    resolved: Vec<u32>,
}

impl IdBatch {
    /// With room for the ids of a typical text of that length.
    pub fn for_text(length: usize) -> Self {
        let [keys, words] = [length / 5, length / 6];
        Self { keys: Vec::with_capacity(keys), words: Vec::with_capacity(words), ..Self::default() }
    }

    #[inline(always)]
    pub fn push(&mut self, id: &str) {
        let key = Key::of(id, &mut self.words);
        self.push_key(key);
    }

    /// Stands for the source of the last edge. Most files come by source, so this halves the work.
    #[inline(always)]
    pub fn repeat_source(&mut self) {
        self.lone_targets.push(self.keys.len());
    }

    /// Adds an id that is a plain number, as `leading_number` has read it.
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
        with_words(&self.keys, &self.words)
    }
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
    let mut present = zeroed::<u64>(word_count);
    for piece in pieces(0..ends.len()) {
        for &number in ends[piece].as_flattened() {
            present[number as usize / 64] |= 1 << (number % 64);
        }
    }
    let mut numbers = Vec::new();
    let mut ranks_of_words = Vec::with_capacity(word_count);
    for (base, mut word) in (0u64..).step_by(64).zip(present.iter().copied()) {
        ranks_of_words.push(numbers.len() as u32);
        while word != 0 {
            numbers.grow_by(1).push(base + u64::from(word.trailing_zeros()));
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
pub(crate) fn reorder(ends: &mut [[u32; 2]], old_indices: &[u32], pool: &Pool) {
    let mut new_indices = zeroed(old_indices.len());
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
