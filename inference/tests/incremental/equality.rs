//! Whatever the edits, and wherever a run was cancelled, a session gives what a first run gives.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rcc_analyzer::{Database, FileId, Progress, Settings};
use rcc_inference::{Detail, Outcome, Reading, Session, check_with, infer};

use crate::program::Program;

/// `RCC_SEEDS` asks for a longer run.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("RCC_SEEDS").map_or(4, |count| count.parse().unwrap())
}

struct CancelsAfter(AtomicUsize);

impl Progress for CancelsAfter {
    fn is_cancelled(&self) -> bool {
        self.0.fetch_update(Relaxed, Relaxed, |polls| polls.checked_sub(1)).is_err()
    }
}

fn with_fixes_only_in(mut outcome: Outcome, file: FileId) -> Outcome {
    outcome.findings.iter_mut().filter(|it| it.declaration.file != file).for_each(|it| it.fixes.clear());
    outcome
}

fn follows_edits(reading: Reading) {
    let (mut changes, mut cancellations) = (0, 0);
    for seed in seeds() {
        let (mut program, mut random) = (Program::new(seed), fastrand::Rng::with_seed(seed));
        let (mut db, mut session) = (Database::new(Vec::new(), Settings::default()), Session::new(reading));
        let mut last = Outcome::default();
        for step in 0..30 {
            program.edit();
            let sources = program.sources();
            db.set_sources(sources.clone());
            if random.usize(..4) == 0 {
                cancellations += usize::from(session.check(&db, &CancelsAfter(random.usize(..200).into())).is_err());
                if random.bool() {
                    continue;
                }
            }
            let (file, fresh) =
                (FileId(random.u32(..sources.len() as u32)), Database::new(sources, Settings::default()));
            let expected = check_with(&fresh, reading, &());
            let found = session.check_with_fixes(&db, file, &()).unwrap();
            assert_eq!(found, with_fixes_only_in(expected.clone(), file), "seed {seed}, step {step}");
            changes += usize::from(std::mem::replace(&mut last, expected) != last);
            if random.usize(..5) == 0 {
                let [found, expected] =
                    [session.describe(&db, &[], &[file], &()).unwrap(), infer(&fresh, Detail::Explanations, &())]
                        .map(|it| it.declarations.into_iter().filter(|it| it.name.file == file).collect::<Vec<_>>());
                assert_eq!(found, expected, "seed {seed}, step {step}");
            }
        }
    }
    assert!(changes > 30 && cancellations > 5, "{changes} changes and {cancellations} cancellations prove little");
}

#[test]
fn default_reading_equals_a_first_run() {
    follows_edits(Reading::default());
}

#[test]
fn strict_reading_equals_a_first_run() {
    follows_edits(Reading { is_strict: true, ..Reading::default() });
}
