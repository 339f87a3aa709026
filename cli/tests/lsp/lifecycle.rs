//! Bad messages, and every way to end.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::client::Client;
use crate::project::Project;
use crate::text::position;
use crate::{RACY, safe};

#[test]
fn exit_ends_the_server_while_stdin_is_open() {
    for (is_shut_down, status) in [(true, 0), (false, 1)] {
        let project = Project::new(&[("Till.java", RACY)]);
        let mut client = project.serve(json!({}));
        if is_shut_down {
            assert_eq!(client.request("shutdown", Value::Null), Value::Null);
        }
        client.notify("exit", Value::Null);
        // `wait` would close it.
        let _stdin = client.server.stdin.take();
        assert_eq!(client.server.wait().unwrap().code(), Some(status));
    }
}

#[test]
fn the_end_of_stdin_ends_the_server() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    drop(client.server.stdin.take());
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
}

#[cfg(unix)]
#[test]
fn the_death_of_the_client_ends_the_server() {
    let project = Project::new(&[]);
    let mut editor = project.command("lsp").stdin(Stdio::piped()).spawn().unwrap();
    let mut client = Client::start(&project, json!({"processId": editor.id(), "capabilities": {}}));
    let _stdin = client.server.stdin.take();
    editor.kill().unwrap();
    editor.wait().unwrap();
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
}

#[test]
fn bad_messages_leave_it_serving() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    for (body, code) in [("{not json", -32700), ("[1]", -32600)] {
        client.send_raw(body);
        client.seen(|it| it["error"]["code"] == code);
    }
    for (method, code) in [("rcc/unknown", -32601), ("textDocument/hover", -32602)] {
        let id = client.ask(method, json!({}));
        assert_eq!(client.response(id)["error"]["code"], code);
    }
    client.replace("NeverOpened.java", RACY);
    let untitled = json!({"uri": "untitled:1", "languageId": "java", "version": 0, "text": RACY});
    client.notify("textDocument/didOpen", json!({"textDocument": untitled}));
    client.open("Till.java", RACY);
    let backwards = json!({"start": {"line": 900, "character": 9}, "end": {"line": 0, "character": 0}});
    let version = client.change("Till.java", json!([{"range": backwards, "text": safe()}]));
    assert!(client.diagnostics_of(version).is_empty());
}

#[test]
fn a_question_is_never_answered_from_a_later_text() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    client.open("Till.java", RACY);
    let questions: Vec<_> = (0..20)
        .map(|blank_lines| {
            let text = "\n".repeat(blank_lines) + RACY;
            client.replace("Till.java", &text);
            let at = position(&text, "cents;");
            let params = json!({"textDocument": {"uri": project.uri("Till.java")}, "position": at});
            (client.ask("textDocument/hover", params), at)
        })
        .collect();
    for (id, at) in questions {
        let (response, content_modified) = (client.response(id), -32801);
        assert!(
            response["error"]["code"] == content_modified || response["result"]["range"]["start"] == at,
            "{response}"
        );
    }
}

#[test]
fn an_unknown_dollar_request_is_not_found() {
    let project = Project::new(&[]);
    let mut client = project.serve(json!({}));
    let id = client.ask("$/novelty", json!({}));
    assert_eq!(client.response(id)["error"]["code"], -32601);
}

#[test]
fn initialize_takes_enum_values_of_later_protocols() {
    let project = Project::new(&[("Till.java", RACY)]);
    let capabilities = json!({
        "workspace": {"workspaceEdit": {"resourceOperations": ["copy"], "failureHandling": "retry"}},
        "textDocument": {"hover": {"contentFormat": ["asciidoc", "markdown"]}},
    });
    let params = json!({"rootUri": project.uri(""), "trace": "compact", "capabilities": capabilities});
    assert_eq!(Client::start(&project, params).opened("Till.java", RACY).len(), 1);
}

#[test]
fn a_client_gets_neither_markdown_nor_literals_unless_it_asks() {
    let project = Project::new(&[("Till.java", RACY)]);
    let params = json!({"rootUri": project.uri(""), "capabilities": {"workspace": {"applyEdit": true}}});
    let mut client = Client::start(&project, params);
    let hover = client.about("Till.java", "textDocument/hover", json!({"position": {"line": 1, "character": 17}}));
    assert_eq!(hover["contents"]["kind"], "plaintext");
    let command = client.actions("Till.java", 5).remove(0);
    assert_eq!((&command["command"], command.get("edit")), (&json!("rcc.applyEdit"), None));
    client.ask("workspace/executeCommand", command.clone());
    assert_eq!(client.seen(|it| it["method"] == "workspace/applyEdit")["params"]["edit"], command["arguments"][0]);
}
