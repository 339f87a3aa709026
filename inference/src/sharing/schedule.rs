//! Which threads run each function, and which functions run before there is a second thread.
//!
//! These are proofs, so calls through pointers go wherever the types allow, and not only where pointers were traced.

use rcc_analyzer::models::Effect;
use rcc_analyzer::modes::{Joined, Threads, Timing, Transfer};
use rcc_analyzer::{FileRole, FunctionFlags, FunctionId, FunctionKind, Id, OpId, Site, Span, Table};
use rustc_hash::FxHashMap;

use super::routes::reaches;
use super::sites::Sites;
use super::threads::EntryThread;

/// A start that more functions than this lead to is taken to be made many times.
const MAX_CALLERS: usize = 64;

pub struct Schedule {
    /// By callee.
    pub callers: Table<FunctionId, Vec<Transfer>>,
    pub threads: Table<FunctionId, EntryThread>,
    is_main: Table<FunctionId, bool>,
    has_threads: bool,
    /// The operations of each function that may start a thread. None if one of them cannot be found.
    starts: Table<FunctionId, Option<Vec<OpId>>>,
    starts_alone: Table<FunctionId, bool>,
    /// The starts whose threads have ended from some offset of their function on, with all that those have started.
    joined: FxHashMap<Site, u32>,
}

impl Schedule {
    pub fn new(mut transfers: Vec<Transfer>, joined: &[Joined], sites: &Sites) -> Schedule {
        let program = sites.context.facts.aliases.code.program;
        transfers.retain(|it| it.caller.is_none_or(|caller| program.class_of(caller).role != FileRole::Test));
        let mut callers: Table<FunctionId, Vec<Transfer>> = program.functions.blank();
        transfers.iter().for_each(|&it| callers[it.callee].push(it));
        let is_main: Table<FunctionId, bool> =
            program.functions.values().map(|it| it.is(FunctionFlags::MAIN)).collect();
        let is_open = |id: FunctionId| {
            let function = &program.functions[id];
            (function.is(FunctionFlags::PUBLIC) && !is_main[id])
                || function.is(FunctionFlags::DESTRUCTOR)
                || (function.is(FunctionFlags::ADDRESS_TAKEN) && callers[id].is_empty())
        };
        let has_threads = !is_main.values().any(|&it| it)
            || (sites.context.reading.is_strict && transfers.iter().any(|it| it.timing >= Timing::Thread))
            || program.functions.ids().any(|it| {
                sites.context.facts.functions[it].starts_thread || program.functions[it].is(FunctionFlags::PUBLIC)
            });
        let open: Table<FunctionId, bool> = program.functions.ids().map(is_open).collect();
        let (threads, starts, starts_alone) = Default::default();
        let mut schedule =
            Schedule { callers, threads, is_main, has_threads, starts, starts_alone, joined: FxHashMap::default() };
        schedule.find_threads(&transfers, &open, sites);
        schedule.find_starts(&transfers, sites);
        schedule.find_joined(&transfers, joined, sites);
        schedule.find_alone(&transfers, &open, sites);
        schedule
    }

    fn find_threads(&mut self, transfers: &[Transfer], open: &Table<FunctionId, bool>, sites: &Sites) {
        let program = sites.context.facts.aliases.code.program;
        let first_main = self.is_main.iter().find(|it| *it.1).map(|it| EntryThread::One(it.0));
        let own = |id: FunctionId| {
            let by_start = |it: &Transfer| match it.timing {
                Timing::Thread if self.happens_once(it, sites) => EntryThread::One(id),
                Timing::Thread => EntryThread::Many,
                _ => EntryThread::Unknown,
            };
            let mut starts = self.callers[id].iter().filter(|it| it.timing >= Timing::Thread).map(by_start);
            let started = starts
                .next()
                .map_or(EntryThread::None, |first| if starts.next().is_some() { EntryThread::Many } else { first });
            // Each `main` is a program of its own, so they count as one thread.
            let is_first = self.is_main[id] || program.functions[id].kind == FunctionKind::StaticInitializer;
            let entered = if open[id] {
                Some(EntryThread::Unknown)
            } else {
                is_first.then(|| first_main.unwrap_or(EntryThread::Unknown))
            };
            entered.unwrap_or_default().join(started)
        };
        let callees = |caller| made_by(transfers, caller).filter(|it| it.timing < Timing::Thread).map(|it| it.callee);
        self.threads = super::threads::spread(program.functions.ids().map(own).collect(), callees);
    }

    /// Whether every way from `main` to a start passes it at most once.
    fn happens_once(&self, start: &Transfer, sites: &Sites) -> bool {
        let (mut way, mut next) = (vec![*start], 0);
        while let Some(transfer) = way.get(next).copied() {
            next += 1;
            let Some(caller) = transfer.caller.filter(|_| way.len() <= MAX_CALLERS) else { return false };
            let function = &sites.context.facts.aliases.code.program.functions[caller];
            let is_open = function.is(FunctionFlags::ADDRESS_TAKEN)
                || (function.is(FunctionFlags::PUBLIC) && !self.is_main[caller]);
            if is_open || caller == transfer.callee || !returning_twice(sites, caller).is_empty() {
                return false;
            } else if way[1..].iter().all(|it| it.callee != caller) {
                way.extend(&self.callers[caller]);
            }
        }
        let calls = |it: &Transfer| it.caller.map(|caller| calls_at(sites, caller, it)).unwrap_or_default();
        let follows = |a: Site, b: Site| {
            a.function == b.function && reaches(sites.context.facts.aliases.code.body(a.function), a.op, b.op)
        };
        let all: Vec<Site> = way.iter().flat_map(calls).collect();
        way.iter().all(|it| !calls(it).is_empty()) && !all.iter().any(|&a| all.iter().any(|&b| follows(a, b)))
    }

    fn find_starts(&mut self, transfers: &[Transfer], sites: &Sites) {
        self.starts = self.callers.blank();
        let mut pending: Vec<&Transfer> = transfers.iter().filter(|it| it.timing >= Timing::Thread).collect();
        // Any thread may have been started by the time that `setjmp` returns again.
        for function in self.callers.ids() {
            let again = returning_twice(sites, function);
            pending.extend(self.callers[function].iter().filter(|it| !again.is_empty() && it.timing < Timing::Thread));
            self.starts[function] = Some(again);
        }
        while let Some(transfer) = pending.pop() {
            let Some(caller) = transfer.caller else { continue };
            let is_first = self.starts[caller].as_ref().is_some_and(Vec::is_empty);
            pending.extend(self.callers[caller].iter().filter(|it| is_first && it.timing < Timing::Thread));
            match (&mut self.starts[caller], &calls_at(sites, caller, transfer)[..]) {
                (Some(known), calls @ [_, ..]) => known.extend(calls.iter().map(|it| it.op)),
                (known, _) => *known = None,
            }
        }
    }

    fn find_joined(&mut self, transfers: &[Transfer], joined: &[Joined], sites: &Sites) {
        for &Joined { function, start, from } in joined {
            let started: Vec<_> = made_by(transfers, function).filter(|it| it.span == start).collect();
            let starts_none = |it: &&Transfer| self.starts[it.callee].as_ref().is_some_and(Vec::is_empty);
            if let ([first, ..], true) = (&started[..], started.iter().all(starts_none))
                && let [site] = calls_at(sites, function, first)[..]
            {
                self.joined.insert(site, from);
            }
        }
    }

    /// Whether some call of it goes through a pointer or a library, or comes from itself.
    pub fn may_be_called_unseen(&self, function: FunctionId, sites: &Sites) -> bool {
        let code = sites.context.facts.aliases.code;
        let is_indirect =
            |site: &Site| code.body(site.function).call_at(site.op).is_some_and(|it| it.effect == Some(Effect::Invoke));
        self.callers[function].iter().any(|it| {
            it.caller.is_some_and(|caller| caller == function || calls_at(sites, caller, it).iter().any(is_indirect))
        })
    }

    fn find_alone(&mut self, transfers: &[Transfer], open: &Table<FunctionId, bool>, sites: &Sites) {
        let program = sites.context.facts.aliases.code.program;
        let is_early = |id: FunctionId| program.functions[id].kind == FunctionKind::StaticInitializer && !open[id];
        let starts_early =
            self.starts.iter().any(|(id, it)| is_early(id) && it.as_ref().is_none_or(|it| !it.is_empty()));
        self.starts_alone =
            (program.functions.ids()).map(|id| !open[id] && !starts_early && !self.is_started(id)).collect();
        // What threads run may be called before them too, but one verdict covers all its calls.
        let mut pending: Vec<FunctionId> = program.functions.ids().collect();
        while let Some(caller) = pending.pop().filter(|_| self.has_threads) {
            for transfer in made_by(transfers, caller).filter(|_| self.threads[caller] != EntryThread::None) {
                if self.starts_alone[transfer.callee] && !self.is_alone_at(caller, transfer.span, sites) {
                    self.starts_alone[transfer.callee] = false;
                    pending.push(transfer.callee);
                }
            }
        }
    }

    pub fn is_alone_at(&self, function: FunctionId, span: Span, sites: &Sites) -> bool {
        let are_alone = |all: &[Site]| !all.is_empty() && all.iter().all(|&site| self.is_alone(site, sites));
        self.is_alone_throughout(function) || (self.starts_alone[function] && are_alone(&sites.at(function, span)))
    }

    pub fn is_alone_throughout(&self, function: FunctionId) -> bool {
        !self.has_threads || (self.starts_alone[function] && self.starts[function].as_ref().is_some_and(Vec::is_empty))
    }

    /// Whether no second thread is running when an operation begins.
    pub fn is_alone(&self, site: Site, sites: &Sites) -> bool {
        let body = sites.context.facts.aliases.code.body(site.function);
        // `reaches` takes a start to succeed, but one in a loop can fail after another has.
        let is_later_round = |start: OpId| {
            body.loops.iter().any(|it| it.contains(&(start.index() as u32)) && it.start as usize <= site.op.index())
        };
        let has_ended = |op: OpId| {
            let code = sites.context.facts.aliases.code;
            let is_after = |&from: &u32| {
                let (start, span) = (code.span(Site { op, ..site }), code.span(site));
                span.file == start.file && span.start >= from
            };
            self.joined.get(&Site { op, ..site }).is_some_and(is_after)
        };
        let is_before = |&start: &OpId| has_ended(start) || (!is_later_round(start) && !reaches(body, start, site.op));
        self.is_alone_throughout(site.function)
            || (self.starts_alone[site.function]
                && self.starts[site.function].as_ref().is_some_and(|all| all.iter().all(is_before)))
    }
}

impl Threads for Schedule {
    fn may_meet(&self, functions: &[FunctionId]) -> bool {
        let joined = functions.iter().fold(EntryThread::None, |all, &it| all.join(self.threads[it]));
        self.has_threads && matches!(joined, EntryThread::Many | EntryThread::Unknown)
    }

    fn is_started(&self, function: FunctionId) -> bool {
        match self.threads[function] {
            EntryThread::One(root) => !self.is_main[root],
            runner => runner != EntryThread::None,
        }
    }
}

fn made_by(sorted: &[Transfer], caller: FunctionId) -> impl Iterator<Item = &Transfer> {
    let from = sorted[sorted.partition_point(|it| it.caller < Some(caller))..].iter();
    from.take_while(move |it| it.caller == Some(caller))
}

fn calls_at(sites: &Sites, caller: FunctionId, transfer: &Transfer) -> Vec<Site> {
    let body = sites.context.facts.aliases.code.body(caller);
    sites.at(caller, transfer.span).into_iter().filter(|it| body.call_at(it.op).is_some()).collect()
}

fn returning_twice(sites: &Sites, function: FunctionId) -> Vec<OpId> {
    let Some(body) = sites.context.facts.aliases.code.bodies[function] else { return Vec::new() };
    body.ops.ids().filter(|&op| body.call_at(op).is_some_and(|it| it.effect == Some(Effect::ReturnsTwice))).collect()
}
