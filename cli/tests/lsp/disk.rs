//! Changes that are made behind the editor's back.

use serde_json::json;

use crate::project::Project;
use crate::{RACY, safe};

#[test]
fn the_server_notices_changes_by_itself() {
    let project = Project::new(&[]);
    let mut client = project.serve(json!({}));
    client.settle();
    project.write("a/Till.java", RACY);
    client.until_flagged(&["a/Till.java"]);
    project.rename("a", "b");
    client.until_flagged(&["b/Till.java"]);
    project.write("b/Till.java", &safe());
    client.until_flagged(&[]);
    project.write("b/Till.java", RACY);
    client.until_flagged(&["b/Till.java"]);
    project.remove("b/Till.java");
    client.until_flagged(&[]);
}

#[test]
fn the_clients_watcher_is_used_where_it_has_one() {
    let project = Project::new(&[("a/Till.java", RACY)]);
    let mut client = project.serve(json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}}));
    let registration = client.seen(|it| it["method"] == "client/registerCapability");
    assert_eq!(
        registration["params"]["registrations"][0]["registerOptions"]["watchers"][0]["globPattern"],
        "**/*.java"
    );
    client.until_flagged(&["a/Till.java"]);
    let (start, (created, changed, deleted)) = (std::time::Instant::now(), (1, 2, 3));
    let mut report = |name: &str, kind: i32, flagged: &[&str]| {
        client
            .notify("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": project.uri(name), "type": kind}]}));
        client.until_flagged(flagged);
    };
    project.rename("a", "b");
    report("a", deleted, &["b/Till.java"]);
    project.write(".ignore", "b\n");
    report(".ignore", created, &[]);
    project.remove(".ignore");
    report(".ignore", deleted, &["b/Till.java"]);
    project.write("b/Till.java", &safe());
    report("b/Till.java", changed, &[]);
    assert!(start.elapsed().as_secs() < 25, "the changes were left to the slow poll");
}

#[test]
fn a_change_that_the_clients_watcher_misses_is_found_in_the_end() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}}));
    client.seen(|it| it["method"] == "client/registerCapability");
    client.until_flagged(&["Till.java"]);
    client.settle();
    project.remove("Till.java");
    client.until_flagged(&[]);
}

#[test]
fn an_open_file_need_not_be_on_disk() {
    let project = Project::new(&[]);
    let mut client = project.serve(json!({}));
    assert_eq!(client.opened("new/Till.java", RACY).len(), 1);
    client.document_event("didClose", "new/Till.java");
    client.until_flagged(&[]);
}

#[test]
fn the_configs_baseline_is_honoured_as_it_changes() {
    let project = Project::new(&[("Till.java", RACY), ("rcc.toml", "baseline = 'known'")]);
    let mut client = project.serve(json!({}));
    client.until_flagged(&["Till.java"]);
    assert!(project.command("check --write-baseline known").output().unwrap().status.success());
    client.until_flagged(&[]);
    project.remove("known");
    client.until_flagged(&["Till.java"]);
}
