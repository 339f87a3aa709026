//! What `rcc report` does to its directory. The pages themselves are tested in `report/`.

use std::collections::BTreeMap;
use std::fs;

use crate::{CLEAN, Project, RACY, assert_contains};

fn files(project: &Project, folder: &str) -> BTreeMap<String, String> {
    let paths = fs::read_dir(project.path(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|it| (it.file_name().unwrap().to_str().unwrap().to_owned(), fs::read_to_string(it).unwrap())).collect()
}

#[test]
fn output_is_required() {
    let run = Project::new(&[("Account.java", RACY)]).run("report");
    assert_eq!(run.status, 2);
    assert_contains(&run.stderr, "--output <DIR>");
}

#[test]
fn findings_do_not_fail_the_run_and_jobs_do_not_change_the_bytes() {
    let project = Project::new(&[("Account.java", RACY), ("Clean.java", CLEAN)]);
    let run = project.run("report -o one -j 1");
    assert_eq!((run.status, run.stdout.replace('\\', "/").as_str()), (0, "one/index.html\n"));
    project.run("report -o four -j 4");
    for folder in ["assets", "package", "source"] {
        assert_eq!(files(&project, &format!("one/{folder}")), files(&project, &format!("four/{folder}")));
    }
    assert_contains(&files(&project, "one/assets")["findings.js"], "Account.balance");
}

#[test]
fn second_run_removes_only_its_own_stale_pages() {
    let project = Project::new(&[("Account.java", RACY), ("Clean.java", CLEAN), ("out/source/notes.html", "mine")]);
    project.run("report -o out");
    let (stale, page) = files(&project, "out/source").into_iter().find(|it| it.0.starts_with("Clean-")).unwrap();
    project.write("out/source/copy.html", page);
    fs::remove_file(project.path("Clean.java")).unwrap();

    let mut expected: Vec<_> = files(&project, "out/source").into_keys().collect();
    expected.retain(|name| *name != stale);
    assert_eq!(project.run("report -o out").status, 0);
    assert_eq!(files(&project, "out/source").into_keys().collect::<Vec<_>>(), expected);
    assert_eq!(expected.len(), 3);
}

#[test]
fn foreign_file_in_the_way_stops_the_run_before_any_write() {
    let project = Project::new(&[("Account.java", RACY), ("out/index.html", "mine")]);
    let run = project.run("report -o out");
    assert_eq!(run.status, 2);
    assert_contains(&run.stderr, "index.html` was not written by rcc");
    assert_eq!(files(&project, "out"), BTreeMap::from([("index.html".to_owned(), "mine".to_owned())]));
}

#[cfg(unix)]
#[test]
fn links_do_not_lead_the_report_out_of_its_directory() {
    for (link, target) in [("out/source", "elsewhere"), ("out/index.html", "elsewhere/dangling")] {
        let project = Project::new(&[("Account.java", RACY), ("out/keep", ""), ("elsewhere/keep", "")]);
        std::os::unix::fs::symlink(project.path(target), project.path(link)).unwrap();
        assert_eq!(project.run("report -o out").status, 2);
        assert_eq!(files(&project, "elsewhere").len(), 1);
    }
}

#[test]
fn findings_in_the_baseline_are_counted() {
    let project = Project::new(&[("Account.java", RACY)]);
    project.run("check --write-baseline known.json");
    project.write("rcc.toml", "baseline = \"known.json\"\n");
    project.run("report -o out");
    assert_contains(&project.read("out/index.html"), "1 already in the baseline");
}
