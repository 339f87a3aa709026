//! Calls on collections and other objects whose code is not walked: what they read, change, keep and give back.

use rcc_analyzer::facts::{AccessFlags, AccessKind, LockKind, Part, Sharing};
use rcc_analyzer::ir::{Call, Value};
use rcc_analyzer::models::{Effect, Mode, Nature};
use rcc_analyzer::{FieldId, Root, Shape, ValueId};

use super::walk::{Frame, Walker};
use super::*;
use crate::detector::sets::Set;

fn kind(mode: Mode) -> AccessKind {
    if mode == Mode::Read { AccessKind::Read } else { AccessKind::Write }
}

impl<'a> Walker<'a> {
    /// What the object is, where that says more than the value's type.
    pub fn nature(&self, frame: &Frame, value: ValueId, object: TermId) -> Option<Nature> {
        let declared = self.facts.aliases.nature(frame.function, value);
        match declared {
            None | Some(Nature::Container | Nature::Executor) => self.graph.nature(self.facts, object).or(declared),
            _ => declared,
        }
    }

    pub fn element_of(&mut self, container: TermId, index: Index) -> TermId {
        let place = self.graph.terms.element(container, index);
        self.known_contents(place).unwrap_or_else(|| self.graph.terms.loaded(self.facts, place))
    }

    pub fn put_in(&mut self, frame: &mut Frame<'a>, container: TermId, element: TermId) {
        if self.graph.terms.term(container).is_object() {
            let place = self.graph.terms.element(container, Index::Any);
            self.store(frame, place, element, Shape::Array);
        }
    }

    /// A call that the tables describe, and that neither locks nor starts a thread.
    pub fn modelled_call(&mut self, frame: &mut Frame<'a>, call: &'a Call, effect: Effect, receiver: TermId) {
        let (body, name) = (frame.body, call.name.as_str());
        let first = call.arguments.first().map(|&it| self.value(frame, it));
        // An entry of a map stands for its key and its value.
        if matches!(name, "getKey" | "getValue" | "setValue") && effect.on_contents().is_some() {
            frame.values[call.result] = Some(receiver);
            return;
        }
        let nature =
            call.receiver.filter(|_| effect.on_contents().is_some()).and_then(|it| self.nature(frame, it, receiver));
        let is_indexed = matches!(name, "get" | "set")
            || (effect == Effect::Append && name.starts_with("put") && call.arguments.len() == 2);
        let index = match first
            .filter(|_| is_indexed && body.shape(call.arguments[0]) == Shape::Word)
            .map(|it| self.graph.terms.term(it))
        {
            Some(Term::Integer(number)) => Index::At(number),
            Some(Term::Own) => Index::Own,
            _ => Index::Any,
        };
        let mut held = Set::EMPTY;
        if let Some((container, mode)) = call.receiver.zip(effect.on_contents()) {
            let iterates = nature == Some(Nature::SynchronizedWrapper)
                && effect.iterates(self.facts.aliases.path(frame.function, container));
            let is_atomic = nature == Some(Nature::SynchronizedWrapper)
                || (nature == Some(Nature::Concurrent) && effect == Effect::Take);
            if is_atomic && !iterates {
                let lock = self.facts.aliases.lock(frame.function, container, LockKind::Monitor, Mode::Write);
                let token = self.token(&lock, receiver, true, None);
                held = self.graph.holdings.of([token]);
            }
            let kind = kind(if effect.reorders(nature) { Mode::Write } else { mode });
            self.use_contents(frame, container, nature, (kind, index), held);
        }
        for (argument, mode) in effect.argument_uses(call).filter(|it| !body.shape(it.0).is_primitive()) {
            let object = self.value(frame, argument);
            // The array that is kept for `toArray` is an empty one.
            let is_sample = name == "toArray" && matches!(body.value(argument), Value::Field(None, _));
            if self.graph.terms.term(object).is_object()
                && !is_sample
                && !matches!(body.value(argument), Value::Closure(_))
            {
                // The number after an array says where its range starts.
                let start = call.arguments.iter().skip_while(|&&it| it != argument).nth(1);
                let start = start.map(|&it| self.value(frame, it));
                let is_range = start.is_some_and(|it| self.graph.terms.term(it) == Term::Own);
                let nature = self
                    .nature(frame, argument, object)
                    .filter(|&it| it != Nature::SynchronizedWrapper && (it != Nature::Scratch || mode == Mode::Write));
                self.use_contents(
                    frame,
                    argument,
                    nature,
                    (kind(mode), if is_range { Index::Own } else { Index::Any }),
                    Set::EMPTY,
                );
            }
        }
        let walks = matches!(effect, Effect::Pipeline | Effect::Consume) || effect.on_contents().is_some();
        let element = walks.then(|| self.element_of(receiver, index));
        let computed = match effect {
            Effect::Store | Effect::Identity | Effect::ViewOfArgument | Effect::Makes(_) | Effect::Inert => None,
            _ => self.run_callbacks(frame, call, element, held),
        };
        let is_shared = matches!(nature, Some(Nature::HandOff | Nature::Concurrent));
        let result = match effect {
            Effect::Identity => first,
            Effect::ViewOfArgument
                if call.arguments.len() == 1 && !matches!(body.value(call.arguments[0]), Value::Closure(_)) =>
            {
                first
            }
            Effect::ViewOfArgument | Effect::Makes(_) => Some(self.collect(frame, call)),
            Effect::Pipeline if matches!(name, "of") => Some(self.collect(frame, call)),
            Effect::Pipeline if name.starts_with("map") => {
                let stage = self.make(frame, call.result);
                computed.into_iter().for_each(|it| self.put_in(frame, stage, it));
                Some(stage)
            }
            Effect::Consume | Effect::Read | Effect::WritesArgument(_)
                if name.starts_with("to") || name == "collect" =>
            {
                let (copy, element) = (self.make(frame, call.result), self.element_of(receiver, Index::Any));
                self.put_in(frame, copy, element);
                Some(copy)
            }
            Effect::View | Effect::Iterate | Effect::Append | Effect::Pipeline => Some(receiver),
            Effect::Plain if name == "new" => {
                if let Some(element) = first.map(|it| self.element_of(it, Index::Any)) {
                    self.put_in(frame, receiver, element);
                }
                None
            }
            Effect::Store => {
                for &argument in call.arguments.iter().rev().take(if nature == Some(Nature::HandOff) { 3 } else { 1 }) {
                    let item = self.value_for_threads(frame, argument);
                    let item = if name.ends_with("All") { self.element_of(item, Index::Any) } else { item };
                    self.put_in(frame, receiver, item);
                    if is_shared {
                        self.publish(item);
                    }
                }
                if is_shared {
                    self.signal(frame, receiver, true);
                }
                element
            }
            Effect::Fetch | Effect::Take => {
                computed.into_iter().for_each(|it| self.put_in(frame, receiver, it));
                if nature == Some(Nature::HandOff) {
                    self.wait(frame, receiver, Patience::Blocks);
                } else if is_shared {
                    self.poll(frame, call.result, receiver);
                }
                // Another thread may still have what it has just looked up in a concurrent map.
                let is_taken = effect == Effect::Take
                    && nature != Some(Nature::Concurrent)
                    && !name.starts_with("compute")
                    && name != "merge";
                element.map(|it| {
                    if is_taken && self.graph.terms.term(it).is_object() {
                        self.graph.terms.add(Term::Taken(it))
                    } else {
                        it
                    }
                })
            }
            _ => None,
        };
        frame.values[call.result] =
            Some(result.filter(|_| self.is_worth_following(frame, call.result)).unwrap_or(self.graph.terms.unknown));
    }

    /// A new collection of a call's arguments, or of what is in its only one.
    fn collect(&mut self, frame: &mut Frame<'a>, call: &Call) -> TermId {
        let made = self.make(frame, call.result);
        for &argument in &call.arguments {
            let item = self.value(frame, argument);
            let is_copied =
                call.arguments.len() == 1 && self.nature(frame, argument, item).is_some_and(Nature::may_race);
            let item = if is_copied { self.element_of(item, Index::Any) } else { item };
            self.put_in(frame, made, item);
        }
        made
    }

    pub fn is_worth_following(&self, frame: &Frame, value: ValueId) -> bool {
        let (shape, classes) = (frame.body.shape(value), &self.survey.code.program.classes);
        !shape.is_primitive()
            && shape.class().is_none_or(|it| {
                classes[it].nature != Some(Nature::Immutable) || classes[it].name.as_str().starts_with("Immutable")
            })
    }

    fn use_contents(
        &mut self,
        frame: &mut Frame<'a>,
        container: ValueId,
        nature: Option<Nature>,
        (kind, index): (AccessKind, Index),
        held: Set<TokenId>,
    ) {
        let Some(nature) = nature.filter(|it| it.may_race()) else { return };
        let object = self.value(frame, container);
        let manner = match nature {
            Nature::Container => Manner::Unsure,
            _ if frame.body.shape(container) == Shape::Array => Manner::Direct,
            _ => Manner::Modelled,
        };
        let (place, kind) =
            (self.graph.terms.element(object, index), if nature == Nature::Scratch { AccessKind::Write } else { kind });
        self.access_by_call(frame, container, place, (kind, manner), held);
    }

    fn access_by_call(
        &mut self,
        frame: &mut Frame<'a>,
        value: ValueId,
        place: TermId,
        (kind, manner): (AccessKind, Manner),
        held: Set<TokenId>,
    ) {
        let known = frame.steps.len();
        self.access(frame, value, place, kind, false, false);
        if let Some(Step { what: What::Access(access), held: own, .. }) = frame.steps.get_mut(known) {
            (access.manner, *own) = (manner, self.graph.holdings.union(*own, held));
        }
    }

    /// What the facts say that a call does to the objects in fields. Of a call that is walked, only what that misses.
    pub fn use_operands(&mut self, frame: &mut Frame<'a>, call: &'a Call, is_walked: bool) {
        let (all, op) = (&self.facts.functions[frame.function].accesses, frame.op);
        for access in all[all.partition_point(|it| it.op < op)..].iter().take_while(|it| it.op == op) {
            if access.part == Part::Field
                || access.sharing == Sharing::Private
                || access.flags.contains(AccessFlags::SELF_LOCKED)
                || !self.program.judges(access.field)
            {
                continue;
            }
            let manner = match access.flags {
                flags if flags.contains(AccessFlags::GUESSED) => Manner::Guessed,
                flags if flags.contains(AccessFlags::INDIRECT) => Manner::Indirect,
                _ if is_walked => continue,
                _ => Manner::Modelled,
            };
            let holder = self.at_path(frame, access.object);
            let place = self.graph.terms.member(self.facts, holder, access.field);
            let object = self.load(frame, place, false);
            let object = if access.part == Part::NestedContents { self.element_of(object, Index::Any) } else { object };
            let place = self.graph.terms.element(object, Index::Any);
            self.access_by_call(frame, call.result, place, (access.kind, manner), Set::EMPTY);
        }
    }

    /// A call of code that is outside the slice, or the tree. The facts say what it does.
    pub fn outside_call(&mut self, frame: &mut Frame<'a>, call: &'a Call) {
        let aliases = &self.facts.aliases;
        self.use_operands(frame, call, false);
        let result = match () {
            _ if !self.is_worth_following(frame, call.result) => self.graph.terms.unknown,
            _ if call.target.is_none() => self.graph.terms.add(Term::Context),
            _ if aliases.is_fresh(frame.function, call.result) => self.make(frame, call.result),
            _ => match aliases.path(frame.function, call.result) {
                path if path.root == Root::Local(frame.function, call.result) => self.graph.terms.add(Term::Context),
                path => self.at_path(frame, path),
            },
        };
        frame.values[call.result] = Some(result);
        self.follow_handoffs(frame, call);
        if let Some(made) = call
            .receiver
            .filter(|_| call.name.as_str() == "new")
            .map(|it| self.value(frame, it))
            .filter(|&it| self.is_fresh(it))
        {
            for &argument in &call.arguments {
                let argument = self.value(frame, argument);
                self.keep_in(made, argument);
            }
        }
    }

    /// Code that is not walked may have published a new object, which the facts then know.
    pub fn notice_escape(&mut self, frame: &Frame, place: TermId) {
        let all = &self.facts.functions[frame.function].accesses;
        let access = all
            .get(all.partition_point(|it| it.op < frame.op))
            .filter(|it| it.op == frame.op && it.part == Part::Field);
        let is_own = |root: Root| match root {
            Root::Local(function, value) => {
                function == frame.function && matches!(frame.body.value(value), Value::New { .. })
            }
            root => matches!(root, Root::This(_)),
        };
        if access.is_some_and(|it| it.sharing == Sharing::Shared && it.object.is_bare() && is_own(it.object.root)) {
            self.publish(place);
        }
    }

    /// `batch = pending; pending = new ArrayList<>();` leaves `batch` to this thread.
    pub fn detach(&mut self, frame: &mut Frame<'a>, target: ValueId, field: FieldId) {
        for value in frame.values.ids().take_while(|&it| it < target) {
            if let (Value::Field(_, read), Some(old)) = (frame.body.value(value), frame.values[value])
                && read == field
                && matches!(self.graph.terms.term(old), Term::Loaded(_))
            {
                frame.values[value] = Some(self.graph.terms.add(Term::Taken(old)));
            }
        }
    }
}

impl Graph {
    pub fn nature(&self, facts: &rcc_analyzer::facts::Facts, object: TermId) -> Option<Nature> {
        match self.terms.term(self.terms[object].plain) {
            Term::Made(node, value) => facts.aliases.nature(self.nodes[node].function?, value),
            Term::Loaded(place) if let Term::Member(_, field) = self.terms.term(place) => {
                facts.aliases.origins[field].nature
            }
            _ => None,
        }
    }
}
