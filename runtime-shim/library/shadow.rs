//! What is kept about each address. A leaf covers 1 MiB, and is mapped when first needed. `prelude.h` reads it too.
//!
//! Little is reserved ahead, since some programs' tests run under `ulimit -v`.

use core::ptr::null_mut;
use core::sync::atomic::{AtomicPtr, AtomicU64, Ordering::*};

use crate::system;

const LEAF_BITS: usize = 20;
const SPAN: usize = 1 << LEAF_BITS;
const CHAINS: usize = 1 << 18;
/// One page of cells covers this many bytes.
const PATCH: usize = 1024;

/// The records of four aligned bytes.
pub type Cell = [AtomicU64; 2];

#[repr(C, align(64))]
pub struct Leaf {
    /// The last write, and a read.
    pub cells: [Cell; SPAN / 4],
    /// Whether a pointer whose object may be cast has been stored here.
    pub holds_pointer: [bool; SPAN / 8],
    /// Whether there is anything to clear.
    is_used: [bool; SPAN / PATCH],
}

#[repr(C, align(64))]
pub struct Owners {
    pub states: [u16; SPAN],
    pub readers: [u16; SPAN],
}

#[unsafe(export_name = "rcc_records")]
pub static RECORDS: Table<Leaf> = Table::new();
/// Records that another has displaced, but not superseded.
static SPILLS: Table<[Cell; SPAN / 4]> = Table::new();
#[unsafe(export_name = "rcc_owners")]
pub static OWNERS: Table<Owners> = Table::new();

#[repr(transparent)]
pub struct Table<T>([AtomicPtr<Node<T>>; CHAINS]);

#[repr(C)]
struct Node<T> {
    number: usize,
    next: AtomicPtr<Node<T>>,
    leaf: T,
}

#[expect(clippy::mut_from_ref, reason = "threads share leaves, and their users agree on who writes what")]
impl<T> Table<T> {
    const fn new() -> Table<T> {
        Table([const { AtomicPtr::new(null_mut()) }; CHAINS])
    }

    /// The leaf, or else the end of the chain that it would be in.
    #[inline]
    fn find(&'static self, address: usize) -> Result<&'static mut T, &'static AtomicPtr<Node<T>>> {
        let mut link = &self.0[(address >> LEAF_BITS) % CHAINS];
        while let Some(node) = unsafe { link.load(Acquire).as_mut() } {
            if node.number == address >> LEAF_BITS {
                return Ok(&mut node.leaf);
            }
            link = &node.next;
        }
        Err(link)
    }

    #[inline]
    pub fn existing(&'static self, address: usize) -> Option<&'static mut T> {
        self.find(address).ok()
    }

    #[inline]
    pub fn leaf(&'static self, address: usize) -> &'static mut T {
        self.find(address).unwrap_or_else(|end| self.add(end, address))
    }

    #[cold]
    fn add(&'static self, end: &AtomicPtr<Node<T>>, address: usize) -> &'static mut T {
        let made = system::map(size_of::<Node<T>>()).cast::<Node<T>>();
        unsafe { (*made).number = address >> LEAF_BITS };
        if end.compare_exchange(null_mut(), made, AcqRel, Acquire).is_err() {
            unsafe { system::unmap(made.cast(), size_of::<Node<T>>()) };
        }
        self.leaf(address)
    }
}

pub fn spills(address: usize) -> &'static Cell {
    &SPILLS.leaf(address)[offset(address) / 4]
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
