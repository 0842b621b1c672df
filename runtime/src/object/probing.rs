//! Linear probing over an array of 32-bit entries, whose length is a power of two and which is
//! never full. Compiled code repeats [`find`] inline for vertex keys.

/// Marks a position that holds nothing.
pub(super) const VACANT: u32 = u32::MAX;

/// The top bits of a hash times this are its first position.
pub const HASH_MULTIPLIER: u32 = 0x9E37_79B1;

#[inline]
fn home(entries: &[u32], hash: u32) -> usize {
    ((u64::from(hash.wrapping_mul(HASH_MULTIPLIER)) * entries.len() as u64) >> 32) as usize
}

/// The position of the entry that `matches`, or else the vacant one where it would go.
#[inline]
pub(super) fn find(
    entries: &[u32],
    hash: u32,
    matches: impl Fn(u32) -> bool,
) -> Result<usize, usize> {
    let mut position = home(entries, hash);
    loop {
        match entries[position] {
            VACANT => return Err(position),
            entry if matches(entry) => return Ok(position),
            _ => position = (position + 1) & (entries.len() - 1),
        }
    }
}

/// Adds an entry that is not there yet, and returns its position.
#[inline]
pub(super) fn insert(entries: &mut [u32], hash: u32, entry: u32) -> usize {
    let (Ok(position) | Err(position)) = find(entries, hash, |_| false);
    entries[position] = entry;
    position
}

/// Empties the positions from that hash's first up to a vacant one. Doing so for every entry's hash
/// empties the array.
#[inline]
pub(super) fn clear_run(entries: &mut [u32], hash: u32) {
    let mut position = home(entries, hash);
    while std::mem::replace(&mut entries[position], VACANT) != VACANT {
        position = (position + 1) & (entries.len() - 1);
    }
}

/// Empties a position, and closes the gap so that no search stops short. `moved` hears of each
/// entry that moves, with its old and new position.
pub(super) fn remove(
    entries: &mut [u32],
    mut gap: usize,
    hash_of: impl Fn(u32) -> u32,
    mut moved: impl FnMut(usize, usize),
) {
    let mask = entries.len() - 1;
    let mut next = (gap + 1) & mask;
    while entries[next] != VACANT {
        let displacement = next.wrapping_sub(home(entries, hash_of(entries[next]))) & mask;
        if displacement >= next.wrapping_sub(gap) & mask {
            entries[gap] = entries[next];
            moved(next, gap);
            gap = next;
        }
        next = (next + 1) & mask;
    }
    entries[gap] = VACANT;
}
