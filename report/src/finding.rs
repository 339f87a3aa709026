//! The note under the line of a finding.

use rcc_workspace::{Diagnostic, Named};

use crate::chain::{self, Step};
use crate::html::{Prose, Text, counted, put};
use crate::index::Index;

pub fn note(out: &mut String, index: &Index, finding: &Diagnostic) {
    let (id, severity) = (&finding.fingerprint, finding.severity.name());
    put!(out, "<article class='note finding {severity}' id=F{id} tabindex=-1>");
    put!(out, "<p><span class='chip {severity}'>{severity}</span> <b>{}</b>", Prose(&finding.message));
    put!(
        out,
        "<p class=quiet>{} · {} · {} confidence",
        Text(&finding.subject),
        finding.rule,
        finding.confidence.name()
    );
    if let Some((rank, cluster)) = index.cluster_of(finding).filter(|(_, it)| it.findings.len() > 1) {
        let others = counted(cluster.findings.len() - 1, "other finding");
        put!(out, " · <a href=../index.html#cluster-{}>same root cause as {others}</a>", rank + 1);
    }

    let primary = Step { span: finding.location.span, message: &finding.label };
    // An explanation may begin with the access itself.
    let is_repeated = finding.explanation.first().is_some_and(|it| it.location.span == primary.span);
    let steps = (!is_repeated).then_some(primary).into_iter().chain(finding.explanation.iter().map(Step::from));
    if finding.explanation.is_empty() {
        chain::places(out, index, steps);
    } else {
        chain::chain(out, index, &format!("C{id}"), &finding.subject, steps);
    }

    let related = [(finding.unprotected(), "Also unprotected at"), (finding.conflicting(), "Conflicts with")];
    for (remarks, heading) in related.into_iter().filter(|(remarks, _)| !remarks.is_empty()) {
        put!(out, "<details><summary>{heading} {}</summary>", counted(remarks.len(), "place"));
        chain::places(out, index, remarks.iter().map(Step::from));
        out.push_str("</details>");
    }
    if !finding.help.is_empty() {
        put!(out, "<p><b>Help:</b> {}", Prose(&finding.help));
    }
    out.push_str("</article>");
}
