//! How strongly the locking of a C variable or field says that an unlocked access is a mistake.
//!
//! C has no classes to say which lock goes with which data, and much of what is touched under a lock is only passing
//! through: a message that is being queued, a setting that is read.

use std::cell::RefCell;
use std::rc::Rc;

use rcc_analysis::facts::{AccessKind, Lock, LockId, Part};
use rcc_analysis::ir::{Body, Value};
use rcc_analysis::models::unmodelled;
use rcc_analysis::{FieldFlags, FieldId, FunctionId, Id, OpId, Path, Program, Root, Site, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Confidence;
use crate::analysis::Analysis;
use crate::call_graph::Entry;
use crate::conflicts::{Survey, is_enough};
use crate::guards::SharedAccess;
use crate::occasions::Occasions;

/// A field with more accesses than this is judged by the first of them.
const MAX_PEERS: usize = 512;

pub struct NativeEvidence<'a> {
    analysis: &'a Analysis<'a>,
    survey: &'a Survey<'a>,
    guard: usize,
    lock: Lock,
    /// By access, and by whether it is the one that lacks the lock.
    occasions: RefCell<FxHashMap<(Site, bool), Rc<Occasions>>>,
    confidences: RefCell<FxHashMap<Site, Confidence>>,
}

impl<'a> NativeEvidence<'a> {
    pub fn new(analysis: &'a Analysis, survey: &'a Survey, guard: usize) -> NativeEvidence<'a> {
        let (lock, (occasions, confidences)) = (survey.usage.guards[guard].lock, Default::default());
        NativeEvidence { analysis, survey, guard, lock, occasions, confidences }
    }

    pub fn confidence(&self, faulty: &SharedAccess) -> Confidence {
        if self.confidence_in_guard(faulty) == Confidence::Low {
            return Confidence::Low;
        }
        let (analysis, occasions) = (self.analysis, self.occasions(faulty.site, true));
        let is_set_up = unmodelled::begins_or_ends_life(analysis.program.functions[faulty.site.function].name);
        let is_on_main = || occasions.is_only_on(|root| analysis.graph.entries[root] == Some(Entry::Main));
        let is_sure = analysis.code.body(faulty.site.function).call_at(faulty.site.op).is_none()
            && !is_set_up
            && !analysis.is_sometimes_held(faulty, &self.lock);
        match self.confidence_in_guard(faulty) {
            _ if !occasions.is_known() || (occasions.is_near_lock && !self.is_too_fine(faulty)) => Confidence::Low,
            _ if self.is_reset(faulty.site) && !self.survey.usage.guards[self.guard].is_own => Confidence::Low,
            _ if is_set_up && (faulty.access.object.root != Root::Static || is_on_main()) => Confidence::Low,
            confidence if is_sure => confidence,
            confidence => confidence.min(Confidence::Medium),
        }
    }

    /// Whether the lock is one of an array, which cannot guard the count in a single variable even if it is held.
    fn is_too_fine(&self, faulty: &SharedAccess) -> bool {
        let LockId::Field(lock) = self.lock.id else { return false };
        let (access, aliases) = (faulty.access, &self.analysis.facts.aliases);
        let indexes_it = |body: &Body| {
            let is_it = |value| body.value(value) == Value::Field(None, lock);
            body.values.values().any(|it| matches!(it.0, Value::Indexed { base, .. } if is_it(base)))
        };
        (access.kind, access.part, access.object) == (AccessKind::Update, Part::Field, Root::Static.into())
            && aliases.stores[lock].iter().any(|store| indexes_it(aliases.code.body(store.site.function)))
    }

    /// Whether an access is part of a write of a whole struct, which mostly begins a new use of the memory.
    fn is_reset(&self, site: Site) -> bool {
        let (code, at) = (self.analysis.code, site.op.index());
        let ops = &code.body(site.function).ops;
        let is_write = |op: &OpId| op.index() < ops.len() && ops[*op].kind.stored().is_some();
        let mut neighbours = [at.saturating_sub(1), at + 1].into_iter().filter(|&it| it != at).map(OpId::new);
        is_write(&site.op) && neighbours.any(|op| is_write(&op) && code.span(Site { op, ..site }) == code.span(site))
    }

    /// How sure it is that the lock is meant for the objects that are reached as this one is.
    fn confidence_in_guard(&self, faulty: &SharedAccess) -> Confidence {
        *self.confidences.borrow_mut().entry(faulty.site).or_insert_with(|| self.weigh_peers(faulty))
    }

    fn weigh_peers(&self, faulty: &SharedAccess) -> Confidence {
        let rows = self.survey.rows.iter().filter(|(it, _)| are_alike(it.access.object, faulty.access.object));
        let (locked, unlocked): (Vec<_>, Vec<_>) =
            rows.take(MAX_PEERS).partition(|(shared, row)| is_enough(row[self.guard], shared));
        let holders = || locked.iter().map(|it| it.0);
        let (locked, unlocked) = (functions(holders()), functions(unlocked.iter().map(|it| it.0)));
        let takes_it = |it: &SharedAccess| self.analysis.facts.functions[it.site.function].takes_lock(self.lock.id);
        // A thread's own routine may hold a lock for all of its life.
        let takes_it_briefly =
            |it: &SharedAccess| takes_it(it) && self.analysis.context.runners.starts.lists[it.site.function].is_empty();
        let is_changed = holders().any(|it| it.access.kind != AccessKind::Read);
        let is_consulted = holders().any(|it| it.access.kind == AccessKind::Read);
        let object = faulty.access.object;
        let is_like_faulty = |it: &SharedAccess| {
            self.survey.usage.guards[self.guard].is_own
                || is_global(self.analysis.program, object)
                || object.holder().zip(it.access.object.holder()).is_some()
        };
        match (is_changed, holders().any(|it| self.is_tied(it) && is_like_faulty(it))) {
            (true, true) if locked >= unlocked && holders().any(takes_it) => Confidence::High,
            (true, true) if locked >= unlocked || (locked * 2 >= unlocked && holders().any(takes_it_briefly)) => {
                Confidence::Medium
            }
            // A function that takes the lock, and uses such an object outside it, has mostly taken it from a queue.
            (true, false) if is_consulted && locked > 2 * unlocked && !takes_it(faulty) => Confidence::Medium,
            _ => Confidence::Low,
        }
    }

    /// Whether the lock is in the object or in one that leads to it, or both are global.
    fn is_tied(&self, holder: &SharedAccess) -> bool {
        let (program, object) = (self.analysis.program, holder.access.object);
        let is_global_lock = matches!(self.lock.id, LockId::Field(it) if program.fields[it].is(FieldFlags::STATIC));
        let mut locks = self.analysis.facts.functions[holder.site.function].lockset(holder.site.op).locks();
        let is_in_parent = |lock: &Lock| {
            lock.id == self.lock.id && lock.path.holder().is_some_and(|(parent, _)| object.starts_with(&parent))
        };
        match object.root {
            _ if self.survey.usage.guards[self.guard].is_own => true,
            Root::Static => (is_global_lock || self.lock.path.is_global()) && is_global(program, object),
            _ => locks.any(is_in_parent),
        }
    }

    /// Whether the two can be to one place at one time. Their threads are traced only if the answer would be shown.
    pub fn can_meet(&self, faulty: &SharedAccess, rival: &SharedAccess) -> bool {
        let occasions = || (self.occasions(faulty.site, true), self.occasions(rival.site, false));
        let may_coincide = |(a, b): (Rc<_>, Rc<_>)| self.analysis.context.may_coincide(&a, &b);
        may_alias(self.analysis.program, faulty.access.object, rival.access.object)
            && ![faulty, rival].iter().any(|it| crate::ownership::ownership(self.analysis.facts, it.site).is_some())
            && (self.confidence_in_guard(faulty) == Confidence::Low || may_coincide(occasions()))
    }

    fn occasions(&self, site: Site, is_faulty: bool) -> Rc<Occasions> {
        let find = || Rc::new(self.analysis.context.occasions(site, is_faulty.then_some(&self.lock)));
        // Where in a function an access is matters only if the function starts a thread.
        let op = if self.analysis.context.runners.started[site.function].is_empty() { OpId::new(0) } else { site.op };
        self.occasions.borrow_mut().entry((Site { op, ..site }, is_faulty)).or_insert_with(find).clone()
    }
}

fn functions<'a>(accesses: impl Iterator<Item = &'a SharedAccess<'a>>) -> usize {
    accesses.map(|it| it.site.function).collect::<FxHashSet<FunctionId>>().len()
}

fn embedded(program: &Program, step: Step) -> Option<FieldId> {
    if let Step::Field(field) = step { program.fields[field].is(FieldFlags::EMBEDDED).then_some(field) } else { None }
}

/// Whether an object is the globals, or is inside one of them or what it points to.
fn is_global(program: &Program, object: Path) -> bool {
    object.root == Root::Static && object.steps().skip(1).all(|step| embedded(program, step).is_some())
}

/// Whether two objects are held in the same field, or may be.
fn are_alike(a: Path, b: Path) -> bool {
    a.holder().zip(b.holder()).is_none_or(|(a, b)| a.1 == b.1)
}

/// Structs that are embedded in different fields are different.
fn may_alias(program: &Program, a: Path, b: Path) -> bool {
    let outward = |path: Path| path.steps().rev().map_while(|step| embedded(program, step));
    outward(a).zip(outward(b)).all(|(a, b)| program.fields[a].location == program.fields[b].location)
}
