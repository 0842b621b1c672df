//! Sorts integers on all threads, with checkpoints that cost nothing for each comparison.
//!
//! It partitions until the parts are short, and leaves each of those to the standard library.

use galrun_graph::Pool;
use galrun_graph::limits::{pieces, sort_unstable_by_key};

/// A part of this length is sorted within a few milliseconds.
const SHORT: usize = 1 << 16;
/// How many items a pivot is the median of.
const SAMPLES: usize = 63;

pub(super) fn quicksort<T: Ord + Copy + Send>(pool: &Pool, items: &mut [T]) {
    if items.len() <= SHORT {
        return items.sort_unstable();
    }
    let (workers, most_rounds) = (pool.workers(items.len()), 2 * items.len().ilog2());
    let mut parts = vec![items];
    for _ in 0..most_rounds {
        let halves = workers.map(parts.into_iter(), sort_or_split).into_iter().flatten();
        parts = halves.flatten().collect();
    }
    // Only items that are arranged to defeat the samples leave any parts.
    workers.for_each(parts.into_iter(), |part| sort_unstable_by_key(part, |&item| item));
}

/// Gives the two parts that are left to sort, if any.
fn sort_or_split<T: Ord + Copy>(items: &mut [T]) -> Option<[&mut [T]; 2]> {
    if items.len() <= SHORT {
        items.sort_unstable();
        return None;
    }
    let is_in_order = |piece: std::ops::Range<usize>| items[piece.start..=piece.end].is_sorted();
    if pieces(0..items.len() - 1).all(is_in_order) {
        return None;
    }
    let mut samples: [T; SAMPLES] = std::array::from_fn(|at| items[items.len() / SAMPLES * at]);
    samples.sort_unstable();
    let pivot = samples[SAMPLES / 2];
    let count = partition(items, |item| item < pivot);
    let (less, rest) = items.split_at_mut(count);
    // Items equal to a common pivot are set aside, or else they would never part.
    let is_common = count == 0 || samples[SAMPLES / 2 + 1] == pivot;
    let equal = if is_common { partition(rest, |item| item == pivot) } else { 0 };
    Some([less, &mut rest[equal..]])
}

/// Moves the items that pass to the front, with no branch to mispredict, and counts them.
fn partition<T: Copy>(items: &mut [T], passes: impl Fn(T) -> bool) -> usize {
    let mut count = 0;
    for piece in pieces(0..items.len()) {
        for index in piece {
            let has_passed = passes(items[index]);
            items.swap(count, index);
            count += usize::from(has_passed);
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;
    use galrun_graph::RandomStream;
    use std::num::NonZeroUsize;

    #[test]
    fn long_lists_of_every_shape_end_as_the_standard_sort_leaves_them() {
        let shapes: [fn(u64) -> u64; 5] = [
            RandomStream::scramble,
            |at| RandomStream::scramble(at) % 3,
            |at| at,
            |at| u64::MAX - at,
            |at| if at % 10 == 0 { RandomStream::scramble(at) } else { 1 << 63 },
        ];
        for (shape, threads) in shapes.into_iter().zip([1, 3].into_iter().cycle()) {
            let mut items: Vec<_> = (0..3 * SHORT as u64).map(shape).collect();
            let mut expected = items.clone();
            expected.sort_unstable();
            quicksort(&Pool::new(NonZeroUsize::new(threads)), &mut items);
            assert!(items == expected);
        }
    }
}
