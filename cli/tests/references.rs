//! Keeps the rule reference current, and its examples true.

use std::fs;
use std::path::Path;

use rcc_workspace::{Config, FileRole, Named, Source, Workspace, rules};

#[test]
fn rule_reference_is_current() {
    let mut page = String::from(
        "# Rules\n\n\
         <!-- Generated from the rules' sources by `UPDATE_DOCS=1 cargo test --test rule_docs`. -->\n\n\
         `rcc rule NAME` prints the same text. [Configuration](configuration.md) says how to change a rule's level\n\
         or suppress a finding.\n\n\
         | Rule | Default level | Finds |\n|---|---|---|\n",
    );
    page.extend(rules().map(|it| format!("| [`{0}`](#{0}) | {1} | {2} |\n", it.name, it.severity.name(), it.summary)));
    page.extend(rules().map(|it| format!("\n## {}\n\n{}\n", it.name, it.description.trim())));

    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/rules.md");
    if std::env::var_os("UPDATE_DOCS").is_some_and(|value| value == "1") {
        fs::write(&path, &page).unwrap();
    }
    let committed = fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
    assert!(committed == page, "docs/rules.md is stale: run `UPDATE_DOCS=1 cargo test --test rule_docs`");
}

#[test]
fn first_example_of_each_rule_is_reported_and_the_second_is_not() {
    let pool = rcc_workspace::thread_pool(None).unwrap();
    let mut failures = Vec::new();
    // That one needs a program to be run, which the tests of `rcc cc` do.
    for rule in rules().filter(|it| !it.summary.contains("--run-log")) {
        let blocks = rule.description.split("```").skip(1).step_by(2);
        let results: Vec<_> =
            blocks.map(|block| pool.install(|| reported(block, rule.summary.contains("--strict")))).collect();
        if !matches!(&results[..], [bad, good, ..] if bad.contains(&rule.name) && good.is_empty()) {
            failures.push(format!("the examples of {} give {results:?}", rule.name));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn reported(block: &str, is_strict: bool) -> Vec<&'static str> {
    let (language, text) = block.split_once('\n').unwrap();
    let source = Source { path: format!("Example.{language}"), text: text.to_owned(), role: FileRole::Production };
    let mut config = Config::default();
    if is_strict {
        config.make_strict();
    }
    let report = Workspace::from_sources(vec![source], config).check(&());
    let gaps = report.summary.not_analyzed.iter().map(|_| "not-analysed");
    report.diagnostics.iter().map(|it| it.rule).chain(gaps).collect()
}
