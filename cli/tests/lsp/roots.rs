//! No root, several, nested ones and linked ones.

use serde_json::{Value, json};

use crate::client::Client;
use crate::project::Project;
use crate::{RACY, safe};

fn folders(project: &Project, names: &[&str]) -> Value {
    names.iter().map(|name| json!({"uri": project.uri(name), "name": name})).collect()
}

#[test]
fn a_file_with_no_root_is_a_program_of_its_own() {
    let project = Project::new(&[("Till.java", RACY), ("Other.java", &RACY.replace("Till", "Other"))]);
    let mut client = Client::start(&project, json!({"rootUri": null, "capabilities": {}}));
    assert_eq!(client.opened("Till.java", RACY).len(), 1);
    client.settle();
    client.until_flagged(&["Till.java"]);
    client.document_event("didClose", "Till.java");
    client.until_flagged(&[]);
}

#[test]
fn each_root_has_its_own_configuration_and_may_come_and_go() {
    let config = "[rules]\ndata-race = \"error\"\n";
    let project =
        Project::new(&[("a/Till.java", RACY), ("b/Till.java", RACY), ("b/rcc.toml", config), ("c/Till.java", RACY)]);
    let mut client =
        Client::start(&project, json!({"workspaceFolders": folders(&project, &["a", "b"]), "capabilities": {}}));
    client.until_flagged(&["a/Till.java", "b/Till.java"]);
    assert_eq!(client.published.values().map(|it| &it[0]["severity"]).collect::<Vec<_>>(), [2, 1]);
    let event = json!({"added": folders(&project, &["c"]), "removed": folders(&project, &["a"])});
    client.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
    client.until_flagged(&["b/Till.java", "c/Till.java"]);
}

#[test]
fn nested_roots_report_a_finding_once() {
    let project = Project::new(&[("inner/Till.java", RACY)]);
    let capabilities = json!({"experimental": {"rccStatus": true}});
    let params = json!({"workspaceFolders": folders(&project, &["", "inner"]), "capabilities": capabilities});
    let mut client = Client::start(&project, params);
    let ready = client.seen(|it| it["params"]["state"] == "ready");
    assert_eq!([&ready["params"]["files"], &ready["params"]["findings"]], [1, 1]);
    assert_eq!(client.opened("inner/Till.java", RACY).len(), 1);
    assert!(client.replaced("inner/Till.java", &safe()).is_empty());
}

#[cfg(unix)]
#[test]
fn a_root_behind_a_link_keeps_the_clients_spelling() {
    let project = Project::new(&[("real/Till.java", RACY)]);
    std::os::unix::fs::symlink("real", project.path("link")).unwrap();
    let mut client = Client::start(&project, json!({"rootUri": project.uri("link"), "capabilities": {}}));
    client.until_flagged(&["link/Till.java"]);
    assert!(client.opened("link/Till.java", &safe()).is_empty());
}

#[test]
fn a_missing_root_is_an_error_until_it_appears() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project, json!({"rootUri": project.uri("later"), "capabilities": {}}));
    client.seen(|it| it["method"] == "window/showMessage");
    project.write("later/Till.java", RACY);
    client.until_flagged(&["later/Till.java"]);
}
