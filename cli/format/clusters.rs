//! Groups the findings that have one root cause.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rcc_workspace::{Diagnostic, Report};

/// The most urgent comes first, both within a cluster and among them. Ties go by place.
pub fn of(report: &Report) -> Vec<Vec<&Diagnostic>> {
    let mut ranked: Vec<_> = report.diagnostics.iter().collect();
    ranked.sort_by_key(|diagnostic| Reverse(diagnostic.urgency));
    let mut indexes = BTreeMap::new();
    let mut clusters: Vec<Vec<_>> = Vec::new();
    for diagnostic in ranked {
        let index = *indexes.entry(&diagnostic.cluster).or_insert_with(|| {
            clusters.push(Vec::new());
            clusters.len() - 1
        });
        clusters[index].push(diagnostic);
    }
    clusters
}
