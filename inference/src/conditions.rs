//! What holds whenever a function starts: that a lock is held (`requires`), or that an object is still private.
//!
//! A candidate is guessed only when a site asks for it. Each caller then has to meet it, or to ask the same of its own.

use rcc_analysis::facts::{Callable, Facts, Held, Lock, Sharing, Timing};
use rcc_analysis::{ClassFlags, ClassId, Function, FunctionFlags, FunctionId, FunctionKind, Path, Root, Site, Table};
use rustc_hash::FxHashMap;

use crate::Reading;
use crate::call_graph::{CallGraph, Edge, Entry, Link};
use crate::ghosts::Ghosts;
use crate::inherited::Inherited;
use crate::solver::{Candidate, Solver};

const MAX_CHAIN: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Condition {
    /// With the class that the receiver is known to be of. An inherited method has a candidate for each subclass that
    /// asks, so that calls on other subclasses do not refute it.
    Requires(Lock, ClassId),
    /// No other thread can reach this root. For the statics, it means that a class initialiser is running.
    Private(Root),
}

/// Why a candidate fell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Entry(FunctionId, Entry),
    /// A caller that does not meet the condition.
    Call(Site),
    /// A caller that passes an object which other threads may have.
    SharedAt(Site),
    /// A callback that runs after the function that made it has moved on.
    Deferred(Site, Timing),
    Access(Site),
    Escape(Site),
    /// The class is one that other code can make or share.
    Shared(ClassId),
    /// A subclass or supertype of it is shared.
    Related,
}

/// Whether something holds at a site. Only a solved solver can say for `If`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Yes,
    No,
    If(Candidate),
}

pub struct Conditions<'a> {
    pub facts: &'a Facts<'a>,
    pub graph: &'a CallGraph,
    pub reading: Reading,
    /// In the strict reading, the class that each class's instances belong to.
    pub owners: Table<ClassId, Option<ClassId>>,
    pub ghosts: Ghosts<'a>,
    pub solver: Solver<Reason>,
    /// Empty until privacy is solved.
    pub inherited: Inherited,
    candidates: FxHashMap<(FunctionId, Condition), Candidate>,
    unexamined: Vec<(FunctionId, Condition, Candidate)>,
}

impl<'a> Conditions<'a> {
    pub fn new(facts: &'a Facts<'a>, graph: &'a CallGraph, reading: Reading) -> Conditions<'a> {
        let owners = if reading.is_strict {
            crate::owners::find(facts, graph)
        } else {
            facts.aliases.code.program.classes.blank()
        };
        Conditions {
            facts,
            graph,
            reading,
            owners,
            ghosts: Ghosts::new(&facts.aliases),
            solver: Solver::default(),
            inherited: Inherited::default(),
            candidates: FxHashMap::default(),
            unexamined: Vec::new(),
        }
    }

    pub fn declared(&self, function: FunctionId) -> &[Lock] {
        &self.facts.functions[function].declared
    }

    pub fn is_true(&self, verdict: Verdict) -> bool {
        match verdict {
            Verdict::If(candidate) => self.solver.holds(candidate),
            verdict => verdict == Verdict::Yes,
        }
    }

    /// Makes `candidate` depend on a verdict.
    pub fn require(&mut self, candidate: Candidate, verdict: Verdict, reason: Reason) {
        match verdict {
            Verdict::Yes => {}
            Verdict::No => self.solver.refute(candidate, reason),
            Verdict::If(premise) => self.solver.require(candidate, premise, reason),
        }
    }

    /// Whether a lock is held at a site. Privacy must have been solved first.
    pub fn holds(&mut self, site: Site, lock: Lock) -> Verdict {
        self.holds_for(site, lock, self.facts.aliases.code.program.functions[site.function].owner)
    }

    fn holds_for(&mut self, site: Site, lock: Lock, receiver: ClassId) -> Verdict {
        let function = &self.facts.aliases.code.program.functions[site.function];
        let is_hook = receiver != function.owner
            || (function.is(FunctionFlags::OVERRIDES) && !function.is(FunctionFlags::PUBLIC));
        let local = self.facts.functions[site.function].lockset(site.op);
        // An assertion is believed where callers are out of sight. A private method's callers are held to it.
        let asserts = &self.facts.functions[site.function].asserts;
        let is_believed = |held: &&Held| {
            held.taken_by.is_some()
                || !function.is(FunctionFlags::PRIVATE)
                || self.graph.entries[site.function].is_some()
                || !asserts.contains(&held.lock)
        };
        if local.held.iter().filter(is_believed).any(|held| held.lock.satisfies(&lock)) {
            Verdict::Yes
        } else if local.has_released(&lock) {
            Verdict::No
        } else if self.declared(site.function).iter().any(|held| held.satisfies(&lock)) {
            Verdict::Yes
        } else if matches!(lock.path.root, Root::Local(function, _) if function == site.function)
            || (self.reading.is_strict && !lock.path.is_known())
            || (self.reading.no_inference && function.kind != FunctionKind::Lambda)
            || !(is_hook || matches!(lock.path.root, Root::Ghost(..)) || self.inherited.may_have(site.function, &lock))
        {
            Verdict::No
        } else {
            Verdict::If(self.candidate(site.function, Condition::Requires(lock, receiver)))
        }
    }

    /// Whether the lock is held that `object` has for the lock parameter at the root of `lock`.
    pub fn holds_ghost(&mut self, site: Site, object: Path, lock: Lock) -> Verdict {
        let (aliases, Root::Ghost(class, name)) = (&self.facts.aliases, lock.path.root) else { return Verdict::No };
        let argument = if self.ghosts.is_instantiated(class) {
            self.ghosts.argument(object, class, name)
        } else if !self.reading.is_strict {
            return Verdict::Yes;
        } else {
            // With no argument written, the parameter stands for the class's owner.
            let is_inside = aliases.code.program.functions[site.function].owner == class;
            self.owners[class].map(|owner| if is_inside { lock.path.root } else { Root::This(owner) }.into())
        };
        argument.map_or(Verdict::No, |argument| {
            self.holds(site, aliases.moved_lock(lock, Some(aliases.follow(argument, &lock.path))))
        })
    }

    /// Whether only the current thread can reach an object.
    pub fn is_private(&mut self, function: FunctionId, object: Path, sharing: Sharing) -> Verdict {
        let declaration = &self.facts.aliases.code.program.functions[function];
        match (sharing, object.root) {
            (Sharing::Private, _) => Verdict::Yes,
            _ if self.reading.constructor_holds_lock
                && declaration.constructs()
                && object == Root::This(declaration.owner).into() =>
            {
                Verdict::Yes
            }
            (Sharing::Shared, _) => Verdict::No,
            (_, root) if is_being_made(declaration, root) => Verdict::Yes,
            _ if self.graph.entries[function].is_some() => Verdict::No,
            (_, root) => Verdict::If(self.candidate(function, Condition::Private(root))),
        }
    }

    fn candidate(&mut self, function: FunctionId, condition: Condition) -> Candidate {
        *self.candidates.entry((function, condition)).or_insert_with(|| {
            let candidate = self.solver.guess();
            self.unexamined.push((function, condition, candidate));
            candidate
        })
    }

    /// Examines what has been asked, and what that asks in turn, then propagates.
    pub fn solve(&mut self) {
        let graph = self.graph;
        while let Some((function, condition, candidate)) = self.unexamined.pop() {
            if let Some(entry) = graph.entries[function] {
                self.solver.refute(candidate, Reason::Entry(function, entry));
            }
            for edge in &graph.callers[function] {
                if !self.solver.holds(candidate) {
                    break;
                }
                let verdict = match condition {
                    Condition::Requires(lock, receiver) => self.caller_holds(function, edge, lock, receiver),
                    Condition::Private(root) => self.caller_keeps_private(function, edge, root),
                };
                let reason = if matches!(condition, Condition::Private(_)) {
                    Reason::SharedAt(edge.site(self.facts))
                } else {
                    self.reason(edge)
                };
                self.require(candidate, verdict, reason);
            }
        }
        self.solver.solve();
    }

    fn reason(&self, edge: &Edge) -> Reason {
        match edge.link(self.facts) {
            Link::Handoff(handoff) if is_deferred(handoff.timing) => {
                Reason::Deferred(edge.site(self.facts), handoff.timing)
            }
            _ => Reason::Call(edge.site(self.facts)),
        }
    }

    /// Why a lock is not held at a site, call by call down to the root cause.
    pub fn why_not_held(&self, site: Site, verdict: Verdict) -> Vec<Reason> {
        let mut chain: Vec<Reason> =
            if let Verdict::If(candidate) = verdict { self.solver.chain(candidate).collect() } else { Vec::new() };
        while chain.len() < MAX_CHAIN {
            let last = match chain.last() {
                None => site,
                Some(&Reason::Call(caller)) => caller,
                Some(_) => break,
            };
            let entry = self.graph.entries[last.function].map(|entry| Reason::Entry(last.function, entry));
            let next = entry.or_else(|| self.inherited.first_call[last.function].map(|edge| self.reason(&edge)));
            match next.filter(|_| self.facts.functions[last.function].lockset(last.op).released.is_empty()) {
                Some(next) if !chain.contains(&next) => chain.push(next),
                _ => break,
            }
        }
        chain
    }

    /// Asks, for every call, whether its receiver is private. Such a call needs no lock of the receiver's.
    pub fn ask_about_receivers(&mut self, callee: FunctionId) {
        for edge in &self.graph.callers[callee] {
            if let Link::Call(call) = edge.link(self.facts) {
                self.is_private(edge.caller, receiver_of(call.receiver.path), receiver_sharing(call));
            }
        }
    }

    /// Whether a call needs no lock: its receiver is private, or warnings about it are suppressed.
    pub fn is_exempt(&self, edge: &Edge) -> bool {
        self.is_suppressed(edge) || self.is_on_private(edge)
    }

    fn is_suppressed(&self, edge: &Edge) -> bool {
        let code = self.facts.aliases.code;
        code.program.functions[edge.caller].is(FunctionFlags::SUPPRESSED)
            || code.is_unchecked(|| code.span(edge.site(self.facts)))
    }

    pub fn is_on_private(&self, edge: &Edge) -> bool {
        let caller = &self.facts.aliases.code.program.functions[edge.caller];
        let Link::Call(call) = edge.link(self.facts) else { return false };
        let root = receiver_of(call.receiver.path).root;
        match receiver_sharing(call) {
            Sharing::Private => true,
            Sharing::Shared => false,
            Sharing::AsOnEntry => {
                is_being_made(caller, root)
                    || self
                        .candidates
                        .get(&(edge.caller, Condition::Private(root)))
                        .is_some_and(|&it| self.solver.holds(it))
            }
        }
    }

    fn caller_holds(&mut self, callee: FunctionId, edge: &Edge, lock: Lock, receiver: ClassId) -> Verdict {
        let constructs = self.facts.aliases.code.program.functions[callee].constructs();
        let is_only_private =
            || lock.path.is_global() && self.graph.callers[callee].iter().all(|edge| self.is_exempt(edge));
        let is_exempt = if self.reading.is_strict {
            self.is_proved_exempt(callee, edge, &lock)
        } else {
            self.is_exempt(edge) && !constructs && !is_only_private()
        };
        if is_exempt {
            return Verdict::Yes;
        }
        self.meets(callee, edge, lock, receiver)
    }

    /// A private receiver's own lock is as good as held, so long as the receiver stays private.
    pub fn is_proved_exempt(&self, callee: FunctionId, edge: &Edge, lock: &Lock) -> bool {
        let (aliases, program) = (&self.facts.aliases, self.facts.aliases.code.program);
        let is_plain_lock = |(object, field): (Path, rcc_analysis::FieldId)| {
            object.is_bare()
                && aliases.origins[field].is_fresh
                && program.fields[field].shape.class().is_some_and(|class| program.classes[class].is_library())
        };
        let is_own = lock.path.root == Root::This(program.functions[callee].owner)
            && (lock.path.is_bare() || lock.path.holder().is_some_and(is_plain_lock));
        self.is_suppressed(edge)
            || (is_own && !self.facts.functions[callee].publishes_receiver && self.is_on_private(edge))
    }

    /// The `requires` candidates, by function and then in the order in which they were asked for.
    pub fn requirements(&self) -> Vec<(FunctionId, Lock, Candidate)> {
        let owner = |function| self.facts.aliases.code.program.functions[function].owner;
        let asked = self.candidates.iter().filter_map(|(&(function, condition), &candidate)| match condition {
            Condition::Requires(lock, receiver) if receiver == owner(function) => Some((function, lock, candidate)),
            _ => None,
        });
        let mut asked: Vec<_> = asked.collect();
        asked.sort_by_key(|&(function, _, candidate)| (function, candidate));
        asked
    }

    /// Whether a caller holds what a callee calls `lock`.
    pub fn meets(&mut self, callee: FunctionId, edge: &Edge, lock: Lock, receiver: ClassId) -> Verdict {
        let (aliases, site) = (&self.facts.aliases, edge.site(self.facts));
        match edge.link(self.facts) {
            Link::Call(call) => {
                let argument = |position: u16| call.arguments.get(usize::from(position)).map(|operand| operand.path);
                if matches!(lock.path.root, Root::Ghost(..)) {
                    return self.holds_ghost(site, call.receiver.path, lock);
                }
                let ghost = self.owners[aliases.code.program.functions[callee].owner].map(Root::This);
                let path = if ghost == Some(lock.path.root) {
                    Some(lock.path)
                } else {
                    aliases.substitute(lock.path, callee, &|| Some(call.receiver.path), &argument)
                };
                let lock = if lock.path.is_known() { aliases.moved_lock(lock, path) } else { lock };
                let (program, body) = (aliases.code.program, aliases.code.body(site.function));
                let made = match call.receiver.path.holder().and_then(|(_, field)| aliases.origins[field].callable) {
                    Some(Callable::Object(class)) => Some(class),
                    _ => None,
                };
                let named = made.or_else(|| body.shape(body.call_at(site.op)?.receiver?).class());
                let owner = program.functions[site.function].owner;
                match named {
                    Some(class)
                        if !program.classes[class].is(ClassFlags::INTERFACE)
                            && receiver != program.functions[callee].owner
                            && !program.are_related(class, receiver) =>
                    {
                        Verdict::Yes
                    }
                    _ if call.receiver.path == Root::This(owner).into() && program.is_subclass(receiver, owner) => {
                        self.holds_for(site, lock, receiver)
                    }
                    _ => self.holds(site, lock),
                }
            }
            Link::Handoff(handoff) if handoff.locks.iter().any(|held| held.satisfies(&lock)) => Verdict::Yes,
            Link::Handoff(handoff) if is_deferred(handoff.timing) => Verdict::No,
            Link::Handoff(_) => self.holds(site, lock),
        }
    }

    fn caller_keeps_private(&mut self, callee: FunctionId, edge: &Edge, root: Root) -> Verdict {
        let function = &self.facts.aliases.code.program.functions[callee];
        let operand = match (edge.link(self.facts), root) {
            (Link::Handoff(handoff), _) if is_deferred(handoff.timing) => None,
            (_, Root::Static)
                if self.reading.is_strict
                    && self.facts.aliases.code.program.functions[edge.caller].owner != function.owner =>
            {
                None
            }
            (_, Root::Static) => return self.is_private(edge.caller, root.into(), Sharing::AsOnEntry),
            (Link::Handoff(handoff), _) => handoff.captures.iter().find(|captured| captured.path == root.into()),
            (Link::Call(call), Root::Parameter(of, position)) if of == callee => {
                call.arguments.get(usize::from(position))
            }
            (Link::Call(call), Root::This(class)) if class == function.owner => Some(&call.receiver),
            // An inner object that the enclosing one is making for itself.
            (Link::Call(_), Root::This(class))
                if class == self.facts.aliases.code.program.functions[edge.caller].owner && !self.reading.is_strict =>
            {
                return self.is_private(edge.caller, root.into(), Sharing::AsOnEntry);
            }
            _ => None,
        };
        operand.map_or(Verdict::No, |operand| self.is_private(edge.caller, operand.path, operand.sharing))
    }
}

/// Whether a function is the one that sets up a root, which is therefore private when it starts.
fn is_being_made(function: &Function, root: Root) -> bool {
    (root == Root::This(function.owner) && function.constructs())
        || (root == Root::Static && function.kind == FunctionKind::StaticInitializer)
}

/// A static call is on the statics.
fn receiver_of(path: Path) -> Path {
    if matches!(path.root, Root::Class(_)) { Root::Static.into() } else { path }
}

fn receiver_sharing(call: &rcc_analysis::facts::CallFact) -> Sharing {
    if matches!(call.receiver.path.root, Root::Class(_)) { Sharing::AsOnEntry } else { call.receiver.sharing }
}

pub fn is_deferred(timing: Timing) -> bool {
    matches!(timing, Timing::Spawned | Timing::Kept)
}
