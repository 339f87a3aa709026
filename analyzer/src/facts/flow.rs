//! Forward dataflow of locks and escapes over one function's control-flow graph.

use std::borrow::Cow;
use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use super::lock::Lock;
use super::lockset::{Held, Lockset};
use super::objects::{Object, Objects, Tracker};
use crate::ir::{Body, Exit, OpKind, Value};
use crate::{BlockId, Id, OpId, Table, ValueId};

#[derive(Clone, Debug)]
pub(super) enum Action {
    Acquire(Held),
    Release(Lock),
    /// Releases the lock, or else every one that it may be.
    ReleaseAlike(Lock),
    /// Any lock may have been released, and any object may have escaped.
    Forget,
    ReleaseAll(Lock),
    EndOptimisticRead(Lock),
    ExitMonitor(ValueId),
    /// Releases what was taken to make a guard object. If nothing was, it releases these instead.
    Close(ValueId, Vec<Lock>),
    Escape(Objects),
    /// The objects escape if their container has.
    Keep {
        container: Object,
        objects: Objects,
    },
    /// A site in a loop has made another object.
    Renew(Objects),
}

/// What each operation does to the state.
#[derive(Default)]
pub(super) struct Plan {
    /// In the order of their operations.
    pub actions: Vec<(OpId, Action)>,
    /// Locks that are held where the value is true, or where it is false.
    pub conditions: Vec<(ValueId, bool, Held)>,
    /// The same, for the results of calls that always lock. They count once they have been merged with others.
    pub flags: Vec<(ValueId, bool, Held)>,
    /// Locks that were not taken after all where the value is true.
    pub failures: Vec<(ValueId, Lock)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct State {
    pub locks: Lockset,
    /// Objects that may have escaped.
    pub escaped: FixedBitSet,
}

impl State {
    pub fn apply_all(&mut self, actions: &[(OpId, Action)], tracker: &Tracker) {
        actions.iter().for_each(|it| self.apply(&it.1, tracker));
    }

    /// Gives whether that changes it.
    fn meet(&mut self, other: &State) -> bool {
        if self == other {
            return false;
        }
        let (locks, escapes_more) = (self.locks.clone(), !other.escaped.is_subset(&self.escaped));
        self.locks.meet(&other.locks);
        self.escaped |= &other.escaped;
        escapes_more || self.locks != locks
    }

    fn apply(&mut self, action: &Action, tracker: &Tracker) {
        match action {
            Action::Acquire(held) => self.locks.acquire(*held),
            Action::Release(lock) => self.locks.release(lock),
            Action::ReleaseAlike(lock) => self.locks.release_alike(lock),
            Action::Forget => {
                self.locks.forget();
                self.escaped.insert_range(..);
            }
            Action::ReleaseAll(lock) => self.locks.release_all(lock),
            Action::EndOptimisticRead(lock) => self.locks.held.retain(|held| held.lock != *lock),
            Action::ExitMonitor(object) => self.locks.exit_monitor(*object),
            Action::Close(guard, otherwise) => {
                if !self.locks.close(*guard) {
                    otherwise.iter().for_each(|lock| self.locks.release(lock));
                }
            }
            Action::Escape(objects) => tracker.visit(objects, |it| self.escaped.insert(it)),
            Action::Keep { container, objects } if self.escaped.contains(*container) => {
                tracker.visit(objects, |it| self.escaped.insert(it))
            }
            Action::Keep { .. } => {}
            Action::Renew(objects) => tracker.visit(objects, |it| self.escaped.remove(it)),
        }
    }
}

impl Plan {
    /// The state at the start of each block that can be reached.
    pub fn solve(&self, body: &Body, tracker: &Tracker) -> Table<BlockId, Option<State>> {
        let mut entries: Table<BlockId, Option<State>> = body.blocks.blank();
        let entry = BlockId::new(0);
        entries[entry] = Some(State { escaped: FixedBitSet::with_capacity(tracker.roots.len()), ..State::default() });
        // Taking blocks in the order of the source settles structured code in one or two visits each.
        let mut pending = BTreeSet::from([(0, entry)]);
        while let Some((_, id)) = pending.pop_first() {
            let block = &body.blocks[id];
            let mut state = entries[id].clone().unwrap_or_default();
            let mut flow_into = |next: BlockId, state: &State| {
                let has_changed = match &mut entries[next] {
                    Some(known) => known.meet(state),
                    unseen => unseen.replace(state.clone()).is_none(),
                };
                if has_changed {
                    pending.insert((body.blocks[next].ops.start, next));
                }
            };
            let mut last_thrown: Option<State> = None;
            for (op, actions) in self.steps(body, id) {
                if let Some(handler) = block.handler.filter(|handler| self.may_throw(body, op, handler.catches)) {
                    // A callee may have let an object escape before it throws.
                    let mut thrown = Cow::Borrowed(&state);
                    for (_, action) in actions.iter().filter(|it| matches!(it.1, Action::Escape(_))) {
                        thrown.to_mut().apply(action, tracker);
                    }
                    if last_thrown.as_ref() != Some(&thrown) {
                        flow_into(handler.block, last_thrown.insert(thrown.into_owned()));
                    }
                }
                state.apply_all(actions, tracker);
            }
            match (&block.exit, block.handler) {
                (&Exit::Branch { condition, then, otherwise }, _) if self.depends_on_tests() => {
                    flow_into(then, &self.assuming(body, id, condition, true, state.clone()));
                    flow_into(otherwise, &self.assuming(body, id, condition, false, state));
                }
                (Exit::Throw, Some(handler)) => flow_into(handler.block, &state),
                (exit, _) => exit.successors().into_iter().for_each(|next| flow_into(next, &state)),
            }
        }
        entries
    }

    /// Each operation of a block, with its actions.
    pub fn steps(&self, body: &Body, block: BlockId) -> impl Iterator<Item = (OpId, &[(OpId, Action)])> {
        let block = &body.blocks[block];
        let mut rest = &self.actions[self.actions.partition_point(|(op, _)| op.index() < block.ops.start as usize)..];
        block.op_ids().map(move |op| {
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|it| it.0 == op).count());
            (op, own)
        })
    }

    fn depends_on_tests(&self) -> bool {
        !(self.failures.is_empty() && self.conditions.is_empty() && self.flags.is_empty())
    }

    pub fn assuming(&self, body: &Body, block: BlockId, condition: ValueId, outcome: bool, mut state: State) -> State {
        let (tested, positive) = body.tested(condition);
        for (result, lock) in self.failures.iter().filter(|it| it.0 == tested && positive == outcome) {
            state.locks.held.retain(|held| (held.taken_by, &held.lock) != (Some(*result), lock));
        }
        let direct =
            self.conditions.iter().filter(|&&(value, when, _)| value == tested && (positive == outcome) == when);
        let by_flag =
            self.flagged(body, tested).filter(|it| positive == outcome && state.locks.perhaps.contains(&it.lock));
        for held in direct.map(|it| &it.2).chain(by_flag).filter(|it| !self.is_outdated(body, block, it)) {
            // Testing one `tryLock` twice takes the lock once.
            if !state.locks.held.contains(held) {
                state.locks.perhaps.retain(|lock| *lock != held.lock);
                state.locks.acquire(*held);
            }
        }
        state
    }

    /// For a proof: whether the lock may have been released between the call that took it and the end of a block.
    fn is_outdated(&self, body: &Body, block: BlockId, held: &Held) -> bool {
        let releases = |it: &&(OpId, Action)| matches!(&it.1, Action::ReleaseAlike(lock) if lock.may_be(&held.lock));
        let mut releases = self.actions.iter().filter(releases).map(|it| it.0.index() as u32).peekable();
        let is_taking = |&op: &OpId| body.call_at(op).is_some_and(|it| Some(it.result) == held.taken_by);
        let Some(taken) = releases.peek().and_then(|_| body.ops.ids().find(is_taking)).map(|it| it.index() as u32)
        else {
            return false;
        };
        let test = body.blocks[block].ops.end;
        let later_turns = body.loops.iter().find(|it| (it.start..=it.end).contains(&test) && it.start > taken);
        releases.any(|it| (taken..later_turns.map_or(test, |it| it.end)).contains(&it))
    }

    /// The lock that is held if a variable is true, since each value but false that it is given says so.
    fn flagged(&self, body: &Body, tested: ValueId) -> Option<&Held> {
        let Value::Merged(variable) = body.value(tested) else { return None };
        let mut locks = (body.sources(variable).filter(|&it| body.value(it) != Value::Integer(0)))
            .map(|source| Some(&self.conditions.iter().chain(&self.flags).find(|it| it.0 == source && it.1)?.2));
        let first = locks.next()??;
        locks.all(|it| it.is_some_and(|it| it.lock == first.lock)).then_some(first)
    }

    /// `try { lock.lock(); … } finally { … }` is common, and nobody means its `finally` to run without the lock.
    fn may_throw(&self, body: &Body, op: OpId, is_caught: bool) -> bool {
        match body.ops[op].kind {
            OpKind::Call(call) | OpKind::Close { call, .. } => {
                let at = self.actions.partition_point(|(at, _)| *at < op);
                let locks = matches!(self.actions.get(at), Some((at, Action::Acquire(_) | Action::Release(_) | Action::ReleaseAlike(_))) if *at == op);
                let only_names_lock = matches!(body.calls[call].effect, Some(crate::models::Effect::LockView(_)));
                !only_names_lock && (is_caught || !locks)
            }
            OpKind::Read(place) | OpKind::Write { place, .. } => {
                is_caught && matches!(body.value(place), Value::Element { .. })
            }
            _ => false,
        }
    }
}
