//! The entries of a slice: who calls its functions from outside it, on which threads, and holding what.

use rcc_analyzer::facts::{Facts, Lock, LockKind, Timing};
use rcc_analyzer::memo::Tracked;
use rcc_analyzer::models::EventLoop;
use rcc_analyzer::{ClassFlags, FieldFlags, FunctionFlags, FunctionId, FunctionKind};

use super::{Entry, EntryThread, Evidence, Program};
use crate::detector::budgets;
use crate::detector::idioms::is_task;
use crate::detector::reach::{self, Reach, ThreadKinds};
use crate::proofs::call_graph::{Edge, Link};
use crate::proofs::conditions::{Conditions, Verdict};
use crate::proofs::context::Context;

/// A call from outside, and whether it holds each lock that it may.
type Call = (Edge, Vec<(Lock, Verdict)>);

pub fn find(context: Context, reach: &Tracked<FunctionId, Reach>, functions: &[FunctionId], slice: &mut Program) {
    let (facts, program) = (context.facts, context.facts.aliases.code.program);
    let mut conditions = Conditions::new(context);
    let fields: Vec<_> = slice.data.iter().flat_map(|it| it.1.iter().copied()).collect();
    let has_statics = fields.iter().any(|&it| program.fields[it].is(FieldFlags::STATIC));
    let mut calls: Vec<Vec<Call>> = Vec::new();
    for &function in functions {
        let is_shared = !(reach[function].on_receiver | reach[function].on_enclosing).is_empty();
        let matters = |lock: &&Lock| {
            lock.kind != LockKind::Serial
                && (is_shared
                    || (has_statics && lock.path.is_global())
                    || fields.iter().any(|&it| crate::detector::idioms::is_near(program, lock, it)))
        };
        let locks: Vec<Lock> = context.inherited[function].locks.iter().filter(matters).copied().collect();
        let declaration = &program.functions[function];
        let is_outside = |edge: &&Edge| {
            (!slice.functions.contains(&edge.caller) || is_kept(facts, edge))
                && (declaration.constructs() || has_statics || !conditions.is_exempt(edge))
        };
        let most = if locks.is_empty() { 1 } else { budgets::CALLS_OF_ENTRY };
        let edges: Vec<Edge> = context.graph.callers(function).iter().filter(is_outside).take(most).copied().collect();
        let mut ask = |edge: Edge| {
            (
                edge,
                locks
                    .iter()
                    .map(|&it| (it, conditions.meets(function, &edge, it.unnamed(), declaration.owner)))
                    .collect(),
            )
        };
        calls.push(edges.into_iter().map(&mut ask).collect());
    }
    conditions.solve();
    for (&function, calls) in functions.iter().zip(calls) {
        let declaration = &program.functions[function];
        if declaration.kind == FunctionKind::StaticInitializer {
            slice.initializers.push(function);
            continue;
        } else if declaration.is(FunctionFlags::MAIN) {
            slice.mains.push(function);
            continue;
        }
        let finder = Finder { context, function, reach: reach[function], has_statics };
        let mut entries = finder.outside_tree();
        let mut seen = Vec::new();
        for (edge, asked) in &calls {
            let locks: Vec<Lock> =
                asked.iter().filter(|it| conditions.is_true(it.1)).map(|it| it.0.unnamed()).collect();
            let is_private = conditions.is_exempt(edge) && !declaration.constructs();
            if !seen.contains(&(locks.clone(), is_private)) {
                let called = |it: Entry| Entry {
                    locks: locks.clone(),
                    caller: Some(edge.site(facts)),
                    has_own_receiver: it.has_own_receiver || is_private,
                    ..it
                };
                entries.extend(finder.inside_tree().into_iter().map(called));
                seen.push((locks, is_private));
            }
        }
        let is_callback = declaration.kind == FunctionKind::Lambda
            || is_task(declaration)
            || program.class_of(function).declared_in.is_some();
        if entries.is_empty() && is_callback {
            entries = finder.inside_tree();
        }
        let is_fallback = is_callback
            && (calls.iter().all(|it| slice.functions.contains(&it.0.caller))
                || declaration.kind == FunctionKind::Lambda)
            && declaration.event_loop.is_none();
        for entry in &mut entries {
            entry.is_fallback = is_fallback;
            if is_callback && entry.evidence == Evidence::Direct && entry.entry_thread == EntryThread::Callers {
                entry.evidence = Evidence::Kept;
            }
        }
        // The callers in the tree need not be all.
        let is_open = declaration.is(FunctionFlags::PUBLIC)
            && program.class_of(function).is(ClassFlags::EXPORTED)
            && !declaration.constructs();
        if is_open && !is_callback && declaration.event_loop.is_none() && context.graph.entries[function].is_none() {
            entries.push(Entry::new(function, EntryThread::Callers, Evidence::Uncalled));
        }
        slice.entries.extend(entries);
    }
    // Constructors come first, so that the others find their fields filled in.
    slice.entries.sort_by_key(|it| (it.is_fallback, !program.functions[it.function].constructs()));
}

fn is_kept(facts: &Facts, edge: &Edge) -> bool {
    matches!(edge.link(facts), Link::Handoff(it) if it.timing == Timing::Kept && !it.locks.is_empty())
}

struct Finder<'a> {
    context: Context<'a>,
    function: FunctionId,
    reach: Reach,
    has_statics: bool,
}

impl Finder<'_> {
    fn outside_tree(&self) -> Vec<Entry> {
        let (facts, program) = (self.context.facts, self.context.facts.aliases.code.program);
        let (declaration, class) = (&program.functions[self.function], program.class_of(self.function));
        match reach::outside_threads(facts, self.context.graph, self.function) {
            (ThreadKinds::MANY_THREADS, _) => vec![Entry::new(self.function, EntryThread::Sharers, Evidence::Direct)],
            (ThreadKinds::ONE_THREAD, _) => {
                vec![Entry::new(self.function, EntryThread::Background(self.function), Evidence::Direct)]
            }
            // A task that is given to something out of sight.
            (ThreadKinds::CALLERS, _)
                if is_task(declaration)
                    && !self.reach.thread_kinds.intersects(ThreadKinds::STARTED)
                    && class.declared_in.is_none() =>
            {
                vec![Entry::new(self.function, EntryThread::Background(self.function), Evidence::Kept)]
            }
            (ThreadKinds::CALLERS, _) if is_task(declaration) => self.inside_tree(),
            (thread_kinds, _) => self.on(thread_kinds),
        }
    }

    fn inside_tree(&self) -> Vec<Entry> {
        let Reach { thread_kinds, unlocked, on_receiver, on_enclosing } = self.reach;
        let mut entries = self.on(thread_kinds);
        let (sharers, has_own_receiver) =
            if on_receiver.is_empty() { (on_enclosing, true) } else { (on_receiver, false) };
        let entry_thread = match () {
            _ if sharers.contains(ThreadKinds::MANY_THREADS) => Some(EntryThread::Sharers),
            _ if sharers.contains(ThreadKinds::ONE_THREAD) => Some(EntryThread::Helper),
            _ => (self.has_statics && unlocked.contains(ThreadKinds::MANY_THREADS)).then_some(EntryThread::Workers),
        };
        entries.extend(
            entry_thread.map(|it| Entry { has_own_receiver, ..Entry::new(self.function, it, Evidence::Distant) }),
        );
        entries
    }

    fn on(&self, thread_kinds: ThreadKinds) -> Vec<Entry> {
        let entry = |entry_thread, evidence| Entry::new(self.function, entry_thread, evidence);
        // What several connections use is on several loops.
        let program = self.context.facts.aliases.code.program;
        let mut classes = program.enclosing_classes(program.functions[self.function].owner);
        let is_of_connection = program.functions[self.function].event_loop.is_some()
            || classes.any(|it| program.classes[it].event_loop.is_some());
        if thread_kinds.intersects(ThreadKinds::CALLERS | ThreadKinds::STARTED)
            || (thread_kinds.contains(ThreadKinds::NETTY) && !is_of_connection)
        {
            return vec![entry(EntryThread::Callers, Evidence::Direct)];
        }
        let early = thread_kinds
            .intersects(ThreadKinds::MAIN | ThreadKinds::SET_UP)
            .then(|| entry(EntryThread::Main, Evidence::Early));
        thread_kinds.loops().map(|it| entry(self.event_loop(it), Evidence::Direct)).chain(early).collect()
    }

    /// A handler that may be shared is, unless the code makes one wherever it needs one.
    fn event_loop(&self, event_loop: EventLoop) -> EntryThread {
        let program = self.context.facts.aliases.code.program;
        let class = program.class_of(self.function);
        let constructors =
            class.functions.iter().filter(|&&it| program.functions[it].kind == FunctionKind::Constructor);
        let mut makers = constructors
            .flat_map(|&it| self.context.graph.callers(it))
            .map(|it| &program.functions[it.caller])
            .peekable();
        let is_shared = class.is(ClassFlags::CONCURRENT)
            && (makers.peek().is_none()
                || makers.any(|it| {
                    it.owner != program.functions[self.function].owner && it.constructs()
                        || it.kind == FunctionKind::StaticInitializer
                        || it.is(FunctionFlags::MAIN)
                }));
        if is_shared && event_loop == EventLoop::Netty {
            EntryThread::SharedLoop(event_loop)
        } else {
            EntryThread::Loop(event_loop)
        }
    }
}
