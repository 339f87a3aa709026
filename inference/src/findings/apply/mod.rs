//! Applies the rules. Each subject gets at most one finding, from the most specific rule that fits.

pub mod locking;
mod modes;
mod ranked;

use rcc_analyzer::ir::Claim;
use rcc_analyzer::{ClassFlags, FieldFlags, FieldId, FileId, FileRole};

use crate::Finding;
use crate::findings::analysis::Analysis;
use crate::findings::rules::{FINDERS, unguarded_access, unguarded_call, unproved, volatile_update};

/// The findings about what a file declares. `analysis` must be of that file.
pub fn in_file(analysis: &Analysis, file: FileId) -> Vec<Finding> {
    let fields = analysis.code.files[file].fields.iter();
    let mut findings: Vec<Finding> = fields.filter_map(|field| check_field(analysis, field)).collect();
    findings.extend(ranked::find(analysis, file, &findings));

    findings.extend(unguarded_call::find(analysis));
    findings.extend(FINDERS.iter().flat_map(|find| find(analysis, file)));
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
