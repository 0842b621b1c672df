//! Makes a vertex map in one go, from a function of the vertex.

use super::{Form, VertexTable};
use crate::object::Slots;
use crate::{Context, Word};
use galrun_graph::Vertex;
use galrun_graph::failure::Fallible;
use galrun_graph::limits::collected;
use std::mem::MaybeUninit;
use std::slice;

const WORDS_PER_CHUNK: usize = 256;

impl VertexTable {
    /// Maps each vertex below `bound` to its value, if it has one. The values are not counted.
    pub(crate) fn tabulate(
        cx: &mut Context,
        slots: Slots,
        bound: usize,
        value_of: impl Fn(usize) -> Option<Word> + Sync + Copy,
    ) -> Fallible<VertexTable> {
        let entries = (0..bound).filter_map(|vertex| Some((vertex as Vertex, value_of(vertex)?)));
        if entries.clone().nth(bound / 32).is_none() {
            return VertexTable::from_entries(cx, slots, &collected(entries));
        }
        let mut table = VertexTable::allocate(cx, slots, Form::Dense { span: bound })?;
        let values = table.object().values;
        // SAFETY: the table is new, and its values are `bound` slots of that size.
        unsafe {
            if slots == Slots::Vertex {
                let values = slice::from_raw_parts_mut(values.cast(), bound);
                fill(cx, table.bitmap_mut(), values, move |at| {
                    value_of(at).map(|word| word as u32)
                });
            } else {
                fill(
                    cx,
                    table.bitmap_mut(),
                    slice::from_raw_parts_mut(values.cast(), bound),
                    value_of,
                );
            }
        }
        let bitmap = table.bitmap_mut();
        let len = bitmap.iter().map(|word| word.count_ones() as usize).sum();
        let first_gap = bitmap.iter().position(|&word| word != u64::MAX);
        let full = first_gap.map_or(bound, |at| at * 64 + bitmap[at].trailing_ones() as usize);
        table.set_unlogged(len, full);
        Ok(table)
    }

    /// The keys ascend, and the values are not counted.
    pub(crate) fn from_entries(
        cx: &mut Context,
        slots: Slots,
        entries: &[(Vertex, Word)],
    ) -> Fallible<VertexTable> {
        let bound = entries.last().map_or(0, |&(last, _)| last as usize + 1);
        let mut table = VertexTable::allocate(cx, slots, Form::holding(entries.len(), bound))?;
        for &(key, value) in entries {
            let slot = table.insert_within_capacity(key);
            // SAFETY: the slot is the table's own.
            unsafe { slots.write(table.object().values, slot, value) };
        }
        Ok(table)
    }
}

fn fill<T: Default + Send>(
    cx: &Context,
    bitmap: &mut [u64],
    values: &mut [MaybeUninit<T>],
    value_of: impl Fn(usize) -> Option<T> + Sync + Copy,
) {
    let workers = cx.pool.workers(values.len());
    let values = values.chunks_mut(64 * workers.grain(WORDS_PER_CHUNK));
    let chunks = workers.chunks_mut(bitmap, WORDS_PER_CHUNK).zip(values);
    workers.for_each_round(chunks, |((first, words), values)| {
        for ((index, word), values) in (first..).zip(words).zip(values.chunks_mut(64)) {
            *word = values.iter_mut().enumerate().fold(0, |keys, (bit, place)| {
                let value = value_of(index * 64 + bit);
                let key = u64::from(value.is_some()) << bit;
                place.write(value.unwrap_or_default());
                keys | key
            });
        }
    });
}
