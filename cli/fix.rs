//! `rcc check --fix`.

use std::collections::BTreeMap;

use rcc_workspace::{Edit, Report, Workspace};

use crate::format::printable;
use crate::replace;

/// A fix can uncover another finding, or wait for one beside it.
const MOST_ROUNDS: usize = 10;

#[derive(Default)]
pub struct Fixer {
    rounds: usize,
    pub fixes: usize,
    /// Those of the last round.
    pub errors: String,
}

impl Fixer {
    /// Makes one round of fixes. If there were any, the report is out of date.
    pub fn changes_sources(&mut self, workspace: &Workspace, report: &Report) -> bool {
        if self.rounds == MOST_ROUNDS {
            return false;
        }
        let before = self.fixes;
        (self.rounds, self.errors) = (self.rounds + 1, String::new());
        for (file, (count, mut edits)) in chosen(report) {
            edits.sort_by_key(|it| it.location.span);
            let id = edits[0].location.span.file;
            match workspace
                .rewrite_with(id, &edits)
                .and_then(|it| replace::source(workspace.path_to_rewrite(id)?, &it.new))
            {
                Ok(()) => self.fixes += count,
                Err(error) => self.errors += &format!("error: cannot fix `{}`: {error:#}\n", printable(file)),
            }
        }
        self.fixes > before
    }
}

/// By file, the number of findings whose best fix is safe, and the edits. One that touches another waits a round.
fn chosen(report: &Report) -> BTreeMap<&str, (usize, Vec<&Edit>)> {
    let mut files: BTreeMap<&str, (usize, Vec<&Edit>)> = BTreeMap::new();
    for fix in report.diagnostics.iter().filter_map(|it| it.fixes.first()).filter(|it| it.safe) {
        // Each file is written alone, and half a fix would be worse than none.
        let Some(first) =
            fix.edits.first().filter(|first| fix.edits.iter().all(|it| it.location.file == first.location.file))
        else {
            continue;
        };
        let (count, edits) = files.entry(&first.location.file).or_default();
        let touches = |a: &Edit| {
            edits
                .iter()
                .any(|b| a.location.span.start <= b.location.span.end && b.location.span.start <= a.location.span.end)
        };
        if !fix.edits.iter().any(touches) {
            *count += 1;
            edits.extend(&fix.edits);
        }
    }
    files
}
