//! Steps on a concurrent collection, an atomic or a volatile that are each atomic, and wrong together.

use rcc_analyzer::facts::{Access, AccessKind, Facts, Lock, LockId, Part, Sharing, Store};
use rcc_analyzer::ir::{Body, Call, Exit, OpKind, Value};
use rcc_analyzer::memo::Tracked;
use rcc_analyzer::models::{Effect, Mode, Nature};
use rcc_analyzer::{ClassFlags, FieldFlags, FieldId, FunctionFlags, FunctionId, OpId, Root, Site, ValueId};

use super::{Fault, Split, What, callers};
use crate::detector::budgets::STEPS_APART;
use crate::detector::idioms;
use crate::detector::rank::{Signal, Signals};
use crate::detector::reach::{Reach, ThreadKinds};
use crate::proofs::context::Context;

pub fn find(context: Context, reach: &Tracked<FunctionId, Reach>, function: FunctionId) -> Vec<Fault> {
    let (facts, code) = (context.facts, context.facts.aliases.code);
    if code.program.functions[function].constructs() {
        return Vec::new();
    }
    let finder = Finder { context, reach, facts, function, body: code.body(function) };
    let mut faults: Vec<Fault> = finder.body.ops.ids().filter_map(|it| finder.in_calls(it)).collect();
    let accesses = &facts.functions[function].accesses;
    faults.extend(
        (0..accesses.len())
            .filter_map(|it| finder.on_volatile(&accesses[it.saturating_sub(STEPS_APART)..it], &accesses[it])),
    );
    faults
}

struct Finder<'a> {
    context: Context<'a>,
    reach: &'a Tracked<FunctionId, Reach>,
    facts: &'a Facts<'a>,
    function: FunctionId,
    body: &'a Body,
}

impl Finder<'_> {
    fn locks(&self, op: OpId) -> impl Iterator<Item = &Lock> {
        let found = &self.facts.functions[self.function];
        found.lockset(op).locks().chain(&found.lockset(op).perhaps).chain(&found.declared)
    }

    fn fault(&self, field: FieldId, [check, act]: [OpId; 2], how: Split, mut signals: Signals) -> Option<Fault> {
        let (program, site) = (self.facts.aliases.code.program, |op| Site { function: self.function, op });
        let is_shared = program.class_of(self.function).is(ClassFlags::CONCURRENT);
        let is_excluding = |it: &LockId| !(is_shared && matches!(it, LockId::EventLoop(_)));
        if self.locks(check).any(|it| is_excluding(&it.id)) || program.fields[field].is(FieldFlags::RACY) {
            return None;
        }
        let declaration = &program.functions[self.function];
        signals.set(Signal::HeldByCallers, callers::always_held(self.context, self.function).iter().any(is_excluding));
        let thread_kinds = self.reach[self.function].thread_kinds - ThreadKinds::SET_UP;
        let is_alone = thread_kinds.bits().count_ones() <= 1
            && !thread_kinds.intersects(ThreadKinds::MANY_THREADS | ThreadKinds::CALLERS | ThreadKinds::NETTY);
        signals.set(Signal::OneThread, is_alone && how != Split::Reread && !is_shared);
        signals.set(Signal::Once, declaration.is(FunctionFlags::EXCLUSIVE));
        signals.set(Signal::LikelyOnLoop, program.class_of(self.function).event_loop.is_some() && !is_shared);
        Some(Fault { what: What::Split { field, check: site(check), act: site(act), how }, signals })
    }

    /// The outcome of a test of a value, if an operation only follows that one.
    fn outcome_before(&self, is_tested: impl Fn(ValueId) -> bool, from: OpId, op: OpId) -> Option<bool> {
        self.body.blocks.values().find_map(|block| {
            let Exit::Branch { condition, then, otherwise } = block.exit else { return None };
            let (tested, is_positive) = self.body.tested(condition);
            let is_between = block.op_ids().next_back().is_some_and(|it| (from..op).contains(&it));
            let reached = || [then, otherwise].map(|it| self.comes_to(it, op));
            (is_between && is_tested(tested)).then(reached).filter(|it| it[0] != it[1]).map(|it| it[0] == is_positive)
        })
    }

    /// Whether control gets from a block to an operation in the same turn of any loop.
    fn comes_to(&self, from: rcc_analyzer::BlockId, op: OpId) -> bool {
        let (blocks, mut pending, mut seen) = (&self.body.blocks, vec![from], vec![from]);
        let start = blocks[from].ops.start;
        while let Some(block) = pending.pop() {
            if blocks[block].op_ids().any(|it| it == op) {
                return true;
            }
            for next in blocks[block]
                .exit
                .successors()
                .into_iter()
                .filter(|&it| blocks[it].ops.start >= start && blocks[it].op_ids().next().is_none_or(|it| it <= op))
            {
                if !seen.contains(&next) {
                    seen.push(next);
                    pending.push(next);
                }
            }
        }
        false
    }

    fn in_calls(&self, op: OpId) -> Option<Fault> {
        let (aliases, act) = (&self.facts.aliases, self.body.call_at(op)?);
        let keys = match (act.name.as_str(), act.arguments.len()) {
            ("put", 2) | ("add", 1) => 1,
            ("set", 1) => 0,
            _ => return None,
        };
        let path = aliases.path(self.function, act.receiver.filter(|_| act.effect.is_some())?);
        let (holder, field) = path.holder()?;
        let is_shared = matches!(holder.root, Root::This(_) | Root::Static);
        let is_atomic = || {
            self.body
                .shape(act.receiver?)
                .class()
                .filter(|&it| aliases.code.program.classes[it].name.as_str().starts_with("Atomic"))
        };
        if !is_shared || !self.is_thread_safe(field) || (keys == 0 && is_atomic().is_none()) {
            return None;
        }
        let is_own_thread = |key: ValueId| matches!(self.body.value(key), Value::Result(it) if self.body.calls[it].name.as_str() == "currentThread");
        let is_check = |it: &Call| {
            matches!(it.name.as_str(), "get" | "getOrDefault" | "containsKey" | "contains")
                && it.receiver.is_some_and(|it| aliases.path(self.function, it) == path)
                && it.arguments.len() >= keys
                && (0..keys)
                    .all(|at| self.is_same(it.arguments[at], act.arguments[at]) && !is_own_thread(act.arguments[at]))
        };
        let earlier = self.body.ops.ids().take_while(|&it| it < op).filter_map(|it| Some((it, self.body.call_at(it)?)));
        let (at, check) = earlier.filter(|it| is_check(it.1)).last()?;
        let (stored, result) = (act.arguments[act.arguments.len() - 1], self.body.value(check.result));
        let is_old = |it: Value| {
            it == result
                || matches!(it, Value::Merged(variable) if self.body.sources(variable).any(|it| it == check.result))
        };
        if matches!(self.body.value(stored), Value::Offset(..) | Value::Computed(..))
            && self.body.derives_from(stored, &is_old)
        {
            return self.fault(
                field,
                [at, op],
                Split::Replace,
                Signals::from(Signal::CheckThenAct) | Signal::LostUpdate.into(),
            );
        }
        let was_there = self.outcome_before(|it| is_old(self.body.value(it)), at, op)?;
        let mut signals = Signals::from(Signal::CheckThenAct);
        let is_null = matches!(self.body.value(stored), Value::Null | Value::Integer(0));
        let answers = || self.body.returned.iter().any(|&it| self.body.value(it) == Value::Integer(1));
        let matters = match act.name.as_str() {
            // Adding twice is adding once, unless both callers are told that they were the first.
            "add" => answers(),
            _ if keys == 0 => self.has_identity(stored),
            // So is putting in what the caller gave.
            _ if matches!(self.body.value(stored), Value::Parameter(_)) => answers() || self.throws(),
            _ => {
                self.has_identity(stored)
                    && (!self.is_changed(|it| it == stored, at, op)
                        || self.is_changed(|it| is_old(self.body.value(it)), at, self.last_op()))
            }
        };
        signals.set(Signal::RacyCache, !matters);
        signals.set(Signal::StateFlag, keys == 0 && (self.is_cleared_elsewhere(field) || self.sets_last(stored, op)));
        (!was_there && !is_null && !self.body.is_used(act.result) && !self.is_tested(act.result)).then_some(())?;
        self.fault(field, [at, op], if keys == 0 { Split::Set } else { Split::Insert }, signals)
    }

    /// A class that is meant to be shared is trusted with a collection whose class is not known.
    fn is_thread_safe(&self, field: FieldId) -> bool {
        let program = self.facts.aliases.code.program;
        match self.facts.aliases.origins[field].nature {
            Some(Nature::Concurrent | Nature::SynchronizedWrapper) => true,
            None | Some(Nature::Container) => {
                program.classes[program.fields[field].owner].is(ClassFlags::CONCURRENT | ClassFlags::THREAD_SAFE)
            }
            _ => false,
        }
    }

    fn is_cleared_elsewhere(&self, flag: FieldId) -> bool {
        let aliases = &self.facts.aliases;
        self.context.accesses.of(self.facts, flag).filter(|it| it.0 != self.function).any(|(user, _)| {
            let body = aliases.code.body(user);
            body.calls.values().any(|it| {
                it.arguments.last().is_some_and(|&it| body.value(it) == Value::Integer(0))
                    && it.receiver.and_then(|it| aliases.path(user, it).holder()).is_some_and(|it| it.1 == flag)
            })
        })
    }

    fn is_same(&self, a: ValueId, b: ValueId) -> bool {
        let path = |it| self.facts.aliases.path(self.function, it);
        a == b || (path(a).is_known() && path(a) == path(b))
    }

    /// Whether it matters which of two threads' values is kept, or that only one gets past the test.
    fn has_identity(&self, value: ValueId) -> bool {
        let aliases = &self.facts.aliases;
        let is_aware = || self.body.shape(value).class().is_some_and(|it| idioms::is_aware_of_threads(self.facts, it));
        match self.body.value(value) {
            Value::Integer(_) | Value::Parameter(_) => true,
            Value::Merged(variable) => {
                self.body.sources(variable).filter(|&it| it < value).any(|it| self.has_identity(it))
            }
            // An array is filled before it is stored.
            Value::New { .. } if self.body.shape(value) == rcc_analyzer::Shape::Array => false,
            Value::New { .. } => {
                is_aware() || aliases.nature(self.function, value).is_some_and(|it| it != Nature::Immutable)
            }
            Value::Result(call) if self.body.calls[call].effect.is_some_and(|it| matches!(it, Effect::Makes(_))) => {
                aliases.nature(self.function, value) != Some(Nature::Immutable)
            }
            _ => false,
        }
    }

    fn on_volatile(&self, earlier: &[Access], act: &Access) -> Option<Fault> {
        let (code, field) = (self.facts.aliases.code, act.field);
        if act.part != Part::Field
            || act.sharing == Sharing::Private
            || !code.program.fields[field].is(FieldFlags::VOLATILE)
        {
            return None;
        }
        let last = earlier.iter().rfind(|it| it.field == field && it.part == Part::Field && it.object == act.object)?;
        let (OpKind::Read(read), None) = (&self.body.ops[last.op].kind, self.locks(act.op).next()) else { return None };
        let was_set = self.outcome_before(|it| it == *read, last.op, act.op)?;
        let (declaration, mut signals) = (&code.program.fields[field], Signals::from(Signal::CheckThenAct));
        let is_locked =
            |it: &Store| !it.constructs && !self.facts.functions[it.site.function].lockset(it.site.op).held.is_empty();
        let is_shared = declaration.is(FieldFlags::STATIC)
            || code.program.classes[declaration.owner].is(ClassFlags::CONCURRENT | ClassFlags::THREAD_SAFE)
            || self.facts.aliases.stores[field].iter().any(is_locked);
        signals.set(Signal::OnlyVolatile, !is_shared);
        match (act.kind, &self.body.ops[act.op].kind) {
            (AccessKind::Write, &OpKind::Write { value, .. }) if !was_set => {
                let is_claim = matches!(self.body.value(value), Value::Integer(1) | Value::Parameter(_));

                let is_built = self.is_changed(|it| it == value, last.op, act.op);
                signals.set(Signal::RacyCache, !is_claim && (is_built || !self.has_identity(value)));
                // A flag that is also cleared, or set at the end, tells of a state. It keeps nobody out.
                let is_cleared = self.facts.aliases.stores[field]
                    .iter()
                    .any(|it| !it.constructs && code.body(it.site.function).value(it.value) == Value::Integer(0));
                signals.set(Signal::StateFlag, is_cleared || self.sets_last(value, act.op));
                self.fault(field, [last.op, act.op], Split::Set, signals)
            }
            (AccessKind::Read, &OpKind::Read(value)) if was_set && self.is_followed(value) => {
                let may_be_null = |it: &Store| {
                    !it.constructs
                        && it.site.function != self.function
                        && code.body(it.site.function).value(it.value) == Value::Null
                };
                self.facts.aliases.stores[field].iter().any(may_be_null).then_some(())?;
                self.fault(field, [last.op, act.op], Split::Reread, signals | Signal::Nulled.into())
            }
            _ => None,
        }
    }

    fn sets_last(&self, value: ValueId, op: OpId) -> bool {
        self.body.value(value) == Value::Integer(1)
            && !self.body.ops.ids().any(|it| it > op && self.body.call_at(it).is_some())
    }

    fn last_op(&self) -> OpId {
        self.body.ops.ids().next_back().expect("there is a step")
    }

    fn is_tested(&self, value: ValueId) -> bool {
        self.body
            .blocks
            .values()
            .any(|it| matches!(it.exit, Exit::Branch { condition, .. } if self.body.tested(condition).0 == value))
    }

    fn throws(&self) -> bool {
        self.facts.functions[self.function].blocks.iter().any(|&it| self.body.blocks[it].exit == Exit::Throw)
    }

    /// Whether a collection is changed between two steps. One that is only filled before it is stored is a cached value.
    fn is_changed(&self, is_it: impl Fn(ValueId) -> bool, from: OpId, to: OpId) -> bool {
        let calls = self.body.ops.ids().filter(|it| (from..=to).contains(it)).filter_map(|it| self.body.call_at(it));
        calls
            .filter(|it| it.effect.and_then(Effect::on_contents) == Some(Mode::Write))
            .any(|it| it.receiver.is_some_and(&is_it))
    }

    /// Whether a null there would throw.
    fn is_followed(&self, value: ValueId) -> bool {
        let is_base = |it: &(Value, rcc_analyzer::Shape)| matches!(it.0, Value::Field(Some(base), _) | Value::UnknownField(base, _) | Value::Element { array: base, .. } if base == value);
        self.body.values.values().any(is_base)
            || self.body.calls.values().any(|it| {
                it.receiver == Some(value)
                    || (self.body.shape(value) == rcc_analyzer::Shape::Array
                        && it.target.is_none()
                        && it.arguments.contains(&value))
            })
    }
}
