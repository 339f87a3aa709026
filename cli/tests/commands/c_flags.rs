//! `-I`, `-D`, `-U` and compile commands.

use serde_json::{Value, json};

use crate::c_projects::{ACCOUNT_C, ACCOUNT_H, findings};
use crate::{Project, assert_contains};

/// It races only with `THREADS` and the `options.h` in `on`.
fn project() -> Project {
    let source = format!("#include <options.h>\n#if defined THREADS && LEVEL == 2\n{ACCOUNT_C}#endif\n");
    Project::new(&[
        ("Makefile", ""),
        ("src/account.c", &source),
        ("src/account.h", ACCOUNT_H),
        ("off/options.h", "#define LEVEL 1\n"),
        ("on/options.h", "#define LEVEL 2\n"),
    ])
}

/// Whether the race is found, and the notes.
fn check(project: &Project, args: &str) -> (bool, String) {
    let run = project.run(&format!("check src --format json {args}"));
    let report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    (findings(&report) == ["src/account.c:7 account.balance"], run.stderr)
}

fn entry(root: &str, file: &str, flags: &str) -> Value {
    json!({"directory": format!("{root}/build"), "file": format!("../{file}"), "command": format!("cc {flags} -c ../{file}")})
}

#[test]
fn flags_choose_headers_and_branches() {
    let project = project();
    let races = |args| check(&project, args).0;
    assert_eq!(["-I on -D THREADS", "-Ion -DTHREADS=0"].map(races), [true; 2]);
    assert_eq!(["-I on", "-I off -I on -D THREADS", "-I on -D THREADS -U THREADS"].map(races), [false; 3]);
    assert_eq!(check(&project, "-I gone").1, "note: the include directory `gone` does not exist\n");
    assert_contains(&project.run("check -D 1x").stderr, "`1x` is not the name of a macro");
}

#[test]
fn a_tree_that_configure_has_run_in_reads_its_config_header() {
    let project = project();
    let source = project.read("src/account.c").replace("#include <options.h>", "#include \"settings.h\"");
    project.write("src/account.c", source);
    project.write("src/settings.h", "#ifdef HAVE_CONFIG_H\n#include <config.h>\n#endif\n");
    let options = "#define THREADS\n#define LEVEL 2\n";
    project.write("config.h", options);
    assert!(!check(&project, "").0);
    project.write("config.h", format!("/* config.h.  Generated from config.h.in by configure.  */\n{options}"));
    assert_eq!(["", "-U HAVE_CONFIG_H"].map(|args| check(&project, args).0), [true, false]);
    ["init -q -b main", "add .", "commit -q -m first"].into_iter().for_each(|it| project.git(it));
    assert_contains(&project.run("check --since HEAD").stdout, "No findings");
}

#[test]
fn flags_override_the_configuration() {
    let project = project();
    project.write("rcc.toml", "[c]\ninclude = ['on']\ndefine = ['THREADS']\n");
    assert_eq!(["", "-I off", "-U THREADS"].map(|args| check(&project, args).0), [true, false, false]);
}

#[test]
fn compile_commands_are_found() {
    for place in ["", "build/", "cmake-build-debug/", "out/linux/"] {
        let project = project();
        let commands = json!([entry(project.path("").to_str().unwrap(), "src/account.c", "-I../on -DTHREADS")]);
        project.write(&format!("{place}compile_commands.json"), commands.to_string());
        assert_eq!(check(&project, ""), (true, String::new()), "{place}");
    }
}

#[test]
fn commands_for_another_copy_of_the_tree_are_remapped() {
    let (project, original) = (project(), project());
    for root in ["/ci/job", "C:\\work", original.path("").to_str().unwrap()] {
        project.write("compile_commands.json", json!([entry(root, "src/account.c", "-I../on -DTHREADS")]).to_string());
        let (races, notes) = check(&project, "");
        assert!(races, "{root}: {notes}");
        assert_contains(&notes, "which is taken to mean `.`");
    }
}

#[test]
fn stale_repeated_and_missing_entries_are_named() {
    let project = project();
    project.write("src/other.c", "");
    let root = project.path("");
    let entry = |file, flags| entry(root.to_str().unwrap(), file, flags);
    let commands =
        json!([entry("src/other.c", "-I../on -DTHREADS"), entry("src/other.c", ""), entry("src/gone.c", ""), {}]);
    project.write("commands.json", commands.to_string());
    let (races, notes) = check(&project, "--compile-commands commands.json");
    assert!(races);
    assert_contains(&notes, "entry 4 has no `file`");
    assert_contains(&notes, "may be stale: `src/gone.c`");
    assert_contains(&notes, "the first is used for `src/other.c`");
    assert_contains(&notes, "the nearest that it does: `src/account.c`");
}

#[test]
fn broken_commands_stop_the_run_only_if_they_were_asked_for() {
    let project = project();
    project.write("compile_commands.json", "[\n{");
    let found = project.run("check -I on -D THREADS");
    assert_eq!(found.status, 1);
    assert_contains(&found.stdout, "compile_commands.json:2: not analysed: not a list of compile commands");
    assert_contains(&project.run("check --compile-commands absent").stderr, "it does not exist\nIt was named as");
    let named = project.run("check --compile-commands .");
    assert_eq!(named.status, 2);
    assert_contains(&named.stderr, "compile_commands.json:2: not a list of compile commands");
}

#[test]
fn every_command_says_which_flag_would_help() {
    let project = Project::new(&[
        ("a.c", "#include \"a.h\"\n#ifdef THREADS\nvoid f(void) { pthread_mutex_lock(&lock); }\n#endif\nint n;\n"),
        ("a.h", "#include \"config.h\"\n"),
    ]);
    let outputs =
        [project.run("check a.c").stdout, project.run("infer a.c").stderr, project.run("explain n a.c").stderr];
    for output in outputs {
        assert_contains(&output, "a.h:1: not analysed: `config.h` was not found");
        assert_contains(&output, "`-DTHREADS`");
    }
}

#[test]
fn configuration_describes_c_functions() {
    let source = ACCOUNT_C.replace("pthread_mutex_lock", "enter").replace("pthread_mutex_unlock", "leave");
    let project = Project::new(&[("account.c", &source), ("account.h", ACCOUNT_H)]);
    assert_eq!(findings(&project.json("")), [""; 0]);
    project.write("rcc.toml", "[[locks]]\nacquire = ['enter']\nrelease = ['leave']\n");
    assert_eq!(findings(&project.json("")), ["account.c:5 account.balance"]);
}
