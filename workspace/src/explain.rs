//! Why a declaration is safe or is not. Serialized, these types are the public JSON format.

mod subject;

use std::path::Path;

use anyhow::Result;
use rcc_analysis::Span;
use rcc_inference::{Declaration, DeclarationKind, Finding, Knowledge, Label};
use serde::Serialize;

use crate::positions::Positions;
use crate::{Claim, Language, Location, Remark, Workspace, kind_word};

/// How many of the declarations that match are explained.
const LIMIT: usize = 10;

#[derive(Debug, Serialize)]
pub struct Explanations {
    pub subjects: Vec<Explanation>,
    /// How many more declarations match.
    pub omitted: usize,
}

#[derive(Debug, Serialize)]
pub struct Explanation {
    pub subject: String,
    pub kind: &'static str,
    #[serde(flatten)]
    pub location: Location,
    pub safe: bool,
    pub proof: Vec<Remark>,
    /// The best first.
    pub candidates: Vec<Candidate>,
    /// What the strict reading reports about it, or inside it.
    pub findings: Vec<Remark>,
}

#[derive(Debug, Serialize)]
pub struct Candidate {
    #[serde(flatten)]
    pub claim: Claim,
    /// From the site that refutes it down to the root cause.
    pub refutation: Vec<Remark>,
}

impl Workspace {
    /// `subject` is a qualified name, a dotted suffix of one, or `FILE:LINE` with the file relative to `cwd`.
    pub fn explain(&self, cwd: &Path, knowledge: &Knowledge, subject: &str) -> Result<Explanations> {
        let matches = subject::find(self, cwd, knowledge, subject)?;
        let positions = Positions::new(&self.db);
        let subjects = matches.iter().take(LIMIT).map(|it| explanation(it, knowledge, &positions)).collect();
        Ok(Explanations { subjects, omitted: matches.len().saturating_sub(LIMIT) })
    }
}

fn explanation(declaration: &Declaration, knowledge: &Knowledge, positions: &Positions) -> Explanation {
    let location = positions.locate(declaration.name);
    let steps = |labels: &[Label]| -> Vec<Remark> {
        labels.iter().map(|it| Remark { location: positions.locate(it.span), message: it.message.clone() }).collect()
    };
    let findings =
        knowledge.outcome.findings.iter().filter_map(|finding| {
            Some(Label { span: concern(declaration, finding)?, message: finding.message.clone() })
        });
    Explanation {
        subject: declaration.subject.clone(),
        kind: kind_word(declaration, Language::of(&location.file)),
        location,
        safe: declaration.is_safe,
        proof: steps(&declaration.proof),
        findings: steps(&findings.collect::<Vec<_>>()),
        candidates: (declaration.annotations.iter())
            .map(|it| Candidate { claim: Claim::new(it), refutation: steps(&it.refutation) })
            .collect(),
    }
}

/// The access through which a finding concerns a declaration, if it does.
fn concern(declaration: &Declaration, finding: &Finding) -> Option<Span> {
    let is_field = declaration.kind == DeclarationKind::Field;
    if contains(if is_field { declaration.name } else { declaration.extent }, finding.declaration) {
        return Some(finding.primary.span);
    }
    faults(finding).find(|&span| !is_field && contains(declaration.extent, span))
}

fn faults(finding: &Finding) -> impl Iterator<Item = Span> {
    [&finding.primary].into_iter().chain(&finding.unprotected).map(|label| label.span)
}

pub(crate) fn contains(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

#[cfg(test)]
mod tests;
