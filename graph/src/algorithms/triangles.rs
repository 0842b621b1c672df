//! Counts triangles on the degree-ordered graph.
//!
//! A vertex marks its earlier neighbours in a bitmap, and each of those counts the marks among its
//! own. The hubs, where most of the work is, have rows so dense that they count by whole words.

use super::common_bits::{Block, count_common_bits, has_bit, set_bit};
use super::network::Neighbors;
use super::oriented::Oriented;
use super::{Network, VERTICES_PER_CHUNK, low_degree};
use crate::Vertex;
use crate::failure::Fallible;
use crate::limits::{checkpoint, try_zeroed, zeroed};

/// Looking up this many neighbours takes as long as comparing one block.
const NEIGHBORS_PER_BLOCK: usize = 4;
/// Bounds the hubs' bitmaps to 16 MiB.
const MOST_HUBS: usize = 1 << 14;

pub fn triangles(network: &Network) -> Fallible<u64> {
    if low_degree::suits(network) {
        return Ok(low_degree::triangles(network));
    }
    let progress = network.pool.progress("triangles", network.bound() as u64);
    let (oriented, workers) = (Oriented::of(network)?, network.workers());
    let earlier = oriented.earlier();
    let hubs = HubRows::of(earlier)?;
    let new_state = || (zeroed::<Block>(blocks_below(network.bound())), 0);
    let chunks = workers.ranges(network.bound(), VERTICES_PER_CHUNK / 8);
    let counts = workers.fold(chunks, new_state, |(marks, count), ranks| {
        progress.advance(ranks.len() as u64);
        *count += ranks.map(|rank| triangles_ending_at(rank, earlier, &hubs, marks)).sum::<u64>();
    });
    Ok(counts.into_iter().map(|(_, count)| count).sum())
}

/// `marks` is clear before and after.
#[inline]
fn triangles_ending_at(
    last: usize,
    earlier: Neighbors,
    hubs: &HubRows,
    marks: &mut [Block],
) -> u64 {
    let row = earlier.of(last);
    if row.len() < 2 {
        return 0;
    }
    checkpoint();
    row.iter().for_each(|&rank| set_bit(marks, rank));
    let mut count = 0;
    for &middle in row {
        match hubs.row(middle) {
            Some(bits) => count += count_common_bits(bits, marks),
            None => earlier.for_each_padded(middle as usize, last as Vertex, |first| {
                count += u64::from(has_bit(marks, first));
            }),
        }
    }
    row.iter().for_each(|&rank| marks.as_flattened_mut()[rank as usize / 64] = 0);
    count
}

/// The rows of the first ranks as bitmaps, each as long as its rank needs.
struct HubRows {
    /// Where each rank's bitmap starts, and then where the last one ends.
    starts: Vec<u32>,
    blocks: Vec<Block>,
}

impl HubRows {
    /// Takes ranks for as long as that saves most.
    fn of(earlier: Neighbors) -> Fallible<HubRows> {
        let (mut count, mut saving, mut best_saving) = (0, 0, 0);
        for rank in 0..earlier.spans.len().min(MOST_HUBS) {
            saving +=
                earlier.degree(rank) as i64 - (NEIGHBORS_PER_BLOCK * blocks_below(rank)) as i64;
            if saving > best_saving {
                (count, best_saving) = (rank + 1, saving);
            }
        }
        let mut starts = vec![0];
        (0..count).for_each(|rank| starts.push(starts[rank] + blocks_below(rank) as u32));
        let mut blocks = try_zeroed(starts[count] as usize)?;
        for (rank, &start) in starts[..count].iter().enumerate() {
            earlier
                .of(rank)
                .iter()
                .for_each(|&other| set_bit(&mut blocks[start as usize..], other));
        }
        Ok(HubRows { starts, blocks })
    }

    #[inline]
    fn row(&self, rank: Vertex) -> Option<&[Block]> {
        let end = *self.starts.get(rank as usize + 1)?;
        Some(&self.blocks[self.starts[rank as usize] as usize..end as usize])
    }
}

fn blocks_below(rank: usize) -> usize {
    rank.div_ceil(8 * size_of::<Block>())
}
