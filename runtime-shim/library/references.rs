//! Checks that a sharing cast has the only reference to its object.
//!
//! Counts would drift under `memcpy` and unchecked code. So the last few places that each pointer was stored in are
//! remembered, and a cast looks whether one of them still holds it. A reference can be missed, but none is invented.

use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::report::{self, Site};
use crate::shadow::{self, Leaf, RECORDS};
use crate::system::hash;
use crate::threads::{self, Order};
use crate::{clocks, races};

const BUCKET_BITS: u32 = 14;
/// On the address of a holder: it is a `same` member.
const INTERNAL: usize = 1;

struct Store {
    /// The object that a cast would be given: what was stored, or the leader of its group.
    pointer: AtomicUsize,
    /// What was stored, mixed with `pointer`, so that fields that two threads wrote at once match nothing.
    seal: AtomicUsize,
    holder: AtomicUsize,
    site: AtomicUsize,
}

static STORES: [[Store; 4]; 1 << BUCKET_BITS] = unsafe { core::mem::zeroed() };
static IS_IN_USE: AtomicBool = AtomicBool::new(false);

fn bucket(pointer: usize) -> &'static [Store; 4] {
    &STORES[hash(pointer, BUCKET_BITS)]
}

impl Store {
    /// Another thread may be reusing the entry, so the pointer is the caller's and is not read again.
    fn still_holds(&self, pointer: usize) -> bool {
        let holder = self.holder.load(Relaxed) & !INTERNAL;
        let is_alive = RECORDS.existing(holder).is_some_and(|leaf| leaf.holds_pointer[shadow::offset(holder) / 8]);
        is_alive && unsafe { (holder as *const usize).read_volatile() } == self.seal.load(Relaxed) ^ pointer
    }
}

/// `leader` is the address of the pointer to the group's leader, or else is `holder`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rcc_stored(holder: usize, leader: usize, is_internal: bool, site: &Site) {
    let [stored, pointer] = [holder, leader].map(|it| (it as *const usize).read_unaligned());
    threads::with(|thread| {
        // The static check answers for locals, and a frame's end is not seen here.
        if stored == 0
            || pointer == 0
            || !holder.is_multiple_of(8)
            || holder.wrapping_sub(thread.stack.0) < thread.stack.1
        {
            return;
        }
        let (leaf, stores) = (RECORDS.leaf(holder), bucket(pointer));
        leaf.note_use(holder);
        leaf.holds_pointer[shadow::offset(holder) / 8] = true;
        if !IS_IN_USE.load(Relaxed) {
            IS_IN_USE.store(true, Relaxed);
        }
        let store = (stores.iter().find(|it| it.holder.load(Relaxed) & !INTERNAL == holder))
            .or_else(|| stores.iter().find(|it| it.pointer.load(Relaxed) == 0))
            .unwrap_or(&stores[hash(holder, 2)]);
        store.holder.store(holder | usize::from(is_internal), Relaxed);
        store.site.store(&raw const *site as usize, Relaxed);
        store.seal.store(stored ^ pointer, Relaxed);
        store.pointer.store(pointer, Relaxed);
    });
}

/// After the source has been set to null. The members of a group may point to its leader.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rcc_cast(pointer: usize, size: usize, is_of_group: bool, site: &Site) {
    threads::with(|thread| {
        for store in bucket(pointer).iter().filter(|it| pointer != 0 && it.pointer.load(Relaxed) == pointer) {
            if !store.still_holds(pointer) {
                store.pointer.store(0, Relaxed);
            } else if !is_of_group || store.holder.load(Relaxed) & INTERNAL == 0 {
                report::second_reference(thread, site, &*(store.site.load(Relaxed) as *const Site));
            }
        }
        // The object's past no longer counts. Its extent is not known, so the thread moves on instead.
        let (any, others) = thread.clocks.split_at_mut(Order::Phase as usize);
        others.iter_mut().for_each(|it| clocks::merge(it, &any[0][..threads::width()]));
        if pointer != 0 {
            races::clear_records(pointer, size);
        }
    });
}

/// A pointer to a block that is freed refers to nothing, whatever is put at that address next.
pub fn forget_pointer(pointer: usize) {
    let stores = bucket(pointer).iter().filter(|_| IS_IN_USE.load(Relaxed));
    stores.filter(|it| it.pointer.load(Relaxed) == pointer).for_each(|it| it.pointer.store(0, Relaxed));
}

pub fn forget_holders(leaf: &mut Leaf, start: usize, end: usize) {
    if IS_IN_USE.load(Relaxed) {
        leaf.holds_pointer[shadow::offset(start) / 8..=shadow::offset(end - 1) / 8].fill(false);
    }
}
