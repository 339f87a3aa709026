//! Runs the `rcc` binary on small projects, as a user would.

mod agent;
mod bot_formats;
mod c_annotations;
mod c_flags;
mod c_headers;
mod c_projects;
mod changes;
mod checked;
mod compilers;
mod config;
mod encodings;
mod explain;
mod formats;
mod infer;
mod input;
mod libc_proofs;
mod locking;
mod manual;
#[cfg(target_os = "linux")]
mod mishaps;
mod modes;
#[cfg(target_os = "linux")]
mod overwriting;
mod papers;
mod patches;
mod report;
mod review;
mod set_up;
mod skips;
mod strict;
mod suppression;
mod unread;
mod usage;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// `balance` is read without its lock at line 4, column 25.
const RACY: &str = r#"class Account {
    @GuardedBy("this") int balance;
    synchronized void add() { balance++; }
    int peek() { return balance; }
}
"#;

/// `cents` is always used under `this`, and nothing says so.
const LOCKED: &str = "package shop;

public class Till {
    private int cents;
    public synchronized void add() { cents++; }
    public synchronized int total() { return cents; }
}
";

/// Two threads add to `hits` on line 3 with no lock.
const RACY_C: &str = "#include <pthread.h>
static int hits;
static void *work(void *arg) { hits++; return arg; }
int main(void) { pthread_t a, b; pthread_create(&a, 0, work, 0); pthread_create(&b, 0, work, 0); }
";

const CLEAN: &str = "class Clean {}\n";

struct Project {
    dir: TempDir,
}

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Run {
    fn of(command: &mut Command) -> Run {
        let output = command.output().unwrap_or_else(|cause| panic!("cannot run {command:?}: {cause}"));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Run { status: output.status.code().unwrap_or(-1), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Project {
    fn new(files: &[(&str, &str)]) -> Project {
        let project = Project { dir: TempDir::new().unwrap() };
        for (name, text) in files {
            project.write(name, text);
        }
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rcc"));
        command.current_dir(&self.dir).env_remove("CLICOLOR_FORCE").args(args.split_whitespace());
        command
    }

    fn run(&self, args: &str) -> Run {
        Run::of(&mut self.command(args))
    }

    fn json(&self, args: &str) -> Value {
        let run = self.run(&format!("check --format json {args}"));
        assert_eq!(run.stderr, "");
        serde_json::from_str(&run.stdout).unwrap()
    }
}

#[track_caller]
fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
