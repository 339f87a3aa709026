//! The strict reading must accept no racy program, and at least half of the race-free ones.
//!
//! Programs are generated from seeds and judged by exploring their interleavings. `SOUNDNESS_PROGRAMS=10000` is the
//! full run, best made with `--release`. `SOUNDNESS_SEED` is the first seed, and `SOUNDNESS_SHOW=rejected` also prints
//! the smallest race-free programs that were not accepted. Pass `--nocapture` to see the figures.

mod ast;
mod bytecode;
mod disguise;
mod explore;
mod generate;
mod java;
mod known;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use rayon::prelude::*;
use rcc_analyzer::{Database, FileRole, Settings, Source};
use rcc_inference::{Reading, Severity};

const QUICK_SLICE: u64 = 200;
const SOURCES_SHOWN: usize = 8;

struct Trial {
    seed: u64,
    source: String,
    faults: Vec<ast::Name>,
    is_racy: bool,
    /// Gaps, warnings and errors. A program with none is accepted.
    objections: Vec<String>,
}

#[test]
fn strict_accepts_no_racy_program_and_half_of_the_rest() {
    let (accepted, safe) = judge(|program, _| java::print(program));
    assert!(accepted * 2 >= safe, "fewer than half of the race-free programs were accepted");
}

#[test]
fn strict_accepts_no_racy_program_in_disguise() {
    let (accepted, safe) = judge(java::print_disguised);
    // If it objected to every disguise, the test would prove nothing.
    assert!(accepted * 5 >= safe, "fewer than a fifth of the race-free programs were accepted");
}

/// Fails if a racy program is accepted. Returns how many race-free ones were, and how many there were.
fn judge(print: fn(&ast::Program, u64) -> String) -> (usize, usize) {
    let mut trials: Vec<_> = seeds().into_par_iter().map(|seed| trial(seed, print)).collect();
    trials.sort_by_key(|it| (it.source.len(), it.seed));
    let (racy, safe): (Vec<_>, Vec<_>) = trials.iter().partition(|it| it.is_racy);
    let missed: Vec<_> = racy.iter().copied().filter(|it| it.objections.is_empty()).collect();
    let rejected: Vec<_> = safe.iter().copied().filter(|it| !it.objections.is_empty()).collect();
    let accepted = safe.len() - rejected.len();

    show("racy but accepted", &missed);
    if env::var("SOUNDNESS_SHOW").is_ok_and(|it| it == "rejected") {
        show("race-free but rejected", &rejected);
    }
    println!("{} programs", trials.len());
    println!("racy: {}, of which {} accepted", racy.len(), missed.len());
    println!("race-free: {}, of which {accepted} accepted", safe.len());
    assert!(missed.is_empty(), "racy programs were accepted");
    (accepted, safe.len())
}

#[test]
fn races_are_common_and_come_only_from_faults() {
    let races = seeds().into_par_iter().filter(|&seed| {
        let sample = generate::generate(seed);
        let is_racy = explore::is_racy(&sample.program);
        assert!(!is_racy || !sample.faults.is_empty(), "seed {seed}:\n{}", java::print(&sample.program));
        is_racy
    });
    let percent = races.count() * 100 / seeds().count();
    assert!((25..75).contains(&percent), "{percent}% of the programs are racy");
}

#[test]
#[ignore = "needs a JDK"]
fn generated_programs_compile() {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join("soundness");
    fs::create_dir_all(&directory).unwrap();
    let write = |seed| {
        let name = format!("Seed{seed}.java");
        let source = java::print_disguised(&generate::generate(seed).program, seed);
        fs::write(directory.join(&name), format!("package seed{seed};\n{source}")).unwrap();
        name
    };
    let files: Vec<_> = seeds().map(write).collect();
    assert!(
        Command::new("javac").current_dir(&directory).args(["-d", "classes"]).args(files).status().unwrap().success()
    );
}

fn trial(seed: u64, print: fn(&ast::Program, u64) -> String) -> Trial {
    let generate::Sample { program, faults } = generate::generate(seed);
    let source = print(&program, seed);
    let objections = std::panic::catch_unwind(|| objections(&source));
    let objections = objections.unwrap_or_else(|_| panic!("the analyzer panicked on seed {seed}:\n{source}"));
    Trial { seed, source, faults, is_racy: explore::is_racy(&program), objections }
}

fn objections(source: &str) -> Vec<String> {
    let sources = vec![Source { path: "Main.java".into(), text: source.into(), role: FileRole::Production }];
    let reading = Reading { is_strict: true, ..Reading::default() };
    let outcome = rcc_inference::check_with(&Database::new(sources, Settings::default()), reading, &());
    let findings = outcome.findings.into_iter().filter(|it| it.rule.severity >= Severity::Warning);
    findings.map(|it| it.message).chain(outcome.gaps.into_iter().map(|it| it.reason)).collect()
}

/// Prints the first sources, then every seed under its faults, which hint at the cause.
fn show(title: &str, trials: &[&Trial]) {
    for Trial { seed, source, faults, objections, .. } in trials.iter().take(SOURCES_SHOWN) {
        println!("// Seed {seed} is {title}. Faults: {faults:?}. Objections: {objections:?}.\n{source}");
    }
    let mut seeds = BTreeMap::<_, Vec<_>>::new();
    trials.iter().for_each(|it| seeds.entry(&it.faults).or_default().push(it.seed));
    seeds.iter().for_each(|(faults, seeds)| println!("{title}, with faults {faults:?}: seeds {seeds:?}"));
}

fn seeds() -> Range<u64> {
    let first = setting("SOUNDNESS_SEED", 0);
    first..first + setting("SOUNDNESS_PROGRAMS", QUICK_SLICE)
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |it| it.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}
