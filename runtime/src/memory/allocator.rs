//! A global allocator that puts large blocks on huge pages.
//!
//! Graph algorithms read large arrays at random and make new ones often, so with 4 KiB pages they
//! spend up to a third of their time on page faults and address translation. General allocators
//! that avoid this do so by keeping freed memory. This one gives it back at once.

use super::padding::{self, HUGE_PAGE, padded_length};
use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering};

static HAS_REFUSED: AtomicBool = AtomicBool::new(false);

/// The system's allocator, except for blocks of over half a huge page.
pub struct Allocator;

impl Allocator {
    /// Keeps the system's allocator from returning and fetching the same few megabytes over and
    /// over. Called once, at the start of the process.
    pub fn tune_system() {
        #[cfg(target_env = "gnu")]
        // SAFETY: the calls only set thresholds.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, HUGE_PAGE as i32);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 4 * HUGE_PAGE as i32);
            // Each thread's own arena reserves 64 MiB. A thread that is refused one takes a page
            // for every block.
            if rustix::process::getrlimit(rustix::process::Resource::As).current.is_some() {
                libc::mallopt(libc::M_ARENA_MAX, 1);
            }
        }
    }

    /// Whether any allocation has failed. A signal handler may call this.
    pub fn has_refused() -> bool {
        HAS_REFUSED.load(Ordering::Relaxed)
    }
}

#[inline]
fn noting_refusal(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        HAS_REFUSED.store(true, Ordering::Relaxed);
    }
    block
}

/// Whether a block gets a mapping of its own.
#[inline]
fn is_mapped(size: usize, align: usize) -> bool {
    size > HUGE_PAGE / 2 && align <= HUGE_PAGE
}

/// A zeroed block with a mapping of its own, or null.
#[inline(never)]
fn allocate_mapped(size: usize) -> *mut u8 {
    let block = map(padded_length(size));
    if !block.is_null() {
        // SAFETY: the mapping has that length, and is unregistered when it is resized or freed.
        unsafe { padding::register(block, size) };
    }
    block
}

/// Returns null, and leaves the block as it was, on failure.
///
/// # Safety
/// `block` has a mapping of its own, and `size` bytes.
#[inline(never)]
unsafe fn resize_mapped(block: *mut u8, size: usize, new_size: usize) -> *mut u8 {
    let length = padding::unregister(block, size);
    // SAFETY: `length` is that of the block's mapping, which changes only if `remap` succeeds.
    unsafe {
        let resized = remap(block, length, padded_length(new_size));
        match resized.is_null() {
            true => padding::restore(block, size, length),
            false => padding::register(resized, new_size),
        }
        resized
    }
}

/// Zeroed memory that starts on a huge page's boundary, or null.
fn map(length: usize) -> *mut u8 {
    let (access, kind) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new mapping is made, and only its own ends are unmapped.
    unsafe {
        let padded = libc::mmap(ptr::null_mut(), length + HUGE_PAGE, access, kind, -1, 0);
        if padded == libc::MAP_FAILED {
            return ptr::null_mut();
        }
        let before = padded.addr().next_multiple_of(HUGE_PAGE) - padded.addr();
        let block = padded.add(before);
        libc::munmap(padded, before);
        libc::munmap(block.add(length), HUGE_PAGE - before);
        libc::madvise(block, length, libc::MADV_HUGEPAGE);
        block.cast()
    }
}

/// Resizes a mapping without copying it. Returns null, and leaves it as it was, on failure.
///
/// # Safety
/// `block` is from [`map`] with that length.
unsafe fn remap(block: *mut u8, length: usize, new_length: usize) -> *mut u8 {
    // SAFETY: the mapping is the caller's, and moves only onto one that is made for it.
    unsafe {
        if new_length == length || libc::mremap(block.cast(), length, new_length, 0) == block.cast()
        {
            return block;
        }
        let (place, flags) = (map(new_length), libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED);
        if !place.is_null()
            && libc::mremap(block.cast(), length, new_length, flags, place) != place.cast()
        {
            libc::munmap(place.cast(), new_length);
            return ptr::null_mut();
        }
        place
    }
}

// SAFETY: a block's layout decides where it comes from, and so where it goes back to.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        noting_refusal(match is_mapped(layout.size(), layout.align()) {
            true => allocate_mapped(layout.size()),
            // SAFETY: passed on from the caller.
            false => unsafe { System.alloc(layout) },
        })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        noting_refusal(match is_mapped(layout.size(), layout.align()) {
            true => allocate_mapped(layout.size()),
            // SAFETY: passed on from the caller.
            false => unsafe { System.alloc_zeroed(layout) },
        })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: passed on from the caller.
        unsafe {
            match is_mapped(layout.size(), layout.align()) {
                true => _ = libc::munmap(block.cast(), padding::unregister(block, layout.size())),
                false => System.dealloc(block, layout),
            }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: passed on from the caller.
        noting_refusal(unsafe {
            match [layout.size(), new_size].map(|size| is_mapped(size, layout.align())) {
                [false, false] => System.realloc(block, layout, new_size),
                [true, true] => resize_mapped(block, layout.size(), new_size),
                _ => {
                    let moved =
                        self.alloc(Layout::from_size_align_unchecked(new_size, layout.align()));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, layout.size().min(new_size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_keep_their_bytes_when_they_are_trimmed_and_then_grow() {
        let layout = Layout::from_size_align((1 << 20) + 5000, 8).unwrap();
        let (last, grown) = (layout.size() - 1, Layout::from_size_align(3 << 20, 8).unwrap());
        // SAFETY: each block is used within its size, and freed with the layout that it has then.
        unsafe {
            let new_block = |number| {
                let block = Allocator.alloc(layout);
                block.add(last).write(number);
                (block, number)
            };
            for (block, number) in (0..40).map(new_block).collect::<Vec<_>>() {
                let block = Allocator.realloc(block, layout, grown.size());
                block.add(grown.size() - 1).write(0);
                assert_eq!(block.add(last).read(), number);
                Allocator.dealloc(block, grown);
            }
        }
    }

    #[test]
    fn a_block_keeps_its_bytes_as_it_grows_and_shrinks() {
        let mut layout = Layout::from_size_align(1000, 8).unwrap();
        // SAFETY: the block always has at least 1000 bytes, and the layout that is passed.
        unsafe {
            let mut block = Allocator.alloc(layout);
            block.write_bytes(7, 1000);
            for size in [3 << 20, (3 << 20) + 1, 40 << 20, 5 << 20, 2000] {
                block = Allocator.realloc(block, layout, size);
                layout = Layout::from_size_align(size, 8).unwrap();
                block.add(size - 1).write(9);
                assert_eq!(std::slice::from_raw_parts(block, 1000), [7; 1000]);
                assert!(size < HUGE_PAGE || block.addr().is_multiple_of(HUGE_PAGE));
            }
            Allocator.dealloc(block, layout);
        }
    }
}
