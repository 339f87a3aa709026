//! Groups what is merely unproved by root cause, the likeliest bug first.

use std::cmp::Reverse;

use rcc_inference::Status;
use rcc_workspace::{Diagnostic, Survey};
use rustc_hash::FxHashSet;

pub fn rank<'a>(survey: &'a Survey) -> Vec<Vec<&'a Diagnostic>> {
    let intended: FxHashSet<_> = (survey.declarations.iter())
        .filter(|it| it.annotations.iter().any(|annotation| annotation.status == Status::Likely))
        .map(|it| it.subject.as_str())
        .collect();
    // One stray access to a field that is otherwise locked looks like a slip. Many look like a design.
    let key = |it: &Diagnostic| {
        let weight = (it.severity, it.urgency, intended.contains(it.subject.as_str()));
        (Reverse(weight), it.unprotected().len(), Reverse(it.conflicting().len()))
    };
    let mut clusters = survey.unproved.clusters();
    clusters.iter_mut().for_each(|cluster| cluster.sort_by_key(|it| key(it)));
    clusters.sort_by_key(|cluster| key(cluster[0]));
    clusters
}
