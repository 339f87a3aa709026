//! What the conventions of classes say of a pair: setters, confinement, racy caches and publication by a volatile.

use std::collections::BTreeSet;

use rcc_analyzer::facts::{AccessKind, Lock, LockId};
use rcc_analyzer::ir::Value;
use rcc_analyzer::models::{EventLoop, Nature, unmodelled};
use rcc_analyzer::{ClassFlags, FieldFlags, FieldId, FileRole, FunctionFlags, FunctionId, FunctionKind, Site};

use super::{Group, Judge, Member, Pair};
use crate::detector::budgets;
use crate::detector::calls::{Key, Manner, Marks, OriginId};
use crate::detector::idioms;
use crate::detector::objects::Location;
use crate::detector::programs::EntryThread;
use crate::detector::rank::{Signal, Signals};

impl Judge<'_> {
    pub(super) fn note_idioms(&self, location: Location, groups: &[Group], guard: Option<Key>, pairs: &mut [Pair]) {
        let (Location::Field(field) | Location::Contents(field), true) = (location, self.survey.dialect.has_monitors)
        else {
            return;
        };
        let (facts, program) = (self.survey.facts, self.survey.code.program);
        let (declaration, lock) = (&program.fields[field], guard.and_then(|it| self.lock_of(it)));
        let class = &program.classes[declaration.owner];
        let common = self.idioms_of_location(location, field, groups, guard.zip(lock));
        let is_confined = class.is(ClassFlags::CONFINED | ClassFlags::NOT_THREAD_SAFE | ClassFlags::SCOPED)
            && !declaration.is(FieldFlags::STATIC);
        let has_handlers =
            is_confined && class.functions.iter().any(|&it| program.functions[it].is(FunctionFlags::HANDLER));
        let is_unknown_here =
            lock.is_some_and(|lock| class.functions.first().is_none_or(|&it| !self.is_taken_in_file(it, &lock)));
        let may_protect_itself = declaration
            .shape
            .class()
            .is_none_or(|it| program.classes[it].is(ClassFlags::ABSTRACT) || idioms::is_aware_of_threads(facts, it));
        let is_state = |it: &&FieldId| {
            let is_fixed = program.fields[**it].is(FieldFlags::FINAL)
                && !facts.aliases.origins[**it].nature.is_some_and(Nature::may_race);
            !program.fields[**it].is(FieldFlags::STATIC) && !is_fixed
        };
        let is_plain_class = !declaration.is(FieldFlags::STATIC)
            && !idioms::is_aware_of_threads(facts, declaration.owner)
            && class.ancestors.iter().flat_map(|&it| &program.classes[it].fields).filter(is_state).nth(1).is_some();
        let mut users = groups.iter().flat_map(|it| self.sites(it));
        let is_in_use = users.any(|it| {
            self.survey
                .graph
                .callers(it.function)
                .iter()
                .any(|it| program.functions[it.caller].owner != declaration.owner)
        });
        for pair in pairs {
            let sides = pair.groups.map(|it| &groups[it]);
            let lacks_guard = |it: &&&Group| guard.is_none_or(|guard| !self.holds(it, guard));
            let faulty = || sides.iter().filter(lacks_guard).flat_map(|it| self.sites(it));
            let entry_threads = pair.threads.map(|it| self.graph.origins[it].entry_thread);
            let has_thread = pair.threads.iter().any(|&it| self.is_own_thread(it));
            let is_unknown = entry_threads.contains(&Some(EntryThread::Callers)) && !has_thread;
            let loops = || {
                sides
                    .iter()
                    .flat_map(|it| self.graph.locks(it.situation.held))
                    .filter_map(|it| if let LockId::EventLoop(it) = it.lock.id { Some(it) } else { None })
            };
            let is_for_instance = pair.signals.has(Signal::CallersInstance);
            let is_distant = pair.signals.has(Signal::DistantThread);
            let is_indirect = sides.iter().all(|it| !it.is_write || it.manner == Manner::Indirect);
            let is_subclasses =
                |site: Site| is_unknown_here && lock.is_some_and(|it| !self.is_taken_in_file(site.function, &it));
            let is_open = |site: Site| {
                program.functions[site.function].is(FunctionFlags::PUBLIC)
                    && program.class_of(site.function).is(ClassFlags::EXPORTED)
            };
            let ordered = |holds: &dyn Fn(Site, Site) -> bool, [x, y]: [&Group; 2]| {
                self.sites(x).all(|x| self.sites(y).all(|y| holds(x, y)))
            };
            let either_way =
                |holds: &dyn Fn(&Group, &Group) -> bool| holds(sides[0], sides[1]) || holds(sides[1], sides[0]);
            pair.signals = pair.signals | common;
            for (signal, holds) in [
                (Signal::Confined, is_confined && !has_thread && (is_unknown || !has_handlers)),
                // Tests start threads to make things race, and their only outside caller is the runner of the tests.
                (
                    Signal::Confined,
                    class.role == FileRole::Test
                        && !pair.signals.has(if is_unknown { Signal::MostlyLocked } else { Signal::OthersLock }),
                ),
                (
                    Signal::Indirect,
                    is_indirect
                        && !(pair.signals.has(Signal::ChangesUnderLock) && is_for_instance)
                        && (may_protect_itself || !pair.signals.has(Signal::TwoCallers)),
                ),
                (
                    Signal::LikelyOnLoop,
                    is_unknown && loops().chain(class.event_loop.filter(|&it| it != EventLoop::Netty)).next().is_some(),
                ),
                (
                    Signal::OpenUpdate,
                    is_for_instance && pair.signals.has(Signal::VolatileUpdate) && faulty().any(is_open),
                ),
                (Signal::StaticOfClass, declaration.is(FieldFlags::STATIC) && pair.signals.has(Signal::TwoCallers)),
                (Signal::LockOfSubclass, is_for_instance && faulty().next().is_some() && faulty().all(is_subclasses)),
                (
                    Signal::ProtectsItself,
                    is_indirect && may_protect_itself && !pair.signals.has(Signal::ChangesUnderLock),
                ),
                (Signal::SetBeforeUse, common.has(Signal::OneWriter) && (is_for_instance || is_distant)),
                (Signal::MadeForOne, is_distant && is_plain_class && !pair.signals.has(Signal::OthersLock)),
                (
                    Signal::Unused,
                    is_in_use
                        && guard.is_some()
                        && faulty().next().is_some()
                        && faulty().all(|it| self.is_unused(it.function)),
                ),
                (Signal::LockBesideData, pair.signals.has(Signal::OnlyReadLock)),
                (
                    Signal::ChangesUnderLock,
                    pair.signals.has(Signal::OnlyReadLock) && groups.iter().any(|it| it.is_write && !lacks_guard(&&it)),
                ),
                (
                    Signal::OnlyPrinted,
                    faulty().next().is_some()
                        && faulty().all(|it| unmodelled::describes(program.functions[it.function].name)),
                ),
                (
                    Signal::Published,
                    either_way(&|x, y| {
                        x.is_write && !y.is_write && ordered(&|x, y| idioms::is_published(facts, x, y), [x, y])
                    }),
                ),
                (
                    Signal::Closed,
                    (0..2).any(|side| {
                        let (locked, start) = (sides[side], self.graph.origins[pair.threads[1 - side]].start);
                        start.is_some_and(|start| {
                            self.sites(locked).all(|it| idioms::is_frozen_before(facts, start, it))
                        })
                    }),
                ),
                (
                    Signal::Closed,
                    guard.is_some_and(|guard| {
                        either_way(&|x, y| {
                            !self.holds(x, guard) && ordered(&|x, y| idioms::is_closed_before(facts, x, y), [x, y])
                        })
                    }),
                ),
            ] {
                pair.signals.set(signal, holds);
            }
            // Whoever takes a lock to change it does not rely on a hand-shake.
            if pair.signals.has(Signal::ChangesUnderLock) {
                pair.signals.clear(Signal::HandShake);
            }
            if !is_for_instance {
                pair.signals.clear(Signal::LocksAsRule);
            }
            // What threads are seen to write is no setting.
            if sides.iter().zip(pair.threads).any(|(it, thread)| {
                it.is_write
                    && (self.is_own_thread(thread)
                        || (matches!(
                            self.graph.origins[thread].entry_thread,
                            Some(EntryThread::Sharers | EntryThread::SharedLoop(_))
                        ) && !it.situation.marks.contains(Marks::DISTANT)))
            }) || pair.signals.has(Signal::PolledFlag)
                || !entry_threads.iter().any(Option::is_some)
            {
                pair.signals.clear(Signal::Setting);
                pair.signals.clear(Signal::SetOnce);
            }
        }
    }

    /// Such a method is there for tests.
    fn is_unused(&self, function: FunctionId) -> bool {
        use FunctionFlags as Flags;
        let declaration = &self.survey.code.program.functions[function];
        declaration.kind == FunctionKind::Method
            && !declaration.is(Flags::VISIBLE
                | Flags::OVERRIDES
                | Flags::CALLED_BY_LIBRARY
                | Flags::HANDLER
                | Flags::BACKGROUND)
            && self.survey.graph.callers(function).is_empty()
    }

    fn is_taken_in_file(&self, function: FunctionId, lock: &Lock) -> bool {
        let (code, facts) = (self.survey.code, self.survey.facts);
        code.program
            .class_of(function)
            .file
            .is_some_and(|file| code.functions_in(file).any(|it| facts.functions[it.0].takes_lock(lock.id)))
    }

    fn sites<'a>(&'a self, group: &'a Group) -> impl Iterator<Item = Site> {
        self.all_sites(group).take(budgets::ACCESSES_IN_GROUP)
    }

    /// Whether it is started in sight, or keeps to a function of its own, and is no event loop.
    fn is_own_thread(&self, thread: OriginId) -> bool {
        let origin = &self.graph.origins[thread];
        let is_posted = self.graph.locks(origin.held).any(|it| matches!(it.lock.id, LockId::EventLoop(_)));
        (origin.start.is_some() && !is_posted) || matches!(origin.entry_thread, Some(EntryThread::Background(_)))
    }

    fn idioms_of_location(
        &self,
        location: Location,
        field: FieldId,
        groups: &[Group],
        guard: Option<(Key, Lock)>,
    ) -> Signals {
        let (facts, program) = (self.survey.facts, self.survey.code.program);
        let class = &program.classes[program.fields[field].owner];
        let members = |is_write: bool| {
            groups
                .iter()
                .filter(move |it| it.is_write == is_write)
                .flat_map(|group| group.members.iter().map(move |it| (group, it)))
        };
        let sites = |is_write: bool| members(is_write).map(|it| self.site(it.1)).collect::<BTreeSet<Site>>();
        let (writes, reads, is_field) = (sites(true), sites(false), location == Location::Field(field));
        let is_locked = |group: &Group| guard.is_some_and(|it| self.holds(group, it.0));
        let is_bare_setter =
            |function: FunctionId| idioms::is_setter(facts, function) && facts.functions[function].takes.is_empty();
        let is_bean = || {
            class
                .functions
                .iter()
                .filter(|&&it| program.functions[it].is(FunctionFlags::VISIBLE) && is_bare_setter(it))
                .nth(2)
                .is_some()
        };
        let is_setting = is_field
            && members(true).all(|it| is_bare_setter(self.site(it.1).function) && !is_locked(it.0))
            && (members(false).any(|it| !is_locked(it.0)) || is_bean());
        let is_assignment = |member: &Member| {
            member.access.kind == AccessKind::Write
                && !self.is_latch(member)
                && !matches!(self.stored(member), Some(Value::Integer(_) | Value::Null | Value::Constant))
        };
        let is_filled_early = members(true).all(|it| self.is_latch(it.1))
            && members(true).any(|it| it.0.situation.marks.contains(Marks::EARLY));
        let is_read_after_lock = || {
            let follows_lock =
                |it: &Member| guard.is_some_and(|guard| idioms::follows_lock(facts, self.site(it), &guard.1));
            members(true).all(|it| is_locked(it.0) && self.is_latch(it.1) && self.stored(it.1) != Some(Value::Null))
                && members(false).all(|it| is_locked(it.0) || follows_lock(it.1))
        };
        let takers =
            || members(true).chain(members(false)).filter(|it| is_locked(it.0)).map(|it| self.site(it.1).function);
        let is_inherited = |function: FunctionId| {
            program.functions[function].is(FunctionFlags::CALLED_BY_LIBRARY)
                && !unmodelled::is_task_method(program.functions[function].name)
        };
        let locks_as_a_rule = guard.is_some_and(|it| idioms::locks_as_a_rule(facts, class, &it.1));
        let mut signals = Signals::default();
        for (signal, holds) in [
            (Signal::InTest, class.role == FileRole::Test),
            (Signal::Setting, is_setting),
            (
                Signal::SetOnce,
                is_field
                    && !is_setting
                    && writes.len() == 1
                    && members(true).all(|it| is_assignment(it.1) && !is_locked(it.0))
                    && members(false).any(|it| !is_locked(it.0)),
            ),
            (
                Signal::OneWriter,
                is_field
                    && writes.first().map(|it| it.function) == writes.last().map(|it| it.function)
                    && members(true).all(|it| is_assignment(it.1)),
            ),
            (Signal::AfterLock, is_field && is_read_after_lock()),
            (Signal::Early, is_field && is_filled_early),
            (Signal::RacyCache, is_field && idioms::is_racy_cache(facts, field, &writes, &reads)),
            (Signal::LocksAsRule, locks_as_a_rule),
            (Signal::InheritedLock, guard.is_some() && !locks_as_a_rule && takers().all(is_inherited)),
        ] {
            signals.set(signal, holds);
        }
        signals
    }
}
