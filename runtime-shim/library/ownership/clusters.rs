//! Clusters: memory that changes hands as one. Each byte's state is the number of its cluster.

use core::sync::atomic::{AtomicU32, AtomicUsize, Ordering::*};

use super::refusals::refuse;
use super::states::{four, state};
use super::{Assertion, reads};
use crate::base::system;
use crate::report::sites::Site;
use crate::sync::threads::{self, FIRST_OWNER, SLOTS, Thread};

pub const FIRST: u16 = FIRST_OWNER + SLOTS as u16;
const COUNT: usize = (u16::MAX - FIRST) as usize;
const READER: u32 = 1 << 16;
/// In place of a size: it has been allocated, and has had no memory yet.
const NEW: usize = usize::MAX;

#[repr(align(64))]
pub struct Cluster {
    /// The owner, and above it the number of readers.
    holders: AtomicU32,
    bytes: AtomicUsize,
}

// SAFETY: a cluster is all atomics.
static TABLE: [Cluster; COUNT] = unsafe { core::mem::zeroed() };
static NEXT: AtomicUsize = AtomicUsize::new(0);

#[inline]
pub fn cluster(state: u16) -> Option<&'static Cluster> {
    TABLE.get(usize::from(state.checked_sub(FIRST)?))
}

impl Cluster {
    /// Its owner or 0, and how many threads read it.
    #[inline]
    pub fn holders(&self) -> (u16, u32) {
        let holders = self.holders.load(Relaxed);
        (holders as u16, holders / READER)
    }

    /// False if it is not in use.
    pub fn grow(&self, size: usize) -> bool {
        let grown = |bytes| match bytes {
            0 => None,
            NEW if size > 0 => Some(size),
            _ => Some(bytes + size),
        };
        self.bytes.fetch_update(Relaxed, Relaxed, grown).is_ok()
    }

    /// With its last byte gone, it is free again.
    pub fn shrink(&self, size: usize) {
        if self.bytes.fetch_sub(size, Relaxed) == size {
            threads::local().cluster.set(0);
        }
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_new_cluster() -> usize {
    let mut candidates = (0..COUNT).map(|_| NEXT.fetch_add(1, Relaxed) % COUNT);
    let Some(found) = candidates.find(|&it| TABLE[it].bytes.compare_exchange(0, NEW, Relaxed, Relaxed).is_ok()) else {
        system::die("more than 57,000 clusters are in use")
    };
    TABLE[found].holders.store(0, Relaxed);
    found + usize::from(FIRST)
}

pub fn assert(thread: &mut Thread, assertion: Assertion, address: usize, site: &'static Site) {
    use Assertion::*;
    let (id, owner) = (usize::from(state(address)), u32::from(thread.owner));
    let Some(cluster) = cluster(id as u16) else { refuse(thread, "taken for part of a cluster", address, Some(site)) };
    let is_reader = reads(thread, id);
    let change = |holders: u32| match assertion {
        OwnClusterEx => (holders == 0).then_some(owner),
        RelClusterEx => (holders == owner).then_some(0),
        OwnClusterRd => (holders.is_multiple_of(READER) && !is_reader).then_some(holders + READER),
        _ => is_reader.then_some(holders.wrapping_sub(READER)),
    };
    match (cluster.holders.fetch_update(AcqRel, Acquire, change), assertion) {
        (Err(_), OwnClusterEx | OwnClusterRd) => refuse(thread, "claimed", address, Some(site)),
        (Err(_), _) => refuse(thread, "given up", address, Some(site)),
        (_, OwnClusterRd) if !thread.read_owned.push((id, 1)) => system::die("a thread reads more than 1024 clusters"),
        (_, OwnClusterEx) => threads::local().cluster.set(four(id as u16)),
        (_, RelClusterEx) => threads::local().cluster.set(0),
        (_, RelClusterRd) => _ = thread.read_owned.take(|it| it.0 == id),
        _ => {}
    }
}
