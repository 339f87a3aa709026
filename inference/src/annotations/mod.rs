//! Turns the solved candidates into annotations, proofs and refutations for each declaration.

mod fields;
mod for_agent;
mod lexical;
mod local_locking;
mod proofs;
mod spelling;
mod unread;
mod withhold;

use rayon::prelude::*;
use rcc_analyzer::facts::{Lock, LockId, LockKind};
use rcc_analyzer::ir::Claim;
use rcc_analyzer::{ClassFlags, ClassId, FieldId, FileId, FunctionId, FunctionKind, Root, Site, Span};
use rustc_hash::FxHashSet;

use crate::findings::analysis::Analysis;
use crate::findings::verdicts::Safety;
use crate::proofs::conditions::Verdict;
use crate::proofs::reason::Reason;
use crate::proofs::solver::Candidate;
use crate::{Annotation, AnnotationKind, Declaration, DeclarationKind, Detail, Status};

const PROOF_STEPS: usize = 6;

/// `proved` is the strict reading. `assumed`, the default one, supplies what is only likely.
pub struct Annotator<'a> {
    pub proved: &'a Analysis<'a>,
    pub assumed: &'a Analysis<'a>,
    pub detail: Detail,
}

#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    All,
    /// The declarations of these files, and the fields elsewhere whose guards they declare.
    In(&'a [FileId]),
}

impl Wanted<'_> {
    pub fn has(self, file: Option<FileId>) -> bool {
        match self {
            Wanted::All => true,
            Wanted::In(files) => file.is_some_and(|file| files.contains(&file)),
        }
    }
}

impl Annotator<'_> {
    fn has_verdicts(&self, class: ClassId) -> bool {
        self.proved.program.classes[class].role.has_verdicts()
    }

    pub fn declarations(&self, wanted: Wanted) -> Vec<Declaration> {
        let (analysis, program) = (self.proved, self.proved.program);
        let is_shown = |class: ClassId| self.has_verdicts(class) && wanted.has(program.classes[class].file);
        let has_wanted_guard = |field: FieldId| {
            let mut guards = [self.proved, self.assumed].into_iter().flat_map(|it| &it.usages[field].guards);
            guards.any(|guard| wanted.has(self.lock_declaration(&guard.lock).map(|span| span.file)))
        };
        let safety = program.fields.par_map(|field| analysis.safety(field));
        let shown = program.fields.par_ids().filter(|&field| {
            let owner = program.fields[field].owner;
            (is_shown(owner) || (self.has_verdicts(owner) && has_wanted_guard(field)))
                && !program.fields[field].name.as_str().starts_with('$')
        });
        let mut declarations: Vec<Declaration> = shown.map(|field| self.field(field, safety[field])).collect();
        let guards = safety.iter().filter_map(|(field, safety)| {
            let Safety::Guarded(guard) = *safety else { return None };
            let guard = &analysis.usages[field].guards[guard];
            (guard.is_written || self.protects_state(field, guard)).then_some(guard.lock.id)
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
        if program.dialect().has_monitors {
            self.keep_lexical(&mut declarations);
        }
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
        annotations.shrink_to_fit();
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
        Annotation { refutation, ..Annotation::new(kind, status) }
    }

    fn class(&self, class: ClassId, safety: impl Fn(FieldId) -> Safety) -> Declaration {
        let (analysis, declaration) = (self.proved, &self.proved.program.classes[class]);
        let why_shared = &analysis.context.why_shared[class];
        let mut annotations = Vec::new();
        if !declaration.is(ClassFlags::INTERFACE) {
            let local = self.annotation(AnnotationKind::ThreadLocal, why_shared.is_empty(), || why_shared.clone());
            annotations
                .push(Annotation { is_written: analysis.code.has_claim(class, &Claim::ThreadLocal(class)), ..local });
        }
        let uses_owner = |owner: &ClassId| {
            declaration.fields.iter().any(|&field| matches!(safety(field), Safety::Guarded(guard) if analysis.usages[field].guards[guard].lock.path.root == Root::This(*owner)))
        };
        if let Some(owner) =
            analysis.conditions.context.owner(class).filter(|owner| uses_owner(owner) && !self.is_inside(class, *owner))
        {
            let lock = Some(format!("{} owner", analysis.program.classes[owner].name));
            annotations.push(Annotation {
                lock,
                is_written: analysis.conditions.ghosts.written.parameters.contains_key(&class),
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
                    Site { function, op: rcc_analyzer::Id::new(0) },
                    candidate.map_or(Verdict::Yes, Verdict::If),
                )
            };
            let annotation = self.locked(self.annotation(AnnotationKind::Requires, holds, chain), &lock, owner);
            // If every caller is exempt, any lock would do.
            let is_vacuous = holds && candidate.is_some() && !analysis.context.inherited[function].may_have(&lock);
            if annotation.lock.is_some()
                && !is_vacuous
                && !annotations.iter().any(|known| known.lock == annotation.lock)
            {
                let is_exclusive = lock.mode == rcc_analyzer::models::Mode::Write;
                let is_notable = guards.contains(&lock.id)
                    && annotation.guarded_by_text.is_some()
                    && analysis.graph.callers(function).iter().all(|edge| !analysis.conditions.is_exempt(edge));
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
}
