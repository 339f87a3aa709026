//! Tells threading code by its names alone, for text that is never parsed.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::models::c::linux_rows;

/// A function that takes a lock, starts or joins a thread, or accesses memory atomically.
pub(super) fn is_threading_call(word: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        linux_rows().filter(|it| it.1.is_threading()).flat_map(|it| it.0.split_whitespace()).collect()
    });
    NAMES.contains(word.strip_suffix("_explicit").unwrap_or(word))
}

/// Whether a header that was not found may declare threads or locks.
pub(super) fn suggests_threading(header: &str) -> bool {
    let header = header.to_ascii_lowercase();
    let mut words = header.split(|c: char| !c.is_ascii_alphanumeric());
    ["thread", "mutex", "spinlock", "rwlock", "semaphore", "atomic", "urcu"].iter().any(|hint| header.contains(hint))
        || words.any(|word| matches!(word, "lock" | "locks" | "rcu" | "tbb" | "cilk"))
}
