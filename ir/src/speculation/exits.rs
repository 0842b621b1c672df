//! The ways from compiled code back to the interpreter.

use super::{Form, Site};
use crate::{Block, FuncId, Value};
use bumpalo::Bump;
use std::sync::atomic::{AtomicU32, AtomicU64};

/// One compilation of a function or a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version {
    pub function: FuncId,
    /// The loop's header, if it is not the whole function.
    pub header: Option<Block>,
    /// How many earlier ones have been discarded for their side exits.
    pub number: u32,
}

/// Compiled code leaves by writing the exit's address to an array, and then the values of `live`.
pub struct Exit<'a> {
    pub version: Version,
    pub cause: Cause,
    /// Of the instruction that is guarded.
    pub form: Form,
    /// The interpreter goes on at this block's start, or for [`Cause::Guard`] at that site.
    pub block: Block,
    /// The values of the original function that are needed from there on, unless they are from
    /// outside a region. Those of outer loops come first.
    pub live: &'a [Value],
    /// Where in `live` the values of each inner loop start. Exits share the code for what is before.
    pub levels: &'a [usize],
    /// For whoever decides when to compile again: how often it was taken, and since when.
    pub taken: AtomicU32,
    pub since: AtomicU64,
}

/// Why compiled code leaves. All but the first are side exits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A region's loop is over.
    LoopEnd,
    /// It has come to a block that the interpreter had never run.
    Unseen,
    /// The instruction needs more than its form.
    Guard(Site),
    /// The same, found ahead of the loop that holds the instruction.
    HoistedGuard(Site),
    /// A check would fail, if the loop came to it.
    HoistedCheck,
    /// An index would leave its list, if the loop went on to its end.
    HoistedRange,
    /// The same for an index that not every trip uses.
    OptionalRange,
    /// The loop has too many trips to go without a safepoint.
    LongLoop,
}

impl<'a> Exit<'a> {
    /// An exit to the same place, which has not been taken.
    pub(super) fn with(&self, cause: Cause, form: Form) -> Exit<'a> {
        Exit { cause, form, taken: 0.into(), since: 0.into(), ..*self }
    }

    /// A copy that lasts as long as `arena`, for compiled code to refer to.
    pub fn kept_in<'k>(&self, arena: &'k Bump) -> &'k Exit<'k> {
        let Exit { version, cause, form, block, .. } = *self;
        let (live, taken, since) = (&*arena.alloc_slice_copy(self.live), 0.into(), 0.into());
        arena.alloc(Exit { version, cause, form, block, live, levels: &[], taken, since })
    }
}
