//! Deliberate idioms that are races by the letter, and the shapes of code that weaken evidence.

use std::collections::BTreeSet;

use rcc_analyzer::facts::{AccessKind, Facts, Lock, LockId, Part};
use rcc_analyzer::ir::{Body, Exit, OpKind, Value};
use rcc_analyzer::models::Nature;
use rcc_analyzer::{
    Class, ClassFlags, ClassId, FieldFlags, FieldId, FunctionFlags, FunctionId, FunctionKind, OpId, Program, Shape,
    Site, ValueId,
};
use rustc_hash::FxHashSet;

use crate::proofs::call_graph::CallGraph;

/// A method that returns nothing but its receiver, and stores what it is given in a field that it has not read.
pub fn is_setter(facts: &Facts, function: FunctionId) -> bool {
    let code = facts.aliases.code;
    let (declaration, Some(body)) = (&code.program.functions[function], code.bodies[function]) else { return false };
    let is_given = |value: Value| match value {
        Value::Result(call) => body.calls[call]
            .arguments
            .iter()
            .chain(&body.calls[call].receiver)
            .any(|&it| matches!(body.value(it), Value::Parameter(_))),
        Value::Merged(variable) => body.sources(variable).any(|it| matches!(body.value(it), Value::Parameter(_))),
        _ => matches!(value, Value::Parameter(_)),
    };
    let stores = || body.ops.values().filter_map(|it| it.kind.stored());
    (1..=2).contains(&declaration.arity)
        && declaration.kind == FunctionKind::Method
        && body.returned.iter().all(|&it| matches!(body.value(it), Value::This(_)))
        && (1..=3).contains(&stores().count())
        && stores().any(|(_, value)| body.derives_from(value, &is_given))
        && !stores().any(|(place, value)| body.updates(place, value))
}

/// Whether a lock belongs to a field's class, to a relative of that, or to a class around it.
pub fn is_near(program: &Program, lock: &Lock, field: FieldId) -> bool {
    let owner = program.fields[field].owner;
    let class = match lock.id {
        LockId::Instance(class) | LockId::Class(class) => class,
        LockId::Field(lock) => program.fields[lock].owner,
        _ => return false,
    };
    program.classes[class].outermost == program.classes[owner].outermost
        || program.enclosing_classes(owner).any(|outer| program.are_related(class, outer))
}

/// Whether holding a lock at an access suggests that it is meant to guard the field, and is not there by chance.
pub fn is_meant_for(facts: &Facts, lock: &Lock, field: FieldId) -> bool {
    let program = facts.aliases.code.program;
    let is_for_instances = matches!(lock.id, LockId::Instance(_)) && program.fields[field].is(FieldFlags::STATIC);
    let mut functions =
        program.enclosing_classes(program.fields[field].owner).flat_map(|it| &program.classes[it].functions);
    is_near(program, lock, field)
        || (lock.id != LockId::Unknown
            && !is_for_instances
            && functions.any(|&it| facts.functions[it].takes_lock(lock.id)))
}

/// Whether most of the public methods that use a class's changing state take the lock.
pub fn locks_as_a_rule(facts: &Facts, class: &Class, lock: &Lock) -> bool {
    let program = facts.aliases.code.program;
    let changes =
        |field: FieldId| !facts.aliases.origins[field].is_stable && !program.fields[field].is(FieldFlags::VOLATILE);
    let methods = class
        .functions
        .iter()
        .take(super::budgets::METHODS_OF_CLASS)
        .filter(|&&it| program.functions[it].is(FunctionFlags::PUBLIC) && !program.functions[it].constructs());
    let methods = methods.map(|&it| &facts.functions[it]);
    let lockless = methods.clone().filter(|it| {
        it.takes.is_empty() && it.accesses.iter().any(|it| changes(it.field) || it.kind != AccessKind::Read)
    });
    methods.filter(|it| it.takes_lock(lock.id)).count() >= lockless.count()
}

/// Whether a class, or one that it extends, shows that its author has thought of threads.
pub fn is_aware_of_threads(facts: &Facts, class: ClassId) -> bool {
    let program = facts.aliases.code.program;
    let is_for_threads = |&field: &FieldId| {
        program.fields[field].is(FieldFlags::VOLATILE)
            || facts.aliases.origins[field].nature == Some(Nature::Concurrent)
    };
    let is_aware = |it: &Class| {
        it.is(ClassFlags::CONCURRENT | ClassFlags::THREAD_SAFE | ClassFlags::THREAD)
            || it.functions.iter().any(|&it| !facts.functions[it].takes.is_empty())
            || it.fields.iter().any(is_for_threads)
    };
    program.classes[class].ancestors.iter().map(|&it| &program.classes[it]).filter(|it| !it.is_library()).any(is_aware)
}

/// Whether the function has held a lock earlier on, itself or in a call.
pub fn follows_lock(facts: &Facts, site: Site, lock: &Lock) -> bool {
    let (found, body) = (&facts.functions[site.function], facts.aliases.code.body(site.function));
    let mut callees = found.calls.iter().take_while(|it| it.op < site.op).filter_map(|it| body.call_at(it.op)?.target);
    let mut earlier = found.accesses.iter().take_while(|it| it.op < site.op);
    earlier.any(|it| found.lockset(it.op).locks().any(|it| it.id == lock.id))
        || callees.any(|it| facts.functions[it].takes_lock(lock.id))
}

/// A write that replaces an object that may be locked. Filling in a lock that was null does not.
pub fn reassignment(facts: &Facts, lock: FieldId) -> Option<Site> {
    let stores = &facts.aliases.stores[lock];
    stores.iter().find(|store| store.constructs)?;
    let mut later = stores.iter().filter(|store| !store.constructs);
    let store = later.find(|store| {
        let body = facts.aliases.code.body(store.site.function);
        body.value(store.value) != Value::Null
            && first_test(body, lock).is_none()
            && !is_setter(facts, store.site.function)
    });
    store.map(|it| it.site)
}

pub fn is_singleton(facts: &Facts, graph: &CallGraph, class: ClassId) -> bool {
    let program = facts.aliases.code.program;
    let declaration = &program.classes[class];
    let constructors =
        declaration.functions.iter().filter(|&&it| program.functions[it].kind == FunctionKind::Constructor);
    let mut calls = constructors.flat_map(|&constructor| graph.callers(constructor));
    let is_kept = declaration
        .fields
        .iter()
        .any(|&it| program.fields[it].is(FieldFlags::STATIC) && program.fields[it].shape.class() == Some(class));
    let is_made_once = calls
        .next()
        .is_some_and(|call| is_kept || program.functions[call.caller].kind == FunctionKind::StaticInitializer)
        && calls.next().is_none();
    is_made_once || declaration.is(ClassFlags::CONCURRENT)
}

/// Whether `late` follows the locked setting of a flag that both it and `other` test under the lock. Only one thread
/// gets past that, and no other does anything afterwards.
pub fn is_closed_before(facts: &Facts, late: Site, other: Site) -> bool {
    flags_set_before(facts, late).any(|it| {
        is_tested_before(facts, late, it) && (is_tested_before(facts, other, it) || other.function == late.function)
    })
}

/// Whether a thread is started once a flag has been set that keeps any later call from getting to `other`.
pub fn is_frozen_before(facts: &Facts, start: Site, other: Site) -> bool {
    start.function != other.function && flags_set_before(facts, start).any(|it| is_tested_before(facts, other, it))
}

/// Those that are set under a lock, and are never cleared.
fn flags_set_before(facts: &Facts, site: Site) -> impl Iterator<Item = FieldId> {
    let (code, found) = (facts.aliases.code, &facts.functions[site.function]);
    let is_never_cleared = move |&flag: &FieldId| {
        let mut stores = facts.aliases.stores[flag].iter().filter(|it| !it.constructs);
        stores.all(|it| !matches!(code.body(it.site.function).value(it.value), Value::Null | Value::Integer(0)))
    };
    let earlier = found.accesses.iter().take_while(move |it| it.op < site.op);
    earlier
        .filter(|it| it.part == Part::Field && it.kind == AccessKind::Write && !found.lockset(it.op).held.is_empty())
        .map(|it| it.field)
        .filter(is_never_cleared)
}

/// Whether a site is only reached if a flag is found to be clear under a lock.
fn is_tested_before(facts: &Facts, site: Site, flag: FieldId) -> bool {
    let body = facts.aliases.code.body(site.function);
    body.blocks.values().any(|block| {
        let (Exit::Branch { condition, then, otherwise }, Some(op)) = (&block.exit, block.op_ids().next_back()) else {
            return false;
        };
        let (tested, is_positive) = body.tested(*condition);
        matches!(body.value(tested), Value::Field(_, it) if it == flag)
            && op < site.op
            && !facts.functions[site.function].lockset(op).held.is_empty()
            && !body.leads_to(*if is_positive { then } else { otherwise }, site.op)
    })
}

/// The first read of a field whose value a branch compares with null, zero or false.
pub fn first_test(body: &Body, field: FieldId) -> Option<OpId> {
    tests(body, field).next()
}

pub fn tests(body: &Body, field: FieldId) -> impl Iterator<Item = OpId> {
    let conditions = body.blocks.values().filter_map(|block| match block.exit {
        Exit::Branch { condition, .. } => Some(body.tested(condition).0),
        _ => None,
    });
    let tested: FxHashSet<ValueId> =
        conditions.filter(|&value| matches!(body.value(value), Value::Field(_, it) if it == field)).collect();
    body.ops
        .iter()
        .filter(move |(_, op)| matches!(op.kind, OpKind::Read(value) if tested.contains(&value)))
        .map(|(id, _)| id)
}

/// A cache of something that any thread would compute alike, and that is safe to publish with no lock: `String.hash`.
pub fn is_racy_cache(facts: &Facts, field: FieldId, writes: &BTreeSet<Site>, reads: &BTreeSet<Site>) -> bool {
    let code = facts.aliases.code;
    let shape = code.program.fields[field].shape;
    let is_fill = |write: &Site| {
        let body = code.body(write.function);
        let OpKind::Write { place, value } = body.ops[write.op].kind else { return false };
        let is_safe_to_publish = match shape {
            Shape::Word => !matches!(body.value(value), Value::Integer(_) | Value::Constant),
            Shape::Object(class) => {
                is_immutable(code.program, body.shape(value).class().unwrap_or(class))
                    || is_immutable(code.program, class)
            }
            _ => false,
        };
        let is_unlocked_read =
            |it: &&Site| it.function == write.function && facts.functions[it.function].lockset(it.op).held.is_empty();
        // A second read may see null after the first saw an object. A second read of a hash only costs a collision.
        let reads_once = shape == Shape::Word
            || code.program.classes[shape.class().unwrap_or(code.program.fields[field].owner)].nature
                == Some(Nature::Immutable)
            || reads.iter().filter(is_unlocked_read).count() <= 1;
        let is_argument = body.derives_from(value, &|it| matches!(it, Value::Parameter(_)));
        !body.updates(place, value)
            && is_safe_to_publish
            && reads_once
            && !is_argument
            && first_test(body, field).is_some_and(|test| test < write.op)
    };
    !writes.is_empty() && writes.iter().all(is_fill)
}

fn is_immutable(program: &Program, class: ClassId) -> bool {
    let declaration = &program.classes[class];
    let mut fields = declaration
        .ancestors
        .iter()
        .flat_map(|&ancestor| &program.classes[ancestor].fields)
        .map(|&field| &program.fields[field]);
    let is_known = declaration.file.is_some()
        && !declaration.is(rcc_analyzer::ClassFlags::UNKNOWN_ANCESTOR | rcc_analyzer::ClassFlags::ABSTRACT);
    let is_fixed = |field: &rcc_analyzer::Field| {
        field.is(FieldFlags::STATIC)
            || (field.is(FieldFlags::FINAL)
                && !field.shape.class().and_then(|it| program.classes[it].nature).is_some_and(Nature::may_race))
    };
    declaration.nature == Some(Nature::Immutable) || (is_known && fields.all(is_fixed))
}

/// Whether a write is followed by a write of a volatile that the other access is preceded by a read of.
pub fn is_published(facts: &Facts, write: Site, other: Site) -> bool {
    if !facts.functions[write.function].writes_volatile {
        return false;
    }
    let program = facts.aliases.code.program;
    let volatiles = |function: FunctionId, reads: bool| {
        let accesses = facts.functions[function].accesses.iter();
        accesses.filter(move |it| {
            it.part == Part::Field
                && program.fields[it.field].is(FieldFlags::VOLATILE)
                && (it.kind == AccessKind::Read) == reads
        })
    };
    let signals =
        |site: Site, flag: FieldId| volatiles(site.function, false).any(|it| it.field == flag && it.op > site.op);
    let body = facts.aliases.code.body(other.function);
    let earlier_calls = facts.functions[other.function].calls.iter().take_while(|call| call.op < other.op).take(16);
    let helpers = earlier_calls.filter_map(|call| body.call_at(call.op)?.target);
    let is_tested = |function: FunctionId, read: &&rcc_analyzer::facts::Access| {
        program.fields[read.field].shape.is_primitive()
            || tests(facts.aliases.code.body(function), read.field).any(|test| test == read.op)
    };
    let helpers = helpers.flat_map(|helper| volatiles(helper, true).filter(move |read| is_tested(helper, read)));
    let mut awaited = volatiles(other.function, true)
        .take_while(|it| it.op < other.op)
        .filter(|read| is_tested(other.function, read))
        .chain(helpers);
    awaited.any(|flag| signals(write, flag.field) && (write.function != other.function || !signals(other, flag.field)))
}

pub fn is_task(function: &rcc_analyzer::Function) -> bool {
    function.is(FunctionFlags::CALLED_BY_LIBRARY) && rcc_analyzer::models::unmodelled::is_task_method(function.name)
}
