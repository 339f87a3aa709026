//! Calls of the program's own functions: which node runs, and what comes back.

use std::rc::Rc;

use rcc_analyzer::ir::{Call, Value};
use rcc_analyzer::models::{Effect, unmodelled};
use rcc_analyzer::{FunctionId, Id, ValueId};
use smallvec::SmallVec;

use super::state::{Outcome, Target};
use super::walk::{Frame, Walker};
use super::*;
use crate::detector::budgets;

impl<'a> Walker<'a> {
    pub fn call(&mut self, frame: &mut Frame<'a>, call: &'a Call) {
        let program = self.survey.code.program;
        match (call.target, call.effect, call.receiver) {
            (target, None | Some(Effect::Invoke), Some(receiver))
                if target.map_or(!self.survey.dialect.has_addresses, |it| program.functions[it].has_receiver()) =>
            {
                let may_start = target.is_some_and(|it| self.survey.starts_threads(it));
                let receiver =
                    if may_start { self.value_for_threads(frame, receiver) } else { self.value(frame, receiver) };
                let (targets, is_guess) = self.methods(frame, call, receiver);
                if targets.is_empty() {
                    let is_run = unmodelled::runs_task(call.name) && self.run_wrapped(frame, receiver);
                    return if !is_run {
                        self.outside_call(frame, call)
                    };
                }
                if !self.runs_part_again(frame, &targets, receiver)
                    && let Some(step) = self.invoke(frame, call, &targets)
                {
                    frame.steps[step].marks.set(Marks::GUESSED, is_guess);
                }
            }
            (Some(target), ..) if self.is_linked(target) => {
                let others = program.functions[target].first_overriders.iter().filter(|_| call.is_virtual);
                let all = [target].into_iter().chain(others.copied().filter(|&it| self.survey.has(it)));
                self.invoke(frame, call, &all.map(Target::of).collect::<SmallVec<[_; 2]>>());
            }
            (None, Some(Effect::Invoke), Some(pointer)) => {
                let targets = self.functions(frame, pointer, call.arguments.len());
                if targets.len() > budgets::TARGETS && !matches!(frame.body.value(pointer), Value::Field(Some(_), _)) {
                    return self.invoke_table(frame, call, &targets);
                }
                self.invoke(frame, call, &targets.iter().copied().map(Target::of).collect::<SmallVec<[_; 8]>>());
                if let Value::Field(Some(_), field) = frame.body.value(pointer) {
                    let is_it = |&it: &ValueId| matches!(frame.body.value(it), Value::Field(_, it) if it == field);
                    let (at, pointer) = ((frame.node, frame.steps.len() - 1), self.value(frame, pointer));
                    let is_optional = frame.idioms.tested.iter().any(is_it);
                    self.graph.dispatches.push(Dispatching { at, pointer, is_optional });
                }
            }
            _ => self.library_call(frame, call),
        }
    }

    /// The functions that a pointer may be.
    pub fn functions(&mut self, frame: &mut Frame<'a>, pointer: ValueId, arguments: usize) -> Rc<[FunctionId]> {
        let (code, term) = (self.survey.code, self.value(frame, pointer));
        if let Some(known) = self.graph.terms.functions(term) {
            return known.into_iter().filter(|&it| self.survey.has(it)).collect();
        }
        let key = (pointers::slots(frame.body, frame.function, pointer), arguments);
        if !self.targets.contains_key(&key) {
            let mut all = self.survey.pointers.targets(&key.0);
            all.retain(|&it| self.is_linked(it));
            let fits = |it: &FunctionId| usize::from(code.program.functions[*it].arity) == arguments;
            if all.iter().any(fits) {
                all.retain(fits);
            }
            self.targets.insert(key.clone(), all.into());
        }
        self.targets[&key].clone()
    }

    /// Without a node in between, a table whose functions call through it again would cost the square of its size.
    fn invoke_table(&mut self, frame: &mut Frame<'a>, call: &'a Call, targets: &Rc<[FunctionId]>) {
        let given: SmallVec<[TermId; 6]> = call.arguments.iter().map(|&it| self.value(frame, it)).collect();
        let key = (targets.as_ptr(), given.iter().map(|&it| (it, self.is_fresh(it))).collect());
        let node = self.tables.get(&key).copied().unwrap_or_else(|| {
            let node = self.new_node(None);
            self.tables.insert(key, node);
            let callees = targets.iter().map(|&it| self.enter(it, &given)).collect();
            self.finish_table(node, callees);
            node
        });
        self.step(frame, What::Calls([node].into_iter().collect(), Timing::Now));
    }

    /// A node that runs any of many methods of one receiver. Where each of them calls the others, as the nodes of a
    /// syntax tree do, the calls would otherwise cost the square of their number.
    fn dispatch(&mut self, targets: &[Target], given: &[TermId], keeps_counters: bool) -> NodeId {
        let (unknown, receiver) = (self.graph.terms.unknown, targets[0].receiver.unwrap_or(self.graph.terms.unknown));
        let operands = given.iter().chain([&receiver]).map(|&it| (it, self.is_fresh(it)));
        let key = (targets.into(), operands.collect(), keeps_counters);
        if let Some(&known) = self.dispatched.get(&key) {
            return known;
        }
        let (node, mut all) = (self.new_node(None), Outcome { is_idle: true, ..Outcome::default() });
        self.dispatched.insert(key, node);
        let mut callees = SmallVec::new();
        for target in targets {
            let arguments = self.operands(target.function, given, unknown, receiver);
            let callee = self.enter_with(target.function, &arguments, keeps_counters);
            let Outcome { result, publishes_private, is_idle, ref locks, .. } = self.outcomes[callee];
            locks.iter().for_each(|&it| all.note_lock(it));
            all.publishes_private |= publishes_private;
            all.is_idle &= is_idle;
            all.result = result.map(|it| all.result.map_or(it, |known| self.join(known, it))).or(all.result);
            callees.push(callee);
        }
        self.outcomes[node] = all;
        self.finish_table(node, callees);
        node
    }

    fn finish_table(&mut self, node: NodeId, callees: SmallVec<[NodeId; 2]>) {
        self.graph.nodes[node].fill(vec![Step::bare(What::Calls(callees, Timing::Now), Marks::empty())]);
        self.graph.nodes[node].is_table = true;
        self.graph.finished.push(node);
    }

    /// Gives its step, unless the callees do nothing.
    fn invoke(&mut self, frame: &mut Frame<'a>, call: &'a Call, targets: &[Target]) -> Option<usize> {
        if !self.survey.dialect.has_linker {
            self.use_operands(frame, call, true);
        }
        let makes_task = |it: &Target| {
            self.survey.code.program.functions[it.function].constructs() && self.survey.starts_threads(frame.function)
        };
        let may_start = targets.iter().any(|it| self.survey.starts_threads(it.function) || makes_task(it));
        let argument = |&it: &ValueId| match may_start {
            true if call.name.as_str() == "new" => self.value_for_task(frame, it),
            true => self.value_for_threads(frame, it),
            false => self.value(frame, it),
        };
        let given: SmallVec<[TermId; 6]> = call.arguments.iter().map(argument).collect();
        let (mut nodes, mut result, origins) = (SmallVec::new(), None, self.graph.origins.len());
        let keeps_counters = may_start || self.survey.starts_threads(frame.function);
        let is_shared = targets.len() > budgets::METHODS
            && targets[0].receiver.is_some()
            && targets.iter().all(|it| it.receiver == targets[0].receiver);
        for target in if is_shared { &targets[..1] } else { targets } {
            let arguments = target.receiver.map_or_else(
                || SmallVec::from_slice(&given),
                |it| self.operands(target.function, &given, self.graph.terms.unknown, it),
            );
            let node = match is_shared {
                true => self.dispatch(targets, &given, keeps_counters),
                false => self.enter_with(target.function, &arguments, keeps_counters),
            };
            nodes.push(node);
            let Outcome { result: returned, frees, publishes_private, ref locks, .. } = self.outcomes[node];
            frame.taken.extend(locks.iter().map(|&it| (call.result, it, frame.block)));
            locks.iter().for_each(|&it| frame.outcome.note_lock(it));
            frame.outcome.publishes_private |=
                publishes_private && arguments.iter().any(|&it| self.graph.terms.term(it) == Term::Private);
            for (position, &argument) in arguments.iter().enumerate().take(64) {
                if frees >> position & 1 == 1 && targets.len() == 1 {
                    self.free(frame, argument);
                }
                if publishes_private && self.is_fresh(argument) {
                    self.publish(argument);
                }
            }
            if let Some(returned) = returned {
                let returned = self.receive(frame, call.result, returned, &arguments);
                result = Some(result.map_or(returned, |it| self.join(it, returned)));
            }
        }
        if given.iter().any(|&it| matches!(self.graph.terms.term(it), Term::Function(_)))
            || !self.survey.dialect.has_addresses
        {
            (origins..self.graph.origins.len()).for_each(|it| self.note_starter(frame, OriginId::new(it)));
        }
        let result = result.unwrap_or(self.graph.terms.unknown);
        frame.values[call.result] = Some(self.as_taken(frame, call.result, result));
        if call.target.is_some() && nodes.iter().all(|&it| self.outcomes[it].is_idle) {
            return None;
        }
        let step = self.step(frame, What::Calls(nodes, Timing::Now));

        frame.passed.extend(given.iter().filter(|&&it| self.graph.terms.term(it).is_object()).map(|&it| (step, it)));
        Some(step)
    }

    /// All that a function is called with: those that are `given`, then as many of `rest` as it takes.
    pub fn operands(
        &self,
        function: FunctionId,
        given: &[TermId],
        rest: TermId,
        receiver: TermId,
    ) -> SmallVec<[TermId; 6]> {
        let arguments = given.iter().copied().chain(std::iter::repeat(rest)).take(self.survey.arity(function));
        arguments.chain(self.survey.code.program.functions[function].has_receiver().then_some(receiver)).collect()
    }

    /// A new object is named after the call that returns it, so that a wrapper of `malloc` does not make one of all.
    fn receive(&mut self, frame: &mut Frame<'a>, value: ValueId, returned: TermId, arguments: &[TermId]) -> TermId {
        let (terms, root) = (&self.graph.terms, self.graph.terms[returned].root);
        let is_passed = arguments.iter().any(|&it| terms[it].root == root);
        if !self.is_fresh(returned) || is_passed || terms[returned].loads > 0 {
            return returned;
        }
        let own = self.make(frame, value);
        self.prototypes.insert(own, root);
        own
    }

    pub fn note_result(&mut self, frame: &mut Frame<'a>, value: ValueId) {
        let is_cheap = matches!(frame.body.value(value), Value::Result(_) | Value::Merged(_));
        if frame.body.shape(value).is_primitive() && !is_cheap {
            return;
        }
        let term = self.value(frame, value);
        if !matches!(self.graph.terms.term(term), Term::Unknown | Term::Null | Term::Integer(_) | Term::Counter) {
            frame.outcome.result = Some(frame.outcome.result.map_or(term, |it| self.join(it, term)));
        }
    }
}
