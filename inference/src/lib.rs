//! From facts to findings: the Houdini solver, the thread analysis and the rules. It does no I/O.

mod analysis;
mod annotations;
mod call_graph;
mod candidates;
mod conditions;
mod conflicts;
mod evidence;
mod finding;
mod fixes;
mod ghosts;
mod guards;
mod idioms;
mod inherited;
mod knowledge;
mod owners;
mod protection;
mod rules;
mod solver;
mod thread_local;
mod threads;
mod unmodelled;
mod verdicts;
mod wording;

use rcc_analysis::facts::{Facts, Trust};
use rcc_analysis::{Code, Database, Progress};

use self::analysis::{Analysis, Purpose};
use self::annotations::Annotator;
use self::call_graph::CallGraph;
pub use self::finding::*;
pub use self::fixes::{Edit, Fix};
pub use self::knowledge::*;
pub use self::rules::RULES;

/// Finds broken annotations, and the races for which there is evidence.
pub fn check(db: &Database, progress: &dyn Progress) -> Outcome {
    check_with(db, Reading::default(), progress)
}

pub fn check_with(db: &Database, reading: Reading, progress: &dyn Progress) -> Outcome {
    let code = db.code(progress);
    let (facts, graph) = read(&code, if reading.is_strict { Trust::Proved } else { Trust::Assumed }, progress);
    outcome(&Analysis::new(&facts, &graph, reading, Purpose::Findings, progress), progress)
}

/// Works out the annotations that hold.
pub fn infer(db: &Database, detail: Detail, progress: &dyn Progress) -> Knowledge {
    let code = db.code(progress);
    let ((facts, graph), (assumed_facts, assumed_graph)) =
        (read(&code, Trust::Proved, progress), read(&code, Trust::Assumed, progress));
    let (proved, assumed) = rayon::join(
        || {
            Analysis::new(
                &facts,
                &graph,
                Reading { is_strict: true, ..Reading::default() },
                Purpose::Annotations,
                progress,
            )
        },
        || Analysis::new(&assumed_facts, &assumed_graph, Reading::default(), Purpose::Annotations, &()),
    );
    progress.phase("annotate", 0);
    let declarations = Annotator { proved: &proved, assumed: &assumed, detail }.declarations();
    Knowledge {
        declarations,
        outcome: if detail == Detail::Explanations { outcome(&proved, progress) } else { Outcome::default() },
    }
}

fn read<'a>(code: &'a Code<'a>, trust: Trust, progress: &dyn Progress) -> (Facts<'a>, CallGraph) {
    let facts = Facts::new(code, trust, progress);
    progress.phase("calls", 0);
    let graph = CallGraph::new(&facts);
    (facts, graph)
}

fn outcome(analysis: &Analysis, progress: &dyn Progress) -> Outcome {
    progress.phase("rules", 0);
    let mut findings = rules::apply(analysis);
    findings.sort_by(|a, b| (a.primary.span, &a.subject, a.rule.name).cmp(&(b.primary.span, &b.subject, b.rule.name)));
    let mut gaps =
        [&analysis.code.gaps[..], &analysis.facts.gaps, &analysis.graph.gaps, &analysis.threads.gaps].concat();
    if analysis.conditions.reading.is_strict {
        gaps.extend(unmodelled::gaps(analysis.code));
    }
    gaps.sort();
    gaps.dedup();
    Outcome { findings, gaps }
}
