//! Joins the findings of the sharing modes to those of the other rules.

use crate::findings::rules::{inferred_dynamic, mode_mismatch, mode_violation};
use crate::proofs::context::Context;
use crate::sharing::{Locations, Sharing};
use crate::{Confidence, Outcome, Severity};

impl Sharing<'_> {
    /// Adds what the modes show to the outcome of the default reading, which is `lenient`.
    pub fn amend(&self, outcome: &mut Outcome, lenient: Context, locations: Option<&Locations>) {
        let findings = &mut outcome.findings;
        self.excuse(findings, locations.is_some());
        let violations = mode_violation::find(self, lenient, findings);
        // Mere suspicion gives way to a broken mode, and in the strict reading to a note or a run-time check.
        findings.retain(|it| match it.confidence {
            Confidence::Low if locations.is_some() => false,
            _ if it.rule.severity == Severity::Error && it.confidence > Confidence::Low => true,
            _ => violations.iter().all(|broken| broken.subject != it.subject),
        });
        findings.extend(violations);
        if let Some(locations) = locations {
            findings.extend(inferred_dynamic::find(self, locations, findings));
            outcome.plan = self.plan(locations);
        }
        findings.extend(mode_mismatch::find(self));
    }
}
