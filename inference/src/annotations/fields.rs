//! The annotations of a field: its proved and refuted guards, the one that is likely meant, and `readonly`.

use rcc_analyzer::facts::{AccessFlags, AccessKind, LockId, LockKind, Part};
use rcc_analyzer::ir::Claim;
use rcc_analyzer::models::Nature;
use rcc_analyzer::{FieldFlags, FieldId, Shape};

use super::Annotator;
use crate::findings::conflicts::is_enough;
use crate::findings::protection::Protection;
use crate::findings::verdicts::Safety;
use crate::proofs::reason::Reason;
use crate::proofs::usage::Guard;
use crate::{Annotation, AnnotationKind, Declaration, DeclarationKind, Detail, Status};

impl Annotator<'_> {
    pub(super) fn field(&self, field: FieldId, safety: Safety) -> Declaration {
        let (analysis, usage, declaration) =
            (self.proved, &self.proved.usages[field], &self.proved.program.fields[field]);
        let mut annotations: Vec<Annotation> =
            (0..usage.guards.len()).filter_map(|guard| self.guard(field, guard)).collect();
        if !annotations.iter().any(|it| {
            it.status == Status::Proved
                && it.kind == AnnotationKind::GuardedBy
                && it.lock.as_deref() != Some(rcc_analyzer::MAIN_LOCK)
        }) && let Some(likely) = self.likely_guard(field)
        {
            let refuted = annotations
                .iter()
                .position(|it| it.status == Status::Refuted && it.lock == likely.lock)
                .map(|position| annotations.remove(position));
            let is_written = usage.guards.iter().any(|guard| guard.is_written);
            annotations.push(Annotation {
                is_written,
                refutation: refuted.map_or(Vec::new(), |it| it.refutation),
                ..likely
            });
        }
        if !declaration.is(FieldFlags::FINAL | FieldFlags::VOLATILE) {
            let chain = || analysis.context.why_not_readonly(usage);
            let readonly = self.annotation(AnnotationKind::Readonly, usage.is_readonly(), chain);
            let is_written = analysis.code.has_claim(declaration.owner, &Claim::Readonly(field));
            annotations.push(Annotation { is_written, ..readonly });
        }
        let name = analysis.code.positions.field(field);
        let mut described = self.declaration(
            analysis.program.field_subject(field),
            DeclarationKind::Field,
            name,
            safety.is_safe(),
            annotations,
        );
        let is_annotated = usage.guards.iter().any(|guard| guard.is_written);
        let first = described.annotations.iter().position(|it| it.is_notable);
        described
            .annotations
            .iter_mut()
            .enumerate()
            .for_each(|(position, it)| it.is_notable &= Some(position) == first && (it.is_written || !is_annotated));
        if self.detail == Detail::Explanations && !matches!(safety, Safety::Unguarded(_)) {
            described.proof = self.proof(field, safety);
        }
        described
    }

    fn guard(&self, field: FieldId, position: usize) -> Option<Annotation> {
        let (analysis, usage) = (self.proved, &self.proved.usages[field]);
        let guard = &usage.guards[position];
        let lacks_it = |shared: &&crate::proofs::usage::SharedAccess| {
            !analysis.conditions.is_true(shared.holdings[position].exactly)
        };
        let locks_itself = |shared: &&crate::proofs::usage::SharedAccess| {
            guard.lock.id == LockId::Field(field)
                && shared.access.part == Part::Field
                && analysis.program.fields[field].is(FieldFlags::FINAL)
        };
        let mut lacking = usage.accesses.iter().filter(lacks_it).filter(|it| !locks_itself(it));
        let (first, in_contents) = (lacking.clone().next(), lacking.any(|it| it.access.part != Part::Field));
        let changes = [Part::Field, Part::Contents].map(|part| analysis.is_changed(field, part));
        let is_for_elements =
            guard.is_for_elements || (!guard.is_written && changes == [false, true] && first.is_some() && !in_contents);
        let holds = if is_for_elements { !in_contents } else { first.is_none() };
        let chain = || {
            let refuting = first.map(|shared| {
                (shared.site, analysis.conditions.why_not_held(shared.site, shared.holdings[position].exactly))
            });
            refuting.map_or(Vec::new(), |(site, chain)| [Reason::Access(site)].into_iter().chain(chain).collect())
        };
        let kind = if is_for_elements { AnnotationKind::ElemsGuardedBy } else { AnnotationKind::GuardedBy };
        let annotation =
            self.locked(self.annotation(kind, holds, chain), &guard.lock, analysis.program.fields[field].owner);
        let is_needed = changes.contains(&true);
        let is_telling = is_needed
            || (holds
                && guard.lock.kind != LockKind::Serial
                && guard.lock.id != LockId::Field(field)
                && self.holds_changing_object(field));
        let is_notable = is_telling
            && !is_for_elements
            && annotation.guarded_by_text.is_some()
            && (guard.is_written || self.protects_state(field, guard));
        let is_notable = is_notable
            || (is_for_elements
                && holds
                && guard.lock.kind != LockKind::Serial
                && analysis.program.fields[field].shape == Shape::Array);
        // Other checkers do not know that a wrapper locks itself, or that a lock has to be read to be taken.
        let is_plain = usage.accesses.iter().all(|it| {
            !it.access.flags.contains(AccessFlags::SELF_LOCKED)
                && (!lacks_it(&it) || it.access.flags.contains(AccessFlags::FOR_LOCKING) || !holds)
        });
        let is_notable = is_notable && is_plain;
        let guarded_by_text = annotation.guarded_by_text.clone().filter(|_| !is_for_elements && is_plain);
        (annotation.lock.is_some() && (is_telling || guard.is_written)).then_some(Annotation {
            is_written: guard.is_written,
            is_notable,
            guarded_by_text,
            ..annotation
        })
    }

    /// Whether a field has state that changes under a lock of its own choosing, and outlasts one call.
    pub(super) fn protects_state(&self, field: FieldId, guard: &Guard) -> bool {
        let (analysis, declaration) = (self.assumed, &self.assumed.program.fields[field]);
        if analysis.program.dialect().has_sharing_modes {
            let changes = [Part::Field, Part::Contents].into_iter().any(|it| self.proved.is_changed(field, it));
            return changes || self.proved.usages[field].accesses.len() > 1;
        }
        // Whether a call changes a collaborator is a guess, and its own locks are not known.
        let is_container = declaration.shape == Shape::Array
            || analysis.facts.aliases.origins[field].nature.is_some_and(Nature::may_race);
        let is_reassigned = analysis.is_changed(field, Part::Field) && !declaration.is(FieldFlags::INJECTED);
        let accesses = &analysis.usages[field].accesses;
        let is_scratch = accesses.iter().min_by_key(|it| it.site).is_some_and(|first| {
            first.access.part == Part::Field
                && first.access.kind == AccessKind::Write
                && accesses.len() > 1
                && accesses.iter().all(|it| it.site.function == first.site.function)
        });
        (is_reassigned || (is_container && analysis.is_changed(field, Part::Contents)))
            && !is_scratch
            && guard.lock.id != LockId::Field(field)
            && analysis.is_meant_for(guard, field)
    }

    /// Whether a field that is never reassigned holds an object that may still need a lock.
    fn holds_changing_object(&self, field: FieldId) -> bool {
        let is_primitive = self.proved.program.fields[field].shape.is_primitive();
        !is_primitive
            && self.assumed.facts.aliases.origins[field].nature.is_none_or(Nature::may_race)
            && self.assumed.usages[field].accesses.iter().any(|it| it.access.part != Part::Field)
    }

    /// The guard that the default reading finds at half of the accesses or more, unless a finding names another.
    fn likely_guard(&self, field: FieldId) -> Option<Annotation> {
        let (analysis, usage) = (self.assumed, &self.assumed.usages[field]);
        let is_changed = usage.accesses.iter().any(|it| it.access.kind != AccessKind::Read);
        let support = |guard: usize| {
            let is_held = |shared: &&crate::proofs::usage::SharedAccess| match analysis.protection(usage, shared, guard)
            {
                Protection::Unsure => true,
                protection => {
                    is_enough(protection, shared) || analysis.is_sometimes_held(shared, &usage.guards[guard].lock)
                }
            };
            let locally = |shared: &&crate::proofs::usage::SharedAccess| {
                analysis.facts.functions[shared.site.function]
                    .lockset(shared.site.op)
                    .locks()
                    .any(|lock| lock.id == usage.guards[guard].lock.id)
            };
            (
                usage.guards[guard].is_written,
                usage.accesses.iter().filter(is_held).count(),
                usage.accesses.iter().filter(locally).count(),
                std::cmp::Reverse(guard),
            )
        };
        let is_static = analysis.program.fields[field].is(FieldFlags::STATIC);
        let meant = (0..usage.guards.len()).filter(|&guard| {
            analysis.is_meant_for(&usage.guards[guard], field)
                && (!is_static || usage.guards[guard].lock.path.is_global())
        });
        let named = analysis.raced_guard(field);
        let meant =
            meant.filter(|&it| named.is_none_or(|id| usage.guards[it].lock.id == id || usage.guards[it].is_written));
        let (_, held, _, std::cmp::Reverse(guard)) = meant.map(support).max()?;
        let total = usage.accesses.len();
        let is_value = analysis.program.fields[field].shape.is_primitive()
            || matches!(analysis.facts.aliases.origins[field].nature, Some(Nature::Immutable | Nature::Lock));
        let is_intended = if is_changed {
            held * 2 >= total
        } else {
            held * 4 >= total * 3 && !is_value && usage.guards[guard].lock.id != LockId::Field(field)
        };
        let likely = Annotation {
            status: Status::Likely,
            is_notable: is_changed,
            ..self.annotation(AnnotationKind::GuardedBy, true, Vec::new)
        };
        Some(self.locked(likely, &usage.guards[guard].lock, analysis.program.fields[field].owner))
            .filter(|likely| is_intended && held > 0 && likely.lock.is_some())
    }
}
