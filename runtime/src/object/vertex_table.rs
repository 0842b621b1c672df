//! Maps and sets whose keys are vertices.
//!
//! A table starts *sparse*, as a hash table, so that it costs what it holds. Once it holds a fair
//! share of the vertices it turns *dense*: a bitmap of keys, and values indexed by vertex. Either
//! way, one block holds the header and the arrays.

mod form;
mod tabulate;

use super::probing::{self, VACANT};
use super::slots::{copy_bytes, fill_bytes};
use super::{Constant, Header, Kind, Slots, handle};
use crate::{Context, Word};
use form::{Form, sparse_capacity};
use galrun_graph::Vertex;
use galrun_graph::failure::Fallible;
use galrun_graph::limits::{make_room, paced, pieces, polled, sort_unstable_by_key};
use std::slice;

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct VertexTableObject {
    header: Header,
    len: usize,
    values: *mut u8,
    /// Every vertex below this is a key, and is its own slot. Most reads stop at this test.
    pub full: usize,
    /// Dense: the number of vertices that the arrays cover. Sparse: 0.
    pub span: usize,
    pub bitmap: *mut u64,
    /// Sparse: the key in each slot. Dense: a vacant table, so that probing finds nothing.
    pub keys: *mut u32,
    /// The number of positions in `keys`.
    pub positions: u32,
    /// Dense: no key is below this.
    pub lowest: u32,
}

const HEADER: usize = size_of::<VertexTableObject>();

static NO_KEYS: [u32; 1] = [VACANT];

static EMPTY: Constant<VertexTableObject> = Constant(VertexTableObject {
    header: Header::constant(Kind::VertexTable),
    len: 0,
    values: std::ptr::dangling_mut(),
    full: 0,
    span: 0,
    bitmap: std::ptr::dangling_mut(),
    keys: NO_KEYS.as_ptr().cast_mut(),
    positions: 1,
    lowest: 0,
});

handle!(
    /// A map or set of vertices. No key is the none vertex.
    VertexTable(VertexTableObject)
);

impl VertexTable {
    pub(super) fn empty() -> VertexTable {
        VertexTable((&raw const EMPTY.0).cast_mut())
    }

    /// Maps each of `count` vertices, all below `bound`, to `value`, whose reference it takes over.
    pub(crate) fn filled(
        cx: &mut Context,
        slots: Slots,
        count: usize,
        bound: usize,
        vertices: impl Iterator<Item = Vertex>,
        value: Word,
    ) -> Fallible<VertexTable> {
        let mut table = VertexTable::allocate(cx, slots, Form::holding(count, bound))?;
        // SAFETY: the table is new, with room for every vertex.
        unsafe {
            if count == bound && count > 0 {
                table.bitmap_mut().fill(u64::MAX);
                table.bitmap_mut()[(bound - 1) / 64] >>= bound.wrapping_neg() % 64;
                *table.0 = VertexTableObject { len: count, full: count, lowest: 0, ..*table.0 };
            } else {
                paced(vertices).for_each(|vertex| _ = table.insert_within_capacity(vertex));
            }
            if count == bound {
                slots.fill(cx, table.object().values, count, value);
            } else {
                paced(table.used_slots())
                    .for_each(|slot| slots.write(table.object().values, slot, value));
                slots.share_among(cx, count, value);
            }
        }
        Ok(table)
    }

    pub(super) fn full(self) -> usize {
        self.object().full
    }

    /// Whether every vertex that the run has interned is a key, and its own slot.
    #[inline]
    pub(crate) fn is_total(self, cx: &Context) -> bool {
        self.object().full >= cx.names.count
    }

    /// The key's slot.
    #[inline]
    pub fn find(self, key: Vertex) -> Option<usize> {
        let (table, index) = (self.object(), key as usize);
        if index < table.full {
            Some(index)
        } else if index < table.span {
            // SAFETY: the bitmap covers the span.
            (unsafe { table.bitmap.add(index / 64).read() } >> (index % 64) & 1 == 1)
                .then_some(index)
        } else {
            probing::find(self.keys(), key, |entry| entry == key).ok()
        }
    }

    /// The key's slot, which holds `zero` if the key is new.
    #[inline]
    pub(super) fn entry(
        &mut self,
        cx: &mut Context,
        slots: Slots,
        key: Vertex,
        zero: impl FnOnce() -> Word,
    ) -> Fallible<usize> {
        if let Some(slot) = self.find(key) {
            return Ok(slot);
        }
        let table = self.object();
        if key as usize >= table.span && table.len >= sparse_capacity(table.positions as usize) {
            self.rebuild_for(cx, slots, key)?;
        }
        let slot = self.insert_within_capacity(key);
        // SAFETY: the slot is the table's own.
        unsafe { slots.write(self.object().values, slot, zero()) };
        Ok(slot)
    }

    pub(super) fn remove(&mut self, cx: &mut Context, key: Vertex) {
        let Some(slot) = self.find(key) else { return };
        let VertexTableObject { header: Header { slots, .. }, values, span, .. } = *self.object();
        // SAFETY: the table has a key, so it is no constant, and the slots named are in use.
        unsafe {
            slots.release(cx, values, slot..slot + 1);
            (*self.0).len -= 1;
            if span > 0 {
                self.bitmap_mut()[slot / 64] &= !(1 << (slot % 64));
                (*self.0).full = self.object().full.min(slot);
            } else {
                let carry = |from, to| slots.write(values, to, slots.read(values, from));
                probing::remove(self.keys_mut(), slot, |key| key, carry);
            }
        }
    }

    /// Visits the first `count` keys in vertex order, each with its slot.
    #[inline(always)]
    pub(super) fn for_each_first(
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
        } else if span == 0 {
            for pair in self.sorted_pairs(remaining) {
                visit(pair >> 32, pair as u32 as usize);
            }
        } else {
            for (index, mut bits) in paced(self.bitmap_from_first_key(cx)) {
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

    /// The first `count` keys of a sparse table, each in the upper half of a word with its slot.
    fn sorted_pairs(self, count: usize) -> Vec<u64> {
        make_room::<[u64; 2]>(self.object().len);
        // With no branch, since no predictor can tell which positions are in use.
        let (mut pairs, mut found) = (vec![0; self.object().len + 1], 0);
        for (slot, &key) in (0..).zip(self.keys()) {
            pairs[found] = u64::from(key) << 32 | slot;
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

    /// The numbered words of a dense table that has a key.
    fn bitmap_from_first_key(self, cx: &Context) -> impl Iterator<Item = (usize, u64)> {
        let VertexTableObject { header, span, bitmap, .. } = *self.object();
        let first = self.used_slots().next().unwrap_or(0);
        // Remembering the first key keeps a loop that takes one key at a time linear.
        if header.count >= cx.sole_reference {
            // SAFETY: a counted object belongs to this thread, and the hint is not observable.
            unsafe { (*self.0).lowest = first as u32 };
        }
        // SAFETY: the bitmap covers the span.
        (first / 64..span.div_ceil(64))
            .map(move |index| (index, unsafe { bitmap.add(index).read() }))
    }

    #[inline]
    fn insert_within_capacity(&mut self, key: Vertex) -> usize {
        let index = key as usize;
        // SAFETY: an empty constant has no capacity, so this is the only reference.
        let table = unsafe { &mut *self.0 };
        table.len += 1;
        if table.span == 0 {
            return probing::insert(self.keys_mut(), key, key);
        }
        table.lowest = table.lowest.min(key);
        table.full += usize::from(index == table.full);
        if table.len == table.span {
            table.full = table.span;
        }
        self.bitmap_mut()[index / 64] |= 1 << (index % 64);
        index
    }

    /// Moves to a block that has room for `key`.
    #[inline(never)]
    fn rebuild_for(&mut self, cx: &mut Context, slots: Slots, key: Vertex) -> Fallible<()> {
        let old = *self;
        let key_at = |slot| if old.object().span > 0 { slot as Vertex } else { old.keys()[slot] };
        let VertexTableObject { len, full, span, lowest, bitmap, values, .. } = *old.object();
        let last = if span > 0 { key } else { old.used_slots().map(key_at).fold(key, Vertex::max) };
        let form = Form::choose(cx, slots, old.object(), last as usize + 1);
        *self = VertexTable::allocate(cx, slots, form)?;
        // SAFETY: each value moves to a slot of the new table, and the old block is then unused.
        unsafe {
            if span > 0 && self.object().span > 0 {
                self.object().bitmap.copy_from_nonoverlapping(bitmap, span.div_ceil(64));
                copy_bytes(values, self.object().values, span * slots.size());
                *self.0 = VertexTableObject { len, full, lowest, ..*self.0 };
            } else {
                for slot in polled(old.used_slots()) {
                    let moved = self.insert_within_capacity(key_at(slot));
                    slots.write(self.object().values, moved, slots.read(values, slot));
                }
            }
            if !old.object().header.is_constant() {
                old.free(cx);
            }
        }
        Ok(())
    }

    fn allocate(cx: &mut Context, slots: Slots, form: Form) -> Fallible<VertexTable> {
        let block = cx.memory.allocate(form.size(slots)?)?.as_ptr();
        let header = Header::new(cx, Kind::VertexTable, slots);
        let (index, values) =
            (block.wrapping_add(HEADER), block.wrapping_add(form.values_offset()));
        let blank = VertexTableObject { header, values, lowest: u32::MAX, ..EMPTY.0 };
        // SAFETY: the block is fresh, and `form` laid it out.
        unsafe {
            let (object, vacant_byte) = match form {
                Form::Sparse { positions } => {
                    let positions = positions as u32;
                    (VertexTableObject { keys: index.cast(), positions, ..blank }, 0xff)
                }
                Form::Dense { span } => {
                    cx.dense_tables += 1;
                    (VertexTableObject { bitmap: index.cast(), span, ..blank }, 0)
                }
            };
            fill_bytes(index, vacant_byte, form.values_offset() - HEADER);
            block.cast::<VertexTableObject>().write(object);
        }
        Ok(VertexTable(block.cast()))
    }

    /// Ascending, which is vertex order only in a dense table.
    #[inline]
    fn used_slots(self) -> impl Iterator<Item = usize> {
        let VertexTableObject { len, span, bitmap, keys, lowest, .. } = *self.object();
        let (mut next, mut bits) = (if span > 0 { lowest as usize / 64 } else { 0 }, 0u64);
        // SAFETY: each scan ends at one of the `len` keys, so it stays inside its array.
        (0..len).map(move |_| unsafe {
            if span == 0 {
                while keys.add(next).read() == VACANT {
                    next += 1;
                }
                next += 1;
                return next - 1;
            }
            while bits == 0 {
                bits = bitmap.add(next).read();
                next += 1;
            }
            let slot = (next - 1) * 64 + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            slot
        })
    }

    fn form(self) -> Form {
        match self.object().span {
            0 => Form::Sparse { positions: self.object().positions as usize },
            span => Form::Dense { span },
        }
    }

    #[inline]
    fn keys(&self) -> &[u32] {
        // SAFETY: the array is initialised in both forms.
        unsafe { slice::from_raw_parts(self.object().keys, self.object().positions as usize) }
    }

    /// The keys of a sparse table that is no constant.
    #[inline]
    fn keys_mut(&mut self) -> &mut [u32] {
        // SAFETY: `&mut self` stands for the only reference.
        unsafe { slice::from_raw_parts_mut(self.object().keys, self.object().positions as usize) }
    }

    #[inline]
    fn bitmap_mut(&mut self) -> &mut [u64] {
        // SAFETY: the bitmap covers the span, and `&mut self` stands for the only reference.
        unsafe { slice::from_raw_parts_mut(self.object().bitmap, self.object().span.div_ceil(64)) }
    }

    /// The size of the table's block, in bytes.
    pub(super) fn size(self) -> usize {
        self.form().size(self.object().header.slots).unwrap_or(0)
    }

    pub(super) fn copy(self, cx: &mut Context) -> Fallible<VertexTable> {
        let VertexTableObject { header: Header { slots, .. }, len, full, lowest, .. } =
            *self.object();
        let copy = VertexTable::allocate(cx, slots, self.form())?;
        // SAFETY: both blocks have the same form, and the copy is new.
        unsafe {
            copy_bytes(self.0.add(1).cast(), copy.0.add(1).cast(), self.size() - HEADER);
            *copy.0 = VertexTableObject { len, full, lowest, ..*copy.0 };
            slots.retain(cx, copy.object().values, copy.used_slots());
        }
        Ok(copy)
    }

    /// # Safety
    /// Nothing refers to the table any more.
    pub(super) unsafe fn destroy(self, cx: &mut Context) {
        // SAFETY: the table owns its values and its block.
        unsafe {
            self.object().header.slots.release(cx, self.object().values, self.used_slots());
            self.free(cx);
        }
    }

    /// # Safety
    /// The block is not used again.
    unsafe fn free(self, cx: &mut Context) {
        let (form, slots) = (self.form(), self.object().header.slots);
        cx.dense_tables -= i64::from(self.object().span > 0);
        // SAFETY: passed on from the caller.
        unsafe { cx.free(self.0, form.values_offset() + form.slot_count() * slots.size()) }
    }
}
