//! Why a declaration is safe or is not. Serialized, these types are the public JSON format.

mod subject;

use std::path::Path;

use anyhow::Result;
use rcc_analyzer::Span;
use rcc_inference::{Annotation, Declaration, DeclarationKind, Finding, Knowledge, Label};
use serde::Serialize;

use self::subject::faults;
use crate::findings::positions::Positions;
use crate::{Claim, Language, Location, Remark, Workspace, kind_word, mode_sentence, sharing_heading};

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
    /// In C: its sharing modes, in a sentence or two. The candidates have them as data.
    #[serde(skip)]
    pub modes: Option<String>,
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
    /// For an inferred `dynamic`: from the start of a thread to an access.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub why_shared: Vec<Remark>,
    /// The heading of `why_shared`.
    #[serde(skip)]
    pub heading: Option<&'static str>,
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
    let candidate = |annotation: &Annotation| {
        let (heading, chain) = (sharing_heading(annotation), steps(&annotation.refutation));
        let (why_shared, refutation) = if heading.is_some() { (chain, Vec::new()) } else { (Vec::new(), chain) };
        Candidate { claim: Claim::new(annotation), refutation, why_shared, heading }
    };
    Explanation {
        modes: mode_sentence(declaration, Language::of(&location.file)),
        subject: declaration.subject.clone(),
        kind: kind_word(declaration, Language::of(&location.file)),
        location,
        safe: declaration.is_safe,
        proof: steps(&declaration.proof),
        findings: steps(&findings.collect::<Vec<_>>()),
        candidates: declaration.annotations.iter().map(candidate).collect(),
    }
}

/// The access through which a finding concerns a declaration, if it does.
fn concern(declaration: &Declaration, finding: &Finding) -> Option<Span> {
    let is_field = declaration.kind == DeclarationKind::Field;
    let place = if is_field { declaration.name } else { declaration.extent };
    if place.contains(finding.declaration) {
        return Some(finding.primary.span);
    }
    faults(finding).find(|&span| !is_field && declaration.extent.contains(span))
}

#[cfg(test)]
mod tests;
