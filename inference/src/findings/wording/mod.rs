//! Puts a conflict into words, as a finding.

mod chains;
mod locks;
mod orders;
mod threads;

use rcc_analyzer::facts::AccessKind;
use rcc_analyzer::{FieldFlags, Span};

use crate::detector::Subject;
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::{Conflict, Witness};
use crate::{Finding, Label, Rule};

const MAX_RIVALS_SHOWN: usize = 3;

impl Analysis<'_> {
    /// A finding with everything filled in from the conflict but what only the rule can say.
    pub fn finding(&self, rule: &'static Rule, conflict: &Conflict, message: String, help: String) -> Finding {
        let (subject, _, declaration) = self.subject(conflict.subject);
        let mut labels: Vec<Label> = Vec::new();
        let mut distinct = |witnesses: &[Witness], limit: usize| -> Vec<Label> {
            let known = labels.len();
            for witness in witnesses {
                let label = self.label(conflict, witness);
                match (0..labels.len()).rev().take(256).find(|&it| labels[it].span == label.span) {
                    // An update stands for the read in it.
                    Some(twin) if twin >= known && witness.kind == AccessKind::Update => labels[twin] = label,
                    None if labels.len() - known < limit => labels.push(label),
                    _ => {}
                }
            }
            labels[known..].to_vec()
        };
        let primary = distinct(&conflict.faulty[..1], 1).remove(0);
        let mut unprotected = distinct(&conflict.faulty[1..], usize::MAX);
        let mut conflicting = distinct(&conflict.rivals, MAX_RIVALS_SHOWN);
        unprotected.sort();
        if let Some(rival) = conflict.rivals.first().filter(|_| conflicting.is_empty() && unprotected.is_empty()) {
            let label = self.label(conflict, rival);
            conflicting.push(Label { message: format!("{}, by another thread", label.message), ..label });
        }
        let missing = self.missing_lock_chain(conflict);
        // A function that forgets a lock is one fault, however many fields it uses.
        let cause = missing.last().and_then(|&it| self.cause(it));
        let cluster = cause.unwrap_or_else(|| self.program.function_subject(conflict.faulty[0].site.function));
        let explanation = self.chain_labels(&missing);
        Finding {
            rule,
            confidence: conflict.confidence,
            subject,
            declaration,
            message,
            primary,
            unprotected,
            unlocked_calls: self.unlocked_calls(conflict),
            ways_in: self.ways_in(conflict.faulty.iter().map(|it| (it.site, self.lock_needed(conflict, it)))),
            conflicting,
            explanation,
            help,
            cluster,
            sides: Vec::new(),
            signals: Vec::new(),
            harm: 0,
            fixes: self.conflict_fixes(conflict),
        }
    }

    /// The qualified name, the simple name and the declaration.
    pub fn subject(&self, subject: Subject) -> (String, &'static str, Span) {
        match subject {
            Subject::Field(field) => (
                self.program.field_subject(field),
                self.program.fields[field].name.as_str(),
                self.code.positions.field(field),
            ),
            Subject::Local(function, value) => {
                let local = self.code.body(function).local(value).expect("only named values are subjects");
                (
                    format!("{}.{}", self.program.function_subject(function), local.name),
                    local.name.as_str(),
                    self.code.positions.within(function, local.node),
                )
            }
        }
    }

    /// "`count` is" or "the contents of `items` are".
    pub fn subject_is(&self, conflict: &Conflict) -> String {
        let name = self.subject(conflict.subject).1;
        if matches!(conflict.subject, Subject::Field(field) if self.program.fields[field].is(FieldFlags::HIDDEN)) {
            return format!("the hidden state of `{name}` is");
        }
        if conflict.faulty[0].is_on_contents { format!("the contents of `{name}` are") } else { format!("`{name}` is") }
    }

    pub fn label(&self, conflict: &Conflict, witness: &Witness) -> Label {
        let mut locks: Vec<String> =
            witness.locks.iter().map(|lock| self.holding(conflict, lock, witness.site.function)).collect();
        locks.dedup();
        let held = match (locks.is_empty(), witness.is_unsure) {
            (true, true) => "could not tell which locks are held".to_owned(),
            (true, false) => "holding no lock".to_owned(),
            (false, _) => locks.join(" and "),
        };
        Label { span: self.code.span(witness.site), message: format!("{} here, {held}", verb(witness)) }
    }
}

fn verb(witness: &Witness) -> &'static str {
    match witness.kind {
        AccessKind::Read => "read",
        _ if witness.is_on_contents => "changed",
        AccessKind::Write => "written",
        AccessKind::Update => "updated",
    }
}

/// One verb that is true of all the accesses.
pub fn common_verb(witnesses: &[Witness]) -> &'static str {
    match witnesses.iter().filter(|witness| witness.kind == AccessKind::Read).count() {
        0 if witnesses[0].is_on_contents => "changed",
        0 => "written",
        reads if reads == witnesses.len() => "read",
        _ => "used",
    }
}
