//! Whether the threads of two groups can be at them at once.

use std::ops::Range;
use std::rc::Rc;

use rcc_analyzer::Id;
use rcc_analyzer::facts::AccessKind;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Group, Judge, Pair};
use crate::detector::budgets;
use crate::detector::calls::{Channel, Limit, Marks, Origin, OriginId, OriginKind, Term, Token};
use crate::detector::order::Fact;
use crate::detector::programs::EntryThread;
use crate::detector::rank::{Signal, Signals};
use crate::detector::sets::Set;
use crate::detector::threads::{Lifetimes, Situation};

#[derive(Clone, Copy)]
pub struct Meeting {
    pub threads: [OriginId; 2],
    /// False if they only overlap if outside code makes them.
    pub is_seen: bool,
    /// A barrier lies between the two.
    is_other_phase: bool,
    /// One has yet to give a signal that the other has waited for.
    is_hand_shake: bool,
}

impl Judge<'_> {
    /// The meetings that nothing orders, as positions in `all_timings`.
    pub(super) fn timings(&mut self, a: &Group, b: &Group) -> Range<usize> {
        let key = ([a.situation, b.situation], a.traits.root == Term::Statics);
        let known = self.timings.get(&key).cloned().unwrap_or_else(|| {
            let first = self.all_timings.len() as u32;
            for &meeting in self.meetings(a, b).iter() {
                self.all_timings.extend(self.timing(&meeting, a, b).map(|it| (meeting, it)));
            }
            self.timings.entry(key).or_insert(first..self.all_timings.len() as u32).clone()
        });
        known.start as usize..known.end as usize
    }

    /// The most telling come first.
    fn meetings(&mut self, a: &Group, b: &Group) -> Rc<[Meeting]> {
        let (a, b) = (&a.situation, &b.situation);
        let key = [(a.threads, a.facts), (b.threads, b.facts)];
        if let Some(known) = self.meetings.get(&key) {
            return known.clone();
        }
        let (sets, kind) = (&self.threads.sets, |it: OriginId| self.graph.origins[it].kind);
        for situation in [a, b] {
            self.started.entry(situation.facts).or_insert_with(|| {
                let started = self.threads.overlap.started(self.order, situation);
                let is_company = |it| matches!(kind(OriginId::new(it)), OriginKind::Thread | OriginKind::Pool);
                let has_company = started.ones().any(is_company);
                (started, has_company)
            });
        }
        let phases =
            |it: &Situation| self.order.facts[it.facts].iter().rev().take_while(|it| matches!(it, Fact::Phase(_)));
        let is_other_phase = !phases(a).any(|x| phases(b).any(|y| x == y));
        let home = |it: &Situation| {
            phases(it).find_map(|it| if let Fact::Phase(Some(site)) = it { Some(site.function) } else { None })
        };
        let have_one_barrier = home(a).is_some() && home(a) == home(b);
        let known = [a, b].map(|it| &self.started[&it.facts]);
        // A handler only interrupts, unless there is another thread for it to run on.
        let (started, has_company) = (known.map(|it| &it.0), known.map(|it| it.1));
        let sees = |side: usize, thread: OriginId, other: OriginId| {
            self.threads.overlap.is_beside(thread, other) || (other != thread && started[side].contains(other.index()))
        };
        let is_spared = |side: usize, thread: OriginId| match kind(thread) {
            OriginKind::Main | OriginKind::Callers => !has_company[side],
            kind => kind == OriginKind::SignalHandler,
        };
        let is_seen = |[x, y]: [OriginId; 2]| {
            (sees(0, x, y) || sees(1, y, x))
                && !(kind(x) == OriginKind::SignalHandler && is_spared(1, y))
                && !(kind(y) == OriginKind::SignalHandler && is_spared(0, x))
        };
        let are_callers = |[x, y]: [OriginId; 2]| {
            x == y
                && self.callers.is_some_and(|it| self.threads.overlap.descends_from(x, it))
                && matches!(kind(x), OriginKind::Callers | OriginKind::Thread)
        };
        let is_visible =
            |threads: [OriginId; 2]| is_seen(threads) && threads.iter().all(|&it| kind(it) <= OriginKind::Pool);
        let (first, second) = (&sets[a.threads], &sets[b.threads]);
        let different = first.iter().flat_map(|&x| second.iter().filter(move |&&y| y != x).map(move |&y| [x, y]));
        let same = first.iter().filter(|it| second.binary_search(it).is_ok()).map(|&it| [it, it]);
        let few = budgets::PAIRS_OF_THREADS / 2;
        // Threads that are unlike each other, and those that are not, are judged by different rules.
        let mut all: SmallVec<[[OriginId; 2]; 8]> = different.clone().filter(|&it| is_visible(it)).take(few).collect();
        all.extend(different.filter(|&it| is_seen(it) && !is_visible(it)).take(few - all.len()));
        all.extend(same.clone().filter(|&it| is_seen(it)).take(few));
        all.extend(same.filter(|&it| are_callers(it) && !is_seen(it)).max_by_key(|it| kind(it[0])));
        let meeting = |threads @ [x, y]: [OriginId; 2]| Meeting {
            threads,
            is_seen: is_seen(threads),
            is_other_phase: is_other_phase && (x == y || have_one_barrier),
            is_hand_shake: x != y && (self.hands_over([x, y], a, b) || self.hands_over([y, x], b, a)),
        };
        let all: Rc<[Meeting]> = all.into_iter().map(meeting).collect();
        self.meetings.entry(key).or_insert(all).clone()
    }

    /// None if something orders the two.
    fn timing(&self, meeting: &Meeting, a: &Group, b: &Group) -> Option<Signals> {
        let Origin { repeats, limit, .. } = self.graph.origins[meeting.threads[0]];
        let is_restarted = !repeats
            && (self.is_started_on_loop(meeting.threads[0])
                || limit == Limit::One
                || limit == Limit::OneForEachObject && a.traits.root != Term::Statics);
        let ([x, y], (a, b)) = (meeting.threads, (&a.situation, &b.situation));
        let kinds = [x, y].map(|it| self.graph.origins[it].kind);
        let (marks, mut signals) = (a.marks | b.marks, Signals::default());
        let is_library = self.is_library;
        signals |= match kinds {
            _ if meeting.is_seen && kinds.contains(&OriginKind::SignalHandler) => Signal::Handler,
            _ if meeting.is_seen && kinds.contains(&OriginKind::Callers) => Signal::ThreadAndCaller,
            _ if meeting.is_seen => Signal::TwoThreads,
            _ => Signal::TwoCallers,
        };
        let routine = |it: OriginId| self.graph.nodes[*self.graph.origins[it].roots.first()?].function;
        if routine(x).zip(routine(y)).is_some_and(|(x, y)| self.survey.code.program.are_alternatives(x, y))
            || meeting.is_other_phase
            || self.is_done_once(a, b)
            || self.is_done_once(b, a)
            || self.is_covered([x, y], b)
            || self.is_covered([y, x], a)
        {
            return None;
        }
        let is_helper = |it: OriginId| {
            !self.survey.helpers.is_empty()
                && self.graph.origins[it]
                    .roots
                    .iter()
                    .any(|&it| self.graph.nodes[it].function.is_some_and(|it| self.survey.helpers.contains(&it)))
        };
        let is_helping =
            x != y && (is_helper(x) && kinds[1] == OriginKind::Main || is_helper(y) && kinds[0] == OriginKind::Main);
        let is_in_once = |it: &Situation| {
            self.graph.holdings[it.held].iter().any(|&it| matches!(self.graph.tokens[it], Token::Once(_)))
        };
        for (signal, holds) in [
            (
                Signal::HandShake,
                is_helping
                    || meeting.is_hand_shake
                    || (x != y && (self.is_kept_out(y, a, b) || self.is_kept_out(x, b, a))),
            ),
            (Signal::KeptCallback, marks.contains(Marks::KEPT)),
            (Signal::DistantThread, marks.contains(Marks::DISTANT)),
            (Signal::Early, marks.contains(Marks::EARLY)),
            (Signal::MaybeSerial, [x, y].iter().all(|&it| self.graph.origins[it].may_be_serial)),
            (Signal::AssumedCallback, marks.contains(Marks::ASSUMED)),
            (Signal::Fallback, marks.contains(Marks::FALLBACK)),
            (Signal::NoCaller, marks.contains(Marks::UNCALLED) && self.survey.dialect.has_linker),
            (Signal::OtherCallers, marks.contains(Marks::UNCALLED) && !self.survey.dialect.has_linker),
            (Signal::Restarted, x == y && is_restarted),
            (Signal::AtExit, marks.contains(Marks::AT_EXIT)),
            (Signal::Once, (is_in_once(a) || is_in_once(b)) && is_library),
        ] {
            signals.set(signal, holds);
        }
        Some(signals)
    }

    /// Most callbacks of an event loop that start a thread are called once in a while, as `onCreate` is.
    fn is_started_on_loop(&self, thread: OriginId) -> bool {
        let is_loop = |(id, it): (OriginId, &Origin)| {
            matches!(it.entry_thread, Some(EntryThread::Loop(_)))
                && id != thread
                && self.threads.overlap.descends_from(thread, id)
        };
        !self.graph.origins[thread].is_forgotten
            && self.graph.origins[thread].kind == OriginKind::Thread
            && self.graph.origins.iter().any(is_loop)
    }

    /// Adds the signals that rest on the starts and joins around each side.
    pub(super) fn note_lifetimes(&mut self, groups: &[Group], pairs: &mut [Pair]) {
        let mut known: FxHashMap<(usize, OriginId), Lifetimes> = FxHashMap::default();
        for (pair, side) in (0..pairs.len()).flat_map(|it| [(it, 0), (it, 1)]) {
            let Pair { groups: sides, threads, signals, .. } = &mut pairs[pair];
            let (group, thread) = (&groups[sides[side]], threads[side]);
            let around = *known.entry((sides[side], thread)).or_insert_with(|| self.around_group(group, thread));
            let other = &self.graph.origins[threads[1 - side]];
            let routine = |it: &Origin| it.roots.first().map(|&it| self.graph.nodes[it].function);
            let is_other = |&it: &OriginId| {
                let it = &self.graph.origins[it];
                std::ptr::eq(it, other)
                    || (it.limit > Limit::None && it.start == other.start && routine(it) == routine(other))
            };
            signals.set(Signal::BeforeStart, self.threads.sets[around.starts].iter().any(is_other));
            signals
                .set(Signal::AfterJoin, around.joins && other.kind == OriginKind::Thread && threads[0] != threads[1]);
        }
    }

    /// What holds around all of a group's accesses.
    fn around_group(&mut self, group: &Group, thread: OriginId) -> Lifetimes {
        let mut common: Option<Lifetimes> = None;
        for member in group.members.iter().take(budgets::ACCESSES_IN_GROUP) {
            let at = (member.way, member.step);
            let mut around = self.threads.around(self.survey, self.graph, self.aliases, thread, at);
            if member.access.kind == AccessKind::Update || (!self.survey.dialect.has_linker && self.is_tested(member)) {
                around.starts = Set::EMPTY;
            }
            if let Some(Lifetimes { starts, joins }) = common {
                around.starts = self.threads.sets.intersection(starts, around.starts);
                around.joins &= joins;
            }
            if *common.insert(around) == Lifetimes::default() {
                break;
            }
        }
        common.unwrap_or_default()
    }

    /// Whether an ancestor of the first thread holds a lock for it that the second holds, or has held for it.
    fn is_covered(&self, [covered, other]: [OriginId; 2], second: &Situation) -> bool {
        let covers = &self.threads.overlap.covers;
        covers[covered].iter().any(|&(lock, holder)| {
            let has_passed = || {
                !self.order.facts.contains(second.facts, Fact::Unawaited(Channel::Gate(lock)))
                    && !covers[other].contains(&(lock, holder))
                    && self.threads.overlap.gates[other].contains(&lock)
            };
            holder != other
                && (self.graph.locks(second.held).any(|it| self.graph.terms.key(it.term) == lock)
                    || covers[other].iter().any(|it| it.0 == lock && it.1 != holder)
                    || has_passed())
        })
    }

    /// Whether the first is in a routine that runs once, and the second has waited for that.
    fn is_done_once(&self, first: &Situation, second: &Situation) -> bool {
        self.graph.holdings[first.held].iter().any(|&it| {
            matches!(self.graph.tokens[it], Token::Once(key) if !self.order.facts.contains(second.facts, Fact::Unawaited(Channel::Once(key))))
        })
    }

    /// Whether the first thread has yet to give a signal that the second has waited for.
    fn hands_over(&self, [giver, taker]: [OriginId; 2], first: &Situation, second: &Situation) -> bool {
        self.threads.overlap.signals[giver]
            .iter()
            .any(|&(channel, others)| others.is_none_or(|it| it == taker) && self.is_pending(channel, first, second))
    }

    /// Whether the first still holds a lock that the second was started under, and has taken since.
    fn is_kept_out(&self, started: OriginId, first: &Situation, second: &Situation) -> bool {
        self.threads.overlap.gates[started].iter().any(|&lock| {
            self.graph.locks(first.held).any(|it| self.graph.terms.key(it.term) == lock)
                && self.is_pending(Channel::Gate(lock), first, second)
        })
    }

    fn is_pending(&self, channel: Channel, giver: &Situation, taker: &Situation) -> bool {
        !self.order.facts.contains(taker.facts, Fact::Unawaited(channel))
            && !self.order.facts.contains(giver.facts, Fact::Given(channel))
    }
}
