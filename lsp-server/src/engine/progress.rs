//! Tells the analysis when to stop, and the client how far a load has come.

use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use rcc_workspace::Progress;
use tower_lsp::Client;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::*;

use super::inbox::Interruption;
use super::query::Query;
use crate::outbox::Outbox;

const REPORT_INTERVAL: Duration = Duration::from_millis(100);

pub struct Work<'a> {
    pub interruption: Interruption<'a>,
    pub loading: Option<&'a Loading>,
    pub query: Option<&'a Query>,
}

/// The client shows progress until this is dropped.
pub struct Loading(Arc<Meter>);

#[derive(Default)]
struct Meter {
    /// Its name and its number of steps.
    phase: Mutex<(&'static str, usize)>,
    steps_done: AtomicUsize,
}

impl Progress for Work<'_> {
    fn phase(&self, name: &'static str, steps: usize) {
        if let Some(Loading(meter)) = self.loading {
            *meter.phase.lock().unwrap_or_else(PoisonError::into_inner) = (name, steps);
            meter.steps_done.store(0, Ordering::Relaxed);
        }
    }

    fn step(&self) {
        if let Some(Loading(meter)) = self.loading {
            meter.steps_done.fetch_add(1, Ordering::Relaxed);
        }
    }

    fn is_cancelled(&self) -> bool {
        self.interruption.has_come() || self.query.is_some_and(Query::is_abandoned)
    }
}

impl Loading {
    pub fn begin(outbox: Option<&Outbox>) -> Loading {
        let meter = Arc::default();
        if let Some(outbox) = outbox {
            outbox.runtime.spawn(show(outbox.client.clone(), Arc::downgrade(&meter)));
        }
        Loading(meter)
    }
}

impl Meter {
    fn reading(&self) -> String {
        match *self.phase.lock().unwrap_or_else(PoisonError::into_inner) {
            (name, 0) => name.to_owned(),
            (name, steps) => format!("{name} {}/{steps}", self.steps_done.load(Ordering::Relaxed).min(steps)),
        }
    }
}

async fn show(client: Client, meter: Weak<Meter>) {
    static LOADS: AtomicU32 = AtomicU32::new(0);
    let token = ProgressToken::String(format!("rcc/load/{}", LOADS.fetch_add(1, Ordering::Relaxed)));
    let create = WorkDoneProgressCreateParams { token: token.clone() };
    if client.send_request::<WorkDoneProgressCreate>(create).await.is_err() {
        return;
    }
    let send = |progress| {
        let params = ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(progress) };
        client.send_notification::<notification::Progress>(params)
    };
    let title = "rcc: analysing the workspace".to_owned();
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin { title, ..Default::default() })).await;
    while let Some(message) = meter.upgrade().map(|meter| meter.reading()) {
        send(WorkDoneProgress::Report(WorkDoneProgressReport { message: Some(message), ..Default::default() })).await;
        tokio::time::sleep(REPORT_INTERVAL).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
}
