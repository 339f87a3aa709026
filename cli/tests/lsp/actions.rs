//! Fixes, suppressions and annotations, each applied and checked again.

use serde_json::json;

use crate::project::Project;
use crate::text::{apply, titled};
use crate::{RACY, assert_contains, safe};

#[test]
fn the_preferred_fix_clears_the_finding() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    let findings = client.opened("Till.java", RACY);
    let actions = client.actions("Till.java", 5);
    let preferred: Vec<_> = actions.iter().filter(|it| it["isPreferred"] == true).collect();
    assert_eq!((preferred.len(), &preferred[0]["kind"]), (1, &json!("quickfix")));
    assert_eq!(preferred[0]["diagnostics"], json!(findings));
    assert!(client.replaced("Till.java", &apply(RACY, preferred[0], &project.uri("Till.java"))).is_empty());
}

#[test]
fn edits_name_the_version_that_they_are_for() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({"workspace": {"workspaceEdit": {"documentChanges": true}}}));
    let version = client.open("Till.java", RACY);
    assert_eq!(client.actions("Till.java", 5)[0]["edit"]["documentChanges"][0]["textDocument"]["version"], version);
}

#[test]
fn suppression_removes_a_finding_with_all_its_accesses() {
    let twice = RACY.replace("cents--; }\n", "cents--; }\n    public void reset() { cents = 1; }\n");
    for (text, next_line) in [(RACY, "public void take"), (&twice, "private int cents")] {
        let project = Project::new(&[("Till.java", text)]);
        let mut client = project.serve(json!({}));
        assert!(!client.opened("Till.java", text).is_empty());
        let suppressed = apply(text, titled(&client.actions("Till.java", 5), "Suppress"), &project.uri("Till.java"));
        assert_contains(&suppressed, &format!("    // rcc: ignore[data-race] TODO: say why\n    {next_line}"));
        assert!(client.replaced("Till.java", &suppressed).is_empty());
    }
}

#[test]
fn a_client_that_can_ask_for_the_reason_gets_a_command() {
    let project = Project::new(&[("Till.java", RACY)]);
    let actions = project.serve(json!({"experimental": {"rccSuppressPrompt": true}})).actions("Till.java", 5);
    let action = titled(&actions, "Suppress");
    assert_eq!((action.get("edit"), &action["command"]["command"]), (None, &json!("rcc.suppress")));
    let argument = &action["command"]["arguments"][0];
    assert_eq!(argument["uri"], project.uri("Till.java"));
    assert_contains(argument["edit"]["newText"].as_str().unwrap(), argument["placeholder"].as_str().unwrap());
}

#[test]
fn annotations_are_written_for_one_subject_or_as_infer_writes_them() {
    let text = safe().replace("cents;\n", "cents;\n    private int sales;\n").replace("cents++;", "cents++; sales++;");
    let project = Project::new(&[("Till.java", &text)]);
    let actions = project.serve(json!({})).actions("Till.java", 1);
    let written = |title| apply(&text, titled(&actions, title), &project.uri("Till.java"));
    let one = text.replace("private int cents", "/*# guarded_by this */\n    private int cents");
    assert_eq!(written("Write the inferred annotation of `cents`"), one);
    assert!(project.command("infer --write").output().unwrap().status.success());
    assert_eq!(
        written("Write the inferred annotations of"),
        std::fs::read_to_string(project.path("Till.java")).unwrap()
    );
}

#[test]
fn two_steps_become_one() {
    let text = "import java.util.concurrent.atomic.AtomicLong;
public class Till {
    private final AtomicLong cents = new AtomicLong();
    public void add() { cents.set(cents.get() + 1); }
}
";
    let project = Project::new(&[("Till.java", text)]);
    let mut client = project.serve(json!({}));
    assert_eq!(client.opened("Till.java", text)[0]["code"], "check-then-act");
    let fixed = apply(text, titled(&client.actions("Till.java", 3), "Do it in one step"), &project.uri("Till.java"));
    assert!(client.replaced("Till.java", &fixed).is_empty());
}
