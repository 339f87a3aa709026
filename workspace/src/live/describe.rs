//! Why the code under the cursor is safe or is not: in brief for a hover, and in full as a tree.

use std::ops::Range;

use rcc_analyzer::{Cancelled, Progress, Span};
use rcc_inference::{Annotation, AnnotationKind, Declaration, DeclarationKind, Label, Status};

use super::headline::{guard, headline, is_guard_proved, is_main_lock, needs_no_lock};
use super::margin::guarded_by;
use super::view::faults;
use super::{Place, Point, View};
use crate::{Claim, Diagnostic, Language, Remark, mode_sentence, sharing_heading};

/// A label marks code with backticks. The rest of it is plain text.
#[derive(Debug)]
pub struct Node {
    pub label: String,
    pub place: Option<Place>,
    pub children: Vec<Node>,
}

#[derive(Debug)]
pub struct Hover {
    pub range: Range<Point>,
    /// Its label is a sentence, and each child is a heading over a list.
    pub account: Node,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Depth {
    Brief,
    Full,
}

impl View<'_> {
    pub fn hover(&mut self, at: Point, progress: &dyn Progress) -> Result<Option<Hover>, Cancelled> {
        let Some((usage, account)) = self.account(at, Depth::Brief, progress)? else { return Ok(None) };
        Ok(self.place(usage).map(|place| Hover { range: place.range, account }))
    }

    /// The findings on the line, then the declaration under the cursor.
    pub fn explain(&mut self, at: Point, progress: &dyn Progress) -> Result<Vec<Node>, Cancelled> {
        let mut nodes: Vec<_> = self.findings_on(&(at.line..=at.line)).map(|it| self.finding(it)).collect();
        nodes.extend(self.account(at, Depth::Full, progress)?.map(|(_, account)| account));
        Ok(nodes)
    }

    /// The name at a point, and what is known of the declaration that it stands for.
    fn account(&mut self, at: Point, depth: Depth, progress: &dyn Progress) -> Result<Option<(Span, Node)>, Cancelled> {
        let Some(offset) = self.offset(at) else { return Ok(None) };
        // The session resolves no locals, so they are known only where they are declared.
        if self.program.workspace.language(self.file) == Language::C {
            let (declarations, cursor) =
                (self.program.declarations(self.file, progress)?, Span { file: self.file, start: offset, end: offset });
            let mut variables = declarations.iter().filter(|it| it.kind == DeclarationKind::Variable);
            if let Some(variable) = variables.find(|it| it.name.contains(cursor)) {
                return Ok(Some((variable.name, self.declaration(variable, &[], depth))));
            }
        }
        let found = self.program.session.declaration_at(&self.program.workspace.db, self.file, offset, progress)?;
        let is_analysed = |name: Span| self.program.workspace.is_analysed(name.file);
        let Some((usage, name)) = found.filter(|&(_, name)| is_analysed(name)) else { return Ok(None) };
        let declarations = self.program.declarations(name.file, progress)?;
        let account = match declarations.iter().find(|it| it.name == name) {
            Some(declaration) => self.declaration(declaration, &guarded_by(name, &declarations), depth),
            // Only a method with no candidate goes undescribed.
            None => self.leaf(needs_no_lock(self.text(name)), name),
        };
        Ok(Some((usage, account)))
    }

    fn declaration(&self, declaration: &Declaration, guarded: &[&Declaration], depth: Depth) -> Node {
        let findings: Vec<_> = self.findings_about(declaration).collect();
        let has_findings = !findings.is_empty();
        let mut suppressed = self.program.report.summary.suppressed_subjects.iter();
        let is_suppressed =
            declaration.kind == DeclarationKind::Field && suppressed.any(|&it| it.contains(declaration.name));
        let mut label = headline(declaration, guarded, has_findings || is_suppressed);
        if let Some(modes) = mode_sentence(declaration, self.program.workspace.language(declaration.name.file)) {
            label = format!("{label} {modes}");
        }
        if is_suppressed {
            label += " A comment suppresses the finding.";
        }
        let (proved, likely): (Vec<&&Declaration>, Vec<_>) = guarded.iter().partition(|it| is_guard_proved(it));
        let help = findings.iter().map(|it| Node { label: it.help.clone(), place: None, children: Vec::new() });
        let field = |it: &&Declaration| self.leaf(format!("`{}`", it.subject), it.name);
        let finding = |it: &Diagnostic| self.leaf(it.message.clone(), it.location.span);
        // A field's proof opens with the verdict, which the headline has given.
        let is_verdict_given = depth == Depth::Brief && declaration.kind == DeclarationKind::Field;
        let proof = declaration.proof.iter().skip(usize::from(is_verdict_given && declaration.is_safe));
        let has_place = |it: &&Annotation| depth == Depth::Full || explains_headline(declaration, it, has_findings);
        let sections = [
            section("Guards", proved.into_iter().map(field)),
            section("Likely guards", likely.into_iter().map(field)),
            section("Findings", findings.iter().copied().map(finding)),
            section("Help", help.filter(|_| depth == Depth::Brief && declaration.kind == DeclarationKind::Field)),
            section(if declaration.is_safe { "Proof" } else { "Not proved" }, proof.map(|it| self.step(it))),
        ];
        let refuted = declaration.annotations.iter().filter(has_place).map(|it| self.refutation(it));
        Node { children: sections.into_iter().chain(refuted).flatten().collect(), ..self.leaf(label, declaration.name) }
    }

    fn refutation(&self, annotation: &Annotation) -> Option<Node> {
        let verdict = if annotation.status == Status::Likely { "is likely, but not proved" } else { "is refuted" };
        let refuted = || format!("`{}` {verdict}", Claim::new(annotation).phrase());
        let heading = sharing_heading(annotation).map_or_else(refuted, str::to_owned);
        section(&heading, annotation.refutation.iter().map(|it| self.step(it)))
    }

    fn finding(&self, finding: &Diagnostic) -> Node {
        let remark = |it: &Remark| self.leaf(it.message.clone(), it.location.span);
        let primary = self.leaf(finding.label.clone(), finding.location.span);
        let others = finding.unprotected().iter().chain(&finding.unlocked_calls);
        let sections = [
            section("At fault", [primary].into_iter().chain(others.map(remark))),
            section("Conflicts with", finding.conflicting().iter().map(remark)),
            section("Why", finding.explanation.iter().map(remark)),
        ];
        let help = Node { label: finding.help.clone(), place: None, children: Vec::new() };
        let children = sections.into_iter().flatten().chain([help]).collect();
        Node { children, ..self.leaf(format!("{}: {}", finding.rule, finding.message), finding.location.span) }
    }

    pub(super) fn findings_about(&self, declaration: &Declaration) -> impl Iterator<Item = &Diagnostic> {
        self.program.report.diagnostics.iter().filter(|finding| match declaration.kind {
            DeclarationKind::Field => finding.declaration.contains(declaration.name),
            _ => faults(finding).chain([finding.declaration]).any(|span| declaration.extent.contains(span)),
        })
    }

    fn step(&self, step: &Label) -> Node {
        self.leaf(step.message.clone(), step.span)
    }

    fn leaf(&self, label: String, span: Span) -> Node {
        Node { label, place: self.place(span), children: Vec::new() }
    }
}

/// Inference guesses widely. In brief, a refutation is worth reading only for a lock that was meant, or for a finding.
fn explains_headline(declaration: &Declaration, annotation: &Annotation, has_findings: bool) -> bool {
    match guard(declaration) {
        _ if annotation.is_written || annotation.kind == AnnotationKind::Dynamic => true,
        Some(guard) => guard == annotation,
        None => {
            let is_lock = annotation.lock.is_some() && annotation.kind != AnnotationKind::Ghost;
            is_lock && has_findings && !is_main_lock(annotation)
        }
    }
}

fn section(heading: &str, children: impl Iterator<Item = Node>) -> Option<Node> {
    let children: Vec<_> = children.collect();
    (!children.is_empty()).then(|| Node { label: heading.to_owned(), place: None, children })
}
