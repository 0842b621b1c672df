//! The memory of one run's objects.
//!
//! It is freed as a whole when the run ends, so an error leaves without releasing anything and
//! still leaks nothing. Small blocks come from size classes that each thread owns. In a debug
//! build every block is a system allocation of its own, so that memory checkers can see it.

use super::pages::{LARGEST_SMALL, Pages, class_of, class_size};
use foldhash::HashMap;
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::require_memory;
use smallvec::SmallVec;
use std::alloc::{self, Layout};
use std::ptr::{self, NonNull};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const ALIGNMENT: usize = 16;
/// That many chunks of pages are medium, so that a short run stays small. Later ones get huge pages.
const FIRST_CHUNKS: usize = 3;
/// A larger block is a mapping of its own, whose fresh pages cost more than filling them does.
const LARGEST_MEDIUM: usize = 1 << 20;
/// The most freed large blocks that a thread keeps for its next ones, and their most bytes.
const MOST_CACHED: usize = 8;
const MOST_CACHED_BYTES: usize = 32 << 20;
/// No block is larger, so arithmetic on sizes cannot overflow.
const LARGEST_BLOCK: usize = 1 << 46;

/// Runs a block's destructor.
pub(crate) type Finalizer = unsafe fn(NonNull<u8>);

/// One thread's view of the run's memory.
pub(crate) struct Memory {
    pages: Pages,
    chunks: usize,
    largest_small: usize,
    /// Freed large blocks, with their sizes. A large allocation that none of them suits frees them
    /// all, so they do not add to the peak.
    cached: SmallVec<[(NonNull<u8>, usize); MOST_CACHED]>,
    blocks: Arc<Blocks>,
    /// Allocations minus frees by this thread.
    pub live: i64,
    /// Calls of [`Memory::allocate`] that the profiler has not yet taken.
    pub allocations: u64,
}

/// Every system allocation of the run, by address.
#[derive(Default)]
struct Blocks(Mutex<Table>);

type Table = HashMap<usize, (Layout, Option<Finalizer>)>;

impl Memory {
    pub fn new() -> Memory {
        Memory::with_small_blocks_up_to(if cfg!(debug_assertions) { 0 } else { LARGEST_SMALL })
    }

    fn with_small_blocks_up_to(largest_small: usize) -> Memory {
        Memory {
            pages: Pages::new(),
            chunks: 0,
            largest_small,
            cached: SmallVec::new(),
            blocks: Arc::default(),
            live: 0,
            allocations: 0,
        }
    }

    pub fn for_another_thread(&self) -> Memory {
        Memory { blocks: self.blocks.clone(), ..Memory::new() }
    }

    pub fn trade_free_blocks(&mut self, other: &mut Memory) {
        self.pages.trade_free_blocks(&mut other.pages);
    }

    /// The size of `count` items after a header, unless no such block can exist.
    #[inline]
    pub fn size_of(header: usize, count: usize, item: usize) -> Fallible<usize> {
        let size = count.saturating_mul(item).saturating_add(header);
        if size <= LARGEST_BLOCK { Ok(size) } else { Err(Failure::out_of_memory()) }
    }

    /// The largest size that takes no more memory than `size`.
    #[inline]
    pub fn rounded(size: usize) -> usize {
        if size <= LARGEST_SMALL { class_size(class_of(size)) } else { size.next_multiple_of(16) }
    }

    /// An uninitialised block. `size` is not zero.
    #[inline(always)]
    pub fn allocate(&mut self, size: usize) -> Fallible<NonNull<u8>> {
        self.live += 1;
        self.allocations += 1;
        if size > self.largest_small {
            return self.allocate_from_system(size);
        }
        let class = class_of(size);
        self.pages.take(class).map_or_else(|| self.allocate_after_refill(class), Ok)
    }

    /// A block on which `finalizer` runs when it is freed, or when the run ends. It must be
    /// initialised before either, and freed by [`Memory::finalize`].
    pub fn allocate_finalized(
        &mut self,
        size: usize,
        finalizer: Finalizer,
    ) -> Fallible<NonNull<u8>> {
        self.live += 1;
        self.blocks.allocate(size, Some(finalizer))
    }

    /// # Safety
    /// `block` was allocated in this run with a size that rounds like `size`, and is not used again.
    #[inline(always)]
    pub unsafe fn free(&mut self, block: NonNull<u8>, size: usize) {
        if size > self.largest_small {
            // SAFETY: passed on from the caller.
            return unsafe { self.free_to_system(block, size) };
        }
        self.live -= 1;
        // SAFETY: passed on from the caller.
        unsafe { self.pages.put(class_of(size), block) };
    }

    /// # Safety
    /// `block` is a system allocation of this run, and is not used again.
    pub unsafe fn finalize(&mut self, block: NonNull<u8>) {
        self.live -= 1;
        let entry = self.blocks.lock().remove(&block.addr().get());
        let (layout, finalizer) = entry.expect("a block is freed once");
        // SAFETY: the table gave up the block, with the layout that it was allocated with.
        unsafe { give_back(block, layout, finalizer) };
    }

    /// Moves a block's contents to a larger one.
    ///
    /// # Safety
    /// As for [`Memory::free`].
    pub unsafe fn grow(
        &mut self,
        block: NonNull<u8>,
        size: usize,
        new_size: usize,
    ) -> Fallible<NonNull<u8>> {
        if size > self.largest_small && self.cached_for(new_size).is_none() {
            self.release_cached(new_size);
            // SAFETY: passed on from the caller.
            return unsafe { self.blocks.reallocate(block, new_size) };
        }
        let grown = self.allocate(new_size)?;
        // SAFETY: the blocks are distinct, and both hold `size` bytes.
        unsafe {
            grown.copy_from_nonoverlapping(block, size);
            self.free(block, size);
        }
        Ok(grown)
    }

    #[inline(never)]
    fn allocate_from_system(&mut self, size: usize) -> Fallible<NonNull<u8>> {
        if let Some(position) = self.cached_for(size) {
            return Ok(self.cached.remove(position).0);
        }
        self.release_cached(size);
        self.blocks.allocate(size, None)
    }

    /// # Safety
    /// As for [`Memory::finalize`].
    #[inline(never)]
    unsafe fn free_to_system(&mut self, block: NonNull<u8>, size: usize) {
        let has_room = || {
            self.cached.len() < MOST_CACHED
                && self.cached.iter().map(|it| it.1).sum::<usize>() + size <= MOST_CACHED_BYTES
        };
        if size > LARGEST_MEDIUM && self.largest_small > 0 && has_room() {
            self.live -= 1;
            return self.cached.push((block, size));
        }
        // SAFETY: passed on from the caller.
        unsafe { self.finalize(block) }
    }

    /// The position of the latest cached block that has that size, or little more.
    fn cached_for(&self, size: usize) -> Option<usize> {
        self.cached.iter().rposition(|it| (size..=size + size / 8).contains(&it.1))
    }

    /// Frees the cached blocks, if a new one of that size is large.
    fn release_cached(&mut self, size: usize) {
        while let Some((block, _)) = (size > LARGEST_MEDIUM).then(|| self.cached.pop()).flatten() {
            self.live += 1;
            // SAFETY: a cached block is a system allocation that nothing uses.
            unsafe { self.finalize(block) };
        }
    }

    #[inline(never)]
    fn allocate_after_refill(&mut self, class: usize) -> Fallible<NonNull<u8>> {
        self.pages.refill(class, || {
            self.chunks += 1;
            let size =
                if self.chunks <= FIRST_CHUNKS { LARGEST_MEDIUM } else { 2 * LARGEST_MEDIUM };
            Ok((self.blocks.allocate(size, None)?, size))
        })?;
        self.pages.take(class).ok_or_else(Failure::out_of_memory)
    }
}

impl Blocks {
    fn lock(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn allocate(&self, size: usize, finalizer: Option<Finalizer>) -> Fallible<NonNull<u8>> {
        let layout = layout_of(size)?;
        require_memory(size)?;
        // SAFETY: the size is not zero.
        let block = unsafe { alloc::alloc(layout) };
        self.record(block, layout, finalizer)
    }

    /// # Safety
    /// `block` is in the table, has no finalizer, and is not used again.
    unsafe fn reallocate(&self, block: NonNull<u8>, size: usize) -> Fallible<NonNull<u8>> {
        let layout = layout_of(size)?;
        let (old, _) = self.lock().remove(&block.addr().get()).expect("the block is live");
        let moved = require_memory(size.saturating_sub(old.size())).and_then(|()| {
            // SAFETY: `old` is the block's layout, and the new size is valid for its alignment.
            let moved = unsafe { alloc::realloc(block.as_ptr(), old, size) };
            NonNull::new(moved).ok_or_else(Failure::out_of_memory)
        });
        if moved.is_err() {
            self.record(block.as_ptr(), old, None)?;
        }
        self.record(moved?.as_ptr(), layout, None)
    }

    /// If even the table cannot grow, the run ends and this one block is lost.
    fn record(
        &self,
        block: *mut u8,
        layout: Layout,
        finalizer: Option<Finalizer>,
    ) -> Fallible<NonNull<u8>> {
        let (block, mut table) =
            (NonNull::new(block).ok_or_else(Failure::out_of_memory)?, self.lock());
        table.try_reserve(1)?;
        table.insert(block.expose_provenance().get(), (layout, finalizer));
        Ok(block)
    }
}

impl Drop for Blocks {
    fn drop(&mut self) {
        for (address, (layout, finalizer)) in self.lock().drain() {
            if let Some(block) = NonNull::new(ptr::with_exposed_provenance_mut(address)) {
                // SAFETY: the run is over, so nothing uses the blocks that remain.
                unsafe { give_back(block, layout, finalizer) };
            }
        }
    }
}

/// # Safety
/// `block` has this layout and this finalizer, and is not used again.
unsafe fn give_back(block: NonNull<u8>, layout: Layout, finalizer: Option<Finalizer>) {
    // SAFETY: passed on from the caller.
    unsafe {
        if let Some(finalizer) = finalizer {
            finalizer(block);
        }
        if cfg!(debug_assertions) {
            block.write_bytes(0xdd, layout.size().min(256));
        }
        alloc::dealloc(block.as_ptr(), layout);
    }
}

fn layout_of(size: usize) -> Fallible<Layout> {
    Layout::from_size_align(size, ALIGNMENT).map_err(|_| Failure::out_of_memory())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_size_gets_the_smallest_class_that_holds_it() {
        for size in 1..=LARGEST_SMALL {
            let class = class_of(size);
            assert!(class_size(class) >= size && class_size(class).is_multiple_of(ALIGNMENT));
            assert!(class_size(class) - size < (size / 16).max(ALIGNMENT));
            assert!(class == 0 || class_size(class - 1) < size);
        }
    }

    #[test]
    fn small_blocks_stay_apart_and_are_reused() {
        let mut memory = Memory::with_small_blocks_up_to(LARGEST_SMALL);
        let sizes = (1..3000).map(|step| step * 3);
        let mut blocks: Vec<_> = sizes.map(|size| (memory.allocate(size).unwrap(), size)).collect();
        blocks.sort();
        assert!(blocks.windows(2).all(|b| b[0].0.addr().get() + b[0].1 <= b[1].0.addr().get()));

        let (block, size) = *blocks.iter().find(|(_, size)| *size == 300).unwrap();
        // SAFETY: the block was allocated with this size, and is only compared afterwards.
        unsafe { memory.free(block, size) };
        assert_eq!(memory.allocate(Memory::rounded(size)).unwrap(), block);
        assert_eq!(memory.live, 2999);
    }

    #[test]
    fn blocks_freed_in_any_order_come_back_in_a_row_and_for_any_class() {
        let mut memory = Memory::with_small_blocks_up_to(LARGEST_SMALL);
        let old = Vec::from_iter((0..50_000).map(|_| memory.allocate(64).unwrap()));
        // SAFETY: the step visits each block once.
        (0..old.len()).for_each(|at| unsafe { memory.free(old[at * 7919 % old.len()], 64) });
        let chunks = memory.chunks;
        let new = Vec::from_iter((0..10_000).map(|_| memory.allocate(96).unwrap().addr().get()));
        assert_eq!(memory.chunks, chunks);
        assert!(new.windows(2).filter(|pair| pair[1] != pair[0] + 96).count() < 20);
    }

    #[test]
    fn no_block_is_handed_out_twice_whichever_thread_frees_it() {
        let mut threads = [(); 2].map(|()| Memory::with_small_blocks_up_to(LARGEST_SMALL));
        let (mut live, mut state) = (Vec::<(NonNull<u8>, usize, u8)>::new(), 1usize);
        for step in 0..200_000 {
            state = state * 48271 % 2_147_483_647;
            let memory = &mut threads[usize::from(state % 16 == 0)];
            // SAFETY: each block is used within its size, and only until it is freed.
            unsafe {
                if live.is_empty() || state / 16 % 10 < [8, 1][step / 10_000 % 2] {
                    let size = [48, 400, 8000][state / 256 % 3];
                    let block = memory.allocate(size).unwrap();
                    block.write_bytes(step as u8, size);
                    live.push((block, size, step as u8));
                } else {
                    let (block, size, mark) = live.swap_remove(state / 256 % live.len());
                    assert!((0..size).step_by(16).all(|at| block.add(at).read() == mark));
                    memory.free(block, size);
                }
            }
        }
    }
}
