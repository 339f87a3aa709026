//! Checks each program in `fixtures/strict` alone: the scenarios of the rccjava paper, and a pair for each annotation.
//!
//! The first line is `// reading: strict` or `// reading: no-infer`. The simple names of the subjects of warnings and
//! errors must be exactly those marked `// expect: SUBJECT`. Set `FIXTURE` to a part of a name to run only those.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use rcc_analyzer::{Database, FileRole, Settings, Source};
use rcc_inference::{Reading, Severity};

#[test]
fn fixtures_get_the_verdicts_of_the_paper() {
    let filter = std::env::var("FIXTURE").unwrap_or_default();
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/strict");
    let names: BTreeSet<_> = (fs::read_dir(&directory).unwrap())
        .map(|it| it.unwrap().file_name().into_string().unwrap())
        .filter(|it| it.ends_with(".java") && it.contains(&filter))
        .collect();
    assert!(!names.is_empty(), "no fixture matches `{filter}`");

    let failures: Vec<_> =
        names.iter().filter_map(|name| failure(name, &fs::read_to_string(directory.join(name)).unwrap())).collect();
    assert!(failures.is_empty(), "{} of {} fixtures fail:\n{}", failures.len(), names.len(), failures.join("\n"));
}

fn failure(name: &str, text: &str) -> Option<String> {
    let no_inference = match text.lines().next() {
        Some("// reading: strict") => false,
        Some("// reading: no-infer") => true,
        _ => return Some(format!("{name}: the first line does not name a reading")),
    };
    let sources = vec![Source { path: name.into(), text: text.into(), role: FileRole::Production }];
    let reading = Reading { is_strict: true, no_inference, ..Reading::default() };
    let outcome = rcc_inference::check_with(&Database::new(sources, Settings::default()), reading, &());

    let findings: Vec<_> = outcome.findings.iter().filter(|it| it.rule.severity >= Severity::Warning).collect();
    let reported: BTreeSet<_> = findings.iter().filter_map(|it| it.subject.rsplit('.').next()).collect();
    let expected: BTreeSet<_> = text.lines().filter_map(|it| Some(it.split_once("// expect: ")?.1.trim())).collect();
    if reported == expected && outcome.gaps.is_empty() {
        return None;
    }
    let findings = findings.iter().map(|it| format!("\n    {}: {}", it.rule.name, it.message));
    let gaps = outcome.gaps.iter().map(|it| format!("\n    gap: {}", it.reason));
    Some(format!("{name}: expected {expected:?}, got {reported:?}{}", findings.chain(gaps).collect::<String>()))
}
