//! How long the mapping of a large block is.
//!
//! A mapping that is padded to whole huge pages is the fastest to fill and to read, but its padding
//! is resident too, and can be as large as the block. So a block keeps its padding for good only if
//! that is a small share of it. Other blocks keep theirs while they are among the newest, which
//! covers the scratch arrays that are made and freed again and again. Then they are trimmed.

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(super) const HUGE_PAGE: usize = 2 << 20;
/// A block that ends this little past a huge page is not padded, since so few small pages are faster
/// to fill than one more huge page.
const SHORT_TAIL: usize = 128 << 10;
/// Padding of up to one part in this many of its block is never trimmed.
const NEGLIGIBLE_SHARE: usize = 12;
/// The most bytes of padding that await trimming.
const BUDGET: usize = 8 << 20;
/// The most blocks that await trimming.
const CAPACITY: usize = 16;

static UNTRIMMED: Mutex<Untrimmed> = Mutex::new(Untrimmed { blocks: [(0, 0); CAPACITY], len: 0 });

/// The address and size of each block that awaits trimming, the oldest first. The allocator cannot
/// allocate, so this is an array.
struct Untrimmed {
    blocks: [(usize, usize); CAPACITY],
    len: usize,
}

/// The length of a new mapping for a block of `size` bytes.
pub(super) fn padded_length(size: usize) -> usize {
    match size % HUGE_PAGE <= SHORT_TAIL {
        true => trimmed_length(size),
        false => size.next_multiple_of(HUGE_PAGE),
    }
}

/// Takes charge of a block's padding, and trims older blocks to stay within the budget.
///
/// # Safety
/// `block` is a mapping of `padded_length(size)` bytes, of which only `size` are used. It is passed
/// to [`unregister`] before it is resized or unmapped.
pub(super) unsafe fn register(block: *mut u8, size: usize) {
    if !needs_trimming(size) {
        return;
    }
    let mut untrimmed = lock();
    while untrimmed.len == CAPACITY || untrimmed.padding() + padding(size) > BUDGET {
        let (address, size) = untrimmed.remove(0);
        // SAFETY: the block is registered, and the lock keeps its owner from unregistering it.
        unsafe { trim(std::ptr::with_exposed_provenance_mut(address), size) };
    }
    let end = untrimmed.len;
    (untrimmed.blocks[end], untrimmed.len) = ((block.expose_provenance(), size), end + 1);
}

/// Returns the length of a registered block's mapping, which from now on stays as it is.
pub(super) fn unregister(block: *mut u8, size: usize) -> usize {
    if !needs_trimming(size) {
        return padded_length(size);
    }
    let mut untrimmed = lock();
    let position = untrimmed.blocks[..untrimmed.len].iter().position(|it| it.0 == block.addr());
    match position.map(|position| untrimmed.remove(position)) {
        Some(_) => padded_length(size),
        None => trimmed_length(size),
    }
}

/// Undoes an [`unregister`] that returned `length`.
///
/// # Safety
/// The mapping is unchanged since then.
pub(super) unsafe fn restore(block: *mut u8, size: usize, length: usize) {
    if length == padded_length(size) {
        // SAFETY: the block is as it was when it was first registered.
        unsafe { register(block, size) };
    }
}

/// Unmaps a block's padding. It stops being resident at once, and Linux reuses it when memory gets
/// short. Splitting the last huge page sooner would triple the time to allocate and fill the block.
///
/// # Safety
/// `block` is a mapping of `padded_length(size)` bytes, of which only `size` are used.
unsafe fn trim(block: *mut u8, size: usize) {
    // SAFETY: passed on from the caller.
    unsafe { libc::munmap(block.add(trimmed_length(size)).cast(), padding(size)) };
}

fn trimmed_length(size: usize) -> usize {
    size.next_multiple_of(rustix::param::page_size())
}

fn padding(size: usize) -> usize {
    padded_length(size) - trimmed_length(size)
}

fn needs_trimming(size: usize) -> bool {
    padding(size) > size / NEGLIGIBLE_SHARE
}

fn lock() -> MutexGuard<'static, Untrimmed> {
    UNTRIMMED.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Untrimmed {
    fn padding(&self) -> usize {
        self.blocks[..self.len].iter().map(|&(_, size)| padding(size)).sum()
    }

    fn remove(&mut self, position: usize) -> (usize, usize) {
        self.blocks[position..self.len].rotate_left(1);
        self.len -= 1;
        self.blocks[self.len]
    }
}
