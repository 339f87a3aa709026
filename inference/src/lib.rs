//! From facts to findings: the Houdini solver, the thread analysis and the rules. It does no I/O.

mod accesses;
mod analysis;
mod annotations;
mod call_graph;
mod candidates;
mod conditions;
mod conflicts;
mod context;
mod detector;
mod evidence;
mod finding;
mod fixes;
mod ghosts;
mod guards;
mod idioms;
mod inherited;
mod knowledge;
mod owners;
mod privacy;
mod protection;
mod rules;
mod safeguards;
mod session;
mod sharing;
mod solver;
mod thread_local;
mod threads;
mod unmodelled;
mod verdicts;
mod ways_in;
mod wording;

use rcc_analysis::memo::Ledger;
use rcc_analysis::{Cancelled, Database, Progress};

use self::annotations::Wanted;
pub use self::detector::{HIGH, MEDIUM, SIGNALS};
pub use self::finding::*;
pub use self::fixes::{Edit, Fix};
pub use self::knowledge::*;
pub use self::rules::{RULES, protection_removed, seen_at_run_time};
pub use self::safeguards::{ProtectedField, Protection};
use self::session::Fixes;
pub use self::session::Session;
pub use self::sharing::{Obligation, Plan, PlannedAccess, Treatment};

/// Finds broken annotations, and the races for which there is evidence.
pub fn check(db: &Database, progress: &dyn Progress) -> Outcome {
    check_with(db, Reading::default(), progress)
}

pub fn check_with(db: &Database, reading: Reading, progress: &dyn Progress) -> Outcome {
    once(reading, |session| session.outcome(db, Fixes::All, progress))
}

/// Works out the annotations that hold.
pub fn infer(db: &Database, detail: Detail, progress: &dyn Progress) -> Knowledge {
    infer_beside(db, &[], detail, progress)
}

/// As [`infer`], for a program that has more files than `db`. What those can reach is not proved.
pub fn infer_beside(db: &Database, unread: &[UnreadFile], detail: Detail, progress: &dyn Progress) -> Knowledge {
    once(Reading::default(), |session| session.knowledge(db, unread, detail, Wanted::All, progress))
}

fn once<T>(reading: Reading, work: impl FnOnce(&mut Session) -> Result<T, Cancelled>) -> T {
    let mut session = Session::with_ledger(reading, Ledger::for_one_pass);
    let result = work(&mut session).expect("only a session's own methods can be cancelled");
    // Freeing takes a noticeable time, which a command that is about to end need not wait for.
    rayon::spawn(move || drop(session));
    result
}
