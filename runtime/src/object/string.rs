//! Strings, and the table of interned ones.
//!
//! Literals, vertex names and the ends of edges are interned: there is one constant object for
//! each text, so two of them are equal exactly when they are the same pointer.

mod view;

pub(crate) use view::Substring;

use super::{Constant, Header, Kind, Slots, handle};
use crate::Context;
use crate::memory::Memory;
use bumpalo::Bump;
use foldhash::fast::RandomState;
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::{checkpoint, or_stop, polled};
use hashbrown::HashTable;
use std::alloc::Layout;
use std::hash::BuildHasher;
use std::ptr::NonNull;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

/// The bytes follow, unless it is a [`view`].
#[repr(C)]
pub(crate) struct StringObject {
    header: Header,
    pub len: usize,
    capacity: usize,
    /// The number of code points.
    pub characters: usize,
    /// The position of some character, above that of its first byte. Growing keeps it true.
    bookmark: AtomicU64,
}

/// Joining fewer bytes is not worth a profile's notice.
const NOTABLE_COPY: usize = 1024;
const HEADER: usize = size_of::<StringObject>();

pub(super) static EMPTY: Constant<StringObject> = Constant(StringObject {
    header: Header::constant(Kind::String),
    len: 0,
    capacity: 0,
    characters: 0,
    bookmark: AtomicU64::new(0),
});

#[repr(C)]
struct Character(StringObject, u8);

/// So that taking a string apart allocates nothing for most characters.
static ASCII: Constant<[Character; 128]> = {
    let mut all = [const {
        let (header, bookmark) = (Header::constant(Kind::String), AtomicU64::new(0));
        Character(StringObject { header, len: 1, capacity: 1, characters: 1, bookmark }, 0)
    }; 128];
    let mut byte = 0;
    while byte < all.len() {
        all[byte].1 = byte as u8;
        byte += 1;
    }
    Constant(all)
};

handle!(
    /// UTF-8 text.
    Str(StringObject)
);

// SAFETY: only interned strings, which never change, are kept where other threads see them.
unsafe impl Send for Str {}
// SAFETY: as above.
unsafe impl Sync for Str {}

impl Str {
    pub(crate) fn empty() -> Str {
        Str((&raw const EMPTY.0).cast_mut())
    }

    /// Where the strings of one ASCII character are: the first, the bytes to the next, and how many.
    pub fn ascii_table() -> (usize, usize, usize) {
        (ASCII.0.as_ptr().expose_provenance(), size_of::<Character>(), ASCII.0.len())
    }

    /// The interned string that every run shares, if the text is empty or one ASCII character.
    #[inline]
    fn constant(text: &str) -> Option<Str> {
        match *text.as_bytes() {
            [] => Some(Str::empty()),
            [byte] => Some(Str((&raw const ASCII.0[usize::from(byte)]).cast_mut().cast())),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn new(cx: &mut Context, text: &str) -> Fallible<Str> {
        if let Some(constant) = Str::constant(text) {
            return Ok(constant);
        }
        let mut string = Str::with_capacity(cx, text.len())?;
        string.extend_in_pieces(text);
        Ok(string)
    }

    /// The parts one after the other, which have `len` bytes in all.
    pub(crate) fn joined(
        cx: &mut Context,
        len: usize,
        parts: impl Iterator<Item = Str>,
    ) -> Fallible<Str> {
        let mut string = Str::with_capacity(cx, len)?;
        polled(parts).for_each(|part| string.extend_in_pieces(part.as_str()));
        Ok(string)
    }

    #[inline]
    pub(crate) fn as_str(&self) -> &str {
        // SAFETY: there are `len` bytes of UTF-8 there.
        unsafe {
            let bytes = std::slice::from_raw_parts(self.first_byte(), self.object().len);
            std::str::from_utf8_unchecked(bytes)
        }
    }

    pub(crate) fn characters(self) -> usize {
        self.object().characters
    }

    /// The text from a position that counts characters, unless that is beyond the end.
    ///
    /// Outside ASCII it walks there from the start, the end, or the position that was last asked
    /// for, so that a scan is linear.
    pub(crate) fn skip(&self, characters: usize) -> Option<&str> {
        let (text, length) = (self.as_str(), self.characters());
        if length == text.len() {
            return text.get(characters..);
        }
        let last = self.object().bookmark.load(Relaxed);
        let known = [(0, 0), (length, text.len()), ((last >> 32) as usize, last as u32 as usize)];
        let (position, byte) = known.into_iter().min_by_key(|it| it.0.abs_diff(characters))?;
        let byte = match characters.checked_sub(position) {
            Some(0) => byte,
            Some(ahead) => {
                let (at, last) = text[byte..].char_indices().nth(ahead - 1)?;
                byte + at + last.len_utf8()
            }
            None => text[..byte].char_indices().nth_back(position - characters - 1)?.0,
        };
        // The ends are known anyway, and a scan that takes slices up to one must keep its place.
        if u32::try_from(byte).is_ok() && (1..length).contains(&characters) {
            self.object().bookmark.store((characters << 32 | byte) as u64, Relaxed);
        }
        Some(&text[byte..])
    }

    #[inline]
    pub fn equals(self, other: Str) -> bool {
        self == other
            || !(self.is_interned() && other.is_interned()) && self.as_str() == other.as_str()
    }

    /// This string, whose reference is given up, followed by `tail`.
    pub(crate) fn concat(self, cx: &mut Context, tail: &str) -> Fallible<Str> {
        let len = self.object().len + tail.len();
        // SAFETY: the string is live, and is grown or released only as its owner may.
        unsafe {
            if self.grow_view(cx, tail)? {
                return Ok(self);
            }
            let (mut joined, is_shared) = (self, !cx.is_sole_reference(self.word()));
            let copied = if is_shared { len } else { tail.len() };
            if copied >= NOTABLE_COPY {
                cx.record_copy(|| copied);
            }
            if is_shared {
                joined = Str::with_capacity(cx, len)?;
                joined.extend_in_pieces(self.as_str());
                cx.release(self.word());
            } else if len > self.object().capacity {
                let size = Memory::rounded(Memory::size_of(HEADER, len, 2)?);
                let old = NonNull::new_unchecked(self.0.cast());
                joined.0 = cx.memory.grow(old, self.size(), size)?.as_ptr().cast();
                (*joined.0).capacity = size - HEADER;
            }
            joined.extend_in_pieces(tail);
            (*joined.0).header.detail.copy_budget = u32::try_from(len).unwrap_or(u32::MAX);
            Ok(joined)
        }
    }

    /// The interned string of the same text.
    #[inline]
    pub(crate) fn interned(self, symbols: &Symbols) -> Str {
        if self.is_interned() { self } else { symbols.intern_or_stop(self.as_str()) }
    }

    #[inline]
    fn is_interned(self) -> bool {
        self.object().header.is_constant()
    }

    #[inline]
    fn with_capacity(cx: &mut Context, capacity: usize) -> Fallible<Str> {
        let size = Memory::rounded(Memory::size_of(HEADER, capacity, 1)?);
        let mut header = Header::new(cx, Kind::String, Slots::Absent);
        header.detail.copy_budget = 0;
        // SAFETY: the block is fresh, and has that size.
        Ok(unsafe { Str::in_block(cx.memory.allocate(size)?, size, header) })
    }

    /// # Safety
    /// `block` is unused, and has `size` bytes.
    unsafe fn in_block(block: NonNull<u8>, size: usize, header: Header) -> Str {
        // SAFETY: passed on from the caller.
        unsafe {
            block.cast().write(StringObject {
                header,
                len: 0,
                capacity: size - HEADER,
                characters: 0,
                bookmark: AtomicU64::new(0),
            })
        };
        Str(block.as_ptr().cast())
    }

    #[inline]
    fn extend_in_pieces(&mut self, mut text: &str) {
        const PIECE: usize = 1 << 22;
        while text.len() > PIECE {
            let (piece, rest) = text.split_at(text.floor_char_boundary(PIECE));
            self.extend_within_capacity(piece);
            checkpoint();
            text = rest;
        }
        self.extend_within_capacity(text);
    }

    #[inline]
    fn extend_within_capacity(&mut self, text: &str) {
        let len = self.object().len;
        assert!(len + text.len() <= self.object().capacity);
        // SAFETY: there is room, and `&mut self` stands for the only reference.
        unsafe {
            self.0.add(1).cast::<u8>().add(len).copy_from(text.as_ptr(), text.len());
            (*self.0).len += text.len();
            (*self.0).characters += if text.is_ascii() { text.len() } else { text.chars().count() };
        }
    }

    fn size(self) -> usize {
        HEADER + self.object().capacity
    }

    /// # Safety
    /// Nothing refers to the string any more.
    pub(super) unsafe fn destroy(self, cx: &mut Context) {
        // SAFETY: passed on from the caller.
        unsafe {
            match self.owner() {
                Some(owner) => self.destroy_view(cx, owner),
                None => cx.free(self.0, self.size()),
            }
        }
    }
}

/// A run's interned strings, which live as long as this does.
#[derive(Default)]
pub struct Symbols {
    hasher: RandomState,
    table: Mutex<(HashTable<Str>, Bump)>,
}

impl Symbols {
    /// For a constant. It has no checkpoint, since neither tier translates code under `catch`.
    pub fn intern(&self, text: &str) -> Str {
        self.intern_heeding(text, || ())
    }

    /// For a string that the program has made, of which there can be millions.
    pub(crate) fn intern_or_stop(&self, text: &str) -> Str {
        self.intern_heeding(text, checkpoint)
    }

    /// Calls `heed` for each string that moves as the table grows.
    fn intern_heeding(&self, text: &str, heed: impl Fn()) -> Str {
        if let Some(constant) = Str::constant(text) {
            return constant;
        }
        let (table, arena) = &mut *self.table.lock().unwrap_or_else(PoisonError::into_inner);
        let hash_of = |string: &Str| {
            heed();
            self.hasher.hash_one(string.as_str())
        };
        or_stop(table.try_reserve(1, hash_of).map_err(|_| Failure::out_of_memory()));
        let entry = table.entry(self.hasher.hash_one(text), |s| s.as_str() == text, hash_of);
        let create = || {
            let (layout, _) = (Layout::new::<StringObject>().extend(Layout::for_value(text)))
                .expect("the text is already in memory");
            let block =
                or_stop(arena.try_alloc_layout(layout).map_err(|_| Failure::out_of_memory()));
            let header = Header::constant(Kind::String);
            // SAFETY: the block is fresh, and has that size.
            let mut string = unsafe { Str::in_block(block, layout.size(), header) };
            string.extend_within_capacity(text);
            string
        };
        *entry.or_insert_with(create).get()
    }
}
