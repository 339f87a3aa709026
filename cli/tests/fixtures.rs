//! Checks each source file in `fixtures/<language>/<topic>` alone, and each directory beside those as one tree.
//! `docs/contributing.md` describes the markers. The test of a source in a tree checks the whole tree.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use rayon::ThreadPool;
use rcc_workspace::{Config, Diagnostic, NotAnalyzed, Workspace};
use walkdir::WalkDir;

datatest_stable::harness! {
    { test = fixture, root = "fixtures", pattern = r"^(java|c)/[^/]+/.+\.(java|c|h)$" },
}

fn fixture(source: &Path) -> datatest_stable::Result<()> {
    static POOL: LazyLock<ThreadPool> = LazyLock::new(|| rcc_workspace::thread_pool(None).unwrap());
    // `fixtures/<language>/<topic>/<name>` is the source itself, or the tree that it is in.
    let fixture: PathBuf = source.iter().take(4).collect();
    let problems = POOL.install(|| problems(&fixture));
    if problems.is_empty() { Ok(()) } else { Err(problems.join("; ").into()) }
}

fn problems(fixture: &Path) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = fixture.join("rcc.toml");
    let config = if config.is_file() { Config::load(root, &config).unwrap() } else { Config::default() };
    let report = Workspace::load(root, &[fixture.to_owned()], config, &()).unwrap().check(&());
    let (findings, gaps) = (&report.diagnostics, &report.summary.not_analyzed);
    let files = WalkDir::new(fixture).sort_by_file_name().into_iter().map(Result::unwrap);
    let markers = Vec::from_iter(files.filter(|it| it.file_type().is_file()).flat_map(|it| markers(it.path())));

    let missing = (markers.iter())
        .filter(|marker| !marker.expected.starts_with("missed "))
        .filter(|marker| !findings.iter().any(|it| marker.is_finding(it)) && !gaps.iter().any(|it| marker.is_gap(it)))
        .map(|Marker { file, line, expected }| format!("{file}:{line}: missing: {expected}"));
    let extra_findings = findings.iter().filter(|it| !markers.iter().any(|marker| marker.is_finding(it))).map(|it| {
        let (place, subject) = (&it.location, simple_name(it));
        format!("{}:{}: no `// expect: {} {subject}` for: {}", place.file, place.line, it.rule, it.message)
    });
    let extra_gaps = (gaps.iter())
        .filter(|it| !markers.iter().any(|marker| marker.is_gap(it)))
        .map(|it| format!("{}:{}: no `// expect: not-analysed` for: {}", it.file, it.line, it.reason));
    missing.chain(extra_findings).chain(extra_gaps).collect()
}

fn simple_name(finding: &Diagnostic) -> &str {
    finding.subject.rsplit('.').next().unwrap()
}

struct Marker {
    file: String,
    line: u32,
    expected: String,
}

impl Marker {
    fn is_finding(&self, finding: &Diagnostic) -> bool {
        let simple_name = simple_name(finding);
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
    let file = path.to_string_lossy().replace('\\', "/");
    let bytes = fs::read(path).unwrap();
    let mut markers = Vec::new();
    for (line, text) in (1..).zip(String::from_utf8_lossy(&bytes).lines()) {
        let Some((_, list)) = text.split_once("// expect:") else { continue };
        markers.extend(list.split(';').map(|it| Marker { file: file.clone(), line, expected: it.trim().to_owned() }));
    }
    markers
}
