//! Positions and edits in UTF-16, worked out apart from the server.

use serde_json::{Value, json};

fn line_starts(text: &str) -> Vec<usize> {
    let ends = text.match_indices(['\r', '\n']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
    [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect()
}

/// Where `part` first starts.
pub fn position(text: &str, part: &str) -> Value {
    position_at(text, text.find(part).unwrap())
}

pub fn position_at(text: &str, offset: usize) -> Value {
    let (line, start) = line_starts(text).into_iter().enumerate().rfind(|&(_, start)| start <= offset).unwrap();
    json!({"line": line, "character": text[start..offset].encode_utf16().count()})
}

fn offset(text: &str, position: &Value) -> usize {
    let start = line_starts(text)[position["line"].as_u64().unwrap() as usize];
    let units: Vec<_> = text[start..].encode_utf16().take(position["character"].as_u64().unwrap() as usize).collect();
    start + String::from_utf16(&units).unwrap().len()
}

pub fn covered<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

/// Applies a code action's edits to the file at `uri`.
pub fn apply(text: &str, action: &Value, uri: &str) -> String {
    let mut result = text.to_owned();
    for edit in action["edit"]["changes"][uri].as_array().unwrap().iter().rev() {
        let range = offset(text, &edit["range"]["start"])..offset(text, &edit["range"]["end"]);
        result.replace_range(range, edit["newText"].as_str().unwrap());
    }
    result
}

#[track_caller]
pub fn titled<'a>(actions: &'a [Value], start: &str) -> &'a Value {
    let found = actions.iter().find(|it| it["title"].as_str().unwrap().starts_with(start));
    found.unwrap_or_else(|| panic!("no {start:?} in {actions:#?}"))
}
