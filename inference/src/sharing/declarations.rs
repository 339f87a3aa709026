//! The mode of each declaration, and of what it points to, as annotations.

use rcc_analyzer::facts::Lock;
use rcc_analyzer::models::Mode as LockMode;
use rcc_analyzer::modes::{Declared, Holder, Mode, RegionId};
use rcc_analyzer::{FieldFlags, FileId, Span};
use rustc_hash::FxHashMap;

use super::locations::{Inferred, Location, Locations};
use super::{Chain, Sharing};
use crate::{Annotation, AnnotationKind, Declaration, DeclarationKind, Detail, Label, Status};

/// The position of each location's first shared write, or else of its first shared read.
type Examples = FxHashMap<Location, usize>;

impl Sharing<'_> {
    /// Puts the modes into the declarations of members and globals, and adds the variables that have one worth saying.
    pub fn annotate(
        &self,
        locations: &Locations,
        declarations: &mut Vec<Declaration>,
        detail: Detail,
        is_wanted: &dyn Fn(FileId) -> bool,
    ) {
        let code = self.context.facts.aliases.code;
        let positions: FxHashMap<(Span, &str), usize> =
            (declarations.iter().enumerate()).map(|(position, it)| ((it.name, &*it.subject), position)).collect();
        let (examples, mut changes, mut added) = (self.examples(locations), Vec::new(), Vec::new());
        for declared in &self.modes.declared {
            let (subject, name) = self.subject(declared.holder);
            if !is_wanted(name.file) {
                continue;
            }
            let modes = self.modes_of(locations, &examples, declared, detail);
            let is_reported = |function| code.program.class_of(function).role.has_verdicts();
            match (declared.holder, positions.get(&(name, &*subject))) {
                (Holder::Field(_), Some(&position)) => changes.push((position, modes)),
                (Holder::Variable(function, it), _)
                    if is_reported(function)
                        && modes.iter().any(|it| it.is_written || it.kind != AnnotationKind::Private) =>
                {
                    let (kind, proof, annotations) = (DeclarationKind::Variable, Vec::new(), Vec::new());
                    let blank =
                        Declaration { subject, kind, name, extent: it.extent, is_safe: false, proof, annotations };
                    added.push(with_modes(blank, modes, detail));
                }
                _ => {}
            }
        }
        for (position, modes) in changes {
            declarations[position] = with_modes(declarations[position].clone(), modes, detail);
        }
        declarations.extend(added);
        declarations.sort_by(|a, b| (a.name, &a.subject).cmp(&(b.name, &b.subject)));
    }

    fn examples(&self, locations: &Locations) -> Examples {
        let mut examples = Examples::default();
        for (position, access) in self.modes.accesses.iter().enumerate().filter(|it| locations.is_inferred[it.0]) {
            let known = examples.entry(self.location(locations, access)).or_insert(position);
            if access.is_write && !self.modes.accesses[*known].is_write {
                *known = position;
            }
        }
        examples
    }

    fn modes_of(
        &self,
        locations: &Locations,
        examples: &Examples,
        declared: &Declared,
        detail: Detail,
    ) -> Vec<Annotation> {
        let (modes, program) = (&self.modes, self.context.facts.aliases.code.program);
        let of_region = |region| locations.of_region(modes.regions.find(region));
        let is_lock = |field| {
            let positions = &self.context.facts.aliases.code.positions;
            program.fields[field].is(FieldFlags::EMBEDDED) && positions.lock_calls(field, LockMode::Write).is_some()
        };
        let own = match declared.holder {
            // Only the lock's own functions use it, so it would seem private.
            Holder::Field(field) if is_lock(field) && modes.regions.written(declared.cell).is_none() => None,
            Holder::Field(field) => Some(locations.of_field(program.fields[field].location)),
            _ => (modes.spread.is_shared(declared.cell) || modes.regions.written(declared.cell).is_some())
                .then(|| of_region(declared.cell)),
        };
        let own = own
            .filter(|_| !declared.is_record || modes.regions.written(declared.cell).is_some())
            .map(|it| (declared.cell, it, false));
        let levels = own.into_iter().chain(declared.target.map(|region| (region, of_region(region), true)));
        let annotation = |(region, location, is_of_target): (RegionId, Location, bool)| {
            let written = modes.regions.written(region);
            let is_struct = is_of_target && declared.points_to_record && modes.spread.is_shared(region);
            let (kind, lock) = match (written.map(|it| it.mode), locations.verdict(location)) {
                // Each member of a shared struct has a verdict of its own.
                (None, _) if is_struct => return None,
                (Some(Mode::Private), _) | (None, Inferred::Private) => (AnnotationKind::Private, None),
                (Some(Mode::Readonly), _) | (None, Inferred::Readonly) => (AnnotationKind::Readonly, None),
                (Some(Mode::Locked(lock)), _) => {
                    (AnnotationKind::GuardedBy, lock.map(|it| modes.spell(written?.function, it).into())?)
                }
                (None, Inferred::Locked(lock)) => (AnnotationKind::GuardedBy, self.lock_text(&lock)),
                (Some(Mode::Racy), _) => (AnnotationKind::Racy, None),
                (Some(Mode::Dynamic), _) | (None, Inferred::Dynamic) => (AnnotationKind::Dynamic, None),
                (Some(Mode::Barrier), _) => (AnnotationKind::Barrier, None),
                (None, Inferred::Atomic) => return None,
            };
            let is_inferred_dynamic =
                kind == AnnotationKind::Dynamic && written.is_none() && detail == Detail::Explanations;
            let example = examples.get(&location).map(|&it| &modes.accesses[it]);
            let refutation = if is_inferred_dynamic { self.why_dynamic(example, region) } else { Vec::new() };
            let extent = self.context.facts.aliases.code.positions.extent(self.subject(declared.holder).1);
            let extent = if let Holder::Variable(_, it) = declared.holder { it.extent } else { extent };
            let is_written = written
                .is_some_and(|it| it.span.file == extent.file && (extent.start..extent.end).contains(&it.span.start));
            Some(Annotation { lock, is_written, is_of_target, refutation, ..Annotation::new(kind, Status::Proved) })
        };
        levels.filter_map(annotation).collect()
    }

    pub fn why_dynamic(&self, example: Option<&rcc_analyzer::modes::Access>, region: RegionId) -> Chain {
        let mut chain = self.why_shared(example.map_or(region, |it| it.instance.unwrap_or(it.region)));
        chain.extend(example.map(|it| Label {
            span: it.span,
            message: format!(
                "it is {} here, and no one lock is proved held at every access",
                if it.is_write { "written" } else { "read" }
            ),
        }));
        chain
    }

    fn lock_text(&self, lock: &Lock) -> Option<String> {
        crate::sharing::member_path(self.context.facts.aliases.code.program, lock.path)
    }
}

/// The lock analysis has already listed a member's guards and whether it is read-only, with more to say of each.
fn with_modes(mut declaration: Declaration, modes: Vec<Annotation>, detail: Detail) -> Declaration {
    if declaration.annotations.iter().any(|it| it.is_written && it.lock.is_some() && it.status != Status::Proved) {
        return declaration;
    }
    let is_safe = modes.iter().all(|it| it.kind != AnnotationKind::Dynamic || it.is_written);
    if is_safe != declaration.is_safe {
        let reasons = modes.iter().filter(|_| is_safe && detail == Detail::Explanations).map(reason);
        declaration.proof = reasons.map(|message| Label { span: declaration.name, message }).collect();
    }
    declaration.is_safe = is_safe;
    // To the lock analysis, a member is read-only if it is never assigned. The mode says more than that.
    let is_readonly = modes.iter().any(|it| it.kind == AnnotationKind::Readonly && !it.is_of_target);
    let is_overstated =
        |it: &Annotation| (it.kind, it.status, it.is_written) == (AnnotationKind::Readonly, Status::Proved, false);
    declaration.annotations.retain(|it| is_readonly || !is_overstated(it));
    for mode in modes {
        let is_known = |it: &Annotation| match (it.kind, mode.is_of_target) {
            _ if it.status != Status::Proved => false,
            (AnnotationKind::ElemsGuardedBy, _) => mode.kind == AnnotationKind::GuardedBy,
            (kind, false) => kind == mode.kind && !it.is_of_target,
            _ => false,
        };
        if !declaration.annotations.iter().any(is_known) {
            // What the lock analysis could only call likely is now proved.
            let is_twin = |it: &mut Annotation| {
                (it.kind, &it.lock, it.is_of_target, it.status)
                    == (mode.kind, &mode.lock, mode.is_of_target, Status::Likely)
            };
            let is_notable =
                declaration.annotations.extract_if(.., is_twin).fold(mode.is_notable, |is, it| is | it.is_notable);
            declaration.annotations.push(Annotation { is_notable, ..mode });
        }
    }
    declaration.annotations.sort_by_key(|it| (it.status, it.kind == AnnotationKind::Dynamic));
    declaration
}

fn reason(mode: &Annotation) -> String {
    let place = if mode.is_of_target { "what it points to" } else { "it" };
    match (mode.kind, &mode.lock) {
        (AnnotationKind::Private, _) => format!("{place} is used by one thread at a time"),
        (AnnotationKind::Readonly, _) => format!("{place} is not written once other threads can reach it"),
        (AnnotationKind::Racy, _) => format!("{place} is written `racy`"),
        (_, Some(lock)) => format!("{place} is used only with `{lock}` held"),
        _ => format!("{place} is left to the run-time checks of the mode that is written"),
    }
}
