//! `rcc check --run-log`.

use super::COUNTER;
use crate::{Project, assert_contains};

fn logged(source: &str) -> Project {
    let project = Project::new(&[("a.c", source)]);
    project.build("gcc", "cc -pthread a.c -o program");
    for _ in 0..2 {
        assert_eq!(project.program("", "log=run.log").status, 66);
    }
    project
}

#[test]
fn a_finding_is_marked_once_even_after_its_line_has_moved() {
    let project = logged(COUNTER);
    project
        .write("a.c", format!("\n\n\n\n\n{COUNTER}").replace("int hits;\n", "int hits; /* shared */\n\n\n\n\n\n\n\n"));
    let findings = project.run("check --format concise --run-log run.log").stdout;
    assert_contains(&findings, "a.c:17:5: warning[data-race]");
    assert_eq!(findings.matches("(seen at run time)").count(), 1, "{findings}");
}

#[test]
fn a_missed_race_is_added_and_a_cut_line_is_named() {
    let hidden = "volatile long address = (long)&hits; *(int *)(address ^ 0) = 1;";
    let project = logged(&COUNTER.replace("hits++;", hidden));
    assert_eq!(project.run("check").status, 0);
    let log = project.read("run.log");
    project.write("run.log", format!("{}{log}", &log[..40]));
    project.write("rcc.toml", "[c]\nrun-logs = [\"run.log\"]\n");
    let report = project.json("");
    assert_eq!(report["diagnostics"].as_array().unwrap().len(), 1);
    assert_eq!(report["diagnostics"][0]["rule"], "seen-at-run-time");
    assert_contains(report["summary"]["not_analyzed"][0]["reason"].as_str().unwrap(), "cut short");
}

#[test]
fn a_report_from_a_lower_case_macro_stays_on_the_line_that_uses_it() {
    let hidden = "volatile long address = (long)&hits; put(address ^ 0);";
    let project = logged(&format!("#define put(at) (*(int *)(at) = 1)\n{}", COUNTER.replace("hits++;", hidden)));
    let report = project.json("--run-log run.log");
    assert_eq!(report["summary"]["not_analyzed"].as_array().unwrap().len(), 0);
    assert_eq!(report["diagnostics"][0]["rule"], "seen-at-run-time");
    assert_eq!(report["diagnostics"][0]["line"], 6);
    project.write("a.c", format!("\n\n{}", project.read("a.c")));
    assert_eq!(project.json("--run-log run.log")["diagnostics"][0]["line"], 8);
}

#[test]
fn a_macro_that_cannot_give_the_expression_does_not_take_its_report() {
    let project = logged(COUNTER);
    project.write("trace.h", "#define trace(it) (void)it\n");
    project.write("a.c", COUNTER.replace("hits++;", "trace(1);\nhits++;"));
    let findings = project.run("check --format concise --run-log run.log").stdout;
    assert_contains(&findings, "a.c:6:1: warning[data-race]");
    assert_eq!(findings.matches("(seen at run time)").count(), 1, "{findings}");
    assert!(!findings.contains("seen-at-run-time"), "{findings}");
}

#[test]
fn a_log_of_version_1_opens() {
    let project = Project::new(&[("a.c", COUNTER)]);
    let access = r#"{"expression":"hits","file":"/elsewhere/a.c","directory":"/","thread":2,"line":5,"write":true}"#;
    let entry =
        format!(r#"{{"version":1,"kind":"data-race","process":7,"message":"m","help":"h","accesses":[{access}]}}"#);
    project.write("old.log", entry);
    assert_contains(&project.run("check --run-log old.log").stdout, "(seen at run time)");
    assert_contains(&project.run("check --run-log none.log").stderr, "cannot read the run log `none.log`");
}
