//! The keys that a direct index covers: small ints, or tuples of small ints and vertices.
//!
//! A tuple's position is that in an array with a dimension for each of its words. So a search over
//! states such as `(vertex, stops)` or `(mask, last)` hashes nothing, and compares no keys.

use super::keys::Keys;
use crate::Word;

/// The most words in a key that has a direct index.
pub const MAX_DIMENSIONS: usize = 3;

/// The size of a direct index. It is all zeros if the keys are hashed.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    /// The number of positions, which is even. An int key is below it.
    pub span: usize,
    /// Each word of an aggregate key is below its bound.
    pub bounds: [u32; MAX_DIMENSIONS],
}

impl Extent {
    pub const HASHED: Extent = Extent { span: 0, bounds: [0; MAX_DIMENSIONS] };

    /// An extent that covers `floor` and `keys` with room to grow, if a table of that capacity can afford it.
    pub(super) fn covering(
        kind: Keys,
        capacity: usize,
        floor: Extent,
        keys: impl Iterator<Item = Word>,
    ) -> Extent {
        // A large table is likely one of few, and may spend more on its index.
        let per_entry = match kind {
            Keys::Word if capacity >= 512 => 128,
            Keys::Word => 8,
            _ => 16,
        };
        let affordable = (capacity * per_entry).min(u32::MAX as usize / 2) as Word;
        let mut largest = [0; MAX_DIMENSIONS];
        for key in keys {
            let words = kind.plain_words(&key).filter(|words| words.len() <= MAX_DIMENSIONS);
            let Some(words) = words.filter(|words| words.iter().all(|&word| word < affordable))
            else {
                return Extent::HASHED;
            };
            largest.iter_mut().zip(words).for_each(|(most, &word)| *most = word.max(*most));
        }
        let bounds: [u32; MAX_DIMENSIONS] = std::array::from_fn(|at| match floor.bounds[at] {
            bound if largest[at] < bound.into() => bound,
            _ => (largest[at] + largest[at] / 2 + 1) as u32,
        });
        let span = bounds.iter().fold(1, |span: usize, &bound| span.saturating_mul(bound as usize));
        match kind {
            Keys::Word => Extent { span: (span + 1).max(capacity) & !1, bounds },
            _ if span as Word <= affordable => Extent { span: span.next_multiple_of(2), bounds },
            _ => Extent::HASHED,
        }
    }

    #[inline]
    pub fn is_direct(&self) -> bool {
        self.span > 0
    }

    /// The key's position, if a direct index covers it.
    #[inline]
    pub(super) fn position(&self, kind: Keys, key: Word) -> Option<usize> {
        if kind == Keys::Word {
            return Some(key as usize).filter(|&key| key < self.span);
        }
        kind.plain_words(&key)?.iter().zip(self.bounds).try_fold(0, |position, (&word, bound)| {
            (word < bound.into()).then(|| position * bound as usize + word as usize)
        })
    }
}
