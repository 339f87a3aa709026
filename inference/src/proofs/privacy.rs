//! Which objects are still private whenever a function starts, because every caller passes one that is.

use std::collections::VecDeque;

use rcc_analyzer::facts::{CallFact, Facts, Sharing};
use rcc_analyzer::memo::{Memos, Pass, Tracked, Whole};
use rcc_analyzer::{Cancelled, Function, FunctionId, FunctionKind, Path, Root, Table};
use rustc_hash::FxHashSet;

use crate::Reading;
use crate::proofs::call_graph::{CallGraph, Edge, Entry, Link, is_deferred};
use crate::proofs::reason::Reason;
use crate::proofs::solver::Solver;

/// That no other thread can reach a root when a function starts. For the statics, that a class initialiser is running,
/// or in C that no second thread has been started.
type Claim = (FunctionId, Root);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Answer {
    Yes,
    No,
    If(Claim),
}

/// A root that no caller plainly shares, and the claims about callers that its privacy rests on.
#[derive(PartialEq, Eq)]
struct Obligation {
    root: Root,
    premises: Vec<Claim>,
}

#[derive(Default)]
pub struct PrivacyStore {
    obligations: Memos<FunctionId, Vec<Obligation>>,
    private_roots: Whole<FunctionId, Vec<Root>>,
}

#[derive(Clone, Copy)]
pub struct Privacy<'a> {
    questions: Questions<'a>,
    private_roots: &'a Tracked<FunctionId, Vec<Root>>,
}

impl PrivacyStore {
    pub fn update<'a>(
        &'a mut self,
        facts: &'a Facts<'a>,
        graph: &'a CallGraph,
        reading: Reading,
        pass: &mut Pass,
    ) -> Result<Privacy<'a>, Cancelled> {
        let questions = Questions { facts, graph, reading };
        self.obligations.update(pass, "obligations", facts.functions.len(), |id| questions.obligations(id))?;
        self.private_roots.update(pass, "privacy", || solve(&self.obligations))?;
        self.obligations.release(pass);
        Ok(Privacy { questions, private_roots: &self.private_roots })
    }
}

fn solve(obligations: &Tracked<FunctionId, Vec<Obligation>>) -> Table<FunctionId, Vec<Root>> {
    let mut solver = Solver::default();
    let first: Table<FunctionId, _> = obligations.values().map(|it| solver.guess_many(it.len())).collect();
    let candidate = |(function, root): Claim| {
        obligations[function].iter().position(|it| it.root == root).map(|position| first[function].plus(position))
    };
    for (function, own) in obligations.iter() {
        for (position, obligation) in own.iter().enumerate() {
            let dependent = first[function].plus(position);
            match obligation.premises.iter().all(|&premise| candidate(premise).is_some_and(|it| solver.holds(it))) {
                true => (obligation.premises.iter().filter_map(|&premise| candidate(premise)))
                    .for_each(|premise| solver.require(dependent, premise, ())),
                false => solver.refute(dependent, ()),
            }
        }
    }
    solver.solve();
    let held = |(function, own): (FunctionId, &Vec<Obligation>)| {
        own.iter()
            .enumerate()
            .filter(|&(at, _)| solver.holds(first[function].plus(at)))
            .map(|(_, it)| it.root)
            .collect()
    };
    obligations.iter().map(held).collect()
}

impl Privacy<'_> {
    /// Whether only the current thread can reach an object.
    pub fn is_private(&self, function: FunctionId, object: Path, sharing: Sharing) -> bool {
        self.holds(self.questions.ask(function, object, sharing))
    }

    pub fn is_on_private(&self, edge: &Edge) -> bool {
        let Link::Call(call) = edge.link(self.questions.facts) else { return false };
        let (receiver, sharing) = receiver(call);
        sharing != Sharing::Shared && self.is_private(edge.caller, receiver, sharing)
    }

    fn holds(&self, answer: Answer) -> bool {
        match answer {
            Answer::If((function, root)) => self.private_roots[function].contains(&root),
            answer => answer == Answer::Yes,
        }
    }

    /// A shortest chain of calls that ends in one that passes a shared object. Empty if no caller is to blame.
    pub fn why_shared(&self, function: FunctionId, object: Path, sharing: Sharing) -> Vec<Reason> {
        let Questions { facts, graph, .. } = self.questions;
        let Answer::If(claim) = self.questions.ask(function, object, sharing) else { return Vec::new() };
        let (mut pending, mut seen) = (VecDeque::from([(claim, Vec::new())]), FxHashSet::default());
        while let Some(((callee, root), chain)) = pending.pop_front() {
            for edge in graph.callers(callee) {
                let longer = || [&chain[..], &[Reason::SharedAt(edge.site(facts))]].concat();
                match self.questions.ask_caller(callee, edge, root) {
                    Answer::No => return longer(),
                    answer @ Answer::If(next) if !self.holds(answer) && seen.insert(next) => {
                        pending.push_back((next, longer()))
                    }
                    _ => {}
                }
            }
        }
        Vec::new()
    }
}

#[derive(Clone, Copy)]
struct Questions<'a> {
    facts: &'a Facts<'a>,
    graph: &'a CallGraph,
    reading: Reading,
}

impl Questions<'_> {
    fn is_closed(&self) -> bool {
        self.facts.aliases.code.program.dialect().has_linker
    }

    fn ask(&self, function: FunctionId, object: Path, sharing: Sharing) -> Answer {
        let declaration = &self.facts.aliases.code.program.functions[function];
        match (sharing, object.root) {
            (Sharing::Private, _) => Answer::Yes,
            _ if self.reading.constructor_holds_lock
                && declaration.constructs()
                && object == Root::This(declaration.owner).into() =>
            {
                Answer::Yes
            }
            (Sharing::Shared, _) => Answer::No,
            // A superclass's constructor runs first, and may have published the object.
            (_, root)
                if self.reading.is_strict
                    && declaration.kind == FunctionKind::Initializer
                    && self.follows_user_constructor(function) =>
            {
                Answer::If((function, root))
            }
            (_, root) if is_being_made(declaration, root) => Answer::Yes,
            (_, Root::Static) if self.is_closed() && self.graph.entries[function] == Some(Entry::Main) => Answer::Yes,
            _ if self.graph.entries[function].is_some() => Answer::No,
            (_, root) => Answer::If((function, root)),
        }
    }

    fn follows_user_constructor(&self, initializer: FunctionId) -> bool {
        let program = self.facts.aliases.code.program;
        let owner = program.functions[initializer].owner;
        program.classes[owner].family != owner && self.graph.entries[initializer].is_none()
    }

    fn ask_caller(&self, callee: FunctionId, edge: &Edge, root: Root) -> Answer {
        let functions = &self.facts.aliases.code.program.functions;
        let (owner, is_strict) = (functions[callee].owner, self.reading.is_strict);
        let operand = match (edge.link(self.facts), root) {
            (Link::Handoff(handoff), _) if is_deferred(handoff.timing) => None,
            (Link::Call(call), Root::Static) if self.is_closed() => Some(&call.receiver),
            (Link::Handoff(handoff), Root::Static) if self.is_closed() => handoff.captures.first(),
            (_, Root::Static) if is_strict && functions[edge.caller].owner != owner => None,
            (_, Root::Static) => return self.ask(edge.caller, root.into(), Sharing::AsOnEntry),
            (Link::Handoff(handoff), _) => handoff.captures.iter().find(|captured| captured.path == root.into()),
            (Link::Call(call), Root::Parameter(of, position)) if of == callee => {
                call.arguments.get(usize::from(position))
            }
            (Link::Call(call), Root::This(class)) if class == owner => Some(&call.receiver),
            // An inner object that the enclosing one is making for itself.
            (Link::Call(_), Root::This(class)) if class == functions[edge.caller].owner && !is_strict => {
                return self.ask(edge.caller, root.into(), Sharing::AsOnEntry);
            }
            _ => None,
        };
        operand.map_or(Answer::No, |operand| self.ask(edge.caller, operand.path, operand.sharing))
    }

    fn obligations(&self, function: FunctionId) -> Vec<Obligation> {
        let code = self.facts.aliases.code;
        if self.graph.entries[function].is_some() || code.bodies[function].is_none() {
            return Vec::new();
        }
        let obligation = |root: Root| {
            let mut premises = Vec::new();
            for edge in self.graph.callers(function) {
                match self.ask_caller(function, edge, root) {
                    Answer::No => return None,
                    Answer::If(premise) if premises.last() != Some(&premise) => premises.push(premise),
                    _ => {}
                }
            }
            Some(Obligation { root, premises })
        };
        self.roots_in_question(function).into_iter().filter_map(obligation).collect()
    }

    /// Those that the function's own operations, or its callees, can ask about.
    fn roots_in_question(&self, function: FunctionId) -> Vec<Root> {
        let found = &self.facts.functions[function];
        let operands = (found.calls.iter().flat_map(|call| call.arguments.iter().chain([&call.receiver])))
            .chain(found.handoffs.iter().flat_map(|handoff| &handoff.captures))
            .map(|operand| (operand.path, operand.sharing));
        let accessed = (found.accesses.iter().map(|it| (it.object, it.sharing)))
            .chain(found.loose.iter().map(|it| (it.container, it.sharing)))
            .chain(found.untyped.iter().map(|it| (it.object, it.sharing)));
        let mut roots = vec![Root::Static, Root::This(self.facts.aliases.code.program.functions[function].owner)];
        for (path, _) in operands.chain(accessed).filter(|&(_, sharing)| sharing == Sharing::AsOnEntry) {
            if !roots.contains(&path.root) {
                roots.push(path.root);
            }
        }
        roots
    }
}

/// Whether a function is the one that sets up a root, which is therefore private when it starts.
fn is_being_made(function: &Function, root: Root) -> bool {
    (root == Root::This(function.owner) && function.constructs())
        || (root == Root::Static && function.kind == FunctionKind::StaticInitializer)
}

/// A static call is on the statics.
fn receiver(call: &CallFact) -> (Path, Sharing) {
    match call.receiver.path.root {
        Root::Class(_) => (Root::Static.into(), Sharing::AsOnEntry),
        _ => (call.receiver.path, call.receiver.sharing),
    }
}
