//! The editor's side of the protocol.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::project::Project;

/// Only so that a broken server fails a test instead of hanging it.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client<'a> {
    project: &'a Project,
    pub server: Child,
    incoming: Receiver<Value>,
    /// Everything that the server has sent.
    pub log: Vec<Value>,
    /// By URI, without the files that have none.
    pub published: BTreeMap<String, Vec<Value>>,
    pub initialize_result: Value,
    /// The answer to `workspace/configuration`.
    pub configuration: Value,
    /// The last request id or document version.
    counter: i64,
}

impl<'a> Client<'a> {
    pub fn start(project: &'a Project, params: Value) -> Client<'a> {
        let mut server = project.command("lsp --stdio").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut stdout, (sender, incoming)) = (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        thread::spawn(move || std::iter::from_fn(|| read_message(&mut stdout)).try_for_each(|it| sender.send(it)));
        let (log, published, initialize_result, configuration) = Default::default();
        let mut client =
            Client { project, server, incoming, log, published, initialize_result, configuration, counter: 0 };
        client.initialize_result = client.request("initialize", params);
        client.notify("initialized", json!({}));
        client
    }

    pub fn send_raw(&mut self, body: &str) {
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.server.stdin.as_mut().unwrap().write_all(frame.as_bytes()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_raw(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// Returns the id, without waiting.
    pub fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.counter += 1;
        self.send_raw(&json!({"jsonrpc": "2.0", "id": self.counter, "method": method, "params": params}).to_string());
        self.counter
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.seen(|it| it["id"] == id && it.get("method").is_none())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let response = self.response(id);
        response.get("result").unwrap_or_else(|| panic!("{method} failed: {response}")).clone()
    }

    /// A request about a document. `params` gains its URI.
    pub fn about(&mut self, name: &str, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.project.uri(name)});
        self.request(method, params)
    }

    /// The first such message in the log, or else the next.
    pub fn seen(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        self.until(|client| client.log.iter().any(&is_wanted));
        self.log.iter().find(|it| is_wanted(it)).unwrap().clone()
    }

    #[track_caller]
    pub fn until(&mut self, is_done: impl Fn(&Client) -> bool) {
        while !is_done(self) {
            let Ok(message) = self.incoming.recv_timeout(PATIENCE) else { panic!("stuck at {:#?}", self.published) };
            self.take_in(message);
        }
    }

    fn take_in(&mut self, message: Value) {
        if let (Some(method), Some(id)) = (message.get("method"), message.get("id")) {
            let result = if method == "workspace/configuration" { json!([self.configuration]) } else { Value::Null };
            self.send_raw(&json!({"jsonrpc": "2.0", "id": id, "result": result}).to_string());
        } else if message["method"] == "textDocument/publishDiagnostics" {
            let uri = message["params"]["uri"].as_str().unwrap().to_owned();
            self.published.insert(uri, message["params"]["diagnostics"].as_array().unwrap().clone());
            self.published.retain(|_, diagnostics| !diagnostics.is_empty());
        }
        self.log.push(message);
    }

    /// Waits until the server has dealt with everything that it was sent.
    pub fn settle(&mut self) {
        self.request("workspace/diagnostic", json!({"previousResultIds": []}));
    }

    /// Waits until exactly these files have diagnostics.
    #[track_caller]
    pub fn until_flagged(&mut self, names: &[&str]) {
        let uris: Vec<_> = names.iter().map(|name| self.project.uri(name)).collect();
        self.until(|client| {
            client.published.len() == uris.len() && uris.iter().all(|it| client.published.contains_key(it))
        });
    }

    /// This and the other edits return the document's version, without waiting.
    pub fn open(&mut self, name: &str, text: &str) -> i64 {
        self.counter += 1;
        let item = json!({"uri": self.project.uri(name), "languageId": "java", "version": self.counter, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
        self.counter
    }

    pub fn change(&mut self, name: &str, changes: Value) -> i64 {
        self.counter += 1;
        let document = json!({"uri": self.project.uri(name), "version": self.counter});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
        self.counter
    }

    pub fn replace(&mut self, name: &str, text: &str) -> i64 {
        self.change(name, json!([{"text": text}]))
    }

    /// `event` is `didSave` or `didClose`.
    pub fn document_event(&mut self, event: &str, name: &str) {
        self.notify(&format!("textDocument/{event}"), json!({"textDocument": {"uri": self.project.uri(name)}}));
    }

    /// The diagnostics that are pushed for a version of a document.
    pub fn diagnostics_of(&mut self, version: i64) -> Vec<Value> {
        let message =
            self.seen(|it| it["method"] == "textDocument/publishDiagnostics" && it["params"]["version"] == version);
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    pub fn opened(&mut self, name: &str, text: &str) -> Vec<Value> {
        let version = self.open(name, text);
        self.diagnostics_of(version)
    }

    pub fn replaced(&mut self, name: &str, text: &str) -> Vec<Value> {
        let version = self.replace(name, text);
        self.diagnostics_of(version)
    }

    pub fn actions(&mut self, name: &str, line: u32) -> Vec<Value> {
        let at = json!({"line": line, "character": 0});
        let params = json!({"range": {"start": at, "end": at}, "context": {"diagnostics": []}});
        self.about(name, "textDocument/codeAction", params).as_array().unwrap().clone()
    }

    pub fn sent(&self, method: &str) -> Vec<&Value> {
        self.log.iter().filter(|it| it["method"] == method).map(|it| &it["params"]).collect()
    }
}

impl Drop for Client<'_> {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn read_message(input: &mut impl BufRead) -> Option<Value> {
    let header: Vec<_> = input.lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = header.first()?.strip_prefix("Content-Length: ")?.parse().ok()?;
    serde_json::from_reader(input.take(length)).ok()
}
