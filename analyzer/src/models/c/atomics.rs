//! C11 atomics, and the compilers' `__atomic` and `__sync` builtins. A name may also end in `_explicit`.

use super::row::Atomic::*;
use super::row::CModel::{Atomic, Fence};
use super::row::Row;

pub(super) const ROWS: &[Row] = &[
    ("atomic_load __atomic_load_n __atomic_load __c11_atomic_load", Atomic(Load)),
    ("atomic_store atomic_init __atomic_store_n __atomic_store __c11_atomic_store", Atomic(Store)),
    ("atomic_flag_clear __atomic_clear __sync_lock_release", Atomic(Clear)),
    (
        "atomic_exchange atomic_flag_test_and_set __atomic_exchange_n __atomic_exchange __atomic_test_and_set
         __sync_lock_test_and_set __sync_swap __c11_atomic_exchange",
        Atomic(Exchange),
    ),
    (
        "atomic_compare_exchange_strong atomic_compare_exchange_weak __atomic_compare_exchange_n
         __atomic_compare_exchange __sync_bool_compare_and_swap",
        Atomic(Compare),
    ),
    ("__sync_val_compare_and_swap", Atomic(CompareForValue)),
    (
        "atomic_fetch_add atomic_fetch_sub atomic_fetch_or atomic_fetch_and atomic_fetch_xor
         __atomic_fetch_add __atomic_fetch_sub __atomic_fetch_or __atomic_fetch_and __atomic_fetch_xor __atomic_fetch_nand
         __atomic_add_fetch __atomic_sub_fetch __atomic_or_fetch __atomic_and_fetch __atomic_xor_fetch __atomic_nand_fetch
         __sync_fetch_and_add __sync_fetch_and_sub __sync_fetch_and_or __sync_fetch_and_and __sync_fetch_and_xor
         __sync_fetch_and_nand __sync_add_and_fetch __sync_sub_and_fetch __sync_or_and_fetch __sync_and_and_fetch
         __sync_xor_and_fetch __sync_nand_and_fetch __c11_atomic_fetch_add __c11_atomic_fetch_sub",
        Atomic(Update),
    ),
    ("atomic_thread_fence __atomic_thread_fence __sync_synchronize", Fence),
];
