//! Which accesses conflict, with nothing to keep them apart?
//!
//! The accesses to a location are put in groups that agree in their object, their threads and their locks. Two groups
//! are a pair if one writes, the objects may be the same, the threads overlap, and no lock is common to them.

mod evidence;
mod groups;
mod habits;
mod idioms;
mod instances;
mod locks;
mod places;
mod sharing;
mod timing;
mod verdicts;

use std::collections::BTreeMap;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use rcc_analyzer::facts::AccessKind;
use rcc_analyzer::{FunctionId, Table};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub use self::groups::{Group, Member};
use self::timing::Meeting;
use super::calls::{Graph, NodeId, OriginId, Survey, TermId, TokenId, What};
use super::objects::{Aliases, Location};
use super::order::{Fact, Order};
use super::programs::{Entry, EntryThread, Program};
use super::rank::{self, Signals};
use super::sets::Set;
use super::threads::{Situation, Threads};
use super::verdict::{Flaw, Verdict};

#[derive(Clone, Copy)]
pub struct Pair {
    pub groups: [usize; 2],
    pub threads: [OriginId; 2],
    pub signals: Signals,
    /// A lock of which each holds another.
    pub split_lock: Option<(TokenId, Flaw)>,
}

#[derive(Default)]
struct Uses {
    steps: Steps,
    threads: Set<OriginId>,
    is_written: bool,
    locked: usize,
}

type Steps = SmallVec<[(NodeId, u32); 2]>;
type Company = (Set<OriginId>, Set<Fact>);

pub struct Judge<'a> {
    pub survey: &'a Survey<'a>,
    pub graph: &'a mut Graph,
    pub aliases: &'a Aliases<'a>,
    pub order: &'a mut Order,
    pub threads: &'a mut Threads,
    /// The places that are mostly used under a lock.
    locked_places: FxHashSet<TermId>,
    meetings: FxHashMap<[Company; 2], std::rc::Rc<[Meeting]>>,
    /// Where in `all_timings` those of two situations are. They differ for globals.
    timings: FxHashMap<([Situation; 2], bool), Range<u32>>,
    all_timings: Vec<(Meeting, Signals)>,
    /// For a set of facts, the threads that it has running, and whether a signal's handler could run on one of them.
    started: FxHashMap<Set<Fact>, (FixedBitSet, bool)>,
    entries: FxHashMap<FunctionId, &'a [Entry]>,
    /// Outside code, if it may call in.
    callers: Option<OriginId>,
    is_library: bool,
}

pub fn judge<'a>(
    survey: &'a Survey<'a>,
    program: &'a Program,
    graph: &'a mut Graph,
    aliases: &'a Aliases<'a>,
    order: &'a mut Order,
    threads: &'a mut Threads,
) -> Vec<Verdict> {
    let callers = graph.origins.ids().find(|&it| graph.origins[it].entry_thread == Some(EntryThread::Callers));
    let mut judge = Judge {
        survey,
        graph,
        aliases,
        order,
        threads,
        locked_places: FxHashSet::default(),
        meetings: FxHashMap::default(),
        timings: FxHashMap::default(),
        all_timings: Vec::new(),
        started: FxHashMap::default(),
        entries: program.entries.chunk_by(|a, b| a.function == b.function).map(|it| (it[0].function, it)).collect(),
        callers,
        is_library: callers.is_some(),
    };
    let by_location = judge.accesses();
    by_location
        .into_iter()
        .take_while(|_| !survey.progress.is_cancelled())
        .flat_map(|(location, accesses)| judge.location(location, &accesses))
        .collect()
}

impl Judge<'_> {
    pub fn entries_of(&self, function: FunctionId) -> &[Entry] {
        self.entries.get(&function).copied().unwrap_or_default()
    }

    /// Of the locations that are written, and that more than one thread may use.
    fn accesses(&mut self) -> BTreeMap<Location, Steps> {
        let mut positions: Table<TermId, Option<u32>> = (0..self.graph.terms.len()).map(|_| None).collect();
        let mut places: Vec<(TermId, Uses)> = Vec::new();
        for (id, node) in self.graph.nodes.iter() {
            let (threads, is_entered_locked) = (self.threads.of(id), self.threads.is_always_locked(id));
            for (position, step) in node.steps.iter().enumerate().filter(|_| threads != Set::EMPTY) {
                let What::Access(access) = step.what else { continue };
                let place = self.graph.terms[access.place].plain;
                let known = *positions[place].get_or_insert_with(|| {
                    places.push((place, Uses::default()));
                    places.len() as u32 - 1
                });
                let uses = &mut places[known as usize].1;
                let threads = step.team.map_or(threads, |it| self.threads.sets.of([it]));
                uses.threads = self.threads.sets.union(uses.threads, threads);
                uses.is_written |= access.kind != AccessKind::Read;
                uses.locked += usize::from(is_entered_locked || step.held != Set::EMPTY);
                uses.steps.push((id, position as u32));
            }
        }
        let mut by_location: FxHashMap<Location, (Uses, SmallVec<[&Steps; 2]>)> = FxHashMap::default();
        for &(place, ref uses) in positions.values().flatten().map(|&it| &places[it as usize]) {
            self.locked_places.extend((5 * uses.locked >= 3 * uses.steps.len()).then_some(place));
            for location in self.aliases.locations(&self.graph.terms, place) {
                let (known, parts) = by_location.entry(location).or_default();
                known.threads = self.threads.sets.union(known.threads, uses.threads);
                known.is_written |= uses.is_written;
                parts.push(&uses.steps);
            }
        }
        let is_alone = |it: Set<OriginId>| matches!(self.threads.sets[it], [only] if !self.threads.overlap.repeats(only) && !self.is_library );
        by_location
            .into_iter()
            .filter(|(_, (all, _))| all.is_written && !is_alone(all.threads))
            .map(|(location, (_, parts))| (location, parts.into_iter().flatten().copied().collect()))
            .collect()
    }

    fn location(&mut self, location: Location, accesses: &[(NodeId, u32)]) -> Vec<Verdict> {
        let groups = self.groups(accesses);
        let (mut pairs, mut is_contended) = (Vec::new(), vec![false; groups.len()]);
        // Of the accesses to a volatile, only writes can spoil an update.
        let only_writes = self.is_volatile(location);
        let (all, chosen): (Vec<usize>, _) = ((0..groups.len()).collect(), self.representatives(&groups));
        for (i, a) in groups.iter().enumerate().filter(|it| it.1.is_write) {
            let partners = if chosen.binary_search(&i).is_ok() { &all } else { &chosen };
            for (j, b) in partners
                .iter()
                .map(|&j| (j, &groups[j]))
                .filter(|&(j, b)| (if b.is_write { j >= i } else { !only_writes }) && !(a.is_atomic && b.is_atomic))
            {
                if !sharing::may_share(a.provenance, b.provenance) {
                    continue;
                }
                let unlocked = self.lack_common_lock(location, a, b);
                if unlocked.is_none() && is_contended[i] && is_contended[j] {
                    continue;
                }
                let Some((threads, signals)) = self.contend(location, a, b) else { continue };
                (is_contended[i], is_contended[j]) = (true, true);
                if let Some((of_locks, split_lock)) = unlocked {
                    pairs.push(Pair { groups: [i, j], threads, signals: signals | of_locks, split_lock });
                }
            }
        }
        if pairs.is_empty() {
            return Vec::new();
        }
        self.note_lifetimes(&groups, &mut pairs);
        let guard = self.weigh(location, &groups, &is_contended, &mut pairs);
        self.note_idioms(location, &groups, guard, &mut pairs);
        verdicts::of_location(self, location, &groups, guard, &pairs)
    }

    /// The two threads that most likely make two accesses to one object at once, whatever locks they hold.
    fn contend(&mut self, location: Location, a: &Group, b: &Group) -> Option<([OriginId; 2], Signals)> {
        let connection = self.connection(location, a, b)?;
        let timings = self.timings(a, b);
        let judged = self.all_timings[timings]
            .iter()
            .filter_map(|(it, signals)| Some((it.threads, *signals | self.sharing(connection, it, a, b)?)));
        judged.rev().max_by_key(|it| rank::score(it.1))
    }
}
