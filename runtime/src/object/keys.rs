//! The keys of a table in insertion order.

use super::{Record, Slots, Str};
use crate::Word;
use foldhash::fast::FixedState;
use galrun_ir::{Ty, Type};
use std::hash::BuildHasher;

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

    /// Never zero.
    #[inline]
    pub fn hash(self, key: Word) -> u32 {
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
    pub fn equal(self, a: Word, b: Word) -> bool {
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
