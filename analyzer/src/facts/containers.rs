//! The contents of arrays and collections, as proved facts.
//!
//! A field's lock covers its contents only while the field is the one way to reach them. So each place where a
//! container gets a second name is noted, and so is each use of one that no field accounts for.

use super::accesses::{Access, AccessFlags, AccessKind, Part};
use super::escape::Sharing;
use super::flow::State;
use super::function::Reader;
use super::lockset::add;
use crate::ir::Value;
use crate::models::{Effect, Nature};
use crate::{FieldId, FunctionKind, OpId, Path, Root, Shape, ValueId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LooseAccess {
    pub op: OpId,
    pub container: Path,
    pub is_write: bool,
    pub sharing: Sharing,
}

impl Reader<'_> {
    pub fn is_container(&self, value: ValueId) -> bool {
        self.body.shape(value) == Shape::Array
            || (!self.body.shape(value).is_primitive()
                && self.aliases.nature(self.id, value).is_some_and(Nature::may_race))
    }

    /// The object and field that a container, a view of it, or a container inside it was read from.
    fn holder(&self, mut value: ValueId) -> Option<(Path, FieldId)> {
        for _ in 0..16 {
            value = match self.body.value(value) {
                Value::Field(object, field) => {
                    let object = object.map_or(Root::Static.into(), |object| self.path(object));
                    return self
                        .path(value)
                        .unviewed()
                        .holder()
                        .filter(|_| self.aliases.origins[field].alias.is_some())
                        .or(Some((object, field)));
                }
                Value::Element { array, .. } | Value::Indexed { base: array, .. } => array,
                Value::Result(call) => match self.body.calls[call].effect {
                    Some(Effect::View | Effect::Iterate | Effect::Append | Effect::Fetch) => {
                        self.body.calls[call].receiver?
                    }
                    Some(Effect::Identity | Effect::ViewOfArgument) => *self.body.calls[call].arguments.first()?,
                    _ => break,
                },
                _ => break,
            };
        }
        self.path(value).unviewed().holder()
    }

    pub fn note_leak(&mut self, op: OpId, value: ValueId) {
        if let Some((_, field)) = self.holder(value).filter(|_| self.is_container(value)) {
            add(&mut self.facts.leaks, (field, op));
        }
    }

    pub fn note_changed_elsewhere(&mut self, op: OpId, value: ValueId) {
        if let Some((object, field)) = self.holder(value).filter(|_| self.is_container(value)) {
            self.changed_elsewhere.push(Access {
                op,
                field,
                part: Part::Contents,
                object,
                kind: AccessKind::Write,
                sharing: Sharing::Shared,
                flags: AccessFlags::empty(),
            });
        }
    }

    /// A container that was not made on the spot may have another name already.
    pub fn note_stored_container(&mut self, op: OpId, place: ValueId, value: ValueId) {
        let is_made_here = self.aliases.is_fresh(self.id, value)
            && self.body.ops.values().filter(|it| stores(it, self.body, value)).count() == 1;
        let is_constant = self.aliases.nature(self.id, value) == Some(Nature::Immutable);
        if self.is_container(place) && !is_made_here && !is_constant && self.body.value(value) != Value::Null {
            self.note_leak(op, place);
        }
    }

    pub fn record_proved_contents(
        &mut self,
        op: OpId,
        container: ValueId,
        kind: AccessKind,
        flags: AccessFlags,
        state: &State,
    ) {
        if let Some((object, field)) = self.holder(container) {
            let sharing = self.sharing(object, state);
            return self.facts.accesses.push(Access { op, field, part: Part::Contents, object, kind, sharing, flags });
        }
        let path = self.path(container).unviewed();
        let is_parameter = path.is_bare()
            && self.program.functions[self.id].kind != FunctionKind::Lambda
            && matches!(path.root, Root::Parameter(function, _) if function == self.id);
        let sharing = self.sharing(path, state);
        match self.slot(path.root).filter(|_| is_parameter && sharing == Sharing::AsOnEntry) {
            // The caller answers for it, with the locks that it holds.
            Some(slot) => add(&mut self.summary.touches, (slot, kind.mode())),
            None if sharing == Sharing::Private || flags.contains(AccessFlags::SELF_LOCKED) => {}
            None => {
                self.alternatives(container).into_iter().skip(1).for_each(|source| self.note_leak(op, source));
                let is_new = matches!(path.root, Root::Local(function, made) if self.aliases.is_fresh(function, made));
                // Reading a new container is safe until it is stored where other code can change it.
                let is_stored = || matches!(path.root, Root::Local(function, made) if self.aliases.code.body(function).ops.values().any(|it| stores(it, self.aliases.code.body(function), made)));
                let is_write = kind != AccessKind::Read || (is_new && is_stored());
                self.facts.loose.extend(is_write.then_some(LooseAccess {
                    op,
                    container: path,
                    is_write: kind != AccessKind::Read,
                    sharing,
                }));
            }
        }
    }
}

/// Whether an operation puts a value in a field or element, or gives it to code that might.
fn stores(op: &crate::ir::Op, body: &crate::ir::Body, stored: ValueId) -> bool {
    match op.kind {
        crate::ir::OpKind::Write { value, .. } => value == stored,
        crate::ir::OpKind::Call(call) => {
            body.calls[call].effect.is_none_or(|it| it == Effect::Store) && body.calls[call].arguments.contains(&stored)
        }
        _ => false,
    }
}
