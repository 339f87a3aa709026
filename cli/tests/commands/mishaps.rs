//! Nothing is lost when writing goes wrong.

use std::fs::{self, File};
use std::process::{Command, Stdio};

use crate::{LOCKED, Project, RACY, assert_contains};

#[test]
fn results_that_meet_a_full_disk_are_an_error() {
    let project = Project::new(&[("Account.java", RACY)]);
    for args in ["check", "check --format sarif", "infer", "explain balance", "rule", "schema"] {
        let output = project.command(args).stdout(File::create("/dev/full").unwrap()).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{args}");
        assert_contains(&String::from_utf8_lossy(&output.stderr), "No space left");
    }
}

#[test]
fn a_source_that_cannot_be_written_in_full_stays_as_it_was() {
    for (args, text) in [("infer --write", LOCKED), ("check --fix", RACY)] {
        let text = format!("{text}// {}\n", "long ".repeat(1000));
        let project = Project::new(&[("A.java", &text)]);
        let mut limited = Command::new("sh");
        limited.args(["-c", &format!("ulimit -f 1; exec \"$0\" {args}"), env!("CARGO_BIN_EXE_rcc")]);
        let output = limited.current_dir(&project.dir).env("RAYON_NUM_THREADS", "1").output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{args}");
        assert_contains(&String::from_utf8_lossy(&output.stderr), "`A.java`: File too large");
        assert_eq!((project.read("A.java"), fs::read_dir(&project.dir).unwrap().count()), (text, 1));
    }
}

#[test]
fn a_signal_during_write_leaves_each_source_old_or_new() {
    let old = |at: usize| LOCKED.replace("Till", &format!("Till{at:03}"));
    let new = |at| old(at).replace("    private", "    /*# guarded_by this */\n    private");
    let name = |at: usize| format!("Till{at:03}.java");
    for signal in ["-INT", "-KILL"] {
        let project = Project::new(&[]);
        (0..300).for_each(|at| project.write(&name(at), old(at)));
        let mut child = project.command("infer --write").stdout(Stdio::null()).spawn().unwrap();
        while project.read(&name(0)) == old(0) {
            assert!(child.try_wait().unwrap().is_none() || project.read(&name(0)) == new(0));
        }
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).output().unwrap();
        child.wait().unwrap();
        assert!((0..300).all(|at| [old(at), new(at)].contains(&project.read(&name(at)))));
        assert!(signal == "-KILL" || fs::read_dir(&project.dir).unwrap().count() == 300);
        assert_eq!(project.run("infer --write").status, 0);
        assert!((0..300).all(|at| project.read(&name(at)) == new(at)));
    }
}
