//! SARIF 2.1.0, within what GitHub's code scanning takes.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rcc_workspace::{Diagnostic, Fix, Location, Named, Remark, Report, Rule, rule_page, rules};
use serde_json::{Value, json};

use super::by_importance;

/// GitHub takes more, but shows only so many, and would choose them itself.
const MOST_RESULTS: usize = 5_000;
const MOST_BYTES: usize = 9_000_000;
const MOST_LOCATIONS: usize = 100;
const MOST_NOTIFICATIONS: usize = 1_000;

pub fn render(report: &Report) -> String {
    let mut bytes = 0;
    let fitting = by_importance(report).into_iter().take(MOST_RESULTS).map(result).take_while(|it| {
        bytes += it.to_string().len();
        bytes <= MOST_BYTES
    });
    let (results, gaps): (Vec<Value>, _) = (fitting.collect(), &report.summary.not_analyzed);
    let cuts = [
        (report.diagnostics.len() - results.len(), "findings"),
        (gaps.len().saturating_sub(MOST_NOTIFICATIONS), "places that were not analysed"),
    ];
    let cuts = cuts.into_iter().filter(|it| it.0 > 0).map(
        |(count, what)| json!({"level": "warning", "message": message(&format!("{count} more {what} did not fit."))}),
    );
    let gaps = gaps.iter().take(MOST_NOTIFICATIONS).map(|it| {
        json!({"level": "warning", "message": message(&format!("not analysed: {}", it.reason)),
               "locations": [{"physicalLocation": {"artifactLocation": artifact(&it.file), "region": {"startLine": it.line.max(1)}}}]})
    });
    let run = json!({
        "tool": {"driver": {"name": "rcc", "semanticVersion": env!("CARGO_PKG_VERSION"), "rules": Value::from_iter(rules().map(rule))}},
        "columnKind": "unicodeCodePoints",
        "invocations": [{"executionSuccessful": true, "toolExecutionNotifications": Value::from_iter(cuts.chain(gaps))}],
        "results": results,
    });
    format!(
        "{}\n",
        json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]})
    )
}

fn rule(rule: &Rule) -> Value {
    let first_paragraph = rule.description.trim().split("\n\n").next().unwrap_or_default().replace('\n', " ");
    json!({
        "id": rule.name,
        "shortDescription": {"text": rule.summary},
        "fullDescription": {"text": first_paragraph},
        "help": {"text": rule.description, "markdown": rule_page(rule)},
        "defaultConfiguration": {"level": rule.severity.name()},
    })
}

fn result(finding: &Diagnostic) -> Value {
    let remark = |it: &Remark| json!({"physicalLocation": physical(&it.location), "message": message(&it.message)});
    let related = finding.related.iter().take(MOST_LOCATIONS).zip(1..).map(|(it, id)| {
        let mut location = remark(it);
        location["id"] = json!(id);
        location
    });
    let more = finding
        .related
        .len()
        .checked_sub(MOST_LOCATIONS + 1)
        .map(|it| format!(" {} more related places did not fit.", it + 1));
    // GitHub shows a related place only if the message links to it.
    let links = finding.related.iter().take(MOST_LOCATIONS).zip(1..).map(|(it, id)| {
        format!("\n[{}]({id})", escaped(&format!("{}:{}: {}", it.location.file, it.location.line, it.message)))
    });
    let text = escaped(&format!("{}. {}{}", finding.message, finding.help, more.unwrap_or_default()));
    let mut result = json!({
        "ruleId": finding.rule,
        "level": finding.severity.name(),
        "message": {"text": text + &links.collect::<String>()},
        "locations": [{"physicalLocation": physical(&finding.location), "logicalLocations": [{"fullyQualifiedName": finding.subject}]}],
        "relatedLocations": Value::from_iter(related),
        "partialFingerprints": {"rccFinding/v1": finding.fingerprint, "primaryLocationLineHash": format!("{}:1", finding.fingerprint)},
        "fixes": Value::from_iter(finding.fixes.iter().map(fix)),
        "properties": {"confidence": finding.confidence.name()},
    });
    if !finding.explanation.is_empty() {
        let end = Remark { location: finding.location.clone(), message: finding.label.clone() };
        let steps =
            finding.explanation.iter().take(MOST_LOCATIONS).chain([&end]).map(|it| json!({"location": remark(it)}));
        result["codeFlows"] = json!([{"threadFlows": [{"locations": Value::from_iter(steps)}]}]);
    }
    result
}

fn fix(fix: &Fix) -> Value {
    let changes = fix.edits.chunk_by(|a, b| a.location.file == b.location.file).map(|edits| {
        let replacements =
            edits.iter().map(|it| json!({"deletedRegion": region(&it.location), "insertedContent": {"text": it.text}}));
        json!({"artifactLocation": artifact(&edits[0].location.file), "replacements": Value::from_iter(replacements)})
    });
    json!({"description": message(&fix.title), "artifactChanges": Value::from_iter(changes)})
}

fn message(text: &str) -> Value {
    json!({"text": escaped(text)})
}

/// Brackets would make a link, and braces a placeholder.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}")
}

fn physical(place: &Location) -> Value {
    json!({"artifactLocation": artifact(&place.file), "region": region(place)})
}

fn region(place: &Location) -> Value {
    json!({"startLine": place.line, "startColumn": place.column, "endLine": place.end_line, "endColumn": place.end_column})
}

fn artifact(path: &str) -> Value {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    json!({"uri": utf8_percent_encode(path, ESCAPED).to_string(), "uriBaseId": "%SRCROOT%"})
}
