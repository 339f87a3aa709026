//! `requires`: that a lock is held whenever a function starts.
//!
//! A candidate is guessed only when a site asks for it. Each caller then has to meet it, or to ask the same of its own.

use rcc_analyzer::facts::{Callable, Facts, Held, Lock, LockId};
use rcc_analyzer::{ClassFlags, ClassId, FunctionFlags, FunctionId, FunctionKind, Path, Root, Site};
use rustc_hash::FxHashMap;

use crate::proofs::call_graph::{Edge, Link, is_deferred};
use crate::proofs::context::Context;
use crate::proofs::ghosts::Ghosts;
use crate::proofs::reason::{MAX_CHAIN, Reason};
use crate::proofs::solver::{Candidate, Solver};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Requirement {
    function: FunctionId,
    lock: Lock,
    /// The class that the receiver is known to be of. An inherited method has a candidate for each subclass that asks,
    /// so that calls on other subclasses do not refute it.
    receiver: ClassId,
}

/// Whether something holds at a site. Only a solved solver can say for `If`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Yes,
    No,
    If(Candidate),
}

pub struct Conditions<'a> {
    pub context: Context<'a>,
    facts: &'a Facts<'a>,
    pub ghosts: Ghosts<'a>,
    pub solver: Solver<Reason>,
    /// Whether a suppressed call counts like any other.
    pub is_for_proof: bool,
    candidates: FxHashMap<Requirement, Candidate>,
    unexamined: Vec<(Requirement, Candidate)>,
}

impl<'a> Conditions<'a> {
    pub fn new(context: Context<'a>) -> Conditions<'a> {
        Conditions {
            context,
            facts: context.facts,
            ghosts: Ghosts { aliases: &context.facts.aliases, written: &context.written_ghosts[()] },
            solver: Solver::default(),
            is_for_proof: false,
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

    /// Whether a lock is held at a site.
    pub fn holds(&mut self, site: Site, lock: Lock) -> Verdict {
        self.holds_for(site, lock, self.facts.aliases.code.program.functions[site.function].owner)
    }

    fn holds_for(&mut self, site: Site, lock: Lock, receiver: ClassId) -> Verdict {
        // To hold some lock of its sort proves nothing.
        if self.context.reading.is_strict && is_of_unknown_object(&lock) {
            return Verdict::No;
        }
        let function = &self.facts.aliases.code.program.functions[site.function];
        let is_hook = receiver != function.owner
            || (function.is(FunctionFlags::OVERRIDES) && !function.is(FunctionFlags::PUBLIC));
        let local = self.facts.functions[site.function].lockset(site.op);
        // An assertion is believed where callers are out of sight. A private method's callers are held to it.
        let asserts = &self.facts.functions[site.function].asserts;
        let is_believed = |held: &&Held| {
            held.taken_by.is_some()
                || !function.is(FunctionFlags::PRIVATE)
                || self.context.graph.entries[site.function].is_some()
                || !asserts.contains(&held.lock)
        };
        if local.held.iter().filter(is_believed).any(|held| held.lock.satisfies(&lock)) {
            Verdict::Yes
        } else if local.has_released(&lock) || (self.context.reading.is_strict && local.may_have_released(&lock)) {
            Verdict::No
        } else if self.declared(site.function).iter().any(|held| held.satisfies(&lock)) {
            Verdict::Yes
        } else if matches!(lock.path.root, Root::Local(function, _) if function == site.function)
            || (self.context.reading.is_strict && !lock.path.is_known())
            || (self.context.reading.no_inference && function.kind != FunctionKind::Lambda)
            || !(is_hook
                || matches!(lock.path.root, Root::Ghost(..))
                || self.context.inherited[site.function].may_have(&lock))
        {
            Verdict::No
        } else {
            Verdict::If(self.candidate(Requirement { function: site.function, lock, receiver }))
        }
    }

    /// Whether the lock is held that `object` has for the lock parameter at the root of `lock`.
    pub fn holds_ghost(&mut self, site: Site, object: Path, lock: Lock) -> Verdict {
        let (aliases, Root::Ghost(class, name)) = (&self.facts.aliases, lock.path.root) else { return Verdict::No };
        let argument = if self.ghosts.is_instantiated(class) {
            self.ghosts.argument(object, class, name)
        } else if !self.context.reading.is_strict {
            return Verdict::Yes;
        } else {
            // With no argument written, the parameter stands for the class's owner.
            let is_inside = aliases.code.program.functions[site.function].owner == class;
            self.context.owner(class).map(|owner| if is_inside { lock.path.root } else { Root::This(owner) }.into())
        };
        argument.map_or(Verdict::No, |argument| {
            self.holds(site, aliases.moved_lock(lock, Some(aliases.follow(argument, &lock.path))))
        })
    }

    fn candidate(&mut self, requirement: Requirement) -> Candidate {
        *self.candidates.entry(requirement).or_insert_with(|| {
            let candidate = self.solver.guess();
            self.unexamined.push((requirement, candidate));
            candidate
        })
    }

    /// Examines what has been asked, and what that asks in turn, then propagates.
    pub fn solve(&mut self) {
        let graph = self.context.graph;
        while let Some((Requirement { function, lock, receiver }, candidate)) = self.unexamined.pop() {
            if let Some(entry) = graph.entries[function] {
                self.solver.refute(candidate, Reason::Entry(function, entry));
                continue;
            }
            for edge in graph.callers(function) {
                if !self.solver.holds(candidate) {
                    break;
                }
                let verdict = self.caller_holds(function, edge, lock, receiver);
                self.require(candidate, verdict, self.reason(edge));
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
            let entry = self.context.graph.entries[last.function].map(|entry| Reason::Entry(last.function, entry));
            let next =
                entry.or_else(|| self.context.inherited[last.function].first_call.map(|edge| self.reason(&edge)));
            match next.filter(|_| self.facts.functions[last.function].lockset(last.op).released.is_empty()) {
                Some(next) if !chain.contains(&next) => chain.push(next),
                _ => break,
            }
        }
        chain
    }

    /// Whether a call needs no lock: its receiver is private, or warnings about it are suppressed.
    pub fn is_exempt(&self, edge: &Edge) -> bool {
        self.is_suppressed(edge) || self.context.privacy.is_on_private(edge)
    }

    fn is_suppressed(&self, edge: &Edge) -> bool {
        let code = self.facts.aliases.code;
        !self.is_for_proof
            && (code.program.functions[edge.caller].is(FunctionFlags::SUPPRESSED)
                || code.is_unchecked(|| code.span(edge.site(self.facts))))
    }

    fn caller_holds(&mut self, callee: FunctionId, edge: &Edge, lock: Lock, receiver: ClassId) -> Verdict {
        let constructs = self.facts.aliases.code.program.functions[callee].constructs();
        let is_only_private =
            || lock.path.is_global() && self.context.graph.callers(callee).iter().all(|edge| self.is_exempt(edge));
        let is_exempt = if self.context.reading.is_strict {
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
        let is_plain_lock = |(object, field): (Path, rcc_analyzer::FieldId)| {
            object.is_bare()
                && aliases.origins[field].is_fresh
                && program.fields[field].shape.class().is_some_and(|class| program.classes[class].is_library())
        };
        let is_own = lock.path.root == Root::This(program.functions[callee].owner)
            && (lock.path.is_bare() || lock.path.holder().is_some_and(is_plain_lock));
        self.is_suppressed(edge)
            || (is_own && !self.facts.functions[callee].publishes_receiver && self.context.privacy.is_on_private(edge))
    }

    /// The `requires` candidates, by function and then in the order in which they were asked for.
    pub fn requirements(&self) -> Vec<(FunctionId, Lock, Candidate)> {
        let owner = |function| self.facts.aliases.code.program.functions[function].owner;
        let own = self.candidates.iter().filter(|(it, _)| it.receiver == owner(it.function));
        let asked = own.map(|(it, &candidate)| (it.function, it.lock, candidate));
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
                let ghost = self.context.owner(aliases.code.program.functions[callee].owner).map(Root::This);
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
}

fn is_of_unknown_object(lock: &Lock) -> bool {
    !lock.path.is_known() && matches!(lock.id, LockId::Instance(_) | LockId::Field(_))
}
