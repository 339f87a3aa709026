//! Pushed and pulled diagnostics.

use serde_json::{Value, json};
use url::Url;

use crate::client::Client;
use crate::project::Project;
use crate::text::covered;
use crate::{LOCKED_CALLER, RACY, SHARED, UNLOCKED_CALLER, assert_contains, safe};

fn pulling() -> Value {
    json!({"textDocument": {"diagnostic": {}}, "workspace": {"diagnostics": {"refreshSupport": true}}})
}

#[test]
fn a_finding_has_its_rule_its_page_and_its_other_accesses() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    assert_eq!(client.initialize_result["serverInfo"]["name"], "rcc");
    client.until_flagged(&["Till.java"]);
    let finding = &client.published[&project.uri("Till.java")][0];
    assert_eq!(
        [&finding["source"], &finding["code"], &finding["severity"]],
        [&json!("rcc"), &json!("data-race"), &json!(2)]
    );
    assert_contains(covered(RACY, &finding["range"]), "cents");
    assert_eq!(finding["relatedInformation"][0]["location"]["uri"], project.uri("Till.java"));
    let page = Url::parse(finding["codeDescription"]["href"].as_str().unwrap()).unwrap().to_file_path().unwrap();
    assert_contains(&std::fs::read_to_string(page).unwrap(), "# data-race");
}

#[test]
fn a_buffer_stands_in_for_the_disk_until_it_is_closed() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    assert!(client.opened("Till.java", &safe()).is_empty());
    client.document_event("didClose", "Till.java");
    client.until_flagged(&["Till.java"]);
}

#[test]
fn a_closed_file_is_published_again_though_nothing_changed() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    client.opened("Till.java", RACY);
    client.settle();
    client.published.clear();
    client.document_event("didClose", "Till.java");
    client.until_flagged(&["Till.java"]);
}

#[test]
fn an_edit_publishes_its_own_file_first_and_then_only_those_that_changed() {
    let project = Project::new(&[("Shop.java", LOCKED_CALLER), ("Stock.java", SHARED), ("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    client.opened("Shop.java", LOCKED_CALLER);
    client.until_flagged(&["Till.java"]);
    client.log.clear();
    client.replace("Shop.java", UNLOCKED_CALLER);
    client.until_flagged(&["Shop.java", "Stock.java", "Till.java"]);
    client.settle();
    let uris: Vec<_> = client.sent("textDocument/publishDiagnostics").iter().map(|it| it["uri"].clone()).collect();
    assert_eq!(uris, [project.uri("Shop.java"), project.uri("Stock.java")]);
    client.replace("Shop.java", LOCKED_CALLER);
    client.until_flagged(&["Till.java"]);
}

#[test]
fn a_client_that_pulls_is_sent_nothing_and_is_told_when_to_ask_again() {
    let project = Project::new(&[("Shop.java", LOCKED_CALLER), ("Stock.java", SHARED)]);
    let mut client = project.serve(pulling());
    assert_eq!(client.initialize_result["capabilities"]["diagnosticProvider"]["workspaceDiagnostics"], true);
    client.open("Shop.java", UNLOCKED_CALLER);
    let report = client.about("Stock.java", "textDocument/diagnostic", json!({}));
    assert_eq!(report["items"].as_array().unwrap().len(), 1);
    let again = client.about("Stock.java", "textDocument/diagnostic", json!({"previousResultId": report["resultId"]}));
    assert_eq!(again["kind"], "unchanged");
    let all = client.request("workspace/diagnostic", json!({"previousResultIds": []}));
    assert!(all["items"].as_array().unwrap().iter().any(|it| it["items"] == report["items"]));

    client.log.clear();
    client.replace("Shop.java", LOCKED_CALLER);
    client.seen(|it| it["method"] == "workspace/diagnostic/refresh");
    let previous = json!([{"uri": project.uri("Stock.java"), "value": report["resultId"]}]);
    let all = client.request("workspace/diagnostic", json!({"previousResultIds": previous}));
    assert_eq!(all["items"][0]["items"], json!([]));
    assert!(client.sent("textDocument/publishDiagnostics").is_empty());
}

#[test]
fn neovim_has_diagnostics_pushed_though_it_can_pull() {
    let project = Project::new(&[("Till.java", RACY)]);
    let params = json!({"rootUri": project.uri(""), "capabilities": pulling(), "clientInfo": {"name": "Neovim"}});
    let mut client = Client::start(&project, params);
    assert_eq!(client.initialize_result["capabilities"].get("diagnosticProvider"), None);
    client.until_flagged(&["Till.java"]);
}

#[test]
fn a_load_shows_progress_and_status() {
    let project = Project::new(&[("Till.java", RACY), ("Odd.kt", "")]);
    let mut client = project.serve(json!({"window": {"workDoneProgress": true}, "experimental": {"rccStatus": true}}));
    client.seen(|it| it["params"]["value"]["kind"] == "end");
    assert_eq!(client.sent("$/progress")[0]["value"]["kind"], "begin");
    let ready = client.seen(|it| it["params"]["state"] == "ready");
    assert_eq!(ready["params"], json!({"state": "ready", "files": 1, "findings": 1, "notAnalyzed": 1}));
    assert_eq!(client.sent("rcc/status")[0]["state"], "loading");
    assert_eq!(client.published[&project.uri("Odd.kt")][0]["severity"], 3);
}

#[test]
fn an_open_file_that_is_ignored_says_so() {
    let project = Project::new(&[(".ignore", "build\n"), ("build/Till.java", RACY)]);
    let diagnostics = project.serve(json!({})).opened("build/Till.java", RACY);
    assert_eq!(diagnostics.iter().map(|it| &it["code"]).collect::<Vec<_>>(), ["not-analyzed"]);
}
