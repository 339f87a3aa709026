//! The strict reading's verdict on a field: why it is safe, or what stands in the way.

use rcc_analyzer::facts::{AccessKind, LockId, Part};
use rcc_analyzer::{FieldFlags, FieldId, Site};

use crate::detector::{MEDIUM, Subject};
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::is_enough;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Safety {
    /// No part of it is changed once it is shared, unless that part is volatile.
    Unchanging,
    ThreadLocal,
    /// By the guard at this position.
    Guarded(usize),
    Unguarded(Part),
    /// Its contents are changed, and get a second name here.
    Leaked(Site),
    /// What was proved of it does not cover the race that the detector has found here.
    Raced(Site),
}

impl Safety {
    pub fn is_safe(self) -> bool {
        !matches!(self, Safety::Unguarded(_) | Safety::Leaked(_) | Safety::Raced(_))
    }
}

impl Analysis<'_> {
    pub fn is_changed(&self, field: FieldId, part: Part) -> bool {
        let is_atomic = part == Part::Field && self.program.fields[field].is(FieldFlags::VOLATILE);
        !is_atomic
            && self.usages[field].accesses.iter().any(|it| it.access.part == part && it.access.kind != AccessKind::Read)
    }

    /// The first guard that every access to a part of the field holds.
    pub fn guard_of(&self, field: FieldId, part: Part) -> Option<usize> {
        let survey = self.survey(field, part);
        (0..survey.usage.guards.len())
            .find(|&guard| survey.rows.iter().all(|(shared, row)| is_enough(row[guard], shared)))
    }

    /// The access at fault, if the default check has a finding about a field.
    pub fn race(&self, field: FieldId) -> Option<Site> {
        self.shown_verdict(field).map(|it| it.faulty[0].site)
    }

    /// The lock that such a finding says is missing.
    pub fn raced_guard(&self, field: FieldId) -> Option<LockId> {
        Some(self.shown_verdict(field)?.guard.as_ref()?.0.id)
    }

    fn shown_verdict(&self, field: FieldId) -> Option<&crate::detector::Verdict> {
        let declaration = &self.program.fields[field];
        let file = self.program.classes[declaration.owner].file.filter(|_| !declaration.is(FieldFlags::RACY))?;
        let mut shown = self.detector.verdicts(file).iter().filter(|it| it.score >= MEDIUM);
        shown.find(|it| it.subject == Subject::Field(field))
    }

    pub fn safety(&self, field: FieldId) -> Safety {
        let declaration = &self.program.fields[field];
        let changed = [Part::Field, Part::Contents].into_iter().filter(|&part| self.is_changed(field, part));
        let is_local = !declaration.is(FieldFlags::STATIC) && self.context.is_thread_local(declaration.owner);
        // Changes made while the holder was private count too, since the container may not have been.
        let usage = &self.usages[field];
        let leak = self.context.accesses.leak(field, usage.has_changed_nested).filter(|_| usage.has_changed_contents);
        let mut safety = Safety::Unchanging;
        for part in changed {
            match self.guard_of(field, part) {
                _ if is_local => safety = Safety::ThreadLocal,
                Some(guard) => safety = Safety::Guarded(guard),
                None => return Safety::Unguarded(part),
            }
        }
        leak.map(Safety::Leaked).or_else(|| self.race(field).map(Safety::Raced)).unwrap_or(safety)
    }
}
