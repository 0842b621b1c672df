//! Counted objects: their shared header, and how they are retained, released and copied.
//!
//! Each kind has a handle, a thin pointer that is `Copy`. Making one from a word is the unsafe
//! step: whoever does it promises that the object is of that kind and outlives the handle. A
//! method that takes `&mut self` needs the only reference, or the kind's constant empty object,
//! and may move the object.

mod aggregate;
mod extension;
mod extent;
mod graph;
mod heap;
mod keys;
mod list;
mod map;
mod ordered_table;
mod probing;
mod promote;
mod record;
mod scratch;
mod slots;
mod string;
#[cfg(test)]
mod tests;
mod vertex_table;
mod view;

pub use aggregate::pack;
pub(crate) use aggregate::{Packed, read_leaf};
pub use extent::MAX_DIMENSIONS;
pub use graph::{Arcs, Graph};
pub(crate) use graph::{ArcsView, GraphObject};
pub use heap::rank_offset;
pub use keys::{WORD_HASH_FACTOR, WORD_HASH_SEED};
pub use list::List;
pub(crate) use list::{End, ListObject};
pub use map::Map;
pub(crate) use ordered_table::OrderedTableObject;
pub use ordered_table::{OrderedTable, UNHASHED};
pub use probing::HASH_MULTIPLIER;
pub(crate) use promote::SOLE_REFERENCE_IN_PARALLEL;
pub(crate) use record::FIELDS_OFFSET;
pub use record::Record;
pub(crate) use scratch::Spares;
pub use slots::Slots;
pub use string::{Str, Symbols};
pub(crate) use string::{StringObject, Substring};
pub use vertex_table::VertexTable;
pub(crate) use vertex_table::VertexTableObject;

use crate::{Context, Word};
use galrun_graph::NO_VERTEX;
use galrun_graph::failure::Fallible;
use galrun_ir::{Ty, Type};
use keys::Keys;
use scratch::Site;
use std::ptr;

/// The count of an object with one reference. A constant's count is 0, and never changes.
pub(crate) const SOLE_REFERENCE: u64 = 1 << 48 | ONE_REFERENCE;
/// What each reference adds to a count. It leaves the lowest bit for [`IS_VIEW`].
pub const ONE_REFERENCE: u64 = 2;
/// Set in the count of a list or string whose elements are another's. It then never equals that of a
/// sole reference, so the one test for sharing also makes a view be copied before it is changed.
pub const IS_VIEW: u64 = 1;

/// The start of every object.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Header {
    count: u64,
    kind: Kind,
    /// What a container's elements are, or how many words a record has. Not meaningful in an empty
    /// constant, which serves every element type.
    slots: Slots,
    detail: Detail,
}

#[repr(C)]
#[derive(Clone, Copy)]
union Detail {
    /// For a record, a bit for each field that is counted.
    counted_fields: u32,
    /// For a string, how many more bytes are copied before a small part of it is a view.
    copy_budget: u32,
    /// For an ordered table.
    keys: Keys,
    /// For any other kind: the scratch site that made it, or 0.
    site: Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    String,
    Record,
    List,
    VertexTable,
    OrderedTable,
    Graph,
}

impl Header {
    const fn constant(kind: Kind) -> Header {
        Header { count: 0, kind, slots: Slots::Word, detail: Detail { site: 0 } }
    }

    fn new(cx: &Context, kind: Kind, slots: Slots) -> Header {
        Header { count: cx.sole_reference, slots, ..Header::constant(kind) }
    }

    /// The kind of a table's keys.
    #[inline]
    fn keys(&self) -> Keys {
        // SAFETY: that kind has this detail.
        if self.kind == Kind::OrderedTable { unsafe { self.detail.keys } } else { Keys::Word }
    }

    #[inline]
    fn site(&self) -> Site {
        debug_assert!(matches!(self.kind, Kind::List | Kind::VertexTable));
        // SAFETY: those kinds have this detail.
        unsafe { self.detail.site }
    }

    fn is_constant(&self) -> bool {
        self.count == 0
    }
}

/// An object that is never written, and so can be shared by all threads and runs.
#[repr(transparent)]
struct Constant<T>(T);

// SAFETY: nothing writes to an object whose count is 0.
unsafe impl<T> Sync for Constant<T> {}

/// Declares a handle, with its conversions and access to its object.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident($object:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub struct $name(*mut $object);

        impl $name {
            /// # Safety
            /// `word` points to an object of this kind that outlives the handle.
            #[inline]
            pub unsafe fn from_word(word: $crate::Word) -> Self {
                Self(std::ptr::with_exposed_provenance_mut(word as usize))
            }

            #[inline]
            pub fn word(self) -> $crate::Word {
                self.0.expose_provenance() as $crate::Word
            }

            #[inline]
            fn object(&self) -> &$object {
                // SAFETY: promised by whoever made the handle.
                unsafe { &*self.0 }
            }
        }
    };
}
use handle;

/// What a value of this type starts as. It is no aggregate.
#[inline]
pub fn zero(ty: Ty) -> Word {
    match ty {
        Type::Vertex => NO_VERTEX.into(),
        Type::String => Str::empty().word(),
        Type::Edge => Record::empty_edge().word(),
        Type::Node => Record::empty_node().word(),
        Type::Graph => Graph::empty().word(),
        Type::List(_) | Type::Heap(_) => List::empty().word(),
        Type::Map(Type::Vertex, _) => VertexTable::empty().word(),
        Type::Map(..) => OrderedTable::empty().word(),
        Type::Record(fields) => Record::zero(fields).word(),
        Type::Aggregate(_) => unreachable!("each leaf has a zero of its own"),
        Type::Named(..)
        | Type::Void
        | Type::Int
        | Type::Float
        | Type::File
        | Type::Address
        | Type::Generic(_) => 0,
    }
}

#[inline]
fn header(object: Word) -> *mut Header {
    ptr::with_exposed_provenance_mut(object as usize)
}

impl Context<'_> {
    /// # Safety
    /// `object` is live.
    #[inline]
    pub unsafe fn retain(&self, object: Word) {
        // SAFETY: passed on from the caller.
        unsafe { self.retain_times(object, 1) }
    }

    /// # Safety
    /// `object` is live.
    #[inline]
    unsafe fn retain_times(&self, object: Word, times: u64) {
        // SAFETY: a counted object belongs to this thread.
        unsafe {
            if (*header(object)).count >= self.sole_reference {
                (*header(object)).count += times * ONE_REFERENCE;
            }
        }
    }

    /// # Safety
    /// The caller owns a reference to `object`, and gives it up.
    #[inline]
    pub unsafe fn release(&mut self, object: Word) {
        // SAFETY: a counted object belongs to this thread, and the last reference frees it.
        unsafe {
            let count = (*header(object)).count;
            if count >= self.sole_reference + ONE_REFERENCE {
                (*header(object)).count = count - ONE_REFERENCE;
            } else if count >= self.sole_reference {
                self.destroy(object);
            }
        }
    }

    /// # Safety
    /// `object` is live.
    #[inline]
    pub unsafe fn is_sole_reference(&self, object: Word) -> bool {
        // SAFETY: passed on from the caller.
        unsafe { (*header(object)).count == self.sole_reference }
    }

    /// Trades a reference to a list, map or record for the only reference to an equal one. An
    /// empty list or map may stay a constant.
    ///
    /// # Safety
    /// As for [`Context::release`].
    #[inline]
    pub unsafe fn unshare(&mut self, object: Word) -> Fallible<Word> {
        // SAFETY: passed on from the caller.
        unsafe {
            if self.is_sole_reference(object) { Ok(object) } else { self.copy_on_write(object) }
        }
    }

    /// # Safety
    /// As for [`Context::release`].
    #[inline(never)]
    unsafe fn copy_on_write(&mut self, object: Word) -> Fallible<Word> {
        // SAFETY: the header tells the object's kind.
        unsafe {
            let header = *header(object);
            if !header.is_constant() && header.kind != Kind::Record {
                self.record_copy(|| match header.kind {
                    Kind::VertexTable => VertexTable::from_word(object).size(),
                    Kind::OrderedTable => OrderedTable::from_word(object).size(),
                    _ => List::from_word(object).len() * header.slots.size(),
                });
            }
            self.copy(object)
        }
    }

    /// As [`Context::unshare`], for a copy that the engine wants and not the program.
    ///
    /// # Safety
    /// As for [`Context::release`].
    #[inline]
    pub(crate) unsafe fn copy(&mut self, object: Word) -> Fallible<Word> {
        // SAFETY: the header tells the object's kind.
        unsafe {
            let header = *header(object);
            let copy = match header.kind {
                Kind::Record => Record::from_word(object).copy(self)?.word(),
                _ if header.is_constant() => return Ok(object),
                Kind::List => List::from_word(object).copy(self)?.word(),
                Kind::VertexTable => VertexTable::from_word(object).copy(self)?.word(),
                Kind::OrderedTable => OrderedTable::from_word(object).copy(self)?.word(),
                Kind::String | Kind::Graph => unreachable!("never changed in place this way"),
            };
            self.release(object);
            Ok(copy)
        }
    }

    /// # Safety
    /// Nothing refers to `object` any more.
    #[inline(never)]
    unsafe fn destroy(&mut self, object: Word) {
        // SAFETY: the header tells the object's kind.
        unsafe {
            match (*header(object)).kind {
                Kind::String => Str::from_word(object).destroy(self),
                Kind::Record => Record::from_word(object).destroy(self),
                Kind::List | Kind::VertexTable | Kind::OrderedTable if self.recycle(object) => {}
                Kind::List => List::from_word(object).destroy(self),
                Kind::VertexTable => VertexTable::from_word(object).destroy(self),
                Kind::OrderedTable => OrderedTable::from_word(object).destroy(self),
                Kind::Graph => Graph::from_word(object).destroy(self),
            }
        }
    }

    /// # Safety
    /// `block` is an object of `size` bytes that nothing refers to.
    unsafe fn free<T>(&mut self, block: *mut T, size: usize) {
        // SAFETY: an object is not null, and the rest is passed on from the caller.
        unsafe { self.memory.free(ptr::NonNull::new_unchecked(block.cast()), size) }
    }
}
