//! Who can start each function: its callers, whoever it is handed to, and code outside the tree.

use rcc_analyzer::facts::{CallFact, Callable, Facts, Handoff, Timing};
use rcc_analyzer::memo::{Grouping, Member, Memos, Pass, Tracked, Whole};
use rcc_analyzer::models::unmodelled;
use rcc_analyzer::{
    Cancelled, ClassFlags, Code, FileId, FileRole, FunctionFlags, FunctionId, FunctionKind, Gap, Name, Program, Root,
    Site, Table,
};
use rustc_hash::FxHashSet;

/// A method with more overriders than this is not followed to them. They count as called from anywhere.
const MAX_OVERRIDERS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub caller: FunctionId,
    /// Among the caller's calls or, with the top bit, its handoffs. There are millions of edges.
    position: u32,
}

const HANDOFF: u32 = 1 << 31;

#[derive(Clone, Copy)]
pub enum Link<'a> {
    Call(&'a CallFact),
    Handoff(&'a Handoff),
}

impl Edge {
    pub fn link<'a>(&self, facts: &'a Facts) -> Link<'a> {
        let (caller, position) = (&facts.functions[self.caller], (self.position & !HANDOFF) as usize);
        if self.is_handoff() { Link::Handoff(&caller.handoffs[position]) } else { Link::Call(&caller.calls[position]) }
    }

    fn is_handoff(&self) -> bool {
        self.position & HANDOFF != 0
    }

    /// Whether the callee runs later, or on another thread.
    pub fn is_deferred(&self, facts: &Facts) -> bool {
        self.is_handoff() && matches!(self.link(facts), Link::Handoff(handoff) if is_deferred(handoff.timing))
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

impl Member for Edge {
    type Source = FunctionId;

    fn source(&self) -> FunctionId {
        self.caller
    }
}

#[derive(Default)]
pub struct CallGraph {
    edges: Grouping<FunctionId, Edge>,
    nodes: Memos<FunctionId, Node>,
    pub entries: Whole<FunctionId, Option<Entry>>,
    /// The methods with too many overriders.
    crowded: Whole<(), Vec<FunctionId>>,
    /// With proved facts: the name and arity of each call in a file that could not be resolved.
    unresolved: Memos<FileId, FxHashSet<(Name, usize)>>,
}

/// All that reachability depends on, so that any other change to a function leaves it alone.
#[derive(Default, PartialEq, Eq)]
struct Node {
    entry: Option<Entry>,
    /// What it is if no entry reaches it. None if it has no body.
    fallback: Option<Entry>,
    callees: Vec<FunctionId>,
}

impl CallGraph {
    pub fn update(&mut self, facts: &Facts, pass: &mut Pass) -> Result<&CallGraph, Cancelled> {
        let CallGraph { edges, nodes, entries, crowded, unresolved } = self;
        let (code, count) = (facts.aliases.code, facts.functions.len());
        edges.update(pass, "calls", (count, count), |function| edges_from(facts, function))?;
        if facts.aliases.is_proved() {
            unresolved.update(pass, "unresolved", code.files.len(), |file| unresolved_calls(code, file))?;
        }
        nodes.update(pass, "entries", count, |id| {
            let (function, Some(_)) = (&code.program.functions[id], code.bodies[id]) else { return Node::default() };
            // A call that could not be resolved may be of any method with its name in the same file.
            let calls = code.program.class_of(id).file.and_then(|file| unresolved.get(file));
            let may_be_called =
                calls.is_some_and(|calls| calls.contains(&(function.name, usize::from(function.arity))));
            let mut callees: Vec<FunctionId> = edges.lists[id].iter().map(|&(callee, _)| callee).collect();
            callees.sort_unstable();
            callees.dedup();
            Node {
                entry: entry(facts, id, &edges[id]).or(may_be_called.then_some(Entry::Callback)),
                fallback: Some(if function.is(FunctionFlags::VISIBLE) { Entry::Api } else { Entry::Unused }),
                callees,
            }
        })?;
        let overriders = &code.program.overriders;
        crowded.update_value(pass, "overriders", || {
            overriders.iter().filter(|(_, it)| it.len() > MAX_OVERRIDERS).map(|(id, _)| id).collect()
        })?;
        entries.update(pass, "reachability", || {
            let mut entries: Table<FunctionId, _> = nodes.values().map(|node| node.entry).collect();
            let unfollowed = crowded[()].iter().flat_map(|&id| &overriders[id]);
            unfollowed.for_each(|&overrider| entries[overrider] = Some(Entry::Callback));
            enter_unreached_cycles(nodes, &mut entries);
            entries
        })?;
        nodes.release(pass);
        Ok(self)
    }

    pub fn callers(&self, callee: FunctionId) -> &[Edge] {
        &self.edges[callee]
    }

    pub fn callees(&self, caller: FunctionId) -> &[(FunctionId, Edge)] {
        &self.edges.lists[caller]
    }

    pub fn gaps(&self, code: &Code) -> impl Iterator<Item = Gap> {
        self.crowded[()].iter().filter(|&&id| !code.program.class_of(id).is_library()).map(|&id| {
            let (name, overriders) = (code.program.functions[id].name, &code.program.overriders[id]);
            let reason = format!("could not tell which of {} overriders a call of `{name}` reaches", overriders.len());
            Gap { span: code.positions.function(id), reason }
        })
    }
}

fn reached_from(nodes: &Tracked<FunctionId, Node>, is_root: impl Fn(FunctionId) -> bool) -> Table<FunctionId, bool> {
    let mut reached: Table<FunctionId, bool> = nodes.blank();
    reach(nodes, nodes.ids().filter(|&id| is_root(id)).collect(), &mut reached);
    reached
}

fn reach(nodes: &Tracked<FunctionId, Node>, mut pending: Vec<FunctionId>, reached: &mut Table<FunctionId, bool>) {
    pending.iter().for_each(|&root| reached[root] = true);
    while let Some(function) = pending.pop() {
        pending
            .extend(nodes[function].callees.iter().filter(|&&callee| !std::mem::replace(&mut reached[callee], true)));
    }
}

/// Functions that only call each other would otherwise satisfy any requirement.
fn enter_unreached_cycles(nodes: &Tracked<FunctionId, Node>, entries: &mut Table<FunctionId, Option<Entry>>) {
    let mut reached = reached_from(nodes, |id| entries[id].is_some());
    for entry in [Entry::Api, Entry::Unused] {
        for function in nodes.ids() {
            if !reached[function] && nodes[function].fallback == Some(entry) {
                entries[function] = Some(entry);
                reach(nodes, vec![function], &mut reached);
            }
        }
    }
}

fn unresolved_calls(code: &Code, file: FileId) -> FxHashSet<(Name, usize)> {
    let calls = code.functions_in(file).flat_map(|(_, body)| body.calls.values());
    calls.filter(|it| it.target.is_none() && it.effect.is_none()).map(|it| (it.name, it.arguments.len())).collect()
}

fn edges_from(facts: &Facts, caller: FunctionId) -> Vec<(FunctionId, Edge)> {
    let code = facts.aliases.code;
    let program = code.program;
    let mut edges = Vec::new();
    for (position, fact) in facts.functions[caller].calls.iter().enumerate() {
        let body = code.body(caller);
        let edge = Edge { caller, position: position as u32 };
        let Some(call) = body.call_at(fact.op) else { continue };
        let Some(target) = call.target else {
            let pointed_to = call.receiver.into_iter().flat_map(|pointer| facts.aliases.functions(caller, pointer));
            edges.extend(pointed_to.map(|&function| (function, edge)));
            continue;
        };
        let class = call
            .receiver
            .and_then(|receiver| body.shape(receiver).class())
            .filter(|&it| program.is_subclass(it, program.functions[target].owner));
        let is_exact =
            call.receiver.is_some_and(|receiver| matches!(body.value(receiver), rcc_analyzer::ir::Value::New { .. }));
        edges.push((
            class.filter(|_| call.is_virtual).map_or(target, |class| program.implementation(target, class)),
            edge,
        ));
        if call.is_virtual && !is_exact && program.overriders[target].len() <= MAX_OVERRIDERS {
            let class = class.filter(|&class| class != program.functions[target].owner);
            let is_below = |&&overrider: &&FunctionId| {
                let owner = program.functions[overrider].owner;
                class.is_none_or(|class| owner != class && program.is_subclass(owner, class))
                    // It implements the method for a subclass of its own class.
                    || !program.is_subclass(owner, program.functions[target].owner)
            };
            edges.extend(program.overriders[target].iter().filter(is_below).map(|&overrider| (overrider, edge)));
        }
    }
    for (position, handoff) in facts.functions[caller].handoffs.iter().enumerate() {
        let edge = Edge { caller, position: position as u32 | HANDOFF };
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
pub fn callback_methods(program: &Program, class: rcc_analyzer::ClassId) -> impl Iterator<Item = FunctionId> {
    let is_anonymous = program.classes[class].is(ClassFlags::ANONYMOUS);
    let owners =
        program.classes[class].ancestors.iter().filter(move |&&it| it == class || !program.classes[it].is_library());
    let functions = owners.flat_map(|&ancestor| &program.classes[ancestor].functions);
    functions.copied().filter(move |&id| {
        let function = &program.functions[id];
        function.is(FunctionFlags::CALLED_BY_LIBRARY)
            && ((is_anonymous && function.owner == class) || unmodelled::is_task_method(function.name))
            && program.implementation(id, class) == id
    })
}

fn entry(facts: &Facts, id: FunctionId, callers: &[Edge]) -> Option<Entry> {
    let program = facts.aliases.code.program;
    let (function, class) = (&program.functions[id], program.class_of(id));
    let is_handed_over = callers.iter().any(|edge| edge.is_handoff());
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
    let is_exported = || {
        class.is(ClassFlags::EXPORTED)
            || function.overridden.iter().any(|&it| program.class_of(it).is(ClassFlags::EXPORTED))
    };
    match function.kind {
        FunctionKind::StaticInitializer => Some(Entry::ClassInitializer),
        FunctionKind::Lambda => callers.is_empty().then_some(Entry::Callback),
        _ if function.is(FunctionFlags::MAIN) => Some(Entry::Main),
        _ if function.is(FunctionFlags::HANDLER | FunctionFlags::BACKGROUND | FunctionFlags::EXCLUSIVE) => {
            Some(Entry::Callback)
        }
        _ if function.is(FunctionFlags::ADDRESS_TAKEN)
            && (callers.is_empty() || (facts.aliases.is_proved() && !is_handed_over)) =>
        {
            Some(Entry::Callback)
        }
        // In a program, a function that nothing calls is dead code.
        _ if program.dialect().has_linker && callers.is_empty() && !function.is(FunctionFlags::PUBLIC) => {
            Some(Entry::Unused)
        }
        _ if function.is(FunctionFlags::CALLED_BY_LIBRARY) && (!is_handed_over || facts.aliases.is_proved()) => {
            Some(Entry::Callback)
        }
        _ if facts.aliases.is_proved() && function.is(FunctionFlags::VISIBLE) && is_exported() => Some(Entry::Api),
        _ if facts.aliases.is_proved() && function.is(FunctionFlags::MAY_BE_CALLED_BY_LIBRARY) => Some(Entry::Callback),
        _ if callers.is_empty() && function.is(FunctionFlags::PRIVATE) => Some(Entry::Unused),
        _ if callers.is_empty() => Some(Entry::Api),
        // Where clients are in sight, they are assumed to show how all clients behave.
        FunctionKind::Method if function.is(FunctionFlags::PUBLIC) && is_nameable && !facts.aliases.is_proved() => {
            (is_shared_by_contract || !callers.iter().any(is_from_client)).then_some(Entry::Api)
        }
        _ => None,
    }
}

pub fn is_deferred(timing: Timing) -> bool {
    matches!(timing, Timing::Spawned | Timing::Kept)
}
