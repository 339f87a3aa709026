//! Says which policy is broken, and ends the program.

use core::fmt;

use super::clusters::cluster;
use super::states::state;
use super::{DEAD, READ_ONLY, READ_OWNED, UNCHECKED, UNOWNED, UNTRACKED};
use crate::libc::exit;
use crate::report::sites::Site;
use crate::report::{self, Deed, Side};
use crate::sync::threads::{self, FIRST_OWNER, Thread};

struct Owner(u16);

impl fmt::Display for Owner {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "thread {}", threads::number(usize::from(self.0 - FIRST_OWNER), u32::MAX).unwrap_or(0))
    }
}

#[cold]
pub fn refuse(thread: &Thread, verb: &str, address: usize, site: Option<&'static Site>) -> ! {
    let (state, claim) =
        (state(address), "have its owner release it, and claim it here with `rcc_own_ex` or `rcc_own_rd`");
    let fail = |what: fmt::Arguments, help| -> ! {
        halt(thread, format_args!("memory at {address:#x} is {verb}, but {what}"), site, help)
    };
    let (what, help) = match (state, cluster(state).map(|it| it.holders())) {
        (_, Some((owner @ 1.., _))) => fail(format_args!("{} owns its cluster", Owner(owner)), claim),
        (_, Some((_, 1..))) => ("its cluster is owned for reading", claim),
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

pub fn halt(thread: &Thread, message: fmt::Arguments, site: Option<&'static Site>, help: &str) -> ! {
    let deed = site.map_or(Deed::Use, |it| if it.is_write() { Deed::Write } else { Deed::Read });
    report::emit("ownership", message, &[Side::here(thread, site, deed)], help);
    exit::halt()
}
