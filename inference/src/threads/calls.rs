//! Follows the calls of a walk: into source where the target is certain, and by the tables for libraries.

use std::hash::{BuildHasher, Hash};

use rcc_analysis::facts::AccessKind;
use rcc_analysis::ir::Call;
use rcc_analysis::models::{Effect, Mode, Nature, unmodelled};
use rcc_analysis::{ClassFlags, FEW_OVERRIDERS, FileRole, FunctionFlags, FunctionId, Name, Shape, Step};
use smallvec::SmallVec;

use super::objects::{Identity, ObjectId};
use super::trace::{Frame, HeldLocks, Position, Slice, Sync, ThreadId, ThreadKind};
use super::walk::Walk;

const MAX_DEPTH: u16 = 24;
/// How many calls deep a walk goes outside its scenario's file. A program's `main` has to go further than a class.
const MAX_FOREIGN_DEPTH: usize = 2;
const MAX_FOREIGN_DEPTH_FROM_MAIN: usize = 5;

pub(super) type Arguments = SmallVec<[ObjectId; 4]>;

/// A function, with the object that it runs on.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub function: FunctionId,
    pub object: Option<ObjectId>,
}

impl Walk<'_> {
    pub fn call(&mut self, at: Position, call: &Call) -> Option<ObjectId> {
        let receiver = call.receiver.map(|receiver| self.object(at.frame, receiver));
        let arguments: Arguments = call.arguments.iter().map(|&argument| self.object(at.frame, argument)).collect();
        self.trace.is_lock_free |= call.arguments.len() > 2
            && self.is_home(at)
            && unmodelled::starts_with_word(call.name, &["compareAndSet", "weakCompareAndSet", "compareAndSwap"]);
        if let Some(effect) = call.effect.filter(|&effect| effect != Effect::Invoke) {
            return self.library_call(at, call, effect, receiver, &arguments);
        }
        match self.target(call, receiver) {
            Some(target) if self.facts.aliases.code.program.functions[target.function].is(FunctionFlags::ASYNC) => {
                self.start_async(at, target, arguments)
            }
            Some(target) => self.enter(at, target, arguments),
            None if unmodelled::defers_callback(call.name) => None,
            None => self.run_callbacks(at, &arguments, None).and(None),
        }
    }

    fn is_home(&self, at: Position) -> bool {
        let program = self.facts.aliases.code.program;
        program.class_of(self.trace.frames[at.frame].function).outermost == self.trace.class
    }

    fn target(&self, call: &Call, receiver: Option<ObjectId>) -> Option<Target> {
        let code = self.facts.aliases.code;
        let program = code.program;
        let object = receiver.map(|receiver| &self.trace.objects[receiver]);
        let is_abstract = call.target.is_none_or(|target| program.functions[target].is(FunctionFlags::ABSTRACT));
        let function =
            match (call.target, object.and_then(|object| object.closure), object.and_then(|object| object.class)) {
                (_, Some(lambda), _) if is_abstract => lambda,
                (Some(target), ..) if !call.is_virtual => target,
                (Some(target), _, Some(class)) => program.implementation(target, class),
                (Some(target), ..) => {
                    let is_real =
                        |&it: &FunctionId| code.bodies[it].is_some() && program.class_of(it).role != FileRole::Test;
                    let mut implementations = std::iter::once(target)
                        .chain(program.functions[target].first_overriders.iter().copied())
                        .filter(is_real);
                    let has_few = program.functions[target].first_overriders.len() < FEW_OVERRIDERS;
                    implementations.next().filter(|_| has_few && implementations.next().is_none())?
                }
                (None, _, class) => self.method_named(class?, call.name, call.arguments.len())?,
            };
        Some(Target { function, object: receiver }).filter(|_| code.bodies[function].is_some())
    }

    fn method_named(&self, class: rcc_analysis::ClassId, name: Name, arity: usize) -> Option<FunctionId> {
        let program = self.facts.aliases.code.program;
        let mut functions =
            program.classes[class].ancestors.iter().flat_map(|&ancestor| &program.classes[ancestor].functions).copied();
        functions.find(|&it| program.functions[it].name == name && usize::from(program.functions[it].arity) == arity)
    }

    pub fn enter(&mut self, at: Position, target: Target, arguments: Arguments) -> Option<ObjectId> {
        let (thread, locks) = (self.trace.frames[at.frame].thread, self.locks(at));
        if !self.is_worth_entering(at, target) {
            return None;
        }
        let known = |object: &ObjectId| Some(*object).filter(|&it| !self.trace.objects.is_opaque(it));
        let operands: SmallVec<[Option<ObjectId>; 5]> = target.object.iter().chain(&arguments).map(known).collect();
        let epoch = (self.trace.threads[thread].syncs.len(), self.trace.threads.len());
        let key = fingerprint(&(target.function, thread, epoch, &operands, &locks));
        if let Some(&result) = self.walked.get(&key) {
            return result;
        }
        let first_frame = self.trace.frames.len();
        let result = self.run_in(at, thread, target, arguments, locks);
        // A call that makes an object makes another next time.
        let is_new = |object: ObjectId| matches!(self.trace.objects[object].identity, Identity::Made(frame, _) if frame >= first_frame);
        if !result.is_some_and(is_new) {
            let result = result.filter(|&result| !self.trace.objects.is_opaque(result));
            self.walked.insert(key, result);
        }
        result
    }

    fn is_worth_entering(&self, at: Position, target: Target) -> bool {
        let program = self.facts.aliases.code.program;
        let frames = || self.trace.stack(at).map(|position| &self.trace.frames[position.frame]);
        let thread = self.trace.frames[at.frame].thread;
        if frames().any(|frame| frame.function == target.function && frame.thread == thread) {
            return false;
        }
        let home = program.classes[self.trace.class].file;
        let class = program.class_of(target.function);
        let on_itself = target.object.is_some_and(|object| {
            matches!(self.trace.objects[object].identity, Identity::Given(rcc_analysis::Root::This(_)))
        });
        let foreign = frames().filter(|frame| program.class_of(frame.function).file != home).count();
        let is_main = self.trace.root(thread).kind == ThreadKind::Main;
        // Another class's promise of thread safety is checked in its own scenario.
        let is_trusted = class.is_library() || class.is(ClassFlags::THREAD_SAFE | ClassFlags::SCOPED);
        on_itself
            || (class.file == home && !class.is(ClassFlags::SCOPED))
            || (!is_trusted && foreign < if is_main { MAX_FOREIGN_DEPTH_FROM_MAIN } else { MAX_FOREIGN_DEPTH })
    }

    pub fn run_in(
        &mut self,
        at: Position,
        thread: ThreadId,
        target: Target,
        arguments: Arguments,
        locks: HeldLocks,
    ) -> Option<ObjectId> {
        let depth = Some(self.trace.frames[at.frame].depth + 1).filter(|&depth| depth <= MAX_DEPTH)?;
        let declaration = &self.facts.aliases.code.program.functions[target.function];
        if declaration.is(FunctionFlags::SUPPRESSED) {
            return None;
        }
        let object = target.object.map(|object| &self.trace.objects[object]);
        let lexical =
            object.and_then(|object| if let Identity::Made(frame, _) = object.identity { Some(frame) } else { None });
        let is_lambda = declaration.kind == rcc_analysis::FunctionKind::Lambda;
        let receiver = target.object.filter(|_| !is_lambda && !declaration.is(FunctionFlags::STATIC));
        self.run(Frame {
            function: target.function,
            caller: Some(at),
            lexical,
            thread,
            depth,
            receiver,
            arguments,
            locks,
            values: Vec::new(),
        })
    }

    /// A library may run a callback any number of times, with the elements of its receiver. Gives what it returns.
    fn run_callbacks(&mut self, at: Position, arguments: &[ObjectId], container: Option<ObjectId>) -> Option<ObjectId> {
        let (program, mut returned) = (self.facts.aliases.code.program, None);
        for &callback in arguments {
            let object = &self.trace.objects[callback];
            if object.closure.is_some()
                || object.class.is_some_and(|class| program.classes[class].is(ClassFlags::ANONYMOUS))
            {
                self.loops.extend(container.map(|_| self.tick));
                self.tick += 1;
                for target in self.tasks(callback) {
                    let element = container.and_then(|container| self.element(at.frame, container, Slice::Own));
                    returned = self.enter(at, target, element.into_iter().collect());
                }
                container.into_iter().for_each(|_| _ = self.loops.pop());
            }
        }
        returned
    }

    fn library_call(
        &mut self,
        at: Position,
        call: &Call,
        effect: Effect,
        receiver: Option<ObjectId>,
        arguments: &[ObjectId],
    ) -> Option<ObjectId> {
        self.use_library_contents(at, call, effect);
        let (first, mut computed) = (arguments.first().copied(), None);
        match effect {
            _ if effect.starts_thread() => return self.spawn(at, call, effect, receiver, arguments),
            Effect::Identity | Effect::ViewOfArgument if arguments.len() == 1 || effect == Effect::Identity => {
                return first;
            }
            Effect::ViewOfArgument | Effect::Makes(Nature::Immutable) => {
                let list = self.make(at.frame, call.result);
                arguments.iter().for_each(|&element| self.store(at, list, Step::Element, element));
                return Some(list);
            }
            Effect::Wrap => {
                let wrapper = receiver
                    .filter(|_| call.name.as_str() == "new")
                    .unwrap_or_else(|| self.make(at.frame, call.result));
                self.trace.objects[wrapper].task = arguments.iter().copied().find(|&task| !self.tasks(task).is_empty());
                return Some(wrapper);
            }
            Effect::AllOf => {
                let all = self.make(at.frame, call.result);
                let futures = || arguments.iter().map(|&future| &self.trace.objects[future]);
                let are_known = futures().all(|future| !future.threads.is_empty() && !future.is_picked);
                self.trace.objects[all].threads =
                    futures().filter(|_| are_known).flat_map(|future| future.threads.clone()).collect();
                return Some(all);
            }
            Effect::Join => self.join(at, receiver),
            Effect::JoinAll => self.join(at, None),
            Effect::Signal | Effect::GivePermit | Effect::AtomicSet => self.note(at, Sync::Signal(receiver?)),
            Effect::Await if !self.trace.objects[receiver?].threads.is_empty() => self.join(at, receiver),
            Effect::Await | Effect::TakePermit | Effect::TryPermit => self.note(at, Sync::Await(receiver?)),
            Effect::Rendezvous => self.note(at, Sync::Barrier(receiver?)),
            Effect::Store => self.store(at, receiver?, Step::Element, *arguments.last()?),
            Effect::Keep => {}
            _ => {
                let repeats = matches!(effect, Effect::Pipeline | Effect::Consume) || effect.on_contents().is_some();
                computed = self.run_callbacks(at, arguments, receiver.filter(|_| repeats));
            }
        }
        if self.trace.objects[receiver?].nature == Some(Nature::HandOff) {
            self.note(at, if effect == Effect::Store { Sync::Signal(receiver?) } else { Sync::Await(receiver?) });
        }
        match effect {
            Effect::View | Effect::Iterate | Effect::Append => receiver,
            Effect::Pipeline | Effect::Consume => {
                let maps = unmodelled::starts_with_word(call.name, &["map", "generate"]);
                let element =
                    if maps { computed } else { self.trace.objects.heap.get(&(receiver?, Step::Element)).copied() }?;
                let stage = self.make(at.frame, call.result);
                self.store(at, stage, Step::Element, element);
                Some(stage)
            }
            Effect::Fetch | Effect::Take => {
                // The elements of a parallel stream may repeat, and so may keys made from them.
                let may_repeat = |key| {
                    !self.body(at.frame).shape(key).is_primitive()
                        && self.trace.threads[self.trace.frames[at.frame].thread].kind == ThreadKind::Parallel
                };
                let key = call.arguments.first().copied().filter(|&key| !may_repeat(key));
                let slice = key.map_or(Slice::Whole, |key| self.slice(at.frame, key));
                let is_removed = effect == Effect::Take
                    && !call.name.as_str().starts_with("compute")
                    && self.trace.objects[receiver?].nature != Some(Nature::HandOff);
                let element = self.element(at.frame, receiver?, if is_removed { Slice::Own } else { slice })?;
                let made = computed.and_then(|computed| self.trace.objects[computed].nature);
                self.trace.objects[element].nature = self.trace.objects[element].nature.or(made);
                Some(element)
            }
            _ if unmodelled::starts_with_word(call.name, &["getAndIncrement", "getAndAdd", "incrementAndGet"]) => {
                let ticket = self.object(at.frame, call.result);
                self.trace.objects[ticket].is_unique = true;
                Some(ticket)
            }
            _ => None,
        }
    }

    fn use_library_contents(&mut self, at: Position, call: &Call, effect: Effect) {
        let (body, function) = (self.body(at.frame), self.trace.frames[at.frame].function);
        let kind = |mode| if mode == Mode::Read { AccessKind::Read } else { AccessKind::Write };
        if let Some((receiver, mode)) = call.receiver.zip(effect.on_contents()) {
            let index = call
                .arguments
                .first()
                .filter(|&&it| body.shape(it) == Shape::Word && matches!(call.name.as_str(), "get" | "set"));
            let slice = index.map_or(Slice::Whole, |&index| self.slice(at.frame, index));
            let nature = self.facts.aliases.nature(function, receiver);
            self.use_contents(
                at,
                receiver,
                kind(if effect.reorders(nature) { Mode::Write } else { mode }),
                slice,
                effect.iterates(self.facts.aliases.path(function, receiver)),
            );
        }
        for (value, mode) in effect.argument_uses(call).filter(|&(value, _)| !body.shape(value).is_primitive()) {
            // A range of an array is given by numbers that rcc does not follow.
            let slice = if call.arguments.len() > 2 { Slice::Own } else { Slice::Whole };
            self.use_contents(at, value, kind(mode), slice, false);
        }
    }
}

fn fingerprint(call: &impl Hash) -> u64 {
    std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().hash_one(call)
}
