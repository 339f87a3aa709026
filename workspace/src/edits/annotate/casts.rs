//! Plans the sharing casts that are safe to insert, and then the annotations that hold with them in place.

use std::collections::BTreeMap;
use std::path::Path;

use rcc_analyzer::{Database, FileId, Progress, Source, Span};
use rcc_inference::{Detail, Edit, Fix, Knowledge};

use super::plan::{AnnotateOptions, FilePlan, Plan};
use crate::edits::splice;
use crate::findings::positions::Positions;
use crate::findings::suppression::Suppressions;
use crate::{Remark, Workspace, rule_named};

/// Each round removes mismatches, so this is only a guard against a fault of ours.
const MAX_ROUNDS: usize = 16;

#[derive(Default)]
struct Round {
    /// Sorted by place. They do not overlap.
    edits: BTreeMap<FileId, Vec<Edit>>,
    /// Where the chosen casts are.
    casts: Vec<Span>,
    held_back: Vec<Remark>,
}

impl Workspace {
    /// A cast changes what is inferred, and may uncover another mismatch. So the casts are applied to a copy, which is
    /// analysed again until none is left. That is what leaves a second run nothing to do.
    pub fn cast_and_annotate(
        &self,
        cwd: &Path,
        knowledge: &Knowledge,
        options: AnnotateOptions,
        progress: &dyn Progress,
    ) -> Plan {
        let (mut rounds, mut copy) = (Vec::new(), None::<(Workspace, Knowledge)>);
        let mut plan = loop {
            let (workspace, knowledge) = copy.as_ref().map_or((self, knowledge), |it| (&it.0, &it.1));
            let round = workspace.choose_casts(&knowledge.casts);
            if round.casts.is_empty() || rounds.len() == MAX_ROUNDS {
                let mut plan = workspace.annotate_harmlessly(cwd, knowledge, options, progress);
                plan.skipped.extend(round.held_back);
                break plan;
            }
            let edited = workspace.edited(&round.edits);
            let knowledge = edited.infer(Detail::Verdicts, progress);
            copy = Some((edited, knowledge));
            rounds.push(round);
        };
        for round in rounds {
            for (file, edits) in round.edits {
                let position = plan.files.iter().position(|it| it.file == file).unwrap_or_else(|| {
                    plan.files.push(FilePlan::new(self, file));
                    plan.files.len() - 1
                });
                if edits.iter().any(|it| it.text.starts_with("#include")) {
                    plan.header.get_or_insert("rcc.h");
                }
                plan.files[position].casts += round.casts.iter().filter(|it| it.file == file).count();
                plan.files[position].cast_rounds.push(edits);
            }
        }
        plan.files.sort_by_key(|it| it.file);
        plan
    }

    fn choose_casts(&self, casts: &[Fix]) -> Round {
        let mut round = Round::default();
        let Some(rule) = rule_named("mode-mismatch").ok().filter(|it| self.config.severity(it).is_some()) else {
            return round;
        };
        // The cast is the last edit, after any `#include`. Code in a header may get one from each file that includes it.
        let mut casts: Vec<_> = casts.iter().filter_map(|fix| Some((fix.edits.last()?, fix))).collect();
        casts.sort_by_key(|(cast, _)| cast.span);
        let mut files: Vec<_> = casts.iter().map(|(cast, _)| cast.span.file).collect();
        files.dedup();
        let (suppressions, _) = Suppressions::collect(self, files.into_iter(), &[]);
        for twins in casts.chunk_by(|a, b| a.0.span == b.0.span) {
            let (Edit { span, text }, fix) = twins[0];
            if !self.is_reported(span.file) || suppressions.covers(rule, *span) {
                continue;
            }
            let is_disputed = twins.iter().any(|(other, _)| other.text != *text);
            let hazard = twins.iter().find_map(|(_, fix)| fix.hazard.as_deref());
            if let Some(reason) = hazard.or(is_disputed.then_some("another use of this code needs a different cast")) {
                let message = format!("`{text}` is not inserted: {reason}");
                round.held_back.push(Remark { location: Positions::new(&self.db).locate(*span), message });
            // One that is inside another waits for the next round.
            } else if round.casts.last().is_none_or(|last| last.file != span.file || last.end <= span.start) {
                round.casts.push(*span);
                round.edits.entry(span.file).or_default().extend(fix.edits.iter().cloned());
            }
        }
        for edits in round.edits.values_mut() {
            edits.sort_by_key(|it| it.span);
            edits.dedup();
        }
        round
    }

    pub(super) fn edited(&self, edits: &BTreeMap<FileId, Vec<Edit>>) -> Workspace {
        let source = |(file, &role)| {
            let text = splice::edit(self.text(file), edits.get(&file).map_or(&[], Vec::as_slice));
            Source { path: self.db.path(file).to_owned(), text, role }
        };
        let sources = (0..).map(FileId).zip(&self.roles).map(source).collect();
        Workspace {
            db: Database::new(sources, self.config.settings.clone()),
            config: self.config.clone(),
            roles: self.roles.clone(),
            summary: self.summary.clone(),
            origin: self.origin.clone(),
            parsed: Default::default(),
        }
    }
}
