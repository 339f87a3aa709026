//! `rcc check --fix`.

use std::collections::BTreeMap;
use std::path::Path;

use rcc_workspace::{Edit, Report, Workspace};

use crate::format::printable;
use crate::output;

#[derive(Default)]
pub struct Applied {
    pub fixes: usize,
    pub errors: String,
}

/// Applies each finding's best fix if that is safe. One that touches an earlier fix waits for the next round.
pub fn apply(workspace: &Workspace, report: &Report, cwd: &Path) -> Applied {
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
    let mut applied = Applied::default();
    for (file, (count, mut edits)) in files {
        edits.sort_by_key(|it| it.location.span);
        match workspace.rewrite_with(cwd, &edits).and_then(|it| output::replace_source(&cwd.join(file), &it.new)) {
            Ok(()) => applied.fixes += count,
            Err(error) => applied.errors += &format!("error: cannot fix `{}`: {error}\n", printable(file)),
        }
    }
    applied
}
