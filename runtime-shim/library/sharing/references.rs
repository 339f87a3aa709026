//! Checks that a sharing cast has the only reference to its object.
//!
//! As in SharC, the pointers in the heap and in globals are counted, for the types that may be cast. Code that is not
//! checked can overwrite one unseen, so a count that is not zero is only reported once a holder has been found.

use core::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use crate::base::planes::{self, Plane, SPAN};
use crate::libc::interpose::entry;
use crate::races::lives;
use crate::races::shadow::{self, REFERENCES};
use crate::report::contexts::{self, Context};
use crate::report::sites::Site;
use crate::report::{self, Deed, Side};
use crate::sync::threads::{self, Order, Thread};

/// Above a pointer that a holder has: it is a `same` member.
const INTERNAL: u64 = 1 << 63;
const POINTER: u64 = (1 << 47) - 1;

/// What is known of eight bytes.
struct Entry {
    /// As a holder: what was stored. And the object that it counts for, which is that or the leader of its group, in
    /// words, with the context of the store above it.
    stored: AtomicU64,
    counted: AtomicU64,
    /// As an object: how many point to it from outside its group, and how many `same` members do.
    counts: [AtomicU32; 2],
}

// SAFETY: a leaf is all atomics.
static ENTRIES: Plane<[Entry; SPAN / 8]> = unsafe { Plane::new() };

#[inline]
fn entry(address: usize) -> &'static Entry {
    &ENTRIES.leaf(address)[planes::offset(address) / 8]
}

#[inline]
fn object(counted: u64) -> usize {
    ((counted << 3) & POINTER) as usize
}

impl Entry {
    #[inline]
    fn hold(&self, stored: u64, counted: u64) {
        let (old, was_stored) = (self.counted.swap(counted, Relaxed), self.stored.load(Relaxed));
        self.stored.store(stored, Relaxed);
        let count = |counted: u64, stored: u64| &entry(object(counted)).counts[usize::from(stored & INTERNAL != 0)];
        (counted != 0).then(|| count(counted, stored).fetch_add(1, Relaxed));
        // A count is set to zero when its object is freed.
        (old != 0).then(|| count(old, was_stored).fetch_update(Relaxed, Relaxed, |it| it.checked_sub(1)));
    }
}

/// The static check answers for locals, and a frame's end is not seen here.
#[inline]
fn is_counted(thread: &Thread, holder: usize) -> bool {
    holder.is_multiple_of(8) && holder.wrapping_sub(thread.stack.0) >= thread.stack.1
}

#[inline]
fn within(start: usize, end: usize) -> impl DoubleEndedIterator<Item = (usize, &'static Entry)> {
    let entries = ENTRIES.existing(start).map_or(&[][..], |it| planes::entries(it, start, end));
    entries.iter().enumerate().map(move |(position, it)| ((start & !7) + 8 * position, it))
}

pub fn are_in(start: usize, size: usize) -> bool {
    shadow::marked(start, size, REFERENCES).next().is_some()
}

/// What pointed into memory that is freed refers to nothing, whatever is put there next.
pub fn forget(start: usize, end: usize) {
    for (_, entry) in within(start, end) {
        (entry.counted.load(Relaxed) != 0).then(|| entry.hold(0, 0));
        entry.counts.iter().filter(|it| it.load(Relaxed) != 0).for_each(|it| it.store(0, Relaxed));
    }
}

/// After a copy. A pointer that it overwrites with other data is found out by the cast.
#[unsafe(export_name = "rcc_copied")]
pub extern "C" fn copied(to: usize, from: usize, size: usize) {
    let copy = |(holder, source): (usize, &Entry)| {
        let (target, counted) = (holder.wrapping_sub(from).wrapping_add(to), source.counted.load(Relaxed));
        if counted != 0 && holder >= from && holder + 8 <= from + size {
            shadow::mark(target, REFERENCES);
            entry(target).hold(source.stored.load(Relaxed), counted);
        }
    };
    if are_in(from, size) && to.abs_diff(from).is_multiple_of(8) {
        threads::with(|thread| {
            // The two may overlap.
            let patches = (from / shadow::PATCH..=(from + size - 1) / shadow::PATCH).map(|it| it * shadow::PATCH);
            let all = patches
                .filter(|&it| are_in(it, 1))
                .flat_map(|it| within(it.max(from), (it + shadow::PATCH).min(from + size)));
            match to > from {
                _ if !is_counted(thread, to & !7) => {}
                true => all.rev().for_each(copy),
                false => all.for_each(copy),
            }
        });
    }
}

/// The context of a store whose pointer is still there. Those that have been overwritten no longer count.
#[cold]
fn find_holder(pointer: usize, is_of_group: bool) -> Option<Context> {
    let marked = ENTRIES.leaves().flat_map(|(start, _)| shadow::marked(start, SPAN, REFERENCES));
    marked.flat_map(|(_, start, end)| within(start, end)).find_map(|(holder, entry)| {
        let (stored, counted) = (entry.stored.load(Relaxed), entry.counted.load(Relaxed));
        if counted == 0 || object(counted) != pointer & !7 || (is_of_group && stored & INTERNAL != 0) {
            return None;
        }
        // SAFETY: a holder is forgotten when its memory is freed or unmapped.
        let is_there = unsafe { (holder as *const u64).read_volatile() } == stored & !INTERNAL;
        (!is_there).then(|| entry.hold(0, 0));
        is_there.then_some(Context::from_bits((counted >> 44) as u32))
    })
}

entry! {
    /// `leader` is the address of the pointer to the group's leader, or else is `holder`.
    fn rcc_stored(holder: *const u64, leader: *const u64, is_internal: bool, site: &'static Site) {
        // SAFETY: checked code has just stored the one, and the other is a pointer beside it.
        let [stored, pointer] = [holder, leader].map(|it| unsafe { it.read_unaligned() });
        threads::with(|thread| {
            let (holder, is_pointer) = (holder as usize, stored != 0 && (8..POINTER).contains(&pointer));
            if is_counted(thread, holder) && is_pointer {
                [holder, pointer as usize].into_iter().for_each(|it| shadow::mark(it, REFERENCES));
                let context = u64::from(contexts::here::<1>(thread, Some(site)).bits());
                entry(holder).hold(stored | if is_internal { INTERNAL } else { 0 }, context << 44 | pointer >> 3);
            } else if is_counted(thread, holder) && are_in(holder, 8) {
                entry(holder).hold(0, 0);
            }
        });
    }

    /// After `source` has been set to null. The members of a group may point to its leader.
    fn rcc_cast(source: usize, pointer: usize, size: usize, is_of_group: bool, site: &'static Site) {
        threads::with(|thread| {
            (source != 0 && is_counted(thread, source) && are_in(source, 8)).then(|| entry(source).hold(0, 0));
            let counts = || &entry(pointer).counts[..if is_of_group { 1 } else { 2 }];
            if pointer != 0 && are_in(pointer, 1) && counts().iter().any(|it| it.load(Relaxed) != 0) {
                if let Some(store) = find_holder(pointer, is_of_group) {
                    let message = format_args!("a sharing cast does not have the only reference to its object");
                    let sides = [Side::at(thread, site), Side::earlier(None, store, Deed::Write)];
                    report::emit("second-reference", message, &sides, "set the other pointer to null before the cast");
                }
                counts().iter().for_each(|it| it.store(0, Relaxed));
            }
            // The object's past no longer counts. Its extent is not known, so the thread moves on instead.
            let (any, others) = thread.clocks.split_at_mut(Order::Phase as usize);
            for clock in others {
                clock.iter_mut().zip(&any[0][..threads::width()]).for_each(|(own, &other)| *own = other.max(*own));
            }
            (pointer != 0).then(|| lives::forget_accesses(thread, pointer, size));
        });
    }
}
