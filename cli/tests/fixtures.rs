//! Checks each source file in `fixtures/<language>/<topic>` alone, and each directory beside those as one tree.
//!
//! `// expect: RULE SUBJECT` asks for a finding whose primary or related places include that line, with the
//! confidence that follows if one does. `// expect: not-analysed` asks for a gap there, and `// expect: missed SUBJECT`
//! marks a race that rcc is known to miss. Several are separated by `;`. Whatever else is reported fails the fixture.
//! Set `FIXTURE` to a part of a path to run only the fixtures that match.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rcc_workspace::{Config, Diagnostic, NotAnalyzed, Workspace};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn fixtures_give_exactly_the_expected_findings() {
    let filter = std::env::var("FIXTURE").unwrap_or_default();
    let fixtures: Vec<_> = (["fixtures/java", "fixtures/c"].iter().flat_map(|it| children(&Path::new(ROOT).join(it))))
        .flat_map(|topic| children(&topic))
        .filter(|path| (path.is_dir() || is_source(path)) && shown(path).contains(&filter))
        .collect();
    assert!(!fixtures.is_empty(), "no fixture matches `{filter}`");

    let run = |fixture: &PathBuf| {
        std::panic::catch_unwind(|| problems(fixture)).unwrap_or_else(|_| vec![format!("{}: panicked", shown(fixture))])
    };
    let pool = rcc_workspace::thread_pool(None).unwrap();
    let failures: Vec<_> = pool.install(|| fixtures.par_iter().map(run).filter(|it| !it.is_empty()).collect());
    assert!(
        failures.is_empty(),
        "{} of {} fixtures fail:\n{}",
        failures.len(),
        fixtures.len(),
        failures.concat().join("\n")
    );
}

fn problems(fixture: &Path) -> Vec<String> {
    let root = Path::new(ROOT);
    let config = fixture.join("rcc.toml");
    let config = if config.is_file() { Config::load(root, &config).unwrap() } else { Config::default() };
    let report = Workspace::load(root, &[fixture.to_owned()], config, &()).unwrap().check(&());
    let (findings, gaps) = (&report.diagnostics, &report.summary.not_analyzed);
    let markers = markers(fixture);

    let missing = (markers.iter())
        .filter(|marker| !marker.expected.starts_with("missed "))
        .filter(|marker| !findings.iter().any(|it| marker.is_finding(it)) && !gaps.iter().any(|it| marker.is_gap(it)))
        .map(|Marker { file, line, expected }| format!("{file}:{line}: missing: {expected}"));
    let extra_findings = findings.iter().filter(|it| !markers.iter().any(|marker| marker.is_finding(it))).map(|it| {
        format!("{}:{}: unexpected: {} {}: {}", it.location.file, it.location.line, it.rule, it.subject, it.message)
    });
    let extra_gaps = (gaps.iter())
        .filter(|it| !markers.iter().any(|marker| marker.is_gap(it)))
        .map(|it| format!("{}:{}: unexpected: not-analysed: {}", it.file, it.line, it.reason));
    missing.chain(extra_findings).chain(extra_gaps).collect()
}

struct Marker {
    file: String,
    line: u32,
    expected: String,
}

impl Marker {
    fn is_finding(&self, finding: &Diagnostic) -> bool {
        let simple_name = finding.subject.rsplit('.').next().unwrap();
        let mut places = finding.related.iter().map(|it| &it.location).chain([&finding.location]);
        let confidence = format!("{:?}", finding.confidence).to_lowercase();
        let words: Vec<_> = self.expected.split_whitespace().collect();
        (words == [finding.rule, simple_name] || words == [finding.rule, simple_name, &confidence])
            && places.any(|place| place.file == self.file && place.line == self.line)
    }

    fn is_gap(&self, gap: &NotAnalyzed) -> bool {
        self.expected == "not-analysed" && gap.file == self.file && gap.line == self.line
    }
}

fn markers(path: &Path) -> Vec<Marker> {
    if path.is_dir() {
        return children(path).iter().filter(|it| it.is_dir() || is_source(it)).flat_map(|it| markers(it)).collect();
    }
    let bytes = fs::read(path).unwrap();
    let mut markers = Vec::new();
    for (line, text) in (1..).zip(String::from_utf8_lossy(&bytes).lines()) {
        let Some((_, list)) = text.split_once("// expect:") else { continue };
        markers.extend(list.split(';').map(|it| Marker { file: shown(path), line, expected: it.trim().to_owned() }));
    }
    markers
}

fn children(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return Vec::new();
    }
    let mut children: Vec<_> = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()).collect();
    children.sort();
    children
}

fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["java", "c", "h"].iter().any(|it| extension == *it))
}

fn shown(path: &Path) -> String {
    path.strip_prefix(ROOT).unwrap().to_string_lossy().replace('\\', "/")
}
