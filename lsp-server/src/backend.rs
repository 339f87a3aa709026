//! The handlers. Each gives its message to the engine before it waits for anything, which keeps them in order.

use std::sync::{Arc, OnceLock};

use rayon::ThreadPool;
use rcc_workspace::live::watched_globs;
use serde_json::{Value, json};
use tokio::runtime::Handle;
use tokio::sync::watch;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::notification::{DidChangeConfiguration, DidChangeWatchedFiles, Notification};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use crate::board::Board;
use crate::documents::path_of;
use crate::engine::{Engine, Inbox, Message, Urgency};
use crate::extensions::{APPLY_EDIT, ExplanationNode};
use crate::outbox::Outbox;
use crate::support::Support;
use crate::{NAME, features};

pub struct Backend {
    client: Client,
    pool: Arc<ThreadPool>,
    connection: OnceLock<Connection>,
}

struct Connection {
    support: Support,
    inbox: Inbox,
    board: watch::Receiver<Board>,
}

impl Backend {
    pub fn new(client: Client, pool: ThreadPool) -> Backend {
        Backend { client, pool: Arc::new(pool), connection: OnceLock::new() }
    }

    pub async fn explain(&self, params: TextDocumentPositionParams) -> Result<Vec<ExplanationNode>> {
        let uri = params.text_document.uri;
        self.inbox().ask(uri, Urgency::Awaited, move |it| features::explain::answer(it, params.position)).await
    }

    fn connection(&self) -> &Connection {
        self.connection.get().expect("tower-lsp lets nothing through before `initialize`")
    }

    fn inbox(&self) -> &Inbox {
        &self.connection().inbox
    }

    /// Waits until `reached` has caught up with every message so far.
    async fn read_board<T>(&self, reached: impl Fn(&Board) -> u64, read: impl FnOnce(&Board) -> T) -> Result<T> {
        let (sent, mut board) = (self.inbox().sent(), self.connection().board.clone());
        board.wait_for(|it| reached(it) >= sent).await.map(|it| read(&it)).map_err(|_| Error::internal_error())
    }

    fn pull_settings(&self) {
        let (client, inbox) = (self.client.clone(), self.inbox().clone());
        let section = ConfigurationItem { scope_uri: None, section: Some(NAME.to_owned()) };
        tokio::spawn(async move {
            let answers = client.configuration(vec![section]).await.unwrap_or_default();
            // A client with no such section has nothing to say, and the options that it started with still stand.
            answers.into_iter().filter(|it| !it.is_null()).for_each(|it| inbox.send(Message::Settings(it)));
        });
    }

    /// `on_success` goes to the engine if the client agrees.
    fn register<N: Notification>(&self, options: Value, on_success: Option<Message>) {
        let (client, inbox, method) = (self.client.clone(), self.inbox().clone(), N::METHOD.to_owned());
        let registration = Registration { id: method.clone(), method, register_options: Some(options) };
        tokio::spawn(async move {
            if let (Ok(()), Some(message)) = (client.register_capability(vec![registration]).await, on_success) {
                inbox.send(message);
            }
        });
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let support = Support::of(&params);
        let outbox = Outbox { client: self.client.clone(), runtime: Handle::current() };
        let (inbox, board) = Engine::start(support, outbox, self.pool.clone());
        inbox.send(Message::Folders { added: roots(&params), removed: Vec::new() });
        let options = params.initialization_options.unwrap_or_default();
        inbox.send(Message::Settings(options.get(NAME).unwrap_or(&options).clone()));
        self.connection.get_or_init(|| Connection { support, inbox, board });
        let server_info = ServerInfo { name: NAME.to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        Ok(InitializeResult { capabilities: support.offer(), server_info: Some(server_info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.inbox().send(Message::Initialized);
        let support = self.connection().support;
        if support.watches_files {
            self.register::<DidChangeWatchedFiles>(watchers(), Some(Message::ClientWatches));
        }
        if support.registers_configuration {
            self.register::<DidChangeConfiguration>(json!({"section": NAME}), None);
        }
        if support.answers_configuration {
            self.pull_settings();
        }
    }

    async fn shutdown(&self) -> Result<()> {
        self.inbox().send(Message::Shutdown);
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.inbox().send(Message::Opened(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.inbox().send(Message::Edited(params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.inbox().send(Message::Saved(params.text_document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.inbox().send(Message::Closed(params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.inbox().send(Message::FilesChanged(params.changes));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let uris = |folders: Vec<WorkspaceFolder>| folders.into_iter().map(|folder| folder.uri).collect();
        self.inbox().send(Message::Folders { added: uris(params.event.added), removed: uris(params.event.removed) });
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        match params.settings.get(NAME) {
            Some(settings) => self.inbox().send(Message::Settings(settings.clone())),
            None if self.connection().support.answers_configuration => self.pull_settings(),
            None => {}
        }
    }

    async fn diagnostic(&self, params: DocumentDiagnosticParams) -> Result<DocumentDiagnosticReportResult> {
        // A client that cannot be told to ask again would keep a preview for good.
        let takes_preview = self.connection().support.refreshes_diagnostics;
        let (path, previous_id) = (path_of(&params.text_document.uri), params.previous_result_id);
        let reached = |board: &Board| if takes_preview { board.previewed } else { board.settled };
        self.read_board(reached, |board| board.document_report(path.as_deref(), previous_id.as_deref()).into()).await
    }

    async fn workspace_diagnostic(&self, params: WorkspaceDiagnosticParams) -> Result<WorkspaceDiagnosticReportResult> {
        self.read_board(|board| board.settled, |board| board.workspace_report(&params.previous_result_ids).into()).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        self.inbox().ask(text_document.uri, Urgency::Awaited, move |it| features::hover::answer(it, position)).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        self.inbox().ask(uri, Urgency::Awaited, move |it| features::actions::answer(it, &params)).await.map(Some)
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let argument = params.arguments.into_iter().next().filter(|_| params.command == APPLY_EDIT);
        let edit = argument.and_then(|it| serde_json::from_value(it).ok());
        let edit =
            edit.ok_or_else(|| Error::invalid_params(format!("the one command is `{APPLY_EDIT}`, with an edit")))?;
        self.client.apply_edit(edit).await.map(|_| None)
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let InlayHintParams { text_document: TextDocumentIdentifier { uri }, range, .. } = params;
        self.inbox().ask(uri, Urgency::Background, move |it| features::hints::answer(it, range)).await.map(Some)
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.inbox().ask(params.text_document.uri, Urgency::Background, features::lenses::answer).await.map(Some)
    }
}

#[expect(deprecated, reason = "older clients give only `rootPath`")]
fn roots(params: &InitializeParams) -> Vec<Url> {
    let folders: Vec<_> = params.workspace_folders.iter().flatten().map(|folder| folder.uri.clone()).collect();
    let root = || params.root_uri.clone().or_else(|| Url::from_file_path(params.root_path.as_ref()?).ok());
    if folders.is_empty() { root().into_iter().collect() } else { folders }
}

fn watchers() -> Value {
    let contents = watched_globs().into_iter().map(|glob| json!({"globPattern": glob}));
    // A folder that is moved or deleted is reported under its own name, which may be anything.
    let names = json!({"globPattern": "**/*", "kind": WatchKind::Create | WatchKind::Delete});
    json!({"watchers": contents.chain([names]).collect::<Vec<_>>()})
}
