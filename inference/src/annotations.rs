//! Turns the solved candidates into annotations, proofs and refutations for each declaration.

use rayon::prelude::*;
use rcc_analysis::facts::{Lock, LockId, LockKind, Part};
use rcc_analysis::ir::Claim;
use rcc_analysis::models::{EventLoop, Nature};
use rcc_analysis::{
    ClassFlags, ClassId, FieldFlags, FieldId, FileRole, FunctionId, FunctionKind, Root, Shape, Site, Span, Step,
};
use rustc_hash::FxHashSet;

use crate::analysis::Analysis;
use crate::conditions::{Reason, Verdict};
use crate::conflicts::is_enough;
use crate::protection::Protection;
use crate::solver::Candidate;
use crate::verdicts::Safety;
use crate::{Annotation, AnnotationKind, Declaration, DeclarationKind, Detail, Label, Status};

const PROOF_STEPS: usize = 6;

/// `proved` is the strict reading. `assumed`, the default one, supplies what is only likely.
pub struct Annotator<'a> {
    pub proved: &'a Analysis<'a>,
    pub assumed: &'a Analysis<'a>,
    pub detail: Detail,
}

impl Annotator<'_> {
    pub fn declarations(&self) -> Vec<Declaration> {
        let (analysis, program) = (self.proved, self.proved.program);
        let is_shown = |class: ClassId| program.classes[class].role != FileRole::Unreported;
        let safety = program.fields.par_map(|field| analysis.safety(field));
        let shown = program.fields.par_ids().filter(|&field| {
            is_shown(program.fields[field].owner) && !program.fields[field].name.as_str().starts_with('$')
        });
        let mut declarations: Vec<Declaration> = shown.map(|field| self.field(field, safety[field])).collect();
        let guards = safety.iter().filter_map(|(field, safety)| {
            if let Safety::Guarded(guard) = *safety { Some(analysis.usages[field].guards[guard].lock.id) } else { None }
        });
        let guards: FxHashSet<LockId> = guards.collect();
        let classes = program
            .classes
            .par_ids()
            .filter(|&class| is_shown(class) && !program.classes[class].is(ClassFlags::ANONYMOUS));
        declarations.par_extend(classes.map(|class| self.class(class, |field| safety[field])));
        let mut asked: Vec<(FunctionId, Lock, Option<Candidate>)> = analysis
            .facts
            .functions
            .iter()
            .flat_map(|(id, found)| {
                found.declared.iter().filter(|lock| lock.kind != LockKind::Serial).map(move |&lock| (id, lock, None))
            })
            .collect();
        asked.extend(
            analysis
                .conditions
                .requirements()
                .into_iter()
                .map(|(function, lock, candidate)| (function, lock, Some(candidate))),
        );
        asked.retain(|&(function, ..)| {
            program.functions[function].kind == FunctionKind::Method && is_shown(program.functions[function].owner)
        });
        asked.sort_by_key(|&(function, ..)| function);
        let methods =
            asked.par_chunk_by(|a, b| a.0 == b.0).map(|asked| self.method(asked, &guards, |field| safety[field]));
        declarations.par_extend(methods.filter(|method| !method.annotations.is_empty()));
        declarations.sort_by(|a, b| (a.name, &a.subject).cmp(&(b.name, &b.subject)));
        declarations
    }

    fn declaration(
        &self,
        subject: String,
        kind: DeclarationKind,
        name: Span,
        is_safe: bool,
        mut annotations: Vec<Annotation>,
    ) -> Declaration {
        annotations.retain(|annotation| {
            annotation.status != Status::Refuted || annotation.is_written || self.detail == Detail::Explanations
        });
        annotations.sort_by_key(|annotation| (annotation.status, annotation.guarded_by_text.is_none()));
        Declaration {
            subject,
            kind,
            name,
            extent: self.proved.code.positions.extent(name),
            is_safe,
            proof: Vec::new(),
            annotations,
        }
    }

    /// The chain is only worked out if it is wanted.
    fn annotation(&self, kind: AnnotationKind, holds: bool, chain: impl FnOnce() -> Vec<Reason>) -> Annotation {
        let refutation =
            if !holds && self.detail == Detail::Explanations { self.proved.chain_labels(&chain()) } else { Vec::new() };
        let status = if holds { Status::Proved } else { Status::Refuted };
        Annotation { kind, lock: None, guarded_by_text: None, status, is_written: false, is_notable: false, refutation }
    }

    fn has_claim(&self, claim: &Claim) -> bool {
        self.proved.code.claims.iter().any(|(_, written)| *written == claim)
    }

    fn class(&self, class: ClassId, safety: impl Fn(FieldId) -> Safety) -> Declaration {
        let (analysis, declaration) = (self.proved, &self.proved.program.classes[class]);
        let (solver, candidate) = (&analysis.conditions.solver, analysis.thread_local[class]);
        let mut annotations = Vec::new();
        if !declaration.is(ClassFlags::INTERFACE) {
            let local = self
                .annotation(AnnotationKind::ThreadLocal, solver.holds(candidate), || solver.chain(candidate).collect());
            annotations.push(Annotation { is_written: self.has_claim(&Claim::ThreadLocal(class)), ..local });
        }
        let uses_owner = |owner: &ClassId| {
            declaration.fields.iter().any(|&field| matches!(safety(field), Safety::Guarded(guard) if analysis.usages[field].guards[guard].lock.path.root == Root::This(*owner)))
        };
        if let Some(owner) =
            analysis.conditions.owners[class].filter(|owner| uses_owner(owner) && !self.is_inside(class, *owner))
        {
            let lock = Some(format!("{} owner", analysis.program.classes[owner].name));
            annotations.push(Annotation {
                lock,
                is_written: self.has_claim(&Claim::Ghost(class)),
                ..self.annotation(AnnotationKind::Ghost, true, Vec::new)
            });
        }
        let (name, is_safe) =
            (analysis.code.positions.class(class), declaration.fields.iter().all(|&field| safety(field).is_safe()));
        let mut described =
            self.declaration(declaration.qualified.to_string(), DeclarationKind::Class, name, is_safe, annotations);
        if is_safe && self.detail == Detail::Explanations {
            described.proof =
                declaration.fields.iter().take(PROOF_STEPS).map(|&field| self.verdict(field, safety(field))).collect();
        }
        described
    }

    fn method(
        &self,
        asked: &[(FunctionId, Lock, Option<Candidate>)],
        guards: &FxHashSet<LockId>,
        safety: impl Fn(FieldId) -> Safety,
    ) -> Declaration {
        let (analysis, function) = (self.proved, asked[0].0);
        let (solver, owner) = (&analysis.conditions.solver, analysis.program.functions[function].owner);
        let mut annotations: Vec<Annotation> = Vec::new();
        for &(_, lock, candidate) in asked.iter().filter(|(_, lock, _)| lock.kind != LockKind::Serial) {
            let holds = candidate.is_none_or(|candidate| solver.holds(candidate));
            let chain = || {
                analysis.conditions.why_not_held(
                    Site { function, op: rcc_analysis::Id::new(0) },
                    candidate.map_or(Verdict::Yes, Verdict::If),
                )
            };
            let annotation = self.locked(self.annotation(AnnotationKind::Requires, holds, chain), &lock, owner);
            // If every caller is exempt, any lock would do.
            let is_vacuous = holds && candidate.is_some() && !analysis.conditions.inherited.may_have(function, &lock);
            if annotation.lock.is_some()
                && !is_vacuous
                && !annotations.iter().any(|known| known.lock == annotation.lock)
            {
                let is_exclusive = lock.mode == rcc_analysis::models::Mode::Write;
                let is_notable = guards.contains(&lock.id)
                    && annotation.guarded_by_text.is_some()
                    && analysis.graph.callers[function].iter().all(|edge| !analysis.conditions.is_exempt(edge));
                annotations.extend(is_exclusive.then_some(Annotation {
                    is_written: candidate.is_none(),
                    is_notable,
                    ..annotation
                }));
            }
        }
        let used = || analysis.facts.functions[function].accesses.iter().map(|access| access.field);
        let (name, is_safe) = (analysis.code.positions.function(function), used().all(|field| safety(field).is_safe()));
        let mut described = self.declaration(
            analysis.program.function_subject(function),
            DeclarationKind::Method,
            name,
            is_safe,
            annotations,
        );
        if is_safe && self.detail == Detail::Explanations {
            let mut fields: Vec<FieldId> = used()
                .filter(|&field| analysis.program.classes[analysis.program.fields[field].owner].file.is_some())
                .collect();
            fields.sort();
            fields.dedup();
            described.proof =
                fields.into_iter().take(PROOF_STEPS).map(|field| self.verdict(field, safety(field))).collect();
        }
        described
    }

    fn field(&self, field: FieldId, safety: Safety) -> Declaration {
        let (analysis, usage, declaration) =
            (self.proved, &self.proved.usages[field], &self.proved.program.fields[field]);
        let mut annotations: Vec<Annotation> =
            (0..usage.guards.len()).filter_map(|guard| self.guard(field, guard)).collect();
        if !annotations.iter().any(|it| {
            it.status == Status::Proved
                && it.kind == AnnotationKind::GuardedBy
                && it.lock.as_deref() != Some("MainLock")
        }) {
            if let Some(likely) = self.likely_guard(field) {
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
        }
        if !declaration.is(FieldFlags::FINAL | FieldFlags::VOLATILE) {
            let chain = || {
                usage.readonly.into_iter().flat_map(|candidate| analysis.conditions.solver.chain(candidate)).collect()
            };
            let readonly = self.annotation(AnnotationKind::Readonly, usage.is_readonly(&analysis.conditions), chain);
            annotations.push(Annotation { is_written: self.has_claim(&Claim::Readonly(field)), ..readonly });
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
        let lacks_it =
            |shared: &&crate::guards::SharedAccess| !analysis.conditions.is_true(shared.holdings[position].exactly);
        let locks_itself = |shared: &&crate::guards::SharedAccess| {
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
        let is_telling =
            is_needed || (holds && guard.lock.kind != LockKind::Serial && self.holds_changing_object(field));
        let is_notable = is_telling
            && !is_for_elements
            && annotation.guarded_by_text.is_some()
            && (is_needed || usage.accesses.len() > 1);
        let is_notable = is_notable
            || (is_for_elements
                && holds
                && guard.lock.kind != LockKind::Serial
                && analysis.program.fields[field].shape == Shape::Array);
        let guarded_by_text = annotation.guarded_by_text.clone().filter(|_| !is_for_elements);
        (annotation.lock.is_some() && (is_telling || guard.is_written)).then_some(Annotation {
            is_written: guard.is_written,
            is_notable,
            guarded_by_text,
            ..annotation
        })
    }

    /// Whether a field that is never reassigned holds an object that may still need a lock.
    fn holds_changing_object(&self, field: FieldId) -> bool {
        let is_primitive = self.proved.program.fields[field].shape.is_primitive();
        !is_primitive
            && self.assumed.facts.aliases.origins[field].nature.is_none_or(Nature::may_race)
            && self.assumed.usages[field].accesses.iter().any(|it| it.access.part != Part::Field)
    }

    /// The guard that the default reading finds at half of the accesses or more.
    fn likely_guard(&self, field: FieldId) -> Option<Annotation> {
        let (analysis, usage) = (self.assumed, &self.assumed.usages[field]);
        let is_changed = usage.accesses.iter().any(|it| it.access.kind != rcc_analysis::facts::AccessKind::Read);
        let support = |guard: usize| {
            let is_held = |shared: &&crate::guards::SharedAccess| match analysis.protection(usage, shared, guard) {
                Protection::Unsure => true,
                protection => {
                    is_enough(protection, shared) || analysis.is_sometimes_held(shared, &usage.guards[guard].lock)
                }
            };
            let locally = |shared: &&crate::guards::SharedAccess| {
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
        let meant = (0..usage.guards.len()).filter(|&guard| analysis.is_meant_for(&usage.guards[guard], field));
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

    fn is_inside(&self, class: ClassId, outer: ClassId) -> bool {
        let program = self.proved.program;
        let mut inner = program.enclosing_classes(class).take_while(|&it| program.classes[it].is(ClassFlags::INNER));
        inner.any(|it| program.classes[it].enclosing == Some(outer))
    }

    /// Gives an annotation its lock, as code in `class` would spell it. It gets none if that code has no name for it.
    fn locked(&self, annotation: Annotation, lock: &Lock, class: ClassId) -> Annotation {
        let program = self.proved.program;
        let name =
            |class: ClassId| Some(&program.classes[class]).filter(|it| !it.is(ClassFlags::ANONYMOUS)).map(|it| it.name);
        let type_name = |named: ClassId| {
            if program.classes[named].outermost == program.classes[class].outermost {
                name(named)
            } else {
                Some(program.classes[named].qualified)
            }
        };
        let steps = lock.path.steps().map(|step| match step {
            Step::Field(field) => Some(program.fields[field].name.as_str()),
            Step::Named(name) => Some(name.as_str()),
            _ => None,
        });
        let spell = || {
            let steps = steps.collect::<Option<Vec<_>>>()?.join(".");
            let join = |root: &str| if steps.is_empty() { root.to_owned() } else { format!("{root}.{steps}") };
            let first = lock
                .path
                .steps()
                .next()
                .and_then(|step| if let Step::Field(field) = step { Some(&program.fields[field]) } else { None });
            let is_hidden = first.is_some_and(|field| field.name.as_str().starts_with('$'));
            let is_shadowed = first.is_some_and(|first| {
                first.owner != class
                    && program.classes[class].fields.iter().any(|&it| program.fields[it].name == first.name)
            });
            let short =
                |long: &str| Some(if steps.is_empty() || is_shadowed { long.to_owned() } else { steps.clone() });
            Some(match lock.path.root {
                _ if is_hidden => return None,
                Root::EventLoop(EventLoop::Main) => ("MainLock".to_owned(), None),
                Root::This(root)
                    if program.is_subclass(class, root) && !self.is_inside(class, root) || root == class =>
                {
                    (join("this"), short(&join("this")))
                }
                Root::This(outer) if self.is_inside(class, outer) => {
                    (join(&format!("{}.this", name(outer)?)), short(&join(&format!("{}.this", name(outer)?))))
                }
                Root::This(owner) if self.proved.conditions.owners[class] == Some(owner) => (join("owner"), None),
                Root::Class(named) if steps.is_empty() => {
                    (format!("{}.class", type_name(named)?), Some(format!("{}.class", type_name(named)?)))
                }
                Root::Static => {
                    let long = join(type_name(first?.owner)?.as_str());
                    (
                        long.clone(),
                        if program.enclosing_classes(class).any(|it| Some(it) == first.map(|first| first.owner)) {
                            short(&long)
                        } else {
                            Some(long)
                        },
                    )
                }
                _ => return None,
            })
        };
        let (lock_text, short) =
            spell().filter(|_| lock.kind != LockKind::Serial || lock.path.is_global() && lock.path.is_bare()).unzip();
        Annotation { lock: lock_text, guarded_by_text: short.flatten(), ..annotation }
    }

    fn verdict(&self, field: FieldId, safety: Safety) -> Label {
        let (analysis, declaration) = (self.proved, &self.proved.program.fields[field]);
        let (name, usage) = (declaration.name, &analysis.usages[field]);
        let message = match safety {
            Safety::Unchanging if declaration.is(FieldFlags::VOLATILE) => {
                format!("`{name}` is volatile, and nothing changes its contents")
            }
            Safety::Unchanging => format!("`{name}` is not changed once other threads can reach it"),
            Safety::ThreadLocal => format!(
                "`{name}` belongs to `{}`, no instance of which reaches a second thread",
                analysis.program.classes[declaration.owner].name
            ),
            Safety::Guarded(guard) => format!(
                "every shared access to `{name}` holds {}",
                analysis.guard_name(field, guard, usage.accesses[0].site)
            ),
            Safety::Leaked(_) => {
                format!("the contents of `{name}` are changed, and can be reached other than through it")
            }
            Safety::Unguarded(_) => format!("`{name}` has no guard"),
        };
        Label { span: analysis.code.positions.field(field), message }
    }

    fn proof(&self, field: FieldId, safety: Safety) -> Vec<Label> {
        let (analysis, usage) = (self.proved, &self.proved.usages[field]);
        let mut steps = vec![self.verdict(field, safety)];
        if let Safety::Leaked(site) = safety {
            steps.push(Label { span: analysis.code.span(site), message: "they get a second name here".to_owned() });
        } else if let Safety::Guarded(guard) = safety {
            let mut last = None;
            let each_method =
                usage.accesses.iter().filter(|shared| last.replace(shared.site.function) != Some(shared.site.function));
            steps.extend(each_method.take(PROOF_STEPS).map(|shared| {
                let how = match shared.holdings[guard].exactly {
                    Verdict::If(_) => "every caller holds the lock for this access",
                    _ => "the lock is held here",
                };
                Label { span: analysis.code.span(shared.site), message: how.to_owned() }
            }));
        }
        steps
    }
}
