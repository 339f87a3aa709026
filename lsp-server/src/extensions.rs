//! What rcc adds to the protocol. `docs/editors.md` describes it.

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::{Location, TextEdit, Url};

pub const EXPLAIN: &str = "rcc/explain";

/// A command of the server, for clients that take no edits in code actions.
pub const APPLY_EDIT: &str = "rcc.applyEdit";

/// Commands that the client implements.
pub const SHOW_GUARDED: &str = "rcc.showGuarded";
pub const SUPPRESS: &str = "rcc.suppress";

#[derive(Serialize)]
pub struct ExplanationNode {
    pub label: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    pub children: Vec<ExplanationNode>,
}

#[derive(Serialize)]
pub struct SuppressArgument {
    pub uri: Url,
    pub edit: TextEdit,
    pub placeholder: &'static str,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Status {
    pub state: State,
    pub files: usize,
    pub findings: usize,
    pub not_analyzed: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Loading,
    Ready,
    Error,
}

impl Notification for Status {
    type Params = Status;
    const METHOD: &'static str = "rcc/status";
}
