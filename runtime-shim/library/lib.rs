//! The run-time library of checked programs, for x86-64 Linux with glibc.
//!
//! It is linked into C programs and runs inside signal handlers and `free`, so it has no `std`, makes its own system
//! calls, and never touches `errno`. `build.rs` compiles it to one object file.

#![no_std]
#![allow(non_snake_case)]
#![deny(unsafe_op_in_unsafe_fn, clippy::undocumented_unsafe_blocks)]

mod base {
    pub mod buffer;
    pub mod heap;
    pub mod mutex;
    pub mod planes;
    pub mod system;
}
mod libc {
    pub mod blocks;
    pub mod descriptors;
    pub mod exit;
    pub mod formats;
    pub mod interpose;
    pub mod messages;
    pub mod pthreads;
}
mod ownership;
mod races;
mod report;
mod sharing {
    pub mod locked;
    pub mod references;
}
mod sync {
    pub mod clocks;
    pub mod lock_order;
    pub mod locks;
    pub mod threads;
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    base::system::die("internal error")
}

#[used]
#[unsafe(link_section = ".init_array.00001")]
static START: extern "C" fn() = start;

extern "C" fn start() {
    report::options::read();
    libc::exit::watch();
    sync::threads::start();
}
