//! Tells why a region is shared, from the start of a thread down to it.

use std::collections::VecDeque;

use rcc_analyzer::modes::{Holder, RegionId, Seed, Step, Threads, Timing};
use rcc_analyzer::{FunctionFlags, FunctionId, Span};
use rustc_hash::FxHashMap;

use super::{Chain, Sharing};
use crate::Label;

/// A longer chain loses its middle.
const MAX_STEPS: usize = 16;
const MAX_QUOTED: usize = 48;

fn label(span: Span, message: impl Into<String>) -> Label {
    Label { span, message: message.into() }
}

impl Sharing<'_> {
    /// Empty if it is private.
    pub fn why_shared(&self, region: RegionId) -> Chain {
        self.modes.spread.chain(region).map_or(Vec::new(), |chain| self.describe(chain))
    }

    pub(super) fn describe(&self, (seed, steps): (Seed, Vec<Step>)) -> Chain {
        let name = |function| self.name(Holder::Function(function));
        let mut chain = match seed {
            Seed::Thread(span) => vec![label(span, format!("{} gives a pointer to another thread", self.quoted(span)))],
            Seed::Global(function, field, span) => {
                let message = format!("`{}` uses the global `{}`", name(function), self.name(Holder::Field(field)));
                self.way_to(function).into_iter().chain([label(span, message)]).collect()
            }
            Seed::Callback(span) => vec![label(span, "a library gets a callback here, and may run it on any thread")],
            Seed::Parameter(function) => vec![self.entered(function)],
            Seed::Untraced(_, span) => {
                vec![label(span, format!("could not tell where {} comes from", self.quoted(span)))]
            }
            Seed::Lost(span) => {
                let advice = "add that source, or describe the function in `c.summaries`";
                let what = self.quoted(span);
                vec![label(span, format!("{what} goes to code that rcc cannot see, or comes from there; {advice}"))]
            }
            Seed::Written(span) => vec![label(span, "this mode says that it is shared")],
            Seed::Default(span) => vec![label(span, "with no inference, what a member points to is `dynamic`")],
        };
        chain.extend(steps.into_iter().filter_map(|step| match step {
            Step::Flow(span) => Some(label(span, "the pointer moves here")),
            Step::Argument(span) => Some(label(span, "the pointer is passed here")),
            Step::Member(field, span) => {
                Some(label(span, format!("the shared struct leads on through `{}`", self.name(Holder::Field(field)))))
            }
            Step::Inner => None,
        }));
        chain.dedup_by_key(|it| it.span);
        if chain.len() > MAX_STEPS {
            let cut = chain.drain(MAX_STEPS / 2..chain.len() - MAX_STEPS / 2).count();
            chain[MAX_STEPS / 2].message += &format!(", after {cut} more steps");
        }
        chain
    }

    /// A cause that names its code groups only the findings that one change would remove.
    fn quoted(&self, span: Span) -> String {
        let text = self.context.facts.aliases.code.positions.text(span.file).get(span.range()).unwrap_or_default();
        let line = text.lines().next().unwrap_or_default();
        let shown: String = line.chars().take(MAX_QUOTED).collect();
        format!("`{shown}{}`", if shown.len() < text.len() { "…" } else { "" })
    }

    fn entered(&self, function: FunctionId) -> Label {
        let holder = Holder::Function(function);
        label(self.subject(holder).1, format!("other code can call `{}` on any thread", self.name(holder)))
    }

    /// The fewest calls from the start of a thread, or else from code outside the tree.
    fn way_to(&self, goal: FunctionId) -> Chain {
        let (mut onward, mut pending) = (FxHashMap::from_iter([(goal, None)]), VecDeque::from([goal]));
        let name = |function| self.name(Holder::Function(function));
        let mut first: Option<(FunctionId, Label)> = None;
        'search: while let Some(function) = pending.pop_front() {
            let (callers, program) = (&self.schedule.callers[function], self.context.facts.aliases.code.program);
            let is_open = program.functions[function].is(FunctionFlags::PUBLIC) || callers.is_empty();
            if first.is_none() && is_open && self.schedule.is_started(function) {
                first = Some((function, self.entered(function)));
            }
            for transfer in callers {
                match (transfer.timing, transfer.caller) {
                    (Timing::Thread, _) => {
                        first = Some((
                            function,
                            label(transfer.span, format!("this runs `{}` on another thread", name(function))),
                        ));
                        break 'search;
                    }
                    (Timing::Kept, _) => {
                        first.get_or_insert_with(|| {
                            (
                                function,
                                label(transfer.span, format!("a library may run `{}` on any thread", name(function))),
                            )
                        });
                    }
                    (_, Some(caller)) if !onward.contains_key(&caller) => {
                        onward.insert(caller, Some(transfer));
                        pending.push_back(caller);
                    }
                    _ => {}
                }
            }
        }
        let Some((root, start)) = first else { return Vec::new() };
        let calls = std::iter::successors(onward[&root], |it| onward[&it.callee]);
        [start].into_iter().chain(calls.map(|it| label(it.span, format!("it calls `{}`", name(it.callee))))).collect()
    }
}
