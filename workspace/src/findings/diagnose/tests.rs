//! The findings here are made up, so that these tests do not change when the rules do.

use rcc_analyzer::{FileRole, Gap, Source};

use super::*;
use crate::{Confidence, Config, rule_named};

/// Reports one race of medium confidence: the first `hits` declares it, and every other is an unprotected access.
fn check_as(role: FileRole, config: &str, text: &str) -> Report {
    let config = Config::parse(config, "rcc.toml", "".as_ref()).unwrap();
    let workspace = Workspace::from_sources(vec![Source { path: "A.java".into(), text: text.into(), role }], config);
    let file = FileId(0);
    let spans = |word: &'static str| {
        let starts = workspace.text(file).match_indices(word).map(|(at, _)| at as u32);
        starts.map(move |start| Span { file, start, end: start + word.len() as u32 })
    };
    let label = |span| Label { span, message: "here".to_owned() };
    let mut hits = spans("hits");
    let finding = Finding {
        rule: rule_named("data-race").unwrap(),
        confidence: Confidence::Medium,
        subject: "A.hits".to_owned(),
        declaration: hits.next().unwrap(),
        message: "`hits` races".to_owned(),
        primary: label(hits.next().unwrap()),
        unprotected: hits.map(label).collect(),
        ways_in: Vec::new(),
        unlocked_calls: Vec::new(),
        conflicting: spans("locked").map(label).collect(),
        fixes: Vec::new(),
        explanation: Vec::new(),
        help: String::new(),
        cluster: String::new(),
        sides: Vec::new(),
        signals: Vec::new(),
        harm: 0,
    };
    let gaps = spans("broken").map(|span| Gap { span, reason: "syntax error".to_owned() }).collect();
    report(&workspace, Outcome { findings: vec![finding], gaps, ..Outcome::default() })
}

fn check(body: &str) -> Report {
    check_as(FileRole::Production, "", &format!("class A {{ int hits;\nvoid f() {{ {body} }} }}"))
}

/// The lines of the accesses that are still blamed. The body given to `check` starts on line 2.
fn blamed(report: &Report) -> Vec<u32> {
    let races = report.diagnostics.iter().filter(|it| it.rule == "data-race");
    races
        .flat_map(|it| [it.location.line].into_iter().chain(it.unprotected().iter().map(|it| it.location.line)))
        .collect()
}

#[test]
fn columns_count_characters_and_conflicts_come_last() {
    let report = check("locked();\n/*é😀*/hits++;\nhits++;");
    let diagnostic = &report.diagnostics[0];
    assert_eq!((diagnostic.location.line, diagnostic.location.column, diagnostic.location.end_column), (3, 7, 11));
    assert_eq!(diagnostic.related.iter().map(|it| it.location.line).collect::<Vec<_>>(), [4, 2]);
    assert_eq!(diagnostic.conflicting().len(), 1);
}

#[test]
fn fingerprint_survives_moved_lines() {
    assert_eq!(check("hits++;").diagnostics[0].fingerprint, check("\r\n\r hits--;").diagnostics[0].fingerprint);
}

#[test]
fn suppressing_the_primary_promotes_the_next_access() {
    let report = check("hits++; // rcc: ignore[data-race] why\nhits++;\nhits++;");
    assert_eq!((blamed(&report), report.summary.suppressed), (vec![3, 4], 0));
}

#[test]
fn comment_on_its_own_line_covers_the_next_line_of_code() {
    assert_eq!(blamed(&check("\n// rcc: ignore[data-race] a long\n// reason\n\nhits++;\nhits++;")), [7]);
    assert_eq!(blamed(&check("\n/*\n * rcc: ignore[unguarded-access, data-race] why\n */\nhits++;\nhits++;")), [7]);
    assert_eq!(blamed(&check("\n/* rcc: ignore[data-race] why */ hits++;\nhits++;")), [4]);
}

#[test]
fn comment_on_the_declaration_covers_the_whole_finding() {
    let text = "class A {\n// rcc: ignore[data-race] why\n@B(\n\")\")\n@C\nint hits;\nvoid f() { hits++; hits++; } }";
    let report = check_as(FileRole::Production, "", text);
    assert_eq!((report.diagnostics.len(), report.summary.suppressed), (0, 1));
}

#[test]
fn other_rules_and_prose_suppress_nothing() {
    for (comment, unused) in [("// rcc: ignore[unguarded-access] why", 1), ("// as for rcc: ignore[data-race]", 0)] {
        let report = check(&format!("hits++; {comment}\n"));
        assert_eq!((blamed(&report), report.diagnostics.len()), (vec![2], 1 + unused));
    }
}

#[test]
fn mistakes_in_directives_are_notes() {
    for directive in ["ignore", "ignore[]", "ignore[data-race", "allow[data-race]", "ignore[race]"] {
        let report = check(&format!("hits++; // rcc: {directive}\n"));
        let found: Vec<_> = report.diagnostics.iter().map(|it| (it.rule, it.severity)).collect();
        assert_eq!(found, [("data-race", Severity::Warning), ("invalid-suppression", Severity::Note)], "{directive}");
    }
}

#[test]
fn config_sets_levels_and_hides_low_confidence() {
    let check = |config| check_as(FileRole::Production, config, "class A { int hits; void f() { hits++; } }");
    assert!(check("").fails());
    let noted = check("rules.data-race = 'note'");
    assert!(noted.diagnostics.len() == 1 && !noted.fails());
    assert_eq!(check("rules.data-race = 'off'").diagnostics, []);
    let strict = check("min-confidence = 'high'");
    assert_eq!((strict.diagnostics.len(), strict.summary.hidden), (0, 1));
}

#[test]
fn nothing_is_said_about_unreported_files() {
    let text = "class A { int hits; // rcc: nonsense\nvoid f() { hits++; broken(); } }";
    assert_eq!(check_as(FileRole::Production, "", text).summary.not_analyzed[0].line, 2);
    let report = check_as(FileRole::Unreported, "", text);
    assert_eq!(report.diagnostics, []);
    assert_eq!(report.summary, crate::Summary { files: 1, lines: 2, unreported: 1, ..Default::default() });
}
