//! Hovers, hints, lenses and explanations.

use serde_json::{Value, json};

use crate::client::Client;
use crate::project::Project;
use crate::text::{covered, position};
use crate::{RACY, assert_contains};

const QUEUE: &str = "public class Queue {
    private final Object lock = new Object();
    private int size;
    public int scratch;
    public void push() { synchronized (lock) { grow(); } }
    public int size() { synchronized (lock) { return size; } }
    private void grow() { size++; }
    public void scribble() { scratch++; }
}
";

fn hover(client: &mut Client, name: &str, at: Value) -> String {
    client.about(name, "textDocument/hover", json!({"position": at}))["contents"]["value"].as_str().unwrap().to_owned()
}

#[test]
fn hover_leads_with_what_guards_the_subject() {
    let project = Project::new(&[("Queue.java", QUEUE)]);
    let mut client = project.serve(json!({}));
    let leads = [
        ("size++", "`size` is guarded by `this.lock`."),
        ("lock =", "`lock` guards `size`."),
        ("grow();", "`grow` requires its callers to hold `this.lock`."),
        ("push", "`push` relies on no lock that its callers hold."),
        ("scratch++", "No lock guards `scratch`, and rcc reports no race on it. One thread alone needs no lock."),
        ("Queue", "rcc reports no race in `Queue`."),
    ];
    for (at, lead) in leads {
        assert_eq!(hover(&mut client, "Queue.java", position(QUEUE, at)).lines().next(), Some(lead));
    }
    let on_keyword = json!({"position": position(QUEUE, "return")});
    assert_eq!(client.about("Queue.java", "textDocument/hover", on_keyword), Value::Null);
}

#[test]
fn hover_on_an_ordinary_field_lists_no_refuted_guesses_but_explain_does() {
    let project = Project::new(&[("Queue.java", QUEUE)]);
    let mut client = project.serve(json!({}));
    assert_eq!(hover(&mut client, "Queue.java", position(QUEUE, "scratch")).lines().count(), 1);
    let tree = client.about("Queue.java", "rcc/explain", json!({"position": position(QUEUE, "scratch")}));
    assert_contains(&tree.to_string(), "is refuted");
}

#[test]
fn hover_on_a_racy_field_links_to_the_refutation() {
    let project = Project::new(&[("Till.java", RACY)]);
    let text = hover(&mut project.serve(json!({})), "Till.java", position(RACY, "cents"));
    assert!(text.starts_with("`cents` is meant to be guarded by `this`"), "{text}");
    assert_contains(&text, &format!("but not proved**\n- [Till.java:6]({}#L6)", project.uri("Till.java")));

    let mut plain = project.serve(json!({"textDocument": {"hover": {"contentFormat": ["plaintext"]}}}));
    assert_contains(&hover(&mut plain, "Till.java", position(RACY, "cents")), "but not proved\n- Till.java:6: ");
}

#[test]
fn hints_show_only_what_is_not_written() {
    let project = Project::new(&[("Queue.java", QUEUE)]);
    let mut client = project.serve(json!({}));
    let labels = |client: &mut Client| -> Vec<Value> {
        let range = json!({"start": {"line": 0, "character": 0}, "end": {"line": 99, "character": 0}});
        let hints = client.about("Queue.java", "textDocument/inlayHint", json!({"range": range}));
        hints.as_array().unwrap().iter().map(|hint| hint["label"].clone()).collect()
    };
    assert_eq!(labels(&mut client), ["guarded_by this.lock", "requires this.lock"]);
    client.open("Queue.java", &QUEUE.replace("private int size", "@GuardedBy(\"lock\") private int size"));
    assert_eq!(labels(&mut client), ["requires this.lock"]);
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"rcc": {"inlayHints": false}}}));
    assert!(labels(&mut client).is_empty());
}

#[test]
fn a_lens_on_a_lock_lists_what_it_guards() {
    let project = Project::new(&[("Queue.java", QUEUE)]);
    let lenses = project.serve(json!({})).about("Queue.java", "textDocument/codeLens", json!({}));
    let command = &lenses[0]["command"];
    assert_eq!(covered(QUEUE, &lenses[0]["range"]), "lock");
    assert_eq!([&command["title"], &command["command"]], ["guards size", "rcc.showGuarded"]);
    assert_eq!(command["arguments"][0], project.uri("Queue.java"));
    assert_eq!(covered(QUEUE, &command["arguments"][2][0]["range"]), "size");
}

#[test]
fn explain_gives_the_finding_and_then_the_declaration() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    let tree = client.about("Till.java", "rcc/explain", json!({"position": position(RACY, "cents--")}));
    assert_contains(tree[0]["label"].as_str().unwrap(), "data-race: `cents`");
    assert_eq!(tree[0]["children"][0]["children"][0]["location"]["range"]["start"]["line"], 5);
    assert_eq!(tree[1]["location"]["range"]["start"], position(RACY, "cents"));
    let nowhere = json!({"position": {"line": 400, "character": 9}});
    assert_eq!(client.about("Till.java", "rcc/explain", nowhere.clone()), json!([]));
    assert_eq!(client.about("Missing.java", "rcc/explain", nowhere), json!([]));
}

#[test]
fn a_guard_that_is_only_likely_is_called_so() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    let text = hover(&mut client, "Till.java", position(RACY, "Till"));
    assert!(text.starts_with("The lock of `Till` likely guards `cents`."), "{text}");
    let lenses = client.about("Till.java", "textDocument/codeLens", json!({}));
    assert_eq!(lenses[0]["command"]["title"], "likely guards cents");
}

#[test]
fn hover_gives_the_help_or_says_that_the_finding_is_suppressed() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    assert_contains(&hover(&mut client, "Till.java", position(RACY, "cents")), "**Help**\n- hold `this`");
    client.open("Till.java", &RACY.replace("cents--; }", "cents--; } // rcc: ignore[data-race] rare"));
    assert_contains(&hover(&mut client, "Till.java", position(RACY, "cents")), "A comment suppresses the finding.");
}
