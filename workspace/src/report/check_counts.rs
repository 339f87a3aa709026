//! How much of a C program is left to the run time.

use std::fmt;

use rcc_inference::Plan;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CheckCounts {
    pub dynamic: usize,
    pub lock_checks: usize,
    /// The reachable ones. Never 0.
    pub accesses: usize,
}

impl CheckCounts {
    pub fn of(plan: &Plan) -> Option<CheckCounts> {
        let [dynamic, lock_checks, accesses] = plan.counts();
        (accesses > 0).then_some(CheckCounts { dynamic, lock_checks, accesses })
    }

    pub fn percent_dynamic(&self) -> f64 {
        100.0 * self.dynamic as f64 / self.accesses as f64
    }
}

/// As rows of the table that `--stats` prints.
impl fmt::Display for CheckCounts {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let CheckCounts { dynamic, lock_checks, accesses } = self;
        writeln!(out, "{:<16}{:>10.1} %  ({dynamic} of {accesses} accesses)", "dynamic", self.percent_dynamic())?;
        writeln!(out, "{:<16}{lock_checks:>10}", "lock checks")
    }
}
