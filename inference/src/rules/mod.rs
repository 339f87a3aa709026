//! The rules. Each subject gets at most one finding, from the most specific rule that fits.

mod data_race;
mod double_checked_locking;
mod unguarded_access;
pub mod unguarded_call;
mod unknown_guard;
mod unstable_lock;
mod volatile_update;
mod write_under_read_lock;

use rayon::prelude::*;
use rcc_analysis::{ClassFlags, FieldFlags, FieldId, FileRole};

use crate::analysis::Analysis;
use crate::conflicts::Conflict;
use crate::threads::Subject;
use crate::{Confidence, Finding, Rule};

pub const RULES: &[&Rule] = &[
    &unguarded_access::RULE,
    &unguarded_call::RULE,
    &data_race::RULE,
    &write_under_read_lock::RULE,
    &unstable_lock::RULE,
    &volatile_update::RULE,
    &double_checked_locking::RULE,
    &unknown_guard::RULE,
];

pub fn apply(analysis: &Analysis) -> Vec<Finding> {
    let mut findings: Vec<Finding> =
        analysis.program.fields.par_ids().filter_map(|field| check_field(analysis, field)).collect();
    let mut locals: Vec<Subject> =
        analysis.threads.races.keys().copied().filter(|subject| matches!(subject, Subject::Local(..))).collect();
    locals.sort();
    findings.extend(
        locals.into_iter().filter_map(|local| Some(describe(analysis, &analysis.seen_races(local, |_| true)?))),
    );
    findings.extend(unguarded_call::find(analysis));
    findings.extend(unknown_guard::find(analysis));
    findings
}

fn check_field(analysis: &Analysis, field: FieldId) -> Option<Finding> {
    let declaration = &analysis.program.fields[field];
    if analysis.program.classes[declaration.owner].is(ClassFlags::COMPILED) {
        return unguarded_access::find(analysis, field);
    }
    let is_unused =
        analysis.usages[field].accesses.is_empty() && !analysis.threads.races.contains_key(&Subject::Field(field));
    if is_unused
        || declaration.is(FieldFlags::RACY)
        || analysis.program.classes[declaration.owner].role == FileRole::Unreported
    {
        return None;
    }
    let findings = [
        unguarded_access::find(analysis, field),
        unstable_lock::find(analysis, field),
        analysis.conflict(field).map(|conflict| describe(analysis, &conflict)),
        volatile_update::find(analysis, field),
    ];
    findings.into_iter().flatten().min_by_key(|finding| finding.confidence == Confidence::Low)
}

fn describe(analysis: &Analysis, conflict: &Conflict) -> Finding {
    double_checked_locking::describe(analysis, conflict)
        .or_else(|| write_under_read_lock::describe(analysis, conflict))
        .or_else(|| unstable_lock::describe(analysis, conflict))
        .unwrap_or_else(|| data_race::describe(analysis, conflict))
}
