//! Maps and sets of any key type: one face for the two kinds of table.

use super::aggregate::{Packed, zero_element};
use super::keys::Keys;
use super::ordered_table::OrderedTable;
use super::{Header, Kind, List, Slots, VertexTable, handle};
use crate::{Context, Word};
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::{or_stop, try_with_capacity};
use galrun_graph::{NO_VERTEX, Vertex};
use galrun_ir::{Ty, Type};

handle!(
    /// A map or a set.
    Map(Header)
);

enum Table {
    Vertex(VertexTable),
    Ordered(OrderedTable),
}

impl Map {
    pub(crate) fn len(self) -> usize {
        self.as_container().len()
    }

    /// The length of a vertex map whose keys are all the vertices below that.
    pub(crate) fn full_len(self) -> Option<usize> {
        let Table::Vertex(table) = self.table() else { return None };
        Some(self.len()).filter(|&len| len == table.full())
    }

    /// The key's slot.
    #[inline]
    pub(crate) fn find(self, key: Word) -> Fallible<Option<usize>> {
        Ok(match self.table() {
            Table::Vertex(table) => table.find(vertex_key(key)?),
            Table::Ordered(table) => table.find(key),
        })
    }

    /// The value in a slot that [`Map::find`] or [`Map::for_each_first`] gave, borrowed.
    pub(crate) fn value(self, slot: usize) -> Word {
        // SAFETY: such a slot is in use.
        unsafe { self.object().slots.read(self.as_container().elements(), slot) }
    }

    /// The key's slot, which holds zero if the key is new. `ty` is the map's type.
    #[inline]
    pub(crate) fn entry(&mut self, cx: &mut Context, ty: Ty, key: Word) -> Fallible<usize> {
        let Type::Map(key_type, value_type) = ty else { unreachable!("not a map") };
        let mut room = Packed::uninit();
        let (slots, zero) = (Slots::of(value_type), || zero_element(value_type, &mut room));
        let (slot, moved) = match self.table() {
            Table::Vertex(mut table) => {
                (table.entry(cx, slots, vertex_key(key)?, zero)?, table.word())
            }
            Table::Ordered(mut table) => {
                (table.entry(cx, (Keys::of(key_type), slots), key, zero)?, table.word())
            }
        };
        self.0 = super::header(moved);
        Ok(slot)
    }

    pub(crate) fn remove(&mut self, cx: &mut Context, key: Word) -> Fallible<()> {
        match self.table() {
            Table::Vertex(mut table) => table.remove(cx, vertex_key(key)?),
            Table::Ordered(mut table) => {
                table.remove(cx, key)?;
                self.0 = super::header(table.word());
            }
        }
        Ok(())
    }

    /// Visits the first `count` keys in iteration order, borrowed, each with its slot.
    #[inline(always)]
    pub(crate) fn for_each_first(
        self,
        cx: &Context,
        count: usize,
        mut visit: impl FnMut(Word, usize),
    ) {
        match self.table() {
            Table::Vertex(table) => table.for_each_first(cx, count, visit),
            Table::Ordered(table) => {
                for (key, slot) in table.entries().take(count) {
                    visit(key, slot);
                }
            }
        }
    }

    /// Every key and its value, borrowed, in iteration order.
    pub(crate) fn entries(self, cx: &Context) -> Vec<(Word, Word)> {
        let mut entries = or_stop(try_with_capacity(self.len()));
        self.for_each_first(cx, usize::MAX, |key, slot| entries.push((key, self.value(slot))));
        entries
    }

    /// The first `count` keys, in a list with those slots.
    pub(crate) fn first_keys(self, cx: &mut Context, count: usize, slots: Slots) -> Fallible<List> {
        match slots {
            Slots::Vertex => self.list_first(cx, count, Slots::Vertex, |key, _| key),
            _ => self.list_first(cx, count, slots, |key, _| key),
        }
    }

    /// The values of the same keys.
    pub(crate) fn first_values(
        self,
        cx: &mut Context,
        count: usize,
        slots: Slots,
    ) -> Fallible<List> {
        let values = self.as_container().elements();
        // SAFETY: the map has these slots, and each that it visits is in use.
        let reader = |slots: Slots| move |_, slot| unsafe { slots.read(values, slot) };
        match slots {
            Slots::Word => self.list_first(cx, count, Slots::Word, reader(Slots::Word)),
            _ => self.list_first(cx, count, slots, reader(slots)),
        }
    }

    /// Inlined so that the common kinds of slot each get a loop of their own.
    #[inline(always)]
    fn list_first(
        self,
        cx: &mut Context,
        count: usize,
        slots: Slots,
        pick: impl Fn(Word, usize) -> Word,
    ) -> Fallible<List> {
        let count = count.min(self.len());
        List::build(
            cx,
            slots,
            count,
            #[inline(always)]
            |cx, list| {
                self.for_each_first(
                    cx,
                    count,
                    #[inline(always)]
                    |key, slot| list.borrowed(cx, pick(key, slot)),
                );
            },
        )
    }

    fn as_container(self) -> List {
        // SAFETY: only the length and the slots are read, which all containers keep alike.
        unsafe { List::from_word(self.word()) }
    }

    #[inline]
    fn table(self) -> Table {
        // SAFETY: the header tells the kind.
        unsafe {
            match self.object().kind {
                Kind::VertexTable => Table::Vertex(VertexTable::from_word(self.word())),
                _ => Table::Ordered(OrderedTable::from_word(self.word())),
            }
        }
    }
}

#[inline]
fn vertex_key(key: Word) -> Fallible<Vertex> {
    if key == NO_VERTEX.into() { Err(Failure::none_vertex()) } else { Ok(key as Vertex) }
}
