//! `--since`, baselines, and the action that uses them.

use std::process::Command;

use crate::{LOCKED, Project, assert_contains};

const OLD_RACE: &str = "package shop;
public class Stock {
    private int count;
    public synchronized void add() { count++; }
    public synchronized void remove() { count--; }
    public int peek() { return Stock.this.count; }
}
";

impl Project {
    pub fn git(&self, args: &str) {
        let mut git = Command::new("git");
        git.current_dir(&self.dir)
            .args(["-c", "user.name=rcc", "-c", "user.email=rcc@example.invalid"])
            .args(args.split(' '));
        let output = git.output().unwrap();
        assert!(output.status.success(), "git {args}: {}", String::from_utf8_lossy(&output.stderr));
    }

    pub fn commit_all(&self) {
        ["init -q -b main", "add .", "commit -q -m change"].into_iter().for_each(|it| self.git(it));
    }

    pub fn subjects(&self, args: &str) -> Vec<String> {
        let findings = self.json(args)["diagnostics"].as_array().unwrap().clone();
        findings.iter().map(|it| format!("{}:{}", it["subject"].as_str().unwrap(), it["line"])).collect()
    }
}

fn repository() -> Project {
    let project = Project::new(&[("a/Stock.java", OLD_RACE), ("b/Till.java", LOCKED)]);
    assert_eq!(project.run("check --write-baseline rcc.baseline").status, 0);
    ["init -q -b main", "add .", "commit -q -m first"].into_iter().for_each(|it| project.git(it));
    project
}

const WAYS: [&str; 2] = ["--since HEAD", "--baseline rcc.baseline"];

#[test]
fn only_a_new_access_is_reported_even_on_a_known_field() {
    let project = repository();
    project.write("b/Till.java", LOCKED.replace("synchronized int", "int"));
    project.write("a/Stock.java", OLD_RACE.replace("}\n}", "}\n    public int look() { return count; }\n}"));
    for way in WAYS {
        assert_eq!(project.subjects(way), ["shop.Stock.count:7", "shop.Till.cents:6"], "{way}");
    }
}

#[test]
fn reformatting_moving_and_renaming_change_nothing() {
    let project = repository();
    project.git("mv a/Stock.java b/Store.java");
    project.write("b/Store.java", OLD_RACE.replace("shop", "depot").replace("Stock", "Store").replace("{ ", "{\r\n\t"));
    for way in WAYS {
        let run = project.run(&format!("check {way}"));
        assert_eq!(run.status, 0, "{}", run.stdout);
        assert!(run.stdout.starts_with("No findings") && run.stdout.contains("1 already known"), "{}", run.stdout);
    }
}

#[test]
fn a_move_that_git_was_not_told_of_changes_nothing() {
    let project = repository();
    project.write("z/Stock.java", OLD_RACE);
    project.write("0/Till.java", LOCKED.replace("synchronized int", "int"));
    ["a", "b"].into_iter().for_each(|it| std::fs::remove_dir_all(project.path(it)).unwrap());
    for way in WAYS {
        assert_eq!(project.subjects(way), ["shop.Till.cents:6"], "{way}");
    }
}

#[test]
fn mending_one_class_does_not_excuse_a_like_race_in_another() {
    let project = repository();
    project.write("a/Stock.java", OLD_RACE.replace("public int", "public synchronized int"));
    project.write("a/Shelf.java", OLD_RACE.replace("Stock", "Shelf"));
    for way in WAYS {
        assert_eq!(project.subjects(way), ["shop.Shelf.count:6"], "{way}");
    }
}

#[test]
fn three_dots_mean_the_merge_base() {
    let project = repository();
    project.git("branch change");
    project.write("a/Stock.java", OLD_RACE.replace("public int", "public synchronized int"));
    ["commit -q -a -m mend", "checkout -q change"].into_iter().for_each(|it| project.git(it));
    assert_eq!(["--since main", "--since main..."].map(|it| project.subjects(it).len()), [1, 0]);
}

#[test]
fn before_the_first_commit_everything_is_new() {
    let project = Project::new(&[("Stock.java", OLD_RACE)]);
    ["init -q", "add ."].into_iter().for_each(|it| project.git(it));
    assert_eq!(project.subjects("--since HEAD"), ["shop.Stock.count:6"]);
}

#[test]
fn git_merges_the_baselines_of_two_branches() {
    let project = repository();
    for (branch, class) in [("one", "Aisle"), ("two", "Vault")] {
        project.git(&format!("checkout -q -b {branch} main"));
        project.write(&format!("a/{class}.java"), OLD_RACE.replace("Stock", class));
        project.run("check --write-baseline rcc.baseline");
        ["add .", "commit -q -m more"].into_iter().for_each(|it| project.git(it));
    }
    project.git("merge -q --no-edit one");
    assert_eq!(project.json("--baseline rcc.baseline")["summary"]["known"], 3);
}

#[test]
fn a_file_that_git_does_not_track_is_new() {
    let project = repository();
    project.write("c/Shelf.java", OLD_RACE.replace("Stock", "Shelf"));
    assert_eq!(project.subjects("--since HEAD"), ["shop.Shelf.count:6"]);
}

#[test]
fn a_mended_access_is_stale_but_one_that_was_not_analysed_is_not() {
    let project = repository();
    for way in WAYS {
        project.write("a/Stock.java", OLD_RACE.replace("public int", "public synchronized int"));
        assert_contains(
            &project.run(&format!("check {way}")).stdout,
            "a/Stock.java: fixed or removed: the known use of `Stock.this.count` in `peek` (`",
        );
        project.write("a/Stock.java", "\0");
        assert!(project.json(way)["summary"]["stale"].is_null());
        assert_eq!(project.run(&format!("check {way} --fail-on-not-analysed")).status, 1);
    }
}

#[test]
fn the_configs_baseline_serves_any_directory_and_one_module_leaves_the_rest_alone() {
    let project = repository();
    project.write("rcc.toml", "baseline = \"rcc.baseline\"\n");
    assert!(project.command("check").current_dir(project.path("a")).output().unwrap().status.success());
    let before = project.read("rcc.baseline");
    assert!(
        project
            .command("check --write-baseline ../rcc.baseline")
            .current_dir(project.path("b"))
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_eq!(project.read("rcc.baseline"), before);
    assert!(project.json("b")["summary"]["stale"].is_null());
}

#[test]
fn a_baseline_of_version_1_opens_and_a_broken_one_is_named() {
    let project = Project::new(&[("Stock.java", OLD_RACE)]);
    let entry = r#"{"subject":"shop.Stock.count","function":"peek","access":"Stock.this.count","rule":"data-race","file":"Stock.java"}"#;
    project.write("old", format!("\u{feff}# rcc baseline, version 1\r\n\r\n{entry}\r\n"));
    assert_eq!(project.run("check --baseline old").status, 0);
    for (text, words) in [
        ("# rcc baseline, version 1\n<<<<<<< HEAD\n", "old:2: a merge conflict"),
        ("# rcc baseline, version 2\n", "newer rcc"),
        ("notes", "no baseline"),
    ] {
        project.write("old", text);
        assert_contains(&project.run("check --baseline old").stderr, words);
        assert_eq!(project.run("check --write-baseline old").status, 2);
        assert_eq!(project.read("old"), text);
    }
}

#[test]
fn a_missing_revision_says_what_to_do() {
    let project = repository();
    assert_contains(&project.run("check --since nowhere").stderr, "git knows no revision `nowhere`");
    project.git("commit -q --allow-empty -m second");
    project.git(&format!("clone -q --depth 1 file://{} shallow", project.dir.path().display()));
    for revision in ["HEAD~1", "HEAD~1..."] {
        assert_contains(&project.run(&format!("check --since {revision} shallow")).stderr, "git fetch --unshallow");
    }
}

#[test]
fn the_actions_script_compares_with_the_merge_base() {
    let project = repository();
    project.git("checkout -q -b change");
    project.write("b/Till.java", LOCKED.replace("synchronized int", "int"));
    project.git("commit -q -a -m change");
    let binaries = std::path::Path::new(env!("CARGO_BIN_EXE_rcc")).parent().unwrap();
    let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/integrations/github-action"));
    script.current_dir(&project.dir).env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
    let output = script
        .envs([
            ("RCC_BASE", "main"),
            ("RCC_PATHS", "a\nb\n"),
            ("RCC_SARIF", "out.sarif"),
            ("GITHUB_STEP_SUMMARY", "summary"),
        ])
        .output()
        .unwrap();
    let annotations = String::from_utf8(output.stdout).unwrap();
    assert_eq!((output.status.code(), annotations.matches("::warning").count()), (Some(1), 1), "{annotations}");
    assert_contains(&annotations, "::warning file=b/Till.java,line=6");
    assert_contains(&project.read("summary"), "1 already known");
    assert_contains(&project.read("out.sarif"), "shop.Till.cents");
}

#[test]
fn a_known_read_that_becomes_a_write_is_new() {
    let project = repository();
    project.write("a/Stock.java", OLD_RACE.replace("this.count;", "this.count += 2;"));
    for way in WAYS {
        assert_eq!(project.subjects(way), ["shop.Stock.count:6"], "{way}");
    }
}

#[test]
fn a_hidden_finding_is_not_called_gone_and_keeps_its_entry() {
    let project = repository();
    let before = project.read("rcc.baseline");
    project.write("a/Stock.java", OLD_RACE.replace("synchronized void remove", "void remove"));
    for flags in ["--no-warn data-race", "--min-confidence high"] {
        assert!(project.json(&format!("--baseline rcc.baseline {flags}"))["summary"]["stale"].is_null(), "{flags}");
        project.run(&format!("check --write-baseline rcc.baseline {flags}"));
        assert_eq!(project.read("rcc.baseline"), before, "{flags}");
    }
}

#[test]
fn a_run_without_an_entrys_evidence_keeps_it() {
    let guarded = "public class Box { @GuardedBy(\"this\") public int size; }";
    let project =
        Project::new(&[("core/Box.java", guarded), ("app/Use.java", "class Use { int f(Box b) { return b.size; } }")]);
    project.run("check --write-baseline known");
    project.run("check app --write-baseline known");
    assert_eq!(project.json("--baseline known")["summary"]["known"], 1);
    std::fs::remove_dir_all(project.path("core")).unwrap();
    project.run("check --write-baseline known");
    assert!(!project.read("known").contains("size"));
}

#[test]
fn a_deleted_file_does_not_excuse_one_that_was_there_already() {
    let project = repository();
    let shelf = OLD_RACE.replace("Stock", "Shelf");
    project.write("a/Shelf.java", shelf.replace("public int", "public synchronized int"));
    ["add .", "commit -q -m shelf", "rm -q a/Stock.java"].into_iter().for_each(|it| project.git(it));
    project.write("a/Shelf.java", shelf);
    assert_eq!(project.subjects("--since HEAD"), ["shop.Shelf.count:6"]);
}

const RACY_IF_ON: &str = "#include <pthread.h>
static int hits;
static void *work(void *unused) { hits += ON; return unused; }
int main(void) { pthread_t t; pthread_create(&t, 0, work, 0);
#if ON
    hits++;
#endif
    return pthread_join(t, 0); }
";

#[test]
fn c_files_with_the_same_static_names_are_told_apart() {
    let (racy, safe) = (RACY_IF_ON.replace("ON", "1"), RACY_IF_ON.replace("ON", "0"));
    let project = Project::new(&[("a.c", &racy), ("b.c", &safe)]);
    project.run("check --write-baseline rcc.baseline");
    ["init -q", "add .", "commit -q -m first"].into_iter().for_each(|it| project.git(it));
    project.write("a.c", safe);
    project.write("b.c", racy);
    for way in WAYS {
        assert_eq!(project.json(way)["diagnostics"][0]["file"], "b.c", "{way}");
    }
}

#[test]
fn a_renamed_c_file_has_its_flags_on_both_sides() {
    let project = Project::new(&[("old.c", RACY_IF_ON)]);
    ["init -q", "add .", "commit -q -m first", "mv old.c new.c"].into_iter().for_each(|it| project.git(it));
    let command =
        serde_json::json!([{"directory": project.path(""), "file": "new.c", "command": "cc -DON=1 -c new.c"}]);
    project.write("compile_commands.json", command.to_string());
    assert_eq!(project.json("--since HEAD")["summary"]["known"], 1);
}

#[test]
fn a_file_that_moves_into_the_checked_path_is_not_new() {
    let project = repository();
    project.git("mv a/Stock.java b");
    assert_eq!(project.json("--since HEAD b")["summary"]["known"], 1);
}

#[cfg(unix)]
#[test]
fn changes_behind_a_link_and_in_a_submodule_are_seen() {
    let (library, project) = (repository(), repository());
    std::os::unix::fs::symlink("../b", project.path("a/link")).unwrap();
    project.git(&format!("-c protocol.file.allow=always submodule -q add {} lib", library.path("").display()));
    ["add .", "commit -q -m more"].into_iter().for_each(|it| project.git(it));
    project.write("b/Till.java", LOCKED.replace("synchronized int", "int"));
    assert_eq!(project.subjects("--since HEAD a"), ["shop.Till.cents:6"]);

    ["rm -q -f -r a b", "commit -q -m less"].into_iter().for_each(|it| project.git(it));
    project.write("lib/b/Till.java", LOCKED.replace("synchronized int", "int"));
    assert_eq!(project.subjects("--since HEAD"), ["shop.Till.cents:6"]);
    ["-C lib commit -q -a -m unlock", "commit -q -a -m bump"].into_iter().for_each(|it| project.git(it));
    assert_eq!(project.subjects("--since HEAD~"), ["shop.Till.cents:6"]);
    project.git("mv lib elsewhere");
    assert_eq!(project.json("--since HEAD")["summary"]["known"], 2);
}

#[test]
fn a_commit_answers_for_neither_untracked_files_nor_the_branch_that_it_merges() {
    let project = repository();
    project.git("checkout -q -b other");
    project.write("a/Shelf.java", OLD_RACE.replace("Stock", "Shelf"));
    ["add .", "commit -q -m shelf", "checkout -q main", "merge -q --no-ff --no-commit other"]
        .into_iter()
        .for_each(|it| project.git(it));
    project.write("a/Draft.java", OLD_RACE.replace("Stock", "Draft"));
    project.write("b/Till.java", LOCKED.replace("synchronized int", "int"));
    project.git("add b");
    assert_eq!(project.subjects("--pre-commit"), ["shop.Till.cents:6"]);
}

#[cfg(unix)]
#[test]
fn a_directory_that_cannot_be_entered_keeps_its_entries() {
    let project = repository();
    let before = project.read("rcc.baseline");
    // Permissions would not stop root.
    std::fs::remove_dir_all(project.path("a")).unwrap();
    std::os::unix::fs::symlink("a", project.path("a")).unwrap();
    project.run("check --write-baseline rcc.baseline");
    assert_eq!(project.read("rcc.baseline"), before);
}
