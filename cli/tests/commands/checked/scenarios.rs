//! Each program here holds many scenarios, and runs the one that its argument names.
//!
//! `SCENARIO(name)` must end with no report, and `VIOLATION(name, "words")` with one that has those words.

use crate::Project;

fn check(name: &str, text: &str, builds: &[(&str, &str)]) {
    let project = Project::new(&[(name, text), ("scenario.h", include_str!("scenario.h"))]);
    let scenarios: Vec<(&str, Option<&str>)> = (text.lines())
        .filter_map(|line| line.strip_prefix("SCENARIO(").or(line.strip_prefix("VIOLATION(")))
        .map(|rest| (rest.split([',', ')']).next().unwrap(), rest.split('"').nth(1)))
        .collect();
    assert!(!scenarios.is_empty());
    let mut failures = Vec::new();
    for (compiler, command) in builds {
        project.build(compiler, &format!("{command} -g -pthread {name} -o program"));
        for &(scenario, words) in &scenarios {
            let run = project.program(scenario, "");
            let is_right = match words {
                Some(words) => {
                    run.status == 66 && run.stderr.contains(words) && run.stderr.contains(&format!("{name}:"))
                }
                None => run.status == 0 && run.stderr.is_empty(),
            };
            failures.extend(
                (!is_right).then(|| format!("{compiler} {command}: {scenario} gives {}\n{}", run.status, run.stderr)),
            );
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn only_unordered_accesses_are_reported() {
    check("order.c", include_str!("order.c"), &[("gcc", "cc -O2 -rdynamic"), ("clang", "cc -O0 --rcc-check-all")]);
}

#[test]
fn descriptors_and_signals_order_accesses() {
    check("descriptors.c", include_str!("descriptors.c"), &[("gcc", "cc -O2 -D_FORTIFY_SOURCE=2")]);
}

#[test]
fn cycles_of_locks_are_reported() {
    check("lock_order.c", include_str!("lock_order.c"), &[("gcc", "cc -O2")]);
}

#[test]
fn a_checked_program_keeps_its_behaviour() {
    check(
        "behaviour.c",
        include_str!("behaviour.c"),
        &[("gcc", "cc -O2 -rdynamic"), ("clang", "cc -O2 --rcc-check-all"), ("gcc", "cc -O0 --rcc-check-all")],
    );
}

#[test]
fn thousands_of_threads_give_no_report_and_leave_no_memory_behind() {
    check("crowds.c", include_str!("crowds.c"), &[("gcc", "cc -O2 --rcc-check-all")]);
}

#[test]
fn written_modes_and_casts_are_checked() {
    check("modes.c", include_str!("modes.c"), &[("gcc", "cc -O2"), ("clang", "cc -O1 -rdynamic")]);
}

#[test]
fn ownership_is_checked_in_c() {
    check(
        "ownership.c",
        include_str!("ownership.c"),
        &[("gcc", "cc -O2 --rcc-ownership"), ("clang", "cc -O0 --rcc-ownership")],
    );
}

#[test]
fn ownership_is_checked_in_cxx() {
    check("ownership.cc", include_str!("ownership.cc"), &[("gcc", "c++ -O0 --rcc-ownership")]);
}
