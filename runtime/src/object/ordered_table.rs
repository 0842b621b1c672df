//! Maps and sets that iterate in insertion order: every key type but vertices.
//!
//! Entries are appended to parallel arrays, and found through a hash index. A removed entry
//! leaves a gap until the arrays are next rebuilt. One block holds it all.

use super::probing::{self, VACANT};
use super::{Constant, Header, Kind, Record, Slots, Str, handle};
use crate::failure::{Failure, Fallible};
use crate::memory::Memory;
use crate::{Context, Word};
use foldhash::fast::FixedState;
use galrun_ir::{Ty, Type};
use std::hash::BuildHasher;
use std::slice;

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct OrderedTableObject {
    header: Header,
    len: usize,
    values: *mut u8,
    keys: *mut Word,
    /// Each entry's hash, or [`REMOVED`].
    hashes: *mut u32,
    /// Entry numbers by hash, in `2 * capacity` positions.
    index: *mut u32,
    /// Entries in use lie between these.
    first: u32,
    end: u32,
    capacity: u32,
}

const HEADER: usize = size_of::<OrderedTableObject>();
const REMOVED: u32 = 0;

static EMPTY: Constant<OrderedTableObject> = Constant(OrderedTableObject {
    header: Header::constant(Kind::OrderedTable),
    len: 0,
    values: std::ptr::dangling_mut(),
    keys: std::ptr::dangling_mut(),
    hashes: std::ptr::dangling_mut(),
    index: std::ptr::dangling_mut(),
    first: 0,
    end: 0,
    capacity: 0,
});

handle!(
    /// A map or set in insertion order.
    OrderedTable(OrderedTableObject)
);

/// How keys are hashed and compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keys {
    Word,
    String,
    Edge,
}

impl Keys {
    pub fn of(key: Ty) -> Keys {
        match key {
            Type::String => Keys::String,
            Type::Edge => Keys::Edge,
            _ => Keys::Word,
        }
    }

    fn slots(self) -> Slots {
        if self == Keys::Word { Slots::Word } else { Slots::Object }
    }

    /// Never [`REMOVED`].
    #[inline]
    fn hash(self, key: Word) -> u32 {
        let hasher = FixedState::default();
        // SAFETY: a table is only given keys of its own kind.
        let hash = unsafe {
            match self {
                Keys::Word => hasher.hash_one(key),
                Keys::String => hasher.hash_one(Str::from_word(key).as_str()),
                Keys::Edge => hasher.hash_one([0, 1, 2].map(|i| Record::from_word(key).field(i))),
            }
        };
        ((hash >> 32) as u32).max(1)
    }

    #[inline]
    fn equal(self, a: Word, b: Word) -> bool {
        // SAFETY: a table is only given keys of its own kind.
        unsafe {
            match self {
                Keys::Word => a == b,
                Keys::String => Str::from_word(a).equals(Str::from_word(b)),
                Keys::Edge => {
                    Record::from_word(a).edge_parts() == Record::from_word(b).edge_parts()
                }
            }
        }
    }
}

impl OrderedTable {
    pub(super) fn empty() -> OrderedTable {
        OrderedTable((&raw const EMPTY.0).cast_mut())
    }

    /// The key's slot.
    #[inline]
    pub(super) fn find(self, key: Word) -> Option<usize> {
        self.position_of(key).map(|position| self.index()[position] as usize)
    }

    /// The key's slot, which holds `zero` if the key is new. The key is only borrowed.
    pub(super) fn entry(
        &mut self,
        cx: &mut Context,
        (keys, slots): (Keys, Slots),
        key: Word,
        zero: Word,
    ) -> Fallible<usize> {
        if let Some(slot) = self.find(key) {
            return Ok(slot);
        }
        let old = *self;
        if old.object().end == old.object().capacity {
            let len = old.object().len;
            *self =
                OrderedTable::allocate(cx, keys, slots, (len + len / 2 + 3).next_power_of_two())?;
            // SAFETY: the entries move to the new table, and the old block is then unused.
            unsafe {
                for slot in old.used_slots() {
                    let value = slots.read(old.object().values, slot);
                    self.append(old.key(slot), old.hash(slot), value);
                }
                if !old.object().header.is_constant() {
                    cx.free(old.0, old.size());
                }
            }
        }
        let slot = self.append(key, keys.hash(key), zero);
        // SAFETY: the slot holds the live key.
        unsafe { keys.slots().retain(cx, self.object().keys.cast(), slot..slot + 1) };
        Ok(slot)
    }

    pub(super) fn remove(&mut self, cx: &mut Context, key: Word) {
        let Some(position) = self.position_of(key) else { return };
        let (table, slot) = (*self, self.index()[position] as usize);
        probing::remove(self.index_mut(), position, |entry| table.hash(entry as usize), |_, _| {});
        // SAFETY: the table has a key, so it is no constant, and the slot is in use.
        unsafe {
            self.release_entries(cx, || slot..slot + 1);
            let object = &mut *self.0;
            object.hashes.add(slot).write(REMOVED);
            object.len -= 1;
            while object.first < object.end && *object.hashes.add(object.first as usize) == REMOVED
            {
                object.first += 1;
            }
        }
    }

    /// The keys in insertion order, borrowed, each with its slot.
    pub(super) fn entries(self) -> impl Iterator<Item = (Word, usize)> {
        self.used_slots().map(move |slot| (self.key(slot), slot))
    }

    #[inline]
    fn position_of(self, key: Word) -> Option<usize> {
        if self.object().len == 0 {
            return None;
        }
        let keys = self.object().header.keys;
        let hash = keys.hash(key);
        let matches = |entry: u32| {
            (keys == Keys::Word || self.hash(entry as usize) == hash)
                && keys.equal(self.key(entry as usize), key)
        };
        probing::find(self.index(), hash, matches).ok()
    }

    fn append(&mut self, key: Word, hash: u32, value: Word) -> usize {
        let OrderedTableObject { header, values, keys, hashes, end, capacity, .. } = *self.object();
        assert!(end < capacity);
        probing::insert(self.index_mut(), hash, end);
        let slot = end as usize;
        // SAFETY: the slot is below the capacity, which an empty constant lacks.
        unsafe {
            keys.add(slot).write(key);
            hashes.add(slot).write(hash);
            header.slots.write(values, slot, value);
            (*self.0).end += 1;
            (*self.0).len += 1;
        }
        slot
    }

    fn allocate(cx: &mut Context, keys: Keys, slots: Slots, capacity: usize) -> Fallible<Self> {
        if capacity > 1 << 30 {
            return Err(Failure::error("this map or set is too large"));
        }
        let size = Memory::size_of(HEADER, capacity, entry_size(slots))?;
        let block = cx.memory.allocate(size)?.as_ptr();
        let array = |bytes_before: usize| block.wrapping_add(HEADER + bytes_before * capacity);
        let object = OrderedTableObject {
            header: Header { keys, ..Header::new(cx, Kind::OrderedTable, slots) },
            keys: array(0).cast(),
            index: array(8).cast(),
            hashes: array(16).cast(),
            values: array(20),
            capacity: capacity as u32,
            ..EMPTY.0
        };
        // SAFETY: the block is fresh, and holds the header and the four arrays.
        unsafe {
            object.index.write_bytes(VACANT as u8, 2 * capacity);
            block.cast::<OrderedTableObject>().write(object);
        }
        Ok(OrderedTable(block.cast()))
    }

    fn used_slots(self) -> impl Iterator<Item = usize> {
        let range = self.object().first as usize..self.object().end as usize;
        range.filter(move |&slot| self.hash(slot) != REMOVED)
    }

    #[inline]
    fn key(self, slot: usize) -> Word {
        debug_assert!(slot < self.object().end as usize);
        // SAFETY: slots come from the index or from `used_slots`.
        unsafe { self.object().keys.add(slot).read() }
    }

    #[inline]
    fn hash(self, slot: usize) -> u32 {
        debug_assert!(slot < self.object().end as usize);
        // SAFETY: slots come from the index or from `used_slots`.
        unsafe { self.object().hashes.add(slot).read() }
    }

    #[inline]
    fn index(&self) -> &[u32] {
        // SAFETY: the index is always initialised.
        unsafe { slice::from_raw_parts(self.object().index, 2 * self.object().capacity as usize) }
    }

    fn index_mut(&mut self) -> &mut [u32] {
        // SAFETY: as above, and `&mut self` stands for the only reference.
        unsafe { slice::from_raw_parts_mut(self.object().index, self.index().len()) }
    }

    fn size(self) -> usize {
        HEADER + self.object().capacity as usize * entry_size(self.object().header.slots)
    }

    /// # Safety
    /// The slots are in use, and their keys and values are not used again.
    unsafe fn release_entries<I>(self, cx: &mut Context, slots: impl Fn() -> I)
    where
        I: Iterator<Item = usize>,
    {
        let OrderedTableObject { header, values, keys, .. } = *self.object();
        // SAFETY: passed on from the caller.
        unsafe {
            header.keys.slots().release(cx, keys.cast(), slots());
            header.slots.release(cx, values, slots());
        }
    }

    /// Keeps the gaps, so that slots stay valid.
    pub(super) fn copy(self, cx: &mut Context) -> Fallible<OrderedTable> {
        let OrderedTableObject { header, len, first, end, capacity, .. } = *self.object();
        let copy = OrderedTable::allocate(cx, header.keys, header.slots, capacity as usize)?;
        // SAFETY: both blocks have the same layout, and the copy is new.
        unsafe {
            let arrays = self.size() - HEADER;
            copy.0.add(1).cast::<u8>().copy_from_nonoverlapping(self.0.add(1).cast(), arrays);
            *copy.0 = OrderedTableObject { len, first, end, ..*copy.0 };
            header.keys.slots().retain(cx, copy.object().keys.cast(), copy.used_slots());
            header.slots.retain(cx, copy.object().values, copy.used_slots());
        }
        Ok(copy)
    }

    /// # Safety
    /// Nothing refers to the table any more.
    pub(super) unsafe fn destroy(self, cx: &mut Context) {
        // SAFETY: the table owns its entries and its block.
        unsafe {
            self.release_entries(cx, || self.used_slots());
            cx.free(self.0, self.size());
        }
    }
}

/// A key, two positions of the index, a hash and a value.
fn entry_size(slots: Slots) -> usize {
    20 + slots.size()
}
