//! Calls of code that is not in the tree: starts and joins, signals and waits, and the callbacks that it is given.

use rcc_analyzer::facts::AccessKind;
use rcc_analyzer::ir::{Call, Value};
use rcc_analyzer::models::dispatch::{self, Dispatch};
use rcc_analyzer::models::{Effect, Mode, Nature, unmodelled};
use rcc_analyzer::{FieldFlags, FunctionId, Name, OpId, Shape, Site, ValueId};
use smallvec::SmallVec;

use super::walk::{Frame, Walker};
use super::*;

impl<'a> Walker<'a> {
    pub fn library_call(&mut self, frame: &mut Frame<'a>, call: &'a Call) {
        let receiver = call.receiver.map_or(self.graph.terms.unknown, |it| self.value(frame, it));
        let key = self.graph.terms.key(receiver);
        let is_binary = || call.receiver.is_some_and(|it| self.facts.aliases.is_mutex(frame.function, it));
        match call.effect {
            Some(Effect::Makes(_)) if self.survey.dialect.has_addresses => _ = self.make(frame, call.result),
            Some(Effect::PerThread) => frame.values[call.result] = Some(self.graph.terms.add(Term::Private)),
            Some(Effect::Acquire(_) | Effect::TryAcquire(_) | Effect::CompareAndSet) => {
                self.lock(frame, call, receiver)
            }
            Some(Effect::TakePermit | Effect::TryPermit) if is_binary() => self.lock(frame, call, receiver),
            Some(Effect::GivePermit) if is_binary() => {}
            Some(Effect::Release) => self.release(frame, receiver),
            Some(Effect::LockView(_)) => frame.values[call.result] = Some(receiver),
            Some(Effect::Initialize) => {
                let is_late = matches!(key, Key::Field(it) if self.survey.late_locks.contains(&it));
                if let Some(lock) = call.receiver.filter(|_| is_late) {
                    self.access(frame, lock, receiver, AccessKind::Write, false, false);
                }
                frame.sets_up |= !self.is_fresh(receiver) && !self.program.mains.contains(&frame.function)
            }
            Some(Effect::Destroy) => self.destroy(frame, call, receiver),
            Some(Effect::Spawn | Effect::SpawnPool) => self.spawn(frame, call),
            Some(effect) if effect.starts_thread() => self.start_tasks(frame, call, effect, receiver),
            Some(Effect::Wrap) => self.wrap(frame, call, receiver),
            Some(Effect::AllOf) => self.gather(frame, call),
            Some(Effect::Join | Effect::TimedJoin) => self.join_thread(frame, call, None),
            // Whoever tries until it works means to wait.
            Some(Effect::TryJoin) if frame.is_left_on(call.result) => self.join_thread(frame, call, None),
            Some(Effect::JoinAll) if self.is_executor(frame, call) => self.join_thread(frame, call, None),
            Some(Effect::Notify) => self.signal(frame, receiver, false),
            Some(Effect::Wait) => self.wait(
                frame,
                receiver,
                if frame.innermost_loop().is_some() { Patience::Loops } else { Patience::Blocks },
            ),
            Some(Effect::AtomicGet) => self.poll(frame, call.result, receiver),
            Some(Effect::AtomicSet) if !self.survey.dialect.has_addresses => {
                self.signal(frame, receiver, call.arguments.iter().all(|&it| frame.body.value(it) != Value::Integer(0)))
            }
            Some(Effect::JoinAll) => _ = self.step(frame, What::JoinAll),
            Some(Effect::Signal | Effect::GivePermit) => {
                for &item in &call.arguments {
                    let (queue, item) = (self.graph.terms.element(receiver, Index::Any), self.value(frame, item));
                    self.store(frame, queue, item, Shape::Array);
                    self.publish(item);
                }
                self.step(frame, What::Signal(Channel::HandOff(key)));
            }
            Some(Effect::Await | Effect::TakePermit | Effect::TryPermit) => {
                let is_condition = call.effect == Some(Effect::Await)
                    && !self.facts.functions[frame.function].lockset(frame.op).held.is_empty();
                let is_predicate_loop = call.effect == Some(Effect::Await)
                    && frame.innermost_loop().is_some()
                    && (is_condition || frame.is_spinning());
                // A wait that can time out proves nothing.
                if !["timed", "clock", "until", "try", "timeout"].iter().any(|it| call.name.as_str().contains(it)) {
                    self.wait(frame, receiver, if is_predicate_loop { Patience::Loops } else { Patience::Blocks });
                }
                let item = self.graph.terms.element(receiver, Index::Any);
                let item = self.graph.terms.loaded(self.facts, item);
                frame.values[call.result] =
                    (!frame.body.shape(call.result).is_primitive()).then(|| self.graph.terms.add(Term::Taken(item)));
            }
            Some(Effect::Rendezvous) => {
                self.step(frame, What::Signal(Channel::Barrier(key)));
                self.step(frame, What::Wait(Channel::Barrier(key), Patience::Polls));
                self.step(frame, What::Barrier);
                frame.values[call.result] = Some(self.graph.terms.add(Term::Own));
            }
            Some(Effect::Once) => {
                let step = self.run_now(frame, call, Timing::Once);
                frame.steps[step].held = self.with_token(frame.steps[step].held, Err(key));
                self.step(frame, What::Wait(Channel::Once(key), Patience::Polls));
            }
            Some(Effect::OwnNumber) => frame.values[call.result] = Some(self.graph.terms.add(Term::Own)),
            Some(Effect::BeginRegion) if frame.team.is_none() => self.begin_region(frame),
            Some(Effect::EndRegion) if let Some(team) = frame.team.take() => {
                let handle = self.graph.terms.add(Term::Thread(team));
                self.graph.origins[team].repeats = false;
                self.step(frame, What::Join(Join::new(handle, Extent::Single)));
            }
            Some(Effect::Keep) | None if !self.survey.dialect.has_addresses => self.outside_call(frame, call),
            Some(effect) if !self.survey.dialect.has_addresses => self.modelled_call(frame, call, effect, receiver),
            Some(Effect::Plain) => _ = self.run_now(frame, call, Timing::Now),
            Some(Effect::Keep | Effect::Inert) if call.name.as_str().starts_with('<') => {
                for &argument in &call.arguments {
                    let term = self.value(frame, argument);
                    frame.entrusted.put(self.graph.terms.term(term), term, frame.op, frame.block, true);
                }
            }
            Some(Effect::Keep) | None => self.unknown_call(frame, call),
            Some(_) => {}
        }
    }

    fn lock(&mut self, frame: &mut Frame<'a>, call: &Call, lock: TermId) {
        frame.taken.push((call.result, lock, frame.block));
        frame.outcome.note_lock(lock);
        if let (Some(pointer), Key::Field(field)) = (call.receiver, self.graph.terms.key(lock))
            && self.survey.late_locks.contains(&field)
        {
            self.access(frame, pointer, lock, AccessKind::Read, true, false);
        }
        if !matches!(call.effect, Some(Effect::TryAcquire(_))) {
            let channel = Channel::Gate(self.graph.terms.key(lock));
            self.step(frame, What::Wait(channel, Patience::Polls));
        }
    }

    pub fn wait(&mut self, frame: &mut Frame<'a>, on: TermId, patience: Patience) {
        let channel = Channel::HandOff(self.graph.terms.key(on));
        self.step(frame, What::Wait(channel, patience));
    }

    fn destroy(&mut self, frame: &mut Frame<'a>, call: &Call, object: TermId) {
        let Some(pointer) = call.receiver else { return };
        match self.graph.terms.term(object) {
            // A lock stands for the object that it is in.
            Term::Member(holder, _) if holder != self.graph.terms.statics => self.free(frame, holder),
            Term::Member(..) => {}
            _ if !matches!(frame.body.shape(pointer), Shape::Object(_))
                && !matches!(frame.body.value(pointer), Value::Parameter(_)) =>
            {
                let all = self.graph.terms.element(object, Index::Any);
                self.access(frame, pointer, all, AccessKind::Write, false, false);
                self.free(frame, object)
            }
            _ if let Some(class) =
                frame.body.shape(pointer).class().filter(|_| self.has_just_handed(frame, object)) =>
            {
                for &field in &self.survey.code.program.classes[class].fields {
                    let member = self.graph.terms.member(self.facts, object, field);
                    self.access(frame, pointer, member, AccessKind::Write, false, false);
                }
            }
            _ => self.free(frame, object),
        }
    }

    /// Whether the object was given to a thread in this very block, so that no test can have shown it to be free again.
    fn has_just_handed(&self, frame: &Frame, object: TermId) -> bool {
        let mut in_block = frame.steps.iter().rev().take_while(|it| it.block == frame.block);
        self.graph.handed_at.contains_key(&self.graph.terms[object].plain)
            && in_block
                .find(|it| !matches!(it.what, What::Access(_)))
                .is_some_and(|it| matches!(it.what, What::Start(_)))
    }

    /// The threads of a region share all that the function has in hand.
    fn begin_region(&mut self, frame: &mut Frame<'a>) {
        frame.team = Some(self.start(frame, OriginKind::Pool, &[], self.graph.terms.unknown, false));
        let mut share = |term: &mut TermId| {
            if self.graph.terms.term(*term).is_object() {
                self.publish(*term);
                *term = self.graph.terms.add(Term::Common(*term));
            }
        };
        frame.arguments.iter_mut().for_each(|it| share(&mut it.0));
        frame.values.ids().for_each(|it| frame.values[it].iter_mut().for_each(&mut share));
    }

    fn run_now(&mut self, frame: &mut Frame<'a>, call: &Call, timing: Timing) -> usize {
        let mut nodes = SmallVec::new();
        for &argument in call.arguments.iter().filter(|&&it| !frame.body.shape(it).is_primitive()).take(1) {
            let context = self.graph.terms.add(Term::Context);
            nodes.extend(self.functions(frame, argument, 0).iter().map(|&it| self.enter(it, &[context; 4])));
        }
        self.step(frame, What::Calls(nodes, timing))
    }

    fn spawn(&mut self, frame: &mut Frame<'a>, call: &'a Call) {
        let Some(&routine) = call.arguments.first() else { return };
        let is_pool = call.effect == Some(Effect::SpawnPool);
        let is_serial = !is_pool || call.arguments.get(2).is_some_and(|&it| frame.body.value(it) == Value::Integer(1));
        let data = call.arguments.get(1).map_or(self.graph.terms.unknown, |&it| self.value_for_threads(frame, it));
        let data = match self.graph.terms.term(data) {
            _ if is_pool => self.graph.terms.add(Term::Common(data)),
            // A number that is not the same for all is taken to be the thread's own.
            Term::Unknown
                if call
                    .arguments
                    .get(1)
                    .is_some_and(|&it| frame.body.shape(it).is_primitive() && !self.is_invariant(frame, it)) =>
            {
                self.graph.terms.add(Term::Counter)
            }
            _ => data,
        };
        let routines = self.functions(frame, routine, 1 + usize::from(is_pool));
        let origin =
            self.start(frame, if is_serial { OriginKind::Thread } else { OriginKind::Pool }, &routines, data, is_pool);
        frame.values[call.result] = Some(self.graph.terms.add(Term::Thread(origin)));
    }

    /// With `is_last`, the data goes to the last parameter, and the library fills in the others.
    fn start(
        &mut self,
        frame: &mut Frame<'a>,
        kind: OriginKind,
        routines: &[FunctionId],
        data: TermId,
        is_last: bool,
    ) -> OriginId {
        let has_completion =
            frame.body.call_at(frame.op).is_some_and(|it| dispatch::of(it.name) == Some(Dispatch::Completion));
        let start = Some(Site { function: frame.function, op: frame.op });
        let origin = self.graph.origins.push(Origin { has_completion, ..Origin::new(kind, start) });
        self.note_starter(frame, origin);
        self.publish(data);
        frame.outcome.publishes_private |= self.graph.terms.term(data) == Term::Private;
        let data = self.handed(origin, data);
        for &routine in routines {
            let root = self.callback(routine, data, is_last);
            self.graph.origins[origin].roots.push(root);
        }
        self.step(frame, What::Start(origin));
        origin
    }

    /// The function starts a thread, itself or through a wrapper.
    pub fn note_starter(&mut self, frame: &Frame, origin: OriginId) {
        let (origin, fields) = (&mut self.graph.origins[origin], &self.survey.code.program.fields);
        origin.repeats |= frame.innermost_loop().is_some();
        for &latch in &frame.idioms.latches {
            origin.limit = origin.limit.max(if fields[latch].is(FieldFlags::STATIC) {
                Limit::One
            } else {
                Limit::OneForEachObject
            });
        }
    }

    fn callback(&mut self, function: FunctionId, data: TermId, is_last: bool) -> NodeId {
        let arity = usize::from(self.survey.code.program.functions[function].arity);
        let mut arguments = vec![self.graph.terms.add(Term::Context); arity];
        if let Some(place) = if is_last { arguments.last_mut() } else { arguments.first_mut() } {
            *place = data;
        }
        self.enter_later(function, &arguments)
    }

    /// An argument, as the thread that is given it sees it.
    pub fn handed(&mut self, origin: OriginId, data: TermId) -> TermId {
        let terms = &self.graph.terms;
        let term = match terms.term(data) {
            Term::Counter => Term::Own,
            Term::Private => Term::Context,
            Term::Handed(_, inner) => Term::Handed(origin, inner),
            Term::Invariant(inner) if let common @ Term::Common(_) = terms.term(inner) => common,
            Term::Invariant(inner) => Term::Common(inner),
            term if !term.is_object() || matches!(term, Term::Common(_)) => return data,
            _ if matches!(terms.root(data), Term::Instance(_))
                && terms[data].is_exact
                && !matches!(terms.term(data), Term::Taken(_)) =>
            {
                Term::Common(terms[data].plain)
            }
            _ if terms.root(data) == Term::Statics
                && terms[data].is_exact
                && !matches!(terms.term(data), Term::Taken(_)) =>
            {
                return data;
            }
            _ => {
                self.graph.handed_at.entry(terms[data].plain).or_insert(self.clock);
                Term::Handed(origin, data)
            }
        };
        self.graph.terms.add(term)
    }

    fn is_executor(&self, frame: &Frame, call: &Call) -> bool {
        let nature = call.receiver.and_then(|it| self.facts.aliases.nature(frame.function, it));
        matches!(nature, Some(Nature::Pool | Nature::Executor | Nature::Serial))
    }

    fn join_thread(&mut self, frame: &mut Frame<'a>, call: &Call, only_towards: Option<u32>) {
        let Some(receiver) = call.receiver else { return };
        let (handle, place) = (self.value(frame, receiver), self.place(frame, receiver));
        let is_variable = matches!(
            self.graph.terms.root(place),
            Term::Statics | Term::Made(..) | Term::Thread(_) | Term::Instance(_)
        );
        let extent = match () {
            _ if self.is_executor(frame, call) || self.objects.gathers.contains(&handle) => Extent::All,
            _ if self.graph.terms[place].is_exact && is_variable => Extent::Single,
            _ => Extent::OneOfMany,
        };
        frame.joined_in =
            frame.innermost_loop().filter(|_| extent == Extent::OneOfMany && call.effect == Some(Effect::Join));
        self.step(
            frame,
            What::Join(Join { handle, extent, only_towards, may_time_out: call.effect == Some(Effect::TimedJoin) }),
        );
        // Of the tasks that a loop has made, this one has ended, though others may still run.
        if call.effect == Some(Effect::Join)
            && self.objects.repeated.contains(&handle)
            && !self.survey.dialect.has_addresses
        {
            frame.values[receiver] = Some(self.graph.terms.add(Term::Taken(handle)));
        }
        // A promise is completed by a signal, and not by the end of a thread.
        if only_towards.is_none() && !self.survey.dialect.has_addresses {
            self.wait(frame, handle, Patience::Polls);
        }
    }

    /// A branch on whether a start or a join has succeeded.
    pub fn branch_on_thread(&mut self, frame: &mut Frame<'a>, tested: ValueId, [if_set, if_zero]: [u32; 2]) {
        let Value::Result(call) = frame.body.value(tested) else { return };
        match (&frame.body.calls[call], frame.values[tested].map(|it| self.graph.terms.term(it))) {
            (call @ Call { effect: Some(Effect::TryJoin | Effect::HasEnded), .. }, _) => {
                self.join_thread(frame, call, Some(if_set))
            }
            (call @ Call { effect: Some(Effect::IsRunning), .. }, _) => self.join_thread(frame, call, Some(if_zero)),
            (Call { effect: Some(Effect::Spawn), .. }, Some(Term::Thread(origin)))
                if !self.graph.origins[origin].repeats =>
            {
                self.step(frame, What::FailedStart(origin, if_zero));
            }
            _ => {}
        }
    }

    fn unknown_call(&mut self, frame: &mut Frame<'a>, call: &'a Call) {
        let row = dispatch::of(call.name);
        let operands: SmallVec<[TermId; 6]> = call.arguments.iter().map(|&it| self.value(frame, it)).collect();
        let terms = &self.graph.terms;
        let objects: Vec<TermId> = operands.iter().copied().filter(|&it| terms.term(it).is_object()).collect();
        let mut callbacks: SmallVec<[(FunctionId, Option<TermId>); 1]> = SmallVec::new();
        for (position, &operand) in operands.iter().enumerate() {
            if let Term::Function(function) = terms.term(operand) {
                let data = operands[position + 1..]
                    .iter()
                    .chain(operands[..position].iter().rev())
                    .find(|&&it| !matches!(terms.term(it), Term::Function(_)));
                callbacks.push((function, data.copied().filter(|_| position + 1 < operands.len())));
            }
        }
        if matches!(row, Some(Dispatch::Signal | Dispatch::Thread)) && callbacks.is_empty() {
            let given = frame
                .entrusted
                .functions
                .pop()
                .map(|it| it.0)
                .or(frame.entrusted.handler.filter(|_| row == Some(Dispatch::Signal)));
            frame.entrusted.handler = given;
            callbacks.extend(given.map(|it| (it, frame.entrusted.data)));
        }
        callbacks.retain(|it| self.survey.has(it.0));
        frame.entrusted.operands.extend(objects.iter().map(|&it| (call.name, frame.op, it)));
        frame.values[call.result] = Some(match row {
            Some(Dispatch::Fork) => self.graph.terms.add(Term::Forked),
            Some(Dispatch::Identity) => self.graph.terms.add(Term::Identity),
            _ if frame.body.shape(call.result).is_primitive() => self.graph.terms.unknown,
            _ if call.arguments.is_empty()
                && frame.body.shape(call.result).class().is_some()
                && unmodelled::gets_shared_object(call.name) =>
            {
                self.graph.terms.add(Term::Named(call.name))
            }
            _ => self.graph.terms.add(Term::Made(frame.node, call.result)),
        });
        frame.entrusted.operands.extend(
            frame.values[call.result]
                .filter(|&it| self.graph.terms.term(it).is_object())
                .map(|it| (call.name, frame.op, it)),
        );
        if let (None, true, &[handle, ..]) = (row, dispatch::is_named_for_joining(call.name), &operands[..]) {
            let extent = if self.graph.terms[handle].is_exact { Extent::Single } else { Extent::OneOfMany };
            self.step(frame, What::Join(Join::new(handle, extent)));
        }

        if row == Some(Dispatch::RunsLoop) {
            let steps =
                [Timing::AfterWork, Timing::Repeatedly].map(|it| self.step(frame, What::Calls(SmallVec::new(), it)));
            steps.iter().for_each(|&it| frame.steps[it].marks |= Marks::ON_EVENT);
            self.step(frame, What::JoinWork);
            self.graph.loops.push(EventLoop { at: (frame.node, steps[1]), by: call.name, operands: objects });
        }
        for (function, data) in callbacks {
            let data = data.unwrap_or_else(|| self.graph.terms.add(Term::Context));
            match row {
                Some(Dispatch::Signal) => {
                    let is_fatal = matches!(self.graph.terms.term(operands[0]), Term::Integer(it) if dispatch::FATAL_SIGNALS.contains(&it));
                    let is_installed = frame.steps.iter().any(|it| matches!(it.what, What::Start(it) if self.graph.origins[it].roots.iter().any(|&it| self.graph.nodes[it].function == Some(function))));
                    // Its handler is known to run, and is not judged.
                    if is_fatal {
                        self.callee(function);
                    } else if !is_installed {
                        self.start(frame, OriginKind::SignalHandler, &[function], self.graph.terms.unknown, false);
                    }
                }
                Some(Dispatch::Thread) => _ = self.start(frame, OriginKind::Thread, &[function], data, true),
                None if dispatch::is_named_for_threads(call.name) => {
                    let origin = self.start(frame, OriginKind::Thread, &[function], data, true);
                    frame.values[call.result] = Some(self.graph.terms.add(Term::Thread(origin)));
                }
                _ => self.register(frame, call.name, function, data),
            }
        }
    }

    /// The callback runs later on this thread, unless a loop turns out to run it.
    fn register(&mut self, frame: &mut Frame<'a>, by: Name, function: FunctionId, data: TermId) {
        self.publish(data);
        self.graph.blurred.push(data);
        let terms = &self.graph.terms;
        let is_global = terms.root(data) == Term::Statics && terms[data].is_exact;
        let data = if is_global { data } else { self.graph.terms.add(Term::Context) };
        let callback = self.callback(function, data, true);
        let is_at_exit = dispatch::of(by) == Some(Dispatch::AtExit);
        let step = self.step(
            frame,
            What::Calls([callback].into_iter().collect(), if is_at_exit { Timing::AtExit } else { Timing::Later }),
        );
        frame.steps[step].marks |= if is_at_exit { Marks::AT_EXIT } else { Marks::ASSUMED };
        frame.entrusted.registered.extend((!is_at_exit).then_some((step, by, callback)));
    }

    pub fn finish_library_calls(&mut self, frame: &mut Frame<'a>) {
        let context = self.graph.terms.add(Term::Context);
        for (function, op, _) in std::mem::take(&mut frame.entrusted.functions) {
            let is_for_library = frame.body.call_at(op).is_some() || !frame.entrusted.operands.is_empty();
            if let (true, Some(last), true) =
                (self.survey.has(function), frame.steps.last().map(|it| it.block).or(Some(0)), is_for_library)
            {
                (frame.op, frame.block) = (op, last);
                frame.region = Default::default();
                self.register(frame, Name::new(""), function, context);
            }
        }
        for &(step, by, callback) in &frame.entrusted.registered {
            let all = || frame.entrusted.operands.iter().filter(|it| dispatch::library(it.0) == dispatch::library(by));
            let of_call = |op: OpId| all().filter(move |it| it.1 == op).map(|it| it.2);
            let own: Vec<TermId> = of_call(frame.steps[step].op).collect();
            let about_handle = all().filter(|it| own.contains(&it.2)).flat_map(|it| of_call(it.1)).collect();
            let operands = [own, about_handle, all().map(|it| it.2).collect()];
            self.graph.registrations.push(Registration { at: (frame.node, step), by, callback, operands });
        }
    }
}

impl HeldLock {
    pub fn excludes(&self, other: &HeldLock) -> bool {
        self.mode.max(other.mode) == Mode::Write
    }
}
