//! GLib's threads, locks, queues and atomics.

use super::row::Atomic::{Compare, Load, Store, Update};
use super::row::CModel::*;
use super::row::{LockCalls, Returns, Row, SyncType, mutex};
use crate::models::Effect::{self, Acquire, Await, Destroy, Initialize, Release, Signal, TryAcquire};
use crate::models::Mode::{Read, Write};

pub(super) const TYPES: &[(&str, SyncType)] = &[
    ("GMutex", mutex("g_mutex_lock", "g_mutex_unlock")),
    ("GRecMutex", mutex("g_rec_mutex_lock", "g_rec_mutex_unlock")),
    (
        "GRWLock",
        SyncType::Lock(LockCalls {
            write: ["g_rw_lock_writer_lock", "g_rw_lock_writer_unlock"],
            read: ["g_rw_lock_reader_lock", "g_rw_lock_reader_unlock"],
        }),
    ),
    ("GCond GOnce", SyncType::Other),
];

pub(super) const ROWS: &[Row] = &[
    ("g_mutex_lock g_rec_mutex_lock g_rw_lock_writer_lock g_async_queue_lock g_bit_lock", Sync(Acquire(Write))),
    ("g_rw_lock_reader_lock", Sync(Acquire(Read))),
    ("g_mutex_trylock g_rec_mutex_trylock g_rw_lock_writer_trylock g_bit_trylock g_once_init_enter g_once_init_enter_pointer", Sync(TryAcquire(Write))),
    ("g_rw_lock_reader_trylock", Sync(TryAcquire(Read))),
    (
        "g_mutex_unlock g_rec_mutex_unlock g_rw_lock_writer_unlock g_rw_lock_reader_unlock g_async_queue_unlock
         g_bit_unlock",
        Sync(Release),
    ),
    ("g_mutex_locker_new g_rec_mutex_locker_new g_rw_lock_writer_locker_new", Sync(Acquire(Write))),
    ("g_rw_lock_reader_locker_new", Sync(Acquire(Read))),
    (
        "g_mutex_locker_free g_rec_mutex_locker_free glib_autoptr_cleanup_GMutexLocker glib_autoptr_cleanup_GRecMutexLocker
         glib_autoptr_cleanup_GRWLockWriterLocker glib_autoptr_cleanup_GRWLockReaderLocker",
        Sync(Release),
    ),
    ("g_once_init_leave g_once_init_leave_pointer", Sync(Effect::Rendezvous)),
    ("g_mutex_init g_rec_mutex_init g_rw_lock_init", Sync(Initialize)),
    ("g_mutex_clear g_rec_mutex_clear g_rw_lock_clear g_free", Sync(Destroy)),
    ("g_cond_wait g_cond_wait_until g_async_queue_pop g_async_queue_try_pop g_async_queue_timeout_pop
         g_async_queue_pop_unlocked g_async_queue_try_pop_unlocked g_async_queue_timeout_pop_unlocked", Sync(Await)),
    ("g_cond_signal g_cond_broadcast g_async_queue_push g_async_queue_push_unlocked g_thread_pool_push", Sync(Signal)),
    ("g_thread_new g_thread_try_new", Spawn { handle: None, routine: 1, argument: 2 }),
    ("g_thread_pool_new", Pool { routine: 0, argument: 1, threads: 2 }),
    ("g_thread_join", Sync(Effect::Join)),
    ("g_thread_pool_free", JoinIf(2)),
    ("g_once", Once),
    ("g_private_get", Memory("", Returns::PerThread)),
    ("g_private_set g_cond_init g_cond_clear", Memory("", Returns::Other)),
    ("g_malloc g_malloc0 g_try_malloc g_new g_new0 g_slice_new g_slice_new0", Memory("", Returns::NewObject)),
    (
        "g_hash_table_new g_hash_table_new_full g_queue_new g_string_new g_string_sized_new g_ptr_array_new
         g_ptr_array_new_with_free_func g_array_new g_byte_array_new g_tree_new",
        Memory("", Returns::NewObject),
    ),
    (
        "g_hash_table_insert g_hash_table_replace g_hash_table_add g_hash_table_remove g_hash_table_remove_all
         g_hash_table_steal g_queue_push_head g_queue_push_tail g_queue_pop_head g_queue_pop_tail g_queue_remove
         g_queue_clear g_string_append g_string_append_c g_string_append_len g_string_append_printf g_string_assign
         g_string_truncate g_ptr_array_add g_ptr_array_remove g_ptr_array_remove_index g_array_append_vals g_array_append_val g_array_prepend_val g_array_insert_val g_array_set_size
         g_array_remove_index g_byte_array_append g_tree_insert g_tree_remove",
        Memory("w", Returns::Kept),
    ),
    (
        "g_hash_table_lookup g_hash_table_contains g_hash_table_size g_queue_is_empty g_queue_get_length
         g_queue_peek_head g_queue_peek_tail g_tree_lookup",
        Memory("r", Returns::Kept),
    ),
    ("g_strdup g_strndup", Memory("r", Returns::NewObject)),
    ("g_atomic_int_get g_atomic_pointer_get", Atomic(Load)),
    ("g_atomic_int_set g_atomic_pointer_set", Atomic(Store)),
    ("g_atomic_int_inc g_atomic_int_add g_atomic_int_dec_and_test g_atomic_int_or g_atomic_int_and", Atomic(Update)),
    ("g_atomic_int_compare_and_exchange g_atomic_pointer_compare_and_exchange", Atomic(Compare)),
];
