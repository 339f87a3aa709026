//! The way in to the engine.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc};

use rcc_workspace::Cancelled;
use serde_json::Value;
use tower_lsp::jsonrpc::{self, Error};
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, FileEvent, TextDocumentItem, Url};

use super::query::{Query, Urgency};
use crate::features::Question;

pub enum Message {
    Initialized,
    Opened(TextDocumentItem),
    Edited(DidChangeTextDocumentParams),
    Saved(Url),
    Closed(Url),
    Folders {
        added: Vec<Url>,
        removed: Vec<Url>,
    },
    Settings(Value),
    /// The client has agreed to report changes on disk.
    ClientWatches,
    FilesChanged(Vec<FileEvent>),
    DiskChanged(Vec<PathBuf>),
    Query(Query),
    Shutdown,
}

#[derive(Clone)]
pub struct Inbox {
    sender: mpsc::Sender<Message>,
    counts: Arc<Counts>,
}

pub struct Receiver {
    receiver: mpsc::Receiver<Message>,
    counts: Arc<Counts>,
    received: u64,
}

/// Queries are not counted: they change nothing, so nothing need wait for them.
#[derive(Default)]
struct Counts {
    sent: AtomicU64,
    /// What `sent` was after the last message that makes work stale.
    interrupted_at: AtomicU64,
}

pub struct Interruption<'a> {
    counts: &'a Counts,
    received: u64,
}

pub fn channel() -> (Inbox, Receiver) {
    let ((sender, receiver), counts) = (mpsc::channel(), Arc::<Counts>::default());
    (Inbox { sender, counts: counts.clone() }, Receiver { receiver, counts, received: 0 })
}

impl Message {
    fn is_counted(&self) -> bool {
        !matches!(self, Message::Query(_))
    }

    /// Changes on disk wait their turn. A build makes thousands that do not matter, and they would starve a load.
    fn interrupts(&self) -> bool {
        use Message::*;
        matches!(self, Opened(_) | Edited(_) | Closed(_) | Folders { .. } | Settings(_) | Shutdown)
    }
}

impl Inbox {
    /// `feature` runs again if it is cancelled. For a file that is not analysed, the answer is the default.
    pub async fn ask<T: Default + Send + 'static>(
        &self,
        uri: Url,
        urgency: Urgency,
        feature: impl Fn(Question) -> Result<T, Cancelled> + Send + Sync + 'static,
    ) -> jsonrpc::Result<T> {
        let (query, answer) = Query::new(uri, urgency, feature);
        self.send(Message::Query(query));
        let answer = answer.await.map_err(|_| Error::request_cancelled())??;
        answer.downcast().map(|answer| *answer).map_err(|_| Error::internal_error())
    }

    pub fn send(&self, message: Message) {
        let interrupts = message.interrupts();
        let is_counted = u64::from(message.is_counted());
        let sent = self.counts.sent.fetch_add(is_counted, Ordering::SeqCst) + is_counted;
        // The engine is only ever gone after a shutdown.
        if self.sender.send(message).is_ok() && interrupts {
            self.counts.interrupted_at.fetch_max(sent, Ordering::SeqCst);
        }
    }

    pub fn sent(&self) -> u64 {
        self.counts.sent.load(Ordering::SeqCst)
    }
}

impl Receiver {
    /// Holds messages back until the client is ready to hear from the server.
    pub fn until_initialized(&mut self) -> Vec<Message> {
        let mut messages = Vec::new();
        while messages.iter().all(|message| matches!(message, Message::Folders { .. } | Message::Settings(_))) {
            messages.extend(self.take(true));
        }
        messages
    }

    /// All that are waiting. If `should_wait`, at least one.
    pub fn take(&mut self, should_wait: bool) -> Vec<Message> {
        let first = should_wait.then(|| self.receiver.recv().unwrap_or(Message::Shutdown));
        let messages: Vec<_> = first.into_iter().chain(self.receiver.try_iter()).collect();
        self.received += messages.iter().filter(|message| message.is_counted()).count() as u64;
        messages
    }

    pub fn received(&self) -> u64 {
        self.received
    }

    pub fn interruption(&self) -> Interruption<'_> {
        Interruption { counts: &self.counts, received: self.received }
    }
}

impl Interruption<'_> {
    pub fn has_come(&self) -> bool {
        self.counts.interrupted_at.load(Ordering::Relaxed) > self.received
    }
}
