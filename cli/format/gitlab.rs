//! GitLab's Code Quality report.

use rcc_workspace::{Report, Severity};
use serde_json::{Value, json};

pub fn render(report: &Report) -> String {
    let issue = |rule: &str, description: &str, fingerprint: &str, severity: &str, (file, line): (&str, u32)| {
        json!({"check_name": rule, "description": description, "fingerprint": fingerprint, "severity": severity,
               "location": {"path": file, "lines": {"begin": line}}})
    };
    let findings = report.diagnostics.iter().map(|it| {
        let severity = match it.severity {
            Severity::Error => "critical",
            Severity::Warning => "major",
            Severity::Note => "info",
        };
        issue(it.rule, &it.message, &it.fingerprint, severity, (&it.location.file, it.location.line))
    });
    let gaps = report.summary.not_analyzed.iter().map(|it| {
        issue("not-analysed", &format!("not analysed: {}", it.reason), &it.fingerprint(), "info", (&it.file, it.line))
    });
    format!("{:#}\n", Value::from_iter(findings.chain(gaps)))
}
