//! The formats that other tools read.

use serde_json::Value;

use crate::{Project, RACY, assert_contains};

const HOSTILE: &str = "a%0A,b::`@you <img>\n.java";

fn rendered(format: &str) -> String {
    let source = RACY.replace("    int peek", "    /*é*/ int peek");
    Project::new(&[(HOSTILE, &source), ("Other.kt", "")]).run(&format!("check --format {format}")).stdout
}

fn parsed(format: &str) -> Value {
    serde_json::from_str(&rendered(format)).unwrap()
}

#[test]
fn github_commands_keep_names_as_text() {
    let text = rendered("github");
    let lines: Vec<_> = text.lines().collect();
    assert!(
        lines[0].starts_with("::error file=a%250A%2Cb%3A%3A`@you <img>%0A.java,line=4,endLine=4,col=31,"),
        "{text}"
    );
    assert!(lines[1].starts_with("::notice file=Other.kt") && lines.len() == 3, "{text}");
}

#[test]
fn markdown_keeps_names_in_code_spans() {
    let text = rendered("markdown");
    assert_contains(&text, "at `` a%0A,b::`@you <img>\u{fffd}.java:4:31 ``: `balance`");
    assert_contains(&text, "### Not analysed\n\n- `Other.kt:1`");
}

#[test]
fn sarif_has_escaped_uris_fixes_and_what_was_not_analysed() {
    let run = &parsed("sarif")["runs"][0];
    let place = &run["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "a%250A%2Cb%3A%3A%60%40you%20%3Cimg%3E%0A.java");
    assert_eq!(place["region"]["startColumn"], 31);
    assert!(run["results"][0]["fixes"][0]["artifactChanges"][0]["replacements"][0].is_object());
    assert_contains(
        run["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"].as_str().unwrap(),
        "Kotlin",
    );
}

#[test]
fn gitlab_and_rdjson_have_the_finding_and_the_gap() {
    let (gitlab, rdjson) = (parsed("gitlab"), &parsed("rdjson")["diagnostics"]);
    assert_eq!([&gitlab[0]["location"]["path"], &gitlab[1]["check_name"]], [HOSTILE, "not-analysed"]);
    assert_eq!(rdjson[0]["location"]["range"]["start"]["column"], 32);
    assert_contains(rdjson[0]["suggestions"][0]["text"].as_str().unwrap(), "synchronized");
    assert_eq!(rdjson[1]["code"]["value"], "not-analysed");
}

#[test]
fn what_does_not_fit_is_counted() {
    let classes: String = (0..600).map(|it| RACY.replace("Account", &format!("Account{it}"))).collect();
    let project = Project::new(&[("All.java", &classes)]);
    let github = project.run("check --format github").stdout;
    assert_eq!(github.matches("::error").count(), 10);
    assert_contains(&github, "591 more are not shown");
    let markdown = project.run("check --format markdown").stdout;
    assert!(markdown.len() < 65_536);
    assert_contains(&markdown, "more did not fit");
}

#[test]
fn one_run_writes_several_formats() {
    let project = Project::new(&[("Account.java", RACY)]);
    let run = project.run("check --also sarif=a=b.sarif --also text=plain --color always");
    assert_eq!(run.status, 1);
    assert_eq!(project.read("a=b.sarif"), project.run("check --format sarif").stdout);
    assert_eq!(project.read("plain"), project.run("check").stdout);
    assert_contains(&project.run("check --also xml=out").stderr, "`xml` is none of");
}
