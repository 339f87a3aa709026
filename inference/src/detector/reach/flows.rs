//! All that one function adds to the reach, so that any other change to it leaves that alone.

use rcc_analyzer::facts::{CallFact, Callable, Facts, Handoff, LockId, LockKind, Timing};
use rcc_analyzer::ir::{Body, Call, Value};
use rcc_analyzer::models::{Effect, Nature};
use rcc_analyzer::{
    ClassFlags, ClassId, FieldId, FileRole, FunctionFlags, FunctionId, FunctionKind, Id, OpId, Root, ValueId,
};
use smallvec::SmallVec;

use super::ThreadKinds;
use super::sources::{self, ENCLOSING, FIRST_PARAMETER, RECEIVER, Source, Start};
use crate::detector::budgets;
use crate::proofs::call_graph::{CallGraph, Entry, Link, callback_methods};

#[derive(Default, PartialEq, Eq)]
pub struct Flows {
    /// Those that start it from outside the tree.
    pub thread_kinds: ThreadKinds,
    /// It runs on those, whoever calls it.
    pub is_fixed: bool,
    pub shares_receiver: bool,
    pub calls: Box<[Flow]>,
    pub stores: Box<[(FieldId, Source)]>,
}

#[derive(PartialEq, Eq)]
pub struct Flow {
    pub callees: SmallVec<[FunctionId; 4]>,
    pub how: How,
    pub operands: Box<[Operand]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum How {
    Call,
    UnderGlobalLock,
    On(ThreadKinds),
}

#[derive(PartialEq, Eq)]
pub struct Operand {
    pub slot: u8,
    pub source: Source,
    /// The caller holds a lock of the object that it got this from.
    pub is_locked: bool,
}

impl Flows {
    pub fn fields(&self) -> impl Iterator<Item = FieldId> {
        let operands = self.calls.iter().flat_map(|it| &it.operands).map(|it| it.source);
        operands.chain(self.stores.iter().map(|it| it.1)).flat_map(Source::fields)
    }
}

/// Who starts a function from outside the tree, and whether many threads do so on one object.
pub fn outside_threads(facts: &Facts, graph: &CallGraph, id: FunctionId) -> (ThreadKinds, bool) {
    let program = facts.aliases.code.program;
    let (function, class) = (&program.functions[id], program.class_of(id));
    let is_task = crate::detector::idioms::is_task(function);
    let is_uncalled = || graph.callers(id).is_empty();
    let thread_kinds = match graph.entries[id] {
        _ if let Some(event_loop) = function.event_loop => ThreadKinds::of_loop(event_loop),
        _ if function.is(FunctionFlags::HANDLER) => return (ThreadKinds::MANY_THREADS, true),
        _ if function.is(FunctionFlags::BACKGROUND) => return (ThreadKinds::ONE_THREAD, true),
        None | Some(Entry::Unused) => ThreadKinds::empty(),
        Some(Entry::Main) => ThreadKinds::MAIN,
        _ if function.is(FunctionFlags::FOR_TESTS) && is_uncalled() => ThreadKinds::empty(),
        _ if function.kind == FunctionKind::StaticInitializer || function.is(FunctionFlags::EXCLUSIVE) => {
            ThreadKinds::SET_UP
        }
        // A collection only calls its hooks while it is being called.
        _ if function.is(FunctionFlags::CALLED_BY_LIBRARY)
            && !class.is(ClassFlags::EXPORTED)
            && class.ancestors.iter().any(|&it| program.classes[it].nature == Some(Nature::Unsafe)) =>
        {
            ThreadKinds::empty()
        }
        _ if is_task && class.is(ClassFlags::THREAD) => return (ThreadKinds::ONE_THREAD, true),
        _ if let Some(event_loop) = class
            .event_loop
            .filter(|_| !is_task && (function.constructs() || function.is(FunctionFlags::CALLED_BY_LIBRARY))) =>
        {
            ThreadKinds::of_loop(event_loop)
        }
        // A container calls the constructors and setters of its objects before it shares them.
        _ if class.is(ClassFlags::CONCURRENT)
            && (function.constructs() || (is_uncalled() && crate::detector::idioms::is_setter(facts, id))) =>
        {
            ThreadKinds::SET_UP
        }
        _ if class.is(ClassFlags::CONCURRENT | ClassFlags::THREAD_SAFE)
            && class.event_loop.is_none()
            && function.is(FunctionFlags::PUBLIC)
            && !function.constructs()
            && !is_task =>
        {
            return (ThreadKinds::MANY_THREADS, true);
        }
        _ if function.has_receiver() && !is_task && is_application(facts, graph, function.owner) => ThreadKinds::MAIN,
        _ => ThreadKinds::CALLERS,
    };
    (thread_kinds, false)
}

/// Whether only its own `main` can make a class. Its other methods are then that program's hooks.
fn is_application(facts: &Facts, graph: &CallGraph, class: ClassId) -> bool {
    let program = facts.aliases.code.program;
    let functions = || program.classes[class].functions.iter().map(|&it| (it, &program.functions[it]));
    let mut mains = functions().take_while(|_| program.classes[class].is(ClassFlags::HAS_MAIN));
    let Some((main, _)) = mains.find(|it| it.1.is(FunctionFlags::MAIN)) else { return false };
    let mut makers =
        functions().filter(|it| it.1.kind == FunctionKind::Constructor).flat_map(|it| graph.callers(it.0)).peekable();
    let is_kept = facts.functions[main]
        .accesses
        .iter()
        .any(|it| it.object.root == Root::Static && program.fields[it.field].shape.class() == Some(class));
    is_kept && makers.peek().is_some() && makers.all(|it| it.caller == main)
}

pub fn of(facts: &Facts, graph: &CallGraph, id: FunctionId) -> Flows {
    let code = facts.aliases.code;
    let Some(body) = code.bodies[id] else {
        return Flows::default();
    };
    let reader = Reader { facts, id, body };
    let mut calls: Vec<Flow> = Vec::new();
    for edges in graph.callees(id).chunk_by(|a, b| a.1 == b.1) {
        let callees: SmallVec<[FunctionId; 4]> = edges.iter().map(|it| it.0).collect();
        let flow = match edges[0].1.link(facts) {
            Link::Call(call) => reader.call(call, callees),
            Link::Handoff(handoff) => reader.handoff(handoff, callees),
        };
        calls.extend((!calls.iter().rev().take(8).any(|it| *it == flow)).then_some(flow));
    }
    if facts.functions[id].starts_thread && code.program.class_of(id).role != FileRole::Test {
        calls.extend(body.ops.ids().filter_map(|op| reader.untraced_task(op)));
    }
    let stores = body.ops.values().filter(|_| code.program.class_of(id).role != FileRole::Test).filter_map(|op| {
        let (place, value) = op.kind.stored().filter(|it| sources::is_of_interest(facts, body.shape(it.0)))?;
        let Value::Field(Some(_), field) = body.value(place) else { return None };
        Some((field, sources::of(facts, id, value))).filter(|it| it.1.start != Start::Unknown)
    });
    let (thread_kinds, shares_receiver) = outside_threads(facts, graph, id);
    let is_fixed = code.program.functions[id].event_loop.is_some();
    Flows { thread_kinds, is_fixed, shares_receiver, calls: calls.into(), stores: stores.collect() }
}

struct Reader<'a> {
    facts: &'a Facts<'a>,
    id: FunctionId,
    body: &'a Body,
}

impl Reader<'_> {
    fn source(&self, value: ValueId) -> Source {
        if sources::is_of_interest(self.facts, self.body.shape(value)) {
            sources::of(self.facts, self.id, value)
        } else {
            Start::Unknown.into()
        }
    }

    fn flow(&self, op: OpId, callees: SmallVec<[FunctionId; 4]>, given: impl Iterator<Item = (u8, Source)>) -> Flow {
        let (found, owner) = (&self.facts.functions[self.id], self.facts.aliases.code.program.functions[self.id].owner);
        let locks = || found.lockset(op).locks().chain(&found.lockset(op).perhaps).chain(&found.declared);
        let on_loop =
            locks().find_map(|it| if let LockId::EventLoop(event_loop) = it.id { Some(event_loop) } else { None });
        let how = match on_loop {
            Some(event_loop) => How::On(ThreadKinds::of_loop(event_loop)),
            None if locks().any(|it| it.path.is_global()) => How::UnderGlobalLock,
            None => How::Call,
        };
        let is_locked = |source: Source| {
            locks().any(|lock| match (lock.path.root, source.start) {
                (Root::This(class), Start::Operand(slot)) => slot == if class == owner { RECEIVER } else { ENCLOSING },
                (Root::Parameter(_, position), Start::Operand(slot)) => {
                    u16::from(slot) == position + u16::from(FIRST_PARAMETER)
                }
                _ => true,
            })
        };
        let given = given.filter(|it| it.1.start != Start::Unknown && callees.len() <= budgets::TARGETS);
        let operands = given.map(|(slot, source)| Operand { slot, source, is_locked: is_locked(source) }).collect();
        Flow { callees, how, operands }
    }

    fn call(&self, fact: &CallFact, callees: SmallVec<[FunctionId; 4]>) -> Flow {
        let (program, call) = (self.facts.aliases.code.program, self.body.call_at(fact.op).expect("it is a call"));
        let callee = &program.functions[callees[0]];
        let receiver = call.receiver.filter(|_| callee.has_receiver()).map(|it| self.source(it));
        let own = Source::from(Start::Operand(RECEIVER));
        let enclosing = receiver.filter(|_| program.classes[callee.owner].is(ClassFlags::INNER)).map(|it| match it {
            _ if it == own => Start::Operand(ENCLOSING).into(),
            Source { start: Start::Own, .. } => own,
            _ => it,
        });
        // Whoever makes tasks gives them all the same collaborators.
        let makes_task = callee.constructs() && self.facts.functions[self.id].starts_thread;
        let argument = |&it: &ValueId| {
            Some(self.source(it)).filter(|it| !makes_task || it.start != own.start).unwrap_or(Start::Shared.into())
        };
        let arguments = (FIRST_PARAMETER..FIRST_PARAMETER + 32).zip(call.arguments.iter().map(argument));
        self.flow(
            fact.op,
            callees,
            receiver.map(|it| (RECEIVER, it)).into_iter().chain(enclosing.map(|it| (ENCLOSING, it))).chain(arguments),
        )
    }

    fn handoff(&self, handoff: &Handoff, callees: SmallVec<[FunctionId; 4]>) -> Flow {
        let call = self.body.call_at(handoff.op);
        let is_lambda = matches!(handoff.callable, Callable::Lambda(_));
        if handoff.timing != Timing::Spawned && call.is_none_or(|it| it.effect != Some(Effect::Wrap)) {
            let own = |slot: u8| Source::from(Start::Operand(slot));
            let given = if is_lambda {
                &[(RECEIVER, own(RECEIVER)), (ENCLOSING, own(ENCLOSING))][..]
            } else {
                &[(ENCLOSING, own(RECEIVER))]
            };
            return self.flow(handoff.op, callees, given.iter().copied().filter(|_| handoff.timing != Timing::Kept));
        }
        let thread_kinds = match handoff.locks.iter().find(|it| it.kind == LockKind::Serial).map(|it| it.id) {
            Some(LockId::EventLoop(event_loop)) => ThreadKinds::of_loop(event_loop),
            Some(_) => ThreadKinds::ONE_THREAD,
            None => self.threads(handoff.op, call.expect("only a call starts a thread")),
        };
        let function = &self.facts.aliases.code.program.functions[self.id];
        // An object that makes its like splits its work. A static method that makes one mostly gives it to its caller too.
        let is_part = handoff.is_new && function.has_receiver();
        self.task(
            callees,
            thread_kinds,
            is_lambda || (handoff.callable == Callable::Object(function.owner) && !is_part),
        )
    }

    fn threads(&self, op: OpId, call: &Call) -> ThreadKinds {
        let aliases = &self.facts.aliases;
        let is_in_loop = self.body.loops.iter().any(|it| it.contains(&(op.index() as u32)));
        let executor = aliases.executor(self.id, call).and_then(|it| aliases.nature(self.id, it));
        let is_pooled = matches!(call.effect, Some(Effect::Submit | Effect::RunAll | Effect::Parallel | Effect::Async))
            && !call.name.as_str().starts_with("schedule");
        match executor {
            Some(Nature::Loop(event_loop)) => ThreadKinds::of_loop(event_loop),
            Some(Nature::Serial) => ThreadKinds::ONE_THREAD,
            _ if is_pooled || is_in_loop => ThreadKinds::MANY_THREADS,
            _ => ThreadKinds::ONE_THREAD,
        }
    }

    fn task(&self, callees: SmallVec<[FunctionId; 4]>, thread_kinds: ThreadKinds, is_on_this: bool) -> Flow {
        let operand = |slot, start: Start| Operand { slot, source: start.into(), is_locked: false };
        let receiver = operand(RECEIVER, if is_on_this { Start::Shared } else { Start::Own });
        Flow { callees, how: How::On(thread_kinds), operands: [receiver, operand(ENCLOSING, Start::Shared)].into() }
    }

    /// A task that is only known by its class.
    fn untraced_task(&self, op: OpId) -> Option<Flow> {
        let (code, call) =
            (self.facts.aliases.code, self.body.call_at(op).filter(|it| it.effect == Some(Effect::Submit))?);
        let class =
            self.body.shape(*call.arguments.first()?).class().filter(|&it| !code.program.classes[it].is_library())?;
        let methods = callback_methods(code.program, class)
            .flat_map(|it| code.program.overriders[it].iter().copied().chain([it]));
        let is_traced = self.facts.functions[self.id].handoffs.iter().any(|it| it.op == op);
        (!is_traced).then(|| {
            self.task(methods.filter(|&it| code.bodies[it].is_some()).collect(), self.threads(op, call), false)
        })
    }
}
