//! Promotes what a parallel loop has made to ordinary reference counts.
//!
//! While such a loop runs, its threads add a bias to the counts of new objects. Every older object
//! is then below the bias and is treated as a constant, so sharing it costs nothing and cannot race.
//! What they hand back holds references to older objects that were never counted.

use super::{Graph, Header, IS_VIEW, Kind, List, Map, Record, SOLE_REFERENCE, Str, header};
use crate::{Context, Word};
use galrun_graph::limits::checkpoint;

/// The count of an object with one reference, inside a parallel loop.
pub(crate) const SOLE_REFERENCE_IN_PARALLEL: u64 = SOLE_REFERENCE + REFCOUNT_BIAS;
const REFCOUNT_BIAS: u64 = 1 << 48;

impl Context<'_> {
    /// Lets a parallel loop's thread change a container in place, unless it is a constant.
    ///
    /// # Safety
    /// The caller has the only reference, and the container holds nothing that is counted.
    pub(crate) unsafe fn lend_to_threads(&self, container: Word) {
        // SAFETY: passed on from the caller.
        unsafe {
            if self.is_sole_reference(container) {
                (*header(container)).count = SOLE_REFERENCE_IN_PARALLEL;
            }
        }
    }

    /// Makes a reference that a parallel loop's thread owned into one that the caller owns. It
    /// has checkpoints.
    ///
    /// # Safety
    /// `object` is live, and the loop is over.
    pub(crate) unsafe fn promote(&self, mut object: Word) {
        // SAFETY: passed on from the caller.
        unsafe {
            // A chain of views can be too long to recurse over.
            loop {
                checkpoint();
                let Header { count, kind, .. } = *header(object);
                if count < SOLE_REFERENCE_IN_PARALLEL {
                    return self.retain(object);
                }
                // Every reference to it that is left will come here, and count itself.
                (*header(object)).count = SOLE_REFERENCE | count & IS_VIEW;
                object = match kind {
                    Kind::List if let Some(owner) = List::from_word(object).owner() => owner,
                    Kind::String if let Some(owner) = Str::from_word(object).owner() => {
                        owner.word()
                    }
                    _ => return self.for_each_part(object, |part| self.promote(part)),
                };
            }
        }
    }

    /// # Safety
    /// `object` is live, and is no view.
    unsafe fn for_each_part(&self, object: Word, mut visit: impl FnMut(Word)) {
        // SAFETY: the header tells the object's kind.
        unsafe {
            let own = *header(object);
            match own.kind {
                Kind::List if own.slots.are_counted() => List::from_word(object)
                    .iter()
                    .flat_map(|element| own.slots.objects(element))
                    .for_each(visit),
                Kind::VertexTable | Kind::OrderedTable
                    if own.keys().slots().are_counted() || own.slots.are_counted() =>
                {
                    for (key, value) in Map::from_word(object).entries(self) {
                        own.keys()
                            .slots()
                            .objects(key)
                            .chain(own.slots.objects(value))
                            .for_each(&mut visit);
                    }
                }
                Kind::Record => {
                    let record = Record::from_word(object);
                    record.counted_fields().for_each(|index| visit(record.field(index)));
                }
                Kind::Graph => {
                    Graph::from_word(object).listed().into_iter().for_each(|l| visit(l.word()))
                }
                Kind::String | Kind::List | Kind::VertexTable | Kind::OrderedTable => {}
            }
        }
    }

    /// Gives `part`, which this thread has just made for `whole`, a count with the same bias.
    ///
    /// # Safety
    /// Both are live, and nothing else refers to `part`.
    pub(super) unsafe fn inherit_bias(&self, part: Word, whole: Word) {
        // SAFETY: passed on from the caller.
        unsafe {
            if (*header(whole)).count < self.sole_reference && self.is_sole_reference(part) {
                (*header(part)).count = SOLE_REFERENCE;
            }
        }
    }
}
