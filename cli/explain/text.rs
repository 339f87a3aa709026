//! Proofs and chains of refutations, with the source line of each step.

use rcc_workspace::{Candidate, Explanation, Explanations, Remark, Workspace};

use crate::format::{Excerpt, place, printable};

/// How many findings are listed for a subject. JSON has them all.
const LISTED: usize = 10;

pub fn render(explanations: &Explanations, workspace: &Workspace) -> String {
    let mut sections: Vec<_> = explanations.subjects.iter().map(|it| subject(it, workspace)).collect();
    if explanations.omitted > 0 {
        sections.push(format!("Not shown: {} more. Give more of the name, or FILE:LINE.\n", explanations.omitted));
    }
    sections.join("\n")
}

fn subject(explanation: &Explanation, workspace: &Workspace) -> String {
    let Explanation { subject, kind, location, safe, modes, proof, candidates, findings } = explanation;
    let verdict = if *safe { "is safe" } else { "is not proved safe" };
    let mut text = format!("{}: {kind} `{}` {verdict}\n", place(location), printable(subject));
    text.extend(modes.iter().map(|modes| format!("\n  {}\n", printable(modes))));
    for (heading, chain) in candidates.iter().filter_map(|it| Some((it.heading?, &it.why_shared))) {
        text.extend((!chain.is_empty()).then(|| format!("\n  {heading}:\n")));
        text.extend(chain.iter().map(|it| step(it, "", workspace)));
    }
    // The guesses that fell say nothing about a subject that is safe for another reason.
    for it in candidates.iter().filter(|it| !it.claim.is_only_a_mode() && (!safe || it.refutation.is_empty())) {
        text += &candidate(it, workspace);
    }
    if !proof.is_empty() {
        text += if *safe { "\n  Proof:\n" } else { "\n  Why not:\n" };
        text.extend(proof.iter().map(|it| step(it, "", workspace)));
    }
    if !findings.is_empty() {
        text += "\n  Strict findings:\n";
        text.extend(findings.iter().take(LISTED).map(|it| step(it, "", workspace)));
        text.extend((findings.len() > LISTED).then(|| format!("    and {} more\n", findings.len() - LISTED)));
    }
    text
}

fn candidate(Candidate { claim, refutation, .. }: &Candidate, workspace: &Workspace) -> String {
    let written = if claim.written { " (written)" } else { "" };
    let heading = format!("\n  `{}`{written} is {}", printable(&claim.phrase()), claim.status);
    let Some((root, chain)) = refutation.split_last() else { return heading + ".\n" };
    let but = if claim.status == "likely" { ", but not proved" } else { "" };
    let steps: String = chain.iter().map(|it| step(it, "", workspace)).collect();
    format!("{heading}{but}:\n{steps}{}", step(root, if chain.is_empty() { "" } else { "root cause: " }, workspace))
}

fn step(Remark { location, message }: &Remark, prefix: &str, workspace: &Workspace) -> String {
    let span = location.span;
    let excerpt = Excerpt::new(workspace.text(span.file), span.range());
    format!("    {}: {prefix}{}\n      | {}\n", place(location), printable(message), excerpt.line.trim())
}
