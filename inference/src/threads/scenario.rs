//! Which code to walk, and from which functions.

use std::collections::BTreeMap;

use rcc_analysis::facts::Facts;
use rcc_analysis::models::unmodelled;
use rcc_analysis::{ClassFlags, ClassId, FileId, FunctionFlags, FunctionId, FunctionKind, Root};

use super::trace::ThreadKind;
use crate::call_graph::{CallGraph, Entry, Link};

#[derive(PartialEq, Eq)]
pub struct Scenario {
    pub class: ClassId,
    /// In the order in which they are walked.
    pub roots: Vec<(FunctionId, ThreadKind)>,
}

pub fn find(facts: &Facts, graph: &CallGraph, file: FileId) -> Vec<Scenario> {
    let code = facts.aliases.code;
    let program = code.program;
    let mut scenarios = Vec::new();
    let mut families: BTreeMap<ClassId, (bool, Vec<FunctionId>)> = BTreeMap::new();
    for (id, _) in code.functions_in(file).filter(|&(id, _)| program.class_of(id).role.is_shipped()) {
        let function = &program.functions[id];
        let class = program.class_of(id);
        if graph.entries[id] == Some(Entry::Main) {
            let initializers =
                class.functions.iter().filter(|&&it| program.functions[it].kind == FunctionKind::StaticInitializer);
            let roots =
                initializers.map(|&it| (it, ThreadKind::Construction)).chain([(id, ThreadKind::Main)]).collect();
            scenarios.push(Scenario { class: function.owner, roots });
        }
        let is_concurrent = class.is(ClassFlags::CONCURRENT | ClassFlags::THREAD_SAFE)
            || function.is(FunctionFlags::HANDLER | FunctionFlags::BACKGROUND);
        let is_concurrent = is_concurrent || function.event_loop == Some(rcc_analysis::models::EventLoop::Netty);
        let starts_thread = facts.functions[id].starts_thread && graph.is_exposed[id];
        let family = families.entry(class.outermost).or_default();
        family.0 |= is_concurrent || starts_thread;
        family.1.push(id);
    }
    for (class, (_, functions)) in families.into_iter().filter(|(_, (has_threads, _))| *has_threads) {
        let mut roots: Vec<_> =
            functions.into_iter().filter_map(|function| Some((function, root_kind(facts, graph, function)?))).collect();
        roots.sort_by_key(|&(_, kind)| kind != ThreadKind::Construction);
        scenarios.push(Scenario { class, roots });
    }
    scenarios
}

/// How the world outside a class runs one of its functions, if it does.
fn root_kind(facts: &Facts, graph: &CallGraph, id: FunctionId) -> Option<ThreadKind> {
    let program = facts.aliases.code.program;
    let (function, class) = (&program.functions[id], program.class_of(id));
    let has_outside_caller = || {
        let mut calls =
            graph.callers(id).iter().filter(|edge| program.class_of(edge.caller).outermost != class.outermost);
        calls.any(|edge| matches!(edge.link(facts), Link::Call(call) if graph.is_exposed[edge.caller] && (!matches!(call.receiver.path.root, Root::This(_)) || !call.receiver.path.is_bare() || function.is(FunctionFlags::OVERRIDES))))
    };
    let is_injected =
        || class.is(ClassFlags::CONCURRENT) && graph.callers(id).is_empty() && crate::idioms::is_setter(facts, id);
    let is_task = function.is(FunctionFlags::CALLED_BY_LIBRARY) && unmodelled::is_task_method(function.name);
    let is_set_up = unmodelled::starts_with_word(function.name, &["init", "initialize", "setUp", "setup", "configure"]);
    let is_entry = matches!(graph.entries[id], Some(Entry::Api | Entry::Callback));
    Some(match function.kind {
        _ if class.declared_in.is_some() || function.is(FunctionFlags::SUPPRESSED | FunctionFlags::MAIN) => {
            return None;
        }
        FunctionKind::Lambda | FunctionKind::Initializer => return None,

        FunctionKind::StaticInitializer => ThreadKind::Construction,
        _ if !is_entry && !has_outside_caller() => return None,
        _ if function.constructs() || is_set_up => ThreadKind::Construction,
        _ if function.is(FunctionFlags::HANDLER) => ThreadKind::Handler,
        _ if function.is(FunctionFlags::BACKGROUND) => ThreadKind::Background,
        _ if let Some(event_loop) = function.event_loop => ThreadKind::Loop(event_loop),
        _ if is_injected() || (function.is(FunctionFlags::FOR_TESTS) && graph.callers(id).is_empty()) => return None,
        _ if class.is(ClassFlags::CONCURRENT) && function.is(FunctionFlags::PUBLIC) => ThreadKind::Singleton,
        _ if class.is(ClassFlags::THREAD_SAFE) && function.is(FunctionFlags::PUBLIC) => ThreadKind::DeclaredSafe,
        _ if is_task && program.classes[function.owner].enclosing.is_some() => return None,
        _ => ThreadKind::Caller,
    })
}
