//! The settings that an editor sends.

use rcc_workspace::live::Overrides;
use rcc_workspace::{Confidence, Named};
use serde_json::Value;

const KEYS: [&str; 4] = ["strict", "minConfidence", "inlayHints", "codeLens"];

/// What VS Code keeps in the same section for itself.
const CLIENT_KEYS: [&str; 2] = ["path", "trace"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub overrides: Overrides,
    inlay_hints: Option<bool>,
    code_lens: Option<bool>,
}

impl Settings {
    /// Returns a complaint for each unknown key, and for each bad value, which leaves its setting as it was.
    pub fn update(&mut self, json: &Value) -> Vec<String> {
        const FLAG: &str = "true, false or null";
        if !json.is_object() && !json.is_null() {
            return vec![format!("the settings are ignored: expected an object, not {json}")];
        }
        let confidence = |value: &Value| Confidence::from_name(value.as_str()?);
        let complaints = [
            read(json, "strict", &mut self.overrides.strict, Value::as_bool, FLAG),
            read(json, "minConfidence", &mut self.overrides.min_confidence, confidence, "high, medium, low or null"),
            read(json, "inlayHints", &mut self.inlay_hints, Value::as_bool, FLAG),
            read(json, "codeLens", &mut self.code_lens, Value::as_bool, FLAG),
        ];
        let keys = json.as_object().into_iter().flat_map(|it| it.keys()).map(String::as_str);
        let unknown = keys.filter(|key| !KEYS.contains(key) && !CLIENT_KEYS.contains(key));
        let unknown = unknown.map(|key| format!("there is no setting `{key}`: expected one of {}", KEYS.join(", ")));
        complaints.into_iter().flatten().chain(unknown).collect()
    }

    pub fn shows_hints(&self) -> bool {
        self.inlay_hints != Some(false)
    }

    pub fn shows_lenses(&self) -> bool {
        self.code_lens != Some(false)
    }
}

fn read<T>(
    json: &Value,
    key: &str,
    setting: &mut Option<T>,
    parse: fn(&Value) -> Option<T>,
    expected: &str,
) -> Option<String> {
    let value = &json[key];
    match parse(value) {
        None if !value.is_null() => {
            return Some(format!("the setting `{key}` is ignored: expected {expected}, not {value}"));
        }
        parsed => *setting = parsed,
    }
    None
}
