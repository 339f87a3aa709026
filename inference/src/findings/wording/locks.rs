//! Names for locks, as the code at hand would spell them.

use rcc_analyzer::facts::{Lock, LockId, LockKind};
use rcc_analyzer::ir::Value;
use rcc_analyzer::models::Mode;
use rcc_analyzer::{FieldFlags, FunctionId, Path, Root, Site, Step};

use crate::findings::analysis::Analysis;
use crate::findings::conflicts::{Conflict, Witness};

impl Analysis<'_> {
    pub(super) fn holding(&self, conflict: &Conflict, lock: &Lock, within: FunctionId) -> String {
        let name = self.told_apart(conflict, lock, self.lock_name(lock, within));
        match (lock.kind, lock.mode) {
            (LockKind::Serial, _) => format!("on {name}"),
            (_, Mode::Read) => format!("holding the read lock of {name}"),
            _ => format!("holding {name}"),
        }
    }

    /// Adds whose lock it is, if an access in the conflict holds another that is spelled alike.
    pub fn told_apart(&self, conflict: &Conflict, lock: &Lock, name: String) -> String {
        let is_namesake = |witness: &Witness| {
            witness.locks.iter().any(|it| it.id != lock.id && self.lock_name(it, witness.site.function) == name)
        };
        let owner = match lock.id {
            LockId::Field(field) => self.program.fields[field].owner,
            LockId::Instance(class) => class,
            _ => return name,
        };
        match conflict.faulty.iter().take(64).chain(conflict.rivals.iter().take(64)).any(is_namesake) {
            true => format!("{name} of `{}`", self.program.classes[owner].name),
            false => name,
        }
    }

    /// The lock that one access needs: `other.lock` for `other.count`.
    pub fn guard_name(&self, field: rcc_analyzer::FieldId, guard: usize, site: Site) -> String {
        let (usage, aliases) = (&self.usages[field], &self.facts.aliases);
        let guard = &usage.guards[guard];
        let object =
            usage.accesses.iter().find(|shared| shared.site == site && guard.is_own).map(|shared| shared.access.object);
        let path = object
            .map(|object| aliases.follow(object, &guard.lock.path))
            .filter(|&path| self.spelling(path, site.function).is_some());
        self.lock_name(&Lock { path: path.unwrap_or(guard.lock.path), ..guard.lock }, site.function)
    }

    /// As code in `within` would spell it, in backquotes, or else in words.
    pub fn lock_name(&self, lock: &Lock, within: FunctionId) -> String {
        let described = match lock.id {
            LockId::EventLoop(event_loop) => return event_loop.description().to_owned(),
            LockId::Instance(family) => {
                let class =
                    if let (Root::This(class), true) = (lock.path.root, lock.path.is_bare()) { class } else { family };
                format!("the lock of the `{}`", self.program.classes[class].name)
            }
            LockId::Field(field) => format!("`{}`", self.program.fields[field].name),
            LockId::Class(class) => format!("`{}.class`", self.program.classes[class].name),
            LockId::Named(name) => format!("`{name}`"),
            _ if lock.kind == LockKind::Serial => "a serial executor".to_owned(),
            _ => "a lock that has no name here".to_owned(),
        };
        // A bare `this` would be taken for the monitor, which does not exclude the holder of the `Lock`.
        let call = if lock.path.is_bare() && self.implements(lock, "Lock") { ".lock()" } else { "" };
        self.spelling(lock.path, within).map_or(described, |spelling| format!("`{spelling}{call}`"))
    }

    /// Whether a lock is taken through this interface of `java.util.concurrent.locks`.
    pub fn implements(&self, lock: &Lock, interface: &str) -> bool {
        let class = match (lock.path.holder(), lock.path.root, lock.id) {
            (Some((_, field)), ..) => self.program.fields[field].shape.class(),
            (None, Root::This(class), _) if lock.path.is_bare() => Some(class),
            (None, _, LockId::Instance(family)) => Some(family),
            _ => None,
        };
        let classes = &self.program.classes;
        let mut names = class.into_iter().flat_map(|it| &classes[it].ancestors).map(|&it| classes[it].qualified);
        lock.kind == LockKind::Explicit
            && names.any(|name| name.as_str().strip_prefix("java.util.concurrent.locks.") == Some(interface))
    }

    pub fn spelling(&self, path: Path, within: FunctionId) -> Option<String> {
        let (program, owner) = (self.program, self.program.functions[within].owner);
        let local = |function: FunctionId, value: Value| {
            let body = self.code.bodies[function]?;
            body.locals.iter().find(|local| body.value(local.value) == value).map(|local| local.name.to_string())
        };
        let mut text = match path.root {
            Root::This(_) if program.dialect().has_addresses && !path.is_bare() => String::new(),
            Root::This(class) if program.enclosing_classes(owner).all(|outer| !program.are_related(outer, class)) => {
                return None;
            }
            Root::This(_) | Root::Static if !path.is_bare() => String::new(),
            Root::This(class)
                if program.enclosing_classes(owner).skip(1).any(|outer| outer == class)
                    || !program.are_related(class, owner) =>
            {
                format!("{}.this", program.classes[class].name)
            }
            Root::This(_) => "this".to_owned(),
            Root::Class(class) => {
                format!("{}{}", program.classes[class].name, if path.is_bare() { ".class" } else { "" })
            }
            Root::UnknownClass(name) if program.dialect().has_addresses => name.to_string(),
            Root::UnknownClass(name) => format!("{name}.class"),
            Root::Ghost(_, name) => name.to_string(),
            Root::Parameter(function, position) => local(function, Value::Parameter(position))?,
            Root::Local(function, value) => self.code.bodies[function]?.local(value)?.name.to_string(),
            _ => return None,
        };
        let mut is_pointer = program.dialect().has_addresses
            && !matches!(path.root, Root::Local(function, value) if matches!(self.code.body(function).value(value), Value::New { .. }));
        for step in path.steps() {
            let dot = if text.is_empty() {
                ""
            } else if is_pointer {
                "->"
            } else {
                "."
            };
            is_pointer = program.dialect().has_addresses
                && !matches!(step, Step::Field(field) if program.fields[field].is(FieldFlags::EMBEDDED));
            match step {
                Step::Field(field) => text += &format!("{dot}{}", program.fields[field].name),
                Step::Named(name) => text += &format!("{dot}{name}"),
                Step::Element => text += "[…]",
                Step::View | Step::LockView(_) => {}
            }
        }
        Some(text)
    }

    /// The annotation which says that a function's callers hold a lock.
    pub fn requirement_mark(&self) -> &'static str {
        self.program.dialect().requires
    }
}
