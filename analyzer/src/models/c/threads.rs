//! POSIX threads and semaphores, C11 threads, and the locks of OpenMP and the Apache Portable Runtime.

use super::row::CModel::*;
use super::row::{LockCalls, Returns, Row, SyncType, mutex};
use crate::models::Effect::{self, Acquire, Await, Destroy, GivePermit, Initialize, Release, Signal, TryAcquire};
use crate::models::Mode::{Read, Write};

pub(super) const TYPES: &[(&str, SyncType)] = &[
    ("pthread_mutex_t", mutex("pthread_mutex_lock", "pthread_mutex_unlock")),
    ("pthread_spinlock_t", mutex("pthread_spin_lock", "pthread_spin_unlock")),
    ("mtx_t", mutex("mtx_lock", "mtx_unlock")),
    ("sem_t", mutex("sem_wait", "sem_post")),
    ("omp_lock_t", mutex("omp_set_lock", "omp_unset_lock")),
    (
        "pthread_rwlock_t",
        SyncType::Lock(LockCalls {
            write: ["pthread_rwlock_wrlock", "pthread_rwlock_unlock"],
            read: ["pthread_rwlock_rdlock", "pthread_rwlock_unlock"],
        }),
    ),
    ("apr_thread_mutex_t", mutex("apr_thread_mutex_lock", "apr_thread_mutex_unlock")),
    (
        "apr_thread_rwlock_t",
        SyncType::Lock(LockCalls {
            write: ["apr_thread_rwlock_wrlock", "apr_thread_rwlock_unlock"],
            read: ["apr_thread_rwlock_rdlock", "apr_thread_rwlock_unlock"],
        }),
    ),
    ("pthread_cond_t pthread_barrier_t pthread_once_t cnd_t once_flag omp_nest_lock_t", SyncType::Other),
];

pub(super) const ROWS: &[Row] = &[
    ("pthread_mutex_lock pthread_spin_lock pthread_rwlock_wrlock mtx_lock", Sync(Acquire(Write))),
    ("omp_set_lock omp_set_nest_lock", Sync(Acquire(Write))),
    ("pthread_rwlock_rdlock", Sync(Acquire(Read))),
    (
        "pthread_mutex_trylock pthread_mutex_timedlock pthread_mutex_clocklock pthread_spin_trylock
         pthread_rwlock_trywrlock pthread_rwlock_timedwrlock pthread_rwlock_clockwrlock mtx_trylock mtx_timedlock",
        SyncIfZero(TryAcquire(Write)),
    ),
    ("pthread_rwlock_tryrdlock pthread_rwlock_timedrdlock pthread_rwlock_clockrdlock", SyncIfZero(TryAcquire(Read))),
    ("omp_get_thread_num", Sync(Effect::OwnNumber)),
    ("omp_test_lock omp_test_nest_lock", Sync(TryAcquire(Write))),
    ("pthread_mutex_unlock pthread_spin_unlock pthread_rwlock_unlock mtx_unlock", Sync(Release)),
    ("omp_unset_lock omp_unset_nest_lock", Sync(Release)),
    ("pthread_mutex_init pthread_spin_init pthread_rwlock_init mtx_init omp_init_lock", Sync(Initialize)),
    ("pthread_mutex_destroy pthread_spin_destroy pthread_rwlock_destroy mtx_destroy omp_destroy_lock", Sync(Destroy)),
    ("apr_thread_mutex_lock apr_thread_rwlock_wrlock", Sync(Acquire(Write))),
    ("apr_thread_rwlock_rdlock", Sync(Acquire(Read))),
    ("apr_thread_mutex_trylock apr_thread_mutex_timedlock apr_thread_rwlock_trywrlock", SyncIfZero(TryAcquire(Write))),
    ("apr_thread_rwlock_tryrdlock", SyncIfZero(TryAcquire(Read))),
    ("apr_thread_mutex_unlock apr_thread_rwlock_unlock", Sync(Release)),
    // Their first argument is not the lock, but where to put a pointer to it.
    ("apr_thread_mutex_create apr_thread_rwlock_create", Memory("w-*", Returns::Other)),
    ("apr_thread_mutex_destroy apr_thread_rwlock_destroy", Sync(Destroy)),
    // The mutex is dropped during the wait and held again on return.
    ("pthread_cond_wait pthread_cond_timedwait pthread_cond_clockwait cnd_wait cnd_timedwait", Sync(Await)),
    ("pthread_cond_signal pthread_cond_broadcast cnd_signal cnd_broadcast", Sync(Signal)),
    ("pthread_barrier_wait", Sync(Effect::Rendezvous)),
    ("sem_init", InitializeSemaphore(2)),
    ("sem_wait", Sync(Effect::TakePermit)),
    ("sem_trywait sem_timedwait sem_clockwait", SyncIfZero(Effect::TryPermit)),
    ("sem_post", Sync(GivePermit)),
    ("pthread_create", Spawn { handle: Some(0), routine: 2, argument: 3 }),
    ("thrd_create", Spawn { handle: Some(0), routine: 1, argument: 2 }),
    ("pthread_join thrd_join", Sync(Effect::Join)),
    ("pthread_tryjoin_np pthread_timedjoin_np pthread_clockjoin_np", SyncIfZero(Effect::TryJoin)),
    ("flockfile", Sync(Acquire(Write))),
    ("ftrylockfile", SyncIfZero(TryAcquire(Write))),
    ("funlockfile", Sync(Release)),
    ("pthread_once call_once", Once),
    ("pthread_cleanup_push pthread_cleanup_push_defer_np", CleanupPush),
    ("pthread_cleanup_pop pthread_cleanup_pop_restore_np", CleanupPop),
    ("pthread_exit thrd_exit", Memory("-", Returns::Never)),
    ("pthread_getspecific tss_get", Memory("", Returns::PerThread)),
    ("pthread_key_create tss_create", Memory("wk", Returns::Other)),
    ("pthread_sigmask", Memory("-rw", Returns::Other)),
    ("pthread_atfork", Memory("k*", Returns::Other)),
    (
        "pthread_attr_getstacksize sem_getvalue pthread_setcancelstate pthread_setcanceltype",
        Memory("-w", Returns::Other),
    ),
    (
        "pthread_setspecific tss_set pthread_key_delete tss_delete pthread_detach
         pthread_cancel pthread_kill pthread_testcancel
         pthread_setname_np pthread_cond_init pthread_cond_destroy pthread_barrier_init pthread_barrier_destroy
         pthread_attr_init pthread_attr_destroy pthread_attr_setstacksize
         pthread_attr_setdetachstate pthread_attr_setscope pthread_mutexattr_init pthread_mutexattr_settype
         pthread_mutexattr_destroy pthread_condattr_init pthread_condattr_setclock pthread_condattr_destroy
         sem_destroy cnd_init cnd_destroy thrd_detach thrd_sleep thrd_yield sched_yield",
        Memory("-*", Returns::Other),
    ),
];
