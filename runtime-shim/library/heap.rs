//! Zeroed blocks whose sizes are powers of two. `malloc` cannot be called from a signal handler or from inside `free`.

use core::ptr::null_mut;

use crate::system::{self, Global, Lock};

const CHUNK: usize = 1 << 20;

struct Heap {
    free: [*mut u8; 21],
    next: *mut u8,
    left: usize,
}

pub static LOCK: Lock = Lock::new();
static HEAP: Global<Heap> = Global::new(Heap { free: [null_mut(); 21], next: null_mut(), left: 0 });

/// `size` is a power of two from 8 to a mebibyte.
pub unsafe fn allocate(size: usize) -> *mut u8 {
    let (_guard, heap) = (LOCK.hold(), HEAP.get());
    let block = heap.free[size.ilog2() as usize];
    if !block.is_null() {
        heap.free[size.ilog2() as usize] = *block.cast();
        block.write_bytes(0, size);
        return block;
    } else if heap.left < size {
        (heap.next, heap.left) = (system::map(CHUNK), CHUNK);
    }
    let block = heap.next;
    (heap.next, heap.left) = (block.add(size), heap.left - size);
    block
}

pub unsafe fn release(block: *mut u8, size: usize) {
    let (_guard, heap) = (LOCK.hold(), HEAP.get());
    *block.cast() = core::mem::replace(&mut heap.free[size.ilog2() as usize], block);
}
