//! The rules. Each subject gets at most one finding, from the most specific rule that fits.

mod broken_claim;
mod check_then_act;
mod data_race;
pub mod double_checked_locking;
mod ill_formed_mode;
pub mod inferred_dynamic;
mod lock_argument;
mod lock_leak;
mod lock_order;
pub mod locking;
mod malformed_annotation;
pub mod mode_mismatch;
pub mod mode_violation;
mod modes;
pub mod protection_removed;
mod ranked;
mod relock;
pub mod seen_at_run_time;
mod unguarded_access;
pub mod unguarded_call;
mod unheld_unlock;
mod unknown_guard;
pub mod unproved;
mod unstable_lock;
mod use_after_cast;
mod volatile_update;
mod write_under_read_lock;

use rcc_analyzer::ir::Claim;
use rcc_analyzer::{ClassFlags, FieldFlags, FieldId, FileId, FileRole};

use crate::findings::analysis::Analysis;
use crate::{Finding, Rule};

pub const RULES: &[&Rule] = &[
    &unguarded_access::RULE,
    &unguarded_call::RULE,
    &broken_claim::RULE,
    &lock_argument::RULE,
    &malformed_annotation::RULE,
    &mode_mismatch::RULE,
    &mode_violation::RULE,
    &ill_formed_mode::RULE,
    &use_after_cast::RULE,
    &unproved::RULE,
    &data_race::RULE,
    &write_under_read_lock::RULE,
    &unstable_lock::RULE,
    &volatile_update::RULE,
    &double_checked_locking::RULE,
    &check_then_act::RULE,
    &lock_order::RULE,
    &relock::RULE,
    &lock_leak::RULE,
    &unheld_unlock::RULE,
    &unknown_guard::RULE,
    &inferred_dynamic::RULE,
    &seen_at_run_time::RULE,
    &protection_removed::RULE,
];

impl Rule {
    pub fn needs_strict(&self) -> bool {
        [&unproved::RULE, &inferred_dynamic::RULE].contains(&self)
    }

    /// Whether a check of the sources alone never gives it.
    pub fn needs_more_input(&self) -> bool {
        self.needs_run_log() || *self == protection_removed::RULE
    }

    pub fn needs_run_log(&self) -> bool {
        *self == seen_at_run_time::RULE
    }
}

/// The findings about what a file declares. `analysis` must be of that file.
pub fn apply(analysis: &Analysis, file: FileId) -> Vec<Finding> {
    let fields = analysis.code.files[file].fields.iter();
    let mut findings: Vec<Finding> = fields.filter_map(|field| check_field(analysis, field)).collect();
    findings.extend(ranked::find(analysis, file, &findings));

    findings.extend(unguarded_call::find(analysis));
    findings.extend(unknown_guard::find(analysis, file));
    findings.extend(broken_claim::find(analysis, file));
    findings.extend(lock_argument::find(analysis, file));
    findings.extend(malformed_annotation::find(analysis, file));
    if analysis.context.reading.is_strict {
        findings.extend(unproved::find_loose(analysis, file));
        let mut overrides = unguarded_call::find_stronger_overrides(analysis, file);
        overrides.retain(|it| findings.iter().all(|known| known.declaration != it.declaration));
        findings.extend(overrides);
    }
    findings
}

fn check_field(analysis: &Analysis, field: FieldId) -> Option<Finding> {
    let declaration = &analysis.program.fields[field];
    if analysis.program.classes[declaration.owner].is(ClassFlags::COMPILED) {
        return unguarded_access::find(analysis, field);
    }
    let is_unused = analysis.usages[field].accesses.is_empty() && analysis.context.accesses.leak(field, true).is_none();
    if is_unused
        || declaration.is(FieldFlags::RACY)
        || analysis.program.classes[declaration.owner].role == FileRole::Unreported
    {
        return None;
    }
    if analysis.context.reading.is_strict {
        let is_claimed = || {
            let claims = |claim| analysis.code.has_claim(declaration.owner, &claim);
            claims(Claim::Readonly(field))
                || (claims(Claim::ThreadLocal(declaration.owner)) && !declaration.is(FieldFlags::STATIC))
        };
        let is_production = analysis.program.classes[declaration.owner].role == FileRole::Production;
        let unproved = || unproved::find(analysis, field).filter(|_| is_production && !is_claimed());
        return unguarded_access::find(analysis, field)
            .or_else(unproved)
            .or_else(|| volatile_update::find(analysis, field));
    }
    unguarded_access::find(analysis, field)
}
