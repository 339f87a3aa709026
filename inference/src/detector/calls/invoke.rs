//! Calls of the program's own functions: which node runs, and what comes back.

use std::rc::Rc;

use rcc_analyzer::ir::{Call, Value};
use rcc_analyzer::models::{Effect, unmodelled};
use rcc_analyzer::{FunctionId, Id, ValueId};
use smallvec::SmallVec;

use super::walk::{Frame, Walker};
use super::*;
use crate::detector::budgets;

/// Each with whether it is fresh. The receiver comes last.
pub(super) type Arguments = SmallVec<[(TermId, bool); 4]>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Target {
    pub function: FunctionId,
    pub receiver: Option<TermId>,
}

/// What a node's callers need to know of it.
#[derive(Default)]
pub(super) struct Outcome {
    pub result: Option<TermId>,
    /// The last few locks that it has taken, in case it is a wrapper.
    pub locks: SmallVec<[TermId; 2]>,
    /// A bit for each argument that it frees.
    pub frees: u64,
    pub publishes_private: bool,
    /// It has been walked, and has no steps.
    pub is_idle: bool,
}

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
                    let is_run = unmodelled::is_task_method(call.name) && self.run_wrapped(frame, receiver);
                    return if !is_run {
                        self.outside_call(frame, call)
                    };
                }
                if let Some(step) = self.invoke(frame, call, &targets) {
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
            self.graph.nodes[node].fill(vec![Step::bare(What::Calls(callees, Timing::Now), Marks::empty())]);
            self.graph.nodes[node].is_table = true;
            self.graph.finished.push(node);
            node
        });
        self.step(frame, What::Calls([node].into_iter().collect(), Timing::Now));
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
        for target in targets {
            let keeps_counters = may_start || self.survey.starts_threads(frame.function);
            let arguments = target.receiver.map_or_else(
                || given.clone(),
                |it| self.operands(target.function, &given, self.graph.terms.unknown, it),
            );
            let node = self.enter_with(target.function, &arguments, keeps_counters);
            nodes.push(node);
            let Outcome { result: returned, frees, publishes_private, ref locks, .. } = self.outcomes[node];
            frame.taken.extend(locks.iter().map(|&it| (call.result, it, frame.block)));
            locks.clone().into_iter().for_each(|it| frame.outcome.note_lock(it));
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

    pub fn enter(&mut self, function: FunctionId, arguments: &[TermId]) -> NodeId {
        self.enter_with(function, arguments, false)
    }

    fn enter_with(&mut self, function: FunctionId, arguments: &[TermId], keeps_counters: bool) -> NodeId {
        let (node, arguments) = self.context(function, arguments, keeps_counters);
        arguments.into_iter().for_each(|it| rcc_analyzer::with_stack(|| self.walk_node(node, function, it)));
        node
    }

    /// As `enter`, for a function that runs after the present one has returned.
    pub fn enter_later(&mut self, function: FunctionId, arguments: &[TermId]) -> NodeId {
        let (node, arguments) = self.context(function, arguments, false);
        self.deferred.extend(arguments.map(|it| (node, function, it)));
        node
    }

    /// The node for a call, and its arguments if it has yet to be walked.
    fn context(&mut self, function: FunctionId, given: &[TermId], keeps_counters: bool) -> (NodeId, Option<Arguments>) {
        let (code, decisive) = (self.survey.code, self.survey.shape(function).1.decisive);
        let unknown = self.graph.terms.unknown;
        let relevant = |(position, &it): (usize, &TermId)| match self.graph.terms.term(it) {
            Term::Null | Term::Integer(_) if position >= 64 || decisive >> position & 1 == 0 => (unknown, false),
            Term::Counter if !keeps_counters => (unknown, false),
            _ => (it, self.is_fresh(it)),
        };
        let has_receiver = code.program.functions[function].has_receiver();
        let arity = self.survey.arity(function) + usize::from(has_receiver);
        let mut key = (function, given.iter().take(arity).enumerate().map(relevant).collect::<Arguments>());
        if let Some(&known) = self.contexts.get(&key) {
            return (known, None);
        }
        let allowed =
            (budgets::OPERATIONS_IN_CONTEXTS / (code.body(function).ops.len() + 8)).max(budgets::FEWEST_CONTEXTS);
        let count = self.context_counts.get(&function).copied().unwrap_or(0);
        // Each start of a thread is an origin of its own, so its wrappers get more.
        let allowed = if self.survey.starts_threads(function)
            && key.1.iter().any(|it| matches!(self.graph.terms.term(it.0), Term::Function(_)))
        {
            8 * allowed
        } else {
            allowed
        };
        if count >= allowed {
            // The receiver says most, and is kept longest.
            let kept = usize::from(has_receiver && count < budgets::EXCESS_FOR_RECEIVERS * allowed);
            key.1.iter_mut().rev().skip(kept).for_each(|it| *it = self.widened(*it, count / allowed));
            if let Some(&known) = self.contexts.get(&key) {
                return (known, None);
            }
        }
        let node = self.new_node(Some(function));
        *self.context_counts.entry(function).or_default() += 1;
        self.contexts.insert(key.clone(), node);
        (node, Some(key.1))
    }

    /// `excess` is how many times over the function has spent its budget.
    fn widened(&mut self, (argument, is_fresh): (TermId, bool), excess: usize) -> (TermId, bool) {
        let (terms, blurs_globals, blurs_all) = (&self.graph.terms, excess >= 2, excess >= 3);
        let is_own = terms
            .path(argument)
            .any(|it| matches!(it, Term::Handed(..) | Term::Taken(_) | Term::Element(_, Index::Own)));
        let term = match (terms.term(argument), terms.root(argument)) {
            (Term::Own, _) => Term::Own,
            (term @ (Term::Function(_) | Term::Either(..)), Term::Function(_)) => {
                if excess < budgets::EXCESS_FOR_CALLBACKS { term } else { Term::Unknown }
            }
            (term, _) if !term.is_object() => Term::Unknown,
            _ if is_fresh => Term::Private,
            (term, instance @ Term::Instance(_)) if terms[argument].plain == terms[argument].root => {
                if matches!(term, Term::Common(_)) { Term::Common(terms[argument].root) } else { instance }
            }
            (_, Term::Instance(_) | Term::Caller(_)) if !self.survey.dialect.has_linker => Term::Caller(u16::MAX),
            (term, Term::Statics) if terms[argument].is_exact && !is_own && !blurs_globals => term,
            (_, Term::Statics | Term::Shared) if !is_own => Term::Shared,
            (_, Term::Caller(_)) if !blurs_all => Term::Caller(0),
            _ => Term::Context,
        };
        if terms.term(argument).is_object() && terms[argument].loads == 0 && terms.term(argument) != term && !is_fresh {
            self.graph.blurred.push(argument);
        }
        (self.graph.terms.add(term), is_fresh)
    }
}

impl Target {
    fn of(function: FunctionId) -> Target {
        Target { function, receiver: None }
    }
}

impl Outcome {
    pub fn note_lock(&mut self, lock: TermId) {
        if !self.locks.contains(&lock) {
            if self.locks.len() == self.locks.inline_size() {
                self.locks.remove(0);
            }
            self.locks.push(lock);
        }
    }
}
