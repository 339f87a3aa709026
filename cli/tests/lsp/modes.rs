//! Sharing modes in the editor.

use serde_json::json;

use crate::assert_contains;
use crate::project::Project;
use crate::text::apply;

const PRESS: &str = include_str!("../../../editors/fixtures/press/press.c");
const MILL: &str = include_str!("../../../fixtures/c/modes/inferred/mill.c");

#[test]
fn a_cast_is_the_quick_fix_of_a_mismatch() {
    let project = Project::new(&[("press.c", PRESS)]);
    let mut client = project.serve(json!({}));
    assert_eq!(client.opened("press.c", PRESS)[0]["code"], "mode-mismatch");
    let action = &client.actions("press.c", 5)[0];
    assert_eq!(action["kind"], "quickfix");
    let mended = apply(PRESS, action, &project.uri("press.c"));
    assert_contains(&mended, "edition = RCC_SCAST(char RCC_READONLY *, draft);");
    assert!(client.replaced("press.c", &mended).is_empty());
}

#[test]
fn hints_are_where_the_qualifiers_would_go() {
    let project = Project::new(&[("mill.c", MILL)]);
    let range = json!({"start": {"line": 0, "character": 0}, "end": {"line": 99, "character": 0}});
    let hints = project.serve(json!({})).about("mill.c", "textDocument/inlayHint", json!({"range": range}));
    let mut lines: Vec<_> = MILL.lines().map(str::to_owned).collect();
    for hint in hints.as_array().unwrap().iter().rev() {
        let [line, column] = ["line", "character"].map(|it| hint["position"][it].as_u64().unwrap() as usize);
        lines[line].insert_str(column, &format!("<{}>", hint["label"].as_str().unwrap()));
    }
    let shown = lines.join("\n");
    for part in ["int <locked(lock)>sacks; int <dynamic>*grain", "speed, <locked(books)>ground, main_only;"] {
        assert_contains(&shown, part);
    }
    assert_contains(&shown, "int *own = malloc(4 * sizeof *own), <dynamic>*grain;");
}

#[test]
fn hover_tells_why_a_place_is_shared() {
    let project = Project::new(&[("mill.c", MILL)]);
    let mut client = project.serve(json!({}));
    for (line, text) in MILL.lines().enumerate().filter(|(_, text)| text.contains("*grain;")) {
        let position = json!({"line": line, "character": text.find("grain").unwrap()});
        let hover = client.about("mill.c", "textDocument/hover", json!({"position": position})).to_string();
        for part in ["What it points to is `dynamic`", "Why what it points to is shared", "another thread"] {
            assert_contains(&hover, part);
        }
    }
}
