//! Changes that a review must not let through, and what it must not blame on a change.

use std::process::Command;

use serde_json::Value;

use crate::{CLEAN, LOCKED, Project, RACY, RACY_C, assert_contains};

fn committed(files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    project.run("check --write-baseline rcc.baseline");
    project.commit_all();
    assert_eq!(statuses(&project), [0, 0]);
    project
}

fn statuses(project: &Project) -> [i32; 2] {
    project.git("add -u");
    ["check --since HEAD", "check --pre-commit"].map(|it| project.run(it).status)
}

fn till_with(members: &str) -> String {
    LOCKED.replace("}\n}", &format!("}}\n{members}\n}}"))
}

#[test]
fn a_further_unlocked_caller_is_new_and_a_locked_one_is_not() {
    let known = "private void drop() { cents--; }\nprivate void step() { drop(); }\npublic void sell() { step(); }";
    let project = committed(&[("Till.java", &till_with(known))]);
    for (caller, status) in
        [("void lend() { drop(); }", 1), ("void lend() { step(); }", 1), ("synchronized void lend() { drop(); }", 0)]
    {
        project.write("Till.java", till_with(&format!("{known}\npublic {caller}")));
        assert_eq!(statuses(&project), [status; 2], "{caller}");
        let run = project.run("check --baseline rcc.baseline");
        assert_eq!(run.stdout.contains("Till.java:10:22: this call is new"), status == 1, "{}", run.stdout);
    }
}

#[test]
fn a_lock_that_moves_between_overloads_is_new_and_a_changed_parameter_is_not() {
    let overloads = |a: &str, b: &str| till_with(&format!("public {a} {{ cents = 1; }}\npublic {b} {{ cents = 1; }}"));
    let project = committed(&[("Till.java", &overloads("void set(int a)", "synchronized void set(long a)"))]);
    project.write("Till.java", overloads("synchronized void set(int a)", "void set(long a)"));
    assert_eq!((statuses(&project), project.run("check --baseline rcc.baseline").status), ([1, 1], 1));
    project.write("Till.java", overloads("void set(int a, int b)", "synchronized void set(long a)"));
    assert_eq!(statuses(&project), [0, 0]);
}

#[test]
fn callers_are_told_apart_by_overload_and_outlast_a_new_helper() {
    let callers = |a: &str, b: &str| till_with(&format!("private void drop() {{ cents--; }}\npublic {a}\npublic {b}"));
    let (int, long) = ("void sell(int n) { drop(); }", "void sell(long n) { drop(); }");
    let project = committed(&[("Till.java", &callers(int, &format!("synchronized {long}")))]);
    project.write("Till.java", callers(&format!("synchronized {int}"), long));
    assert_eq!(statuses(&project), [1, 1]);
    let extracted = "void sell(int n) { step(); } private void step() { drop(); }";
    project.write("Till.java", callers(extracted, &format!("synchronized {long}")));
    assert_eq!(statuses(&project), [0, 0]);
}

#[test]
fn an_untracked_source_is_no_part_of_the_past() {
    let (work, main) = RACY_C.split_once("int main").unwrap();
    let project = committed(&[("work.c", &work.replace("static ", ""))]);
    project.write("main.c", format!("#include <pthread.h>\nvoid *work(void *);\nint main{main}"));
    assert_eq!(statuses(&project), [1, 0]);
}

#[test]
fn a_changed_response_file_is_a_change() {
    let commands = r#"[{"directory": ".", "file": "hits.c", "command": "cc @flags.rsp -c hits.c"}]"#;
    let source = RACY_C.replace("hits++;", "\n#if ON\nhits++;\n#endif\n");
    let project = committed(&[("hits.c", &source), ("compile_commands.json", commands), ("flags.rsp", "")]);
    project.write("flags.rsp", "-DON");
    assert_eq!(statuses(&project), [1, 1]);
}

#[test]
fn a_commit_has_its_staged_config_and_may_delete_the_last_source() {
    let project = committed(&[("Till.java", LOCKED), ("rcc.toml", "")]);
    project.write("Till.java", LOCKED.replace("synchronized int", "int"));
    project.git("add Till.java");
    project.write("rcc.toml", "exclude = ['Till.java']");
    assert_eq!(project.run("check --pre-commit").status, 1);
    project.git("rm -q -f Till.java");
    assert_eq!(project.run("check --pre-commit").status, 0);
}

#[test]
fn a_baseline_without_signatures_or_callers_still_matches() {
    let entry =
        r#"{"subject":"shop.Till.cents","function":"drop","access":"cents=","rule":"data-race","file":"Till.java"}"#;
    let source = till_with("private void drop(int n) { cents -= n; }\npublic void sell() { drop(1); }");
    let project = Project::new(&[("Till.java", &source), ("old", &format!("# rcc baseline, version 1\n\n{entry}\n"))]);
    assert_eq!(project.json("--baseline old")["summary"]["known"], 1);
}

#[test]
fn a_changed_define_is_a_change() {
    let project = committed(&[("hits.c", &RACY_C.replace("hits++;", "\n#if ON\nhits++;\n#endif\n")), ("rcc.toml", "")]);
    project.write("rcc.toml", "[c]\ndefine = ['ON']");
    assert_eq!(statuses(&project), [1, 1]);
}

#[test]
fn an_included_file_of_any_ending_is_compared() {
    for name in ["body.inl", "body.tbl"] {
        let project =
            committed(&[("hits.c", &RACY_C.replace("hits++;", &format!("\n#include \"{name}\"\n"))), (name, "")]);
        project.write(name, "hits++;\n");
        assert_eq!(statuses(&project), [1, 1], "{name}");
    }
}

#[test]
fn a_nested_repository_is_new() {
    let project = committed(&[("A.java", CLEAN)]);
    project.write("inner/Account.java", RACY);
    project.git("init -q inner");
    assert_eq!(statuses(&project), [1, 1]);
}

#[test]
fn a_file_that_git_assumes_unchanged_is_compared() {
    let project = committed(&[("Till.java", LOCKED)]);
    project.git("update-index --assume-unchanged Till.java");
    project.write("Till.java", LOCKED.replace("synchronized int", "int"));
    assert_eq!(statuses(&project), [1, 1]);
}

#[test]
fn a_new_marker_of_generated_code_hides_nothing() {
    let project = committed(&[("Till.java", LOCKED)]);
    project.write("Till.java", format!("// @generated\n{}", LOCKED.replace("synchronized int", "int")));
    assert_eq!(statuses(&project), [1, 1]);
}

#[test]
fn a_commit_is_judged_by_the_index() {
    let project = committed(&[("Till.java", LOCKED)]);
    project.write("Till.java", LOCKED.replace("synchronized int", "int"));
    assert_eq!(project.run("check --pre-commit").status, 0);
    project.write("Account.java", RACY);
    project.git("add .");
    project.write("Till.java", LOCKED);
    std::fs::remove_file(project.path("Account.java")).unwrap();
    assert_eq!(project.subjects("--pre-commit"), ["Account.balance:4", "shop.Till.cents:6"]);
}

#[test]
fn only_new_gaps_fail_a_change() {
    let broken = "class Broken { void f() { int x = ; } }";
    let project = committed(&[("Broken.java", broken), ("Old.kt", ""), ("A.java", CLEAN)]);
    let status = || project.run("check --since HEAD --fail-on-not-analysed").status;
    project.write("Broken.java", format!("\n{broken}"));
    assert_eq!(status(), 0);
    project.write("A.java", broken.replace("Broken", "A"));
    assert_eq!(status(), 1);
    project.write("A.java", CLEAN);
    project.write("Young.kt", "");
    assert_eq!(status(), 1);
}

#[cfg(unix)]
#[test]
fn the_recipes_do_not_blame_a_change_for_its_targets_races() {
    let project = committed(&[("A.java", CLEAN)]);
    let read = |args: &[&str]| Command::new("git").args(args).current_dir(&project.dir).output().unwrap().stdout;
    let head = || String::from_utf8(read(&["rev-parse", "HEAD"])).unwrap().trim().to_owned();
    let base = head();
    ["checkout -q -b change", "commit -q --allow-empty -m own", "checkout -q main"]
        .into_iter()
        .for_each(|it| project.git(it));
    project.write("Account.java", RACY);
    project.commit_all();
    let target = head();
    project.git("merge -q --no-ff -m merge change");

    let gitlab =
        include_str!("../../../integrations/gitlab-ci.yml").lines().find_map(|it| it.strip_prefix("    - rcc"));
    let github = concat!(env!("CARGO_MANIFEST_DIR"), "/integrations/github-action");
    let bin = std::path::Path::new(env!("CARGO_BIN_EXE_rcc")).parent().unwrap();
    for script in [&format!("rcc{}", gitlab.unwrap()), "\"$0\""] {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, github]).current_dir(&project.dir);
        shell.env("PATH", format!("{}:{}", bin.display(), std::env::var("PATH").unwrap()));
        shell.envs(["CI_MERGE_REQUEST_DIFF_BASE_SHA", "RCC_BASE", "RCC_EVENT_BASE"].map(|it| (it, &base)));
        shell.env("CI_MERGE_REQUEST_TARGET_BRANCH_SHA", &target).env("GITHUB_SHA", head());
        let output =
            shell.env("GITHUB_REF", "refs/pull/1/merge").env("GITHUB_STEP_SUMMARY", "summary").output().unwrap();
        assert_contains(&String::from_utf8_lossy(&output.stdout), "No findings");
    }
}

#[test]
fn code_hosts_get_paths_from_the_top_of_the_repository() {
    let project = committed(&[("module/src/Account.java", RACY)]);
    for (format, part) in [("github", "file="), ("gitlab", "\"path\": \""), ("sarif", "\"uri\":\"")] {
        let output = project.command(&format!("check --format {format}")).current_dir(project.path("module")).output();
        assert_contains(&String::from_utf8_lossy(&output.unwrap().stdout), &format!("{part}module/src/Account.java"));
    }
}

#[test]
fn sarif_has_what_github_uses() {
    let fields: String =
        (0..5001).map(|it| format!("@GuardedBy(\"this\") int f{it}; int g{it}() {{ return f{it}; }}\n")).collect();
    let project = Project::new(&[("Account.java", RACY), ("many/Many.java", &format!("class Many {{\n{fields}}}"))]);
    let results = |path: &str| {
        let log: Value = serde_json::from_str(&project.run(&format!("check --format sarif {path}")).stdout).unwrap();
        log["runs"][0]["results"].as_array().unwrap().clone()
    };
    let result = &results("Account.java")[0];
    assert_contains(result["message"]["text"].as_str().unwrap(), "](1)");
    assert!(result["partialFingerprints"]["primaryLocationLineHash"].is_string());
    assert_eq!(results("many").len(), 5000);
}

#[cfg(unix)]
#[test]
fn a_path_starts_no_workflow_command() {
    let project = Project::new(&[("::error::x/Account.java", RACY), (" ::error::y/##[error]z.kt", "")]);
    for args in ["check", "check --format concise", "infer --all"] {
        let run = project.run(args);
        let text = run.stdout + &run.stderr;
        assert!(text.lines().all(|it| !it.trim_start().starts_with("::error") && !it.contains("##[")), "{text}");
    }
}

#[test]
fn taking_protection_away_fails_unless_the_data_is_still_safe() {
    let class = |members: &str| {
        format!("import java.util.*; import java.util.concurrent.*;\npublic class Box {{\n{members}\n}}")
    };
    let lone = "private int n; public synchronized void add() { n++; }";
    let helper = "private int n; private void step() { n++; } public synchronized void add() { step(); }";
    let partly = "private int n; public void add() { n++; } public synchronized void two() { add(); add(); } public synchronized int get() { return n; }";
    let flag =
        "private volatile boolean done; public void stop() { done = true; } public boolean isDone() { return done; }";
    let map = "private final Map<String, String> all = new ConcurrentHashMap<>(); public void put(String it) { all.put(it, it); }";
    let c = "_Atomic int level; void set(int to) { level = to; } int get(void) { return level; }";
    for (file, before, from, to, status) in [
        ("Box.java", class(lone), "synchronized ", "", 1),
        ("Box.java", class(lone), "synchronized void add", "void plus", 1),
        ("Box.java", class(helper), "synchronized ", "", 1),
        ("Box.java", class(partly), "synchronized int", "int", 1),
        ("Box.java", class(flag), "volatile ", "", 1),
        ("Box.java", class(map), "ConcurrentHashMap", "HashMap", 1),
        ("box.c", c.to_owned(), "_Atomic ", "", 1),
        ("Box.java", class(lone), "synchronized void add() { n++; }", "void add() { synchronized (this) { n++; } }", 0),
        (
            "Box.java",
            class(lone),
            "int n; public synchronized void add() { n++; }",
            "final int n = 1; public int add() { return n; }",
            0,
        ),
        (
            "Box.java",
            class(lone),
            "synchronized void add() { n++; }",
            "void add() {\n// rcc: ignore[protection-removed] one thread\nn++; }",
            0,
        ),
        ("Box.java", class(map), "ConcurrentHashMap<>(); public", "HashMap<>(); public synchronized", 0),
    ] {
        let project = committed(&[(file, &before)]);
        project.write(file, before.replace(from, to));
        let output = project.run("check --since HEAD").stdout;
        assert_eq!(statuses(&project), [status; 2], "{from} to {to}: {output}");
        assert!(!output.contains("fixed or removed"), "{output}");
    }
}
