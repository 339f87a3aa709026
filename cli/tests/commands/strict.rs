use crate::{CLEAN, Project, RACY, assert_contains};

/// Both fields lose their guard to the call in `tip`.
const ONE_CAUSE: &str = "public class Till {
    private int cents;
    private int sales;
    private void add() { cents++; sales++; }
    public synchronized void sell() { add(); }
    public synchronized int total() { return cents + sales; }
    public void tip() { add(); }
    public static void main(String[] args) { Till till = new Till(); new Thread(till::tip).start(); till.sell(); }
}
";

/// Safe, but under a lock that only inference finds.
const UNANNOTATED: &str = "public class Till {
    private final Object lock = new Object();
    private int cents;
    public void add() { synchronized (lock) { cents++; } }
    public synchronized void open() {}
}
";

#[test]
fn findings_with_one_cause_are_shown_together() {
    let project = Project::new(&[("Till.java", ONE_CAUSE)]);
    let text = project.run("check --strict").stdout;
    assert!(text.starts_with("== The next 2 findings have one root cause."), "{text}");
    assert_contains(&text, "Found 2 warnings (1 cluster) in 1 file");
    assert!(!project.run("check").stdout.contains("cluster"));
}

#[test]
fn no_infer_uses_only_what_is_written() {
    let project = Project::new(&[("Till.java", UNANNOTATED), ("rcc.toml", "strict = true")]);
    assert_eq!(project.run("check").status, 0);
    assert_eq!(project.run("check --no-infer").status, 1);
}

#[test]
fn switches_of_the_strict_reading_need_it() {
    let project = Project::new(&[("Clean.java", CLEAN)]);
    for flag in ["--no-infer", "--constructor-holds-lock"] {
        let run = project.run(&format!("check {flag}"));
        assert_eq!(run.status, 2);
        assert_contains(&run.stderr, &format!("`{flag}` needs `--strict`"));
        assert_eq!(project.run(&format!("check --strict {flag}")).status, 0);
    }
}

#[test]
fn no_warn_switches_rules_off() {
    let project = Project::new(&[("Account.java", RACY)]);
    assert_eq!(project.run("check --no-warn data-race").status, 1);
    assert_eq!(project.run("check --no-warn data-race --no-warn unguarded-access").status, 0);
    assert_contains(&project.run("check --no-warn race").stderr, "unknown rule `race`");
}

#[test]
fn an_update_is_labelled_as_one_and_not_as_its_read() {
    let text = Project::new(&[("Till.java", ONE_CAUSE)]).run("check --strict").stdout;
    assert_contains(&text, "^^^^^ updated here");
    assert!(!text.contains("^ read here"), "{text}");
}
