//! Small blocks, by size class.
//!
//! A thread reuses the blocks that it has freed last. Any more go back to their *page*, which holds one
//! class, and serves any again once it is empty. So what a program makes in a row lies in a row, however
//! it has freed the objects before.

use galrun_graph::Fallible;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(super) const LARGEST_SMALL: usize = 8192;
const CLASSES: usize = class_of(LARGEST_SMALL) + 1;
/// Pages are aligned to their size.
const PAGE: usize = 64 << 10;
/// How many freed blocks of a class stay at hand.
const AT_HAND: usize = 32;
/// How many bytes of a page are cut into blocks at a time.
const CUT_AT_ONCE: usize = 2048;

/// One thread's pages.
pub(super) struct Pages {
    at_hand: [FreeList; CLASSES],
    supplies: [Supply; CLASSES],
    /// Linked through `next`.
    empty: *mut Page,
    /// The part of the latest chunk that is not yet pages.
    unused: Span,
    id: usize,
}

/// Linked through the first word of each block.
#[derive(Clone, Copy)]
struct FreeList {
    first: *mut u8,
    len: usize,
}

#[derive(Clone, Copy)]
struct Supply {
    /// The pages that have free blocks and others.
    partial: *mut Page,
    /// The part of the latest page that is not yet blocks.
    uncut: Span,
}

#[derive(Clone, Copy)]
struct Span {
    start: *mut u8,
    len: usize,
}

/// The start of a page. Other threads read only `owner`, which is fixed while a block is in use.
#[repr(C, align(64))]
struct Page {
    owner: usize,
    capacity: usize,
    free: FreeList,
    previous: *mut Page,
    next: *mut Page,
}

const NO_BLOCKS: FreeList = FreeList { first: ptr::null_mut(), len: 0 };
const NO_SPAN: Span = Span { start: ptr::null_mut(), len: 0 };

impl Pages {
    pub fn new() -> Pages {
        static IDS: AtomicUsize = AtomicUsize::new(0);
        Pages {
            at_hand: [NO_BLOCKS; CLASSES],
            supplies: [Supply { partial: ptr::null_mut(), uncut: NO_SPAN }; CLASSES],
            empty: ptr::null_mut(),
            unused: NO_SPAN,
            id: IDS.fetch_add(1, Relaxed),
        }
    }

    pub fn trade_free_blocks(&mut self, other: &mut Pages) {
        std::mem::swap(&mut self.at_hand, &mut other.at_hand);
    }

    /// A block of that class, if one is at hand.
    #[inline(always)]
    pub fn take(&mut self, class: usize) -> Option<NonNull<u8>> {
        let list = &mut self.at_hand[class];
        let block = NonNull::new(list.first)?;
        // SAFETY: a free block's first word links to the next.
        *list = FreeList { first: unsafe { block.cast::<*mut u8>().read() }, len: list.len - 1 };
        Some(block)
    }

    /// Brings blocks of a class to hand, of which none is. `new_chunk` gives the address and size of
    /// memory that lasts as long as the run, and is at least two pages.
    pub fn refill(
        &mut self,
        class: usize,
        new_chunk: impl FnOnce() -> Fallible<(NonNull<u8>, usize)>,
    ) -> Fallible<()> {
        let (size, Supply { partial, uncut }) = (class_size(class), self.supplies[class]);
        // SAFETY: the pages are this thread's, and their free and uncut parts are unused.
        unsafe {
            if !partial.is_null() {
                self.unlink(class, partial);
                self.at_hand[class] = (&raw mut (*partial).free).replace(NO_BLOCKS);
                return Ok(());
            }
            let uncut = if uncut.len < size { self.begin_page(size, new_chunk)? } else { uncut };
            let count = (CUT_AT_ONCE.min(uncut.len) / size).clamp(1, AT_HAND / 2);
            (0..count).rev().for_each(|at| self.at_hand[class].push(uncut.start.add(at * size)));
            self.supplies[class].uncut = uncut.after(count * size);
        }
        Ok(())
    }

    /// # Safety
    /// `block` has that class, is from the pages of some thread of this run, and is not used again.
    #[inline(always)]
    pub unsafe fn put(&mut self, class: usize, block: NonNull<u8>) {
        // SAFETY: passed on from the caller.
        unsafe {
            match self.at_hand[class].len < AT_HAND {
                true => self.at_hand[class].push(block.as_ptr()),
                false => self.return_to_page(class, block.as_ptr()),
            }
        }
    }

    /// A block of another thread's page stays at hand.
    #[inline(never)]
    unsafe fn return_to_page(&mut self, class: usize, block: *mut u8) {
        let page = block.map_addr(|address| address & !(PAGE - 1)).cast::<Page>();
        // SAFETY: the block lies in that page, which only its owner changes.
        unsafe {
            if (*page).owner != self.id {
                return self.at_hand[class].push(block);
            }
            (*page).free.push(block);
            if (*page).free.len == 1 {
                let next = std::mem::replace(&mut self.supplies[class].partial, page);
                ((*page).previous, (*page).next) = (ptr::null_mut(), next);
                if !next.is_null() {
                    (*next).previous = page;
                }
            } else if (*page).free.len == (*page).capacity {
                self.unlink(class, page);
                (*page).next = std::mem::replace(&mut self.empty, page);
            }
        }
    }

    /// # Safety
    /// The page is among the partial ones of that class.
    unsafe fn unlink(&mut self, class: usize, page: *mut Page) {
        // SAFETY: its neighbours are this thread's pages too.
        unsafe {
            let (previous, next) = ((*page).previous, (*page).next);
            match previous.is_null() {
                true => self.supplies[class].partial = next,
                false => (*previous).next = next,
            }
            if !next.is_null() {
                (*next).previous = previous;
            }
        }
    }

    /// Gives the room of a page for blocks of that size.
    fn begin_page(
        &mut self,
        size: usize,
        new_chunk: impl FnOnce() -> Fallible<(NonNull<u8>, usize)>,
    ) -> Fallible<Span> {
        let mut page = self.empty;
        if page.is_null() {
            if self.unused.len < PAGE {
                let (start, len) = new_chunk()?;
                let misalignment = start.addr().get().wrapping_neg() % PAGE;
                self.unused = Span { start: start.as_ptr(), len }.after(misalignment);
            }
            page = self.unused.start.cast();
            self.unused = self.unused.after(PAGE);
        } else {
            // SAFETY: an empty page is this thread's.
            self.empty = unsafe { (*page).next };
        }
        let room = Span { start: page.cast(), len: PAGE }.after(size_of::<Page>());
        let (capacity, nowhere) = (room.len / size, ptr::null_mut());
        let header =
            Page { owner: self.id, capacity, free: NO_BLOCKS, previous: nowhere, next: nowhere };
        // SAFETY: nothing in the page is in use.
        unsafe { page.write(header) };
        Ok(room)
    }
}

impl FreeList {
    /// # Safety
    /// The block is unused, and has room for a link.
    #[inline(always)]
    unsafe fn push(&mut self, block: *mut u8) {
        // SAFETY: passed on from the caller.
        unsafe { block.cast::<*mut u8>().write(self.first) };
        *self = FreeList { first: block, len: self.len + 1 };
    }
}

impl Span {
    fn after(self, bytes: usize) -> Span {
        Span { start: self.start.wrapping_add(bytes), len: self.len - bytes }
    }
}

/// Classes are 16 bytes apart up to 512, and then sixteen to each doubling. So rounding adds under
/// 16 bytes, or under a sixteenth of the size.
#[inline]
pub(super) const fn class_of(size: usize) -> usize {
    let last = size - 1;
    if last < 512 {
        return last / 16;
    }
    let doubling = last.ilog2() as usize;
    16 * (doubling - 8) + (last >> (doubling - 4))
}

#[inline]
pub(super) const fn class_size(class: usize) -> usize {
    if class < 32 { 16 * (class + 1) } else { (17 + class % 16) << (class / 16 + 3) }
}
