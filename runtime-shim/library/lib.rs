//! The run-time library of checked programs, for x86-64 Linux with glibc.
//!
//! It is linked into C programs and runs inside signal handlers and `free`, so it has no `std`, makes its own system
//! calls, and never touches `errno`. `build.rs` compiles it to one object file.

#![no_std]
#![allow(unsafe_op_in_unsafe_fn, non_snake_case, clippy::missing_safety_doc)]

mod blocks;
mod clocks;
mod clusters;
mod descriptors;
mod heap;
mod hooks;
mod interpose;
mod ownership;
mod races;
mod references;
mod report;
mod shadow;
mod system;
mod threads;

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    system::die("internal error")
}

#[used]
#[unsafe(link_section = ".init_array.00001")]
static START: unsafe extern "C" fn() = start;

unsafe extern "C" fn start() {
    report::start();
    threads::start();
}
