//! Checks that `locked` data is used under its lock.
//!
//! Of an array of locks, any one will do for the first use of an object. From then on it must be that one.

use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use crate::base::buffer::{Literal, Text};
use crate::base::planes::{self, Plane, SPAN};
use crate::libc::interpose::entry;
use crate::races::shadow;
use crate::report::sites::Site;
use crate::report::{self, Side};
use crate::sync::locks::{Held, Mode};
use crate::sync::threads::{self, Thread};

/// For the first byte of each access: which lock of its array it was made under, or 0.
// SAFETY: a leaf is all atomics.
static STRIPES: Plane<[AtomicU8; SPAN]> = unsafe { Plane::new() };

#[inline]
fn enough<'a>(thread: &'a Thread, site: &Site) -> impl Iterator<Item = &'a Held> + Clone {
    thread.held.iter().filter(move |it| it.mode != Mode::Read || !site.is_write())
}

#[cold]
fn refuse(thread: &Thread, site: &'static Site, fault: &str, name: Literal) {
    if !threads::is_alone() {
        let message = format_args!("`locked` data is used {fault} `{}`", Text(name.bytes()));
        let help = "hold the lock here, or make the data private with `RCC_SCAST` first";
        report::emit("missing-lock", message, &[Side::at(thread, site)], help);
    }
}

pub fn forget(start: usize, end: usize) {
    STRIPES
        .existing(start)
        .into_iter()
        .flat_map(|it| planes::entries(it, start, end))
        .for_each(|it| it.store(0, Relaxed));
}

entry! {
    fn rcc_check_lock(lock: usize, name: Literal, site: &'static Site) {
        threads::with(|thread| enough(thread, site).all(|it| it.address != lock).then(|| refuse(thread, site, "without", name)));
    }

    fn rcc_check_stripe(address: usize, locks: usize, size: usize, name: Literal, site: &'static Site) {
        threads::with(|thread| {
            let within = enough(thread, site).map(|it| it.address.wrapping_sub(locks)).filter(|&it| it < size);
            // No lock is smaller than four bytes, and 251 is a prime.
            let mut held = within.map(|it| (it / 4 % 251) as u8 + 1);
            let Some(first) = held.next() else { return refuse(thread, site, "without any of", name) };
            let (place, is_only) = (&STRIPES.leaf(address)[planes::offset(address)], held.clone().next().is_none());
            let known = match place.load(Relaxed) {
                0 if is_only => {
                    shadow::mark(address, shadow::STRIPES);
                    place.compare_exchange(0, first, Relaxed, Relaxed).unwrap_or_else(|it| it)
                }
                known => known,
            };
            if ![0, first].contains(&known) && held.all(|it| it != known) {
                refuse(thread, site, "under another lock than before, of", name);
            } else if !is_only {
                // Under two locks, it may be moving from one to the other.
                place.store(0, Relaxed);
            }
        });
    }
}
