//! Records: a fixed number of words. Edges and nodes are records that never change.

use super::{Constant, Detail, Header, Kind, List, Slots, Str, handle, list, string};
use crate::{Context, Word};
use galrun_graph::failure::Fallible;
use galrun_ir::Ty;
use std::collections::BTreeMap;
use std::ptr::NonNull;
use std::sync::{Mutex, PoisonError};

#[repr(C)]
struct WithFields<const N: usize> {
    header: Header,
    fields: [*const u8; N],
}

/// Where a record's first field is.
pub(crate) const FIELDS_OFFSET: usize = size_of::<Header>();

/// The header of an edge or a node that is a constant.
const fn constant_header(words: u8) -> Header {
    let (slots, detail) = (Slots::Flat { words, counted: 0 }, Detail { counted_fields: 0 });
    Header { slots, detail, ..Header::constant(Kind::Record) }
}

static EMPTY_EDGE: Constant<WithFields<3>> = Constant(WithFields {
    header: constant_header(3),
    fields: [
        (&raw const string::EMPTY).cast(),
        std::ptr::null(),
        (&raw const string::EMPTY).cast(),
    ],
});

static EMPTY_NODE: Constant<WithFields<2>> = Constant(WithFields {
    header: constant_header(2),
    fields: [(&raw const string::EMPTY).cast(), (&raw const list::EMPTY).cast()],
});

handle!(
    /// An edge, a node, or a value of a record type.
    Record(Header)
);

impl Record {
    pub(super) fn empty_edge() -> Record {
        Record((&raw const EMPTY_EDGE).cast_mut().cast())
    }

    pub(super) fn empty_node() -> Record {
        Record((&raw const EMPTY_NODE).cast_mut().cast())
    }

    /// The constant whose fields are all zero. There is one for each distinct layout, and it lasts
    /// as long as the process.
    #[inline(never)]
    pub(super) fn zero(fields: &[(&str, Ty)]) -> Record {
        static ZEROS: Mutex<BTreeMap<Vec<Word>, Word>> = Mutex::new(BTreeMap::new());
        let mut words: Vec<_> = fields.iter().map(|(_, ty)| super::zero(ty)).collect();
        let counted_fields =
            fields.iter().rfold(0, |bits, (_, ty)| bits << 1 | u32::from(ty.is_counted()));
        words.push(counted_fields.into());
        let mut zeros = ZEROS.lock().unwrap_or_else(PoisonError::into_inner);
        let zero = zeros.entry(words).or_insert_with_key(|words| {
            let block: Vec<Word> = vec![0; FIELDS_OFFSET / size_of::<Word>() + fields.len()];
            let block = NonNull::from(block.leak());
            let header =
                Header { detail: Detail { counted_fields }, ..Header::constant(Kind::Record) };
            // SAFETY: the block is fresh, with room for the header and the fields.
            unsafe { Record::in_block(block.cast::<Word>().cast(), header, &words[..fields.len()]) }
                .word()
        });
        // SAFETY: the constant is never freed.
        unsafe { Record::from_word(*zero) }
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

    /// Puts `word` in a field, and returns what was there.
    ///
    /// # Safety
    /// The record has that field, and is no constant.
    #[inline]
    pub unsafe fn replace(&mut self, index: usize, word: Word) -> Word {
        // SAFETY: the fields follow the header.
        unsafe { self.0.add(1).cast::<Word>().add(index).replace(word) }
    }

    /// The source, weight and destination of a record that is an edge.
    pub(crate) fn edge_parts(self) -> (Str, i64, Str) {
        // SAFETY: an edge has these fields, and its ends are interned.
        unsafe {
            (Str::from_word(self.field(0)), self.field(1) as i64, Str::from_word(self.field(2)))
        }
    }

    fn new(cx: &mut Context, fields: &[Word], counted_fields: u32) -> Fallible<Record> {
        let block = cx.memory.allocate(FIELDS_OFFSET + size_of_val(fields))?.cast();
        let header = Header {
            detail: Detail { counted_fields },
            ..Header::new(cx, Kind::Record, Slots::Word)
        };
        // SAFETY: the block is fresh, with room for the header and the fields.
        Ok(unsafe { Record::in_block(block, header, fields) })
    }

    /// # Safety
    /// `block` is unused, and has room for the header and the fields.
    unsafe fn in_block(block: NonNull<Header>, header: Header, fields: &[Word]) -> Record {
        // SAFETY: passed on from the caller.
        unsafe {
            block.write(Header {
                slots: Slots::Flat { words: fields.len() as u8, counted: 0 },
                ..header
            });
            block.add(1).cast::<Word>().as_ptr().copy_from(fields.as_ptr(), fields.len());
        }
        Record(block.as_ptr())
    }

    pub(crate) fn fields(&self) -> &[Word] {
        // SAFETY: the fields follow the header.
        unsafe {
            std::slice::from_raw_parts(
                self.0.add(1).cast(),
                self.object().slots.size() / size_of::<Word>(),
            )
        }
    }

    pub(super) fn counted_fields(self) -> impl Iterator<Item = usize> {
        let bits = self.counted_bits();
        (0..self.fields().len()).filter(move |index| bits >> index & 1 == 1)
    }

    fn counted_bits(self) -> u32 {
        // SAFETY: this is the detail of every record.
        unsafe { self.object().detail.counted_fields }
    }

    pub(super) fn copy(self, cx: &mut Context) -> Fallible<Record> {
        let copy = Record::new(cx, self.fields(), self.counted_bits())?;
        // SAFETY: the original keeps the fields alive.
        unsafe { Slots::Object.retain(cx, copy.fields().as_ptr().cast(), copy.counted_fields()) };
        Ok(copy)
    }

    /// # Safety
    /// Nothing refers to the record any more.
    pub(super) unsafe fn destroy(self, cx: &mut Context) {
        // SAFETY: the record owns its counted fields and its block.
        unsafe {
            Slots::Object.release(cx, self.fields().as_ptr().cast(), self.counted_fields());
            cx.free(self.0, FIELDS_OFFSET + size_of_val(self.fields()));
        }
    }
}
