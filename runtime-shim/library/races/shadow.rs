//! The cells of all memory.
//!
//! A patch that has only been used whole, as the middle of a buffer is, has one cell for all its bytes. It gets a cell
//! for every eight when a part of it is first used.

use core::sync::atomic::{AtomicU8, Ordering::*};

use super::cells::{self, Cell};
use crate::base::heap::Cache;
use crate::base::planes::{self, Plane, SPAN};

pub const PATCH: usize = 1024;

/// What there is to forget of a patch.
pub const FINE: u8 = 1;
pub const WHOLE: u8 = 2;
pub const CLOCKS: u8 = 4;
pub const REFERENCES: u8 = 8;
pub const BLOCKS: u8 = 16;
pub const STRIPES: u8 = 32;

#[repr(C)]
pub struct Leaf {
    pub cells: [Cell; SPAN / 8],
    whole: [Cell; SPAN / PATCH],
    flags: [AtomicU8; SPAN / PATCH],
}

#[unsafe(export_name = "rcc_records")]
// SAFETY: a leaf is all atomics.
pub static RECORDS: Plane<Leaf> = unsafe { Plane::new() };

impl Leaf {
    #[inline]
    pub fn cell(&self, address: usize) -> &Cell {
        &self.cells[planes::offset(address) / 8]
    }

    #[inline]
    pub fn whole(&self, address: usize) -> &Cell {
        &self.whole[planes::offset(address) / PATCH]
    }

    #[inline]
    pub fn flags(&self, address: usize) -> u8 {
        self.flags[planes::offset(address) / PATCH].load(Acquire)
    }

    #[inline]
    pub fn set(&self, address: usize, flag: u8) {
        if self.flags(address) & flag == 0 {
            self.flags[planes::offset(address) / PATCH].fetch_or(flag, Release);
        }
    }

    pub fn clear(&self, address: usize, flags: u8) {
        self.flags[planes::offset(address) / PATCH].fetch_and(!flags, Release);
    }

    #[inline]
    pub fn refine(&self, cache: &mut Cache, address: usize) {
        if self.flags(address) & FINE == 0 {
            self.split(cache, address & !(PATCH - 1));
        }
    }

    #[cold]
    fn split(&self, cache: &mut Cache, start: usize) {
        let whole = cells::open(self.whole(start));
        if self.flags(start) & FINE == 0 {
            whole.copy_to(cache, planes::entries(&self.cells, start, start + PATCH));
            self.set(start, FINE);
        }
        whole.update(cache, 0, |_| 0);
    }
}

#[inline]
pub fn mark(address: usize, flag: u8) {
    RECORDS.leaf(address).set(address, flag);
}

/// The parts of a range, each within a patch, that have one of some flags.
#[inline]
pub fn marked(start: usize, size: usize, flags: u8) -> impl Iterator<Item = (&'static Leaf, usize, usize)> {
    let leaves = planes::parts(start, start.saturating_add(size), SPAN);
    leaves.filter_map(|(start, end)| Some((RECORDS.existing(start)?, start, end))).flat_map(
        move |(leaf, start, end)| {
            planes::parts(start, end, PATCH)
                .filter(move |it| leaf.flags(it.0) & flags != 0)
                .map(move |it| (leaf, it.0, it.1))
        },
    )
}
