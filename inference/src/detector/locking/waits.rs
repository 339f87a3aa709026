//! Waits for a thread, a future or a latch, made while holding a lock that the awaited work needs.

use rcc_analyzer::facts::{Callable, Facts, Handoff, Lock, Store, Timing};
use rcc_analyzer::ir::{Call, Value};
use rcc_analyzer::models::{Effect, Mode};
use rcc_analyzer::{FieldId, FunctionId, Root, Site, ValueId};

use super::takes::Takes;
use super::{Fault, What};
use crate::detector::budgets;
use crate::detector::rank::{Signal, Signals};
use crate::proofs::call_graph::callback_methods;
use crate::proofs::context::Context;

pub fn find(context: Context, function: FunctionId) -> Vec<Fault> {
    let (facts, body) = (context.facts, context.facts.aliases.code.body(function));
    let found = &facts.functions[function];
    let calls = body.ops.ids().filter(|_| !found.takes.is_empty()).filter_map(|op| Some((op, body.call_at(op)?)));
    let fault = |(op, call): (_, &Call)| {
        let held = found.lockset(op).held.iter().filter(|it| it.taken_by.is_some()).map(|it| it.lock);
        let mut held = held.filter(|it| it.can_block());
        let wait = Site { function, op };
        held.find_map(|lock| {
            let (work, guesses) = match call.effect? {
                Effect::Join => in_task(context, function, call, lock)?,
                Effect::Await
                    if call.arguments.is_empty()
                        && !["try", "time"].iter().any(|it| call.name.as_str().contains(it)) =>
                {
                    (in_signallers(context, function, call, lock)?, 0)
                }
                _ => return None,
            };
            let mut signals = Signals::from(Signal::AwaitedNeedsLock);
            signals.set(Signal::GuessedCall, guesses > 0);
            signals.set(Signal::LongWay, work.len() > 4);
            Some(Fault { what: What::Wait { lock, wait, work }, signals })
        })
    };
    calls.filter_map(fault).collect()
}

fn is_needed(held: Lock, wanted: &Lock) -> bool {
    let is_of_this = |it: &Lock| it.path.is_global() || matches!(it.path.root, Root::This(_));
    held.id == wanted.id
        && held.kind == wanted.kind
        && held.mode.max(wanted.mode) == Mode::Write
        && is_of_this(&held)
        && is_of_this(wanted)
        && held.path.steps().eq(wanted.path.steps())
}

fn field_of(facts: &Facts, function: FunctionId, value: ValueId) -> Option<FieldId> {
    facts.aliases.path(function, value).holder().map(|it| it.1)
}

fn in_task(context: Context, function: FunctionId, join: &Call, lock: Lock) -> Option<(Vec<Site>, u8)> {
    let (facts, code) = (context.facts, context.facts.aliases.code);
    let has_monitors = code.program.dialect().has_monitors;
    let handle = join.receiver?;
    // `Thread.join` gives up the thread's own monitor.
    if facts.aliases.path(function, handle) == lock.path {
        return None;
    }
    let field = field_of(facts, function, handle);
    let starts_it = |starter: FunctionId, handoff: &Handoff| {
        let Some(call) = code.body(starter).call_at(handoff.op) else { return false };
        let is_handle = |_: &ValueId| !has_monitors || call.arguments.is_empty();
        let made = [Some(call.result), call.receiver.filter(is_handle)].into_iter().flatten();
        let is_kept = |it: ValueId| {
            field.is_some_and(|field| {
                field_of(facts, starter, it) == Some(field)
                    || facts.aliases.stores[field]
                        .iter()
                        .any(|store| (store.site.function, store.value) == (starter, it))
            })
        };
        made.into_iter().any(|it| {
            is_kept(it)
                || (starter == function && it == handle && !matches!(code.body(starter).value(it), Value::Unknown))
        })
    };
    let starters = code.functions_in(code.program.class_of(function).file?).map(|it| it.0);
    let handoffs = starters.flat_map(|starter| facts.functions[starter].handoffs.iter().map(move |it| (starter, it)));
    // In C a local handle is filled in through a pointer, so a function's only thread is taken to be the one.
    let is_only = |starter: FunctionId| {
        !has_monitors && field.is_none() && starter == function && facts.functions[function].handoffs.len() == 1
    };
    let started =
        handoffs.filter(|&(starter, it)| it.timing == Timing::Spawned && (is_only(starter) || starts_it(starter, it)));
    // `new Thread(task)` may be stored in one method, and started in another.
    let wrapped = |store: &Store| {
        let body = code.body(store.site.function);
        let Value::New { constructor: Some(call) } = body.value(store.value) else { return None };
        body.calls[call]
            .arguments
            .iter()
            .find_map(|&it| if let Value::Closure(it) = body.value(it) { Some(Callable::Lambda(it)) } else { None })
    };
    let held =
        field.and_then(|it| facts.aliases.stores[it].iter().find_map(wrapped).or(facts.aliases.origins[it].callable));
    let tasks = started.map(|it| it.1.callable).chain(held).flat_map(|it| match it {
        Callable::Lambda(task) => vec![task],
        Callable::Object(class) => callback_methods(code.program, class).collect(),
    });
    let mut takes = Takes::new(context);
    tasks.filter(|&it| code.bodies[it].is_some()).find_map(|task| {
        let all = takes.of(task, budgets::CALLS_UNDER_LOCK);
        all.iter().find(|it| is_needed(lock, &it.lock)).map(|it| (it.way.to_vec(), it.guesses))
    })
}

/// Where the latch is counted down, if the lock is always taken first.
fn in_signallers(context: Context, function: FunctionId, wait: &Call, lock: Lock) -> Option<Vec<Site>> {
    let (facts, code) = (context.facts, context.facts.aliases.code);
    let latch = field_of(facts, function, wait.receiver?)?;
    let mut signals = context
        .accesses
        .of(facts, latch)
        .flat_map(|(user, _)| {
            let body = code.body(user);
            let counts_down = move |it: &Call| {
                it.effect == Some(Effect::Signal) && it.receiver.and_then(|it| field_of(facts, user, it)) == Some(latch)
            };
            body.ops
                .ids()
                .filter(move |&op| body.call_at(op).is_some_and(counts_down))
                .map(move |op| Site { function: user, op })
        })
        .peekable();
    let first = *signals.peek()?;
    let needs = |it: Site| {
        let found = &facts.functions[it.function];
        found.lock_events.iter().any(|event| event.op < it.op && is_needed(lock, &event.lock))
            || found.lockset(it.op).locks().any(|it| is_needed(lock, it))
    };
    signals.all(needs).then(|| vec![first])
}
