//! Each program marks the lines that must be reported, and no others may be.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::{Project, assert_contains};

#[track_caller]
fn check(name: &str, source: &str) -> String {
    let file = format!("{name}.java");
    let project = Project::new(&[(&file, source), ("Scenarios.java", include_str!("Scenarios.java"))]);
    project.javac(&format!("-nowarn -g -d classes {file} Scenarios.java"));
    let run = project.java("", "log=run.log", &format!("-ea -Xverify:all -cp classes Scenarios {name}"));
    let mut reported = BTreeSet::new();
    for report in serde_json::Deserializer::from_str(&project.read("run.log")).into_iter::<Value>().map(Result::unwrap)
    {
        let lines = report["accesses"].as_array().unwrap().iter().map(|it| it["line"].as_u64().unwrap());
        reported.extend(lines.map(|line| (line, report["kind"].as_str().unwrap().to_owned())));
    }
    let marks = (1..).zip(source.lines()).filter_map(|(line, text)| Some((line, text.split_once("// expect: ")?.1)));
    let expected: BTreeSet<_> = marks.map(|(line, kind)| (line, kind.to_owned())).collect();
    assert_eq!(reported, expected, "{}", run.stderr);
    assert_eq!((run.status, &*run.stdout), (if expected.is_empty() { 0 } else { 66 }, "done\n"), "{}", run.stderr);
    run.stderr
}

#[test]
fn every_kind_of_synchronisation_orders() {
    assert_eq!(check("Ordered", include_str!("Ordered.java")).lines().count(), 1);
}

#[test]
fn races_are_reported_with_stacks_and_locks() {
    let text = check("Racy", include_str!("Racy.java"));
    assert_contains(&text, "accesses to the `HashMap` in `Racy.map`");
    assert_contains(&text, "    holding `first@");
    assert_contains(&text, "    holding `lock@");
    assert_contains(&text, "    called by Scenarios.lambda$");
    assert_contains(&text, "    started by thread 1 at Scenarios.java:");
}

#[test]
fn written_guards_are_checked_on_one_thread() {
    let text = check("Guards", include_str!("Guards.java"));
    assert_contains(&text, "`Guards.own` is guarded by `this`, which this thread does not hold");
    assert_contains(&text, "does not check the guard `lock()` of `Guards.computed`");
}

#[test]
fn the_program_cannot_tell() {
    check("Behaviour", include_str!("Behaviour.java"));
}

const RACY: &str = "package shop;
public class Main {
    static int hits;
    public static void main(String[] args) throws Exception {
        Thread other = new Thread(() -> hits++);
        other.start();
        hits++;
        other.join();
        if (args.length > 0) System.exit(Integer.parseInt(args[0]));
    }
}
";

#[test]
fn modules_jars_and_old_class_files_are_checked() {
    let project = Project::new(&[("shop/Main.java", RACY), ("module-info.java", "module shop {}")]);
    project.javac("-d modular module-info.java shop/Main.java");
    assert_eq!(project.java("", "", "-p modular -m shop/shop.Main").status, 66);
    project.javac("--release 8 -d old shop/Main.java");
    let mut jar = std::process::Command::new("jar");
    assert!(jar.current_dir(&project.dir).args("cfe my.jar shop.Main -C old .".split(' ')).status().unwrap().success());
    for args in ["-jar my.jar", "-cp my.jar shop.Main", "-cp old shop.Main 0"] {
        assert_eq!(project.java("", "", args).status, 66, "{args}");
    }
    assert_eq!(project.java("", "", "-cp old shop.Main 3").status, 3);
    assert_eq!(project.java("", "", "-cp old shop.Main no-number").status, 1);
    assert_eq!(project.java("", "exitcode=7", "-cp old shop.Main").status, 7);
    project.write("races.txt", "\u{feff}# meant\r\nrace:^shop.*.hits$\r\n");
    assert_eq!(project.java("", "suppressions=races.txt", "-cp old shop.Main").status, 0);
}

#[test]
fn records_leave_the_program_its_heap() {
    let main = "Big[] all = new Big[900_000]; for (int i = 0; i < all.length; i++) (all[i] = new Big()).n++;";
    let project = Project::new(&[(
        "Big.java",
        &format!("class Big {{ int n; public static void main(String[] x) {{ {main} }} }}"),
    )]);
    project.javac("-d classes Big.java");
    let run = project.java("", "", "-Xmx64m -cp classes Big");
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert_contains(&run.stderr, "raise `-Xmx`");
}

#[test]
fn a_method_that_would_be_too_large_is_listed() {
    let body = "a[i] += a[j];".repeat(5000);
    let source = format!(
        "class Big {{ static void big(int[] a, int i, int j) {{ {body} }} public static void main(String[] x) {{ big(new int[1], 0, 0); }} }}"
    );
    let project = Project::new(&[("Big.java", &source)]);
    project.javac("-d classes Big.java");
    let run = project.java("", "", "-cp classes Big");
    assert_eq!(run.status, 0);
    assert_contains(&run.stderr, "does not check `Big.big`: it would be too large");
}
