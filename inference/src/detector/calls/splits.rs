//! Tasks that split themselves, as fork/join tasks do, and where to stop following them.

use rcc_analyzer::{ClassFlags, FunctionId};

use super::state::Target;
use super::walk::{Frame, Walker};
use super::*;
use crate::detector::budgets;
use crate::detector::idioms::is_task;

impl Walker<'_> {
    /// How many of the thread that is being walked and its ancestors begin in a function.
    fn generations(&self, function: FunctionId) -> usize {
        self.objects.lineage.iter().filter(|&&it| it == function).count()
    }

    /// Of the thread that is being walked.
    pub fn is_started_by_its_like(&self) -> bool {
        self.objects.lineage.last().is_some_and(|&own| self.generations(own) > 1)
    }

    /// Whether a fork/join task splits itself once more, which only repeats what its ancestors do. Any other task that
    /// starts its like may be a wrapper, with other work in it each time.
    pub fn is_split_again(&self, frame: &Frame, task: FunctionId) -> bool {
        let program = self.survey.code.program;
        let [starter, started] = [frame.function, task].map(|it| program.functions[it].owner);
        self.generations(task) >= budgets::GENERATIONS
            && program.are_related(starter, started)
            && !program.classes[started].is(ClassFlags::THREAD)
    }

    /// As `is_split_again`, where a part of a task runs a new part on its own thread.
    pub fn runs_part_again(&self, frame: &Frame, targets: &[Target], receiver: TermId) -> bool {
        let is_part = |object: TermId| {
            let term = self.graph.terms.term(self.graph.terms[object].plain);
            matches!(term, Term::Made(node, _) if self.graph.nodes[node].function == Some(frame.function))
        };
        matches!(targets, [only] if only.function == frame.function)
            && is_task(&self.survey.code.program.functions[frame.function])
            && is_part(receiver)
            && frame.arguments.last().is_some_and(|it| is_part(it.0))
    }
}
