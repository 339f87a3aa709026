//! The slice of a file: its own functions, those elsewhere that use its data, and the way there from nearby threads.

use std::collections::{BTreeMap, BTreeSet};

use rcc_analyzer::facts::{AccessKind, Facts, LockKind, Part};
use rcc_analyzer::ir::Value;
use rcc_analyzer::memo::Tracked;
use rcc_analyzer::models::Nature;
use rcc_analyzer::{
    ClassFlags, FieldFlags, FieldId, FileId, FileRole, FunctionFlags, FunctionId, FunctionKind, Root, Shape,
};

use super::{Program, entries};
use crate::detector::budgets;
use crate::detector::idioms::is_task;
use crate::detector::reach::{Reach, ThreadKinds};
use crate::proofs::context::Context;
use crate::proofs::usage::{SharedAccess, Usage};

/// With its functions, sorted. None if nothing suggests that two threads use any of the file's data.
pub fn of(context: Context, reach: &Tracked<FunctionId, Reach>, file: FileId) -> Option<(Program, Vec<FunctionId>)> {
    let (facts, code) = (context.facts, context.facts.aliases.code);
    let own: Vec<FunctionId> = code.functions_in(file).map(|it| it.0).collect();
    let role = code.program.class_of(*own.first()?).role;
    if role == FileRole::Unreported {
        return None;
    }
    let usages = code.files[file].fields.iter().map(|it| (it, context.usage(it, false, false)));
    let changed: Vec<(FieldId, Usage)> = usages
        .filter(|(field, usage)| is_changed(facts, *field, usage) || may_hold_collections(context, *field))
        .collect();
    // Tests start threads to make things race.
    let has_threads = role != FileRole::Test && own.iter().any(|&it| facts.functions[it].starts_thread);
    if changed.is_empty() && !has_threads {
        return None;
    }
    let users = |field: FieldId| {
        context
            .accesses
            .of(facts, field)
            .map(|it| it.0)
            .filter(|&it| (code.program.class_of(it).role == FileRole::Test) == (role == FileRole::Test))
    };
    let (nearby, helpers) = around_threads(
        context,
        reach,
        changed
            .iter()
            .flat_map(|it| &it.1.accesses)
            .map(|it| it.site.function)
            .chain(own.iter().copied().filter(|&it| has_threads || code.program.functions[it].constructs())),
    );
    let nearby = if role == FileRole::Test { BTreeSet::new() } else { nearby };
    let fields: Vec<FieldId> = match has_threads || !nearby.is_empty() {
        true => code.files[file]
            .fields
            .iter()
            .filter(|&it| has_threads || changed.iter().any(|known| known.0 == it))
            .collect(),
        false => changed
            .iter()
            .filter(|(field, usage)| is_in_question(context, reach, *field, usage))
            .map(|it| it.0)
            .collect(),
    };
    let has_variables = |&function: &FunctionId| {
        let body = code.body(function);
        body.locals
            .iter()
            .any(|it| matches!(body.value(it.value), Value::New { .. } | Value::Result(_) | Value::Parameter(_)))
    };
    if fields.is_empty() && !(has_threads && own.iter().any(has_variables)) {
        return None;
    }
    let mut pending: Vec<FunctionId> =
        changed.iter().filter(|it| fields.contains(&it.0)).flat_map(|it| users(it.0)).collect();
    let holders = fields.iter().filter(|&&it| may_hold_collections(context, it));
    pending.extend(holders.flat_map(|&it| users(it)).flat_map(|it| lambdas(context, it)));
    pending.extend(own.iter().filter(|_| has_threads || !nearby.is_empty()));
    let mut functions = nearby;
    while let Some(function) = pending.pop() {
        if functions.insert(function) {
            pending.extend(
                context.graph.callers(function).iter().map(|it| it.caller).filter(|it| own.binary_search(it).is_ok()),
            );
        }
    }
    let helpers = helpers.into_iter().filter(|_| role != FileRole::Test);
    let entered: Vec<FunctionId> = functions.iter().copied().collect();
    functions.extend(helpers);
    let mut program = Program {
        functions: functions.iter().copied().collect(),
        data: Some((file, fields.into_iter().collect())),
        ..Program::default()
    };
    entries::find(context, reach, &entered, &mut program);
    Some((program, functions.into_iter().collect()))
}

fn is_changed(facts: &Facts, field: FieldId, usage: &Usage) -> bool {
    let declaration = &facts.aliases.code.program.fields[field];
    let least = |part: Part| {
        if part == Part::Field && declaration.is(FieldFlags::VOLATILE) { AccessKind::Update } else { AccessKind::Write }
    };
    !declaration.is(FieldFlags::RACY) && usage.accesses.iter().any(|it| it.access.kind >= least(it.access.part))
}

/// Whether it is a concurrent map, say, and code that uses it makes a collection that is not.
fn may_hold_collections(context: Context, field: FieldId) -> bool {
    let (aliases, program) = (&context.facts.aliases, context.facts.aliases.code.program);
    let is_unsafe = |(value, shape): &(Value, Shape)| {
        matches!(value, Value::New { .. })
            && shape.class().is_some_and(|it| program.classes[it].nature == Some(Nature::Unsafe))
    };
    let makes_one = |function: FunctionId| aliases.code.body(function).values.values().any(is_unsafe);

    let mut readers = context.accesses.of(context.facts, field).filter(|it| it.1.kind == AccessKind::Read);
    aliases.origins[field].nature == Some(Nature::Concurrent)
        && readers.any(|(function, _)| makes_one(function) || lambdas(context, function).any(makes_one))
}

fn lambdas<'a>(context: Context<'a>, function: FunctionId) -> impl Iterator<Item = FunctionId> + 'a {
    let functions = &context.facts.aliases.code.program.functions;
    context.graph.callees(function).iter().map(|it| it.0).filter(move |&it| functions[it].kind == FunctionKind::Lambda)
}

/// Whether there is any sign of a second thread, and no lock that each access plainly takes itself.
fn is_in_question(context: Context, reach: &Tracked<FunctionId, Reach>, field: FieldId, usage: &Usage) -> bool {
    let (facts, program) = (context.facts, context.facts.aliases.code.program);
    let declaration = &program.fields[field];
    if may_hold_collections(context, field) {
        return true;
    }
    let locks = |at: usize| {
        facts.functions[usage.accesses[at].site.function]
            .lockset(usage.accesses[at].site.op)
            .held
            .iter()
            .filter(|it| it.taken_by.is_some())
            .map(|it| &it.lock)
    };
    let is_guarded = locks(0).any(|lock| {
        let is_own = |at: usize| {
            usage.accesses[at].access.part == Part::Field
                && lock.path == usage.accesses[at].access.object
                && lock.path.is_bare()
                && lock.kind == LockKind::Monitor
        };
        (0..usage.accesses.len()).all(|at| is_own(at) && locks(at).any(|it| it == lock))
    });
    let is_shared = |function: FunctionId| {
        let (found, Reach { on_receiver, on_enclosing, .. }) = (&facts.functions[function], reach[function]);
        !found.takes.is_empty()
            || !found.declared.is_empty()
            || !(on_receiver | on_enclosing).is_empty()
            || context.inherited[function].locks.iter().any(|it| crate::detector::idioms::is_near(program, it, field))
    };
    let is_looked_up = |it: &SharedAccess| {
        let mut earlier = facts.functions[it.site.function].accesses.iter().take_while(|other| other.op < it.site.op);
        it.access.kind != AccessKind::Read
            && !(matches!(it.access.object.root, Root::This(_)) && it.access.object.is_bare())
            && earlier.any(|it| facts.aliases.origins[it.field].nature == Some(Nature::Concurrent))
    };
    !is_guarded
        && (declaration.is(FieldFlags::STATIC | FieldFlags::VOLATILE)
            || program.classes[declaration.owner]
                .is(ClassFlags::CONCURRENT | ClassFlags::THREAD_SAFE | ClassFlags::THREAD)
            || usage.accesses.iter().any(|it| {
                is_shared(it.site.function)
                    || is_looked_up(it)
                    || it.access.flags.contains(rcc_analyzer::facts::AccessFlags::SELF_LOCKED)
            })
            || program.classes[declaration.owner].functions.iter().any(|&it| is_task(&program.functions[it])))
}

/// The callers in other files that start threads and lead here, with what is needed to follow their objects.
/// The reach answers for those that are too far away. Then the callees that are walked, but are no way in.
fn around_threads(
    context: Context,
    reach: &Tracked<FunctionId, Reach>,
    users: impl Iterator<Item = FunctionId>,
) -> (BTreeSet<FunctionId>, Vec<FunctionId>) {
    let (facts, graph, program) = (context.facts, context.graph, context.facts.aliases.code.program);
    let mut callees: BTreeMap<FunctionId, Option<FunctionId>> = users.map(|it| (it, None)).collect();
    let mut found: Vec<FunctionId> = callees.keys().copied().collect();
    let (seeds, mut is_closed, mut next) = (found.len(), true, 0);
    let has_threads = found.iter().any(|&it| {
        reach[it].thread_kinds.intersects(ThreadKinds::STARTED)
            || facts.functions[it].starts_thread
            || is_task(&program.functions[it])
    });
    while let Some(&callee) = found.get(next).filter(|_| has_threads) {
        next += 1;
        let callers = graph.callers(callee);
        if callers.len() > budgets::CALLERS_IN_SLICE || found.len() > seeds + budgets::CALLERS_IN_SLICE {
            is_closed = false;
            continue;
        }
        for edge in callers {
            callees.entry(edge.caller).or_insert_with(|| {
                found.push(edge.caller);
                Some(callee)
            });
        }
    }
    let mut kept = BTreeSet::new();
    let starters: Vec<FunctionId> = found.iter().copied().filter(|&it| facts.functions[it].starts_thread).collect();
    let is_program = is_closed
        && !starters.is_empty()
        && found.iter().any(|&it| program.functions[it].is(FunctionFlags::MAIN))
        && found
            .iter()
            .all(|&it| !program.functions[it].is(FunctionFlags::HANDLER) && program.functions[it].event_loop.is_none());
    if is_program {
        let limit = found.len() + budgets::CALLEES_IN_SLICE;
        kept.extend(&found);
        let callers = kept.clone();
        while let Some(caller) = found.pop().filter(|_| kept.len() < limit) {
            found.extend(graph.callees(caller).iter().map(|it| it.0).filter(|&it| kept.insert(it)));
        }
        return (callers, kept.into_iter().collect());
    }
    for starter in starters {
        let way: Vec<FunctionId> = std::iter::successors(Some(starter), |it| callees[it]).collect();
        let classes = way.iter().map(|&it| program.class_of(it).outermost).collect::<BTreeSet<_>>();
        if classes.len() <= budgets::CLASSES_ON_WAY {
            let members = |function: FunctionId| program.class_of(function).functions.iter().copied();
            let constructors = way.iter().flat_map(|&it| members(it)).filter(|&it| {
                matches!(program.functions[it].kind, FunctionKind::Constructor | FunctionKind::Initializer)
            });
            kept.extend(
                constructors
                    .chain(members(starter))
                    .chain(way.iter().copied())
                    .filter(|&it| facts.aliases.code.bodies[it].is_some()),
            );
        }
    }
    (kept, Vec::new())
}
