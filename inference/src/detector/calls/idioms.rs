//! What can be told of a function from its text alone: what it tests, what it counts, and what it takes out of a list.

use rcc_analyzer::facts::Facts;
use rcc_analyzer::ir::{Body, Exit, OpKind, Value};
use rcc_analyzer::models::Effect;
use rcc_analyzer::{Code, FieldFlags, FieldId, FunctionId, Id, Program, ValueId};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Idioms {
    /// A bit for each parameter that it branches on, or indexes with. A constant for any other makes no new node.
    pub decisive: u64,
    /// The fields that it adds to. A value of one that is read under a lock is a ticket.
    pub counters: FxHashSet<FieldId>,
    /// The pointers that it reads, and then removes from where they were.
    pub taken: FxHashSet<ValueId>,
    /// The values that it branches on.
    pub tested: FxHashSet<ValueId>,
    /// The fields that it tests, and gives something new that is not zero, as in `if (!ready) ready = 1`.
    pub latches: Vec<FieldId>,
    pub takes_struct: bool,
    /// One more than the last parameter that it uses.
    pub parameters: u16,
}

impl Idioms {
    pub fn new(facts: &Facts, body: &Body) -> Idioms {
        let mut idioms = Idioms::default();
        for block in body.blocks.values() {
            if let Exit::Branch { condition, .. } = block.exit {
                let value = body.tested(condition).0;
                let operands = if let Value::Offset(a, b) | Value::Computed(a, b) = body.value(value) {
                    [a, b]
                } else {
                    [value; 2]
                };
                idioms.tested.extend(operands);
                if let Value::Parameter(position @ ..64) = body.value(value) {
                    idioms.decisive |= 1 << position;
                }
            }
        }
        for (place, value) in body.ops.values().filter_map(|it| it.kind.stored()) {
            if let (Value::Field(_, field), true) = (body.value(place), body.shape(place).is_primitive())
                && body.updates(place, value)
            {
                idioms.counters.insert(field);
            }
        }
        let field = |it: ValueId| if let Value::Field(_, field) = body.value(it) { Some(field) } else { None };
        let tested: FxHashSet<FieldId> = idioms.tested.iter().filter_map(|&it| field(it)).collect();
        let stores = body.ops.values().filter_map(|it| it.kind.stored());
        let set = stores
            .filter(|it| !matches!(body.value(it.1), Value::Null | Value::Integer(0)))
            .filter_map(|it| field(it.0));
        idioms.latches = set.filter(|it| tested.contains(it) && !idioms.counters.contains(it)).collect();
        for (value, shape) in body.values.values() {
            idioms.parameters = idioms.parameters.max(if let Value::Parameter(it) = value { it + 1 } else { 0 });
            idioms.takes_struct |= matches!(value, Value::Parameter(_)) && shape.class().is_some();
            if let Value::Indexed { index, .. } = *value
                && let Value::Parameter(position @ ..64) = body.value(index)
            {
                idioms.decisive |= 1 << position;
            }
        }
        idioms.find_taken(facts, body);
        idioms
    }

    fn find_taken(&mut self, facts: &Facts, body: &Body) {
        let program = facts.aliases.code.program;
        // The pointers that have been read so far, by the field that they were in.
        let mut read: FxHashMap<(FieldId, bool), Vec<ValueId>> = FxHashMap::default();
        let mut put_back = FxHashSet::default();
        for op in body.ops.values() {
            match op.kind {
                OpKind::Read(place) if !body.shape(place).is_primitive() => {
                    // A collection only changes hands once its field has been given another.
                    let is_collection = |it: &(FieldId, bool)| {
                        !program.dialect().has_addresses && !it.1 && facts.aliases.origins[it.0].nature.is_some()
                    };
                    let Some(field) = holder(body, place).filter(|it| !is_collection(it)) else { continue };
                    let is_next_in_ring =
                        matches!(body.value(place), Value::Element { index, .. } if self.is_counted(body, index));
                    if is_next_in_ring {
                        _ = self.taken.insert(place)
                    } else {
                        read.entry(field).or_default().push(place)
                    }
                }
                OpKind::Write { place, value } if !body.shape(place).is_primitive() => {
                    let is_new =
                        matches!(body.value(value), Value::New { .. } | Value::Result(_) | Value::Parameter(_));
                    if let Some(field) = holder(body, place).filter(|_| !is_new) {
                        self.taken.extend(read.remove(&field).into_iter().flatten());
                    }
                    // `previous->next = node->next` unlinks the node.
                    match link_owner(program, body, value) {
                        Some(node) => _ = self.taken.insert(node),
                        None if holder(body, place).is_some_and(|it| program.fields[it.0].is_link()) => {
                            _ = put_back.insert(value)
                        }
                        None => {}
                    }
                }
                _ => {}
            }
        }
        self.taken.retain(|it| !put_back.contains(it) && !matches!(body.value(*it), Value::Parameter(_)));
    }

    fn is_counted(&self, body: &Body, index: ValueId) -> bool {
        let index = if let Value::Remainder(it, _) | Value::Computed(it, _) = body.value(index) { it } else { index };
        matches!(body.value(index), Value::Field(_, field) if self.counters.contains(&field))
    }
}

/// The field that a place is in, and whether it is an element of that.
fn holder(body: &Body, place: ValueId) -> Option<(FieldId, bool)> {
    let whole = if let Value::Element { array, .. } = body.value(place) { body.unindexed(array) } else { place };
    if let Value::Field(_, field) = body.value(whole) { Some((field, whole != place)) } else { None }
}

/// The node whose link a value is read from. The link may be in a struct inside the node.
fn link_owner(program: &Program, body: &Body, value: ValueId) -> Option<ValueId> {
    let Value::Field(Some(object), field) = body.value(value) else { return None };
    let (node, owner) = match body.value(object) {
        Value::Field(Some(node), outer)
            if program.fields[outer].is(FieldFlags::EMBEDDED) && !program.fields[field].is_link() =>
        {
            (node, outer)
        }
        _ => (object, field),
    };
    (program.fields[field].shape.class() == Some(program.fields[owner].owner)).then_some(node)
}

/// The globals that only ever hold constants, that one function sets and clears again, and that a thread's first
/// function reads. Each comes with that function.
pub fn modes(code: &Code, functions: &[FunctionId]) -> Vec<(FieldId, FunctionId)> {
    let (mut toggled, mut computed, mut routines) = (Vec::new(), FxHashSet::default(), Vec::new());
    for body in functions.iter().map(|&it| code.body(it)) {
        let mut set: Vec<(FieldId, usize)> = Vec::new();
        for (op, (place, value)) in body.ops.iter().filter_map(|(op, it)| Some((op, it.kind.stored()?))) {
            let Value::Field(None, field) = body.value(place) else { continue };
            match body.value(value) {
                Value::Integer(0) => {
                    toggled.extend(set.iter().any(|it| it.0 == field && it.1 + 1 < op.index()).then_some(field))
                }
                Value::Integer(_) => set.push((field, op.index())),
                _ => _ = computed.insert(field),
            }
        }
        for call in body.calls.values().filter(|it| it.effect == Some(Effect::Spawn)) {
            routines.extend(call.arguments.first().and_then(|&it| {
                if let Value::Function(it) = body.value(it) { Some((it, code.bodies[it]?)) } else { None }
            }));
        }
    }
    let helper = |field: FieldId| {
        routines.iter().find(|(_, body)| {
            let is_it = |place| body.value(place) == Value::Field(None, field);
            body.ops.values().any(|it| matches!(it.kind, OpKind::Read(place) if is_it(place)))
                && !body.ops.values().any(|it| it.kind.stored().is_some_and(|it| is_it(it.0)))
        })
    };
    toggled.into_iter().filter(|it| !computed.contains(it)).filter_map(|it| Some((it, helper(it)?.0))).collect()
}

pub fn late_locks(body: &Body) -> impl Iterator<Item = FieldId> {
    let later = body.calls.values().skip_while(|it| it.effect != Some(Effect::Spawn));
    let locks = later.filter(|it| it.effect == Some(Effect::Initialize)).filter_map(|it| it.receiver);
    locks.filter_map(|it| Some(holder(body, it)?.0))
}
