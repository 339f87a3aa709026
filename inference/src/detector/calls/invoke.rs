//! Calls of the program's own functions: which node runs, and what comes back.

use std::rc::Rc;

use rcc_analysis::ir::{Call, Value};
use rcc_analysis::models::Effect;
use rcc_analysis::{FunctionId, Id, ValueId};
use smallvec::SmallVec;

use super::walk::{Frame, Walker};
use super::*;
use crate::detector::budgets;

/// Each with whether it is fresh.
pub(super) type Arguments = SmallVec<[(TermId, bool); 4]>;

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
            (Some(target), ..) if self.survey.code.bodies[target].is_some() && self.is_linked(target) => {
                let others = program.functions[target].first_overriders.iter().filter(|_| call.is_virtual);
                let all: SmallVec<[FunctionId; 2]> = [target]
                    .into_iter()
                    .chain(others.copied().filter(|&it| self.survey.code.bodies[it].is_some()))
                    .collect();
                self.invoke(frame, call, &all)
            }
            (None, Some(Effect::Invoke), Some(pointer)) => {
                let targets = self.functions(frame, pointer, call.arguments.len());
                if targets.len() > budgets::TARGETS && !matches!(frame.body.value(pointer), Value::Field(Some(_), _)) {
                    return self.invoke_table(frame, call, &targets);
                }
                self.invoke(frame, call, &targets);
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
            return known.into_iter().filter(|&it| code.bodies[it].is_some()).collect();
        }
        let key = (pointers::slots(frame.body, frame.function, pointer), arguments);
        if !self.targets.contains_key(&key) {
            let mut all = self.survey.pointers.targets(&key.0);
            all.retain(|&it| code.bodies[it].is_some() && self.is_linked(it));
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

    fn invoke(&mut self, frame: &mut Frame<'a>, call: &'a Call, targets: &[FunctionId]) {
        let may_start = targets.iter().any(|&it| self.survey.starts_threads[it]);
        let argument =
            |&it: &ValueId| if may_start { self.value_for_threads(frame, it) } else { self.value(frame, it) };
        let arguments: SmallVec<[TermId; 6]> = call.arguments.iter().map(argument).collect();
        let (mut nodes, mut result, origins) = (SmallVec::new(), None, self.graph.origins.len());
        for &target in targets {
            let keeps_counters = may_start || self.survey.starts_threads[frame.function];
            let node = self.enter_with(target, &arguments, keeps_counters);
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
        if arguments.iter().any(|&it| matches!(self.graph.terms.term(it), Term::Function(_))) {
            (origins..self.graph.origins.len()).for_each(|it| self.note_starter(frame, OriginId::new(it)));
        }
        let result = result.unwrap_or(self.graph.terms.unknown);
        frame.values[call.result] = Some(self.as_taken(frame, call.result, result));
        if call.target.is_some() && nodes.iter().all(|&it| self.outcomes[it].is_idle) {
            return;
        }
        let step = self.step(frame, What::Calls(nodes, Timing::Now));

        frame
            .passed
            .extend(arguments.iter().filter(|&&it| self.graph.terms.term(it).is_object()).map(|&it| (step, it)));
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
        arguments.into_iter().for_each(|it| rcc_analysis::with_stack(|| self.walk_node(node, function, it)));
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
        let arity = usize::from(code.program.functions[function].arity);
        let mut key = (function, given.iter().take(arity).enumerate().map(relevant).collect::<Arguments>());
        let allowed =
            (budgets::OPERATIONS_IN_CONTEXTS / (code.body(function).ops.len() + 8)).max(budgets::FEWEST_CONTEXTS);
        let count = self.context_counts[function];
        if let Some(&known) = self.contexts.get(&key) {
            return (known, None);
        }
        // Each start of a thread is an origin of its own, so its wrappers get more.
        let allowed = if self.survey.starts_threads[function]
            && key.1.iter().any(|it| matches!(self.graph.terms.term(it.0), Term::Function(_)))
        {
            8 * allowed
        } else {
            allowed
        };
        if count >= allowed {
            key.1 = key.1.iter().map(|&it| self.widened(it, count / allowed)).collect();
            if let Some(&known) = self.contexts.get(&key) {
                return (known, None);
            }
        }
        let node = self.new_node(Some(function));
        self.context_counts[function] += 1;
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
