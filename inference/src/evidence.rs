//! How strongly a field's locking says that an unlocked access is a mistake.

use rcc_analysis::facts::{AccessFlags, AccessKind, Facts, LockId};
use rcc_analysis::models::Mode;
use rcc_analysis::{Class, ClassFlags, ClassId, FieldId, FunctionFlags, FunctionId};

use crate::analysis::Analysis;
use crate::conflicts::{Survey, is_enough};
use crate::guards::SharedAccess;
use crate::protection::Protection;
use crate::{Confidence, idioms};

pub struct Evidence<'a> {
    facts: &'a Facts<'a>,
    class: &'a Class,
    total: usize,
    /// The accesses that hold the guard on every path.
    pub always: usize,
    /// Those, and the accesses in helpers that some callers take it for.
    held: usize,
    has_locked_write: bool,
    /// A private helper that lacks the guard counts with the method that calls it.
    is_locked_by_most_methods: bool,
    /// Only private methods use the field.
    is_encapsulated: bool,
    /// The field is a setting: a plain setter gives it its value, and locked code reads it in passing.
    is_setting: bool,
    /// The guard is the object's own or a static one, and some access holds it for writing.
    is_firm: bool,
    /// The guard is a read-write lock that only gates the field's users, as one that delays `close` does.
    is_gate: bool,
    /// The class whose code can be expected to know of the guard.
    lock_owner: Option<ClassId>,
}

impl<'a> Evidence<'a> {
    pub fn new(analysis: &'a Analysis, field: FieldId, survey: &Survey, guard: usize) -> Evidence<'a> {
        let (facts, class) = (analysis.facts, &analysis.program.classes[analysis.program.fields[field].owner]);
        let lock = &survey.usage.guards[guard].lock;
        let unlocked =
            || survey.rows.iter().filter(|(shared, row)| !is_enough(row[guard], shared)).map(|(shared, _)| *shared);
        let always = survey.holders(guard).count();
        let is_private = |shared: &SharedAccess| {
            analysis.program.functions[analysis.program.member_of(shared.site.function)].is(FunctionFlags::PRIVATE)
        };
        let is_bare_setter =
            |&function: &FunctionId| idioms::is_setter(facts, function) && facts.functions[function].takes.is_empty();
        let is_bean = class.functions.iter().filter(|function| is_bare_setter(function)).count() > 2;
        let is_set =
            |shared: &SharedAccess| shared.access.kind == AccessKind::Read || is_bare_setter(&shared.site.function);
        let has_unlocked_read = unlocked().any(|shared| shared.access.kind == AccessKind::Read);
        let lock_owner = match lock.id {
            LockId::Field(lock) => Some(analysis.program.fields[lock].owner),
            _ => None,
        };
        let is_ever_exclusive = survey.rows.iter().any(|(_, row)| row[guard] == Protection::Held(Mode::Write));
        let is_ever_shared = survey.rows.iter().any(|(_, row)| row[guard] == Protection::Held(Mode::Read));
        let is_local = lock_owner.is_none_or(|owner| analysis.program.classes[owner].outermost == class.outermost);
        Evidence {
            lock_owner,
            is_locked_by_most_methods: methods(survey.holders(guard))
                >= methods(unlocked().filter(|it| !is_private(it))),
            is_firm: is_ever_exclusive
                && (lock.path.is_global() || analysis.belongs_to_object(&survey.usage.guards[guard], field)),
            is_gate: is_ever_shared && !is_ever_exclusive && !is_local,
            facts,
            class,
            total: survey.rows.len(),
            always,
            held: always + unlocked().filter(|shared| analysis.is_sometimes_held(shared, lock)).count(),
            has_locked_write: survey.holders(guard).any(|shared| shared.access.kind != AccessKind::Read),
            is_encapsulated: unlocked().all(is_private),
            is_setting: survey.rows.iter().all(|(shared, _)| is_set(shared))
                && (is_bean || has_unlocked_read)
                && unlocked().any(|it| it.access.kind != AccessKind::Read)
                && unlocked().all(|it| {
                    it.access.kind == AccessKind::Read
                        || analysis.program.functions[it.site.function].is(FunctionFlags::VISIBLE)
                }),
        }
    }

    pub fn confidence(&self, faulty: &SharedAccess) -> Confidence {
        let is_circumstantial = faulty.access.flags.intersects(AccessFlags::INDIRECT | AccessFlags::GUESSED);
        let is_weak = match self.always {
            0 => !self.is_encapsulated || self.held < self.total,
            _ if is_circumstantial => !self.is_locked_by_most_methods,
            _ => !self.has_locked_write && self.held * 3 < self.total,
        };
        let is_mostly_held = self.has_locked_write && self.always >= 3 && self.always * 3 >= self.total * 2;
        let is_plain_write =
            faulty.access.kind != AccessKind::Read && !idioms::is_setter(self.facts, faulty.site.function);
        let (program, user) =
            (self.facts.aliases.code.program, self.facts.aliases.code.program.functions[faulty.site.function].owner);
        let is_subclasses = self.lock_owner.is_some_and(|owner| {
            owner != user
                && program.is_subclass(owner, user)
                && program.classes[owner].file != program.classes[user].file
        });
        if is_weak || self.is_setting || self.is_gate || is_subclasses || self.class.is(ClassFlags::NOT_THREAD_SAFE) {
            Confidence::Low
        } else if !is_circumstantial
            && (self.class.is(ClassFlags::THREAD_SAFE) || (is_plain_write && is_mostly_held && self.is_firm))
        {
            Confidence::High
        } else {
            Confidence::Medium
        }
    }
}

/// The accesses are in the order of their functions.
fn methods<'a>(accesses: impl Iterator<Item = &'a SharedAccess<'a>>) -> usize {
    let mut functions: Vec<FunctionId> = accesses.map(|shared| shared.site.function).collect();
    functions.dedup();
    functions.len()
}
