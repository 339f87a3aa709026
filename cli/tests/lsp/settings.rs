//! `rcc.toml`, and the editor's settings.

use serde_json::json;

use crate::client::Client;
use crate::project::Project;
use crate::{RACY, assert_contains};

/// Only the strict reading reports this.
const UNPROVED: &str = "public class Counter { private int n; public void bump() { n++; } }\n";

#[test]
fn a_mistake_in_the_configuration_is_shown_and_the_last_good_one_is_kept() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({"experimental": {"rccStatus": true}}));
    client.until_flagged(&["Till.java"]);
    let replace_config = |text| {
        project.write("next.toml", text);
        project.rename("next.toml", "rcc.toml");
    };
    replace_config("[rules]\ndata-race = \"off\"\n");
    client.until_flagged(&[]);
    replace_config("[rules]\ndata-race = \"loud\"\n");
    let status = client.seen(|it| it["params"]["state"] == "error");
    assert_contains(status["params"]["message"].as_str().unwrap(), "rcc.toml:2: unknown level `loud`");
    client.until_flagged(&["rcc.toml"]);
    assert_eq!(client.published[&project.uri("rcc.toml")][0]["range"]["start"]["line"], 1);
    project.remove("rcc.toml");
    client.until_flagged(&["Till.java"]);
}

#[test]
fn a_missing_library_is_shown_and_the_analysis_goes_on() {
    let project = Project::new(&[("Till.java", RACY), ("rcc.toml", "classpath = [\"classes\"]\n")]);
    let mut client = project.serve(json!({}));
    client.until_flagged(&["Till.java", "rcc.toml"]);
    std::fs::create_dir(project.path("classes")).unwrap();
    client.until_flagged(&["Till.java"]);
}

#[test]
fn settings_override_the_configuration_until_they_are_null() {
    let project = Project::new(&[("Counter.java", UNPROVED), ("rcc.toml", "strict = true\n")]);
    let params = json!({"rootUri": project.uri(""), "capabilities": {}, "initializationOptions": {"strict": false}});
    let mut client = Client::start(&project, params);
    assert!(client.opened("Counter.java", UNPROVED).is_empty());
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"rcc": {"strict": null}}}));
    client.until_flagged(&["Counter.java"]);
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"rcc": {"minConfidence": "high"}}}));
    client.until_flagged(&[]);
}

#[test]
fn settings_are_pulled_and_a_bad_value_is_reported_and_ignored() {
    let project = Project::new(&[("Counter.java", UNPROVED)]);
    let mut client = project.serve(json!({"workspace": {"configuration": true}}));
    client.configuration = json!({"strict": true, "path": "the editor's own"});
    client.until_flagged(&["Counter.java"]);
    client.configuration = json!({"strict": "no"});
    client.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    let complaint = client.seen(|it| it["method"] == "window/showMessage");
    assert_contains(complaint["params"]["message"].as_str().unwrap(), "`strict` is ignored");
    assert_eq!(client.opened("Counter.java", UNPROVED).len(), 1);
}

#[test]
fn a_misspelt_key_is_reported() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"rcc": {"min_confidence": "low"}}}));
    let complaint = client.seen(|it| it["method"] == "window/showMessage");
    assert_contains(complaint["params"]["message"].as_str().unwrap(), "no setting `min_confidence`");
}
