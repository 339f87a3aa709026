//! What C's calls do: through pointers, to threads, and to the beginning and end of an object's life.

use super::{Callees, Owned, Reader};
use crate::facts::access::{Access, AccessFlags, AccessKind, Part};
use crate::facts::flow::{Action, State};
use crate::facts::handoff::{Callable, Handoff, Timing};
use crate::facts::lockset::add;
use crate::facts::objects::Objects;
use crate::facts::sharing::{Operand, Sharing};
use crate::facts::summary::{Slot, Summary};
use crate::ir::{Body, Call, Exit, OpKind, Value};
use crate::models::{Effect, Mode, unmodelled};
use crate::{BlockId, FieldId, Id, OpId, Path, Root, Step, Table, ValueId};

/// The tracker's object that has "escaped" once the function has joined a thread.
const JOINED: Root = Root::Unknown;
const MAX_OWNED: usize = 16;

impl Reader<'_> {
    /// The statics are private to a program's first thread until it starts another.
    pub fn plan_threads(&mut self, op: OpId, call: &Call, callees: &Callees) {
        let summaries = || callees.iter().flatten().map(|(_, summary)| *summary);
        let is_function = |&it: &ValueId| matches!(self.body.value(it), Value::Function(_));
        let may_run_anything = match call.effect {
            None if call.target.is_none() => call.arguments.iter().any(is_function),
            None | Some(Effect::Invoke) => callees.is_none(),
            Some(effect) => matches!(effect, Effect::Once | Effect::Keep | Effect::ReturnsTwice),
        };
        let starts = call.effect.is_some_and(Effect::starts_thread);
        self.facts.starts_thread |= starts;
        if starts || summaries().any(|it| it.may_start_thread) || (may_run_anything && self.aliases.is_proved()) {
            let statics = Objects::only(self.tracker.add(Root::Static));
            self.act(op, Action::Escape(statics));
            self.facts.first_start.get_or_insert(op);
            self.summary.may_start_thread = true;
        }
        if self.aliases.is_proved() {
            return;
        }
        if matches!(call.effect, Some(Effect::Join | Effect::JoinAll)) || summaries().any(|it| it.joins) {
            let joined = Objects::only(self.tracker.add(JOINED));
            self.act(op, Action::Escape(joined));
            (self.summary.joins, self.facts.joins) = (true, true);
        }
        let lives = match (call.effect, call.receiver) {
            // A block that is only resized lives on.
            (Some(Effect::Destroy), _) if unmodelled::allocates(call.name) => Vec::new(),
            (Some(effect @ (Effect::Initialize | Effect::Destroy)), Some(object)) => vec![(object, effect)],
            _ => summaries().flat_map(|it| &it.lives).filter_map(|&(slot, it)| Some((slot.value(call)?, it))).collect(),
        };
        lives.into_iter().for_each(|(object, effect)| self.note_life(op, object, effect, call.name));
    }

    fn note_life(&mut self, op: OpId, value: ValueId, effect: Effect, by: crate::Name) {
        let (path, is_end) = (self.path(value).unviewed(), effect == Effect::Destroy);
        let spared_in = (is_end && self.owned.len() < MAX_OWNED).then(|| returns_avoiding(self.body, op));
        let is_certain = spared_in.as_ref().is_none_or(|spared| !spared[BlockId::new(0)] || self.body.ops.len() <= 16);
        if let Some(slot) = self.slot(path.root).filter(|_| path.is_bare() && is_certain) {
            add(&mut self.summary.lives, (slot, effect));
        }
        // A lock stands for the object that it is in. Freeing what a field points to says nothing of its holder.
        let is_lock = |field| self.program.fields[field].is(crate::FieldFlags::EMBEDDED) || !unmodelled::frees(by);
        let object = path.holder().filter(|&(_, field)| is_lock(field)).map_or(path, |(object, _)| object);
        if self.owned.len() < MAX_OWNED {
            self.owned.push(Owned { object, spared_in });
        }
    }

    /// Whether a path is taken to be this thread's own, though rcc has not followed how it became so.
    pub fn is_owned(&self, path: Path, state: &State) -> bool {
        let has_started = self.tracker.is_among(Root::Static, &state.escaped);
        let owns = |it: &Owned| {
            path.starts_with(&it.object) && it.spared_in.as_ref().map_or(!has_started, |spared| !spared[self.block])
        };
        state.locks.held.is_empty() && (self.tracker.is_among(JOINED, &state.escaped) || self.owned.iter().any(owns))
    }

    pub fn statics(&self, state: &State) -> Operand {
        Operand { path: Root::Static.into(), sharing: self.sharing(Root::Static.into(), state) }
    }

    pub fn record_routines(&mut self, op: OpId, call: &Call, state: &State) {
        let timing = match call.effect {
            _ if call.target.is_some() => return,
            Some(Effect::Spawn | Effect::SpawnPool) => Timing::Spawned,
            Some(Effect::Once | Effect::Plain) => Timing::Inline,
            Some(Effect::Invoke | Effect::Inert) => return,
            _ => Timing::Kept,
        };
        for (position, &argument) in call.arguments.iter().enumerate() {
            // Whoever needs what a once-routine makes has waited for it.
            let is_once = call.effect == Some(Effect::Once) && !self.aliases.is_proved();
            let statics = if is_once {
                Operand { sharing: Sharing::Private, ..self.statics(state) }
            } else {
                self.statics(state)
            };
            let timing = if position == 0 { timing } else { Timing::Kept };
            self.facts.handoffs.extend(self.aliases.functions(self.id, argument).iter().map(|&routine| Handoff {
                is_new: false,
                op,
                callable: Callable::Lambda(routine),
                timing,
                locks: Vec::new(),
                captures: vec![statics],
            }));
        }
    }

    /// A callee reads or writes the scalars that an argument points to.
    pub fn record_pointee(&mut self, op: OpId, pointer: ValueId, kind: AccessKind, state: &State) {
        let path = self.path(pointer);
        match path.split_last() {
            Some((place, Step::View)) if let Some((object, field)) = place.holder() => {
                let (sharing, flags) = (self.sharing(object, state), AccessFlags::empty());
                self.facts.accesses.push(Access { op, field, part: Part::Field, object, kind, sharing, flags });
            }
            _ => self.record_contents(op, pointer, kind, AccessFlags::empty(), state),
        }
    }

    pub fn record_c_call(&mut self, op: OpId, call: &Call, state: &State) {
        let kind = |mode| if mode == Mode::Read { AccessKind::Read } else { AccessKind::Write };
        let touches = self.callees(call).into_iter().flatten().flat_map(|(_, summary)| &summary.touches);
        let mut touched: Vec<_> =
            touches.filter_map(|&(slot, mode): &(Slot, Mode)| Some((slot.value(call)?, mode))).collect();
        if self.aliases.is_proved() && call.effect.is_none() && self.callees(call).is_none() {
            let pointers = call.arguments.iter().filter(|&&it| self.body.shape(it) == crate::Shape::Array);
            touched.extend(pointers.map(|&it| (it, Mode::Write)));
        }
        touched.sort_by_key(|&(value, mode)| (value, std::cmp::Reverse(mode)));
        touched.dedup_by_key(|(value, _)| *value);
        touched.into_iter().for_each(|(value, mode)| self.record_pointee(op, value, kind(mode), state));
    }

    /// Whether a callee uses a pointer without keeping it. A library is taken not to keep one.
    pub fn only_uses(&self, call: &Call, pointer: ValueId) -> bool {
        let keeps = |summary: &Summary| summary.publishes.iter().any(|slot| slot.value(call) == Some(pointer));
        self.callees(call)
            .map_or(call.target.is_none() && call.effect.is_none(), |all| !all.iter().any(|(_, it)| keeps(it)))
    }

    /// Whether an access is to an object that was taken out of a pointer, as a sharing cast does.
    fn is_taken_from(&self, op: OpId, pointer: FieldId) -> bool {
        let (OpKind::Read(place) | OpKind::Write { place, .. }) = self.body.ops[op].kind else { return false };
        let outer = |&it: &ValueId| match self.body.value(it) {
            Value::Field(object, _) => object,
            Value::Element { array, .. } => Some(array),
            _ => None,
        };
        // What holds the pointer was not taken out of it.
        let is_load = |it: ValueId| matches!(self.body.value(it), Value::Field(_, field) if field == pointer);
        let mut targets = std::iter::successors(outer(&place), |it| outer(it).filter(|_| !is_load(*it)));
        targets.any(|it| self.is_detached(op, it, pointer))
    }

    /// A guard that is written on an embedded struct covers the fields inside it.
    pub fn record_enclosing(&mut self, inner: Access) {
        let mut object = inner.object;
        while let Some((outer, field)) = object.holder() {
            if self.aliases.code.field_guards(field).any(|guard| guard.is_for_elements)
                && !self.is_taken_from(inner.op, field)
            {
                self.facts.accesses.push(Access { field, part: Part::Contents, object: outer, ..inner });
            }
            if !self.program.fields[field].is(crate::FieldFlags::EMBEDDED) {
                break;
            }
            object = outer;
        }
    }
}

/// The blocks from whose end a return can be reached without passing an operation.
fn returns_avoiding(body: &Body, op: OpId) -> Table<BlockId, bool> {
    let mut spared: Table<BlockId, bool> = body.blocks.blank();
    let others = body.blocks.iter().filter(|it| !it.1.ops.contains(&(op.index() as u32)));
    let mut order: Vec<_> = others.map(|(id, it)| (std::cmp::Reverse((it.ops.start, it.ops.end)), id)).collect();
    order.sort_unstable();
    // Jumps mostly go forward, so a few passes from the end are enough.
    for _ in 0..8 {
        let before = order.len();
        order.retain(|&(_, block)| {
            let exit = &body.blocks[block].exit;
            spared[block] = matches!(exit, Exit::Return(_)) || exit.successors().iter().any(|&next| spared[next]);
            !spared[block]
        });
        if order.len() == before {
            break;
        }
    }
    spared
}
