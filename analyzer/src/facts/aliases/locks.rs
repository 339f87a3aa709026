//! Which lock a value or an annotation names.

use super::Aliases;
use crate::facts::lock::{Lock, LockId, LockKind};
use crate::ir::{LockExpression, Value};
use crate::models::{EventLoop, Mode, Nature};
use crate::{ClassFlags, FieldId, FunctionId, Path, Root, Shape, Step, ValueId};

const DEPTH: u32 = 4;

const MAX_CALLERS: usize = 16;

impl Aliases<'_> {
    pub fn lock(&self, function: FunctionId, value: ValueId, kind: LockKind, mode: Mode) -> Lock {
        self.lock_at(self.lock_path(function, value), self.code.body(function).shape(value), kind, mode)
    }

    pub fn written_lock(&self, function: Option<FunctionId>, expression: &LockExpression) -> Lock {
        if expression.root == Value::MainLock {
            return Lock::event_loop(EventLoop::Main);
        }
        let path = self.written_path(function, expression);
        let is_explicit = !self.code.program.dialect().has_monitors
            || expression
                .shape
                .class()
                .is_some_and(|class| self.code.program.classes[class].nature == Some(Nature::Lock))
            || path.holder().is_some_and(|(_, field)| self.origins[field].nature == Some(Nature::BinarySemaphore));
        self.lock_at(
            path,
            expression.shape,
            if is_explicit { LockKind::Explicit } else { LockKind::Monitor },
            Mode::Write,
        )
    }

    /// Whether it names another lock in each unit.
    pub fn is_per_unit(&self, lock: Path) -> bool {
        let fields = lock.steps().filter_map(|it| if let Step::Field(field) = it { Some(field) } else { None });
        self.code.program.per_unit_holder(fields).is_some()
    }

    /// The same lock at another path. It keeps its id unless the new path says more.
    pub fn moved_lock(&self, lock: Lock, path: Option<Path>) -> Lock {
        let Some(path) = path.filter(Path::is_known) else { return lock.unnamed() };
        let moved = self.lock_at(path, Shape::Unknown, lock.kind, lock.mode);
        let says_more = moved.id != LockId::Unknown && (lock.id == LockId::Unknown || !lock.path.is_bare());
        if says_more { moved } else { Lock { id: lock.id, ..moved } }
    }

    fn lock_at(&self, path: Path, shape: Shape, kind: LockKind, mode: Mode) -> Lock {
        // A view of a collection has a monitor of its own.
        let (path, view) = if self.is_proved() && kind == LockKind::Monitor { (path, None) } else { split_view(path) };
        let (id, passed_view) = self.identify(path, shape, kind, DEPTH);
        let is_read_lock =
            shape.class().is_some_and(|class| self.code.program.classes[class].name.as_str() == "ReadLock");
        Lock {
            path,
            id,
            kind,
            mode: if is_read_lock { Mode::Read } else { view.or(passed_view).unwrap_or(mode).min(mode) },
        }
    }

    /// Also gives the view that a lock is, if it was passed to a constructor as one.
    fn identify(&self, path: Path, shape: Shape, kind: LockKind, depth: u32) -> (LockId, Option<Mode>) {
        let program = self.code.program;
        let instance = |shape: Shape| {
            let class = shape.class().map(|class| &program.classes[class]);
            let has_state = |class: &&crate::Class| {
                class
                    .ancestors
                    .iter()
                    .any(|&it| !program.classes[it].is_library() && !program.classes[it].fields.is_empty())
            };
            class.filter(|class| class.file.is_some()).filter(has_state).map(|class| LockId::Instance(class.family))
        };
        let id = match (path.steps().rfind(|step| matches!(step, Step::Field(_) | Step::Named(_))), path.root) {
            (Some(Step::Named(name)), _) => LockId::Named(name),
            (Some(Step::Field(field)), _) => {
                let is_direct = path.holder().is_some();
                if let Some(passed) = self.passed_lock(field, kind, depth).filter(|_| is_direct) {
                    return passed;
                }
                // An anonymous object's own methods know it as `this`.
                if let [store] = self.stores[field][..]
                    && is_direct
                    && kind == LockKind::Monitor
                    && let Some(class) = self.code.body(store.site.function).shape(store.value).class()
                    && program.classes[class].is(ClassFlags::ANONYMOUS)
                {
                    return (LockId::Instance(program.classes[class].family), None);
                }
                let shape = if is_direct { program.fields[field].shape } else { shape };
                instance(shape)
                    .filter(|_| (kind == LockKind::Monitor || !is_direct) && program.dialect().has_monitors)
                    .unwrap_or(LockId::Field(field))
            }
            (_, Root::This(class)) => LockId::Instance(program.classes[class].family),
            (_, Root::Class(class)) => LockId::Class(class),
            (_, Root::UnknownClass(name)) => LockId::Named(name),
            (_, Root::EventLoop(event_loop)) => LockId::EventLoop(event_loop),
            (_, Root::Local(function, value))
                if path.is_bare()
                    && self.code.bodies[function]
                        .is_some_and(|body| matches!(body.value(value), Value::New { .. })) =>
            {
                instance(self.code.body(function).shape(value)).unwrap_or(LockId::Local(function, value))
            }
            (_, Root::Parameter(function, position)) if program.dialect().has_addresses && path.is_bare() => {
                return self.agreed(self.passed(function, position), kind, depth).unwrap_or((LockId::Unknown, None));
            }
            _ if !program.dialect().has_monitors => LockId::Unknown,
            _ => instance(shape).unwrap_or(LockId::Unknown),
        };
        (id, None)
    }

    /// The id of a lock that every constructor call passes in for a field.
    fn passed_lock(&self, field: FieldId, kind: LockKind, depth: u32) -> Option<(LockId, Option<Mode>)> {
        let origin = &self.origins[field];
        (origin.is_stable && !origin.is_fresh).then(|| self.agreed(self.sources(field), kind, depth))?
    }

    fn agreed(
        &self,
        sources: impl Iterator<Item = (FunctionId, ValueId)>,
        kind: LockKind,
        depth: u32,
    ) -> Option<(LockId, Option<Mode>)> {
        let depth = depth.checked_sub(1)?;
        let mut ids = sources.take(MAX_CALLERS).map(|(function, value)| {
            let (path, view) = split_view(self.path(function, value));
            let (id, passed_view) = match path.root {
                Root::Parameter(constructor, position) if path.is_bare() => {
                    self.agreed(self.passed(constructor, position), kind, depth)?
                }
                _ => self.identify(path, self.code.body(function).shape(value), kind, depth),
            };
            (id != LockId::Unknown).then_some((id, view.or(passed_view)))
        });
        let first = ids.next()??;
        ids.all(|other| other == Some(first)).then_some(first)
    }
}

fn split_view(path: Path) -> (Path, Option<Mode>) {
    match path.split_last() {
        Some((lock, Step::LockView(mode))) => (lock, Some(mode)),
        _ => (path.unviewed(), None),
    }
}
