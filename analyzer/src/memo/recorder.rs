//! The keys that the current thread has read. Work that is recorded must stay on one thread.

use std::cell::{Cell, RefCell};

pub type Reads = Box<[u32]>;

#[derive(Default)]
struct Log {
    keys: Vec<u32>,
    /// A bit for each key in `keys`.
    seen: Vec<u64>,
}

thread_local! {
    static IS_RECORDING: Cell<bool> = const { Cell::new(false) };
    static LOG: RefCell<Log> = RefCell::default();
}

#[inline]
pub fn is_recording() -> bool {
    IS_RECORDING.get()
}

#[inline]
pub fn note(key: u32) {
    if is_recording() {
        log(key);
    }
}

#[inline(never)]
fn log(key: u32) {
    LOG.with_borrow_mut(|log| {
        let (word, bit) = (key as usize / 64, 1 << (key % 64));
        if word >= log.seen.len() {
            log.seen.resize(word + 1, 0);
        }
        if log.seen[word] & bit == 0 {
            log.seen[word] |= bit;
            log.keys.push(key);
        }
    });
}

pub fn record<T>(work: impl FnOnce() -> T) -> (T, Reads) {
    /// Leaves the thread clean even if the work panics.
    struct Recording;

    impl Drop for Recording {
        fn drop(&mut self) {
            IS_RECORDING.set(false);
            LOG.with_borrow_mut(|Log { keys, seen }| keys.drain(..).for_each(|key| seen[key as usize / 64] = 0));
        }
    }

    assert!(!IS_RECORDING.replace(true), "recordings do not nest");
    let _recording = Recording;
    (work(), LOG.with_borrow(|log| log.keys[..].into()))
}
