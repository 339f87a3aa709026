//! One sentence on what protects a declaration.
//!
//! Most fields are used by one thread and cannot be proved so. Without a finding, the sentence must not alarm.

use rcc_inference::{Annotation, AnnotationKind, Declaration, DeclarationKind, Status};

use crate::knowledge::modes::MAIN_LOCK;

/// How many names a sentence lists.
const LISTED: usize = 3;

/// `guarded` are the fields that it guards as a lock.
pub(super) fn headline(declaration: &Declaration, guarded: &[&Declaration], has_findings: bool) -> String {
    let name = simple_name(declaration);
    let guards = guarding(guarded, |name| format!("`{name}`"));
    match declaration.kind {
        DeclarationKind::Field if !guarded.is_empty() && !has_findings => format!("`{name}` {guards}."),
        DeclarationKind::Variable if !has_findings && guard(declaration).is_none() => {
            format!("rcc reports no race on `{name}`.")
        }
        DeclarationKind::Variable if guard(declaration).is_none() => format!("rcc has findings on `{name}`."),
        DeclarationKind::Field | DeclarationKind::Variable => field(declaration, name, has_findings),
        DeclarationKind::Method => method(declaration, name),
        DeclarationKind::Class if !guarded.is_empty() => format!("The lock of `{name}` {guards}."),
        DeclarationKind::Class => class(declaration, name, has_findings),
    }
}

/// As in `guards a and b, and likely guards c`.
pub(super) fn guarding(guarded: &[&Declaration], quote: fn(&str) -> String) -> String {
    let clause = |(verb, is_proved): (&str, bool)| {
        let fields = guarded.iter().filter(|it| is_guard_proved(it) == is_proved);
        let names = listing(fields.map(|field| quote(simple_name(field))));
        (!names.is_empty()).then(|| format!("{verb} {names}"))
    };
    [("guards", true), ("likely guards", false)].into_iter().filter_map(clause).collect::<Vec<_>>().join(", and ")
}

pub(super) fn is_guard_proved(field: &Declaration) -> bool {
    guard(field).is_some_and(|guard| guard.status == Status::Proved)
}

fn field(field: &Declaration, name: &str, has_findings: bool) -> String {
    let Some((guard, lock)) = guard(field).and_then(|guard| Some((guard, guard.lock.as_deref()?))) else {
        return match field.proof.first().filter(|_| field.is_safe) {
            _ if has_findings => format!("No lock guards every access to `{name}`."),
            _ if field.annotations.iter().any(|it| it.status == Status::Proved && is_main_lock(it)) => {
                format!("`{name}` needs no lock: only the main thread uses it.")
            }
            Some(verdict) => sentence(&verdict.message),
            None => format!("No lock guards `{name}`, and rcc reports no race on it. One thread alone needs no lock."),
        };
    };
    let (subject, is) = match guard.kind {
        AnnotationKind::ElemsGuardedBy => (format!("The elements of `{name}`"), "are"),
        _ => (format!("`{name}`"), "is"),
    };
    match guard.status {
        Status::Proved => format!("{subject} {is} guarded by `{lock}`."),
        _ if has_findings => format!("{subject} {is} meant to be guarded by `{lock}`, but not every access holds it."),
        _ if guard.is_written => format!("{subject} {is} guarded by `{lock}`, as written, though that is not proved."),
        _ => format!("{subject} {is} likely guarded by `{lock}`, though that is not proved."),
    }
}

fn sentence(clause: &str) -> String {
    let mut characters = clause.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).chain(['.']).collect()
}

fn method(method: &Declaration, name: &str) -> String {
    let required = method.annotations.iter().filter(|it| it.status != Status::Refuted && !is_main_lock(it));
    match listing(required.filter_map(|it| Some(format!("`{}`", it.lock.as_ref()?)))) {
        locks if locks.is_empty() => needs_no_lock(name),
        locks => format!("`{name}` requires its callers to hold {locks}."),
    }
}

pub(super) fn needs_no_lock(method: &str) -> String {
    format!("`{method}` relies on no lock that its callers hold.")
}

fn class(class: &Declaration, name: &str, has_findings: bool) -> String {
    let is_local = |it: &Annotation| it.kind == AnnotationKind::ThreadLocal && it.status == Status::Proved;
    if has_findings {
        format!("rcc has findings in `{name}`.")
    } else if class.annotations.iter().any(is_local) {
        format!("`{name}` needs no lock: no instance reaches a second thread.")
    } else if class.is_safe {
        format!("Every field of `{name}` is proved free of races.")
    } else {
        format!("rcc reports no race in `{name}`.")
    }
}

/// The guard that a field is written with, or else the best that was not refuted.
pub(super) fn guard(field: &Declaration) -> Option<&Annotation> {
    let is_guard = |it: &&Annotation| matches!(it.kind, AnnotationKind::GuardedBy | AnnotationKind::ElemsGuardedBy);
    let mut guards = field.annotations.iter().filter(is_guard).filter(|it| !is_main_lock(it) && !it.is_of_target);
    guards.clone().find(|it| it.is_written).or_else(|| guards.find(|it| it.status != Status::Refuted))
}

pub(super) fn is_main_lock(annotation: &Annotation) -> bool {
    annotation.lock.as_deref() == Some(MAIN_LOCK)
}

pub(super) fn simple_name(declaration: &Declaration) -> &str {
    rcc_inference::simple_name(&declaration.subject)
}

/// As in `a, b, c and 2 more`.
fn listing(names: impl Iterator<Item = String>) -> String {
    let mut names: Vec<_> = names.collect();
    if names.len() > LISTED + 1 {
        let more = names.split_off(LISTED).len();
        names.push(format!("{more} more"));
    }
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}
