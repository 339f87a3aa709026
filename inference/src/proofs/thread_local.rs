//! `thread_local`: classes none of whose instances is ever reached by two threads.
//!
//! Escapes are followed by static type, so an instance that is first cast to a library type is assumed not to escape.

use rcc_analyzer::facts::{Escape, Facts};
use rcc_analyzer::ir::{Claim, OpKind, Value};
use rcc_analyzer::memo::{Memos, Pass, Tracked, Whole};
use rcc_analyzer::{Cancelled, ClassFlags, ClassId, FileRole, FunctionFlags, FunctionId, FunctionKind, Site, Table};
use rustc_hash::FxHashSet;

use crate::Reading;
use crate::proofs::call_graph::CallGraph;
use crate::proofs::reason::{MAX_CHAIN, Reason};
use crate::proofs::solver::{Candidate, Solver};

/// What a function does with instances of the user's classes.
#[derive(PartialEq, Eq)]
enum Event {
    Escapes(Escape),
    /// It is returned to callers that cannot be followed.
    IsLost(ClassId),
    IsMade(ClassId),
}

#[derive(Default)]
pub struct ThreadLocalStore {
    events: Memos<FunctionId, Vec<Event>>,
    why_shared: Whole<ClassId, Vec<Reason>>,
}

impl ThreadLocalStore {
    /// For each class, why it or a subclass is shared. The chain is empty if it is thread-local.
    pub fn update(
        &mut self,
        facts: &Facts,
        graph: &CallGraph,
        reading: Reading,
        pass: &mut Pass,
    ) -> Result<&Tracked<ClassId, Vec<Reason>>, Cancelled> {
        // Only proofs and written claims ask.
        if !reading.is_strict && facts.aliases.code.claims().next().is_none() {
            return Ok(&self.why_shared);
        }
        self.events.update(pass, "escapes", facts.functions.len(), |id| events(facts, graph, id))?;
        self.why_shared.update(pass, "thread-local", || solve(facts, reading, &self.events))?;
        self.events.release(pass);
        Ok(&self.why_shared)
    }
}

fn events(facts: &Facts, graph: &CallGraph, id: FunctionId) -> Vec<Event> {
    let code = facts.aliases.code;
    let (program, Some(body)) = (code.program, code.bodies[id]) else { return Vec::new() };
    let (classes, function) = (&program.classes, &program.functions[id]);
    let from_test = program.class_of(id).role == FileRole::Test;
    let counts =
        |class: &ClassId| !classes[*class].is_library() && (!from_test || classes[*class].role == FileRole::Test);
    let is_open = graph.entries[id].is_some()
        || function.kind == FunctionKind::Lambda
        || function.is(FunctionFlags::VISIBLE | FunctionFlags::OVERRIDES);
    let poses_as_library = |class: ClassId| {
        classes[class].functions.iter().any(|&it| program.functions[it].is(FunctionFlags::CALLED_BY_LIBRARY))
    };
    // With proved facts, a result that loses its class is an escape already, and one that keeps it is followed.
    let is_lost = |&class: &ClassId| !facts.aliases.is_proved() && (is_open || poses_as_library(class));
    let returned = body.returned.iter().filter_map(|&value| body.shape(value).class());
    let made = body.ops.values().filter_map(|op| match op.kind {
        OpKind::Create { value, .. } if matches!(body.value(value), Value::New { .. }) => body.shape(value).class(),
        _ => None,
    });
    (facts.functions[id].escapes.iter().filter(|escape| counts(&escape.class)).copied().map(Event::Escapes))
        .chain(returned.filter(counts).filter(is_lost).map(Event::IsLost))
        .chain(made.filter(counts).map(Event::IsMade))
        .collect()
}

fn solve(facts: &Facts, reading: Reading, events: &Tracked<FunctionId, Vec<Event>>) -> Table<ClassId, Vec<Reason>> {
    let (code, mut solver) = (facts.aliases.code, Solver::default());
    let classes = &code.program.classes;
    let with_subclasses: Table<ClassId, Candidate> = classes.ids().map(|_| solver.guess()).collect();
    // No value of this static type escapes.
    let confined: Table<ClassId, Candidate> = classes.ids().map(|_| solver.guess()).collect();
    let claimed = |is_local: bool| -> FxHashSet<ClassId> {
        let classes = code.claims().filter_map(|claim| match *claim {
            Claim::ThreadLocal(class) if is_local => Some(class),
            Claim::ThreadShared(class) if !is_local => Some(class),
            _ => None,
        });
        classes.collect()
    };
    let (written, shared) = (claimed(true), claimed(false));
    let mut is_made: Table<ClassId, bool> = classes.blank();
    for (function, event) in events.iter().flat_map(|(function, events)| events.iter().map(move |it| (function, it))) {
        match *event {
            Event::Escapes(Escape { op, class, into, .. }) => {
                let reason = Reason::Escape(Site { function, op });
                match into {
                    Some(container) => solver.require(confined[class], with_subclasses[container], reason),
                    None => solver.refute(confined[class], reason),
                }
            }
            Event::IsLost(class) => solver.refute(confined[class], Reason::Shared(class)),
            Event::IsMade(class) => is_made[class] = true,
        }
    }
    for (id, class) in classes.iter() {
        let is_public =
            class.is(ClassFlags::EXPORTED | ClassFlags::ENUM | ClassFlags::CONCURRENT | ClassFlags::THREAD_SAFE);
        // What is written, or is the default, is a promise that outside code is taken to keep.
        let is_promised = reading.no_inference || written.contains(&id);
        if class.is_library()
            || shared.contains(&id)
            || (!is_promised
                && (is_public || !(is_made[id] || class.is(ClassFlags::ABSTRACT) && facts.aliases.is_proved())))
            || (reading.no_inference && !written.contains(&id) && is_shared_by_default(facts, id))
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
    solver.solve();
    with_subclasses.values().map(|&candidate| shortened(solver.chain(candidate))).collect()
}

/// Keeps the root cause and the first steps. Whole chains of nested containers would take quadratic room.
fn shortened(mut chain: impl Iterator<Item = Reason>) -> Vec<Reason> {
    let mut steps: Vec<Reason> = chain.by_ref().take(MAX_CHAIN).collect();
    steps.extend(chain.last());
    steps
}

/// With no inference, a class that synchronises a method or is a thread is shared unless it says otherwise.
fn is_shared_by_default(facts: &Facts, class: ClassId) -> bool {
    let (code, program) = (facts.aliases.code, facts.aliases.code.program);
    let declaration = &program.classes[class];
    declaration.ancestors.iter().any(|&ancestor| program.classes[ancestor].qualified.as_str() == "java.lang.Thread")
        || declaration.functions.iter().any(|&function| !facts.functions[function].takes.is_empty())
        || declaration.fields.iter().any(|&field| code.field_guards(field).next().is_some())
}
