//! The standard library's sorts, with checkpoints where there are many items.

use super::interrupt_flag::current;
use super::make_room;
use std::cmp::Ordering;

/// A sort of fewer items ends soon enough without checkpoints.
const LONG: usize = 1 << 19;
/// A sort of fewer plain numbers has no checkpoints, since they would slow it by a quarter.
const LONG_FOR_NUMBERS: usize = 1 << 21;

/// A checkpoint for the comparisons of a sort, on any thread, if so many items need one.
#[inline]
pub(crate) fn sort_checkpoint(items: usize) -> Option<impl Fn() + Send + Sync> {
    let flag = (items >= LONG).then(current)??;
    Some(move || flag.checkpoint())
}

/// Equal items keep their order.
pub fn sort_by<T>(items: &mut [T], order: impl Fn(&T, &T) -> Ordering) {
    make_room::<T>(items.len() / 2);
    let Some(checkpoint) = sort_checkpoint(items.len()) else { return items.sort_by(order) };
    items.sort_by(|a, b| {
        checkpoint();
        order(a, b)
    });
}

pub fn sort_unstable_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let checkpoint = sort_checkpoint(items.len()).filter(|_| items.len() >= LONG_FOR_NUMBERS);
    let Some(checkpoint) = checkpoint else {
        return items.sort_unstable_by_key(key);
    };
    items.sort_unstable_by(|a, b| {
        checkpoint();
        key(a).cmp(&key(b))
    });
}
