//! Who can start each function: its callers, whoever it is handed to, and code outside the tree.

use rcc_analysis::facts::{CallFact, Callable, Facts, Handoff};
use rcc_analysis::models::unmodelled;
use rcc_analysis::{ClassFlags, FileRole, FunctionFlags, FunctionId, FunctionKind, Gap, Program, Root, Site, Table};

/// A method with more overriders than this is not followed to them. They count as called from anywhere.
const MAX_OVERRIDERS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub caller: FunctionId,
    via: Via,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Via {
    Call(u32),
    Handoff(u32),
}

#[derive(Clone, Copy)]
pub enum Link<'a> {
    Call(&'a CallFact),
    Handoff(&'a Handoff),
}

impl Edge {
    pub fn link<'a>(&self, facts: &'a Facts) -> Link<'a> {
        match self.via {
            Via::Call(position) => Link::Call(&facts.functions[self.caller].calls[position as usize]),
            Via::Handoff(position) => Link::Handoff(&facts.functions[self.caller].handoffs[position as usize]),
        }
    }

    pub fn site(&self, facts: &Facts) -> Site {
        let op = match self.link(facts) {
            Link::Call(call) => call.op,
            Link::Handoff(handoff) => handoff.op,
        };
        Site { function: self.caller, op }
    }
}

/// Why a function can start with no caller in the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Main,
    ClassInitializer,
    /// Outside code can call it.
    Api,
    /// A library or framework calls it.
    Callback,
    /// Nothing in sight calls it, and nothing outside should: rcc cannot tell how it is used.
    Unused,
}

pub struct CallGraph {
    pub callers: Table<FunctionId, Vec<Edge>>,
    pub callees: Table<FunctionId, Vec<(FunctionId, Edge)>>,
    pub entries: Table<FunctionId, Option<Entry>>,
    /// Whether it can run other than on behalf of a `main` in the tree.
    pub is_exposed: Table<FunctionId, bool>,
    pub gaps: Vec<Gap>,
}

impl CallGraph {
    pub fn new(facts: &Facts) -> CallGraph {
        let code = facts.aliases.code;
        let callees = facts.functions.par_map(|function| edges_from(facts, function));
        let mut callers: Table<FunctionId, Vec<Edge>> = callees.blank();
        callees.values().flatten().for_each(|&(callee, edge)| callers[callee].push(edge));
        let mut entries =
            callers.par_map(|function| code.bodies[function].and_then(|_| entry(facts, function, &callers[function])));
        if facts.aliases.is_proved() {
            open_to_unresolved_calls(facts, &mut entries);
        }
        let mut gaps = Vec::new();
        for (id, function) in
            code.program.functions.iter().filter(|(_, function)| function.overriders.len() > MAX_OVERRIDERS)
        {
            function.overriders.iter().for_each(|&overrider| entries[overrider] = Some(Entry::Callback));
            if !code.program.class_of(id).is_library() {
                let reason = format!(
                    "could not tell which of {} overriders a call of `{}` reaches",
                    function.overriders.len(),
                    function.name
                );
                gaps.push(Gap { span: code.positions.function(id), reason });
            }
        }
        let mut graph = CallGraph { is_exposed: callers.blank(), callers, callees, entries, gaps };
        graph.enter_unreached_cycles(facts);
        graph.is_exposed = graph.reached_from(|entry| matches!(entry, Entry::Api | Entry::Callback));
        graph
    }

    fn reached_from(&self, is_root: impl Fn(Entry) -> bool) -> Table<FunctionId, bool> {
        let mut reached: Table<FunctionId, bool> = self.entries.blank();
        self.entries
            .ids()
            .filter(|&it| self.entries[it].is_some_and(&is_root))
            .for_each(|root| self.reach(root, &mut reached));
        reached
    }

    fn reach(&self, root: FunctionId, reached: &mut Table<FunctionId, bool>) {
        let mut pending = vec![root];
        while let Some(function) = pending.pop() {
            if !std::mem::replace(&mut reached[function], true) {
                pending.extend(
                    self.callees[function].iter().map(|&(callee, _)| callee).filter(|&callee| !reached[callee]),
                );
            }
        }
    }

    /// Functions that only call each other would otherwise satisfy any requirement.
    fn enter_unreached_cycles(&mut self, facts: &Facts) {
        let program = facts.aliases.code.program;
        let mut reached = self.reached_from(|_| true);
        for (flag, entry) in [(FunctionFlags::VISIBLE, Entry::Api), (FunctionFlags::empty(), Entry::Unused)] {
            for function in self
                .entries
                .ids()
                .filter(|&it| program.functions[it].flags.contains(flag) && facts.aliases.code.bodies[it].is_some())
            {
                if !reached[function] {
                    self.entries[function] = Some(entry);
                    self.reach(function, &mut reached);
                }
            }
        }
    }
}

/// A call that could not be resolved may be of any method with its name in the same file.
fn open_to_unresolved_calls(facts: &Facts, entries: &mut Table<FunctionId, Option<Entry>>) {
    let (code, program) = (facts.aliases.code, facts.aliases.code.program);
    let calls = code.functions().flat_map(|(id, body)| body.calls.values().map(move |call| (id, call)));
    let unresolved = calls.filter(|(_, call)| call.target.is_none() && call.effect.is_none());
    let unresolved: rustc_hash::FxHashSet<_> =
        unresolved.map(|(id, call)| (program.class_of(id).file, call.name, call.arguments.len())).collect();
    for (id, function) in program.functions.iter().filter(|(id, _)| code.bodies[*id].is_some()) {
        if unresolved.contains(&(program.class_of(id).file, function.name, usize::from(function.arity))) {
            entries[id].get_or_insert(Entry::Callback);
        }
    }
}

fn edges_from(facts: &Facts, caller: FunctionId) -> Vec<(FunctionId, Edge)> {
    let code = facts.aliases.code;
    let program = code.program;
    let mut edges = Vec::new();
    for (position, fact) in facts.functions[caller].calls.iter().enumerate() {
        let body = code.body(caller);
        let Some((call, target)) = body.call_at(fact.op).and_then(|call| Some((call, call.target?))) else { continue };
        let edge = Edge { caller, via: Via::Call(position as u32) };
        let class = call
            .receiver
            .and_then(|receiver| body.shape(receiver).class())
            .filter(|&it| program.is_subclass(it, program.functions[target].owner));
        let overriders = &program.functions[target].overriders;
        let is_exact =
            call.receiver.is_some_and(|receiver| matches!(body.value(receiver), rcc_analysis::ir::Value::New { .. }));
        edges.push((
            class.filter(|_| call.is_virtual).map_or(target, |class| program.implementation(target, class)),
            edge,
        ));
        if call.is_virtual && !is_exact && overriders.len() <= MAX_OVERRIDERS {
            let class = class.filter(|&class| class != program.functions[target].owner);
            let is_below = |&&overrider: &&FunctionId| {
                let owner = program.functions[overrider].owner;
                class.is_none_or(|class| owner != class && program.is_subclass(owner, class))
            };
            edges.extend(overriders.iter().filter(is_below).map(|&overrider| (overrider, edge)));
        }
    }
    for (position, handoff) in facts.functions[caller].handoffs.iter().enumerate() {
        let edge = Edge { caller, via: Via::Handoff(position as u32) };
        match handoff.callable {
            Callable::Lambda(lambda) => edges.push((lambda, edge)),
            Callable::Object(class) => edges.extend(callback_methods(program, class).map(|method| (method, edge))),
        }
    }
    let from_test = program.class_of(caller).role == FileRole::Test;
    edges.retain(|&(callee, _)| {
        code.bodies[callee].is_some() && from_test == (program.class_of(callee).role == FileRole::Test)
    });
    edges
}

/// The methods that whoever is handed an object of this class is expected to call.
pub fn callback_methods(program: &Program, class: rcc_analysis::ClassId) -> impl Iterator<Item = FunctionId> {
    let is_anonymous = program.classes[class].is(ClassFlags::ANONYMOUS);
    let functions = program.classes[class].ancestors.iter().flat_map(|&ancestor| &program.classes[ancestor].functions);
    let is_library = |id: FunctionId| program.class_of(id).is_library();
    functions.copied().filter(move |&id| {
        let function = &program.functions[id];
        function.is(FunctionFlags::CALLED_BY_LIBRARY)
            && (function.owner == class || !is_library(id))
            && ((is_anonymous && function.owner == class) || unmodelled::is_task_method(function.name))
            && program.implementation(id, class) == id
    })
}

fn entry(facts: &Facts, id: FunctionId, callers: &[Edge]) -> Option<Entry> {
    let program = facts.aliases.code.program;
    let (function, class) = (&program.functions[id], program.class_of(id));
    let is_handed_over = callers.iter().any(|edge| matches!(edge.via, Via::Handoff(_)));
    let is_from_client = |edge: &Edge| match edge.link(facts) {
        Link::Call(_) if function.is(FunctionFlags::STATIC) => {
            program.class_of(edge.caller).outermost != class.outermost
                || program.functions[program.member_of(edge.caller)].is(FunctionFlags::MAIN)
        }
        Link::Call(call) => !(call.receiver.path.is_bare() && matches!(call.receiver.path.root, Root::This(_))),
        Link::Handoff(_) => true,
    };
    let is_shared_by_contract = class.is(ClassFlags::THREAD_SAFE | ClassFlags::CONCURRENT);
    let is_nameable = class.enclosing.is_none() || class.is(ClassFlags::EXPORTED);
    let overrides_exported = |&ancestor: &rcc_analysis::ClassId| {
        let mut methods = program.classes[ancestor].functions.iter();
        program.classes[ancestor].is(ClassFlags::EXPORTED)
            && methods.any(|&it| program.functions[it].overriders.binary_search(&id).is_ok())
    };
    let is_exported = || {
        class.is(ClassFlags::EXPORTED)
            || (function.is(FunctionFlags::OVERRIDES) && class.ancestors.iter().any(overrides_exported))
    };
    match function.kind {
        FunctionKind::StaticInitializer => Some(Entry::ClassInitializer),
        FunctionKind::Lambda => callers.is_empty().then_some(Entry::Callback),
        _ if function.is(FunctionFlags::MAIN) => Some(Entry::Main),
        _ if function.is(FunctionFlags::HANDLER | FunctionFlags::BACKGROUND | FunctionFlags::EXCLUSIVE) => {
            Some(Entry::Callback)
        }
        _ if function.is(FunctionFlags::CALLED_BY_LIBRARY) && (!is_handed_over || facts.aliases.is_proved()) => {
            Some(Entry::Callback)
        }
        _ if facts.aliases.is_proved() && function.is(FunctionFlags::VISIBLE) && is_exported() => Some(Entry::Api),
        _ if callers.is_empty() && function.is(FunctionFlags::PRIVATE) => Some(Entry::Unused),
        _ if callers.is_empty() => Some(Entry::Api),
        // Where clients are in sight, they are assumed to show how all clients behave.
        FunctionKind::Method if function.is(FunctionFlags::PUBLIC) && is_nameable && !facts.aliases.is_proved() => {
            (is_shared_by_contract || !callers.iter().any(is_from_client)).then_some(Entry::Api)
        }
        _ => None,
    }
}
