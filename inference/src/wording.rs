//! The words of a finding: names for locks and subjects, labels for accesses, and the story of where threads come from.

use rcc_analysis::facts::{AccessKind, Lock, LockId, LockKind, Part, Timing};
use rcc_analysis::ir::Value;
use rcc_analysis::models::Mode;
use rcc_analysis::{FieldFlags, FunctionId, Path, Root, Site, Span, Step};

use crate::analysis::Analysis;
use crate::call_graph::Entry;
use crate::conditions::Reason;
use crate::conflicts::{Conflict, Witness};
use crate::threads::{Side, Subject, ThreadKind};
use crate::{Finding, Label, Rule};

const MAX_RIVALS_SHOWN: usize = 3;
const MAX_CHAIN_SHOWN: usize = 8;

impl Analysis<'_> {
    /// A finding with everything filled in from the conflict but what only the rule can say.
    pub fn finding(&self, rule: &'static Rule, conflict: &Conflict, message: String, help: String) -> Finding {
        let (subject, _, declaration) = self.subject(conflict.subject);
        let mut labels: Vec<Label> = Vec::new();
        let mut distinct = |witnesses: &[Witness], limit: usize| -> Vec<Label> {
            let known = labels.len();
            for label in witnesses.iter().map(|witness| self.label(witness)) {
                if labels.len() - known < limit && !labels.iter().rev().take(256).any(|other| other.span == label.span)
                {
                    labels.push(label);
                }
            }
            labels[known..].to_vec()
        };
        let primary = distinct(&conflict.faulty[..1], 1).remove(0);
        let mut unprotected = distinct(&conflict.faulty[1..], usize::MAX);
        let mut conflicting = distinct(&conflict.rivals, MAX_RIVALS_SHOWN);
        unprotected.sort();
        if let Some(rival) = conflict.rivals.first().filter(|_| conflicting.is_empty() && unprotected.is_empty()) {
            let label = self.label(rival);
            conflicting.push(Label { message: format!("{}, by another thread", label.message), ..label });
        }
        let mut stories: Vec<Vec<Label>> =
            conflict.race.iter().flat_map(|race| &race.sides).map(|side| self.thread_story(side)).collect();
        stories.dedup();
        let mut explanation = stories.concat();
        let missing = self.missing_lock_chain(conflict);
        let cluster = missing.last().map_or(subject.clone(), |&reason| self.cause(reason).unwrap_or(subject.clone()));
        if conflict.race.is_none() {
            explanation = self.chain_labels(&missing);
        }
        Finding {
            rule,
            confidence: conflict.confidence,
            subject,
            declaration,
            message,
            primary,
            unprotected,
            unlocked_calls: self.unlocked_calls(conflict),
            conflicting,
            explanation,
            help,
            cluster,
            fixes: self.conflict_fixes(rule, conflict),
        }
    }

    /// The qualified name, the simple name and the declaration.
    pub fn subject(&self, subject: Subject) -> (String, &'static str, Span) {
        match subject {
            Subject::Field(field) => (
                self.program.field_subject(field),
                self.program.fields[field].name.as_str(),
                self.code.positions.field(field),
            ),
            Subject::Local(function, value) => {
                let local = self.code.body(function).local(value).expect("only named values are subjects");
                (
                    format!("{}.{}", self.program.function_subject(function), local.name),
                    local.name.as_str(),
                    self.code.positions.within(function, local.node),
                )
            }
        }
    }

    /// "`count` is" or "the contents of `items` are".
    pub fn subject_is(&self, conflict: &Conflict) -> String {
        let name = self.subject(conflict.subject).1;
        if matches!(conflict.subject, Subject::Field(field) if self.program.fields[field].is(FieldFlags::HIDDEN)) {
            return format!("the hidden state of `{name}` is");
        }
        if conflict.faulty[0].is_on_contents { format!("the contents of `{name}` are") } else { format!("`{name}` is") }
    }

    pub fn label(&self, witness: &Witness) -> Label {
        let mut locks: Vec<String> =
            witness.locks.iter().map(|lock| self.holding(lock, witness.site.function)).collect();
        locks.dedup();
        let held = match (locks.is_empty(), witness.is_unsure) {
            (true, true) => "could not tell which locks are held".to_owned(),
            (true, false) => "holding no lock".to_owned(),
            (false, _) => locks.join(" and "),
        };
        Label { span: self.code.span(witness.site), message: format!("{} here, {held}", verb(witness)) }
    }

    fn holding(&self, lock: &Lock, within: FunctionId) -> String {
        let name = self.lock_name(lock, within);
        match (lock.kind, lock.mode) {
            (LockKind::Serial, _) => format!("on {name}"),
            (_, Mode::Read) => format!("holding the read lock of {name}"),
            _ => format!("holding {name}"),
        }
    }

    /// The lock that one access needs: `other.lock` for `other.count`.
    pub fn guard_name(&self, field: rcc_analysis::FieldId, guard: usize, site: Site) -> String {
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
            Root::This(_) if program.is_native() && !path.is_bare() => String::new(),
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
            Root::UnknownClass(name) if program.is_native() => name.to_string(),
            Root::UnknownClass(name) => format!("{name}.class"),
            Root::Ghost(_, name) => name.to_string(),
            Root::Parameter(function, position) => local(function, Value::Parameter(position))?,
            Root::Local(function, value) => self.code.bodies[function]?.local(value)?.name.to_string(),
            _ => return None,
        };
        let mut is_pointer = program.is_native()
            && !matches!(path.root, Root::Local(function, value) if matches!(self.code.body(function).value(value), Value::New { .. }));
        for step in path.steps() {
            let dot = if text.is_empty() {
                ""
            } else if is_pointer {
                "->"
            } else {
                "."
            };
            is_pointer = program.is_native()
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
        if self.program.is_native() { "`RCC_REQUIRES`" } else { "`@GuardedBy`" }
    }

    fn function_name(&self, function: FunctionId) -> String {
        match self.program.functions[function].name.as_str() {
            "<lambda>" => "this lambda".to_owned(),
            "<clinit>" if self.program.is_native() => "the initialiser of a global".to_owned(),
            "<init>" | "<clinit>" => format!("the initialiser of `{}`", self.program.class_of(function).name),
            name => format!("`{name}`"),
        }
    }

    /// Where a thread begins, and the calls that take it to an access.
    fn thread_story(&self, side: &Side) -> Vec<Label> {
        let callees = side.calls.iter().skip(1).chain([&side.site]).map(|it| self.function_name(it.function));
        let calls = side.calls.iter().zip(callees);
        let calls =
            calls.map(|(&site, name)| Label { span: self.code.span(site), message: format!("it calls {name}") });
        [self.thread_label(side)].into_iter().chain(calls).collect()
    }

    fn thread_label(&self, side: &Side) -> Label {
        let (name, class) = (self.function_name(side.root), self.program.class_of(side.root).name);
        let message = match side.thread {
            ThreadKind::Main => "the main thread starts here".to_owned(),
            ThreadKind::Construction => format!("{name} goes on after it has started a thread"),
            ThreadKind::Caller => format!("{name} runs on its caller's thread"),
            ThreadKind::DeclaredSafe => {
                format!("`{class}` is declared thread-safe, so many threads may call {name} at once")
            }
            ThreadKind::Singleton => format!("one `{class}` serves every thread, so many may call {name} at once"),
            ThreadKind::Handler => format!("the framework may run {name} on many threads at once"),
            ThreadKind::Background => format!("{name} runs on a background thread"),
            ThreadKind::Loop(event_loop) => format!("this runs on {}", event_loop.description()),
            ThreadKind::Parallel => "this runs its callback on many threads at once".to_owned(),
            ThreadKind::Spawned if self.program.is_native() => {
                format!(
                    "this runs {name} on {}",
                    if side.repeats { "several threads at once" } else { "another thread" }
                )
            }
            ThreadKind::Spawned | ThreadKind::Task | ThreadKind::Job if side.repeats => {
                "this starts a task on another thread, and can do so again before it ends".to_owned()
            }
            ThreadKind::Spawned | ThreadKind::Task | ThreadKind::Job => {
                "this starts a task on another thread".to_owned()
            }
        };
        Label {
            span: side.origin.map_or_else(|| self.code.positions.function(side.root), |origin| self.code.span(origin)),
            message,
        }
    }

    /// Why the guard is not held at the access most worth fixing.
    fn missing_lock_chain(&self, conflict: &Conflict) -> Vec<Reason> {
        let (Subject::Field(field), Some((guard, _)), worst) = (conflict.subject, conflict.guard, &conflict.faulty[0])
        else {
            return Vec::new();
        };
        let mut accesses = self.usages[field].accesses.iter();
        let shared = accesses
            .find(|shared| shared.site == worst.site && (shared.access.part != Part::Field) == worst.is_on_contents);
        shared.map_or(Vec::new(), |shared| self.conditions.why_not_held(shared.site, shared.holdings[guard].exactly))
    }

    /// A long chain keeps its first steps and its root cause.
    pub fn chain_labels(&self, chain: &[Reason]) -> Vec<Label> {
        let shown = chain
            .iter()
            .enumerate()
            .filter(|(position, _)| *position < MAX_CHAIN_SHOWN - 1 || position + 1 == chain.len());
        shown.filter_map(|(_, &reason)| self.reason_label(reason)).collect()
    }

    fn reason_label(&self, reason: Reason) -> Option<Label> {
        let at = |site: Site, message: &str| Some(Label { span: self.code.span(site), message: message.to_owned() });
        match reason {
            Reason::Call(site) => at(site, "it is reached from here without the lock"),
            Reason::Deferred(site, Timing::Spawned) => {
                at(site, "this runs it on another thread, which does not have the locks held here")
            }
            Reason::Deferred(site, _) => at(site, "this keeps it to run later, without the locks held here"),
            Reason::Entry(function, entry) => {
                let how = match entry {
                    Entry::Main | Entry::ClassInitializer => "starts with no lock held",
                    Entry::Api => "can be called by other code, on any thread, with no lock held",
                    Entry::Callback => "is called back by other code, which does not hold the lock",
                    Entry::Unused => "has no caller in sight, so rcc could not tell which locks it starts with",
                };
                Some(Label {
                    span: self.code.positions.function(function),
                    message: format!("{} {how}", self.function_name(function)),
                })
            }
            Reason::SharedAt(site) => at(site, "it is reached from here, where other threads may have the object"),
            Reason::Access(site) => at(site, "this access refutes it"),
            Reason::Escape(site) => at(site, "here an instance is stored or passed where another thread may reach it"),
            Reason::Shared(class) => {
                let (declaration, span) = (
                    &self.program.classes[class],
                    self.program.classes[class].file.map(|_| self.code.positions.class(class))?,
                );
                Some(Label {
                    span,
                    message: format!("other code can make or share instances of `{}`", declaration.name),
                })
            }
            Reason::Related => None,
        }
    }

    /// The function in which a lock should have been taken.
    pub fn cause(&self, root: Reason) -> Option<String> {
        match root {
            Reason::Shared(class) => Some(self.program.classes[class].qualified.to_string()),
            Reason::Escape(Site { function, .. })
            | Reason::Entry(function, _)
            | Reason::Call(Site { function, .. })
            | Reason::Deferred(Site { function, .. }, _) => Some(self.program.function_subject(function)),
            _ => None,
        }
    }
}

fn verb(witness: &Witness) -> &'static str {
    match witness.kind {
        AccessKind::Read => "read",
        _ if witness.is_on_contents => "changed",
        AccessKind::Write => "written",
        AccessKind::Update => "updated",
    }
}

/// One verb that is true of all the accesses.
pub fn common_verb(witnesses: &[Witness]) -> &'static str {
    match witnesses.iter().filter(|witness| witness.kind == AccessKind::Read).count() {
        0 if witnesses[0].is_on_contents => "changed",
        0 => "written",
        reads if reads == witnesses.len() => "read",
        _ => "used",
    }
}
