//! Which node a call runs. A function has one for each list of arguments, until it has spent its budget.

use std::collections::hash_map::Entry;

use rcc_analyzer::FunctionId;
use rcc_analyzer::ir::Value;

use super::state::{Arguments, Callee};
use super::walk::Walker;
use super::*;
use crate::detector::budgets;

impl Walker<'_> {
    pub fn enter(&mut self, function: FunctionId, arguments: &[TermId]) -> NodeId {
        self.enter_with(function, arguments, false)
    }

    pub fn enter_with(&mut self, function: FunctionId, arguments: &[TermId], keeps_counters: bool) -> NodeId {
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
        let callee = self.callee(function);
        let unknown = self.graph.terms.unknown;
        let mut key = (function, Arguments::new());
        for (position, &it) in given.iter().take(callee.operands).enumerate() {
            key.1.push(match self.graph.terms.term(it) {
                Term::Null | Term::Integer(_) if position >= 64 || callee.decisive >> position & 1 == 0 => {
                    (unknown, false)
                }
                Term::Counter if !keeps_counters => (unknown, false),
                _ => (it, self.is_fresh(it)),
            });
        }
        if let Some(&known) = self.contexts.get(&key) {
            return (known, None);
        }
        // Each start of a thread is an origin of its own, so its wrappers get more.
        let is_wrapper =
            callee.starts_threads && key.1.iter().any(|it| matches!(self.graph.terms.term(it.0), Term::Function(_)));
        let (count, allowed) = (callee.contexts, if is_wrapper { 8 * callee.allowed } else { callee.allowed });
        if count >= allowed {
            // The receiver says most, and is kept longest.
            let kept = usize::from(callee.has_receiver && count < budgets::EXCESS_FOR_RECEIVERS * allowed);
            key.1.iter_mut().rev().skip(kept).for_each(|it| *it = self.widened(*it, count / allowed));
            if let Some(&known) = self.contexts.get(&key) {
                return (known, None);
            }
        }
        let node = self.new_node(Some(function));
        self.callees.insert(function, Callee { contexts: count + 1, ..callee });
        self.contexts.insert((function, Arguments::from_slice(&key.1)), node);
        (node, Some(key.1))
    }

    pub fn note_parameters(&mut self, function: FunctionId, arguments: &[(TermId, bool)]) {
        let body = self.survey.code.body(function);
        for (position, &(object, _)) in (0..).zip(arguments).filter(|(_, it)| it.1) {
            let object = self.graph.terms[object].plain;
            if self.is_made(object)
                && let Entry::Vacant(name) = self.graph.passed_as.entry(object)
                && let Some(local) = body.locals.iter().find(|it| body.value(it.value) == Value::Parameter(position))
            {
                name.insert((function, local.value));
            }
        }
    }

    /// From now on the function counts as one that the program runs.
    pub fn callee(&mut self, function: FunctionId) -> Callee {
        let survey = self.survey;
        *self.callees.entry(function).or_insert_with(|| {
            let has_receiver = survey.code.program.functions[function].has_receiver();
            let length = survey.code.body(function).ops.len() + 8;
            Callee {
                operands: survey.arity(function) + usize::from(has_receiver),
                has_receiver,
                decisive: survey.idioms(function).decisive,
                starts_threads: survey.starts_threads(function),
                allowed: (budgets::OPERATIONS_IN_CONTEXTS / length).max(budgets::FEWEST_CONTEXTS),
                contexts: 0,
            }
        })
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
