//! Reads one function: plans what each operation does, solves the flow, then collects facts and a summary.

mod accesses;
mod c;
mod callbacks;
mod confinement;
mod containers;
mod escape;
mod library_calls;
mod lock_actions;

use std::cell::Cell;

use smallvec::SmallVec;

use super::access::{Access, AccessFlags};
use super::aliases::Aliases;
use super::flow::{Action, Plan, State};
use super::function_facts::{CallFact, FunctionFacts, LockEvent};
use super::handoff::Timing;
use super::lock::Lock;
use super::lockset::{Lockset, add};
use super::objects::Tracker;
use super::schedule::summarized_targets;
use super::sharing::{Operand, Sharing};
use super::summaries::Summaries;
use super::summary::{Slot, Summary};
use crate::ir::{Body, Call, Exit, Value};
use crate::models::Effect;
use crate::{BlockId, FunctionId, Id, OpId, Path, Program, Root, Table, ValueId};

struct Reader<'a> {
    aliases: &'a Aliases<'a>,
    program: &'a Program,
    id: FunctionId,
    body: &'a Body,
    summaries: &'a Summaries<'a>,
    paths: Table<ValueId, Cell<Option<Path>>>,
    plan: Plan,
    tracker: Tracker,
    uses: Vec<Use>,
    /// Accesses that other code may make once the function has returned.
    changed_elsewhere: Vec<Access>,
    owned: Vec<Owned>,
    releases_any: bool,
    /// The block that facts are being collected from.
    block: BlockId,
    facts: FunctionFacts,
    summary: Summary,
}

/// The summaries of what a call may run. None when it runs code that cannot be read.
type Callees<'a> = Option<SmallVec<[(FunctionId, &'a Summary); 2]>>;

/// A value that may be a callback, and what an operation does with it.
struct Use {
    op: OpId,
    value: ValueId,
    timing: Timing,
    locks: Vec<Lock>,
}

/// Objects that no other thread can be using while the function sets up their lock, or is bound to free them.
struct Owned {
    object: Path,
    /// For the end of a life, the blocks from which the function can return without reaching it.
    spared_in: Option<Table<BlockId, bool>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    /// A number, a string, or an object of the user's whose fields are judged one by one.
    Simple,
    /// Threads may share it, though not what it holds.
    Safe,
    Container,
    /// Its type says nothing, so it may be a container.
    Untyped,
}

pub(super) fn analyze<'a>(
    aliases: &'a Aliases<'a>,
    summaries: &'a Summaries<'a>,
    id: FunctionId,
) -> (FunctionFacts, Summary) {
    let body = aliases.code.body(id);
    let mut reader = Reader {
        aliases,
        program: aliases.code.program,
        id,
        body,
        summaries,
        paths: body.values.blank(),
        plan: Plan::default(),
        tracker: Tracker::default(),
        uses: Vec::new(),
        changed_elsewhere: Vec::new(),
        owned: Vec::new(),
        releases_any: false,
        block: BlockId::new(0),
        facts: FunctionFacts::default(),
        summary: Summary::default(),
    };
    for op in body.ops.ids() {
        let callees = body.call_at(op).and_then(|call| reader.callees(call));
        reader.plan_locks(op, &callees);
        let first_use = reader.uses.len();
        match body.call_at(op) {
            _ if !reader.program.dialect().has_function_pointers => reader.plan_callbacks(op, &callees),
            Some(call) => reader.plan_threads(op, call, &callees),
            None => {}
        }
        if aliases.is_proved() {
            reader.plan_confinement(op, &callees, first_use);
        } else {
            reader.plan_escapes(op, &callees, first_use);
        }
    }
    if aliases.is_proved() {
        reader.confine_results();
    }
    reader.collect();
    reader.summarize_escapes();
    reader.facts.publishes_receiver = reader.summary.publishes.contains(&Slot::Receiver);
    reader.facts.accesses.extend(reader.changed_elsewhere);
    reader.facts.accesses.shrink_to_fit();
    reader.facts.calls.shrink_to_fit();
    reader.facts.escapes.shrink_to_fit();
    reader.facts.handoffs.shrink_to_fit();
    reader.facts.locksets.shrink_to_fit();
    (reader.facts, reader.summary)
}

impl<'a> Reader<'a> {
    fn path(&self, value: ValueId) -> Path {
        let path = self.paths[value].get().unwrap_or_else(|| self.aliases.path(self.id, value));
        self.paths[value].set(Some(path));
        path
    }

    fn callees(&self, call: &Call) -> Callees<'a> {
        static EMPTY: std::sync::LazyLock<Summary> = std::sync::LazyLock::new(Summary::default);
        let targets = summarized_targets(self.aliases, self.id, call)?;
        if self.aliases.is_proved() && !targets.iter().all(|&target| self.summaries.is_done(target)) {
            return None;
        }
        Some(targets.into_iter().map(|target| (target, self.summaries.get(target).unwrap_or(&EMPTY))).collect())
    }

    /// A callee's path in this function's words.
    fn translate(&self, path: Path, callee: FunctionId, call: &Call) -> Option<Path> {
        let argument = |position| Slot::Parameter(position).value(call).map(|value| self.path(value));
        self.aliases.substitute(path, callee, &|| call.receiver.map(|value| self.path(value)), &argument)
    }

    /// Which of the function's own operands a root is.
    fn slot(&self, root: Root) -> Option<Slot> {
        match root {
            Root::This(class) if class == self.program.functions[self.id].owner => Some(Slot::Receiver),
            Root::Parameter(function, position) if function == self.id => Some(Slot::Parameter(position)),
            _ => None,
        }
    }

    fn collect(&mut self) {
        let (body, plan) = (self.body, std::mem::take(&mut self.plan));
        let mut entries = plan.solve(body, &self.tracker);
        let mut blocks: Vec<BlockId> = body.blocks.ids().filter(|&block| entries[block].is_some()).collect();
        blocks.sort_by_key(|&block| (body.blocks[block].ops.start, body.blocks[block].ops.end));
        let [mut on_return, mut on_success, mut on_zero]: [Option<Lockset>; 3] = Default::default();
        let meet =
            |so_far: &mut Option<Lockset>, locks: &Lockset| so_far.get_or_insert_with(|| locks.clone()).meet(locks);
        for &block in &blocks {
            self.block = block;
            let mut end = entries[block].take().unwrap_or_default();
            for (op, actions) in plan.steps(body, block) {
                self.visit(op, &end);
                end.apply_all(actions, &self.tracker);
            }
            self.record_locking(&plan, block);
            if let Exit::Return(returned) = body.blocks[block].exit {
                meet(&mut on_return, &end.locks);
                let may_be_zero =
                    |&value: &ValueId| !matches!(body.value(value), Value::Integer(number) if number != 0);
                if let Some(value) = returned.filter(|it| !self.program.dialect().has_exceptions && may_be_zero(it)) {
                    meet(&mut on_zero, &plan.assuming(body, block, value, false, end.clone()).locks);
                }
                if let Some(value) =
                    returned.filter(|&value| !matches!(body.value(value), Value::Null | Value::Integer(0)))
                {
                    meet(&mut on_success, &plan.assuming(body, block, value, true, end).locks);
                }
            }
        }
        self.facts.blocks = blocks[..].into();
        self.summarize_locks(
            &on_return.unwrap_or_default(),
            &on_success.unwrap_or_default(),
            &on_zero.unwrap_or_default(),
        );
    }

    fn record_locking(&mut self, plan: &Plan, id: BlockId) {
        let block = &self.body.blocks[id];
        let first = plan.actions.partition_point(|it| it.0.index() < block.ops.start as usize);
        for (op, action) in plan.actions[first..].iter().take_while(|it| it.0.index() < block.ops.end as usize) {
            let (lock, is_release) = match *action {
                Action::Acquire(held) if held.taken_by.is_some() => (held.lock, false),
                Action::Release(lock) | Action::ReleaseAlike(lock) | Action::ReleaseAll(lock) => (lock, true),
                _ => continue,
            };
            if lock.can_block() {
                self.facts.lock_events.push(LockEvent { op: *op, lock, is_release });
            }
        }
    }

    fn visit(&mut self, op: OpId, state: &State) {
        if self.facts.lockset(op) != &state.locks {
            self.facts.locksets.push((op, state.locks.clone()));
            state.locks.locks().for_each(|lock| add(&mut self.facts.takes, *lock));
        }
        let (known, dialect) = (self.facts.accesses.len(), self.program.dialect());
        self.record_accesses(op, state);
        if dialect.has_function_pointers {
            (known..self.facts.accesses.len())
                .for_each(|position| self.record_enclosing(self.facts.accesses[position]));
            let is_before_start = self.statics(state).sharing == Sharing::AsOnEntry;
            self.facts.accesses[known..]
                .iter_mut()
                .for_each(|it| it.flags.set(AccessFlags::BEFORE_START, is_before_start));
            self.body.call_at(op).into_iter().for_each(|call| self.record_routines(op, call, state));
        } else {
            self.record_callbacks(op, state);
        }
        let is_followed = |call: &&Call| {
            call.target.is_some() || (dialect.has_function_pointers && call.effect == Some(Effect::Invoke))
        };
        if let Some(call) = self.body.call_at(op).filter(is_followed) {
            // A callee that is given one object twice could publish it by one name and go on using the other.
            let operands = || call.receiver.iter().chain(&call.arguments).map(|&value| self.path(value));
            let checked = |operand: Operand| match self.aliases.is_proved()
                && operands().filter(|&path| path == operand.path).count() > 1
            {
                true => Operand { sharing: Sharing::Shared, ..operand },
                false => operand,
            };
            let receiver =
                if dialect.has_linker { self.statics(state) } else { checked(self.operand(call.receiver, state)) };
            let objects = call.arguments.iter().rposition(|&it| !self.body.shape(it).is_primitive());
            let arguments = call.arguments[..objects.map_or(0, |last| last + 1)]
                .iter()
                .map(|&argument| checked(self.operand(Some(argument), state)))
                .collect();
            self.facts.calls.push(CallFact { op, receiver, arguments });
        }
    }

    fn operand(&self, value: Option<ValueId>, state: &State) -> Operand {
        match value.filter(|&value| !self.body.shape(value).is_primitive()) {
            Some(value) if self.body.value(value) == Value::Null => {
                Operand { path: Path::UNKNOWN, sharing: Sharing::Private }
            }
            Some(value) => Operand { path: self.path(value), sharing: self.sharing(self.path(value), state) },
            None => Operand { path: Path::UNKNOWN, sharing: Sharing::Shared },
        }
    }
}
