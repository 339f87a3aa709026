//! `thread_local`: classes none of whose instances is ever reached by two threads.
//!
//! Escapes are followed by static type, so an instance that is first cast to a library type is assumed not to escape.

use rcc_analysis::ir::{Claim, OpKind, Value};
use rcc_analysis::{ClassFlags, ClassId, FileRole, FunctionFlags, Site, Table};

use crate::conditions::{Conditions, Reason};
use crate::solver::Candidate;

/// For each class, the candidate that covers it and its subclasses.
pub fn guess(conditions: &mut Conditions) -> Table<ClassId, Candidate> {
    let (facts, graph, solver) = (conditions.facts, conditions.graph, &mut conditions.solver);
    let code = facts.aliases.code;
    let classes = &code.program.classes;
    let with_subclasses: Table<ClassId, Candidate> = classes.ids().map(|_| solver.guess()).collect();
    // No value of this static type escapes.
    let confined: Table<ClassId, Candidate> = classes.ids().map(|_| solver.guess()).collect();
    let claimed = |is_local: bool| -> Vec<ClassId> {
        let classes = code.claims.iter().filter_map(|(_, claim)| match **claim {
            Claim::ThreadLocal(class) if is_local => Some(class),
            Claim::ThreadShared(class) if !is_local => Some(class),
            _ => None,
        });
        classes.collect()
    };
    let (written, shared) = (claimed(true), claimed(false));
    let mut is_made: Table<ClassId, bool> = classes.blank();
    for (function, body) in code.functions() {
        let from_test = code.program.class_of(function).role == FileRole::Test;
        let counts = |class: &ClassId| !from_test || classes[*class].role == FileRole::Test;
        for escape in facts.functions[function].escapes.iter().filter(|escape| counts(&escape.class)) {
            let reason = Reason::Escape(Site { function, op: escape.op });
            match escape.into {
                Some(container) => solver.require(confined[escape.class], with_subclasses[container], reason),
                None => solver.refute(confined[escape.class], reason),
            }
        }
        for class in body.returned.iter().filter_map(|&value| body.shape(value).class()).filter(counts) {
            let poses_as_library = || {
                classes[class]
                    .functions
                    .iter()
                    .any(|&it| code.program.functions[it].is(FunctionFlags::CALLED_BY_LIBRARY))
            };
            let is_open = graph.entries[function].is_some()
                || code.program.functions[function].kind == rcc_analysis::FunctionKind::Lambda
                || code.program.functions[function].is(FunctionFlags::VISIBLE | FunctionFlags::OVERRIDES);
            // With proved facts, a result that loses its class is an escape already, and one that keeps it is followed.
            let is_lost = !facts.aliases.is_proved() && (is_open || poses_as_library());
            if solver.holds(confined[class]) && is_lost {
                solver.refute(confined[class], Reason::Shared(class));
            }
        }
        let made = body
            .ops
            .values()
            .filter_map(|op| if let OpKind::Create { value, .. } = op.kind { Some(value) } else { None });
        let made = made
            .filter(|&value| matches!(body.value(value), Value::New { .. }))
            .filter_map(|value| body.shape(value).class());
        made.filter(counts).for_each(|class| is_made[class] = true);
    }
    for (id, class) in classes.iter() {
        let is_public =
            class.is(ClassFlags::EXPORTED | ClassFlags::ENUM | ClassFlags::CONCURRENT | ClassFlags::THREAD_SAFE);
        // What is written, or is the default, is a promise that outside code is taken to keep.
        let is_promised = conditions.reading.no_inference || written.contains(&id);
        if class.is_library()
            || shared.contains(&id)
            || (!is_promised
                && (is_public || !(is_made[id] || class.is(ClassFlags::ABSTRACT) && facts.aliases.is_proved())))
            || (conditions.reading.no_inference && !written.contains(&id) && is_shared_by_default(facts, id))
        {
            solver.refute(with_subclasses[id], Reason::Shared(id));
        }
        for &ancestor in class.ancestors.iter().filter(|&&ancestor| !classes[ancestor].is_library()) {
            if facts.aliases.is_proved() && classes[ancestor].is(ClassFlags::EXPORTED) && !is_promised {
                solver.refute(confined[ancestor], Reason::Shared(ancestor));
            }
            solver.require(with_subclasses[id], confined[ancestor], Reason::Related);
            solver.require(with_subclasses[ancestor], with_subclasses[id], Reason::Related);
        }
    }
    with_subclasses
}

/// With no inference, a class that synchronises a method or is a thread is shared unless it says otherwise.
fn is_shared_by_default(facts: &rcc_analysis::facts::Facts, class: ClassId) -> bool {
    let (code, program) = (facts.aliases.code, facts.aliases.code.program);
    let declaration = &program.classes[class];
    declaration.ancestors.iter().any(|&ancestor| program.classes[ancestor].qualified.as_str() == "java.lang.Thread")
        || declaration.functions.iter().any(|&function| !facts.functions[function].takes.is_empty())
        || code.field_guards.iter().any(|(field, _)| program.fields[*field].owner == class)
}
