//! What each operation does to the locks, and what a whole function does. Wrappers, guards and try-locks are all
//! just summaries, so they need no cases of their own.

use super::{Callees, Reader};
use crate::facts::flow::Action;
use crate::facts::lock::{Lock, LockId, LockKind};
use crate::facts::lockset::{Held, Lockset, add};
use crate::facts::summary::Locking;
use crate::ir::{Call, Exit, OpKind, Value};
use crate::models::{Effect, Mode, unmodelled};
use crate::name::name;
use crate::{BlockId, FunctionId, Name, OpId, Root, Shape, ValueId};

impl Reader<'_> {
    pub fn plan_locks(&mut self, op: OpId, callees: &Callees) {
        match self.body.ops[op].kind {
            OpKind::EnterMonitor(object) => {
                let lock = self.aliases.lock(self.id, object, LockKind::Monitor, Mode::Write);
                self.act(op, Action::Acquire(Held { lock, taken_by: Some(object) }));
            }
            OpKind::ExitMonitor(object) => self.act(op, Action::ExitMonitor(object)),
            OpKind::Call(call) | OpKind::Close { call, .. } => {
                self.plan_call_locks(op, &self.body.calls[call], callees)
            }
            _ => {}
        }
    }

    pub fn act(&mut self, op: OpId, action: Action) {
        self.plan.actions.push((op, action));
    }

    fn plan_call_locks(&mut self, op: OpId, call: &Call, callees: &Callees) {
        let mut locking = match (self.aliases.effect(call).filter(|_| callees.is_none()), callees.as_deref()) {
            (Some(effect), _) => self.library_locking(op, call, effect),
            (None, Some([(callee, first), rest @ ..])) if first.locking != Locking::default() => {
                let agree = rest.iter().all(|(_, other)| {
                    other.locking.acquires.len() == first.locking.acquires.len()
                        && (!self.aliases.is_proved() || other.locking == first.locking)
                });
                // A platform's version of a lock function may be empty.
                if agree || (self.program.dialect().has_linker && !self.aliases.is_proved() && call.is_virtual) {
                    self.translate_locking(&first.locking, *callee, call)
                } else {
                    self.releases_of_any(callees, call)
                }
            }
            (None, Some([_, rest @ ..])) if rest.iter().any(|it| !it.1.locking.releases.is_empty()) => {
                self.releases_of_any(callees, call)
            }
            _ if self.program.dialect().has_lock_functions => self.locking_by_name(call).unwrap_or_default(),
            _ => self
                .homemade_lock_effect(call)
                .map_or_else(Locking::default, |effect| self.library_locking(op, call, effect)),
        };
        // `checkState(Thread.holdsLock(lock))` returns only if the lock is held.
        if let Some(&first) =
            call.arguments.first().filter(|_| !self.plan.conditions.is_empty() && self.program.dialect().has_monitors)
        {
            let (tested, positive) = self.body.tested(first);
            locking.asserts.extend(
                self.plan
                    .conditions
                    .iter()
                    .filter(|&&(value, when, _)| value == tested && positive && when)
                    .map(|(.., held)| held.lock),
            );
        }
        self.releases_any |= !locking.releases.is_empty();
        let taken_by = if call.name == name!("new") { call.receiver } else { Some(call.result) };
        match call.receiver.filter(|_| call.name == name!("close") && self.program.dialect().has_exceptions) {
            Some(guard) => self.act(op, Action::Close(self.guard_value(guard), locking.releases)),
            None if self.aliases.is_proved() => {
                locking.releases.into_iter().for_each(|lock| self.act(op, Action::ReleaseAlike(lock)))
            }
            None => locking.releases.into_iter().for_each(|lock| self.act(op, Action::Release(lock))),
        }
        // C's lock functions return an error if they have not taken the lock.
        if !self.program.dialect().has_exceptions
            && self.aliases.is_proved()
            && matches!(call.effect, Some(Effect::Acquire(_)))
        {
            self.plan.failures.extend(locking.acquires.iter().map(|&lock| (call.result, lock)));
        }
        for (always, if_true, taken_by) in
            [(locking.acquires, locking.tries, taken_by), (locking.asserts, locking.tests, None)]
        {
            let is_flag =
                matches!(call.effect, Some(Effect::Acquire(_))) && self.body.shape(call.result) == Shape::Boolean;
            let flags = always.iter().filter(|_| is_flag);
            self.plan.flags.extend(flags.map(|&lock| (call.result, true, Held { lock, taken_by })));
            always.into_iter().for_each(|lock| self.act(op, Action::Acquire(Held { lock, taken_by })));
            self.plan.conditions.extend(if_true.into_iter().map(|lock| (call.result, true, Held { lock, taken_by })));
        }
        self.plan
            .conditions
            .extend(locking.tries_on_zero.into_iter().map(|lock| (call.result, false, Held { lock, taken_by })));
    }

    /// For a proof, a lock is gone if any of the possible callees releases it.
    fn releases_of_any(&self, callees: &Callees, call: &Call) -> Locking {
        let all = callees.iter().flatten().filter(|_| self.aliases.is_proved());
        let releases =
            all.flat_map(|(callee, it)| it.locking.releases.iter().map(|&it| self.translate_lock(it, *callee, call)));
        Locking { releases: releases.collect(), ..Locking::default() }
    }

    fn guard_value(&self, guard: ValueId) -> ValueId {
        match self.body.value(guard) {
            Value::Merged(variable) => self.body.sources(variable).next().unwrap_or(guard),
            _ => guard,
        }
    }

    /// A class with `lock` and `unlock` methods that use no lock known to rcc is assumed to be a lock itself.
    fn homemade_lock_effect(&self, call: &Call) -> Option<Effect> {
        if ![name!("lock"), name!("unlock"), name!("tryLock"), name!("lockInterruptibly")].contains(&call.name) {
            return None;
        }
        let class = self.program.class_of(call.target?);
        let declares = |name| class.functions.iter().any(|&function| self.program.functions[function].name == name);
        unmodelled::lock_effect(call.name, call.arguments.len())
            .filter(|&effect| effect == Effect::Release || !self.aliases.is_proved())
            .filter(|_| declares(name!("lock")) && declares(name!("unlock")))
    }

    /// The same for C functions, if they are outside the tree or come as a pair.
    fn locking_by_name(&self, call: &Call) -> Option<Locking> {
        let (stem, effect) = unmodelled::c_lock_effect(call.name).filter(|_| !self.aliases.is_proved())?;
        let is_partner = |&it: &FunctionId| {
            unmodelled::c_lock_effect(self.program.functions[it].name)
                .is_some_and(|(other, its)| other == stem && (its == Effect::Release) != (effect == Effect::Release))
        };
        if call.target.is_some_and(|target| !self.program.class_of(target).functions.iter().any(is_partner)) {
            return None;
        }
        let mode = if let Effect::Acquire(mode) = effect { mode } else { Mode::Write };
        let lock = match call.arguments.first().filter(|&&it| !self.body.shape(it).is_primitive()) {
            Some(&object) => self.aliases.lock(self.id, object, LockKind::Explicit, mode),
            None => {
                let name = Name::new(&format!("{stem}lock"));
                Lock { path: Root::UnknownClass(name).into(), id: LockId::Named(name), kind: LockKind::Explicit, mode }
            }
        };
        Some(match effect {
            Effect::Release => Locking { releases: vec![lock], ..Locking::default() },
            _ => Locking { acquires: vec![lock], ..Locking::default() },
        })
    }

    fn translate_locking(&self, locking: &Locking, callee: FunctionId, call: &Call) -> Locking {
        let translate = |locks: &[Lock]| locks.iter().map(|lock| self.translate_lock(*lock, callee, call)).collect();
        Locking {
            acquires: translate(&locking.acquires),
            tries: translate(&locking.tries),
            tries_on_zero: translate(&locking.tries_on_zero),
            releases: translate(&locking.releases),
            asserts: translate(&locking.asserts),
            tests: translate(&locking.tests),
        }
    }

    pub fn translate_lock(&self, lock: Lock, callee: FunctionId, call: &Call) -> Lock {
        match lock.path.root {
            Root::Parameter(function, position) if function == callee && lock.path.is_bare() => {
                let argument = call.arguments.get(usize::from(position));
                argument.map_or(lock.unnamed(), |&argument| self.aliases.lock(self.id, argument, lock.kind, lock.mode))
            }
            _ => self.aliases.moved_lock(lock, self.translate(lock.path, callee, call)),
        }
    }

    fn library_locking(&mut self, op: OpId, call: &Call, effect: Effect) -> Locking {
        let mut locking = Locking::default();
        if effect == Effect::ReturnsTwice && self.aliases.is_proved() {
            self.act(op, Action::Forget);
        }
        let is_static = call.receiver.is_none_or(|receiver| matches!(self.body.value(receiver), Value::ClassObject(_)));
        let Some(object) = call.arguments.first().copied().filter(|_| is_static).or(call.receiver) else {
            return locking;
        };
        let (aliases, id) = (self.aliases, self.id);
        let lock = |kind, mode| aliases.lock(id, object, kind, mode);
        // To a proof it never is, since nothing keeps a semaphore from getting a second permit.
        let is_binary = || aliases.is_mutex(id, object);
        let passes = |constants: &[i32]| {
            call.arguments.iter().map(|&it| self.body.value(it)).eq(constants.iter().map(|&it| Value::Integer(it)))
        };
        match effect {
            Effect::Acquire(mode) => locking.acquires.push(lock(LockKind::Explicit, mode)),
            Effect::TryAcquire(mode) => locking.tries.push(lock(LockKind::Explicit, mode)),
            Effect::Release => locking.releases.push(lock(LockKind::Explicit, Mode::Write)),
            Effect::ReleaseStamp => self.act(op, Action::ReleaseAll(lock(LockKind::Explicit, Mode::Write))),
            Effect::Validate => self.act(op, Action::EndOptimisticRead(lock(LockKind::Explicit, Mode::Read))),
            // That some thread holds a lock only says which if the code insists on it.
            Effect::IsHeld(_) if call.is_guess && self.is_mere_choice(call.result) => {}
            Effect::IsHeld(mode) => locking.tests.push(lock(LockKind::Explicit, mode)),
            Effect::HoldsMonitor => locking.tests.push(lock(LockKind::Monitor, Mode::Write)),
            Effect::IsOnLoop(event_loop) => locking.tests.push(Lock::event_loop(event_loop)),
            Effect::TakePermit if is_binary() => locking.acquires.push(lock(LockKind::Explicit, Mode::Write)),
            Effect::TryPermit if is_binary() => locking.tries.push(lock(LockKind::Explicit, Mode::Write)),
            Effect::GivePermit if is_binary() => locking.releases.push(lock(LockKind::Explicit, Mode::Write)),
            Effect::CompareAndSet if passes(&[0, 1]) && !aliases.is_proved() => {
                locking.tries.push(lock(LockKind::Flag, Mode::Write))
            }
            Effect::AtomicSwap if passes(&[1]) && !aliases.is_proved() => {
                locking.tries_on_zero.push(lock(LockKind::Flag, Mode::Write))
            }
            Effect::AtomicSet | Effect::AtomicSwap if passes(&[0]) && !aliases.is_proved() => {
                locking.releases.push(lock(LockKind::Flag, Mode::Write))
            }
            _ => {}
        }
        locking
    }

    /// Whether the code branches on a value, and goes on either way.
    fn is_mere_choice(&self, value: ValueId) -> bool {
        let goes_on = |block: BlockId| self.body.blocks[block].exit != Exit::Throw;
        self.body.blocks.values().any(|it| {
            matches!(it.exit, Exit::Branch { condition, then, otherwise } if self.body.tested(condition).0 == value && goes_on(then) && goes_on(otherwise))
        })
    }

    /// `on_success` is what holds wherever the function returns something other than false or null. `on_zero` is the reverse.
    pub fn summarize_locks(&mut self, on_return: &Lockset, on_success: &Lockset, on_zero: &Lockset) {
        // A lock that has no name is handed up one level only, so that one slip does not spread to every caller.
        let exported = |lock: Lock| if matches!(lock.path.root, Root::Local(..)) { lock.unnamed() } else { lock };
        let list = |set: &Lockset, taken: bool, but: &[Lock]| -> Vec<Lock> {
            let held = set.held.iter().filter(|held| held.taken_by.is_some() == taken && held.lock.path.is_known());
            held.map(|held| exported(held.lock)).filter(|lock| !but.contains(lock)).collect()
        };
        let (mut acquires, asserts) = (list(on_return, true, &[]), list(on_return, false, &[]));
        let may_wrap_lock = self.program.dialect().has_lock_functions;
        let (tries, tries_on_zero) = (list(on_success, true, &acquires), list(on_zero, true, &acquires));
        // A wrapper that locks only `if (is_threaded)` is taken to lock.
        if may_wrap_lock && !self.aliases.is_proved() && self.body.returned.is_empty() && !self.releases_any {
            on_return.perhaps.iter().filter(|it| it.path.is_known()).for_each(|&it| add(&mut acquires, exported(it)));
        }
        self.facts.asserts = asserts[..].into();
        self.facts.releases = self.aliases.is_proved() && !on_return.released.is_empty();
        // A flag that is set and left so is a state, such as "closed", and no lock.
        let is_lock = |lock: &Lock| lock.kind != LockKind::Flag || (may_wrap_lock && !self.body.loops.is_empty());
        self.summary.locking = Locking {
            tries,
            tries_on_zero,
            tests: list(on_success, false, &asserts),
            releases: on_return
                .released
                .iter()
                .copied()
                .filter(|lock| {
                    (lock.path.is_known() || self.aliases.is_proved())
                        && (is_lock(lock) || self.body.ops.len() <= if may_wrap_lock { 4 } else { 2 })
                })
                .map(exported)
                .collect(),
            acquires: acquires.into_iter().filter(is_lock).collect(),
            asserts: asserts.into_iter().filter(is_lock).collect(),
        };
    }
}
