use crate::{Project, RACY, assert_contains};

#[test]
fn nearest_config_above_the_first_path_applies() {
    let project = Project::new(&[
        ("rcc.toml", "rules.unguarded-access = 'warning'"),
        ("app/rcc.toml", "rules.unguarded-access = 'note'"),
        ("app/src/Account.java", RACY),
    ]);
    let severity = |args| project.json(args)["diagnostics"][0]["severity"].clone();
    assert_eq!(["", "app/src", "app/src --config rcc.toml"].map(severity), ["warning", "note", "warning"]);
    assert_eq!(project.run("check app").status, 0);
}

#[test]
fn globs_are_relative_to_the_config() {
    let project = Project::new(&[
        ("app/rcc.toml", "exclude = ['vendor']\ntests = ['qa']"),
        ("app/vendor/Account.java", RACY),
        ("app/qa/Probe.java", "class Probe {}"),
    ]);
    let report = project.json("app");
    assert_eq!(report["diagnostics"], serde_json::json!([]));
    assert_eq!([&report["summary"]["unreported"], &report["summary"]["tests"]], [1, 1]);
}

#[test]
fn bad_config_stops_the_run() {
    let run = Project::new(&[("rcc.toml", "version = 1\nexlude = []"), ("Account.java", RACY)]).run("check");
    assert_eq!(run.status, 2);
    assert_contains(&run.stderr, "error: rcc.toml:2: unknown field `exlude`");
}
