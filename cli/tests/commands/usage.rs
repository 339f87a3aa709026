use std::fs;

use crate::{CLEAN, Project, RACY, assert_contains};

#[test]
fn version_names_the_program() {
    assert_eq!(Project::new(&[]).run("--version").stdout, format!("rcc {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn status_tells_findings_from_none() {
    let project = Project::new(&[("Account.java", RACY), ("Clean.java", CLEAN)]);
    assert_eq!(project.run("check").status, 1);
    assert_eq!(project.run("check Clean.java").status, 0);
}

#[test]
fn status_is_2_when_rcc_cannot_run() {
    let project = Project::new(&[("Clean.java", CLEAN), ("app/Main.kt", "")]);
    let cases = [
        ("check --no-such-flag", "--no-such-flag"),
        ("check --jobs 0", "--jobs"),
        ("check . missing", "cannot open `missing`"),
        ("check app", "no Java or C source files in `app`\n  app/Main.kt: 1 Kotlin file"),
        ("check --config missing.toml", "cannot read `missing.toml`"),
        ("check --output missing/out.txt", "cannot write `missing/out.txt`"),
        ("rule race", "unknown rule `race`"),
    ];
    for (args, message) in cases {
        let run = project.run(args);
        assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{args}");
        assert_contains(&run.stderr, message);
    }
}

#[test]
fn rules_are_listed_and_described() {
    let project = Project::new(&[]);
    assert_eq!(project.run("rule").stdout.lines().count(), rcc_workspace::rules().count());
    assert_contains(&project.run("rule data-race").stdout, "```java");
}

#[test]
fn stats_go_to_stderr_only() {
    let project = Project::new(&[("Account.java", RACY)]);
    let (plain, timed) = (project.run("check"), project.run("check --stats"));
    assert_eq!((plain.stdout, plain.stderr.as_str()), (timed.stdout, ""));
    assert_contains(&timed.stderr, "discover");
    assert_contains(&timed.stderr, "total");
}

#[test]
fn output_is_the_same_for_any_number_of_jobs() {
    let project = Project::new(&[]);
    for n in 0..20 {
        project.write(&format!("p{n}/Account.java"), format!("package p{n};\n{RACY}"));
    }
    assert_eq!(project.run("check --format json --jobs 1").stdout, project.run("check --format json --jobs 4").stdout);
}

#[test]
fn output_file_is_replaced_only_by_a_finished_run() {
    let project = Project::new(&[("Account.java", RACY), ("out.txt", "old")]);
    assert_eq!(project.run("check missing --output out.txt").status, 2);
    assert_eq!(fs::read_to_string(project.path("out.txt")).unwrap(), "old");
    let run = project.run("check --output out.txt");
    assert_eq!((run.status, run.stdout.as_str()), (1, ""));
    assert_eq!(fs::read_to_string(project.path("out.txt")).unwrap(), project.run("check").stdout);
    assert_eq!(fs::read_dir(&project.dir).unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn output_goes_through_a_symbolic_link() {
    let project = Project::new(&[("Clean.java", CLEAN), ("real.txt", "old")]);
    std::os::unix::fs::symlink("real.txt", project.path("link.txt")).unwrap();
    project.run("check --output link.txt");
    assert_contains(&fs::read_to_string(project.path("real.txt")).unwrap(), "No findings");
}

#[test]
fn closed_pipe_is_quiet() {
    let project = Project::new(&[("Account.java", RACY)]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = project.command("check").stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}
