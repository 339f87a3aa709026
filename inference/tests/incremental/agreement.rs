//! `infer`, `explain`, the report and hovers call nothing safe that `check` has a finding about.

use std::fs;

use rcc_analyzer::{Database, FileRole, Settings, Source};
use rcc_inference::{Confidence, Detail, Reading, Session, check, infer};

use crate::program::Program;

const RACES: [&str; 5] =
    ["data-race", "unstable-lock", "volatile-update", "double-checked-locking", "write-under-read-lock"];

/// Gives how many findings it compared.
fn compare(sources: Vec<Source>) -> usize {
    let (name, db) = (sources[0].path.clone(), Database::new(sources, Settings::default()));
    let mut findings = check(&db, &()).findings;
    findings.retain(|it| it.confidence > Confidence::Low && RACES.contains(&it.rule.name));
    let files: Vec<_> = findings.iter().map(|it| it.declaration.file).collect();
    let hovers = Session::new(Reading::default()).describe(&db, &[], &files, &()).unwrap();
    for knowledge in [infer(&db, Detail::Verdicts, &()), infer(&db, Detail::Explanations, &()), hovers] {
        for finding in &findings {
            let mut declarations = knowledge.declarations.iter().filter(|it| it.name == finding.declaration);
            assert!(declarations.all(|it| !it.is_safe), "{name}: {} is called safe", finding.subject);
        }
    }
    findings.len()
}

#[test]
fn on_random_programs() {
    let compared: usize = (0..24).map(|seed| compare(Program::new(seed).sources())).sum();
    assert!(compared > 20, "{compared} findings prove little");
}

#[test]
fn on_the_fixtures() {
    let mut compared = 0;
    for topic in ["java/idioms", "java/locks", "java/contents", "c/locks"] {
        for entry in fs::read_dir(format!("{}/../fixtures/{topic}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
            let path = entry.unwrap().path();
            let Ok(text) = fs::read_to_string(&path) else { continue };
            let path = path.file_name().unwrap().to_str().unwrap().to_owned();
            compared += compare(vec![Source { path, text, role: FileRole::Production }]);
        }
    }
    assert!(compared > 30, "{compared} findings prove little");
}
