//! How strongly a field's locking says that an unlocked access is a mistake.

use rcc_analysis::facts::{AccessFlags, AccessKind, Lock, LockId};
use rcc_analysis::models::{Mode, Nature, unmodelled};
use rcc_analysis::{Class, ClassFlags, FieldFlags, FieldId, FunctionFlags, FunctionId, Root, Site};

use crate::analysis::Analysis;

use crate::conflicts::{Survey, is_enough};
use crate::guards::SharedAccess;
use crate::protection::Protection;
use crate::{Confidence, idioms};

pub struct Evidence<'a> {
    analysis: &'a Analysis<'a>,
    class: &'a Class,
    lock: Lock,

    /// Nothing suggests that the guard is meant to cover every access.
    is_weak: bool,
    /// The same, where only the names or summaries of calls say that an object is changed.
    is_weak_for_calls: bool,
    /// The field changes under the guard while the object is in use, and the class locks as a rule.
    is_strong: bool,
}

impl<'a> Evidence<'a> {
    pub fn new(analysis: &'a Analysis, field: FieldId, survey: &Survey, guard: usize) -> Evidence<'a> {
        let program = analysis.program;
        let (class, lock) = (&program.classes[program.fields[field].owner], survey.usage.guards[guard].lock);
        let unlocked =
            || survey.rows.iter().filter(|(shared, row)| !is_enough(row[guard], shared)).map(|(shared, _)| *shared);
        let is_private = |shared: &SharedAccess| {
            program.functions[program.member_of(shared.site.function)].is(FunctionFlags::PRIVATE)
        };
        let mut locked_writes = survey.holders(guard).filter(|shared| is_write(shared));
        let (total, holders) = (survey.rows.len(), survey.holders(guard).count());
        let sometimes = holders + unlocked().filter(|shared| analysis.is_sometimes_held(shared, &lock)).count();
        let is_ever_held = |mode| survey.rows.iter().any(|(_, row)| row[guard] == Protection::Held(mode));
        // A read lock from another class that nobody here takes for writing only delays something, such as `close`.
        let is_foreign = matches!(lock.id, LockId::Field(it) if program.classes[program.fields[it].owner].outermost != class.outermost);
        let is_gate = is_foreign && is_ever_held(Mode::Read) && !is_ever_held(Mode::Write);
        // An iterator belongs to one thread, though it may take its collection's lock.
        let is_cursor = class.nature == Some(Nature::Container)
            && class.is(ClassFlags::INNER)
            && !survey.usage.guards[guard].is_own;
        let is_excused = is_gate
            || is_cursor
            || class.is(ClassFlags::NOT_THREAD_SAFE)
            || is_setting(analysis, class, survey, unlocked());
        let is_rare = match holders {
            0 => sometimes < total || !unlocked().all(is_private),
            _ => locked_writes.clone().next().is_none() && sometimes * 3 < total,
        };
        // A private helper that lacks the guard counts with the method that calls it.
        let is_mostly_locked = methods(survey.holders(guard)) >= methods(unlocked().filter(|it| !is_private(it)));
        let is_firm = is_ever_held(Mode::Write)
            && (lock.path.is_global() || analysis.belongs_to_object(&survey.usage.guards[guard], field));
        let changes_in_use = locked_writes.any(|write| {
            is_in_use(analysis, write.site, field) && !idioms::is_setter(analysis.facts, write.site.function)
        });
        let locks_as_a_rule = || {
            class.is(ClassFlags::THREAD_SAFE)
                || program.fields[field].is(FieldFlags::STATIC)
                || locks_as_a_rule(analysis, class, &lock)
        };
        Evidence {
            analysis,
            class,
            lock,
            is_weak: is_excused || is_rare,
            is_weak_for_calls: is_excused || !is_mostly_locked || (holders == 0 && is_rare),
            is_strong: is_firm && is_mostly_locked && changes_in_use && locks_as_a_rule(),
        }
    }

    pub fn confidence(&self, faulty: &SharedAccess) -> Confidence {
        let program = self.analysis.program;
        let user = program.functions[faulty.site.function].owner;
        // A class cannot be expected to know of a lock that a subclass elsewhere declares.
        let is_subclasses = matches!(self.lock.id, LockId::Field(lock) if {
            let owner = program.fields[lock].owner;
            program.is_subclass(owner, user) && program.classes[owner].file != program.classes[user].file
        });
        let is_circumstantial = faulty.access.flags.intersects(AccessFlags::INDIRECT | AccessFlags::GUESSED);
        if is_subclasses || if is_circumstantial { self.is_weak_for_calls } else { self.is_weak } {
            Confidence::Low
        } else if !is_circumstantial && self.is_strong && self.is_open_to_any_thread(faulty) {
            Confidence::High
        } else {
            Confidence::Medium
        }
    }

    /// Whether the access is in a public method of the field's own class, or in its helper, and is no part of set-up.
    fn is_open_to_any_thread(&self, faulty: &SharedAccess) -> bool {
        let (analysis, site) = (self.analysis, faulty.site);
        let (found, body) = (&analysis.facts.functions[site.function], analysis.code.body(site.function));
        let takes_it = |function: FunctionId| analysis.facts.functions[function].takes_lock(self.lock.id);
        // A value that is set once can be read safely by a thread that has had the lock since.
        let mut earlier_calls = found
            .calls
            .iter()
            .take_while(|call| call.op < site.op)
            .take(64)
            .filter_map(|call| body.call_at(call.op)?.target);
        let had_lock = || body.ops.ids().take_while(|&op| op < site.op).any(|op| !found.lockset(op).held.is_empty());
        let may_be_ordered = !is_write(faulty) && (had_lock() || earlier_calls.any(takes_it));
        let is_own =
            matches!(faulty.access.object.root, Root::This(_) | Root::Static) && faulty.access.object.is_bare();
        is_own
            && !may_be_ordered
            && std::ptr::eq(analysis.program.class_of(site.function), self.class)
            && is_in_use(analysis, site, faulty.access.field)
    }
}

/// Whether a site is in a public method, or in a helper of one, that may run at any time in an object's life.
fn is_in_use(analysis: &Analysis, site: Site, field: FieldId) -> bool {
    let (facts, program) = (analysis.facts, analysis.program);
    let is_public = |site: Site| {
        let function = &program.functions[site.function];
        function.is(FunctionFlags::PUBLIC)
            && !unmodelled::is_task_method(function.name)
            && !idioms::is_set_up(facts, site, field)
    };
    let is_private =
        program.functions[site.function].is(FunctionFlags::PRIVATE) && !idioms::is_set_up(facts, site, field);
    is_public(site)
        || (is_private && analysis.graph.callers(site.function).iter().any(|edge| is_public(edge.site(facts))))
}

fn is_write(shared: &SharedAccess) -> bool {
    shared.access.kind != AccessKind::Read
}

/// A field that plain setters give its value, and that locked code reads in passing.
fn is_setting<'s>(
    analysis: &Analysis,
    class: &Class,
    survey: &Survey,
    mut unlocked: impl Iterator<Item = &'s SharedAccess<'s>>,
) -> bool {
    let facts = analysis.facts;
    let is_bare_setter = |function: FunctionId| {
        analysis.program.functions[function].is(FunctionFlags::VISIBLE)
            && idioms::is_setter(facts, function)
            && facts.functions[function].takes.is_empty()
    };
    let is_bean = || class.functions.iter().filter(|&&function| is_bare_setter(function)).count() > 2;
    let mut writes = survey.rows.iter().map(|(shared, _)| *shared).filter(|shared| is_write(shared));
    writes.all(|write| is_bare_setter(write.site.function)) && (unlocked.any(|it| !is_write(it)) || is_bean())
}

/// Whether most of the public methods that use a class's changing state take the lock.
fn locks_as_a_rule(analysis: &Analysis, class: &Class, lock: &Lock) -> bool {
    let (facts, program) = (analysis.facts, analysis.program);
    let (mut locking, mut lockless) = (0, 0);
    for &function in class
        .functions
        .iter()
        .filter(|&&it| program.functions[it].is(FunctionFlags::PUBLIC) && !program.functions[it].constructs())
    {
        let found = &facts.functions[function];
        let changes =
            |field: FieldId| !facts.aliases.origins[field].is_stable && !program.fields[field].is(FieldFlags::VOLATILE);
        if found.takes_lock(lock.id) {
            locking += 1;
        } else if found.takes.is_empty()
            && found.accesses.iter().any(|it| changes(it.field) || it.kind != AccessKind::Read)
        {
            lockless += 1;
        }
    }
    locking >= lockless
}

/// The accesses are in the order of their functions.
fn methods<'a>(accesses: impl Iterator<Item = &'a SharedAccess<'a>>) -> usize {
    let mut functions: Vec<FunctionId> = accesses.map(|shared| shared.site.function).collect();
    functions.dedup();
    functions.len()
}
