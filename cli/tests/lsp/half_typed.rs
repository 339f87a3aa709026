//! Code that does not parse yet.

use serde_json::{Value, json};

use crate::project::Project;
use crate::text::{covered, position};
use crate::{RACY, safe};

fn with_code<'a>(diagnostics: &'a [Value], code: &str) -> Vec<&'a Value> {
    diagnostics.iter().filter(|it| it["code"] == code).collect()
}

#[test]
fn a_finding_neither_flickers_nor_drifts_as_code_is_typed() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    client.opened("Till.java", RACY);
    let typed = [
        (
            "    public synchronized void add",
            "    void log(int n) {\n        if (n > 0) { print(\"é{\"); } /* why */\n    }\n",
        ),
        (" cents--", " print(\"a\", 1);"),
        (" cents = 0", " for (int i = 0; i < 2; i++) { print(i); }"),
    ];
    for (before, addition) in typed {
        for end in (1..=addition.len()).filter(|&end| addition.is_char_boundary(end)) {
            let text = RACY.replace(before, &format!("{}{before}", &addition[..end]));
            let diagnostics = client.replaced("Till.java", &text);
            let races = with_code(&diagnostics, "data-race");
            assert_eq!(races.len(), 1, "{text}");
            assert_eq!(races[0]["range"]["start"], position(&text, "cents--"), "{text}");
        }
        client.replaced("Till.java", RACY);
    }
}

#[test]
fn an_edit_elsewhere_still_counts_and_the_broken_one_is_marked() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    client.opened("Till.java", RACY);
    let text = safe().replace("cents;\n", "cents;\n    void half(int\n");
    let diagnostics = client.replaced("Till.java", &text);
    assert_eq!((diagnostics.len(), &diagnostics[0]["severity"]), (1, &json!(3)));
    assert_eq!(covered(&text, &diagnostics[0]["range"]), "void half(int");
}

#[test]
fn no_edit_is_offered_on_a_line_that_was_rolled_back() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    client.opened("Till.java", RACY);
    client.replaced("Till.java", &RACY.replace("cents--;", "cents--; if ("));
    for action in client.actions("Till.java", 5) {
        let edits = action["edit"]["changes"][project.uri("Till.java")].as_array().unwrap();
        assert!(edits.iter().all(|edit| edit["range"]["start"]["line"] != 5), "{action}");
    }
}

#[test]
fn a_broken_file_is_analysed_as_it_is_when_opened_but_not_when_saved() {
    let broken = RACY.replace("cents--;", "if (;");
    let project = Project::new(&[("Till.java", RACY)]);
    let as_opened = project.serve(json!({})).opened("Till.java", &broken);
    assert!(with_code(&as_opened, "data-race").is_empty() && !with_code(&as_opened, "not-analyzed").is_empty());

    let mut client = project.serve(json!({}));
    client.opened("Till.java", RACY);
    assert_eq!(with_code(&client.replaced("Till.java", &broken), "data-race").len(), 1);
    client.document_event("didSave", "Till.java");
    client.settle();
    assert_eq!(with_code(&client.replaced("Till.java", &format!("{broken}\n")), "data-race").len(), 1);
}

#[test]
fn a_line_that_parses_only_with_the_next_is_held_back_until_it_is_saved() {
    let project = Project::new(&[("Till.java", RACY)]);
    let mut client = project.serve(json!({}));
    let before = client.opened("Till.java", RACY);
    for (word, line) in [
        ("static", "    private int cents"),
        ("private", "    public void take"),
        ("synchronized", "    public void take"),
    ] {
        let diagnostics = client.replaced("Till.java", &RACY.replace(line, &format!("    {word}\n{line}")));
        let messages: Vec<_> = diagnostics.iter().map(|it| &it["message"]).collect();
        assert_eq!((messages.len(), messages[0]), (2, &before[0]["message"]), "{word}");
    }
    client.document_event("didSave", "Till.java");
    client.until_flagged(&[]);
}
