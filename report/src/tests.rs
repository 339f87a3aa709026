//! Renders made-up knowledge, so that these tests do not move with the inference.

use std::collections::BTreeMap;

use rcc_inference::*;
use rcc_workspace::{Config, FileId, FileRole, Source, Span, Workspace};

use crate::Site;

const TEXT: &str = "package p;
class A {
    int hits; // </script><b>
    void bump() { hits++; }
    void run() { bump(); }
    int quiet; // rcc: ignore[data-race] a statistic
}
";

fn span(word: &str) -> Span {
    let start = TEXT.find(word).unwrap() as u32;
    Span { file: FileId(0), start, end: start + word.len() as u32 }
}

fn label(word: &str) -> Label {
    Label { span: span(word), message: format!("at `{word}` <b>") }
}

fn finding(subject: &str, word: &str, confidence: Confidence, cluster: &str) -> Finding {
    Finding {
        fixes: Vec::new(),
        rule: rcc_workspace::rules().find(|rule| rule.name == "data-race").unwrap(),
        confidence,
        subject: subject.to_owned(),
        declaration: span(word),
        message: format!("about {subject}"),
        primary: label(word),
        unprotected: Vec::new(),
        unlocked_calls: Vec::new(),
        ways_in: Vec::new(),
        conflicting: Vec::new(),
        explanation: vec![label("run")],
        help: String::new(),
        cluster: cluster.to_owned(),
        sides: Vec::new(),
        signals: Vec::new(),
        harm: 0,
    }
}

fn guarded_field(status: Status) -> Knowledge {
    let annotation = Annotation {
        kind: AnnotationKind::GuardedBy,
        lock: Some("this.lock".to_owned()),
        is_lock_a_pointer: false,
        is_lock_global: false,
        is_of_target: false,
        lock_declaration: None,
        guarded_by_text: None,
        status,
        is_written: false,
        is_notable: true,
        refutation: if status == Status::Proved { Vec::new() } else { vec![label("hits++"), label("run")] },
    };
    let field = Declaration {
        subject: "p.A.hits".to_owned(),
        kind: DeclarationKind::Field,
        name: span("hits"),
        extent: span("int hits;"),
        is_safe: status == Status::Proved,
        proof: Vec::new(),
        annotations: vec![annotation],
    };
    Knowledge { declarations: vec![field], ..Knowledge::default() }
}

fn render(paths: &[&str], knowledge: Knowledge) -> BTreeMap<String, String> {
    let source = |path: &&str| Source { path: (*path).to_owned(), text: TEXT.to_owned(), role: FileRole::Production };
    let workspace = Workspace::from_sources(paths.iter().map(source).collect(), Config::default());
    let survey = workspace.survey_of(Outcome::default(), knowledge);
    let site = Site::new(&survey);
    site.parts().iter().map(|part| (part.path.clone(), site.render(part))).collect()
}

fn page(prefix: &str, knowledge: Knowledge) -> String {
    render(&["A.java"], knowledge)
        .into_iter()
        .find(|(path, _)| path.starts_with(prefix))
        .unwrap()
        .1
        .replace("=\"", "=")
        .replace("\">", ">")
        .replace("\" ", " ")
}

#[test]
fn refuted_annotation_is_at_its_declaration_and_links_to_each_step() {
    let page = page("source/", guarded_field(Status::Refuted));
    let line = page.lines().find(|line| line.starts_with("<pre id=L3 ")).unwrap();
    assert!(line.contains("#L4 data-chain=C0-0>guarded_by this.lock <small>refuted"), "{line}");
    assert!(line.contains("#L5>A.java:5</a> <span>at <code>run</code> &lt;b&gt;"), "{line}");
    assert!(line.contains("// &lt;/script&gt;&lt;b&gt;"), "{line}");
}

#[test]
fn picture_has_proved_and_likely_guards_but_not_refuted_guesses() {
    let picture = |status| page("package/", guarded_field(status));
    assert!(picture(Status::Proved).contains("<title>hits: proved"));
    assert!(picture(Status::Likely).contains("<title>hits: not proved"));
    assert!(!picture(Status::Refuted).contains("<svg"));
}

#[test]
fn clusters_lead_with_the_likeliest_bug_and_omit_what_is_filtered() {
    let findings = vec![
        finding("s.alone", "hits", Confidence::Medium, "one"),
        finding("s.follower", "hits++", Confidence::Medium, "two"),
        finding("s.likeliest", "run", Confidence::High, "two"),
        finding("s.doubtful", "run", Confidence::Low, "three"),
        finding("s.suppressed", "quiet", Confidence::High, "four"),
    ];
    let data = page(
        "assets/findings",
        Knowledge { outcome: Outcome { findings, ..Outcome::default() }, ..Default::default() },
    );
    let subjects: Vec<_> = data.split('"').filter(|it| it.starts_with("s.")).collect();
    assert_eq!(subjects, ["s.likeliest", "s.follower", "s.alone"]);
}

#[test]
fn odd_paths_give_plain_and_distinct_file_names() {
    let long = "é".repeat(300);
    let paths = ["../../A.java", "/A.java", "a.java", "..\\..\\A.java", "\"><b>#?%.java", "..", &long];
    let site = render(&paths, Knowledge::default());
    let names: Vec<_> = site.keys().filter_map(|path| path.strip_prefix("source/")?.strip_suffix(".html")).collect();
    assert_eq!(names.len(), paths.len());
    for name in names {
        assert!(name.len() < 100 && name.chars().all(|it| it.is_ascii_alphanumeric() || "_-".contains(it)), "{name}");
    }
    assert!(site.values().all(|text| !text.contains("\"><b>#") || text.contains("window.rccFindings =")));
}
