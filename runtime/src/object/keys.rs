//! The keys of a table in insertion order.

use super::slots::words_at;
use super::{Record, Slots, Str};
use crate::Word;
use foldhash::fast::FixedState;
use galrun_ir::{Layout, Ty, Type};
use std::hash::{BuildHasher, Hash, Hasher};

/// The hash of plain words starts from this state. Each word is xored in, the state is multiplied
/// by [`WORD_HASH_FACTOR`], and the halves of the product are xored. Compiled code does the same.
pub const WORD_HASH_SEED: u64 = 0x243F_6A88_85A3_08D3;
pub const WORD_HASH_FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;

/// How keys are hashed and compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keys {
    Word,
    String,
    Edge,
    /// An aggregate, with the counts of its [`Layout`].
    Flat {
        words: u8,
        strings: u8,
        edges: u8,
    },
}

impl Keys {
    pub fn of(key: Ty) -> Keys {
        match key {
            Type::String => Keys::String,
            Type::Edge => Keys::Edge,
            Type::Aggregate(aggregate) => {
                let Layout { words, strings, edges, .. } = aggregate.layout;
                Keys::Flat { words: words as u8, strings: strings as u8, edges: edges as u8 }
            }
            _ => Keys::Word,
        }
    }

    #[inline]
    pub fn slots(self) -> Slots {
        match self {
            Keys::Word => Slots::Word,
            Keys::String | Keys::Edge => Slots::Object,
            Keys::Flat { words, strings, edges } => Slots::Flat { words, counted: strings + edges },
        }
    }

    /// Never zero.
    #[inline]
    pub fn hash(self, key: Word) -> u32 {
        let mix = |state: u64, word: Word| {
            let product = u128::from(state ^ word) * u128::from(WORD_HASH_FACTOR);
            product as u64 ^ (product >> 64) as u64
        };
        let state = match self.plain_words(&key) {
            Some(words) => words.iter().copied().fold(WORD_HASH_SEED, mix),
            None => self.hash_contents(key),
        };
        (state >> 32) as u32 | 1
    }

    /// The words of a key that holds nothing but ints and vertices.
    #[inline]
    pub fn plain_words(self, key: &Word) -> Option<&[Word]> {
        match self {
            Keys::Word => Some(std::slice::from_ref(key)),
            Keys::Flat { words, strings: 0, edges: 0 } => {
                // SAFETY: a table is only given keys of its own kind, which says how many words they have.
                Some(unsafe { std::slice::from_raw_parts(words_at(*key), words.into()) })
            }
            Keys::String | Keys::Edge | Keys::Flat { .. } => None,
        }
    }

    #[inline]
    fn hash_contents(self, key: Word) -> u64 {
        let mut hasher = FixedState::default().build_hasher();
        match self {
            Keys::Flat { words, .. } => {
                for index in 0..words {
                    self.word_kind(index).feed(word_of(key, index), &mut hasher);
                }
            }
            _ => self.feed(key, &mut hasher),
        }
        hasher.finish()
    }

    #[inline]
    pub fn equal(self, a: Word, b: Word) -> bool {
        match self {
            Keys::Flat { words, .. } => (0..words)
                .all(|index| self.word_kind(index).is_same(word_of(a, index), word_of(b, index))),
            _ => self.is_same(a, b),
        }
    }

    /// How that word of an aggregate is compared.
    #[inline]
    fn word_kind(self, index: u8) -> Keys {
        match self {
            Keys::Flat { strings, .. } if index < strings => Keys::String,
            Keys::Flat { strings, edges, .. } if index < strings + edges => Keys::Edge,
            _ => Keys::Word,
        }
    }

    /// Hashes a key that is one word.
    #[inline(always)]
    fn feed(self, key: Word, hasher: &mut impl Hasher) {
        // SAFETY: a table is only given keys of its own kind.
        unsafe {
            match self {
                Keys::String => Str::from_word(key).as_str().hash(hasher),
                Keys::Edge => [0, 1, 2].map(|i| Record::from_word(key).field(i)).hash(hasher),
                Keys::Word | Keys::Flat { .. } => key.hash(hasher),
            }
        }
    }

    /// Compares keys that are one word.
    #[inline(always)]
    fn is_same(self, a: Word, b: Word) -> bool {
        // SAFETY: a table is only given keys of its own kind.
        unsafe {
            match self {
                Keys::String => Str::from_word(a).equals(Str::from_word(b)),
                Keys::Edge => {
                    Record::from_word(a).edge_parts() == Record::from_word(b).edge_parts()
                }
                Keys::Word | Keys::Flat { .. } => a == b,
            }
        }
    }
}

#[inline]
fn word_of(aggregate: Word, index: u8) -> Word {
    // SAFETY: a table is only given keys of its own kind, which says how many words they have.
    unsafe { words_at(aggregate).add(index.into()).read() }
}
