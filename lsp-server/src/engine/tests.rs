use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rcc_workspace::Cancelled;
use tokio::runtime::Handle;
use tower_lsp::LspService;
use tower_lsp::jsonrpc::ErrorCode;
use tower_lsp::lsp_types::*;

use super::*;
use crate::backend::Backend;

fn open(inbox: &Inbox, dir: &tempfile::TempDir, name: &str) -> Url {
    let uri = Url::from_file_path(dir.path().join(name)).unwrap();
    inbox.send(Message::Opened(TextDocumentItem::new(uri.clone(), "java".into(), 0, "class A { int n; }".into())));
    uri
}

fn start() -> Inbox {
    let pool = || rcc_workspace::thread_pool(None).unwrap();
    let mut captured = None;
    _ = LspService::new(|client| Backend::new(captured.insert(client).clone(), pool()));
    let outbox = Outbox { client: captured.unwrap(), runtime: Handle::current() };
    Engine::start(Support::of(&InitializeParams::default()), outbox, Arc::new(pool())).0
}

#[tokio::test]
async fn a_panic_fails_one_request_only() {
    let (inbox, dir) = (start(), tempfile::tempdir().unwrap());
    let uri = open(&inbox, &dir, "A.java");
    let failed = inbox.ask::<()>(uri.clone(), Urgency::Awaited, |_| panic!("out of order")).await;
    assert_eq!(failed.unwrap_err().code, ErrorCode::InternalError);
    let hover = inbox.ask(uri, Urgency::Awaited, |it| crate::features::hover::answer(it, Position::new(0, 14))).await;
    assert!(hover.unwrap().is_some());
}

#[tokio::test]
async fn a_change_elsewhere_cancels_a_request_which_then_runs_again() {
    let (inbox, dir) = (start(), tempfile::tempdir().unwrap());
    let uri = open(&inbox, &dir, "A.java");
    let (typist, has_run) = (inbox.clone(), AtomicBool::new(false));
    let answer = inbox.ask(uri, Urgency::Awaited, move |question| {
        if !has_run.swap(true, Ordering::Relaxed) {
            open(&typist, &dir, "B.java");
        }
        if question.progress.is_cancelled() { Err(Cancelled) } else { Ok(question.documents.are_several_open()) }
    });
    assert_eq!(answer.await, Ok(true));
}
