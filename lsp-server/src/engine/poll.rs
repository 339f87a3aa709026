//! Notices the changes on disk that the client does not report.
//!
//! Polling has no limit on the number of directories, and sees exactly the files that discovery sees.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use rcc_workspace::live::Watch;

use crate::engine::{Inbox, Message};

const SHORTEST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(10);

/// A pause is this many times as long as the look before it, so that a large tree costs a small share of one core.
const PAUSE_PER_LOOK: u32 = 50;

#[derive(Default)]
pub struct Poller {
    watches: Mutex<Vec<Watch>>,
    is_client_watching: AtomicBool,
}

impl Poller {
    /// It polls for as long as the result is kept.
    pub fn start(inbox: Inbox) -> Arc<Poller> {
        let poller = Arc::new(Poller::default());
        let handle = Arc::downgrade(&poller);
        thread::spawn(move || run(&handle, &inbox));
        poller
    }

    pub fn set_watches(&self, watches: Vec<Watch>) {
        *self.watches.lock().unwrap_or_else(PoisonError::into_inner) = watches;
    }

    pub fn leave_sources_to_client(&self) {
        self.is_client_watching.store(true, Ordering::Relaxed);
    }
}

fn run(handle: &Weak<Poller>, inbox: &Inbox) {
    let mut last_full_look = Instant::now();
    while let Some(poller) = handle.upgrade() {
        let start = Instant::now();
        let watches = poller.watches.lock().unwrap_or_else(PoisonError::into_inner).clone();
        // A client may agree to watch well before its watcher runs, and never report what changed meanwhile.
        let is_full = !poller.is_client_watching.load(Ordering::Relaxed) || last_full_look.elapsed() >= LONGEST_PAUSE;
        if is_full {
            last_full_look = start;
        }
        let is_stale = |it: &&Watch| it.is_setup_stale() || (is_full && it.are_sources_stale());
        let stale: Vec<_> = watches.iter().filter(is_stale).map(|it| it.path().to_owned()).collect();
        if !stale.is_empty() {
            inbox.send(Message::DiskChanged(stale));
        }
        drop((poller, watches));
        thread::sleep((start.elapsed() * PAUSE_PER_LOOK).clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
    }
}
