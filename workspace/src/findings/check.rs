//! Analyses a workspace, and reports on it.

use rcc_analyzer::Progress;
use rcc_inference::{Outcome, Reading};

use crate::findings::{diagnose, known};
use crate::{Report, Revision, Workspace};

impl Workspace {
    /// Analyses the sources on the current rayon pool, which should come from [`crate::thread_pool`].
    pub fn check(&self, progress: &dyn Progress) -> Report {
        self.report(&[], progress)
    }

    /// As [`Workspace::check`], less the accesses that any of the `earlier` revisions has.
    pub fn check_against(&mut self, earlier: &[Revision], progress: &dyn Progress) -> Report {
        self.keep_reporting(earlier);
        self.report(earlier, progress)
    }

    fn report(&self, earlier: &[Revision], progress: &dyn Progress) -> Report {
        let mut outcome = self.outcome(!earlier.is_empty(), progress);
        outcome.findings.extend(known::removals(self, &outcome, earlier, progress));
        progress.phase("report", 0);
        diagnose::report_against(self, outcome, earlier)
    }

    pub(crate) fn outcome(&self, is_for_review: bool, progress: &dyn Progress) -> Outcome {
        let reading = match is_for_review {
            true => Reading { lists_protections: !self.is_strict(), ..self.config.reading },
            false => self.config.reading_alone(),
        };
        rcc_inference::check_with(&self.db, reading, progress)
    }

    /// As [`Workspace::check`], with the verdict on each access that the strict reading gives to C.
    pub fn check_and_plan(&self, progress: &dyn Progress) -> (Report, rcc_inference::Plan) {
        let outcome = rcc_inference::check_with(&self.db, self.config.reading, progress);
        let plan = outcome.plan.clone();
        (diagnose::report(self, outcome), plan)
    }
}
