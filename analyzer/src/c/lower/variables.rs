//! The value of each local variable at the current point, and how values meet where control does.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::places::Place;
use crate::c::ast::{Code, ExprKind, LocalId, StatementKind, Unit};
use crate::c::link::{Kind, kind};
use crate::ir::{Exit, Local, OpKind, Value};
use crate::{BlockId, Shape, Span, Table, ValueId, VariableId};

/// The values of the variables that are assigned more than once, in the order of their slots.
type Values = Vec<Option<ValueId>>;

#[derive(Clone, Copy)]
enum Storage {
    /// An object, which is made where the variable is declared.
    Memory(Option<ValueId>),
    /// Only its declaration gives it a value.
    Fixed(Option<ValueId>),
    Slot(usize),
}

pub struct Variables {
    storage: Table<LocalId, Storage>,
    /// Where each slot is assigned, sorted by place.
    assignments: Vec<(Span, usize)>,
    /// None where control cannot reach.
    current: Option<Values>,
    slots: usize,
    /// What has reached each block that has not begun yet.
    arrivals: FxHashMap<BlockId, Vec<Values>>,
    /// For a block that control comes back to, the slots that may differ then.
    returns: FxHashMap<BlockId, Vec<(usize, VariableId)>>,
}

impl Variables {
    pub fn new(unit: &Unit, code: &Code) -> Variables {
        let first = |local: &crate::c::ast::Local| match kind(unit, local.ty) {
            Kind::Scalar if !local.is_addressed => Storage::Fixed(None),
            _ => Storage::Memory(None),
        };
        let mut storage: Table<LocalId, Storage> = code.locals.values().map(first).collect();
        let local = |id| if let ExprKind::Local(local) = code.exprs[id].kind { Some(local) } else { None };
        let by_expressions = code.exprs.values().filter_map(|expr| match expr.kind {
            ExprKind::Assign { place, .. } | ExprKind::Step { place, .. } => Some((expr.span, place)),
            ExprKind::SharingCast { source, .. } => Some((expr.span, source)),
            _ => None,
        });
        let by_assembly = code.statements.values().flat_map(|statement| {
            let outputs = if let StatementKind::Asm { outputs, .. } = &statement.kind { &outputs[..] } else { &[] };
            outputs.iter().map(|&output| (statement.span, output))
        });
        let (mut assignments, mut slots) = (Vec::new(), 0);
        for (span, local) in by_expressions.chain(by_assembly).filter_map(|(span, place)| Some((span, local(place)?))) {
            if let Storage::Fixed(_) = storage[local] {
                (storage[local], slots) = (Storage::Slot(slots), slots + 1);
            }
            if let Storage::Slot(slot) = storage[local] {
                assignments.push((span, slot));
            }
        }
        assignments.sort_unstable();
        let current = Some(vec![None; slots]);
        Variables {
            storage,
            assignments,
            current,
            slots,
            arrivals: FxHashMap::default(),
            returns: FxHashMap::default(),
        }
    }
}

impl Variables {
    pub fn keep_in_memory(&mut self, locals: Vec<LocalId>) {
        locals.into_iter().for_each(|it| self.storage[it] = Storage::Memory(None));
    }
}

impl Lowering<'_> {
    /// Makes other objects of the locals with these names.
    pub(super) fn renew_locals(&mut self, names: &[crate::Name]) {
        for (id, _) in self.code.locals.iter().filter(|it| names.contains(&it.1.name.name)) {
            if let Storage::Memory(Some(_)) = self.variables.storage[id] {
                self.declare(id);
            }
        }
    }

    pub(super) fn declare(&mut self, id: LocalId) {
        let local = &self.code.locals[id];
        match self.variables.storage[id] {
            Storage::Memory(_) => {
                let shape = if self.kind(local.ty) == Kind::Scalar {
                    Shape::Array
                } else {
                    self.links.shape(self.unit, local.ty)
                };
                let object = self.new_object(shape, local.name.span);
                self.variables.storage[id] = Storage::Memory(Some(object));
                self.name_value(id, object);
            }
            _ => self.set(id, None),
        }
    }

    pub(super) fn new_object(&mut self, shape: Shape, span: Span) -> ValueId {
        let value = self.value(Value::New { constructor: None }, shape);
        self.emit(OpKind::Create { value, captures: Default::default() }, span);
        value
    }

    pub(super) fn local(&mut self, id: LocalId) -> Place {
        match self.variables.storage[id] {
            Storage::Memory(Some(object)) => self.pointee(object, self.code.locals[id].ty),
            // A jump has gone past its declaration.
            Storage::Memory(None) => {
                self.declare(id);
                self.local(id)
            }
            _ => Place::Variable(id),
        }
    }

    pub(super) fn get(&mut self, id: LocalId) -> ValueId {
        let known = match self.variables.storage[id] {
            Storage::Slot(slot) => self.variables.current.as_ref().and_then(|values| values[slot]),
            Storage::Fixed(value) | Storage::Memory(value) => value,
        };
        known.unwrap_or_else(|| self.typed(Value::Unknown, self.code.locals[id].ty))
    }

    pub(super) fn set(&mut self, id: LocalId, value: Option<ValueId>) {
        match (self.variables.storage[id], &mut self.variables.current) {
            (Storage::Slot(slot), Some(values)) => values[slot] = value,
            (Storage::Slot(_), None) => {}
            _ => self.variables.storage[id] = Storage::Fixed(value),
        }
        let is_named = |value: &ValueId| {
            !self.builder.body.shape(*value).is_primitive()
                && !matches!(self.value_of(*value), Value::Null | Value::Constant | Value::Indexed { .. })
        };
        value.filter(is_named).into_iter().for_each(|value| self.name_value(id, value));
    }

    fn name_value(&mut self, id: LocalId, value: ValueId) {
        let name = self.code.locals[id].name;
        let node = self.node(name.span);
        self.builder.body.locals.push(Local { value, name: name.name, node });
    }

    /// Ends the current block, and goes on in `next`.
    pub(super) fn end(&mut self, exit: Exit, next: BlockId) {
        for target in exit.successors() {
            self.arrive(target);
        }
        self.builder.end(exit, next);
        let arrivals = self.variables.arrivals.remove(&next).unwrap_or_default();
        self.variables.current = self.merge(arrivals);
    }

    /// Notes that control can go from the current point to a block.
    pub(super) fn arrive(&mut self, target: BlockId) {
        let Some(values) = &self.variables.current else { return };
        let Some(changing) = self.variables.returns.get(&target) else {
            let arrivals = self.variables.arrivals.entry(target).or_default();
            return arrivals.extend((arrivals.last() != Some(values)).then(|| values.clone()));
        };
        for &(slot, variable) in changing {
            let sources = &mut self.builder.body.variables[variable];
            sources.extend(values[slot].filter(|value| sources.last() != Some(value)));
        }
    }

    pub(super) fn fall_into(&mut self, next: BlockId) {
        self.end(Exit::Goto(next), next);
    }

    /// Ends the current block with a jump. Whatever follows cannot be reached.
    pub(super) fn leave(&mut self, exit: Exit) {
        let next = self.builder.block();
        self.end(exit, next);
    }

    fn merge(&mut self, mut arrivals: Vec<Values>) -> Option<Values> {
        let mut merged = arrivals.pop()?;
        for (slot, value) in merged.iter_mut().enumerate() {
            if arrivals.iter().any(|other| other[slot] != *value) {
                let mut sources: Vec<ValueId> = arrivals.iter().filter_map(|other| other[slot]).chain(*value).collect();
                sources.sort_unstable();
                sources.dedup();
                *value = Some(self.merged(&sources));
            }
        }
        Some(merged)
    }

    pub(super) fn merged(&mut self, sources: &[ValueId]) -> ValueId {
        if let [only] = *sources { only } else { self.new_variable(sources).0 }
    }

    fn new_variable(&mut self, sources: &[ValueId]) -> (ValueId, VariableId) {
        let variable = self.builder.variable();
        self.builder.body.variables[variable].extend(sources.iter().copied());
        let shapes = || sources.iter().map(|&source| self.builder.body.shape(source));
        let shape = shapes().find(|shape| *shape != Shape::Unknown).unwrap_or_default();
        (self.value(Value::Merged(variable), shape), variable)
    }

    /// Begins a block that the code in `region` can come back to.
    pub(super) fn begin_repeated(&mut self, block: BlockId, region: Span) {
        self.fall_into(block);
        let assignments = &self.variables.assignments;
        let inside = assignments
            [assignments.partition_point(|(at, _)| (at.file, at.start) < (region.file, region.start))..]
            .iter();
        let mut slots: Vec<usize> =
            inside.take_while(|(at, _)| at.file == region.file && at.start <= region.end).map(|it| it.1).collect();
        slots.sort_unstable();
        slots.dedup();
        let mut values = self.variables.current.take().unwrap_or_else(|| vec![None; self.variables.slots]);
        let changing = slots.into_iter().map(|slot| {
            let (value, variable) = self.new_variable(values[slot].as_slice());
            values[slot] = Some(value);
            (slot, variable)
        });
        let changing = changing.collect();
        self.variables.returns.insert(block, changing);
        self.variables.current = Some(values);
    }

    /// The values at a `switch`, which each of its cases starts from.
    pub(super) fn snapshot(&self) -> Option<Values> {
        self.variables.current.clone()
    }

    pub(super) fn arrive_with(&mut self, target: BlockId, values: Option<Values>) {
        self.variables.arrivals.entry(target).or_default().extend(values);
    }
}
