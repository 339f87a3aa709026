//! Plans the annotations of C, in the spelling of `<rcc.h>` or as Clang's attributes.

mod exemptions;
mod layout;
mod placement;
mod scope;

use std::collections::BTreeMap;

use rcc_analyzer::{FileId, Span};
use rcc_inference::{Annotation, AnnotationKind, Declaration, DeclarationKind, Knowledge, Status};
use rustc_hash::FxHashSet;

use self::placement::Declarator;
use self::scope::Scope;
use super::omissions;
use super::plan::{AnnotateOptions, FilePlan, Plan, Style};
use super::select::{displaces, holds, same};
use crate::findings::positions::Positions;
use crate::knowledge::listing::Claim;
use crate::sources::insertion::Insertion;
use crate::{Language, Remark, Workspace};

/// A declaration that has one of these words says something about its sharing already, even if that is broken.
const WRITTEN: &[&str] = &["RCC_LOCKED", "RCC_READONLY", "RCC_RACY", "RCC_PRIVATE", "RCC_DYNAMIC", "RCC_BARRIER"];

pub(super) fn plan(workspace: &Workspace, knowledge: &Knowledge, options: AnnotateOptions, plan: &mut Plan) {
    let is_c = |it: &&Declaration| Language::of(workspace.db.path(it.name.file)) == Language::C;
    let declarations: Vec<_> =
        knowledge.declarations.iter().filter(is_c).filter(|it| it.kind != DeclarationKind::Variable).collect();
    let mut planner = Planner {
        workspace,
        options,
        scope: Scope::new(workspace),
        insertions: BTreeMap::new(),
        striped: knowledge.local_locking.iter().flat_map(|it| it.striped.iter().copied()).collect(),
        in_force: Vec::new(),
        written: Vec::new(),
        skipped: Vec::new(),
    };
    // A header that is included in several ways declares several things with one name.
    declarations.chunk_by(|a, b| a.name == b.name).for_each(|twins| planner.declaration(twins));
    if planner.is_for_clang() && !planner.in_force.is_empty() {
        planner.exempt(&knowledge.local_locking);
    }

    let header = if planner.is_for_clang() { "rcc_clang.h" } else { "rcc.h" };
    for (file, mut insertions) in planner.insertions {
        insertions.sort_by_key(|insertion| insertion.at);
        let annotations = insertions.len();
        let include = planner.scope.layout(file).include(header, insertions[0].at..insertions[annotations - 1].at);
        plan.header = plan.header.or(include.as_ref().map(|_| header));
        insertions.splice(..0, include);
        plan.files.push(FilePlan { annotations, insertions, ..FilePlan::new(workspace, file) });
    }
    plan.written.extend(planner.written);
    let positions = Positions::new(&workspace.db);
    let remark = |(span, message)| Remark { location: positions.locate(span), message };
    plan.skipped.extend(planner.skipped.into_iter().map(remark));
}

/// The lock analysis calls a field `readonly` if it is never assigned. The mode says more: it covers the elements of an
/// array, the members of a struct and what a pointer points to. So it is written only on numbers, and only where the
/// sharing analysis has no other verdict.
fn is_only_readonly(declaration: &Declaration, text: &str) -> bool {
    const NUMBERS: &str =
        "_Bool bool char double enum float int long off_t short signed size_t ssize_t time_t unsigned";
    let is_number = |word: &str| {
        let width = word.trim_start_matches('u').strip_prefix("int").and_then(|it| it.strip_suffix("_t"));
        matches!(width, Some("8" | "16" | "32" | "64")) || NUMBERS.split(' ').any(|it| it == word)
    };
    let specifiers = text.get(declaration.extent.start as usize..declaration.name.start as usize).unwrap_or_default();
    !specifiers.contains(['*', '{'])
        && specifiers.split_whitespace().any(is_number)
        && declaration.annotations.iter().all(|it| it.kind == AnnotationKind::Readonly)
}

struct Planner<'a> {
    workspace: &'a Workspace,
    options: AnnotateOptions,
    scope: Scope<'a>,
    insertions: BTreeMap<FileId, Vec<Insertion>>,
    /// The names of arrays of locks.
    striped: FxHashSet<Span>,
    /// Each name that will have an annotation, written now or before, with the name of its lock.
    in_force: Vec<(Span, Option<Span>)>,
    written: Vec<(Span, String)>,
    skipped: Vec<(Span, String)>,
}

impl Planner<'_> {
    fn is_for_clang(&self) -> bool {
        self.options.style == Style::Clang
    }

    fn declaration(&mut self, twins: &[&Declaration]) {
        let declaration = twins[0];
        let written = declaration.annotations.iter().filter(|it| it.is_written && it.lock.is_some());
        self.in_force.extend(written.map(|it| (declaration.name, it.lock_declaration)));
        if !self.workspace.is_reported(declaration.name.file) {
            return;
        }
        for annotation in self.choose(twins) {
            match self.insertion(declaration, annotation) {
                Ok(insertion) => {
                    self.insertions.entry(declaration.name.file).or_default().push(insertion);
                    self.in_force.push((declaration.name, annotation.lock_declaration));
                    self.written.push((declaration.name, Claim::new(annotation).phrase()));
                }
                Err(reason) => {
                    self.skipped.push((declaration.name, omissions::message(declaration, annotation, &reason)))
                }
            }
        }
    }

    fn choose<'d>(&self, twins: &[&'d Declaration]) -> Vec<&'d Annotation> {
        let (declaration, options) = (twins[0], self.options);
        let text = &self.workspace.text(declaration.name.file);
        let is_spelt = |it: &Annotation| match it.kind {
            // Only the sharing analysis knows these, and it does not say whether their locks are in scope.
            _ if it.is_of_target => false,
            AnnotationKind::GuardedBy if it.lock_declaration.is_none() => false,
            AnnotationKind::GuardedBy | AnnotationKind::ElemsGuardedBy | AnnotationKind::Requires => it.lock.is_some(),
            AnnotationKind::Readonly => !self.is_for_clang() && twins.iter().all(|twin| is_only_readonly(twin, text)),
            _ => false,
        };
        let is_wanted = |it: &&Annotation| {
            let agrees =
                |twin: &&Declaration| twin.annotations.iter().any(|other| holds(other, options) && same(other, it));
            is_spelt(it) && (options.all || it.is_notable) && twins.iter().all(agrees)
        };
        let written = || declaration.annotations.iter().filter(|it| it.is_written);
        let wanted = declaration.annotations.iter().filter(is_wanted);
        let mut wanted = wanted.filter(|it| !written().any(|other| displaces(other, it)));
        if declaration.kind == DeclarationKind::Method {
            return wanted.collect();
        }
        // A variable has one mode, and a guard says more than `readonly`.
        let own = text.get(declaration.extent.range()).unwrap_or_default();
        let has_mode =
            written().next().is_some() || own.contains("GUARDED_BY") || WRITTEN.iter().any(|it| own.contains(it));
        let guard = wanted.clone().find(|it| it.lock.is_some() && it.status == Status::Proved);
        guard.or_else(|| wanted.next()).filter(|_| !has_mode).into_iter().collect()
    }

    /// The error is why there is no place for it.
    fn insertion(&self, declaration: &Declaration, annotation: &Annotation) -> Result<Insertion, String> {
        let name = rcc_inference::simple_name(&declaration.subject);
        let layout = self.scope.layout(declaration.name.file);
        let declarator = Declarator::find(layout, name, declaration.name, declaration.extent)
            .ok_or("its declaration comes from a macro")?;
        let Some(lock) = &annotation.lock else { return Ok(declarator.qualify("RCC_READONLY")) };
        let root = lock.split(['.', '-']).next().unwrap_or(lock);
        if annotation.is_lock_global && !self.scope.has(root, annotation, declaration.name, self.is_for_clang()) {
            return Err(format!("`{root}` is not declared before it"));
        }
        let is_for_target = annotation.kind == AnnotationKind::ElemsGuardedBy && !declarator.is_array();
        if !self.is_for_clang() {
            let mode = format!("RCC_LOCKED({lock})");
            return match annotation.kind {
                AnnotationKind::Requires => Ok(declarator.lead(&format!("RCC_REQUIRES({lock})"))),
                _ if is_for_target => Ok(declarator.qualify_target(&mode).ok_or("a typedef hides its `*`")?),
                _ => Ok(declarator.qualify(&mode)),
            };
        }
        if annotation.lock_declaration.is_some_and(|it| self.striped.contains(&it)) {
            return Err(format!("Clang needs one lock, and `{lock}` is an array of them"));
        }
        let pointer = if annotation.is_lock_a_pointer { lock.clone() } else { format!("&{lock}") };
        if annotation.kind == AnnotationKind::Requires {
            let attribute = format!("RCC_REQUIRES_CAPABILITY({pointer})");
            return Ok(declarator.after_parameters(&attribute).ok_or("its definition has no prototype")?);
        }
        if declarator.is_static_local() {
            return Err("Clang takes no guard on a local variable".to_owned());
        }
        if !annotation.is_lock_global && !declarator.follows_member(root) {
            return Err(format!("Clang needs `{root}` to be declared before it"));
        }
        let (target, member) =
            (if is_for_target { "PT_" } else { "" }, if annotation.is_lock_global { "" } else { "_MEMBER" });
        Ok(declarator.trail(&format!("RCC_{target}GUARDED_BY{member}({pointer})")))
    }
}
