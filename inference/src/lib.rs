//! From facts to findings. It does no I/O. Each folder imports only those listed before it.
//!
//! | Folder | Job |
//! |---|---|
//! | `results` | What the crate gives out |
//! | `proofs` | Houdini: which annotations hold |
//! | `detector` | Which data may race, and how likely that is |
//! | `sharing` | C's sharing modes, and the plan for the run time |
//! | `findings` | The rules, their words and their fixes |
//! | `annotations` | What `infer`, `explain` and hovers say of each declaration |

mod annotations;
mod detector;
mod findings;
mod proofs;
mod results;
mod session;
mod sharing;

use rcc_analyzer::memo::Ledger;
use rcc_analyzer::{Cancelled, Database, Progress};

use self::annotations::Wanted;
pub use self::detector::{HIGH, MEDIUM, SIGNALS};
pub use self::findings::rules::{RULES, protection_removed, seen_at_run_time};
pub use self::results::*;
use self::session::Fixes;
pub use self::session::Session;

/// Finds broken annotations, and the races for which there is evidence.
pub fn check(db: &Database, progress: &dyn Progress) -> Outcome {
    check_with(db, Reading::default(), progress)
}

pub fn check_with(db: &Database, reading: Reading, progress: &dyn Progress) -> Outcome {
    once(reading, |session| {
        session.free_syntax();
        session.outcome(db, Fixes::All, progress)
    })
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
