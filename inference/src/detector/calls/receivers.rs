//! Objects that have behaviour: what a closure has captured, and which method a call on an object runs.

use rcc_analyzer::facts::Callable;
use rcc_analyzer::ir::{Call, Value};
use rcc_analyzer::{ClassFlags, ClassId, FunctionFlags, FunctionId, FunctionKind, Shape, ValueId};
use smallvec::SmallVec;

use super::state::Target;
use super::walk::{Frame, Walker};
use super::*;
use crate::detector::budgets;
use crate::proofs::call_graph::callback_methods;

pub(super) type Sources = SmallVec<[TermId; 2]>;

impl<'a> Walker<'a> {
    pub fn create(&mut self, frame: &mut Frame<'a>, value: ValueId, captures: &[ValueId]) {
        let (made, body) = (self.make(frame, value), frame.body);
        if frame.innermost_loop().is_some() || self.objects.turns > 0 {
            self.objects.repeated.insert(made);
        }
        let mut captured = SmallVec::new();
        for &capture in captures.iter().filter(|_| !self.survey.dialect.has_addresses) {
            let term = self.value_for_task(frame, capture);
            if body.shape(value) == Shape::Array {
                self.put_in(frame, made, term);
                continue;
            }
            self.keep_in(made, term);
            let name = if let this @ Value::This(_) = body.value(capture) {
                this
            } else {
                Value::Captured(frame.function, capture)
            };
            captured.push((name, term));
        }
        if !captured.is_empty() {
            self.objects.captures.insert(made, captured);
        }
    }

    pub fn note_stored(&mut self, place: TermId, value: TermId) {
        let key = self.place_key(place);
        let known = self.objects.stored.entry(key).or_default();
        known.extend((known.len() < budgets::STORES && !known.contains(&value)).then_some(value));
    }

    /// A value that is one of two new objects goes by one's name, but may run the methods of either.
    pub fn note_alternative(&mut self, kept: TermId, other: TermId) {
        if self.survey.dialect.has_addresses || !self.is_made(kept) || !self.is_made(other) {
            return;
        }
        let (own, others) = (self.sources(kept), self.sources(other));
        let is_new = |&it: &TermId| match self.callable(it) {
            Some(Callable::Object(class)) if self.survey.code.program.classes[class].is_library() => false,
            callable => callable.is_some() && own.iter().all(|&known| self.callable(known) != callable),
        };
        let added: Sources =
            others.into_iter().filter(is_new).take(budgets::STORES.saturating_sub(own.len())).collect();
        if !added.is_empty() {
            self.objects.alternatives.entry(own[0]).or_default().extend(added);
        }
    }

    fn place_key(&self, place: TermId) -> (Key, bool) {
        (self.graph.terms.key(place), !matches!(self.graph.terms.term(place), Term::Member(..)))
    }

    /// The allocations that a term may be, going by the stores that the walk has come to.
    pub fn sources(&self, term: TermId) -> Sources {
        let mut found = Sources::new();
        self.add_sources(term, &mut SmallVec::new(), &mut found);
        found
    }

    fn add_sources(&self, term: TermId, seen: &mut SmallVec<[(Key, bool); 4]>, found: &mut Sources) {
        let (terms, plain) = (&self.graph.terms, self.graph.terms[term].plain);
        match terms.term(plain) {
            Term::Made(..) => {
                let first = std::iter::successors(Some(plain), |it| self.prototypes.get(it).copied()).take(16).last();
                let others = first.and_then(|it| self.objects.alternatives.get(&it)).into_iter().flatten();
                for made in first.into_iter().chain(others.copied()) {
                    found.extend((!found.contains(&made)).then_some(made));
                }
            }
            Term::Loaded(place) => {
                let (key, mut containers) = (self.place_key(place), Sources::new());
                if key.1 && !seen.contains(&key) {
                    self.add_sources(
                        if let Term::Element(it, _) = terms.term(place) { it } else { place },
                        seen,
                        &mut containers,
                    );
                }
                for key in [key].into_iter().chain(containers.iter().map(|&it| (Key::Term(it), true))) {
                    if let Some(stored) =
                        self.objects.stored.get(&key).filter(|_| seen.len() < budgets::PLACES && !seen.contains(&key))
                    {
                        seen.push(key);
                        stored.iter().for_each(|&it| self.add_sources(it, seen, found));
                    }
                }
            }
            _ => {}
        }
    }

    /// What an allocation is an instance of.
    pub fn callable(&self, made: TermId) -> Option<Callable> {
        let Term::Made(node, value) = self.graph.terms.term(made) else { return None };
        let body = self.survey.code.body(self.graph.nodes[node].function?);
        match body.value(value) {
            Value::Closure(lambda) => Some(Callable::Lambda(lambda)),
            Value::New { .. } => body.shape(value).class().map(Callable::Object),
            _ => None,
        }
    }

    pub fn is_task_class(&self, class: ClassId) -> bool {
        callback_methods(self.survey.code.program, class).next().is_some()
    }

    /// Whether it is the allocation of something that a thread can be given to run.
    pub fn is_task(&self, object: TermId) -> bool {
        let Some(callable) = self.callable(self.graph.terms[object].plain) else { return false };
        let Callable::Object(class) = callable else { return true };
        let declaration = &self.survey.code.program.classes[class];
        !declaration.is_library() && !declaration.is(ClassFlags::THREAD) && self.is_task_class(class)
    }

    /// A wrapper that now stands for another too may hold the task of either.
    pub fn forget_tasks_in(&mut self, wrapper: TermId) {
        if self.survey.dialect.has_addresses || !self.is_made(wrapper) {
            return;
        }
        let (classes, made) = (&self.survey.code.program.classes, self.sources(wrapper)[0]);
        let Some(Callable::Object(class)) = self.callable(made) else { return };
        for &field in classes[class].ancestors.iter().flat_map(|&it| &classes[it].fields) {
            let place = self.graph.terms.add(Term::Member(made, field));
            if self.contents.get(&place).is_some_and(|&it| self.is_task(it)) {
                self.contents.remove(&place);
            }
        }
    }

    fn class_of(&self, term: TermId) -> Option<ClassId> {
        match self.graph.terms.term(self.graph.terms[term].plain) {
            Term::Instance(class) => Some(class),
            Term::Made(..) if let Callable::Object(class) = self.callable(*self.sources(term).first()?)? => Some(class),
            _ => None,
        }
    }

    /// Whether a term is the very allocation, and is not read from somewhere.
    pub fn is_made(&self, term: TermId) -> bool {
        matches!(self.graph.terms.term(self.graph.terms[term].plain), Term::Made(..))
    }

    /// The lambda of one of an object's `sources`. The object itself says more, if it is that very allocation.
    pub fn closure(&self, function: FunctionId, object: TermId, sources: &[TermId], made: TermId) -> Target {
        Target { function, receiver: Some(if self.is_made(object) && made == sources[0] { object } else { made }) }
    }

    /// What a closure or inner object has captured. It reaches a thread in the same way as that does.
    fn capture(&mut self, holder: TermId, is_wanted: &dyn Fn(Value) -> bool) -> Option<TermId> {
        let sources = self.sources(holder);
        let made = *sources.first().filter(|_| sources.len() == 1 || self.is_made(holder))?;
        let captured = self.objects.captures.get(&made)?.iter().find(|it| is_wanted(it.0))?.1;
        Some(self.as_given(holder, captured))
    }

    pub fn as_given(&mut self, holder: TermId, inner: TermId) -> TermId {
        let terms = &self.graph.terms;
        let wrapper =
            terms.path(holder).find(|it| matches!(it, Term::Handed(..) | Term::Common(_) | Term::Invariant(_)));
        match wrapper {
            Some(Term::Handed(origin, _)) => self.handed(origin, inner),
            Some(wrapper) if terms.term(inner).is_object() && terms.root(inner) != Term::Statics => {
                let inner = if let Term::Invariant(it) | Term::Common(it) = terms.term(inner) { it } else { inner };
                self.graph.terms.add(if matches!(wrapper, Term::Common(_)) {
                    Term::Common(inner)
                } else {
                    Term::Invariant(inner)
                })
            }
            _ => inner,
        }
    }

    pub fn captured(&mut self, frame: &mut Frame<'a>, value: ValueId) -> TermId {
        let name = frame.body.value(value);
        if let Some(known) = frame.receiver(self).and_then(|it| self.capture(it, &|it| it == name)) {
            return known;
        }
        let path = self.facts.aliases.path(frame.function, value);
        let term = self.at_path(frame, path);
        if term == self.graph.terms.unknown && !frame.body.shape(value).is_primitive() {
            self.graph.terms.add(Term::Context)
        } else {
            term
        }
    }

    /// The function's own instance, or one around it.
    pub fn instance(&mut self, frame: &Frame, class: ClassId) -> TermId {
        let program = self.survey.code.program;
        let function = &program.functions[frame.function];
        let mut receiver = frame.receiver(self);
        let is_closure = function.kind == FunctionKind::Lambda && receiver.is_some_and(|it| self.is_made(it));
        if let Some(receiver) = receiver.filter(|_| function.owner == class && !is_closure) {
            return receiver;
        }
        let is_it = |it: Value| matches!(it, Value::This(it) if program.is_subclass(it, class));
        for _ in program.enclosing_classes(function.owner) {
            let Some(inner) = receiver else { break };
            if let Some(found) =
                self.capture(inner, &|it| it == Value::This(class)).or_else(|| self.capture(inner, &is_it))
            {
                return found;
            }
            // An inner object is taken to belong to the object that holds it.
            let holder = self
                .graph
                .terms
                .bases(inner)
                .skip_while(|&it| self.graph.terms[it].loads == self.graph.terms[inner].loads)
                .find(|&it| self.class_of(it).is_some_and(|it| program.is_subclass(it, class)));
            if let Some(holder) = holder {
                return holder;
            }
            receiver = self.capture(inner, &|it| matches!(it, Value::This(_)));
        }
        self.graph.terms.add(Term::Instance(class))
    }

    /// The methods that a call on an object may run, and whether that is a guess.
    pub fn methods(&self, frame: &Frame, call: &Call, receiver: TermId) -> (SmallVec<[Target; 2]>, bool) {
        let program = self.survey.code.program;
        let is_abstract = call.target.is_none_or(|it| program.functions[it].is(FunctionFlags::ABSTRACT));
        let on = |function: FunctionId| Target { function, receiver: Some(receiver) };
        let (mut targets, mut is_guess): (SmallVec<[Target; 2]>, _) = (SmallVec::new(), false);
        if let Some(target) = call.target.filter(|_| !call.is_virtual && !is_abstract) {
            targets.push(on(target));
        } else {
            let method = |class: ClassId| match call.target {
                Some(target) => program
                    .is_subclass(class, program.functions[target].owner)
                    .then(|| program.implementation(target, class)),
                None => program.classes[class]
                    .ancestors
                    .iter()
                    .flat_map(|&it| &program.classes[it].functions)
                    .copied()
                    .find(|&it| {
                        program.functions[it].name == call.name
                            && usize::from(program.functions[it].arity) == call.arguments.len()
                    }),
            };
            let sources = self.sources(receiver);
            targets.extend(sources.iter().filter_map(|&made| match self.callable(made)? {
                Callable::Lambda(function) => is_abstract.then(|| self.closure(function, receiver, &sources, made)),
                Callable::Object(class) => method(class).map(on),
            }));
            let is_exact = self.is_made(receiver) && sources.iter().all(|&it| self.callable(it).is_some());
            if let Some(target) = call.target.filter(|_| !is_exact) {
                let declared = program.functions[target].owner;
                let known = self.class_of(receiver);
                let class = known
                    .into_iter()
                    .chain(call.receiver.and_then(|it| frame.body.shape(it).class()))
                    .find(|&it| program.is_subclass(it, declared))
                    .unwrap_or(declared);
                let below = self
                    .survey
                    .overriders(target)
                    .iter()
                    .copied()
                    .filter(|&it| class == declared || program.is_subclass(program.functions[it].owner, class));
                is_guess = targets.is_empty()
                    && known.is_none()
                    && program.functions[target].first_overriders.len() > usize::from(is_abstract);
                targets.extend(below.chain([program.implementation(target, class)]).map(on));
            }
        }
        targets.retain(|it| self.is_linked(it.function) && !program.functions[it.function].is(FunctionFlags::ASYNC));
        targets.sort_unstable();
        targets.dedup();
        (targets, is_guess)
    }
}

impl Frame<'_> {
    fn receiver(&self, walker: &Walker) -> Option<TermId> {
        self.arguments
            .last()
            .map(|it| it.0)
            .filter(|_| walker.survey.code.program.functions[self.function].has_receiver())
    }
}
