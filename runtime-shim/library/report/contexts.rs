//! Numbers for what a report says of an earlier moment: the site, the innermost calls, and the locks that were held.
//!
//! The context of an acquisition has that of the one before, so one number stands for all the locks.

use core::sync::atomic::{AtomicU32, AtomicUsize, Ordering::*};

use super::sites::Site;
use crate::base::system::hash;
use crate::sync::threads::{self, Thread};

pub const BITS: u32 = 18;
const BUCKET_BITS: u32 = 14;
const DEPTH: usize = 6;
/// From here on a new context is only a site, so that there is room for all of those.
const CROWDED: u32 = 3 << (BITS - 2);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Context(u32);

#[repr(C, align(64))]
struct Entry {
    site: AtomicUsize,
    held: AtomicU32,
    next: AtomicU32,
    calls: [AtomicUsize; DEPTH],
}

// SAFETY: an entry is all atomics.
static ENTRIES: [Entry; 1 << BITS] = unsafe { core::mem::zeroed() };
static BUCKETS: [AtomicU32; 1 << BUCKET_BITS] = [const { AtomicU32::new(0) }; 1 << BUCKET_BITS];
static COUNT: AtomicU32 = AtomicU32::new(Context::FORGOTTEN.0);

impl Context {
    pub const NONE: Context = Context(0);
    /// There was no room for it.
    pub const FORGOTTEN: Context = Context(1);

    #[inline]
    pub fn from_bits(bits: u32) -> Context {
        Context(bits % (1 << BITS))
    }

    #[inline]
    pub fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    fn entry(self) -> &'static Entry {
        &ENTRIES[self.0 as usize % (1 << BITS)]
    }

    pub fn site(self) -> Option<&'static Site> {
        // SAFETY: it is null, or was a reference.
        unsafe { (self.entry().site.load(Relaxed) as *const Site).as_ref() }
    }

    /// The return addresses, from the innermost.
    pub fn calls(self) -> impl Iterator<Item = usize> {
        self.entry().calls.iter().map(|it| it.load(Relaxed)).take_while(|&it| it != 0)
    }

    /// The context in which the innermost lock was taken.
    pub fn held(self) -> Context {
        Context(self.entry().held.load(Relaxed))
    }

    pub fn with_held(self, held: Context) -> Context {
        find(self.entry().site.load(Relaxed), held, self.entry().calls.each_ref().map(|it| it.load(Relaxed)))
    }
}

/// The return addresses of the code that has entered this library. Checked code keeps frame pointers. Other code may
/// not, so the chain is only followed up the thread's own stack.
#[inline(always)]
pub fn walk<const N: usize>(thread: &Thread) -> [usize; N] {
    let ([first, mut frame], mut calls) = (threads::local().caller.get(), [0; N]);
    let (mut lowest, highest) = (&raw const calls as usize, (thread.stack.0 + thread.stack.1).saturating_sub(16));
    calls[0] = first;
    for call in calls[1..].iter_mut().take_while(move |_| lowest >= thread.stack.0) {
        if frame <= lowest || frame > highest || frame % 8 != 0 {
            break;
        }
        // SAFETY: it is in the part of this thread's stack that is in use.
        (lowest, [frame, *call]) = (frame, unsafe { (frame as *const [usize; 2]).read_volatile() });
    }
    calls
}

/// The present one, with `N` calls.
#[inline(always)]
pub fn here<const N: usize>(thread: &Thread, site: Option<&'static Site>) -> Context {
    find(site.map_or(0, |it| &raw const *it as usize), thread.holding, walk::<N>(thread))
}

#[inline(always)]
pub fn stack<const N: usize>(thread: &Thread) -> Context {
    find(0, Context::NONE, walk::<N>(thread))
}

#[inline(always)]
fn find<const N: usize>(site: usize, held: Context, calls: [usize; N]) -> Context {
    let key = (0..N).fold(site ^ (held.0 as usize) << 40, |sum, at| sum ^ calls[at].rotate_left(7 * at as u32 + 7));
    let bucket = &BUCKETS[hash(key, BUCKET_BITS)];
    let mut context = Context(bucket.load(Acquire));
    while context != Context::NONE {
        let entry = context.entry();
        let is_same = |at: usize| entry.calls[at].load(Relaxed) == calls.get(at).map_or(0, |it| *it);
        if entry.site.load(Relaxed) == site && context.held() == held && (0..DEPTH.min(N + 1)).all(is_same) {
            return context;
        }
        context = Context(entry.next.load(Relaxed));
    }
    add(bucket, site, held, &calls)
}

/// Two threads may add the same, which does no harm.
#[cold]
fn add(bucket: &AtomicU32, site: usize, held: Context, calls: &[usize]) -> Context {
    if COUNT.load(Relaxed) >= CROWDED && !calls.is_empty() {
        return find(site, Context::FORGOTTEN, []);
    }
    let Ok(last) = COUNT.fetch_update(Relaxed, Relaxed, |it| Some(it + 1).filter(|&it| it < 1 << BITS)) else {
        return Context::FORGOTTEN;
    };
    let entry = Context(last + 1).entry();
    entry.site.store(site, Relaxed);
    entry.held.store(held.0, Relaxed);
    entry.calls.iter().zip(calls).for_each(|(to, &call)| to.store(call, Relaxed));
    _ = bucket.fetch_update(Release, Acquire, |first| (entry.next.store(first, Relaxed), Some(last + 1)).1);
    Context(last + 1)
}
