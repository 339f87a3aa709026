//! The language server: the protocol, and nothing else. What it knows of code comes from `rcc_workspace::live`.
//!
//! The handlers in `backend` pass each message, in order, to the one thread of `engine`, which owns all the state.

mod backend;
mod board;
mod convert;
mod diagnostics;
mod documents;
mod engine;
mod extensions;
mod features;
mod markdown;
mod outbox;
mod parent;
mod rule_pages;
mod settings;
mod support;
mod transport;

use std::process::ExitCode;

use anyhow::{Context, Result};
use tower_lsp::LspService;

use self::backend::Backend;

/// The name of the server, the source of its diagnostics and the section of its settings.
const NAME: &str = "rcc";

/// Serves one client on stdin and stdout, until it says to exit or is gone. It fails unless it was shut down first.
pub fn serve() -> Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().context("cannot start")?;
    let pool = rcc_workspace::thread_pool(None)?;
    let (service, socket) = LspService::build(|client| Backend::new(client, pool))
        .custom_method(extensions::EXPLAIN, Backend::explain)
        .finish();
    let was_shut_down = runtime.block_on(transport::run(service, socket));
    Ok(if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
