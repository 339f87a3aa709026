//! The race detector. Each stage answers one question, and reads only the stages before it.
//!
//! | Stage | Question |
//! |---|---|
//! | [`calls`] | What may each call run, with which objects, and under which locks? |
//! | [`objects`] | May two terms be the same memory, and how did the thread come by it? |
//! | [`order`] | Which threads has a function started or joined by each step, and what has it waited for? |
//! | [`threads`] | Which threads make each step, and beside which others? |
//! | [`pairs`] | Which accesses conflict, with nothing to keep them apart? |
//! | [`rank`] | How likely is each such pair to be a real race? |
//!
//! No stage has a limit of depth. Each limit of size is in [`budgets`], and reaching it gives a coarser answer.

mod budgets;
mod calls;
mod objects;
mod order;
mod pairs;
mod rank;
mod sets;
mod threads;
mod verdict;

use std::collections::BTreeMap;

use rayon::prelude::*;
use rcc_analysis::facts::Facts;
use rcc_analysis::memo::{Pass, Whole};
use rcc_analysis::{Cancelled, Code, FileId, Progress, Span, Table};
use rustc_hash::FxHashSet;

pub use self::calls::OriginKind;
use self::calls::{Program, Survey};
use self::objects::Aliases;
pub use self::rank::{HIGH, MEDIUM, SIGNALS};
pub use self::verdict::{Side, Use, Verdict};
use crate::sharing::Plan;
use crate::threads::Subject;

/// The verdicts on data that may race, by the file that declares it. Until it is first updated, there are none.
#[derive(Default)]
pub struct Detector {
    verdicts: Whole<FileId, Vec<Verdict>>,
}

impl Detector {
    pub fn update(&mut self, facts: &Facts, pass: &mut Pass) -> Result<(), Cancelled> {
        let code = facts.aliases.code;
        let read_everything = || {
            facts.functions.values().for_each(drop);
            facts.aliases.origins.values().for_each(drop);
            code.bodies.values().for_each(drop);
            code.program.functions.values().for_each(drop);
            code.program.fields.values().for_each(drop);
            code.program.classes.values().for_each(drop);
        };
        let progress = pass.progress;
        self.verdicts.update_in_parallel(pass, "races", read_everything, || detect(facts, progress))
    }

    /// A checked program never leaves out an access that a finding is about, whatever the sharing modes infer.
    pub fn distrust(&self, code: &Code, plan: &mut Plan) {
        if plan.accesses.is_empty() {
            return;
        }
        let shown = code.files.ids().flat_map(|it| self.verdicts(it)).filter(|it| it.score >= MEDIUM);
        let spans: FxHashSet<Span> =
            shown.flat_map(|it| it.faulty.iter().chain(&it.rivals)).map(|it| code.span(it.site)).collect();
        plan.distrust(|it| spans.contains(&it));
    }

    pub fn verdicts(&self, file: FileId) -> &[Verdict] {
        self.verdicts.get(file).map_or(&[], Vec::as_slice)
    }
}

fn detect(facts: &Facts, progress: &dyn Progress) -> Table<FileId, Vec<Verdict>> {
    let code = facts.aliases.code;
    let mut by_file: Table<FileId, Vec<Verdict>> = code.files.blank();
    let Some(survey) = Survey::new(facts, progress) else { return by_file };
    let found: Vec<Vec<Verdict>> = survey.programs.par_iter().map(|program| judge(&survey, program)).collect();
    let mut best: BTreeMap<Subject, Verdict> = BTreeMap::new();
    for verdict in found.into_iter().flatten() {
        if best.get(&verdict.subject).is_none_or(|known| known.score < verdict.score) {
            best.insert(verdict.subject, verdict);
        }
    }
    for (subject, verdict) in best {
        let class = match subject {
            Subject::Field(field) => &code.program.classes[code.program.fields[field].owner],
            Subject::Local(function, _) => code.program.class_of(function),
        };
        class.file.into_iter().for_each(|file| by_file[file].push(verdict.clone()));
    }
    by_file
}

fn judge(survey: &Survey, program: &Program) -> Vec<Verdict> {
    let mut graph = calls::walk(survey, program);
    let aliases = Aliases::new(survey, &graph);
    aliases.narrow_calls(&mut graph);
    calls::attach_callbacks(&mut graph, &aliases);
    let mut order = order::find(survey, &graph, &aliases);
    let mut threads = threads::spread(&mut graph, &aliases, &mut order);
    pairs::judge(survey, program, &mut graph, &aliases, &mut order, &mut threads)
}
