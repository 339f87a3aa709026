//! Checks a copy of the sources with the annotations in it, and takes back those that would give a new finding.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rcc_analyzer::{FileId, Progress};
use rcc_inference::Knowledge;

use super::omissions;
use super::plan::{AnnotateOptions, Plan};
use crate::findings::positions::Positions;
use crate::knowledge::listing::Claim;
use crate::{Diagnostic, Severity, Workspace};

impl Workspace {
    /// Each turn takes back at least one annotation, so it ends.
    pub(super) fn annotate_harmlessly(
        &self,
        cwd: &Path,
        knowledge: &Knowledge,
        options: AnnotateOptions,
        progress: &dyn Progress,
    ) -> Plan {
        let mut plan = self.annotate(cwd, knowledge, options);
        if options.likely || plan.files.is_empty() {
            return plan;
        }
        let key = |it: &Diagnostic| (it.rule, it.subject.clone());
        let before: BTreeSet<_> = self.check(progress).diagnostics.iter().map(key).collect();
        let (positions, mut reasons) = (Positions::new(&self.db), Vec::new());
        let mut kept = Knowledge { outcome: Default::default(), ..knowledge.clone() };
        while !plan.files.is_empty() {
            let edits = BTreeMap::from_iter(plan.files.iter().map(|it| (it.file, it.rounds().concat())));
            let mut new = self.edited(&edits).check(progress).diagnostics;
            new.retain(|it| it.severity > Severity::Note && !before.contains(&key(it)));
            if new.is_empty() {
                break;
            }
            let names: BTreeSet<_> = plan.written.iter().map(|it| it.0).collect();
            let mut annotated = Vec::from_iter(kept.declarations.iter_mut().filter(|it| names.contains(&it.name)));
            let subjects: BTreeSet<&str> = new.iter().map(|it| &*it.subject).collect();
            let files: BTreeSet<FileId> =
                new.iter().flat_map(|it| [it.declaration.file, it.location.span.file]).collect();
            // The narrowest suspects that there are.
            if annotated.iter().any(|it| subjects.contains(&*it.subject)) {
                annotated.retain(|it| subjects.contains(&*it.subject));
            } else if annotated.iter().any(|it| files.contains(&it.name.file)) {
                annotated.retain(|it| files.contains(&it.name.file));
            }
            for declaration in annotated {
                let finding = new.iter().find(|it| it.subject == declaration.subject).unwrap_or(&new[0]);
                let reason = format!("`rcc check` would then report that {}", finding.message);
                for annotation in std::mem::take(&mut declaration.annotations) {
                    if plan.written.contains(&(declaration.name, Claim::new(&annotation).phrase())) {
                        reasons.push(omissions::remark(&positions, declaration, &annotation, &reason));
                    }
                }
            }
            plan = self.annotate(cwd, &kept, options);
        }
        plan.skipped.extend(reasons);
        plan
    }
}
