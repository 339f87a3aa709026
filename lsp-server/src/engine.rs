//! The thread that owns the state. It takes in every waiting change, brings the diagnostics up to date, and only then
//! answers questions. A new change cancels whichever of these is under way.

mod changes;
mod inbox;
mod progress;
mod publisher;
mod query;

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::thread;

use rayon::ThreadPool;
use rcc_workspace::live::{Live, Stage};
use tokio::sync::watch;

use self::inbox::Receiver;
pub use self::inbox::{Inbox, Message};
use self::poll::Poller;
use self::progress::{Loading, Work};
use self::publisher::Publisher;
use self::query::Query;
pub use self::query::Urgency;
use crate::board::Board;
use crate::documents::{Documents, path_of};
pub use crate::features::Question;
use crate::outbox::Outbox;
use crate::settings::Settings;
use crate::support::Support;

pub struct Engine {
    live: Live,
    documents: Documents,
    settings: Settings,
    /// What was wrong with the last settings that were sent.
    complaints: Vec<String>,
    support: Support,
    queries: VecDeque<Query>,
    receiver: Receiver,
    publisher: Publisher,
    outbox: Outbox,
    poller: Arc<Poller>,
    pool: Arc<ThreadPool>,
    loading: Option<Loading>,
}

impl Engine {
    pub fn start(support: Support, outbox: Outbox, pool: Arc<ThreadPool>) -> (Inbox, watch::Receiver<Board>) {
        let (inbox, receiver) = inbox::channel();
        let (board, board_reader) = watch::channel(Board::default());
        let engine = Engine {
            live: Live::new(support.units),
            documents: Documents::default(),
            settings: Settings::default(),
            complaints: Vec::new(),
            support,
            queries: VecDeque::new(),
            receiver,
            publisher: Publisher::new(support, outbox.clone(), board),
            outbox,
            poller: Poller::start(inbox.clone()),
            pool,
            loading: None,
        };
        thread::spawn(move || engine.run());
        (inbox, board_reader)
    }

    fn run(mut self) {
        let mut messages = self.receiver.until_initialized();
        while !messages.iter().any(|message| matches!(message, Message::Shutdown)) {
            messages.into_iter().for_each(|message| _ = self.guarded(|engine| engine.take_in(message)));
            self.guarded(Engine::work);
            let is_idle = self.live.stage() == Stage::Settled && self.queries.is_empty();
            messages = self.receiver.take(is_idle);
        }
        // The process is about to end, which frees the database far faster than dropping it would.
        std::mem::forget(self.live);
    }

    /// None after a panic, which the panic hook has logged on stderr.
    fn guarded<T>(&mut self, job: impl FnOnce(&mut Engine) -> T) -> Option<T> {
        panic::catch_unwind(AssertUnwindSafe(|| job(self))).inspect_err(|_| self.live.recover()).ok()
    }

    fn work(&mut self) {
        let was_settled = self.live.stage() == Stage::Settled;
        if !was_settled {
            self.analyse();
        }
        if self.live.stage() != Stage::Outdated {
            self.publisher.publish(&self.live, &self.documents, self.receiver.received(), !was_settled);
        }
        if was_settled {
            self.answer_next();
        }
    }

    fn analyse(&mut self) {
        if self.live.is_loading() && self.loading.is_none() {
            self.loading = Some(Loading::begin(self.support.shows_progress.then_some(&self.outbox)));
            self.publisher.report_status(&self.live);
        }
        let work = Work { interruption: self.receiver.interruption(), loading: self.loading.as_ref(), query: None };
        // A cancelled step is taken up again once the change that cancelled it is in.
        let _ = self.pool.install(|| self.live.advance(&work));
        self.poller.set_watches(self.live.watches());
        self.loading.take_if(|_| !self.live.is_loading());
    }

    fn answer_next(&mut self) {
        self.queries.retain(|query| !query.is_abandoned());
        let next = self.queries.iter().enumerate().min_by_key(|(_, query)| query.urgency).map(|(at, _)| at);
        let Some(query) = next.and_then(|at| self.queries.remove(at)) else { return };
        let outcome = self.guarded(|Engine { live, documents, settings, support, receiver, pool, .. }| {
            let progress = &Work { interruption: receiver.interruption(), loading: None, query: Some(&query) };
            let view = path_of(&query.uri).and_then(|path| live.view(&path));
            pool.install(|| query.run(view.map(|view| Question { view, documents, settings, support, progress })))
        });
        match outcome {
            Some(Ok(answer)) => query.reply(answer),
            Some(Err(_cancelled)) => self.queries.push_front(query),
            None => query.fail(),
        }
    }
}

mod poll;
#[cfg(test)]
mod tests;
