//! From `rcc infer --plan`, through a run, to `rcc check --run-log`.

use crate::{Project, assert_contains};

/// A false `holds` gets `proved` its proof, so a report of it shows that the plan was not used.
const SOURCE: &str = r#"class Main {
    private static int proved;
    private static int hits;
    private static int meant; // rcc: ignore[data-race] an estimate
    private static int counted; //# guarded_by Main.class
    static synchronized void count() { counted++; proved++; }
    @SuppressWarnings("GuardedBy") static int peek() { return counted; }
    static void work() {
        hits++; meant++;
        /*# holds Main.class */
        proved++;
    }
    public static void main(String[] args) throws Exception {
        Thread other = new Thread(Main::work);
        other.start();
        work();
        other.join();
        peek();
        counted = 0;
    }
}
"#;

fn planned() -> Project {
    let project = Project::new(&[("Main.java", SOURCE)]);
    project.javac("-d classes Main.java");
    assert_eq!(project.run("infer --plan plan.json").status, 0);
    project
}

#[test]
fn a_run_checks_what_is_unproved_and_confirms_findings() {
    let project = planned();
    let run = project.java("plan=plan.json", "log=run.log", "-cp classes Main");
    assert_eq!(run.status, 66);
    let reports = Vec::from_iter(run.stderr.lines().filter(|it| it.starts_with("rcc: ")));
    let race = "rcc: data-race: nothing orders these two accesses to `Main.hits`";
    let unguarded = "rcc: missing-lock: `Main.counted` is guarded by `Main.class`, which this thread does not hold";
    assert_eq!(reports, [race, unguarded]);
    project.write("rcc.toml", "run-logs = [\"run.log\"]\n");
    let report = project.json("");
    let findings = report["diagnostics"].as_array().unwrap();
    let hits = findings.iter().find(|it| it["subject"] == "Main.hits").unwrap();
    assert_eq!((&hits["rule"], &hits["confidence"]), (&"data-race".into(), &"high".into()));
    assert_contains(hits["message"].as_str().unwrap(), "(seen at run time)");
    assert_eq!(report["summary"]["not_analyzed"], serde_json::json!([]));
}

#[test]
fn a_stale_plan_proves_nothing() {
    for (file, text, cause) in
        [("Main.java", format!("{SOURCE}\n"), "has changed"), ("New.java", String::new(), "is not in the plan")]
    {
        let project = planned();
        project.write(file, text);
        let run = project.java("plan=plan.json", "", "-cp classes Main");
        assert_contains(&run.stderr, "rcc: checks all of the application's code, since `");
        assert_contains(&run.stderr, &format!("{file}` {cause}"));
        assert_contains(&run.stderr, "accesses to `Main.proved`");
    }
}

#[test]
fn what_cannot_be_read_stops_the_run() {
    let project = planned();
    project.write("cut.json", &project.read("plan.json")[..40]);
    project.write("later.json", r#"{"version": 2}"#);
    project.write("races.txt", "hits\n");
    for (argument, options, message) in [
        ("plan=absent.json", "", "absent.json`: there is no such file"),
        ("plan=cut.json", "", "cut.json`: it is cut short"),
        ("plan=later.json", "", "is a plan of version 2, which needs a later rcc"),
        ("plam=plan.json", "", "-javaagent: `plam=plan.json` is none of plan=FILE"),
        ("", "exitcode=many", "RCC_OPTIONS: `exitcode=many` needs a number"),
        ("", "log=absent/run.log", "cannot write the run log"),
        ("", "suppressions=races.txt", "need a kind and a pattern on line 1"),
    ] {
        let run = project.java(argument, options, "-cp classes Main");
        assert_contains(&run.stderr, message);
        assert_eq!((run.status, run.stderr.lines().count()), (2, 1));
    }
}
