//! Tells threading code by its names alone, for text that is never parsed.

const PREFIXES: &[&str] = &[
    "pthread_create",
    "pthread_join",
    "pthread_mutex_lock",
    "pthread_mutex_trylock",
    "pthread_mutex_timedlock",
    "pthread_mutex_unlock",
    "pthread_rwlock_rdlock",
    "pthread_rwlock_wrlock",
    "pthread_rwlock_try",
    "pthread_rwlock_unlock",
    "pthread_spin_lock",
    "pthread_spin_trylock",
    "pthread_spin_unlock",
    "pthread_cond_wait",
    "pthread_cond_timedwait",
    "pthread_barrier_wait",
    "thrd_create",
    "thrd_join",
    "mtx_lock",
    "mtx_trylock",
    "mtx_timedlock",
    "mtx_unlock",
    "cnd_wait",
    "sem_wait",
    "sem_trywait",
    "sem_timedwait",
    "sem_post",
    "uv_thread_create",
    "uv_thread_join",
    "uv_queue_work",
    "uv_mutex_lock",
    "uv_mutex_trylock",
    "uv_mutex_unlock",
    "uv_rwlock_rd",
    "uv_rwlock_wr",
    "uv_sem_wait",
    "uv_sem_post",
    "g_thread_new",
    "g_thread_try_new",
    "g_thread_pool_",
    "g_thread_join",
    "g_mutex_lock",
    "g_mutex_trylock",
    "g_mutex_unlock",
    "g_rec_mutex_",
    "g_rw_lock_",
    "g_atomic_",
    "atomic_load",
    "atomic_store",
    "atomic_exchange",
    "atomic_compare_exchange",
    "atomic_fetch_",
    "atomic_flag_",
    "__atomic_",
    "__sync_",
];

/// A function that takes a lock, starts or joins a thread, or accesses memory atomically.
pub(super) fn is_threading_call(word: &str) -> bool {
    matches!(word, "pthread_once" | "call_once" | "uv_once")
        || matches!(
            word.as_bytes(),
            [b'p' | b't' | b'm' | b'c' | b's' | b'u' | b'g' | b'a' | b'_', _, _, _, _, _, _, _, ..]
        ) && PREFIXES.iter().any(|prefix| word.starts_with(prefix))
}

/// Whether a header that was not found may declare threads or locks.
pub(super) fn suggests_threading(header: &str) -> bool {
    let header = header.to_ascii_lowercase();
    let mut words = header.split(|c: char| !c.is_ascii_alphanumeric());
    ["thread", "mutex", "spinlock", "rwlock", "semaphore", "atomic", "urcu"].iter().any(|hint| header.contains(hint))
        || words.any(|word| matches!(word, "lock" | "locks" | "rcu" | "tbb" | "cilk"))
}
