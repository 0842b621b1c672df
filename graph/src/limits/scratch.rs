//! Arrays and loops for long work that has no error path. Like [`checkpoint`], each unwinds to
//! [`catch`](super::catch) if the run is to stop or memory runs out.

use super::interrupt_flag::{abandon, with_current};
use super::{checkpoint, try_filled, try_with_capacity, try_zeroed};
use crate::failure::{Failure, Fallible};
use std::ops::Range;

/// About as many simple steps as take a few milliseconds when each misses the cache.
const PIECE: usize = 1 << 16;
/// The run's spare memory covers an allocation below this.
const SMALL: usize = 64 << 10;

/// Cuts a range into pieces, with a checkpoint between them.
#[inline]
pub fn pieces(Range { start, end }: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    (start..end).step_by(PIECE).map(move |first| {
        if first != start {
            checkpoint();
        }
        first..end.min(first + PIECE)
    })
}

/// Yields `items`, with a checkpoint before each.
#[inline]
pub fn polled<I: IntoIterator>(items: I) -> impl Iterator<Item = I::Item> {
    items.into_iter().inspect(|_| checkpoint())
}

/// Yields `items`, with a checkpoint every [`PIECE`] of them, for loops that one for each would slow.
/// It is not for scattering over fresh memory, where each step can wait for a page.
#[inline]
pub fn paced<I: IntoIterator>(items: I) -> impl Iterator<Item = I::Item> {
    items.into_iter().enumerate().map(|(index, item)| {
        if index % PIECE == PIECE - 1 {
            checkpoint();
        }
        item
    })
}

/// `items.to_vec()`
pub fn copied<T: Copy>(items: &[T]) -> Vec<T> {
    let mut copy = or_stop(try_with_capacity(items.len()));
    pieces(0..items.len()).for_each(|piece| copy.extend_from_slice(&items[piece]));
    copy
}

/// `vec![value; len]`
pub fn filled<T: Clone>(value: T, len: usize) -> Vec<T> {
    or_stop(try_filled(value, len))
}

/// `vec![0; len]`
pub fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Vec<T> {
    or_stop(try_zeroed(len))
}

/// `items.collect()`
pub fn collected<T>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let items = items.into_iter();
    let mut all = or_stop(try_with_capacity(items.size_hint().0));
    items.for_each(|item| {
        checkpoint();
        all.grow_by(1).push(item);
    });
    all
}

/// Makes sure that code which cannot report a lack of memory will find room for `count` items.
#[inline]
pub fn make_room<T>(count: usize) {
    if count.saturating_mul(size_of::<T>()) >= SMALL {
        // Without `black_box` the compiler drops an allocation that is not used.
        drop(std::hint::black_box(or_stop(try_with_capacity::<T>(count))));
    }
}

/// A buffer that grows without aborting.
pub trait Grow {
    /// Makes room for that many more items.
    fn grow_by(&mut self, more: usize) -> &mut Self;
}

macro_rules! grow {
    ($item:ty) => {
        #[inline]
        fn grow_by(&mut self, more: usize) -> &mut Self {
            if self.capacity() - self.len() < more {
                let bytes = more.max(self.len()).saturating_mul(size_of::<$item>());
                enlarge(bytes, &mut || Ok(self.try_reserve(more)?));
            }
            self
        }
    };
}

impl<T> Grow for Vec<T> {
    grow!(T);
}

impl Grow for String {
    grow!(u8);
}

impl<K: Eq + std::hash::Hash, V> Grow for foldhash::HashMap<K, V> {
    /// A table that grows by itself moves all its entries with no checkpoint.
    #[inline]
    fn grow_by(&mut self, more: usize) -> &mut Self {
        if self.capacity() - self.len() < more {
            let room = self.len().saturating_add(more).max(2 * self.len());
            enlarge(room.saturating_mul(size_of::<(K, V)>()), &mut || {
                let mut larger = Self::default();
                larger.try_reserve(room)?;
                larger.extend(polled(std::mem::take(self)));
                *self = larger;
                Ok(())
            });
        }
        self
    }
}

impl<T: Eq + std::hash::Hash> Grow for foldhash::HashSet<T> {
    grow!(T);
}

impl<T: Ord> Grow for std::collections::BinaryHeap<T> {
    grow!(T);
}

#[cold]
#[inline(never)]
fn enlarge(bytes: usize, reserve: &mut dyn FnMut() -> Fallible<()>) {
    or_stop(super::require_memory(bytes).and_then(|()| reserve()));
}

/// Ends the run on an error. The other threads stop too, so none goes on with work that lacks a part.
pub fn or_stop<T>(result: Fallible<T>) -> T {
    result.unwrap_or_else(|failure| {
        with_current(|flag| flag.run.stop(Failure::clone(&failure)));
        abandon(failure)
    })
}
