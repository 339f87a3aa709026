//! The calls that `-fsanitize=thread` puts into C++, which rcc does not parse. They check ownership only.

use core::arch::naked_asm;
use core::ffi::c_int;
use core::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64, Ordering::SeqCst};

use super::first_forbidden;
use super::refusals::refuse;
use crate::sync::threads;

extern "C" fn check(address: usize, size: usize, is_write: bool, caller: usize, frame: usize) {
    threads::with(|thread| {
        if let Some(at) = first_forbidden(thread, address, size, is_write) {
            threads::local().caller.set([caller, frame]);
            refuse(thread, if is_write { "written" } else { "read" }, at, None);
        }
    });
}

macro_rules! accesses {
    ($($($name:ident)+ = $size:literal $is_write:literal;)*) => {$($(
        #[unsafe(no_mangle)]
        #[unsafe(naked)]
        unsafe extern "C" fn $name() {
            naked_asm!(concat!("mov rsi, ", $size), concat!("mov edx, ", $is_write), "mov rcx, [rsp]", "mov r8, rbp", "jmp {}", sym check)
        }
    )+)*};
}

accesses! {
    __tsan_read1 = 1 0;
    __tsan_read2 __tsan_unaligned_read2 = 2 0;
    __tsan_read4 __tsan_unaligned_read4 = 4 0;
    __tsan_read8 __tsan_unaligned_read8 = 8 0;
    __tsan_read16 __tsan_unaligned_read16 = 16 0;
    __tsan_read_range = "rsi" 0;
    __tsan_write1 = 1 1;
    __tsan_write2 __tsan_unaligned_write2 = 2 1;
    __tsan_write4 __tsan_unaligned_write4 = 4 1;
    __tsan_write8 __tsan_unaligned_write8 __tsan_vptr_update = 8 1;
    __tsan_write16 __tsan_unaligned_write16 = 16 1;
    __tsan_write_range = "rsi" 1;
}

/// Entries and exits matter only to stack traces, and a table of virtual functions is not the program's data.
macro_rules! unneeded {
    ($($name:ident)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name() {}
    )*};
}

unneeded!(__tsan_init __tsan_func_entry __tsan_func_exit __tsan_vptr_read __tsan_atomic_signal_fence);

#[unsafe(no_mangle)]
extern "C" fn __tsan_atomic_thread_fence() {
    core::sync::atomic::fence(SeqCst);
}

/// The compiler leaves atomics to the library. They are not checked, and the strongest order serves for any.
macro_rules! atomics {
    ($($bits:literal $atomic:ty, $value:ty;)*) => {$(
        const _: () = {
            #[unsafe(export_name = concat!("__tsan_atomic", $bits, "_load"))]
            extern "C" fn load(place: &$atomic) -> $value {
                place.load(SeqCst)
            }
            #[unsafe(export_name = concat!("__tsan_atomic", $bits, "_compare_exchange_strong"))]
            extern "C" fn strong(place: &$atomic, expected: &mut $value, new: $value) -> c_int {
                place.compare_exchange(*expected, new, SeqCst, SeqCst).map_err(|found| *expected = found).is_ok().into()
            }
            #[unsafe(export_name = concat!("__tsan_atomic", $bits, "_compare_exchange_weak"))]
            extern "C" fn weak(place: &$atomic, expected: &mut $value, new: $value) -> c_int {
                strong(place, expected, new)
            }
            #[unsafe(export_name = concat!("__tsan_atomic", $bits, "_compare_exchange_val"))]
            extern "C" fn for_value(place: &$atomic, mut expected: $value, new: $value) -> $value {
                strong(place, &mut expected, new);
                expected
            }
        };
        atomics!(@updates $bits $atomic, $value; "store" swap "exchange" swap "fetch_add" fetch_add "fetch_sub" fetch_sub
            "fetch_and" fetch_and "fetch_or" fetch_or "fetch_xor" fetch_xor "fetch_nand" fetch_nand);
    )*};
    (@updates $bits:literal $atomic:ty, $value:ty; $($name:literal $method:ident)*) => {$(
        const _: () = {
            #[unsafe(export_name = concat!("__tsan_atomic", $bits, "_", $name))]
            extern "C" fn update(place: &$atomic, operand: $value) -> $value {
                place.$method(operand, SeqCst)
            }
        };
    )*};
}

atomics! { 8 AtomicU8, u8; 16 AtomicU16, u16; 32 AtomicU32, u32; 64 AtomicU64, u64; }
