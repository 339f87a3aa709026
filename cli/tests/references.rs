//! Keeps the generated references current, and the rules' examples true.

use std::fs;
use std::path::Path;
use std::process::Command;

use rcc_workspace::{Config, FileRole, Named, SIGNALS, Source, Workspace, rules};
use serde_json::Value;

const UPDATE: &str = "UPDATE_DOCS=1 cargo test --test references";

fn committed(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap_or_default().replace("\r\n", "\n")
}

fn assert_current(name: &str, text: &str) {
    if std::env::var_os("UPDATE_DOCS").is_some_and(|value| value == "1") {
        fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join(name), text).unwrap();
    }
    assert!(committed(name) == text, "{name} is stale: run `{UPDATE}`");
}

fn printed(args: &[&str]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_rcc")).args(args).env("NO_COLOR", "1").output().unwrap();
    assert!(output.status.success(), "rcc {args:?}");
    String::from_utf8(output.stdout).unwrap().lines().map(|line| line.trim_end().to_owned() + "\n").collect()
}

#[test]
fn command_reference_is_current() {
    let overview = printed(&["help"]);
    let mut page = format!(
        "# Commands\n\n<!-- Generated from the help texts by `{UPDATE}`. -->\n\n\
         `rcc help COMMAND` prints the same text. [Command line](cli.md) has the formats and the exit status.\n\n\
         ```text\n{overview}```\n"
    );
    let listed =
        overview.lines().skip_while(|&it| it != "Commands:").skip(1).map_while(|it| it.split_whitespace().next());
    for name in listed.filter(|&it| it != "help") {
        page += &format!("\n## rcc {name}\n\n```text\n{}```\n", printed(&["help", name]));
    }
    assert_current("docs/commands.md", &page);
}

#[test]
fn config_schema_and_reference_are_current() {
    assert_current("rcc.schema.json", &printed(&["schema"]));
    let page = committed("docs/configuration.md");
    let (before, rest) = page.split_once("| Key | Meaning |\n|---|---|\n").unwrap();
    let after = rest.split_once("\n\n").unwrap().1;
    let rows = key_rows("", &Config::schema());
    assert_current("docs/configuration.md", &format!("{before}| Key | Meaning |\n|---|---|\n{rows}\n{after}"));
}

#[test]
fn table_of_signals_is_current() {
    let (page, head) = (committed("docs/findings.md"), "| Signal | Weight | Harm | Meaning |\n|---|---|---|---|\n");
    let (before, rest) = page.split_once(head).unwrap();
    let cap = |is_capped: bool| if is_capped { " (never high)" } else { "" };
    let rows: String = SIGNALS
        .iter()
        .map(|it| {
            format!("| `{}` | {}{} | {} | {} |\n", it.name, it.weight, cap(it.is_never_high), it.harm, it.meaning)
        })
        .collect();
    assert_current("docs/findings.md", &format!("{before}{head}{rows}\n{}", rest.split_once("\n\n").unwrap().1));
}

/// Plain keys come before tables, as in the file.
fn key_rows(prefix: &str, table: &Value) -> String {
    let (mut keys, mut tables) = (String::new(), String::new());
    for (name, key) in table["properties"].as_object().unwrap() {
        match [key, &key["items"]].into_iter().find(|it| it["properties"].is_object() && name != "rules") {
            Some(table) => tables += &key_rows(&format!("{name}."), table),
            None => keys += &format!("| `{prefix}{name}` | {} |\n", key["description"].as_str().unwrap()),
        }
    }
    keys + &tables
}

#[test]
fn rule_reference_is_current() {
    let mut page = format!(
        "# Rules\n\n\
         <!-- Generated from the rules' sources by `{UPDATE}`. -->\n\n\
         `rcc rule NAME` prints the same text. [Configuration](configuration.md) says how to change a rule's level\n\
         or suppress a finding.\n\n\
         | Rule | Default level | Finds |\n|---|---|---|\n",
    );
    page.extend(rules().map(|it| format!("| [`{0}`](#{0}) | {1} | {2} |\n", it.name, it.severity.name(), it.summary)));
    page.extend(rules().map(|it| format!("\n## {}\n\n{}\n", it.name, it.description.trim())));
    assert_current("docs/rules.md", &page);
}

#[test]
fn first_example_of_each_rule_is_reported_and_the_second_is_not() {
    let pool = rcc_workspace::thread_pool(None).unwrap();
    let mut failures = Vec::new();
    // The tests of `rcc cc` and of reviews cover the others.
    for rule in rules().filter(|it| !it.needs_more_input()) {
        let blocks = rule.description.split("```").skip(1).step_by(2);
        let results: Vec<_> = blocks.map(|block| pool.install(|| reported(block, rule.needs_strict()))).collect();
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
