//! Maps and sets whose keys are vertices.
//!
//! A table starts *sparse*, as a hash table, so that it costs what it holds. Once it holds a fair
//! share of the vertices it turns *dense*: a bitmap of keys, and values indexed by vertex. Either
//! way, one block holds the header and the arrays.
//!
//! A dense table also has a *log* of the keys that were added, so that it can be walked and emptied
//! at the cost of what it holds. The log is a ring, and is of use until it first comes round.

mod algebra;
mod form;
mod order;
mod tabulate;

use super::probing::{self, VACANT};
use super::slots::{copy_bytes, fill_bytes};
use super::{Constant, Detail, Header, Kind, Slots, handle};
use crate::{Context, Word};
use form::{Form, sparse_capacity};
use galrun_graph::Vertex;
use galrun_graph::failure::Fallible;
use galrun_graph::limits::{paced, polled};
use galrun_ir::speculation;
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
    /// Dense: how many keys have gone into the log. It is complete while that is at most `positions`.
    pub logged: usize,
    /// The length of the array that follows the header. Sparse: the key in each slot. Dense: the log.
    pub positions: u32,
    /// Sparse: the most keys that it may hold. Dense: see [`VertexTable::lowest`].
    pub bound: u32,
}

const HEADER: usize = size_of::<VertexTableObject>();

/// With one vacant position, so that probing finds nothing.
#[repr(C)]
struct EmptyTable(VertexTableObject, u32);

const BLANK: VertexTableObject = VertexTableObject {
    header: Header::constant(Kind::VertexTable),
    len: 0,
    values: std::ptr::dangling_mut(),
    full: 0,
    span: 0,
    bitmap: std::ptr::dangling_mut(),
    logged: 0,
    positions: 1,
    bound: 0,
};

static EMPTY: Constant<EmptyTable> = Constant(EmptyTable(BLANK, VACANT));

handle!(
    /// A map or set of vertices. No key is the none vertex.
    VertexTable(VertexTableObject)
);

impl VertexTable {
    pub(super) fn empty() -> VertexTable {
        VertexTable((&raw const EMPTY.0).cast_mut().cast())
    }

    /// An empty table, which is dense for every vertex if that takes at most `bytes`.
    pub(super) fn within(cx: &mut Context, slots: Slots, bytes: usize) -> Fallible<VertexTable> {
        let dense = Form::Dense { span: cx.name_count };
        let fits = cx.name_count > 0 && dense.size(slots)? <= bytes;
        VertexTable::allocate(cx, slots, if fits { dense } else { Form::sparse_for(0) })
    }

    /// The size of the table's block, or 0 if it is sparse.
    pub(super) fn dense_size(self) -> usize {
        if self.object().span > 0 { self.size() } else { 0 }
    }

    /// What compiled code needs in order to look this key up.
    #[inline]
    pub fn form_for(self, key: Vertex) -> speculation::Form {
        match key as usize {
            index if index < self.object().full => speculation::Form::Full,
            index if index < self.object().span => speculation::Form::Guarded,
            _ => speculation::Form::General,
        }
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
                table.set_unlogged(count, count);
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
        } else if table.span > 0 {
            None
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
        if key as usize >= table.span && (table.span > 0 || table.len >= table.bound as usize) {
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

    /// Releases the values, and keeps their room. It costs what the table holds, or has held.
    pub(super) fn clear(&mut self, cx: &mut Context) {
        let (table, VertexTableObject { header: Header { slots, .. }, values, span, bitmap, .. }) =
            (*self, *self.object());
        // SAFETY: `&mut self` stands for the only reference. Each value is released once, as its key
        // goes. The arrays have those lengths.
        unsafe {
            if let Some(log) = table.complete_log() {
                for &key in log {
                    let (word, key) = (bitmap.add(key as usize / 64), key as usize);
                    if slots.are_counted() && *word >> (key % 64) & 1 == 1 {
                        slots.release(cx, values, key..key + 1);
                    }
                    *word &= !(1 << (key % 64));
                }
            } else if span > 0 {
                slots.release(cx, values, table.used_slots());
                fill_bytes(bitmap.cast(), 0, 8 * span.div_ceil(64));
            } else if table.object().len > 0 {
                slots.release(cx, values, table.used_slots());
                self.keys_mut().fill(VACANT);
            }
            let object = &mut *self.0;
            (object.len, object.full, object.logged) = (0, 0, 0);
            object.bound *= u32::from(span == 0);
        }
    }

    /// Whether emptying it in place would take far longer than filling it did.
    #[inline]
    pub(super) fn is_mostly_vacant(self) -> bool {
        let VertexTableObject { len, span, positions, .. } = *self.object();
        span == 0 && len > 0 && positions as usize > 16 * len + 64
    }

    /// Every key of a dense table, unless the log has come round. After a removal it has others too.
    #[inline]
    fn complete_log(&self) -> Option<&[Vertex]> {
        self.keys().get(..self.object().logged).filter(|_| self.object().span > 0)
    }

    /// For a new dense table whose bitmap has been filled in.
    fn set_unlogged(&mut self, len: usize, full: usize) {
        // SAFETY: `&mut self` stands for the only reference.
        let object = unsafe { &mut *self.0 };
        (object.len, object.full, object.logged) = (len, full, object.positions as usize + 1);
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
        let position = table.logged & (table.positions as usize - 1);
        table.logged += 1;
        table.full += usize::from(index == table.full);
        if table.len == table.span {
            table.full = table.span;
        }
        self.keys_mut()[position] = key;
        self.bitmap_mut()[index / 64] |= 1 << (index % 64);
        index
    }

    /// Moves to a block that has room for `key`.
    #[inline(never)]
    fn rebuild_for(&mut self, cx: &mut Context, slots: Slots, key: Vertex) -> Fallible<()> {
        let old = *self;
        let key_at = |slot| if old.object().span > 0 { slot as Vertex } else { old.keys()[slot] };
        let VertexTableObject { header, len, full, span, bitmap, values, .. } = *old.object();
        let last = if span > 0 { key } else { old.used_slots().map(key_at).fold(key, Vertex::max) };
        let form = Form::choose(cx, slots, old.object(), last as usize + 1);
        *self = VertexTable::allocate(cx, slots, form)?;
        // SAFETY: each value moves to a slot of the new table, and the old block is then unused.
        unsafe {
            (*self.0).header.detail = Detail { site: header.site() };
            if span > 0 && self.object().span > 0 {
                self.object().bitmap.copy_from_nonoverlapping(bitmap, span.div_ceil(64));
                copy_bytes(values, self.object().values, span * slots.size());
                self.set_unlogged(len, full);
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
        let (positions, values) = (form.positions(), block.wrapping_add(form.values_offset()));
        let mut object = VertexTableObject { header, values, positions: positions as u32, ..BLANK };
        // SAFETY: the block is fresh, and `form` laid it out.
        unsafe {
            let keys = block.add(HEADER);
            match form {
                Form::Sparse { .. } => {
                    object.bound = sparse_capacity(positions) as u32;
                    fill_bytes(keys, VACANT as u8, 4 * positions);
                }
                Form::Dense { span } => {
                    cx.dense_tables += 1;
                    (object.span, object.bitmap) = (span, keys.add(4 * positions).cast());
                    fill_bytes(keys, 0, form.values_offset() - HEADER);
                }
            }
            block.cast::<VertexTableObject>().write(object);
        }
        Ok(VertexTable(block.cast()))
    }

    /// Ascending, which is vertex order only in a dense table.
    #[inline]
    fn used_slots(self) -> impl Iterator<Item = usize> {
        let VertexTableObject { len, span, bitmap, .. } = *self.object();
        let (keys, mut next, mut bits) = (self.keys().as_ptr(), self.lowest() / 64, 0u64);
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
        unsafe { slice::from_raw_parts(self.0.add(1).cast(), self.object().positions as usize) }
    }

    /// The keys or the log of a table that is no constant.
    #[inline]
    fn keys_mut(&mut self) -> &mut [u32] {
        // SAFETY: `&mut self` stands for the only reference.
        unsafe { slice::from_raw_parts_mut(self.0.add(1).cast(), self.object().positions as usize) }
    }

    #[inline]
    fn bitmap_mut(&mut self) -> &mut [u64] {
        // SAFETY: the bitmap covers the span, and `&mut self` stands for the only reference.
        unsafe { slice::from_raw_parts_mut(self.object().bitmap, self.object().span.div_ceil(64)) }
    }

    /// The size of the table's block, in bytes.
    #[inline]
    pub(super) fn size(self) -> usize {
        self.form().size(self.object().header.slots).unwrap_or(0)
    }

    pub(super) fn copy(self, cx: &mut Context) -> Fallible<VertexTable> {
        let VertexTableObject {
            header: Header { slots, .. }, len, full, span, logged, bound, ..
        } = *self.object();
        // A map must keep its slots, but nothing refers to a set's.
        if slots == Slots::Absent && len * form::SPARSEST_SET < span {
            let mut copy = VertexTable::allocate(cx, slots, Form::sparse_for(len + 1))?;
            self.for_each_first(cx, len, |key, _| _ = copy.insert_within_capacity(key as Vertex));
            return Ok(copy);
        }
        let copy = VertexTable::allocate(cx, slots, self.form())?;
        // SAFETY: both blocks have the same form, and the copy is new.
        unsafe {
            copy_bytes(self.0.add(1).cast(), copy.0.add(1).cast(), self.size() - HEADER);
            *copy.0 = VertexTableObject { len, full, logged, bound, ..*copy.0 };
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
