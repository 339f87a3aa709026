//! Groups findings by root cause, the likeliest bug first.

use std::cmp::Reverse;

use rcc_inference::Status;
use rcc_workspace::{Diagnostic, Survey};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Cluster<'a> {
    /// The likeliest bug first, and never empty.
    pub findings: Vec<&'a Diagnostic>,
}

impl<'a> Cluster<'a> {
    pub fn lead(&self) -> &'a Diagnostic {
        self.findings[0]
    }
}

pub fn rank<'a>(survey: &'a Survey) -> Vec<Cluster<'a>> {
    let intended: FxHashSet<_> = (survey.declarations.iter())
        .filter(|it| it.annotations.iter().any(|annotation| annotation.status == Status::Likely))
        .map(|it| it.subject.as_str())
        .collect();
    let mut findings: Vec<_> = survey.report.diagnostics.iter().collect();
    // One stray access to a field that is otherwise locked looks like a slip. Many look like a design.
    findings.sort_by_cached_key(|it| {
        let weight = (it.severity, it.urgency, intended.contains(it.subject.as_str()));
        (Reverse(weight), it.unprotected().len(), Reverse(it.conflicting().len()))
    });

    let mut ranks = FxHashMap::default();
    let mut clusters = Vec::new();
    for finding in findings {
        let next = clusters.len();
        // A finding with no cluster, such as a mistake in a comment, stands alone.
        let rank = if finding.cluster.is_empty() { next } else { *ranks.entry(&finding.cluster).or_insert(next) };
        if rank == next {
            clusters.push(Cluster { findings: Vec::new() });
        }
        clusters[rank].findings.push(finding);
    }
    clusters
}
