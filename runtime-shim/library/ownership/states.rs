//! The state of each byte. Only a byte's owner changes it, or a thread that holds the lock for claims.

use core::cell::UnsafeCell;

use super::clusters::{self, cluster};
use super::{READ_OWNED, UNOWNED, UNTRACKED};
use crate::base::planes::{self, Plane, SPAN};

#[repr(C)]
struct Leaf {
    states: UnsafeCell<[u16; SPAN]>,
    readers: UnsafeCell<[u16; SPAN]>,
}

// SAFETY: two threads only meet at a byte's state if the program breaks its policy, and any value is a state.
unsafe impl Sync for Leaf {}

#[unsafe(export_name = "rcc_owners")]
// SAFETY: a leaf is all integers.
static OWNERS: Plane<Leaf> = unsafe { Plane::new() };

/// A state in each quarter of a word, as the test in line compares them.
#[inline]
pub fn four(state: u16) -> u64 {
    u64::from(state) * 0x0001_0001_0001_0001
}

/// The entries for a range within a leaf.
#[inline]
fn part(table: &UnsafeCell<[u16; SPAN]>, start: usize, end: usize) -> *mut [u16] {
    core::ptr::slice_from_raw_parts_mut(table.get().cast::<u16>().wrapping_add(planes::offset(start)), end - start)
}

#[inline]
fn parts(address: usize, size: usize) -> impl Iterator<Item = (usize, *mut [u16])> {
    let leaves = planes::parts(address, address.saturating_add(size), SPAN);
    leaves.map(|(start, end)| (start, part(&OWNERS.leaf(start).states, start, end)))
}

#[inline]
pub fn state(address: usize) -> u16 {
    // SAFETY: it is within the leaf.
    OWNERS.existing(address).map_or(UNTRACKED, |leaf| unsafe { (*part(&leaf.states, address, address + 1))[0] })
}

pub fn set(address: usize, size: usize, new: u16) {
    // SAFETY: the caller owns the bytes.
    for states in parts(address, size).map(|it| unsafe { &mut *it.1 }) {
        if states.iter().fold(0, |highest, &it| it.max(highest)) >= clusters::FIRST {
            states
                .chunk_by(|a, b| a == b)
                .for_each(|run| cluster(run[0]).into_iter().for_each(|it| it.shrink(run.len())));
        }
        states.fill(new);
    }
}

/// For memory that is in no cluster.
#[inline]
pub fn fill(address: usize, size: usize, new: u16) {
    // SAFETY: the caller owns the bytes.
    parts(address, size).for_each(|it| unsafe { &mut *it.1 }.fill(new));
}

/// The first byte whose state fails a test.
#[inline]
pub fn first_other(address: usize, size: usize, mut is_fine: impl FnMut(u16, usize) -> bool) -> Option<usize> {
    parts(address, size).find_map(|(start, states)| {
        // SAFETY: they are within a leaf, and change meanwhile only if the program breaks its policy.
        let states = unsafe { &*states };
        let is_uniform = states[0] != READ_OWNED && states.iter().fold(0, |sum, &it| sum | (it ^ states[0])) == 0;
        let (distinct, mut last) = (if is_uniform { &states[..1] } else { states }, READ_OWNED);
        let mut is_new = |state| core::mem::replace(&mut last, state) != state || state == READ_OWNED;
        (start..).zip(distinct).find(|&(at, &state)| is_new(state) && !is_fine(state, at)).map(|it| it.0)
    })
}

pub fn count_readers(address: usize, size: usize, is_claim: bool) {
    for (start, states) in parts(address, size) {
        // SAFETY: the caller holds the lock for claims.
        let (states, readers) =
            unsafe { (&mut *states, &mut *part(&OWNERS.leaf(start).readers, start, start + states.len())) };
        for (state, readers) in states.iter_mut().zip(readers) {
            *readers = if is_claim { *readers + 1 } else { *readers - 1 };
            *state = if *readers == 0 { UNOWNED } else { READ_OWNED };
        }
    }
}
