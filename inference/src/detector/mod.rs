//! The race detector. Each stage answers one question, and reads only the stages before it.
//!
//! | Stage | Question |
//! |---|---|
//! | [`reach`] | Which sorts of thread run each function of the whole tree, roughly? |
//! | [`programs`] | What is walked as one, and who enters it? |
//! | [`calls`] | What may each call run, with which objects, and under which locks? |
//! | [`objects`] | May two terms be the same memory, and how did the thread come by it? |
//! | [`order`] | Which threads has a function started or joined by each step, and what has it waited for? |
//! | [`threads`] | Which threads make each step, and beside which others? |
//! | [`pairs`] | Which accesses conflict, with nothing to keep them apart? |
//! | [`locking`] | Which locks are taken wrongly? |
//! | [`rank`] | How likely is each such pair to be a real race? |
//!
//! No stage has a limit of depth. Each limit of size is in [`budgets`], and reaching it gives a coarser answer.

mod budgets;
mod calls;
pub mod idioms;
pub mod locking;
mod objects;
mod order;
mod pairs;
mod programs;
mod rank;
mod reach;
mod review;
mod sets;
mod threads;
mod verdict;

use std::collections::BTreeMap;

use rayon::prelude::*;
use rcc_analyzer::memo::{Memos, Pass, Whole};
use rcc_analyzer::{Cancelled, Code, FileId, FileRole, FunctionId, Progress, Span, Table};
use rustc_hash::FxHashSet;

pub use self::calls::OriginKind;
use self::calls::Survey;
use self::objects::Aliases;
pub use self::programs::EntryThread;
use self::programs::{Program, linked, slices};
pub use self::rank::{HIGH, MEDIUM, SIGNALS};
use self::reach::ReachStore;
pub use self::verdict::{Flaw, Side, Subject, Use, Verdict};
use crate::Plan;
use crate::proofs::context::Context;

/// The verdicts on data that may race, by the file that declares it. Until it is first updated, there are none.
#[derive(Default)]
pub struct Detector {
    of_programs: Whole<FileId, Vec<Verdict>>,
    reach: ReachStore,
    of_slices: Memos<FileId, Vec<Verdict>>,
}

impl Detector {
    pub fn update(&mut self, context: Context, pass: &mut Pass) -> Result<(), Cancelled> {
        let (facts, code, progress) = (context.facts, context.facts.aliases.code, pass.progress);

        if code.program.dialect().has_linker {
            let read_everything = || {
                facts.functions.values().for_each(drop);
                facts.aliases.origins.values().for_each(drop);
                code.bodies.values().for_each(drop);
                code.program.functions.values().for_each(drop);
                code.program.fields.values().for_each(drop);
                code.program.classes.values().for_each(drop);
            };
            return self
                .of_programs
                .update_in_parallel(pass, "races", read_everything, || judge_programs(context, progress));
        }
        let reach = self.reach.update(facts, context.graph, pass)?;
        // A slice is small, and one that was cut short would be kept.
        self.of_slices.update(pass, "races", code.files.len(), |file| {
            let Some((slice, functions)) = slices::of(context, reach, file) else { return Vec::new() };

            let mut verdicts = best(judge(&Survey::new(facts, context.graph, &functions, &()), &slice)).collect();
            review::review(context, &mut verdicts);
            verdicts
        })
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
        self.of_slices.get(file).or_else(|| self.of_programs.get(file)).map_or(&[], Vec::as_slice)
    }
}

/// One for each subject.
fn best(verdicts: impl IntoIterator<Item = Verdict>) -> impl Iterator<Item = Verdict> {
    let mut best: BTreeMap<Subject, Verdict> = BTreeMap::new();
    for verdict in verdicts {
        if best.get(&verdict.subject).is_none_or(|known| known.score < verdict.score) {
            best.insert(verdict.subject, verdict);
        }
    }
    best.into_values()
}

fn judge_programs(context: Context, progress: &dyn Progress) -> Table<FileId, Vec<Verdict>> {
    let code = context.facts.aliases.code;
    let mut by_file: Table<FileId, Vec<Verdict>> = code.files.blank();
    let functions: Vec<FunctionId> =
        code.functions().map(|it| it.0).filter(|&it| code.program.class_of(it).role != FileRole::Test).collect();
    let programs = linked::find(code, &functions);
    if programs.is_empty() {
        return by_file;
    }
    let survey = Survey::new(context.facts, context.graph, &functions, progress);
    let found: Vec<Vec<Verdict>> = programs.par_iter().map(|program| judge(&survey, program)).collect();
    for verdict in best(found.into_iter().flatten()) {
        let class = match verdict.subject {
            Subject::Field(field) => &code.program.classes[code.program.fields[field].owner],
            Subject::Local(function, _) => code.program.class_of(function),
        };
        class.file.into_iter().for_each(|file| by_file[file].push(verdict.clone()));
    }
    by_file
}

fn judge(survey: &Survey, program: &Program) -> Vec<Verdict> {
    let mut graph = calls::walk(survey, program);
    let aliases = Aliases::new(survey, program, &graph);
    aliases.narrow_calls(&mut graph);
    objects::attach_callbacks(&mut graph, &aliases);
    let mut order = order::find(survey, &graph, &aliases);
    let mut threads = threads::spread(program, &mut graph, &aliases, &mut order);
    pairs::judge(survey, program, &mut graph, &aliases, &mut order, &mut threads)
}
