//! The compiler's own memory: its stack, its heap, and the end of both.

use std::alloc::{GlobalAlloc, Layout, System};

/// Runs `work` with the heap and the stack set up for a compiler, which builds and drops large
/// tables and deep recursions in every pass. Pages that were handed back would fault in again.
pub fn with_room<R>(work: impl FnOnce() -> R) -> R {
    const MEBIBYTE: libc::c_int = 1 << 20;
    for (setting, value) in [
        (libc::M_MMAP_THRESHOLD, 32 * MEBIBYTE),
        (libc::M_TRIM_THRESHOLD, libc::c_int::MAX),
        (libc::M_TOP_PAD, 4 * MEBIBYTE),
        // Each arena reserves 64 MiB of addresses, and there would be one for each core.
        (libc::M_ARENA_MAX, 8),
    ] {
        // SAFETY: these settings change only when `malloc` asks the system for memory.
        unsafe { libc::mallopt(setting, value) };
    }
    stacker::grow(stack_size(), work)
}

/// Only the part that is used is paid for, except under `ulimit -v`.
fn stack_size() -> usize {
    const LARGEST: libc::rlim_t = 256 << 20;
    let mut limit = libc::rlimit {
        rlim_cur: libc::RLIM_INFINITY,
        rlim_max: 0,
    };
    // SAFETY: `getrlimit` writes only to `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    LARGEST.min(limit.rlim_cur / 16) as usize
}

/// The system's allocator, with a message in place of an abort when it has nothing left.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every request goes to `System` unchanged, and what it answers comes back unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        give_up();
    }
    block
}

#[cold]
fn give_up() -> ! {
    const MESSAGE: &str =
        "error: lfc is out of memory: this passes the system's limit (see `ulimit -v`)\n";
    // SAFETY: `write` reads only the message. Neither call allocates or takes a lock.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(1)
    }
}
