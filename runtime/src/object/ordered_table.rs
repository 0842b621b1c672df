//! Maps and sets that iterate in insertion order: every key type but vertices.
//!
//! Entries are appended to parallel arrays, and found through an index: a direct one while the
//! keys are small, and otherwise a hash table. A removed entry leaves a gap until the
//! arrays are next rebuilt. One block holds it all.

mod front;

use super::extent::Extent;
use super::keys::Keys;
use super::probing::{self, VACANT};
use super::scratch::Site;
use super::slots::{copy_bytes, fill_bytes};
use super::{Constant, Detail, Header, Kind, List, Slots, handle};
use crate::{Context, Word};
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::paced;
use std::slice;

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct OrderedTableObject {
    header: Header,
    len: usize,
    values: *mut u8,
    pub keys: *mut Word,
    /// Each entry's hash, [`UNHASHED`] or [`REMOVED`].
    pub hashes: *mut u32,
    /// Slots by key if the extent is direct, and otherwise by hash, in `2 * capacity` positions.
    pub index: *mut u32,
    pub extent: Extent,
    /// Entries in use lie between these.
    pub first: u32,
    pub end: u32,
    pub capacity: u32,
    /// The scratch site that made it, or 0.
    site: Site,
    /// This many slots from 0 hold consecutive keys from `base`, which are found with no index.
    pub consecutive: usize,
    pub base: Word,
}

const HEADER: usize = size_of::<OrderedTableObject>();
const REMOVED: u32 = 0;
/// Stands for the hash of a key in a direct index.
pub const UNHASHED: u32 = 1;

static EMPTY: Constant<OrderedTableObject> = Constant(OrderedTableObject {
    header: Header { detail: Detail { keys: Keys::Word }, ..Header::constant(Kind::OrderedTable) },
    len: 0,
    values: std::ptr::dangling_mut(),
    keys: std::ptr::dangling_mut(),
    hashes: std::ptr::dangling_mut(),
    index: std::ptr::dangling_mut(),
    extent: Extent::HASHED,
    first: 0,
    end: 0,
    capacity: 0,
    site: 0,
    consecutive: 0,
    base: 0,
});

handle!(
    /// A map or set in insertion order.
    OrderedTable(OrderedTableObject)
);

impl OrderedTable {
    pub(super) fn empty() -> OrderedTable {
        OrderedTable((&raw const EMPTY.0).cast_mut())
    }

    pub(super) fn for_site(
        cx: &mut Context,
        kinds: (Keys, Slots),
        capacity: usize,
        site: Site,
    ) -> Fallible<Self> {
        let table = OrderedTable::allocate(cx, kinds, capacity, Extent::HASHED)?;
        // SAFETY: the table is new.
        unsafe { (*table.0).site = site };
        Ok(table)
    }

    #[inline]
    pub(super) fn site(self) -> Site {
        self.object().site
    }

    /// The key's slot.
    #[inline]
    pub fn find(self, key: Word) -> Option<usize> {
        self.position_of(key, &mut 0).map(|position| self.index()[position] as usize)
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
        let mut hash = UNHASHED;
        if let Some(position) = self.position_of(key, &mut hash) {
            return Ok(self.index()[position] as usize);
        }
        let OrderedTableObject { len, extent, end, capacity, .. } = *self.object();
        if end == capacity || extent.is_direct() && extent.position(keys, key).is_none() {
            let room = (len + len / 2 + 3).max(capacity as usize * usize::from(end < capacity));
            self.rebuild(cx, (keys, slots), room, Some(key))?;
        }
        let slot = self.append(key, hash, zero());
        // SAFETY: the slot holds the live key.
        unsafe { keys.slots().retain(cx, self.object().keys.cast(), slot..slot + 1) };
        Ok(slot)
    }

    pub(super) fn remove(&mut self, cx: &mut Context, key: Word) -> Fallible<()> {
        let Some(position) = self.position_of(key, &mut 0) else { return Ok(()) };
        let (table, slot) = (*self, self.index()[position] as usize);
        if table.object().extent.is_direct() {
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
            object.consecutive = object.consecutive.min(slot);
            let is_gap = |slot: u32| *object.hashes.add(slot as usize) == REMOVED;
            while object.first < object.end && is_gap(object.first) {
                object.first += 1;
            }
            while object.first < object.end && is_gap(object.end - 1) {
                object.end -= 1;
            }
            *object
        };
        // A walk must not cost much more than the keys that it finds.
        if self.slots().len() > 4 * len + 16 {
            self.rebuild(cx, (header.keys(), header.slots), 2 * len, None)?;
        }
        Ok(())
    }

    /// Releases the entries, and keeps their room. It costs what the table holds.
    pub(super) fn clear(&mut self, cx: &mut Context) {
        let (table, OrderedTableObject { header, len, extent, index, .. }) =
            (*self, *self.object());
        let positions = table.object().positions();
        if positions <= 16 * len {
            // SAFETY: the index has that many positions.
            unsafe { fill_bytes(index.cast(), VACANT as u8, 4 * positions) };
        } else if extent.is_direct() {
            let listed = table
                .used_slots()
                .filter_map(|slot| extent.position(header.keys(), table.key(slot)));
            listed.for_each(|position| self.index_mut()[position] = VACANT);
        } else {
            table
                .used_slots()
                .for_each(|slot| probing::clear_run(self.index_mut(), table.hash(slot)));
        }
        // SAFETY: `&mut self` stands for the only reference, and the entries are not used again.
        unsafe {
            table.release_entries(cx, || table.used_slots());
            let object = &mut *self.0;
            (object.len, object.first, object.end, object.consecutive) = (0, 0, 0, 0);
        }
    }

    /// Moves to a block without gaps, with room for `room` entries and for `key`.
    #[inline(never)]
    fn rebuild(
        &mut self,
        cx: &mut Context,
        kinds: (Keys, Slots),
        room: usize,
        key: Option<Word>,
    ) -> Fallible<()> {
        let (old, capacity) = (*self, room.next_power_of_two());
        let keys = key.into_iter().chain(old.entries().map(|(key, _)| key));
        // A table that is cleared and filled again must not forget the keys that it has covered.
        let floor = if key.is_some() { old.object().extent } else { Extent::HASHED };
        let extent = Extent::covering(kinds.0, capacity, floor, keys);
        *self = OrderedTable::allocate(cx, kinds, capacity, extent)?;
        // SAFETY: the entries move to the new table, and the old block is then unused.
        unsafe {
            (*self.0).site = old.site();
            if kinds.0 == Keys::Word
                && self.object().extent.is_direct()
                && old.object().extent.is_direct()
                && old.slots() == (0..old.object().len)
            {
                self.take_over_arrays(old);
            } else {
                for slot in paced(old.used_slots()) {
                    let value = kinds.1.read(old.object().values, slot);
                    self.append(old.key(slot), old.hash(slot), value);
                }
            }
            if !old.object().header.is_constant() {
                cx.free(old.0, old.size());
            }
        }
        Ok(())
    }

    /// # Safety
    /// This table is new and has room for `old`, which has no gaps. Both have int keys and a direct
    /// index.
    unsafe fn take_over_arrays(&mut self, old: OrderedTable) {
        let OrderedTableObject { header, len, end, consecutive, base, .. } = *old.object();
        let shared = old.index().len().min(self.index().len());
        // SAFETY: passed on from the caller.
        unsafe {
            let (from, to) = (old.object(), &mut *self.0);
            copy_bytes(from.index.cast(), to.index.cast(), 4 * shared);
            copy_bytes(from.keys.cast(), to.keys.cast(), 8 * len);
            copy_bytes(from.hashes.cast(), to.hashes.cast(), 4 * len);
            copy_bytes(from.values, to.values, len * header.slots.size());
            *to = OrderedTableObject { len, end, consecutive, base, ..*to };
        }
    }

    /// A table of those ints, which are distinct, each with the value beside it, which is borrowed.
    pub(crate) fn zipped(
        cx: &mut Context,
        slots: Slots,
        keys: List,
        values: List,
    ) -> Fallible<Self> {
        let capacity = keys.len().next_power_of_two().max(2);
        let extent = Extent::covering(Keys::Word, capacity, Extent::HASHED, keys.iter());
        let mut table = OrderedTable::allocate(cx, (Keys::Word, slots), capacity, extent)?;
        paced(keys.iter().zip(values.iter()))
            .for_each(|(key, value)| _ = table.append(key, UNHASHED, value));
        // SAFETY: the slots hold live values.
        unsafe { slots.retain(cx, table.object().values, table.slots()) };
        Ok(table)
    }

    /// The keys lie in these, with gaps.
    #[inline]
    pub fn slots(self) -> std::ops::Range<usize> {
        self.object().first as usize..self.object().end as usize
    }

    /// The keys in insertion order, borrowed, each with its slot.
    pub(super) fn entries(self) -> impl Iterator<Item = (Word, usize)> {
        paced(self.used_slots()).map(move |slot| (self.key(slot), slot))
    }

    /// Leaves the key's hash in `computed`, if it needs it.
    #[inline]
    fn position_of(self, key: Word, computed: &mut u32) -> Option<usize> {
        if self.object().len == 0 {
            return None;
        }
        let (keys, extent) = (self.object().header.keys(), &self.object().extent);
        if extent.is_direct() {
            return extent.position(keys, key).filter(|&position| self.index()[position] != VACANT);
        }
        let hash = keys.hash(key);
        *computed = hash;
        let matches = |entry: u32| {
            (!keys.slots().are_counted() || self.hash(entry as usize) == hash)
                && keys.equal(self.key(entry as usize), key)
        };
        probing::find(self.index(), hash, matches).ok()
    }

    /// `hash` may be [`UNHASHED`].
    #[inline]
    fn append(&mut self, key: Word, mut hash: u32, value: Word) -> usize {
        let OrderedTableObject { header, values, keys, hashes, end, capacity, .. } = *self.object();
        assert!(end < capacity);
        if self.object().extent.is_direct() {
            let position = self.object().extent.position(header.keys(), key);
            self.index_mut()[position.expect("the index covers the key")] = end;
        } else {
            hash = if hash == UNHASHED { header.keys().hash(key) } else { hash };
            probing::insert(self.index_mut(), hash, end);
        }
        let slot = end as usize;
        // SAFETY: the slot is below the capacity, which an empty constant lacks.
        unsafe {
            header.keys().slots().write(keys.cast(), slot, key);
            hashes.add(slot).write(hash);
            header.slots.write(values, slot, value);
            let object = &mut *self.0;
            if end == 0 {
                object.base = key;
            }
            if object.consecutive == slot && key.wrapping_sub(object.base) == Word::from(end) {
                object.consecutive += 1;
            }
            object.end += 1;
            object.len += 1;
        }
        slot
    }

    /// `capacity` is a power of two.
    fn allocate(
        cx: &mut Context,
        (keys, slots): (Keys, Slots),
        capacity: usize,
        extent: Extent,
    ) -> Fallible<Self> {
        if capacity > 1 << 30 {
            return Err(Failure::error("this map or set is too large"));
        }
        let header =
            Header { detail: Detail { keys }, ..Header::new(cx, Kind::OrderedTable, slots) };
        let mut object =
            OrderedTableObject { header, extent, capacity: capacity as u32, ..EMPTY.0 };
        let block = cx.memory.allocate(object.size())?.as_ptr();
        // SAFETY: the block is fresh, and holds the header and the four arrays.
        unsafe {
            object.keys = block.add(HEADER).cast();
            object.index = object.keys.byte_add(capacity * keys.slots().size()).cast();
            object.values = object.index.add(object.positions()).cast();
            object.hashes = object.values.add(capacity * slots.size()).cast();
            fill_bytes(object.index.cast(), VACANT as u8, 4 * object.positions());
            block.cast::<OrderedTableObject>().write(object);
        }
        Ok(OrderedTable(block.cast()))
    }

    fn used_slots(self) -> impl Iterator<Item = usize> {
        self.slots().filter(move |&slot| self.hash(slot) != REMOVED)
    }

    /// The array of keys.
    #[inline]
    pub fn keys(self) -> *const u8 {
        self.object().keys.cast()
    }

    /// The key in a slot, which must be used.
    #[inline]
    pub fn key(self, slot: usize) -> Word {
        debug_assert!(slot < self.object().end as usize);
        // SAFETY: slots come from the index or from `used_slots`.
        unsafe { self.object().header.keys().slots().read(self.object().keys.cast(), slot) }
    }

    /// The hash in one of [`OrderedTable::slots`], which is zero for a gap.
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

    pub(super) fn size(self) -> usize {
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
            header.keys().slots().release(cx, keys.cast(), slots());
            header.slots.release(cx, values, slots());
        }
    }

    /// Keeps the gaps, so that slots stay valid.
    pub(super) fn copy(self, cx: &mut Context) -> Fallible<OrderedTable> {
        let OrderedTableObject {
            header, len, extent, first, end, capacity, consecutive, base, ..
        } = *self.object();
        let copy =
            OrderedTable::allocate(cx, (header.keys(), header.slots), capacity as usize, extent)?;
        // SAFETY: both blocks have the same layout, and the copy is new.
        unsafe {
            copy_bytes(self.0.add(1).cast(), copy.0.add(1).cast(), self.size() - HEADER);
            *copy.0 = OrderedTableObject { len, first, end, consecutive, base, ..*copy.0 };
            header.keys().slots().retain(cx, copy.object().keys.cast(), copy.used_slots());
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
    /// How many positions the index has.
    #[inline]
    fn positions(&self) -> usize {
        if self.extent.is_direct() { self.extent.span } else { 2 * self.capacity as usize }
    }

    /// Each entry has a key, a value and a hash.
    fn size(&self) -> usize {
        let entry = self.header.keys().slots().size() + self.header.slots.size() + 4;
        HEADER + 4 * self.positions() + self.capacity as usize * entry
    }
}
