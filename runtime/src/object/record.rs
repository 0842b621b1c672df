//! Records: a fixed number of words. Edges and nodes are records that never change.

use super::{Constant, Header, Kind, List, Slots, Str, handle, list, string};
use crate::failure::Fallible;
use crate::{Context, Word};

#[repr(C)]
struct WithFields<const N: usize> {
    header: Header,
    fields: [*const u8; N],
}

/// Where a record's first field is.
pub(crate) const FIELDS_OFFSET: usize = size_of::<Header>();

static EMPTY_EDGE: Constant<WithFields<3>> = Constant(WithFields {
    header: Header::constant(Kind::Record),
    fields: [
        (&raw const string::EMPTY).cast(),
        std::ptr::null(),
        (&raw const string::EMPTY).cast(),
    ],
});

static EMPTY_NODE: Constant<WithFields<2>> = Constant(WithFields {
    header: Header::constant(Kind::Record),
    fields: [(&raw const string::EMPTY).cast(), (&raw const list::EMPTY).cast()],
});

handle!(
    /// An edge or a node.
    Record(Header)
);

impl Record {
    pub(super) fn empty_edge() -> Record {
        Record((&raw const EMPTY_EDGE).cast_mut().cast())
    }

    pub(super) fn empty_node() -> Record {
        Record((&raw const EMPTY_NODE).cast_mut().cast())
    }

    pub(crate) fn edge(cx: &mut Context, from: Str, weight: i64, to: Str) -> Fallible<Record> {
        let [from, to] = [from, to].map(|end| end.interned(&cx.symbols).word());
        Record::new(cx, &[from, weight as Word, to], 0)
    }

    /// Takes over both references.
    pub(crate) fn node(cx: &mut Context, name: Str, edges: List) -> Fallible<Record> {
        Record::new(cx, &[name.word(), edges.word()], 0b11)
    }

    /// # Safety
    /// The record has that field.
    #[inline]
    pub unsafe fn field(self, index: usize) -> Word {
        // SAFETY: the fields follow the header.
        unsafe { self.0.add(1).cast::<Word>().add(index).read() }
    }

    /// The source, weight and destination of a record that is an edge.
    pub(crate) fn edge_parts(self) -> (Str, i64, Str) {
        // SAFETY: an edge has these fields, and its ends are interned.
        unsafe {
            (Str::from_word(self.field(0)), self.field(1) as i64, Str::from_word(self.field(2)))
        }
    }

    fn new(cx: &mut Context, fields: &[Word], counted_fields: u32) -> Fallible<Record> {
        let block = cx.memory.allocate(FIELDS_OFFSET + size_of_val(fields))?.cast::<Header>();
        let header = Header::new(cx, Kind::Record, Slots::Word);
        // SAFETY: the block is fresh, with room for the header and the fields.
        unsafe {
            block.write(Header { fields: fields.len() as u8, counted_fields, ..header });
            block.add(1).cast::<Word>().as_ptr().copy_from(fields.as_ptr(), fields.len());
        }
        Ok(Record(block.as_ptr()))
    }

    /// # Safety
    /// Nothing refers to the record any more.
    pub(super) unsafe fn destroy(self, cx: &mut Context) {
        let Header { fields, counted_fields, .. } = *self.object();
        let counted = (0..usize::from(fields)).filter(|index| counted_fields >> index & 1 == 1);
        // SAFETY: the record owns its counted fields and its block.
        unsafe {
            Slots::Object.release(cx, self.0.add(1).cast(), counted);
            cx.free(self.0, FIELDS_OFFSET + size_of::<Word>() * usize::from(fields));
        }
    }
}
