//! Adding a key to a set before all the others.

use super::{Extent, Keys, OrderedTable, OrderedTableObject, Slots, UNHASHED};
use crate::{Context, Word};
use galrun_graph::Fallible;
use galrun_graph::limits::paced;
use galrun_ir::Ty;

impl OrderedTable {
    /// Makes the key, which is only borrowed, the first of a set, in amortised constant time.
    pub(crate) fn put_first(&mut self, cx: &mut Context, ty: Ty, key: Word) -> Fallible<()> {
        let keys = Keys::of(ty);
        self.remove(cx, key)?;
        let OrderedTableObject { extent, first, .. } = *self.object();
        if first == 0 || extent.is_direct() && extent.position(keys, key).is_none() {
            self.centre(cx, keys, key)?;
        }
        let OrderedTableObject { first, end, .. } = *self.object();
        // SAFETY: the table is no constant, and the slot before its first is free.
        unsafe {
            (*self.0).end = first - 1;
            let slot = self.append(key, UNHASHED, 0);
            *self.0 = OrderedTableObject { first: first - 1, end, consecutive: 0, ..*self.0 };
            keys.slots().retain(cx, self.keys(), slot..slot + 1);
        }
        Ok(())
    }

    /// Moves to a block without gaps that has room at both ends, and whose index can hold `key`.
    fn centre(&mut self, cx: &mut Context, keys: Keys, key: Word) -> Fallible<()> {
        let (old, len) = (*self, self.object().len);
        let capacity = (len + len / 2 + 3).next_power_of_two();
        let all = old.entries().map(|(key, _)| key).chain([key]);
        let extent = Extent::covering(keys, capacity, Extent::HASHED, all);
        *self = OrderedTable::allocate(cx, (keys, Slots::Absent), capacity, extent)?;
        let first = ((capacity - len) / 2) as u32;
        // SAFETY: the keys move to the new table, and the old block is then unused.
        unsafe {
            *self.0 = OrderedTableObject { first, end: first, site: old.site(), ..*self.0 };
            paced(old.used_slots())
                .for_each(|slot| _ = self.append(old.key(slot), old.hash(slot), 0));
            if !old.object().header.is_constant() {
                cx.free(old.0, old.size());
            }
        }
        Ok(())
    }
}
