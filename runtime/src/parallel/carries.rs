//! Counts how often a parallel loop's int sums wrap, so that only an exact total can overflow.
//!
//! The counts are ordinary maps with the sum's own keys. So two keys share a count exactly when
//! they share a sum, whatever their type.

use super::reduction::Reduction;
use crate::object::{self, List, Map, Slots};
use crate::{Context, Word};
use galrun_graph::failure::Fallible;
use galrun_graph::limits::paced;
use galrun_ir::{Ty, Type};

/// For each operand that has wrapped, a map from its keys to the upward wraps less the downward.
/// A list's keys are its indices, and a plain variable has the key 0. It owns the maps.
#[derive(Default)]
pub(crate) struct Carries(Vec<(usize, Word)>);

impl Carries {
    pub(super) fn maps(&self) -> impl Iterator<Item = Word> {
        self.0.iter().map(|&(_, map)| map)
    }

    /// Adds these to the carries of `cx`.
    ///
    /// # Safety
    /// `cx` may release the maps, and `reductions` are those of the loop that made them.
    pub(super) unsafe fn merge_into(
        self,
        cx: &mut Context,
        reductions: &[Reduction],
    ) -> Fallible<()> {
        for (operand, map) in self.0 {
            let sum = reductions.iter().find(|each| each.operand == operand);
            let key_type = sum.expect("only a reduction carries").key_type();
            // SAFETY: passed on from the caller. The map keeps its keys alive.
            unsafe {
                for (key, wraps) in paced(Map::from_word(map).entries(cx)) {
                    cx.carry(operand, key, key_type, wraps as i64)?;
                }
                cx.release(map);
            }
        }
        Ok(())
    }

    /// Frees the maps, and tells whether some exact total does not fit.
    ///
    /// # Safety
    /// `cx` may release the maps.
    pub(super) unsafe fn settle(self, cx: &mut Context) -> bool {
        let mut has_overflowed = false;
        for word in self.maps() {
            // SAFETY: passed on from the caller.
            unsafe {
                has_overflowed |= Map::from_word(word).entries(cx).iter().any(|entry| entry.1 != 0);
                cx.release(word);
            }
        }
        has_overflowed
    }
}

impl Context<'_> {
    /// Notes that an operand's sum at `key` has wrapped upwards that often, or downwards if
    /// `wraps` is negative.
    ///
    /// # Safety
    /// `key` is a live value of `key_type`, which is the same in each call for that operand.
    #[cold]
    pub(crate) unsafe fn carry(
        &mut self,
        operand: usize,
        key: Word,
        key_type: Ty,
        wraps: i64,
    ) -> Fallible<()> {
        let (ty, maps) = (Type::Map(key_type, &Type::Int), &mut self.carries.0);
        let position = maps.iter().position(|entry| entry.0 == operand).unwrap_or_else(|| {
            maps.push((operand, object::zero(&ty)));
            maps.len() - 1
        });
        // SAFETY: nothing else refers to the map, which has that type, and the slot is its own.
        unsafe {
            let mut map = Map::from_word(maps[position].1);
            let slot = map.entry(self, &ty, key)?;
            self.carries.0[position].1 = map.word();
            let count = map.value(slot).wrapping_add_signed(wraps);
            Slots::Word.write(List::from_word(map.word()).elements(), slot, count);
        }
        Ok(())
    }
}
