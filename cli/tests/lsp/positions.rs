//! Encodings, line ends and incremental changes.

use serde_json::json;

use crate::RACY;
use crate::project::Project;
use crate::text::{apply, position, titled};

#[test]
fn columns_are_in_the_units_that_were_agreed() {
    let text = RACY.replace("public void take", "/* é😀 */ public void take");
    for (offered, agreed, comment_width) in [(json!(null), "utf-16", 10), (json!(["utf-32", "utf-8"]), "utf-8", 13)] {
        let project = Project::new(&[("Till.java", &text)]);
        let mut client = project.serve(json!({"general": {"positionEncodings": offered}}));
        assert_eq!(client.initialize_result["capabilities"]["positionEncoding"], agreed);
        client.until_flagged(&["Till.java"]);
        let on_disk = client.published[&project.uri("Till.java")].clone();
        assert_eq!(on_disk[0]["range"]["start"], json!({"line": 5, "character": 25 + comment_width}));
        assert_eq!(client.opened("Till.java", &text), on_disk);

        let insertion = |column: u32, text: &str| {
            let at = json!({"line": 5, "character": column + comment_width});
            json!({"range": {"start": at, "end": at}, "text": text})
        };
        let version = client.change("Till.java", json!([insertion(11, "synch "), insertion(16, "ronized")]));
        assert!(client.diagnostics_of(version).is_empty());
    }
}

#[test]
fn edits_keep_the_line_ends_of_their_file() {
    for (line_end, is_open) in [("\r\n", true), ("\r", true), ("\r\n", false)] {
        let text = RACY.replace('\n', line_end);
        let project = Project::new(&[("Till.java", if is_open { RACY } else { &text })]);
        let mut client = project.serve(json!({}));
        if is_open {
            assert_eq!(client.opened("Till.java", &text)[0]["range"]["start"], position(&text, "cents--"));
        }
        let suppressed = apply(&text, titled(&client.actions("Till.java", 5), "Suppress"), &project.uri("Till.java"));
        let comment = format!("// rcc: ignore[data-race] TODO: say why{line_end}    public void take");
        assert_eq!(suppressed, text.replace("public void take", &comment));
    }
}

#[test]
fn a_byte_order_mark_counts_only_if_the_buffer_has_it() {
    let line = RACY.replace('\n', " ");
    let marked = format!("\u{feff}{line}");
    let project = Project::new(&[("Till.java", &marked)]);
    let mut client = project.serve(json!({}));
    client.until_flagged(&["Till.java"]);
    assert_eq!(client.published[&project.uri("Till.java")][0]["range"]["start"], position(&line, "cents--"));
    assert_eq!(client.opened("Till.java", &marked)[0]["range"]["start"], position(&marked, "cents--"));
    let hover = client.about("Till.java", "textDocument/hover", json!({"position": position(&marked, "cents;")}));
    assert_eq!(hover["range"]["start"], position(&marked, "cents;"));
}
