//! Scratch containers: those that the optimiser has found never to be stored in another.
//!
//! Each knows the *site* that made it. When it dies it is emptied, at the cost of what it held, and
//! waits as a *spare* for that site's next one. So it keeps its room, and a vertex table stays dense.

use super::heap::entry_slots;
use super::keys::Keys;
use super::{Detail, Kind, List, OrderedTable, Slots, VertexTable, header};
use crate::{Context, Word};
use galrun_graph::Fallible;
use galrun_ir::{Ty, Type};

/// Numbered from 1.
pub(super) type Site = u32;

/// The most bytes in one thread's spares.
const MOST_SPARE_BYTES: usize = 48 << 20;
/// The most spares of one site, each of which serves a level of a recursion.
const MOST_SPARES: usize = 256;
/// The most bytes that a thread spends on vertex tables that are dense before they have a key.
const MOST_EARLY_BYTES: usize = 40 << 20;
const FIRST_CAPACITY: usize = 8;

/// One thread's spares. They do not count as live objects.
#[derive(Default)]
pub(crate) struct Spares {
    /// Each with its size.
    by_site: Vec<Vec<(Word, usize)>>,
    bytes: usize,
    early_bytes: usize,
}

impl Context<'_> {
    /// An empty container of that type, which is the same for every use of the site.
    #[inline]
    pub(crate) fn scratch(&mut self, ty: Ty, site: Site) -> Fallible<Word> {
        let Some((spare, size)) = self.spares.by_site.get_mut(site as usize).and_then(Vec::pop)
        else {
            return self.first_scratch(ty, site);
        };
        self.spares.bytes -= size;
        self.memory.live += 1;
        // SAFETY: a spare is an empty container that nothing refers to.
        unsafe { (*header(spare)).count = self.sole_reference };
        Ok(spare)
    }

    #[inline(never)]
    fn first_scratch(&mut self, ty: Ty, site: Site) -> Fallible<Word> {
        if self.spares.by_site.len() <= site as usize {
            self.spares.by_site.try_reserve(site as usize + 1)?;
            self.spares.by_site.resize_with(site as usize + 1, Vec::new);
        }
        let slots = ty.element().map_or(Slots::Absent, Slots::of);
        let object = match ty {
            Type::Map(Type::Vertex, _) => {
                let table = VertexTable::within(
                    self,
                    slots,
                    MOST_EARLY_BYTES.saturating_sub(self.spares.early_bytes),
                )?;
                self.spares.early_bytes += table.dense_size();
                table.word()
            }
            Type::Map(key, _) => {
                return Ok(OrderedTable::for_site(
                    self,
                    (Keys::of(key), slots),
                    FIRST_CAPACITY,
                    site,
                )?
                .word());
            }
            Type::Heap(_) => List::with_capacity(self, entry_slots(slots), FIRST_CAPACITY)?.word(),
            _ => List::with_capacity(self, slots, FIRST_CAPACITY)?.word(),
        };
        // SAFETY: the object is new, and its kind has this detail.
        unsafe { (*header(object)).detail = Detail { site } };
        Ok(object)
    }

    /// Keeps a container as a spare, if it is a scratch one and there is room. Returns whether it has.
    ///
    /// # Safety
    /// `object` is a list or a table that nothing refers to any more.
    #[inline(always)]
    pub(super) unsafe fn recycle(&mut self, object: Word) -> bool {
        // SAFETY: passed on from the caller. The header tells the kind, and a view has no site.
        unsafe {
            let site = match (*header(object)).kind {
                Kind::OrderedTable => OrderedTable::from_word(object).site(),
                _ => (*header(object)).site(),
            };
            site != 0 && can_keep_room(object) && self.keep_as_spare(object, site)
        }
    }

    unsafe fn keep_as_spare(&mut self, object: Word, site: Site) -> bool {
        // SAFETY: as for `recycle`.
        unsafe {
            let size = match (*header(object)).kind {
                Kind::List => List::from_word(object).size(),
                Kind::VertexTable => VertexTable::from_word(object).size(),
                _ => OrderedTable::from_word(object).size(),
            };
            let Some(spares) = self.spares.by_site.get_mut(site as usize) else { return false };
            if self.spares.bytes + size > MOST_SPARE_BYTES
                || spares.len() == MOST_SPARES
                || spares.try_reserve(1).is_err()
            {
                return false;
            }
            spares.push((object, size));
            self.spares.bytes += size;
            self.memory.live -= 1;
            self.empty_in_place(object);
        }
        true
    }

    /// Trades a reference to a list, heap, set or map for an empty one, with the same room if it can.
    ///
    /// # Safety
    /// As for [`Context::release`]. `empty` is the constant of its kind.
    #[inline]
    pub(crate) unsafe fn clear(&mut self, object: Word, empty: Word) -> Word {
        // SAFETY: passed on from the caller.
        unsafe {
            if self.is_sole_reference(object) && can_keep_room(object) {
                self.empty_in_place(object);
                return object;
            }
            self.release(object);
        }
        empty
    }

    /// # Safety
    /// `object` is a list or a table, and no other reference to it is left.
    #[inline]
    unsafe fn empty_in_place(&mut self, object: Word) {
        // SAFETY: passed on from the caller. The header tells the kind.
        unsafe {
            match (*header(object)).kind {
                Kind::List => List::from_word(object).clear(self),
                Kind::VertexTable => VertexTable::from_word(object).clear(self),
                _ => OrderedTable::from_word(object).clear(self),
            }
        }
    }
}

/// Whether emptying the container in place costs about what it holds.
///
/// # Safety
/// `object` is live.
#[inline]
unsafe fn can_keep_room(object: Word) -> bool {
    // SAFETY: passed on from the caller. The header tells the kind.
    unsafe {
        (*header(object)).kind != Kind::VertexTable
            || !VertexTable::from_word(object).is_mostly_vacant()
    }
}
