//! The lock sets of the facts, put in the terms of one node.

use rcc_analyzer::facts::{Held, Lock, LockId, LockKind};
use rcc_analyzer::ir::{Body, Value};
use rcc_analyzer::models::Nature;
use rcc_analyzer::{FieldFlags, FunctionFlags, FunctionId, Name, Path, Root, Step as PathStep, ValueId};
use smallvec::SmallVec;

use super::walk::{Frame, Walker};
use super::*;
use crate::detector::budgets;
use crate::detector::sets::Set;

impl<'a> Walker<'a> {
    /// What the function holds at the current operation, and which of its callers' locks it has given up.
    pub fn locks(&mut self, frame: &mut Frame<'a>) -> (Set<TokenId>, Set<TokenId>) {
        let facts = &self.facts.functions[frame.function];
        let lockset = facts.lockset(frame.op);
        if let Some((_, held, released)) = frame.last_locks.filter(|it| std::ptr::eq(it.0, lockset)) {
            return (held, released);
        }
        let mut held: SmallVec<[TokenId; 4]> = SmallVec::new();
        // A private function's callers are held to what it asserts.
        let is_checked = !self.survey.dialect.has_linker
            && self.survey.code.program.functions[frame.function].is(FunctionFlags::PRIVATE);
        for it in
            lockset.held.iter().filter(|it| it.taken_by.is_some() || !is_checked || !facts.asserts.contains(&it.lock))
        {
            let taken = self.taken(frame, &it.lock, it.taken_by);
            held.push(self.lock_token(frame, &it.lock, taken.map(|it| it.0), true, stripe(frame.body, it)));
        }
        for lock in facts.declared.iter().filter(|it| !lockset.has_released(it)) {
            held.push(self.lock_token(frame, lock, None, true, None));
        }
        // The arguments may settle whether a lock is held that is only taken under a condition.
        let are_many = lockset.perhaps.len() > budgets::MAYBE_HELD_LOCKS;
        if are_many {
            let any = self.graph.terms.add(Term::Shared);
            held.push(self.lock_token(frame, &lockset.perhaps[0], Some(any), false, None));
        }
        for lock in lockset.perhaps.iter().filter(|_| !are_many) {
            match self.taken(frame, lock, None) {
                Some((term, block)) => {
                    held.push(self.lock_token(frame, lock, Some(term), frame.certain.contains(&block), None))
                }
                None if frame.dead_edges.is_empty() => held.push(self.lock_token(frame, lock, None, false, None)),
                None => {}
            }
        }
        let released: SmallVec<[TokenId; 2]> =
            lockset.released.iter().map(|it| self.lock_token(frame, it, None, true, None)).collect();
        let (held, released) = (self.graph.holdings.of(held), self.graph.holdings.of(released));
        frame.last_locks = Some((lockset, held, released));
        (held, released)
    }

    /// The very object that a call has locked, which says more than the lock's path, and the block of the call.
    fn taken(&self, frame: &Frame, lock: &Lock, by: Option<ValueId>) -> Option<(TermId, u32)> {
        let last_field = lock.path.steps().rev().find_map(PathStep::field).map(Key::Field);
        let is_it = |term: TermId| {
            let key = self.graph.terms.key(term);
            last_field.is_none_or(|it| it == key)
                || matches!((lock.id, key), (LockId::Field(a), Key::Field(b)) if a == b)
        };
        let is_it = |term: TermId| lock.kind == LockKind::Monitor || is_it(term);
        let mut candidates = frame.taken.iter().rev().filter(|it| by.is_none_or(|by| by == it.0));
        candidates.find(|it| is_it(it.1)).map(|it| (it.1, it.2))
    }

    pub fn lock_token(
        &mut self,
        frame: &mut Frame<'a>,
        lock: &Lock,
        term: Option<TermId>,
        is_sure: bool,
        stripe: Option<Stripe>,
    ) -> TokenId {
        let term =
            term.filter(|&it| self.graph.terms.term(it).is_object()).unwrap_or_else(|| self.at_path(frame, lock.path));
        self.token(lock, term, is_sure, stripe)
    }

    pub fn token(&mut self, lock: &Lock, term: TermId, is_sure: bool, stripe: Option<Stripe>) -> TokenId {
        let term = if let LockId::EventLoop(it) = lock.id {
            self.graph.terms.add(Term::Named(Name::new(it.description())))
        } else {
            term
        };
        let key = match lock.id {
            _ if self.survey.dialect.has_addresses => self.graph.terms.key(term),
            LockId::Instance(family) => Key::Monitor(family),
            // The monitor of a `Lock` is another lock.
            LockId::Field(field)
                if lock.kind == LockKind::Monitor && self.facts.aliases.origins[field].nature == Some(Nature::Lock) =>
            {
                Key::Term(term)
            }
            LockId::Field(field) => Key::Field(field),
            LockId::Class(class) => {
                Key::Term(self.graph.terms.add(Term::Named(self.survey.code.program.classes[class].qualified)))
            }
            LockId::Named(name) => Key::Term(self.graph.terms.add(Term::Named(name))),
            _ => self.graph.terms.key(term),
        };
        let new = || {
            self.graph.tokens.push(Token::Lock(HeldLock { term, key, mode: lock.mode, is_sure, lock: *lock, stripe }))
        };
        *self.token_ids.entry((term, lock.id, lock.kind, lock.mode, is_sure, stripe)).or_insert_with(new)
    }

    pub fn enter_monitor(&mut self, frame: &mut Frame<'a>, object: ValueId) {
        let monitor = self.value(frame, object);
        frame.taken.push((object, monitor, frame.block));
        if self.survey.has_starters() {
            self.step(frame, What::Wait(Channel::Gate(self.graph.terms.key(monitor)), Patience::Polls));
        }
    }

    pub fn release(&mut self, frame: &mut Frame<'a>, lock: TermId) {
        frame.lazily_filled.clear();
        if self.survey.has_starters() {
            self.step(frame, What::Signal(Channel::Gate(self.graph.terms.key(lock))));
        }
    }

    /// Adds the token of the thread with this number, or of a routine that runs once.
    pub fn with_token(&mut self, held: Set<TokenId>, which: Result<i32, Key>) -> Set<TokenId> {
        let token = *self
            .other_tokens
            .entry(which)
            .or_insert_with(|| self.graph.tokens.push(which.map_or_else(Token::Once, |_| Token::Solo)));
        self.graph.holdings.with(held, token)
    }

    pub fn at_path(&mut self, frame: &mut Frame<'a>, path: Path) -> TermId {
        let mut term = match path.root {
            Root::Static => self.graph.terms.statics,
            Root::This(class) if !self.survey.dialect.has_addresses => self.instance(frame, class),
            Root::Class(class) => self.graph.terms.add(Term::Named(self.survey.code.program.classes[class].qualified)),
            Root::UnknownClass(name) => self.graph.terms.add(Term::Named(name)),
            Root::Parameter(function, position) if function == frame.function => {
                frame.arguments.get(usize::from(position)).map_or(self.graph.terms.unknown, |it| it.0)
            }
            Root::Local(function, value) if function == frame.function => self.value(frame, value),
            _ => self.graph.terms.unknown,
        };
        for step in path.steps() {
            let (place, is_pointer) = match step {
                PathStep::Field(field) => {
                    let declaration = &self.survey.code.program.fields[field];
                    let is_pointer = !declaration.is(FieldFlags::EMBEDDED) && !declaration.shape.is_primitive();
                    (self.graph.terms.member(self.facts, term, field), is_pointer)
                }
                PathStep::Element => (self.graph.terms.element(term, Index::Any), true),
                _ => continue,
            };
            term = if is_pointer { self.load(frame, place, false) } else { place };
        }
        term
    }

    /// Marks a call with no lock if another branch makes it under one, and a global chooses between them:
    /// `if (threads < 2) { f(); } else { lock(); f(); unlock(); }`.
    pub fn mark_fallbacks(&self, frame: &mut Frame<'a>) {
        let callee =
            |step: &Step| matches!(step.what, What::Calls(..)).then(|| frame.body.call_at(step.op)?.target).flatten();
        let locked: Vec<_> = frame
            .steps
            .iter()
            .filter(|it| it.held != Set::EMPTY)
            .filter_map(|it| Some((callee(it)?, it.block)))
            .collect();
        let is_global = |&it: &ValueId| {
            let outwards = std::iter::successors(Some(frame.body.value(it)), |it| {
                if let Value::Field(Some(object), _) = it { Some(frame.body.value(*object)) } else { None }
            });
            matches!(outwards.last(), Some(Value::Field(None, _)))
        };
        if locked.is_empty() || !self.survey.dialect.has_linker || !frame.idioms.tested.iter().any(is_global) {
            return;
        }
        for position in 0..frame.steps.len() {
            let step = &frame.steps[position];
            let is_twin = |it: &(FunctionId, u32)| {
                Some(it.0) == callee(step) && !frame.outline.leads_to(step.block.min(it.1), step.block.max(it.1))
            };
            if step.held == Set::EMPTY && locked.iter().any(is_twin) {
                frame.steps[position].marks |= Marks::FALLBACK;
            }
        }
    }

    /// Whether an element and the lock that is held for it are plainly chosen in different ways: by `key % n` and
    /// `key % m` where `m` does not divide `n`, or as two elements of one array.
    pub fn is_misstriped(&self, frame: &Frame, place: ValueId) -> bool {
        let body = frame.body;
        let differs = |lock: ValueId| match (body.value(place), body.value(lock)) {
            (Value::Element { index, .. }, Value::Indexed { index: stripe, .. }) => {
                matches!((body.value(index), body.value(stripe)), (Value::Remainder(a, elements), Value::Remainder(b, locks)) if a == b && elements % locks != 0)
            }
            (Value::Field(Some(object), _), Value::Field(Some(holder), _)) => {
                match (body.value(object), body.value(holder)) {
                    (Value::Indexed { base, index }, _) if base == holder => {
                        matches!(body.value(index), Value::Integer(1..))
                    }
                    (Value::Indexed { base: a, index }, Value::Indexed { base: b, index: locked })
                        if body.value(a) == body.value(b) =>
                    {
                        matches!(body.value(index), Value::Offset(from, by) if from == locked && matches!(body.value(by), Value::Integer(_)))
                    }
                    _ => false,
                }
            }
            _ => false,
        };
        let held = &self.facts.functions[frame.function].lockset(frame.op).held;
        !held.is_empty() && held.iter().all(|it| locked(body, it).is_some_and(differs))
    }
}

fn locked(body: &Body, held: &Held) -> Option<ValueId> {
    if let Value::Result(call) = body.value(held.taken_by?) { body.calls[call].receiver } else { None }
}

fn stripe(body: &Body, held: &Held) -> Option<Stripe> {
    let Value::Indexed { index, .. } = body.value(locked(body, held)?) else { return None };
    Some(match body.value(index) {
        Value::Integer(_) => Stripe::Fixed,
        Value::Offset(_, by) if let Value::Integer(by) = body.value(by) => Stripe::Offset(by),
        _ => Stripe::Offset(0),
    })
}
