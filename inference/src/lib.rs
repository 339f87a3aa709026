//! From facts to findings: the Houdini solver, the thread analysis and the rules. It does no I/O.

mod analysis;
mod call_graph;
mod conditions;
mod conflicts;
mod evidence;
mod finding;
mod guards;
mod idioms;
mod inherited;
mod knowledge;
mod protection;
mod rules;
mod solver;
mod thread_local;
mod threads;
mod wording;

use rcc_analysis::facts::Facts;
use rcc_analysis::{Database, Progress};

use self::analysis::Analysis;
use self::call_graph::CallGraph;
pub use self::finding::*;
pub use self::knowledge::*;
pub use self::rules::RULES;

/// Finds broken annotations, and the races for which there is evidence.
pub fn check(db: &Database, progress: &dyn Progress) -> Outcome {
    let code = db.code(progress);
    let facts = Facts::new(&code, progress);
    progress.phase("calls", 0);
    let graph = CallGraph::new(&facts);
    let analysis = Analysis::new(&facts, &graph, progress);
    progress.phase("rules", 0);
    let mut findings = rules::apply(&analysis);
    findings.sort_by(|a, b| (a.primary.span, &a.subject, a.rule.name).cmp(&(b.primary.span, &b.subject, b.rule.name)));
    let mut gaps = [&code.gaps[..], &facts.gaps, &graph.gaps, &analysis.threads.gaps].concat();
    gaps.sort();
    gaps.dedup();
    Outcome { findings, gaps }
}
