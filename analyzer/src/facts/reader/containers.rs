//! The contents of arrays, collections and other objects of libraries, as proved facts.
//!
//! A field's lock covers its contents only while the field is the one way to reach them. So each place where a
//! container gets a second name is noted, and so is each use of one that no field accounts for. The containers inside
//! it count as its contents, and get a second name whenever it is copied.

use super::{Reader, Sort};
use crate::facts::access::{Access, AccessFlags, AccessKind, LooseAccess, Part, UntypedUse};
use crate::facts::flow::State;
use crate::facts::lockset::add;
use crate::facts::sharing::{Leak, Sharing};
use crate::ir::{Body, Call, Op, OpKind, Value};
use crate::models::{Effect, Nature};
use crate::{FieldId, FunctionKind, OpId, Path, Root, Shape, ValueId};

/// How many views and elements are looked through to find a container's field.
const MAX_STEPS: usize = 64;

struct Holder {
    object: Path,
    field: FieldId,
    is_nested: bool,
    /// Its elements are the entries of a map, each a view of that.
    has_views: bool,
}

impl Reader<'_> {
    pub(super) fn sort(&self, value: ValueId) -> Sort {
        let shape = self.body.shape(value);
        let class = shape.class().map(|it| &self.program.classes[it]);
        match self.body.value(value) {
            _ if shape == Shape::Array => Sort::Container,
            _ if shape.is_primitive() || class.is_some_and(|it| it.name.as_str() == "String") => Sort::Simple,
            Value::Null | Value::Constant | Value::Integer(_) | Value::Offset(..) | Value::Computed(..) => Sort::Simple,
            Value::Closure(_) | Value::ClassObject(_) | Value::UnknownClassObject(_) => Sort::Simple,
            _ => match self.aliases.nature(self.id, value) {
                Some(nature) if nature.may_race() => Sort::Container,
                Some(_) => Sort::Safe,
                None if class.is_some_and(|it| !it.is_library()) || self.program.dialect().has_addresses => {
                    Sort::Simple
                }
                None => Sort::Untyped,
            },
        }
    }

    /// The object and field that a container, a view of it, or a container inside it was read from.
    fn holder(&self, mut value: ValueId) -> Option<Holder> {
        let (mut depth, mut has_views) = (0, false);
        for _ in 0..MAX_STEPS {
            value = match self.body.value(value) {
                Value::Field(object, field) => {
                    let object = object.map_or(Root::Static.into(), |object| self.path(object));
                    let original =
                        self.path(value).unviewed().holder().filter(|_| self.aliases.origins[field].alias.is_some());
                    let (object, field) = original.unwrap_or((object, field));
                    return Some(Holder { object, field, is_nested: depth > 0, has_views });
                }
                Value::Indexed { base, .. } => base,
                Value::Element { array, .. } => {
                    depth += 1;
                    array
                }
                Value::Result(call) => {
                    let call = &self.body.calls[call];
                    let is_static = call.receiver.is_none_or(|it| matches!(self.body.value(it), Value::ClassObject(_)));
                    depth += u32::from(call.proved_effect() == Some(Effect::Fetch));
                    if matches!(call.name.as_str(), "entrySet" | "sequencedEntrySet") {
                        (has_views, depth) = (depth == 0, depth.saturating_sub(1));
                    }
                    match call.proved_effect() {
                        Some(Effect::Identity | Effect::ViewOfArgument) => *call.arguments.first()?,
                        Some(Effect::View | Effect::Iterate | Effect::Append | Effect::Fetch | Effect::Pipeline)
                            if !is_static =>
                        {
                            call.receiver?
                        }
                        _ => break,
                    }
                }
                _ => break,
            };
        }
        self.path(value).unviewed().holder().map(|(object, field)| Holder {
            object,
            field,
            is_nested: depth > 0,
            has_views,
        })
    }

    pub(super) fn leak(&mut self, op: OpId, field: FieldId, is_nested: bool) {
        if !self.facts.leaks.iter().any(|it| it.field == field && it.is_nested <= is_nested) {
            self.facts.leaks.push(Leak { op, field, is_nested });
        }
    }

    /// The field that a value is the container of, or a view of that.
    pub(super) fn field_behind(&self, value: ValueId) -> Option<FieldId> {
        self.holder(value).filter(|_| self.sort(value) != Sort::Simple).map(|it| it.field)
    }

    pub fn note_leak(&mut self, op: OpId, value: ValueId) {
        if let Some(holder) = self.holder(value).filter(|_| self.sort(value) != Sort::Simple) {
            self.leak(op, holder.field, holder.is_nested);
        }
    }

    /// What a container holds is copied, or mixed with what has another name.
    fn note_nested_leak(&mut self, op: OpId, value: ValueId) {
        if let Some(holder) = self.holder(value).filter(|_| self.sort(value) != Sort::Simple) {
            self.leak(op, holder.field, !holder.has_views);
        }
    }

    /// A call gives away the elements of its arguments, and those of its receiver unless they can be followed.
    pub(super) fn note_copies(&mut self, op: OpId, call: &Call) {
        if matches!(call.proved_effect(), Some(Effect::Inert | Effect::Identity | Effect::HoldsMonitor)) {
            return;
        }
        call.arguments.iter().for_each(|&argument| self.note_nested_leak(op, argument));
        let Some(receiver) = call.receiver.filter(|&it| self.field_behind(it).is_some()) else { return };
        let has_callback = call.arguments.iter().any(|&it| matches!(self.body.value(it), Value::Closure(_)));
        let is_copied = match call.proved_effect() {
            _ if has_callback => true,
            Some(Effect::View | Effect::Iterate | Effect::Fetch | Effect::Append) => false,
            Some(Effect::Store) if call.arguments.iter().any(|&it| self.may_have_other_name(it)) => true,
            Some(Effect::Read | Effect::Plain | Effect::Write) => call.name.as_str() == "toArray",
            _ => self.sort(call.result) != Sort::Simple && self.body.is_used(call.result),
        };
        if is_copied || matches!(call.proved_effect(), None | Some(Effect::WritesArgument(_))) {
            self.note_nested_leak(op, receiver);
        }
    }

    pub fn note_changed_elsewhere(&mut self, op: OpId, value: ValueId) {
        if let Some(Holder { object, field, is_nested, .. }) =
            self.holder(value).filter(|_| self.sort(value) == Sort::Container)
        {
            let (part, kind, sharing) = (Part::Contents, AccessKind::Write, Sharing::Shared);
            let flags = if is_nested { AccessFlags::NESTED } else { AccessFlags::empty() };
            self.changed_elsewhere.push(Access { op, field, part, object, kind, sharing, flags });
        }
    }

    /// Whoever calls a lambda may change what it returns, as a collector does.
    pub(super) fn note_supplied(&mut self, op: OpId, value: ValueId) {
        self.note_changed_elsewhere(op, value);
        let container = self.path(value).unviewed();
        let is_captured =
            matches!(container.root, Root::Local(owner, _) | Root::Parameter(owner, _) if owner != self.id);
        if is_captured && self.holder(value).is_none() && self.sort(value) == Sort::Container {
            add(&mut self.facts.loose, LooseAccess { op, container, is_write: true, sharing: Sharing::Shared });
        }
    }

    /// A container that was not made on the spot may have another name already.
    fn may_have_other_name(&self, value: ValueId) -> bool {
        let is_made_here = || {
            self.aliases.is_fresh(self.id, value)
                && self.body.ops.values().filter(|it| stores(it, self.body, value)).count() == 1
        };
        let is_constant = || self.aliases.nature(self.id, value) == Some(Nature::Immutable);
        self.sort(value) != Sort::Simple && !is_constant() && !is_made_here()
    }

    pub fn note_stored_container(&mut self, op: OpId, place: ValueId, value: ValueId) {
        if self.sort(value) == Sort::Simple {
            return;
        }
        let Some(Holder { field, is_nested, .. }) = self.holder(place) else { return };
        let is_filled = |op: &Op| match &op.kind {
            OpKind::Create { value: made, captures } if *made == value => {
                captures.iter().any(|&it| self.sort(it) != Sort::Simple && !self.aliases.is_fresh(self.id, it))
            }
            &OpKind::Call(call) => {
                let Call { receiver, arguments, result, .. } = &self.body.calls[call];
                [*receiver, Some(*result)].contains(&Some(value))
                    && arguments.iter().any(|&it| self.may_have_other_name(it))
                    || (*result == value && receiver.is_some_and(|it| self.sort(it) != Sort::Simple))
                    || arguments.contains(&value)
            }
            &OpKind::Write { place, value: element } => {
                matches!(self.body.value(place), Value::Element { array, .. } if array == value)
                    && self.may_have_other_name(element)
            }
            _ => false,
        };
        if self.may_have_other_name(value) {
            self.leak(op, field, is_nested);
        } else if self.body.ops.values().any(is_filled) {
            self.leak(op, field, true);
        }
    }

    /// Whoever else gets an object that its own queries change will change it, whatever they do.
    pub(super) fn note_self_changing(&mut self, op: OpId, value: ValueId) {
        let changes = |value| self.aliases.nature(self.id, value).is_some_and(Nature::changes_when_read);
        if self.body.shape(value).is_primitive() || !changes(value) {
            return;
        }
        let is_followed =
            self.body.ops.get(op).and_then(|it| it.kind.stored()).is_some_and(|(place, _)| changes(place));
        if self.holder(value).is_some() {
            self.note_changed_elsewhere(op, value);
        } else if !is_followed && self.aliases.nature(self.id, value) == Some(Nature::AccessOrdered) {
            let container = self.path(value);
            add(&mut self.facts.loose, LooseAccess { op, container, is_write: true, sharing: Sharing::Shared });
        }
    }

    /// A call reads or changes the state of an object. With `iterates`, not in one step.
    pub fn record_proved_use(&mut self, op: OpId, object: ValueId, kind: AccessKind, iterates: bool, state: &State) {
        let (kind, flags) = match self.sort(object) {
            Sort::Simple | Sort::Safe => return,
            Sort::Untyped if kind != AccessKind::Read && !self.is_parameter(object) => {
                return self.record_untyped(op, object, state);
            }
            Sort::Untyped => (kind, AccessFlags::empty()),
            Sort::Container => match self.aliases.nature(self.id, object) {
                Some(Nature::SynchronizedWrapper) if !iterates => (kind, AccessFlags::SELF_LOCKED),
                Some(nature) if nature.changes_when_read() => (AccessKind::Write, AccessFlags::empty()),
                _ => (kind, AccessFlags::empty()),
            },
        };
        self.record_proved_contents(op, object, kind, flags, state);
    }

    pub(super) fn record_untyped(&mut self, op: OpId, value: ValueId, state: &State) {
        // A library answers for what it returns, unless it was given that.
        if let Value::Result(call) = self.body.value(value)
            && let Call { target: None, receiver, .. } = &self.body.calls[call]
            && !matches!(self.body.calls[call].proved_effect(), Some(Effect::Identity | Effect::ViewOfArgument))
            && receiver.is_none_or(|it| matches!(self.sort(it), Sort::Simple | Sort::Untyped))
        {
            return;
        }
        let (object, field) =
            self.holder(value).map_or((self.path(value).unviewed(), None), |it| (it.object, Some(it.field)));
        let sharing = self.sharing(object, state);
        if sharing != Sharing::Private {
            self.facts.untyped.push(UntypedUse { op, field, object, sharing });
        }
    }

    /// Whether it is, or is a view of, a parameter that callers answer for.
    pub(super) fn is_parameter(&self, value: ValueId) -> bool {
        let path = self.path(value).unviewed();
        path.is_bare()
            && self.program.functions[self.id].kind != FunctionKind::Lambda
            && matches!(path.root, Root::Parameter(function, _) if function == self.id)
    }

    pub fn record_proved_contents(
        &mut self,
        op: OpId,
        container: ValueId,
        kind: AccessKind,
        mut flags: AccessFlags,
        state: &State,
    ) {
        if let Some(Holder { object, field, is_nested, .. }) = self.holder(container) {
            flags.set(AccessFlags::NESTED, is_nested);
            let sharing = self.sharing(object, state);
            return self.facts.accesses.push(Access { op, field, part: Part::Contents, object, kind, sharing, flags });
        }
        let path = self.path(container).unviewed();
        let sharing = self.sharing(path, state);
        match self.slot(path.root).filter(|_| self.is_parameter(container)) {
            // The caller answers for it, with the locks that it holds.
            Some(slot) if sharing == Sharing::AsOnEntry || self.sort(container) == Sort::Untyped => {
                add(&mut self.summary.touches, (slot, kind.mode()))
            }
            _ if sharing == Sharing::Private || flags.contains(AccessFlags::SELF_LOCKED) => {}
            _ => {
                self.alternatives(container).into_iter().skip(1).for_each(|source| self.note_leak(op, source));
                // Reading a new container is safe until it is stored where other code can change it.
                let is_stored = || match path.root {
                    Root::Local(function, made) if self.aliases.is_fresh(function, made) => {
                        let body = self.aliases.code.body(function);
                        self.sort(container) == Sort::Container && body.ops.values().any(|it| stores(it, body, made))
                    }
                    _ => false,
                };
                // A wrapper's other users lock it for each call, and are not listed.
                let is_wrapper = self.aliases.nature(self.id, container) == Some(Nature::SynchronizedWrapper);
                let is_write = kind != AccessKind::Read || is_wrapper;
                self.facts.loose.extend((is_write || is_stored()).then_some(LooseAccess {
                    op,
                    container: path,
                    is_write,
                    sharing,
                }));
            }
        }
    }
}

/// Whether an operation puts a value in a field or element, or gives it to code that might.
fn stores(op: &Op, body: &Body, stored: ValueId) -> bool {
    match &op.kind {
        OpKind::Write { value, .. } => *value == stored,
        OpKind::Create { value, captures } => {
            captures.contains(&stored) && !matches!(body.value(*value), Value::Closure(_))
        }
        &OpKind::Call(call) => {
            use Effect::*;
            let is_borrower = matches!(
                body.calls[call].proved_effect(),
                Some(Inert | Plain | Read | Append | Identity | WritesArgument(_))
            );
            !is_borrower && body.calls[call].arguments.contains(&stored)
        }
        _ => false,
    }
}
