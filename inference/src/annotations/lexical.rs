//! Which guards a checker that reads one method at a time, as Error Prone does, would accept. Every access must be
//! under the lock in its own method, or in a method that can be given `@GuardedBy` and is itself only called so.

use rcc_analyzer::facts::LockId;
use rcc_analyzer::{FieldId, FunctionFlags, FunctionId, FunctionKind, Site, Span};
use rustc_hash::FxHashMap;

use super::Annotator;
use crate::{Annotation, AnnotationKind, Declaration, Status};

/// The one lock that each method must be annotated with, and the name of its declaration.
type Required = FxHashMap<FunctionId, (LockId, Option<Span>)>;

impl Annotator<'_> {
    /// Takes the spelling as `@GuardedBy` from the proved guards that would be refused, and from what only they need.
    pub(super) fn keep_lexical(&self, declarations: &mut [Declaration]) {
        let positions = &self.proved.code.positions;
        let by_name: FxHashMap<Span, usize> = declarations.iter().enumerate().map(|(at, it)| (it.name, at)).collect();
        let is_new = |it: &Annotation, kind| it.kind == kind && it.status == Status::Proved && !it.is_written;
        let program = self.proved.program;
        let is_listed = |field: FieldId| {
            self.has_verdicts(program.fields[field].owner) && !self.proved.usages[field].guards.is_empty()
        };
        let mut required = Required::default();
        for field in self.proved.program.fields.ids().filter(|&it| is_listed(it)) {
            let Some(&at) = by_name.get(&positions.field(field)) else { continue };
            let mut guards = declarations[at].annotations.iter();
            let Some(guard) = guards.position(|it| is_new(it, AnnotationKind::GuardedBy) && it.is_notable) else {
                continue;
            };
            let name = declarations[at].annotations[guard].lock_declaration;
            let lock = self.proved.usages[field]
                .guards
                .iter()
                .find(|it| self.lock_declaration(&it.lock) == name)
                .map(|it| it.lock.id);
            let can_require = |function| {
                let method = by_name.get(&positions.function(function)).map(|&at| &declarations[at]);
                method.into_iter().flat_map(|it| &it.annotations).any(|it| {
                    is_new(it, AnnotationKind::Requires) && it.lock_declaration == name && it.guarded_by_text.is_some()
                })
            };
            match lock.and_then(|lock| Some((lock, self.helpers_of(field, lock, &required, &can_require)?))) {
                Some((lock, helpers)) => required.extend(helpers.into_iter().map(|it| (it, (lock, name)))),
                None => declarations[at].annotations[guard].guarded_by_text = None,
            }
        }
        let required: FxHashMap<_, _> = required.into_iter().map(|(id, it)| (positions.function(id), it.1)).collect();
        for declaration in declarations {
            for annotation in declaration.annotations.iter_mut().filter(|it| is_new(it, AnnotationKind::Requires)) {
                match required.get(&declaration.name) == Some(&annotation.lock_declaration) {
                    true => annotation.is_notable = true,
                    false => annotation.guarded_by_text = None,
                }
            }
        }
    }

    /// The methods that must require the lock. None if some access cannot be covered so.
    fn helpers_of(
        &self,
        field: FieldId,
        lock: LockId,
        required: &Required,
        can_require: &dyn Fn(FunctionId) -> bool,
    ) -> Option<Vec<FunctionId>> {
        let (analysis, facts) = (self.proved, self.proved.facts);
        let accesses = analysis.context.accesses.of(facts, field);
        let mut pending: Vec<Site> = accesses.map(|(function, access)| Site { function, op: access.op }).collect();
        let mut helpers = Vec::new();
        while let Some(Site { function: id, op }) = pending.pop() {
            let (function, found) = (&analysis.program.functions[id], &facts.functions[id]);
            let is_held = found.lockset(op).locks().chain(&found.declared).any(|it| it.id == lock);
            if matches!(function.kind, FunctionKind::Constructor | FunctionKind::Initializer)
                || is_held
                || helpers.contains(&id)
            {
                continue;
            }
            let is_plain = function.kind == FunctionKind::Method
                && !function.is(FunctionFlags::OVERRIDES)
                && function.first_overriders.is_empty()
                && found.declared.is_empty();
            if !is_plain || !can_require(id) || required.get(&id).is_some_and(|it| it.0 != lock) {
                return None;
            }
            helpers.push(id);
            for edge in analysis.graph.callers(id) {
                pending.push((!edge.is_deferred(facts)).then(|| edge.site(facts))?);
            }
        }
        Some(helpers)
    }
}
