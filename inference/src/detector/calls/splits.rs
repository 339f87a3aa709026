//! Where to stop following a fork/join task that splits itself.

use rcc_analyzer::ClassFlags;

use super::state::Target;
use super::walk::{Frame, Walker};
use super::*;
use crate::detector::budgets;
use crate::detector::idioms::is_task;

impl Walker<'_> {
    /// Whether a fork/join task splits itself once more, which only repeats what its ancestors do. Any other task that
    /// starts its like may be a wrapper, with other work in it each time.
    pub fn is_split_again(&self, frame: &Frame, task: Target, started_object: TermId) -> bool {
        let (program, terms) = (self.survey.code.program, &self.graph.terms);
        let [starter, started] = [frame.function, task.function].map(|it| program.functions[it].owner);
        self.objects.lineage.iter().filter(|&&it| it == task.function).count() >= budgets::GENERATIONS
            && program.are_related(starter, started)
            && task.receiver.is_some_and(|it| terms[it].plain == terms[started_object].plain)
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
