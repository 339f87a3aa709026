//! What is kept about each address. A leaf covers 16 MiB, and is mapped when first needed. `prelude.h` reads it too.

use core::sync::atomic::{AtomicPtr, AtomicU64, Ordering::*};

use crate::system;

const LEAF_BITS: usize = 24;
const SPAN: usize = 1 << LEAF_BITS;
const LEAVES: usize = 1 << 23;
/// One page of cells covers this many bytes.
const PATCH: usize = 1024;

/// The records of four aligned bytes.
pub type Cell = [AtomicU64; 2];

#[repr(C)]
pub struct Leaf {
    /// The last write, and a read.
    pub cells: [Cell; SPAN / 4],
    pub owners: [u16; SPAN],
    /// Records that another has displaced, but not superseded.
    pub spills: [Cell; SPAN / 4],
    pub readers: [u16; SPAN],
    /// Whether a pointer whose object may be cast has been stored here.
    pub holds_pointer: [bool; SPAN / 8],
    /// Whether there is anything to clear.
    is_used: [bool; SPAN / PATCH],
}

#[unsafe(export_name = "rcc_leaves")]
static TABLE: [AtomicPtr<Leaf>; LEAVES] = [const { AtomicPtr::new(core::ptr::null_mut()) }; LEAVES];

#[inline]
pub fn existing(address: usize) -> Option<&'static mut Leaf> {
    unsafe { TABLE[(address >> LEAF_BITS) % LEAVES].load(Acquire).as_mut() }
}

#[inline]
pub fn leaf(address: usize) -> &'static mut Leaf {
    existing(address).unwrap_or_else(|| add_leaf(address))
}

#[cold]
fn add_leaf(address: usize) -> &'static mut Leaf {
    let made = system::map(size_of::<Leaf>());
    let raced =
        TABLE[(address >> LEAF_BITS) % LEAVES].compare_exchange(core::ptr::null_mut(), made.cast(), AcqRel, Acquire);
    if raced.is_err() {
        unsafe { system::unmap(made, size_of::<Leaf>()) };
    }
    unsafe { &mut *raced.err().unwrap_or(made.cast()) }
}

#[inline]
pub fn offset(address: usize) -> usize {
    address % SPAN
}

/// Cuts a range into parts that each lie within an aligned `unit`.
fn parts(start: usize, size: usize, unit: usize) -> impl Iterator<Item = (usize, usize)> {
    let (mut at, end) = (start, start.saturating_add(size));
    core::iter::from_fn(move || {
        let (from, to) = (at, end.min((at | (unit - 1)).saturating_add(1)));
        at = to;
        (from < to).then(|| (from, to - from))
    })
}

pub fn by_leaf(start: usize, size: usize) -> impl Iterator<Item = (usize, usize)> {
    parts(start, size, SPAN)
}

pub fn by_patch(start: usize, size: usize) -> impl Iterator<Item = (usize, usize)> {
    parts(start, size, PATCH)
}

impl Leaf {
    #[inline]
    pub fn is_used(&self, address: usize) -> bool {
        self.is_used[offset(address) / PATCH]
    }

    #[inline]
    pub fn note_use(&mut self, address: usize) {
        if !self.is_used(address) {
            self.is_used[offset(address) / PATCH] = true;
        }
    }

    /// For a range that is aligned to four bytes, and whose records are all superseded.
    pub unsafe fn wipe(&mut self, address: usize, size: usize) {
        let first = offset(address);
        system::zero(self.cells.as_mut_ptr().add(first / 4).cast(), size * 4);
        self.is_used[first.div_ceil(PATCH)..((first + size) / PATCH).max(first.div_ceil(PATCH))].fill(false);
    }
}
