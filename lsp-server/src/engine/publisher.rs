//! Tells the client what has changed: by pushing diagnostics, or by asking it to pull them.

use std::path::{Path, PathBuf};

use rcc_workspace::live::{Live, Notice, Stage};
use rustc_hash::FxHashMap;
use tokio::sync::watch;
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::request::{CodeLensRefresh, InlayHintRefreshRequest, WorkspaceDiagnosticRefresh};
use tower_lsp::lsp_types::{MessageType, PublishDiagnosticsParams};

use crate::board::{Board, Entry};
use crate::diagnostics::diagnostic;
use crate::documents::{Documents, spelt_path};
use crate::extensions::{State, Status};
use crate::outbox::Outbox;
use crate::support::Support;

pub struct Publisher {
    support: Support,
    outbox: Outbox,
    board: watch::Sender<Board>,
    /// The files that were opened or edited since the last time, the latest first.
    edited: Vec<PathBuf>,
    /// The files that were closed since then. Some clients forget their diagnostics, and need them again.
    closed: Vec<PathBuf>,
    /// Whether the settings, the folders or the set of open files have changed since then.
    has_general_change: bool,
    results: u64,
    status: Option<Status>,
    errors: Vec<String>,
}

impl Publisher {
    pub fn new(support: Support, outbox: Outbox, board: watch::Sender<Board>) -> Publisher {
        let (edited, closed, errors) = Default::default();
        Publisher {
            support,
            outbox,
            board,
            edited,
            closed,
            has_general_change: false,
            results: 0,
            status: None,
            errors,
        }
    }

    pub fn note_edit(&mut self, path: &Path) {
        self.edited.retain(|it| it != path);
        self.edited.insert(0, path.to_owned());
    }

    pub fn note_close(&mut self, path: &Path) {
        self.closed.push(path.to_owned());
        self.note_general_change();
    }

    pub fn note_general_change(&mut self) {
        self.has_general_change = true;
    }

    /// `received` is how many messages the engine has taken in.
    pub fn publish(&mut self, live: &Live, documents: &Documents, received: u64, was_analysed: bool) {
        let is_settled = live.stage() == Stage::Settled;
        let (edited, is_general) = (std::mem::take(&mut self.edited), std::mem::take(&mut self.has_general_change));
        if was_analysed || is_general || !edited.is_empty() {
            let is_elsewhere_changed = self.update_files(live, documents, &edited);
            // A client asks again by itself only about the document that it has edited.
            let is_surprise = is_general || edited.is_empty() || documents.are_several_open();
            self.ask_to_refresh(is_elsewhere_changed, is_surprise && is_settled);
            self.report_status(live);
        }
        self.board.send_modify(|board| {
            board.previewed = received;
            board.settled = if is_settled { received } else { board.settled };
        });
    }

    /// Returns whether a file other than the edited ones has changed.
    fn update_files(&mut self, live: &Live, documents: &Documents, edited: &[PathBuf]) -> bool {
        let now: FxHashMap<&Path, &[Notice]> = live.notices().collect();
        let notices = |path: &Path| now.get(path).copied().unwrap_or_default();
        for path in edited {
            self.update_file(path, notices(path), documents);
        }
        let closed = std::mem::take(&mut self.closed);
        let mut changed: Vec<PathBuf> = {
            let before = &self.board.borrow().files;
            let differs = |path: &&Path| {
                closed.iter().any(|it| it == path)
                    || before.get(*path).is_none_or(|entry| entry.notices != notices(path))
            };
            let cleared = before.keys().map(PathBuf::as_path).filter(|path| !now.contains_key(path));
            now.keys().copied().filter(differs).chain(cleared).map(Path::to_owned).collect()
        };
        changed.sort_by_cached_key(|path| (documents.at(path).is_none(), path.clone()));
        changed.iter().for_each(|path| self.update_file(path, notices(path), documents));
        !changed.is_empty()
    }

    fn update_file(&mut self, path: &Path, notices: &[Notice], documents: &Documents) {
        let Some(uri) = documents.uri(path) else { return };
        let version = documents.at(path).map(|document| document.version);
        let diagnostics: Vec<_> = notices.iter().map(|notice| diagnostic(notice, documents)).collect();
        let old = self
            .board
            .borrow()
            .files
            .get(path)
            .map(|old| (old.uri.clone(), (old.diagnostics == diagnostics).then(|| old.result_id.clone())));
        let (old_uri, same_id) = old.unzip();
        if !self.support.pulls_diagnostics {
            // Through a symbolic link, one file has two names.
            let renamed = old_uri.filter(|old| spelt_path(old) != spelt_path(&uri));
            let cleared = renamed.map(|old| PublishDiagnosticsParams::new(old, Vec::new(), None));
            let current = PublishDiagnosticsParams::new(uri.clone(), diagnostics.clone(), version);
            [current].into_iter().chain(cleared).for_each(|params| self.outbox.notify::<PublishDiagnostics>(params));
        }
        self.results += 1;
        let result_id = same_id.flatten().unwrap_or_else(|| self.results.to_string());
        let entry = Entry { uri, version, result_id, notices: notices.to_vec(), diagnostics };
        self.board.send_modify(|board| {
            _ = if notices.is_empty() { board.files.remove(path) } else { board.files.insert(path.to_owned(), entry) };
        });
    }

    fn ask_to_refresh(&self, diagnostics: bool, hints_and_lenses: bool) {
        if diagnostics && self.support.pulls_diagnostics && self.support.refreshes_diagnostics {
            self.outbox.request::<WorkspaceDiagnosticRefresh>();
        }
        if hints_and_lenses && self.support.refreshes_hints {
            self.outbox.request::<InlayHintRefreshRequest>();
        }
        if hints_and_lenses && self.support.refreshes_lenses {
            self.outbox.request::<CodeLensRefresh>();
        }
    }

    /// Sends the status if it has changed, and shows each error once.
    pub fn report_status(&mut self, live: &Live) {
        let tally = live.tally();
        let new_errors = tally.errors.iter().filter(|error| !self.errors.contains(error));
        new_errors.for_each(|error| self.outbox.show(MessageType::ERROR, error));
        let outcome = if tally.errors.is_empty() { State::Ready } else { State::Error };
        let status = Status {
            state: if live.is_loading() { State::Loading } else { outcome },
            files: tally.files,
            findings: tally.findings,
            not_analyzed: tally.not_analyzed,
            message: (!tally.errors.is_empty()).then(|| tally.errors.join("\n")),
        };
        if self.support.shows_status && self.status.as_ref() != Some(&status) {
            self.outbox.notify::<Status>(status.clone());
        }
        (self.status, self.errors) = (Some(status), tally.errors);
    }
}
