//! The other state that a function uses without the same lock. Mending one field of it alone can hide that the fields
//! must change together.

use rcc_analyzer::facts::LockId;
use rcc_analyzer::{FieldFlags, FieldId, FunctionId, Site};

use super::need::Need;
use crate::findings::analysis::Analysis;

/// The accesses of a function that lack a lock which findings name.
pub fn of(analysis: &Analysis, function: FunctionId, lock: LockId) -> Vec<(FieldId, Site)> {
    let facts = &analysis.facts.functions[function];
    let unlocked = facts.accesses.iter().filter(|it| facts.lockset(it.op).locks().all(|held| held.id != lock));
    let is_guarded = |field: FieldId| {
        let mut written = analysis.code.field_guards(field).filter_map(|it| it.lock.as_ref());
        !analysis.program.fields[field].is(FieldFlags::VOLATILE)
            && (analysis.raced_guard(field) == Some(lock)
                || written.any(|it| analysis.facts.aliases.written_lock(None, it).id == lock))
    };
    let guarded = unlocked.filter(|it| is_guarded(it.field));
    guarded.map(|it| (it.field, Site { function, op: it.op })).collect()
}

/// Those that use the same object as a place at fault, and so need the very same lock.
pub fn needs(analysis: &Analysis, need: Need) -> Vec<Need> {
    let accesses = &analysis.facts.functions[need.site.function].accesses;
    let object = |site: Site| accesses.iter().find(|it| it.op == site.op).map(|it| it.object);
    let all = of(analysis, need.site.function, need.lock.id).into_iter();
    let alike = all.filter(|it| need.lock.path.is_global() || object(it.1) == object(need.site));
    alike.map(|it| Need { site: it.1, ..need }).collect()
}
