//! Names each value by an access path, looking through getters, final fields and constructor arguments.
//!
//! A path read from a field that can change is assumed to keep its meaning for the rest of the function. With
//! proved facts, a path has only fields that never change, and any other value is a root of its own.

mod executors;
mod fields;
mod locks;
mod natures;

use super::origins::{Construction, Origin, Store};
use super::points_to::Targets;
use crate::ir::{Call, LockExpression, Selector, Value};
use crate::memo::Tracked;
use crate::models::Effect;
use crate::{Code, FieldFlags, FieldId, FunctionId, Path, Root, Step, ValueId};

/// How many values and calls are looked through to name one value.
const DEPTH: u32 = 12;

pub struct Aliases<'a> {
    pub code: &'a Code<'a>,
    pub trust: Trust,
    pub origins: &'a Tracked<FieldId, Origin>,
    pub stores: &'a Tracked<FieldId, Vec<Store>>,
    /// The calls of each constructor.
    pub(super) constructions: &'a Tracked<FunctionId, Vec<Construction>>,
    pub(super) targets: &'a Tracked<FunctionId, Targets>,
}

impl Aliases<'_> {
    pub fn is_proved(&self) -> bool {
        self.trust == Trust::Proved
    }

    /// What a library call does, as far as these facts may rely on it.
    pub fn effect(&self, call: &Call) -> Option<Effect> {
        if self.is_proved() { call.proved_effect() } else { call.effect }
    }

    /// The functions that a pointer may point to, if it is called or given to a library.
    pub fn functions(&self, function: FunctionId, pointer: ValueId) -> &[FunctionId] {
        let targets = self.targets.get(function).map_or(&[][..], Vec::as_slice);
        targets.binary_search_by_key(&pointer, |(value, _)| *value).map_or(&[], |position| &targets[position].1)
    }

    /// What is in an array or collection, or what a pointer points to.
    fn element(&self, array: Path) -> Path {
        let is_address = self.code.program.dialect().has_addresses && array.unviewed() != array;
        if is_address { array.unviewed() } else { array.unviewed().then(Step::Element) }
    }

    pub fn path(&self, function: FunctionId, value: ValueId) -> Path {
        self.path_within(function, value, DEPTH)
    }

    fn path_within(&self, function: FunctionId, value: ValueId, depth: u32) -> Path {
        let opaque = Path::from(Root::Local(function, value));
        let (Some(body), Some(depth)) = (self.code.bodies[function], depth.checked_sub(1)) else { return opaque };
        let inner = |value| self.path_within(function, value, depth);
        // A path that is too long starts again from the object, which is still the same value wherever it is used.
        let from = |object: ValueId, step: &dyn Fn(Path) -> Path| {
            Some(step(inner(object)))
                .filter(Path::is_known)
                .unwrap_or_else(|| step(Root::Local(function, object).into()))
        };
        let may_change = || match body.value(value) {
            Value::Field(_, field) => !self.origins[field].is_stable,
            // Which element it is matters to a proof.
            Value::Indexed { .. } => true,
            Value::Result(call) => matches!(body.calls[call].effect, Some(Effect::Fetch | Effect::Take)),
            // In a loop, a variable can hold what an earlier round made.
            Value::Merged(variable) => !body.loops.is_empty() || body.sources(variable).nth(1).is_some(),
            other => matches!(other, Value::UnknownField(..) | Value::Element { .. }),
        };
        match body.value(value) {
            _ if self.is_proved() && may_change() => opaque,
            Value::This(class) => Root::This(class).into(),
            Value::Parameter(position) => Root::Parameter(function, position).into(),
            Value::Captured(outer, value) => self.path_within(outer, value, depth),
            Value::ClassObject(class) => Root::Class(class).into(),
            Value::UnknownClassObject(name) => Root::UnknownClass(name).into(),
            Value::Field(None, field) => self.field_within(Root::Static.into(), field, depth),
            Value::Field(Some(object), field) => from(object, &|object| self.field_within(object, field, depth)),
            Value::UnknownField(object, name) => from(object, &|object| object.then(Step::Named(name))),
            Value::Element { array, .. } => from(array, &|array| self.element(array)),
            Value::Indexed { .. } => inner(body.unindexed(value)),
            Value::Address(place) => match body.value(place) {
                // The field itself is the same place whatever it holds.
                Value::Field(None, field) => Path::from(Root::Static).then(Step::Field(field)).then(Step::View),
                Value::Field(Some(object), field) => from(object, &|it| it.then(Step::Field(field)).then(Step::View)),
                _ => from(place, &|it| it.then(Step::View)),
            },
            Value::Container { inner: part, field } => {
                inner(part).holder().filter(|it| it.1 == field).map_or(opaque, |it| it.0)
            }
            Value::Result(call) => {
                self.result(&body.calls[call], &inner, depth).filter(Path::is_known).unwrap_or(opaque)
            }
            Value::Merged(variable) => {
                let mut sources = body.sources(variable);
                match (sources.next(), sources.next(), sources.next()) {
                    (Some(only), None, _) => inner(only),
                    (Some(a), Some(b), None) => {
                        let path = self.path_within(function, a, depth / 2);
                        if path == self.path_within(function, b, depth / 2) { path } else { opaque }
                    }
                    _ => opaque,
                }
            }
            _ => opaque,
        }
    }

    fn result(&self, call: &Call, path: &dyn Fn(ValueId) -> Path, depth: u32) -> Option<Path> {
        let receiver = || call.receiver.map(path);
        let argument = |position: u16| call.arguments.get(usize::from(position)).copied().map(path);
        match self.effect(call) {
            Some(Effect::Pipeline) if self.is_proved() && call.name != crate::name::name!("of") => {
                Some(receiver().filter(|it| !matches!(it.root, Root::Class(_)))?.unviewed().then(Step::View))
            }
            Some(Effect::Identity) => argument(0),
            Some(Effect::ViewOfArgument) => Some(argument(0)?.unviewed().then(Step::View)),
            Some(effect) => Self::library_result(effect, receiver),
            None if call.is_virtual => None,
            None => self.returned(call.target?, &receiver, &argument, depth),
        }
    }

    fn library_result(effect: Effect, receiver: impl Fn() -> Option<Path>) -> Option<Path> {
        match effect {
            Effect::LockView(mode) => Some(receiver()?.unviewed().then(Step::LockView(mode))),
            Effect::View | Effect::Iterate => Some(receiver()?.unviewed().then(Step::View)),
            Effect::Fetch | Effect::Take => Some(receiver()?.unviewed().then(Step::Element)),
            Effect::Append => receiver(),
            _ => None,
        }
    }

    fn returned(
        &self,
        target: FunctionId,
        receiver: &dyn Fn() -> Option<Path>,
        argument: &dyn Fn(u16) -> Option<Path>,
        depth: u32,
    ) -> Option<Path> {
        let body = self.code.bodies[target]?;
        let (&first, rest) = body.returned.split_first().filter(|(_, rest)| rest.len() < 3)?;
        if body.shape(first).is_primitive() {
            return None;
        }
        let path = self.path_within(target, first, depth / 2);
        let agree = rest.iter().all(|&other| other == first || self.path_within(target, other, depth / 2) == path);
        self.substitute_within(path, target, receiver, argument, depth / 2).filter(|_| agree)
    }

    /// A path of `callee` in the words of a caller. An enclosing instance is assumed to be the caller's own.
    pub fn substitute(
        &self,
        path: Path,
        callee: FunctionId,
        receiver: &dyn Fn() -> Option<Path>,
        argument: &dyn Fn(u16) -> Option<Path>,
    ) -> Option<Path> {
        self.substitute_within(path, callee, receiver, argument, DEPTH / 2)
    }

    fn substitute_within(
        &self,
        path: Path,
        callee: FunctionId,
        receiver: &dyn Fn() -> Option<Path>,
        argument: &dyn Fn(u16) -> Option<Path>,
        depth: u32,
    ) -> Option<Path> {
        let root = match path.root {
            Root::This(class) if class == self.code.program.functions[callee].owner => receiver()?,
            Root::Parameter(function, position) if function == callee => argument(position)?,
            Root::Local(function, _) if function == callee => return None,
            Root::Unknown | Root::Ghost(..) => return None,
            Root::This(outer) if self.is_proved() => {
                return Some(path).filter(|_| receiver().is_some_and(|it| self.is_enclosed_by(it, outer)));
            }
            Root::Local(..) | Root::Parameter(..) if self.is_proved() => return None,
            _ => return Some(path),
        };
        Some(self.follow_within(root, &path, depth))
    }

    /// Whether an inner object certainly has the same enclosing instance as the code that names it.
    pub fn is_enclosed_by(&self, object: Path, outer: crate::ClassId) -> bool {
        match object.root {
            _ if !object.is_bare() => false,
            Root::This(class) => class != outer && self.code.program.enclosing_classes(class).any(|it| it == outer),
            Root::Local(function, made) => self.code.bodies[function].is_some_and(|body| {
                let captures = |op: &crate::ir::Op| matches!(&op.kind, crate::ir::OpKind::Create { value, captures } if *value == made && captures.last().is_some_and(|&it| body.value(it) == Value::This(outer)));
                body.ops.values().any(captures)
            }),
            _ => false,
        }
    }

    /// The steps of `path`, taken from another object.
    pub fn follow(&self, object: Path, path: &Path) -> Path {
        self.follow_within(object, path, DEPTH / 2)
    }

    fn follow_within(&self, object: Path, path: &Path, depth: u32) -> Path {
        path.steps().fold(object, |object, step| match step {
            Step::Field(field) => self.constructor_argument(object, field, depth).unwrap_or(object.then(step)),
            Step::Element => self.element(object),
            _ => object.unviewed().then(step),
        })
    }

    fn field_within(&self, object: Path, field: FieldId, depth: u32) -> Path {
        match self.origins[field].alias {
            Some(alias) if alias.root == Root::This(self.code.program.fields[field].owner) => {
                self.follow_within(object, &alias, depth)
            }
            Some(alias)
                if !self.is_proved()
                    || alias.is_global()
                    || matches!(alias.root, Root::This(outer) if self.is_enclosed_by(object, outer)) =>
            {
                alias
            }
            _ => self.constructor_argument(object, field, depth).unwrap_or(object.then(Step::Field(field))),
        }
    }

    /// `new Guard(lock).target` is `lock`.
    fn constructor_argument(&self, object: Path, field: FieldId, depth: u32) -> Option<Path> {
        let Root::Local(function, value) = object.root else { return None };
        let body = self.code.bodies[function].filter(|_| object.is_bare() && self.origins[field].is_stable)?;
        let Value::New { constructor: Some(call) } = body.value(value) else { return None };
        let position = self.initializing_parameter(body.calls[call].target?, field, 4)?;
        Some(self.path_within(function, *body.calls[call].arguments.get(usize::from(position))?, depth / 2))
    }

    /// Which parameter of a constructor ends up in a field, perhaps by way of `this(…)` or `super(…)`.
    fn initializing_parameter(&self, constructor: FunctionId, field: FieldId, depth: u32) -> Option<u16> {
        let body = self.code.bodies[constructor]?;
        let is_rival = |store: &&Store| {
            store.site.function == constructor
                || self.code.program.functions[store.site.function].kind == crate::FunctionKind::Initializer
        };
        let mut stores = self.stores[field].iter().take(16).filter(is_rival);
        let stored = stores.next().filter(|store| store.site.function == constructor).map(|store| store.value);
        if stores.next().is_some() {
            return None;
        }
        let value = stored.or_else(|| {
            let on_this = |call: &&Call| call.receiver.is_some_and(|it| matches!(body.value(it), Value::This(_)));
            let delegation = body.calls.values().filter(on_this).find(|call| call.name == crate::name::name!("new"))?;
            let position = self.initializing_parameter(delegation.target?, field, depth.checked_sub(1)?)?;
            delegation.arguments.get(usize::from(position)).copied()
        })?;
        match body.value(body.unchecked(value)) {
            Value::Parameter(position) => Some(position),
            _ => None,
        }
    }

    /// As `path`, but a getter that cannot be seen through is assumed to give the same lock each time.
    pub(super) fn lock_path(&self, function: FunctionId, value: ValueId) -> Path {
        self.lock_path_within(function, value, if self.is_proved() { 0 } else { 3 })
    }

    fn lock_path_within(&self, function: FunctionId, value: ValueId, depth: u32) -> Path {
        let path = self.path(function, value);
        let Root::Local(function, root) = path.root else { return path };
        let Some(body) = self.code.bodies[function] else { return path };
        match (body.value(root), depth.checked_sub(1)) {
            (Value::Result(call), Some(depth)) => match &body.calls[call] {
                Call { receiver: Some(receiver), arguments, name, .. }
                    if arguments.is_empty() && !self.is_fresh(function, root) =>
                {
                    let step = match name.as_str() {
                        "readLock" => Step::LockView(crate::models::Mode::Read),
                        "writeLock" => Step::LockView(crate::models::Mode::Write),
                        _ => Step::Named(*name),
                    };
                    self.follow(self.lock_path_within(function, *receiver, depth).then(step), &path)
                }
                _ => path,
            },
            _ => path,
        }
    }

    /// The path of a member, or of a member of one, as code that read it would have it.
    pub fn member_path(&self, object: Path, fields: impl Iterator<Item = crate::FieldId>) -> Path {
        fields.fold(object, |object, field| self.field_within(object, field, DEPTH))
    }

    /// The path of a lock that an annotation on `function`, or on a field, names.
    pub fn written_path(&self, function: Option<FunctionId>, lock: &LockExpression) -> Path {
        let root = match (lock.root, function) {
            (Value::This(class), _) => Root::This(class),
            (Value::Ghost(class, name), _) => Root::Ghost(class, name),
            (Value::MainLock, _) => Root::EventLoop(crate::models::EventLoop::Main),
            (Value::ClassObject(class), _) => Root::Class(class),
            (Value::UnknownClassObject(name), _) => Root::UnknownClass(name),
            (Value::Parameter(position), Some(function)) => Root::Parameter(function, position),
            _ => Root::Unknown,
        };
        lock.selectors.iter().fold(root.into(), |object: Path, &selector| match selector {
            Selector::Field(field) if self.code.program.fields[field].is(FieldFlags::STATIC) => {
                self.field_within(Root::Static.into(), field, DEPTH)
            }
            Selector::Field(field) => self.field_within(object, field, DEPTH),
            Selector::UnknownField(name) => object.then(Step::Named(name)),
            Selector::Method { name, target, effect } => {
                let fixed = target.filter(|&target| self.code.program.functions[target].first_overriders.is_empty());
                let seen = fixed.and_then(|target| self.returned(target, &|| Some(object), &|_| None, DEPTH));
                seen.or_else(|| Self::library_result(effect?, || Some(object)))
                    .unwrap_or(object.then(Step::Named(name)))
            }
        })
    }
}

/// Which facts about aliases, escapes and callbacks to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    /// Also those that are only likely.
    Assumed,
    Proved,
}
