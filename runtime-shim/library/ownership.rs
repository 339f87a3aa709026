//! Ownership policies. Each byte has a state, which assertions change and accesses are checked against.

use core::ffi::c_int;
use core::fmt;
use core::sync::atomic::Ordering::Relaxed;

use crate::report::{self, Side, Site};
use crate::shadow;
use crate::system::{Global, Lock};
use crate::threads::{self, FIRST_OWNER, SLOTS, Thread};

/// Memory that checked code did not allocate. Any access is accepted, and an assertion begins to track it.
pub const UNTRACKED: u16 = 0;
pub const READ_ONLY: u16 = 1;
pub const UNCHECKED: u16 = 2;
const UNOWNED: u16 = 3;
const READ_OWNED: u16 = 4;
pub const DEAD: u16 = 5;
pub const GUARD: u16 = 6;
pub const HEAP_GUARD: u16 = 7;
pub const FUNCTION: u16 = 8;
const FIRST_CLUSTER: u16 = FIRST_OWNER + SLOTS as u16;
const CLUSTERS: usize = (u16::MAX - FIRST_CLUSTER) as usize;

#[derive(Clone, Copy)]
struct Cluster {
    owner: u16,
    readers: u16,
    bytes: usize,
    is_taken: bool,
}

pub static LOCK: Lock = Lock::new();
static TABLE: Global<([Cluster; CLUSTERS], usize)> = Global::new(unsafe { core::mem::zeroed() });

/// The values of `rcc.h`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C)]
#[expect(dead_code, reason = "C makes them")]
pub enum Assertion {
    OwnEx,
    RelEx,
    OwnRd,
    RelRd,
    MakeRo,
    MakeUnchecked,
    OwnedEx,
    OwnedRd,
    GiveToCluster,
    OwnClusterEx,
    RelClusterEx,
    OwnClusterRd,
    RelClusterRd,
}

#[inline]
pub fn state(address: usize) -> u16 {
    shadow::existing(address).map_or(UNTRACKED, |leaf| leaf.owners[shadow::offset(address)])
}

fn states(address: usize, size: usize) -> impl Iterator<Item = (usize, &'static mut [u16])> {
    shadow::by_leaf(address, size)
        .map(|(start, size)| (start, &mut shadow::leaf(start).owners[shadow::offset(start)..][..size]))
}

/// The lock must be held if some of it is in a cluster.
pub fn set(address: usize, size: usize, new: u16) {
    for (_, states) in states(address, size) {
        if states.iter().fold(0, |highest, &it| it.max(highest)) >= FIRST_CLUSTER {
            for cluster in states.iter().filter_map(|&it| cluster(it)) {
                cluster.bytes -= 1;
            }
        }
        states.fill(new);
    }
}

fn cluster(state: u16) -> Option<&'static mut Cluster> {
    unsafe { TABLE.get().0.get_mut(usize::from(state.checked_sub(FIRST_CLUSTER)?)) }
}

pub fn is_exclusive(thread: &Thread, state: u16) -> bool {
    state == thread.owner || state == UNTRACKED || cluster(state).is_some_and(|it| it.owner == thread.owner)
}

/// A cluster that a thread reads is listed by its state, which is lower than any address.
fn reads(thread: &mut Thread, address: usize) -> bool {
    thread.read_owned.items().iter().any(|&(start, size)| address.wrapping_sub(start) < size)
}

/// The first byte whose state fails a test.
fn first_other(address: usize, size: usize, mut is_fine: impl FnMut(u16, usize) -> bool) -> Option<usize> {
    states(address, size).find_map(|(start, states)| {
        let is_uniform = states[0] != READ_OWNED && states.iter().fold(0, |sum, &it| sum | (it ^ states[0])) == 0;
        let distinct = if is_uniform { &states[..1] } else { states };
        (start..).zip(distinct).find(|&(at, &state)| !is_fine(state, at)).map(|it| it.0)
    })
}

pub fn first_forbidden(thread: &mut Thread, address: usize, size: usize, is_write: bool) -> Option<usize> {
    first_other(address, size, |state, at| match state {
        _ if state == UNCHECKED || is_exclusive(thread, state) => true,
        _ if is_write => false,
        READ_OWNED => reads(thread, at),
        _ => state == READ_ONLY || (state >= FIRST_CLUSTER && reads(thread, state.into())),
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_own_check(address: usize, size: usize, site: &Site) {
    threads::with(|thread| {
        if let Some(at) = first_forbidden(thread, address, size, site.is_write()) {
            refuse(thread, if site.is_write() { "written" } else { "read" }, at, Some(site));
        }
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_own_check_run(address: usize, size: usize, stride: usize, count: usize, site: &Site) {
    let whole = (count - 1).saturating_mul(stride) + size;
    // The gaps mostly have the same owner, and one range is far quicker to check.
    if threads::with(|thread| first_forbidden(thread, address, whole, site.is_write())).flatten().is_some() {
        (0..count).for_each(|index| rcc_own_check(address + index * stride, size, site));
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn rcc_own_call(target: usize, site: &Site) {
    unsafe extern "C" {
        fn dladdr(address: usize, info: *mut [usize; 4]) -> c_int;
    }
    let module = |address| {
        let mut info = [0; 4];
        (crate::system::keeping_errno(|| dladdr(address, &mut info)) != 0).then_some(info[1])
    };
    // Nothing is known of a library's own functions.
    let is_in_library = || {
        state(target) == UNTRACKED
            && module(target).is_some_and(|it| Some(it) != module(rcc_own_call as *const () as usize))
    };
    if state(target) != FUNCTION && !is_in_library() {
        let message =
            format_args!("a call through a pointer goes to {target:#x}, which is no function whose address is taken");
        threads::with(|thread| halt(thread, message, Some(site), "find what overwrote the pointer"));
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_new_cluster() -> usize {
    let (_guard, (clusters, next)) = (LOCK.hold(), unsafe { TABLE.get() });
    // One that has had memory and has none now is free again.
    let is_free = |it: &Cluster| !it.is_taken && it.bytes == 0 && it.readers == 0;
    let Some(found) = (0..CLUSTERS).map(|step| (*next + step) % CLUSTERS).find(|&it| is_free(&clusters[it])) else {
        crate::system::die("more than 57,000 clusters are in use")
    };
    (clusters[found], *next) = (Cluster { owner: 0, readers: 0, bytes: 0, is_taken: true }, found + 1);
    found + usize::from(FIRST_CLUSTER)
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_assert(assertion: Assertion, address: usize, size: usize, to: usize, site: &Site) {
    threads::with(|thread| {
        let _guard = LOCK.hold();
        match assertion as u32 >= Assertion::OwnClusterEx as u32 {
            true => assert_of_cluster(thread, assertion, address, site),
            false => assert_of_bytes(thread, assertion, (address, size), to as u16, site),
        }
    });
}

fn assert_of_bytes(thread: &mut Thread, assertion: Assertion, (address, size): (usize, usize), to: u16, site: &Site) {
    use Assertion::*;
    let owner = thread.owner;
    let (verb, wrong) = match assertion {
        OwnEx => ("claimed", first_other(address, size, |it, _| it == UNOWNED || it == UNTRACKED)),
        OwnRd => (
            "claimed for reading",
            first_other(address, size, |it, at| {
                [UNOWNED, UNTRACKED].contains(&it) || (it == READ_OWNED && !reads(thread, at))
            }),
        ),
        RelRd => ("released from reading", first_other(address, size, |it, at| it == READ_OWNED && reads(thread, at))),
        OwnedEx => ("asserted to be owned", first_forbidden(thread, address, size, true)),
        OwnedRd => ("asserted to be readable", first_forbidden(thread, address, size, false)),
        _ => ("given up", first_other(address, size, |it, _| it == owner || it == UNTRACKED)),
    };
    if let Some(at) = wrong {
        refuse(thread, verb, at, Some(site));
    }
    let fail =
        |thread: &Thread, cause: &str, help: &str| -> ! { halt(thread, format_args!("{cause}"), Some(site), help) };
    match assertion {
        MakeRo | MakeUnchecked if address.wrapping_sub(thread.stack.0) < thread.stack.1 => fail(
            thread,
            "a local cannot be made read-only or unchecked, since that is for ever",
            "allocate it, or use `rcc_own_rd`",
        ),
        MakeRo | MakeUnchecked if crate::blocks::HAS_DELAYED_FREE.load(Relaxed) => fail(
            thread,
            "more memory is made read-only or unchecked after some was freed, and so leaked",
            "keep such objects in an `rcc_pool`",
        ),
        GiveToCluster => {
            let Some(cluster) = cluster(to).filter(|it| it.is_taken || it.bytes > 0) else {
                fail(thread, "this is no cluster", "get one from `rcc_alloc_cluster`")
            };
            (cluster.bytes, cluster.is_taken) = (cluster.bytes + size, cluster.is_taken && size == 0);
            set(address, size, to)
        }
        OwnRd | RelRd => change_readers(thread, address, size, assertion == OwnRd),
        OwnEx => set(address, size, owner),
        RelEx => set(address, size, UNOWNED),
        MakeRo => set(address, size, READ_ONLY),
        MakeUnchecked => set(address, size, UNCHECKED),
        _ => {}
    }
}

fn change_readers(thread: &mut Thread, address: usize, size: usize, is_claim: bool) {
    for (start, states) in states(address, size) {
        for (state, readers) in states.iter_mut().zip(&mut shadow::leaf(start).readers[shadow::offset(start)..]) {
            *readers = if is_claim { *readers + 1 } else { *readers - 1 };
            *state = if *readers == 0 { UNOWNED } else { READ_OWNED };
        }
    }
    let end = address + size;
    let mut has_room = !is_claim || thread.read_owned.push((address, size));
    while let Some((start, length)) =
        thread.read_owned.take(|&(start, length)| !is_claim && start < end && address < start + length)
    {
        let rest = [(start, address.saturating_sub(start)), (end, (start + length).saturating_sub(end))];
        has_room &= rest.into_iter().all(|it| it.1 == 0 || thread.read_owned.push(it));
    }
    if !has_room {
        crate::system::die("a thread holds more than 1024 ranges for reading; give them to a cluster");
    }
}

fn assert_of_cluster(thread: &mut Thread, assertion: Assertion, address: usize, site: &Site) {
    use Assertion::*;
    let (id, owner) = (usize::from(state(address)), thread.owner);
    let Some(cluster) = cluster(id as u16) else { refuse(thread, "taken for part of a cluster", address, Some(site)) };
    match (assertion, reads(thread, id)) {
        (OwnClusterEx, _) if (cluster.owner, cluster.readers) == (0, 0) => cluster.owner = owner,
        (RelClusterEx, _) if cluster.owner == owner => cluster.owner = 0,
        (OwnClusterRd, false) if cluster.owner == 0 && thread.read_owned.push((id, 1)) => cluster.readers += 1,
        (RelClusterRd, true) if thread.read_owned.take(|it| it.0 == id).is_some() => cluster.readers -= 1,
        (OwnClusterEx | OwnClusterRd, _) => refuse(thread, "claimed", address, Some(site)),
        _ => refuse(thread, "given up", address, Some(site)),
    }
}

struct Owner(u16);

impl fmt::Display for Owner {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "thread {}", threads::number(usize::from(self.0 - FIRST_OWNER), u32::MAX).unwrap_or(0))
    }
}

#[cold]
pub fn refuse(thread: &Thread, verb: &str, address: usize, site: Option<&Site>) -> ! {
    let (state, claim) =
        (state(address), "have its owner release it, and claim it here with `rcc_own_ex` or `rcc_own_rd`");
    let fail = |what: fmt::Arguments, help| -> ! {
        halt(thread, format_args!("memory at {address:#x} is {verb}, but {what}"), site, help)
    };
    let (what, help) = match (state, cluster(state)) {
        (_, Some(&mut Cluster { owner: owner @ 1.., .. })) => {
            fail(format_args!("{} owns its cluster", Owner(owner)), claim)
        }
        (_, Some(Cluster { readers: 1.., .. })) => ("its cluster is owned for reading", claim),
        (_, Some(_)) => ("no thread owns its cluster", "claim it with `rcc_own_cluster_ex` or `rcc_own_cluster_rd`"),
        (FIRST_OWNER.., _) => fail(format_args!("{} owns it", Owner(state)), claim),
        (READ_ONLY, _) => ("it is read-only for ever", "use `rcc_own_rd` for memory that will change again"),
        (UNCHECKED, _) => ("it is unchecked for ever", "remove one of the assertions"),
        (UNOWNED, _) => ("no thread owns it", "claim it with `rcc_own_ex` or `rcc_own_rd`"),
        (READ_OWNED, _) => ("it is owned for reading", claim),
        (DEAD, _) => ("it has been freed", "finish with a block before it is freed"),
        (UNTRACKED, _) => ("nothing has been asserted of it", "claim it first"),
        _ => ("it is outside any block or variable", "check the index and the size"),
    };
    fail(format_args!("{what}"), help)
}

pub fn halt(thread: &Thread, message: fmt::Arguments, site: Option<&Site>, help: &str) -> ! {
    let side = Side { thread: Some(thread.number), site, is_write: site.is_none_or(Site::is_write) };
    report::ownership_violation(message, &[side], help)
}
