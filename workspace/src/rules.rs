//! Every rule that a report can name.

pub(crate) mod suppression;

use self::suppression::{INVALID, UNUSED};
use crate::{Confidence, Rule, Severity};

pub fn rules() -> impl Iterator<Item = &'static Rule> {
    rcc_inference::RULES.iter().copied().chain([&INVALID, &UNUSED])
}

/// The error lists the rules that do exist.
pub fn rule_named(name: &str) -> anyhow::Result<&'static Rule> {
    rules().find(|rule| rule.name == name).ok_or_else(|| {
        let names: Vec<_> = rules().map(|rule| rule.name).collect();
        anyhow::anyhow!("unknown rule `{name}`, expected one of {}", names.join(", "))
    })
}

/// The rule that a misspelt or shortened name most likely means.
pub(crate) fn rule_like(name: &str) -> Option<&'static Rule> {
    let name = name.to_lowercase();
    let distance = |rule: &Rule| {
        if name.len() > 3 && rule.name.contains(&name) { 1 } else { strsim::damerau_levenshtein(&name, rule.name) }
    };
    rules().min_by_key(|it| distance(it)).filter(|it| distance(it) <= 3)
}

/// The description of a rule, as a Markdown page.
pub fn rule_page(rule: &Rule) -> String {
    format!("# {} ({})\n\n{}\n", rule.name, rule.severity.name(), rule.description.trim())
}

/// The one spelling of a level, in output, flags and `rcc.toml`.
pub trait Named: Copy + 'static {
    const ALL: [Self; 3];

    fn name(self) -> &'static str;

    fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|value| value.name() == name)
    }
}

impl Named for Severity {
    const ALL: [Self; 3] = [Severity::Error, Severity::Warning, Severity::Note];

    fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        }
    }
}

impl Named for Confidence {
    const ALL: [Self; 3] = [Confidence::High, Confidence::Medium, Confidence::Low];

    fn name(self) -> &'static str {
        match self {
            Confidence::High => "high",
            Confidence::Medium => "medium",
            Confidence::Low => "low",
        }
    }
}
