use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::{LOCKED, Project, assert_contains};

fn with_comment() -> String {
    LOCKED.replace("    private", "    /*# guarded_by this */\n    private")
}

fn read(project: &Project, name: &str) -> String {
    fs::read_to_string(project.path(name)).unwrap()
}

#[test]
fn guard_is_listed() {
    let project = Project::new(&[("Till.java", LOCKED)]);
    assert_contains(&project.run("infer").stdout, "Till.java:4: shop.Till.cents: guarded_by this (proved)\n");
    let document: Value = serde_json::from_str(&project.run("infer --format json").stdout).unwrap();
    let best = document["annotations"].as_array().unwrap().iter().find(|it| it["subject"] == "shop.Till.cents");
    let expected = json!({"kind": "guarded_by", "subject": "shop.Till.cents", "lock": "this", "status": "proved",
                          "written": false, "file": "Till.java", "line": 4});
    assert_eq!((&document["version"], best), (&json!(1), Some(&expected)));
}

#[test]
fn second_write_changes_nothing() {
    for flags in ["", "--all --likely"] {
        let project = Project::new(&[("Till.java", LOCKED)]);
        assert_eq!(project.run(&format!("infer --write {flags}")).status, 0);
        assert_contains(&read(&project, "Till.java"), "    /*# guarded_by this */\n");
        assert_eq!(project.run(&format!("infer --write {flags}")).stdout, "Wrote 0 annotations in 0 files.\n");
        assert_eq!(project.run("check").status, 0);
    }
}

#[test]
fn module_with_annotations_gets_guarded_by() {
    let other = "package shop;\nimport net.jcip.annotations.ThreadSafe;\n@ThreadSafe class Shop {}\n";
    let project = Project::new(&[("shop/Till.java", LOCKED), ("shop/Shop.java", other)]);
    project.run("infer --write");
    let expected = LOCKED
        .replace("public class", "import net.jcip.annotations.GuardedBy;\n\npublic class")
        .replace("    private", "    @GuardedBy(\"this\")\n    private");
    assert_eq!(read(&project, "shop/Till.java"), expected);
    assert_eq!(project.run("infer --diff").stdout, "");
}

#[test]
fn git_applies_the_patch_in_any_encoding() {
    let encoders: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.trim_end().into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| [text.as_bytes(), b"// \xe9\n"].concat(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for encoder in encoders {
        let project = Project::new(&[]);
        project.write("my src/Till.java", encoder(LOCKED));
        assert_eq!(project.run("infer --diff --output locks.patch").status, 0);
        let mut git = Command::new("git");
        let git = git.args(["-c", "core.autocrlf=false", "apply", "locks.patch"]).current_dir(&project.dir);
        let output = git.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(fs::read(project.path("my src/Till.java")).unwrap(), encoder(&with_comment()));
    }
}

#[test]
fn file_that_cannot_be_written_does_not_stop_the_rest() {
    let bank = LOCKED.replace("Till", "Bank");
    let project = Project::new(&[("Bank.java", &bank), ("Till.java", LOCKED)]);
    let mut permissions = fs::metadata(project.path("Bank.java")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(project.path("Bank.java"), permissions).unwrap();
    let run = project.run("infer --write");
    assert_eq!(
        (run.status, run.stderr.lines().last()),
        (2, Some("error: cannot annotate `Bank.java`: it is read-only"))
    );
    assert_eq!((read(&project, "Bank.java"), read(&project, "Till.java")), (bank, with_comment()));
}

#[test]
fn guard_that_the_modes_prove_is_not_also_likely() {
    let locked = crate::RACY_C
        .replace("int hits;", "int hits; static pthread_mutex_t m;")
        .replace("hits++;", "pthread_mutex_lock(&m); hits++; pthread_mutex_unlock(&m);")
        .replace("0); }", "0); pthread_join(a, 0); pthread_join(b, 0); return hits; }");
    let listed = Project::new(&[("a.c", &locked)]).run("infer --all").stdout;
    assert_contains(&listed, "hits: guarded_by m (proved)");
    assert!(!listed.contains("likely"), "{listed}");
}
