//! libuv's threads, locks and work queue.

use super::row::CModel::*;
use super::row::{LockCalls, Returns, Row, SyncType, mutex};
use crate::models::Effect::{self, Acquire, Await, Destroy, Initialize, Release, Signal, TryAcquire};
use crate::models::Mode::{Read, Write};

pub(super) const TYPES: &[(&str, SyncType)] = &[
    ("uv_mutex_t", mutex("uv_mutex_lock", "uv_mutex_unlock")),
    ("uv_sem_t", mutex("uv_sem_wait", "uv_sem_post")),
    (
        "uv_rwlock_t",
        SyncType::Lock(LockCalls {
            write: ["uv_rwlock_wrlock", "uv_rwlock_wrunlock"],
            read: ["uv_rwlock_rdlock", "uv_rwlock_rdunlock"],
        }),
    ),
    ("uv_cond_t uv_barrier_t uv_once_t", SyncType::Other),
];

pub(super) const ROWS: &[Row] = &[
    ("uv_mutex_lock uv_rwlock_wrlock", Sync(Acquire(Write))),
    ("uv_rwlock_rdlock", Sync(Acquire(Read))),
    ("uv_mutex_trylock uv_rwlock_trywrlock", SyncIfZero(TryAcquire(Write))),
    ("uv_rwlock_tryrdlock", SyncIfZero(TryAcquire(Read))),
    ("uv_mutex_unlock uv_rwlock_rdunlock uv_rwlock_wrunlock", Sync(Release)),
    ("uv_mutex_init uv_mutex_init_recursive uv_rwlock_init", Sync(Initialize)),
    ("uv_mutex_destroy uv_rwlock_destroy", Sync(Destroy)),
    ("uv_cond_wait uv_cond_timedwait", Sync(Await)),
    ("uv_cond_signal uv_cond_broadcast", Sync(Signal)),
    ("uv_barrier_wait", Sync(Effect::Rendezvous)),
    ("uv_sem_init", InitializeSemaphore(1)),
    ("uv_sem_wait", Sync(Effect::TakePermit)),
    ("uv_sem_trywait", SyncIfZero(Effect::TryPermit)),
    ("uv_sem_post", Sync(Effect::GivePermit)),
    ("uv_thread_create", Spawn { handle: Some(0), routine: 1, argument: 2 }),
    ("uv_thread_create_ex", Spawn { handle: Some(0), routine: 2, argument: 3 }),
    ("uv_queue_work", Spawn { handle: None, routine: 2, argument: 1 }),
    ("uv_thread_join", JoinByPointer),
    ("uv_once", Once),
    ("uv_key_get", Memory("", Returns::PerThread)),
    ("uv_key_set uv_cond_init uv_cond_destroy uv_barrier_init uv_barrier_destroy", Memory("", Returns::Other)),
];
