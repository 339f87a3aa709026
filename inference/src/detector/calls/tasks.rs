//! Objects that are run: by a thread, by an executor, as the stage of a future, or at once as a callback.

use rcc_analyzer::facts::{self, Callable, Lock, LockKind};
use rcc_analyzer::ir::{Call, Value};
use rcc_analyzer::models::{Effect, Mode, Nature};
use rcc_analyzer::{ClassFlags, ClassId, Id, Path, Shape, Site, ValueId};
use smallvec::SmallVec;

use super::state::Target;
use super::walk::{Frame, Walker};
use super::*;
use crate::detector::budgets;
use crate::detector::sets::Set;
use crate::proofs::call_graph::callback_methods;

type Tasks = SmallVec<[Target; 1]>;

impl<'a> Walker<'a> {
    /// What runs when an object is run.
    fn tasks(&mut self, object: TermId, shape: Shape, copies_left: u8) -> Tasks {
        let (program, terms) = (self.survey.code.program, &self.graph.terms);
        let (Some(copies_left), true) = (copies_left.checked_sub(1), terms.term(object).is_object()) else {
            return Tasks::new();
        };
        let of_class = |class: ClassId| {
            // A framework calls the others back on its own thread.
            let is_task = move |&it: &_| {
                program.functions[it].event_loop.is_none() || callback_methods(program, class).count() == 1
            };
            callback_methods(program, class).filter(is_task).map(|function| Target { function, receiver: Some(object) })
        };
        let held = match terms.term(terms[object].plain) {
            Term::Loaded(place) if let Term::Member(_, field) = terms.term(place) => {
                self.facts.aliases.origins[field].callable
            }
            _ => None,
        };
        let (sources, mut tasks) = (self.sources(object), Tasks::new());
        for &made in &sources {
            match self.callable(made) {
                Some(Callable::Lambda(function)) => tasks.push(self.closure(function, object, &sources, made)),
                Some(Callable::Object(class)) => tasks.extend(of_class(class)),
                None => {}
            }
        }
        tasks.retain(|it| self.is_linked(it.function));
        if tasks.is_empty() {
            let plain = self.graph.terms[object].plain;
            let wrapped: SmallVec<[TermId; 2]> = sources
                .iter()
                .chain((!sources.contains(&plain)).then_some(&plain))
                .filter_map(|it| self.objects.wrapped.get(it).copied())
                .collect();
            for task in wrapped {
                let task = if matches!(self.graph.terms.term(object), Term::Invariant(_)) && !self.is_made(object) {
                    self.as_given(object, task)
                } else {
                    task
                };
                tasks.extend(self.tasks(task, Shape::Unknown, copies_left));
            }
        }
        if tasks.is_empty() && sources.iter().all(|&it| self.callable(it).is_none()) {
            let named = match (held, self.graph.terms.term(self.graph.terms[object].plain)) {
                (Some(Callable::Object(class)), _) | (_, Term::Instance(class)) => Some(class),
                _ => shape.class().filter(|&it| !program.classes[it].is_library()),
            };
            let with_overriders = |it: Target| {
                self.survey.overriders(it.function).iter().map(move |&function| Target { function, ..it }).chain([it])
            };
            tasks.extend(named.into_iter().flat_map(of_class).flat_map(with_overriders));
            tasks.retain(|it| self.is_linked(it.function));
        }
        tasks.sort_unstable();
        tasks.dedup();
        tasks
    }

    fn tasks_of(&mut self, frame: &mut Frame<'a>, value: ValueId) -> Tasks {
        let object = self.value_for_threads(frame, value);
        self.tasks(object, frame.body.shape(value), budgets::COPIES)
    }

    /// `new Thread(task)`.
    pub fn wrap(&mut self, frame: &mut Frame<'a>, call: &Call, receiver: TermId) {
        let wrapper = if call.name.as_str() == "new" { receiver } else { self.make(frame, call.result) };
        self.objects.repeated.extend((frame.innermost_loop().is_some() || self.objects.turns > 0).then_some(wrapper));
        for &argument in &call.arguments {
            if !self.tasks_of(frame, argument).is_empty() {
                let task = self.value_for_threads(frame, argument);
                self.keep_in(wrapper, task);
                self.objects.wrapped.insert(self.graph.terms[wrapper].plain, task);
            }
        }
    }

    /// `thread.run()`. Gives whether it wraps a task.
    pub fn run_wrapped(&mut self, frame: &mut Frame<'a>, wrapper: TermId) -> bool {
        let tasks = self.tasks(wrapper, Shape::Unknown, budgets::COPIES);
        self.run_tasks(frame, &tasks, None, Set::EMPTY);
        !tasks.is_empty()
    }

    /// Runs the closures among a call's arguments before it returns, and gives what the last of them returns.
    pub fn run_callbacks(
        &mut self,
        frame: &mut Frame<'a>,
        call: &Call,
        element: Option<TermId>,
        held: Set<TokenId>,
    ) -> Option<TermId> {
        let mut returned = None;
        for &argument in
            call.arguments.iter().filter(|&&it| is_function_like(self, frame, it)).collect::<SmallVec<[_; 2]>>()
        {
            let tasks = self.tasks_of(frame, argument);
            returned = self.run_tasks(frame, &tasks, element, held).or(returned);
        }
        returned
    }

    /// With an `element`, they run for each.
    fn run_tasks(
        &mut self,
        frame: &mut Frame<'a>,
        tasks: &[Target],
        element: Option<TermId>,
        held: Set<TokenId>,
    ) -> Option<TermId> {
        let (given, origins) =
            (element.unwrap_or_else(|| self.graph.terms.add(Term::Context)), self.graph.origins.len());
        self.objects.turns += u32::from(element.is_some());
        let nodes: SmallVec<[NodeId; 2]> = tasks
            .iter()
            .map(|it| self.enter(it.function, &self.operands(it.function, &[], given, it.receiver.unwrap_or(given))))
            .collect();
        self.objects.turns -= u32::from(element.is_some());
        (origins..self.graph.origins.len()).for_each(|it| {
            self.graph.origins[OriginId::new(it)].repeats |=
                element.is_some() && self.graph.origins[OriginId::new(it)].limit == Limit::None
        });
        let returned = self.outcomes[*nodes.last()?].result;
        let step = self.step(frame, What::Calls(nodes, if element.is_some() { Timing::ForEach } else { Timing::Now }));
        frame.steps[step].held = self.graph.holdings.union(frame.steps[step].held, held);
        returned
    }

    /// The callbacks of a call that is not walked, as its callee's summary or its name tells of them.
    pub fn follow_handoffs(&mut self, frame: &mut Frame<'a>, call: &'a Call) {
        let (program, all) = (self.survey.code.program, &self.facts.functions[frame.function].handoffs);
        for handoff in all[all.partition_point(|it| it.op < frame.op)..].iter().take_while({
            let op = frame.op;
            move |it| it.op == op
        }) {
            let is_it = |it: &Target| match handoff.callable {
                Callable::Lambda(lambda) => it.function == lambda,
                Callable::Object(class) => program.are_related(class, program.functions[it.function].owner),
            };
            if handoff.timing == facts::Timing::Kept {
                continue;
            }
            let tasks: Tasks = call
                .arguments
                .iter()
                .chain(&call.receiver)
                .flat_map(|&it| self.tasks_of(frame, it))
                .filter(is_it)
                .collect();
            let held = self.tokens(frame, &handoff.locks);
            if handoff.timing == facts::Timing::Spawned {
                let handle = self.graph.terms.add(Term::Made(frame.node, call.result));
                for task in tasks {
                    let origin = Origin { held, may_be_serial: true, ..self.origin(frame, OriginKind::Thread) };
                    let origin = self.launch(frame, origin, task, &[]);
                    self.graph.handles.push((handle, origin));
                }
                frame.values[call.result] = Some(handle);
            } else if !tasks.is_empty() {
                self.run_tasks(frame, &tasks, None, held);
                if handoff.timing == facts::Timing::ProbablyInline {
                    let What::Calls(ref nodes, _) = frame.steps[frame.steps.len() - 1].what else { continue };
                    let later = self.step(frame, What::Calls(nodes.clone(), Timing::OnSomeLoop));
                    frame.steps[later].marks |= Marks::UNCALLED;
                }
            }
        }
    }

    fn tokens(&mut self, frame: &mut Frame<'a>, locks: &[Lock]) -> Set<TokenId> {
        let tokens: SmallVec<[TokenId; 2]> =
            locks.iter().map(|it| self.lock_token(frame, it, None, true, None)).collect();
        self.graph.holdings.of(tokens)
    }

    fn origin(&self, frame: &Frame, kind: OriginKind) -> Origin {
        let start = Site { function: frame.function, op: frame.op };
        Origin { entry: self.objects.lineage.first().copied(), ..Origin::new(kind, Some(start)) }
    }

    /// Its first parameters are `given`.
    fn launch(&mut self, frame: &mut Frame<'a>, origin: Origin, task: Target, given: &[TermId]) -> OriginId {
        if self.graph.origins.len() >= budgets::THREADS_IN_SLICE
            && let Some(&like) = self.objects.launched.get(&(origin.start, task.function))
        {
            self.graph.origins[like].repeats = true;
            self.step(frame, What::Start(like));
            return like;
        }
        self.objects.launched.insert((origin.start, task.function), OriginId::new(self.graph.origins.len()));
        let (is_batch, is_repeated) = (origin.kind == OriginKind::Pool, origin.limit == Limit::None);
        let origin = self.graph.origins.push(origin);
        if is_repeated && !is_batch {
            self.note_starter(frame, origin);
        }
        let receiver = task.receiver.unwrap_or(self.graph.terms.unknown);
        self.publish(receiver);
        frame.outcome.publishes_private |= self.graph.terms.term(receiver) == Term::Private;
        let (receiver, context) = (self.handed(origin, receiver), self.graph.terms.add(Term::Context));
        let root = self.enter_later(task.function, &self.operands(task.function, given, context, receiver));
        self.graph.origins[origin].roots.push(root);
        let lineage = self.objects.lineage.iter().copied().chain([task.function]).collect();
        self.objects.lineages.entry(root).or_insert(lineage);
        self.step(frame, What::Start(origin));
        origin
    }

    pub fn start_tasks(&mut self, frame: &mut Frame<'a>, call: &'a Call, effect: Effect, receiver: TermId) {
        let aliases = &self.facts.aliases;
        let (timing, serial) = aliases.dispatch(frame.function, call);
        let executor = aliases.executor(frame.function, call).map(|it| (it, self.value(frame, it)));
        let nature = executor.and_then(|(value, term)| self.nature(frame, value, term));
        if timing == facts::Timing::Inline || nature == Some(Nature::Direct) && effect == Effect::Submit {
            self.run_callbacks(frame, call, None, Set::EMPTY);
            return;
        }
        let made_serial =
            Lock { path: Path::UNKNOWN, id: facts::LockId::Unknown, kind: LockKind::Serial, mode: Mode::Write };
        let serial = serial.or((nature == Some(Nature::Serial)).then_some(made_serial));
        let serial = serial.map(|it| self.lock_token(frame, &it, executor.map(|it| it.1), true, None));
        // Whoever wins a flag often leaves it to the task to clear.
        let held = self.locks(frame).0;
        let flags = self.graph.holdings[held]
            .iter()
            .copied()
            .filter(|&it| matches!(self.graph.tokens[it], Token::Lock(it) if it.lock.kind == LockKind::Flag));
        let held: SmallVec<[TokenId; 2]> = flags.chain(serial).collect();
        let held = self.graph.holdings.of(held);
        let handle =
            if effect == Effect::Start { receiver } else { self.graph.terms.add(Term::Made(frame.node, call.result)) };
        let mut after = SmallVec::new();
        if matches!(effect, Effect::Continue | Effect::Post(_)) {
            for &earlier in call.receiver.iter().chain(&call.arguments) {
                let earlier = self.value(frame, earlier);
                after.extend(self.threads_of(earlier));
            }
        }
        let (mut started, is_used) =
            (SmallVec::<[OriginId; 2]>::new(), effect == Effect::Start || frame.body.is_used(call.result));
        let may_be_serial = serial.is_none()
            && match effect {
                Effect::Continue | Effect::ContinueEither => {
                    nature != Some(Nature::Pool)
                        && !call.name.as_str().ends_with("Async")
                        && self.threads_of(receiver).is_empty()
                }
                _ => executor.is_some() && nature != Some(Nature::Pool),
            };
        for &value in if effect == Effect::Start { call.receiver.as_slice() } else { &call.arguments } {
            let (mut tasks, mut is_batch) = (self.tasks_of(frame, value), false);
            if effect == Effect::RunAll && tasks.is_empty() {
                let batch = self.value(frame, value);
                let element = self.element_of(batch, Index::Any);
                (tasks, is_batch) = (self.tasks(element, Shape::Unknown, budgets::COPIES), true);
            }
            // A task that gives itself to an executor goes on from where it leaves off.
            tasks.retain(|it| {
                Some((it.function, it.receiver.map(|it| self.graph.terms[it].plain))) != self.objects.running
                    || effect == Effect::Start
            });
            for mut task in tasks {
                let forked = task.receiver.filter(|&it| match effect {
                    Effect::Start => self.graph.terms[it].plain == self.graph.terms[receiver].plain,
                    Effect::RunAll => executor.is_none(),
                    _ => false,
                });
                if let Some(part) = forked.filter(|_| self.is_split_again(frame, task.function)) {
                    self.publish(part);
                    continue;
                }
                let is_repeated =
                    |this: &Self, it: TermId| this.sources(it).iter().any(|it| this.objects.repeated.contains(it));
                let is_many =
                    effect == Effect::Parallel || (is_batch && task.receiver.is_some_and(|it| is_repeated(self, it)));
                // A thread that is picked from a list that no loop has filled is started once.
                let is_listed = effect == Effect::Start
                    && !self.is_made(receiver)
                    && !self.graph.terms[receiver].is_exact
                    && !self.sources(receiver).is_empty();
                let origin = Origin {
                    held,
                    after: after.clone(),
                    may_be_serial,
                    is_forgotten: !is_used
                        && matches!(effect, Effect::Submit | Effect::Async)
                        && !call.name.as_str().starts_with("schedule"),
                    limit: if is_listed && !is_repeated(self, receiver) { Limit::One } else { Limit::None },
                    ..self.origin(frame, if is_many { OriginKind::Pool } else { OriginKind::Thread })
                };
                let mut given: SmallVec<[TermId; 2]> = SmallVec::new();
                if effect == Effect::Parallel {
                    task.receiver =
                        task.receiver.map(|it| self.graph.terms.add(Term::Common(self.graph.terms[it].plain)));
                    given.push(self.parallel_operand(frame, call));
                }
                started.push(self.launch(frame, origin, task, &given));
            }
        }
        for &origin in &started {
            self.graph.handles.extend([handle].into_iter().chain(executor.map(|it| it.1)).map(|it| (it, origin)));
        }
        self.graph.handles.extend(after.iter().map(|&it| (handle, it)));
        frame.values[call.result] = Some(if effect == Effect::Parallel { receiver } else { handle });
        if matches!(effect, Effect::RunAll | Effect::Parallel | Effect::PostAndWait(_)) && !started.is_empty() {
            self.step(frame, What::Join(Join::new(handle, Extent::All)));
        }
    }

    /// Each turn of a parallel stream has an element of its own, but a reduction gives all the same seed.
    fn parallel_operand(&mut self, frame: &mut Frame<'a>, call: &Call) -> TermId {
        let seed = call
            .arguments
            .first()
            .filter(|_| call.name.as_str() == "reduce" && call.arguments.len() > 1)
            .map(|&it| self.value(frame, it));
        let seed = seed.filter(|&it| self.graph.terms.term(it).is_object()).inspect(|&it| self.publish(it));
        self.graph.terms.add(seed.map_or(Term::Own, Term::Common))
    }

    /// The threads that the walk has so far seen a handle stand for.
    fn threads_of(&self, handle: TermId) -> SmallVec<[OriginId; 2]> {
        if self.graph.handles.is_empty() {
            return SmallVec::new();
        }
        let sources = self.sources(handle);
        self.graph.handles.iter().filter(|it| sources.contains(&self.graph.terms[it.0].plain)).map(|it| it.1).collect()
    }

    /// `allOf(a, b)`, or `allOf` an array.
    pub fn gather(&mut self, frame: &mut Frame<'a>, call: &Call) {
        let all = self.graph.terms.add(Term::Made(frame.node, call.result));
        for &argument in &call.arguments {
            let future = self.value(frame, argument);
            let element = self.element_of(future, Index::Any);
            let threads: Vec<OriginId> = [future, element].into_iter().flat_map(|it| self.threads_of(it)).collect();
            self.graph.handles.extend(threads.into_iter().map(|it| (all, it)));
        }
        self.objects.gathers.insert(all);
        frame.values[call.result] = Some(all);
    }
}

/// Whether a value is there to be called, and is no mere data that happens to have a `run` method.
fn is_function_like(walker: &Walker, frame: &Frame, value: ValueId) -> bool {
    let classes = &walker.survey.code.program.classes;
    let is_interface =
        |it: ClassId| classes[it].is(ClassFlags::ANONYMOUS | ClassFlags::INTERFACE) && classes[it].nature.is_none();
    matches!(frame.body.value(value), Value::Closure(_)) || frame.body.shape(value).class().is_some_and(is_interface)
}
