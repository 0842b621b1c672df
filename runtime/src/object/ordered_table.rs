//! Maps and sets that iterate in insertion order: every key type but vertices.
//!
//! Entries are appended to parallel arrays, and found through an index: an array by key while the
//! keys are small integers, and otherwise a hash table. A removed entry leaves a gap until the
//! arrays are next rebuilt. One block holds it all.

use super::probing::{self, VACANT};
use super::{Constant, Header, Kind, Record, Slots, Str, handle};
use crate::failure::{Failure, Fallible};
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
    pub keys: *mut Word,
    /// Each entry's hash, or [`REMOVED`].
    pub hashes: *mut u32,
    /// Slots by key if there is a span, and otherwise by hash, in `2 * capacity` positions.
    pub index: *mut u32,
    /// If not zero, every key is below this.
    pub span: usize,
    /// Entries in use lie between these.
    pub first: u32,
    pub end: u32,
    capacity: u32,
    /// This many slots from 0 hold consecutive keys from `base`, which are found with no index.
    pub consecutive: u32,
    pub base: Word,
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
    span: 0,
    first: 0,
    end: 0,
    capacity: 0,
    consecutive: 0,
    base: 0,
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

    pub fn slots(self) -> Slots {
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
    pub fn find(self, key: Word) -> Option<usize> {
        self.position_of(key).map(|position| self.index()[position] as usize)
    }

    /// The key's slot, which holds zero if the key is new. The key is only borrowed.
    #[inline]
    pub(super) fn entry(
        &mut self,
        cx: &mut Context,
        (keys, slots): (Keys, Slots),
        key: Word,
        zero: impl FnOnce() -> Word,
    ) -> Fallible<usize> {
        if let Some(slot) = self.find(key) {
            return Ok(slot);
        }
        let OrderedTableObject { len, span, end, capacity, .. } = *self.object();
        if end == capacity || span > 0 && key >= span as Word {
            self.rebuild(cx, (keys, slots), len + len / 2 + 3, key)?;
        }
        let slot = self.append(key, keys.hash(key), zero());
        // SAFETY: the slot holds the live key.
        unsafe { keys.slots().retain(cx, self.object().keys.cast(), slot..slot + 1) };
        Ok(slot)
    }

    pub(super) fn remove(&mut self, cx: &mut Context, key: Word) -> Fallible<()> {
        let Some(position) = self.position_of(key) else { return Ok(()) };
        let (table, slot) = (*self, self.index()[position] as usize);
        if table.object().span > 0 {
            self.index_mut()[position] = VACANT;
        } else {
            probing::remove(self.index_mut(), position, |at| table.hash(at as usize), |_, _| {});
        }
        // SAFETY: the table has a key, so it is no constant, and the slot is in use.
        let OrderedTableObject { header, len, .. } = unsafe {
            self.release_entries(cx, || slot..slot + 1);
            let object = &mut *self.0;
            object.hashes.add(slot).write(REMOVED);
            object.len -= 1;
            object.consecutive = object.consecutive.min(slot as u32);
            while object.first < object.end && *object.hashes.add(object.first as usize) == REMOVED
            {
                object.first += 1;
            }
            *object
        };
        // A walk must not cost much more than the keys that it finds.
        if self.slots().len() > 4 * len + 16 {
            self.rebuild(cx, (header.keys, header.slots), 2 * len, 0)?;
        }
        Ok(())
    }

    /// Moves to a block without gaps, with room for `room` entries and for `key`.
    #[inline(never)]
    fn rebuild(
        &mut self,
        cx: &mut Context,
        kinds: (Keys, Slots),
        room: usize,
        key: Word,
    ) -> Fallible<()> {
        let (old, capacity) = (*self, room.next_power_of_two());
        let largest = old.used_slots().map(|slot| old.key(slot)).fold(key, Word::max);
        // A large table is likely one of few, and may spend more on its index.
        let affordable = capacity as Word * if capacity >= 512 { 128 } else { 8 };
        let is_direct = kinds.0 == Keys::Word && largest < affordable;
        let span = if is_direct { (largest + largest / 2 + 2).max(capacity as Word) } else { 0 };
        *self = OrderedTable::allocate(cx, kinds, capacity, span as usize & !1)?;
        // SAFETY: the entries move to the new table, and the old block is then unused.
        unsafe {
            for slot in old.used_slots() {
                self.append(old.key(slot), old.hash(slot), kinds.1.read(old.object().values, slot));
            }
            if !old.object().header.is_constant() {
                cx.free(old.0, old.size());
            }
        }
        Ok(())
    }

    /// The keys lie in these, with gaps.
    #[inline]
    pub fn slots(self) -> std::ops::Range<usize> {
        self.object().first as usize..self.object().end as usize
    }

    /// The keys in insertion order, borrowed, each with its slot.
    pub(super) fn entries(self) -> impl Iterator<Item = (Word, usize)> {
        self.used_slots().map(move |slot| (self.key(slot), slot))
    }

    #[inline]
    fn position_of(self, key: Word) -> Option<usize> {
        if self.object().span > 0 || self.object().len == 0 {
            return self
                .index()
                .get(key as usize)
                .filter(|&&slot| slot != VACANT)
                .map(|_| key as usize);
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
        if self.object().span > 0 {
            self.index_mut()[key as usize] = end;
        } else {
            probing::insert(self.index_mut(), hash, end);
        }
        let slot = end as usize;
        // SAFETY: the slot is below the capacity, which an empty constant lacks.
        unsafe {
            keys.add(slot).write(key);
            hashes.add(slot).write(hash);
            header.slots.write(values, slot, value);
            let object = &mut *self.0;
            if end == 0 {
                object.base = key;
            }
            if object.consecutive == end && key.wrapping_sub(object.base) == Word::from(end) {
                object.consecutive += 1;
            }
            object.end += 1;
            object.len += 1;
        }
        slot
    }

    /// `capacity` is a power of two, and `span` is even.
    fn allocate(
        cx: &mut Context,
        (keys, slots): (Keys, Slots),
        capacity: usize,
        span: usize,
    ) -> Fallible<Self> {
        if capacity > 1 << 30 {
            return Err(Failure::error("this map or set is too large"));
        }
        let header = Header { keys, ..Header::new(cx, Kind::OrderedTable, slots) };
        let mut object = OrderedTableObject { header, span, capacity: capacity as u32, ..EMPTY.0 };
        let block = cx.memory.allocate(object.size())?.as_ptr();
        // SAFETY: the block is fresh, and holds the header and the four arrays.
        unsafe {
            object.keys = block.add(HEADER).cast();
            object.index = object.keys.add(capacity).cast();
            object.values = object.index.add(object.positions()).cast();
            object.hashes = object.values.add(capacity * slots.size()).cast();
            object.index.write_bytes(VACANT as u8, object.positions());
            block.cast::<OrderedTableObject>().write(object);
        }
        Ok(OrderedTable(block.cast()))
    }

    fn used_slots(self) -> impl Iterator<Item = usize> {
        self.slots().filter(move |&slot| self.hash(slot) != REMOVED)
    }

    /// For a slot that is used.
    #[inline]
    pub fn key(self, slot: usize) -> Word {
        debug_assert!(slot < self.object().end as usize);
        // SAFETY: slots come from the index or from `used_slots`.
        unsafe { self.object().keys.add(slot).read() }
    }

    /// For one of [`OrderedTable::slots`]. It is zero for a gap.
    #[inline]
    pub fn hash(self, slot: usize) -> u32 {
        debug_assert!(slot < self.object().end as usize);
        // SAFETY: slots come from the index or from `used_slots`.
        unsafe { self.object().hashes.add(slot).read() }
    }

    #[inline]
    fn index(&self) -> &[u32] {
        // SAFETY: the index is always initialised.
        unsafe { slice::from_raw_parts(self.object().index, self.object().positions()) }
    }

    fn index_mut(&mut self) -> &mut [u32] {
        // SAFETY: as above, and `&mut self` stands for the only reference.
        unsafe { slice::from_raw_parts_mut(self.object().index, self.index().len()) }
    }

    fn size(self) -> usize {
        self.object().size()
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
        let OrderedTableObject {
            header, len, span, first, end, capacity, consecutive, base, ..
        } = *self.object();
        let copy =
            OrderedTable::allocate(cx, (header.keys, header.slots), capacity as usize, span)?;
        // SAFETY: both blocks have the same layout, and the copy is new.
        unsafe {
            let arrays = self.size() - HEADER;
            copy.0.add(1).cast::<u8>().copy_from_nonoverlapping(self.0.add(1).cast(), arrays);
            *copy.0 = OrderedTableObject { len, first, end, consecutive, base, ..*copy.0 };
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

impl OrderedTableObject {
    /// Of the index.
    #[inline]
    fn positions(&self) -> usize {
        if self.span > 0 { self.span } else { 2 * self.capacity as usize }
    }

    /// Each entry has a key, a value and a hash.
    fn size(&self) -> usize {
        HEADER + 4 * self.positions() + self.capacity as usize * (12 + self.header.slots.size())
    }
}
