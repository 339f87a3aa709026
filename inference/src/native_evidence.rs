//! How strongly the locking of a C variable or field says that an unlocked access is a mistake.
//!
//! C has no classes to say which lock goes with which data, and much of what is touched under a lock is only passing
//! through: a message that is being queued, a setting that is read.

use std::cell::RefCell;
use std::rc::Rc;

use rcc_analysis::facts::{AccessFlags, AccessKind, Lock, LockId};
use rcc_analysis::models::unmodelled;
use rcc_analysis::{FieldFlags, FieldId, FunctionId, Path, Program, Root, Site, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Confidence;
use crate::analysis::Analysis;
use crate::conflicts::{Survey, is_enough};
use crate::guards::SharedAccess;
use crate::occasions::Occasions;

pub struct NativeEvidence<'a> {
    analysis: &'a Analysis<'a>,
    lock: Lock,
    /// For an access that is no part of set-up.
    confidence: Confidence,
    /// By access, and by whether it is the one that lacks the lock.
    occasions: RefCell<FxHashMap<(Site, bool), Rc<Occasions>>>,
}

impl<'a> NativeEvidence<'a> {
    pub fn new(analysis: &'a Analysis, survey: &Survey, guard: usize) -> NativeEvidence<'a> {
        let (program, lock) = (analysis.program, survey.usage.guards[guard].lock);
        let holders = || survey.holders(guard);
        let unlocked = survey.rows.iter().filter(|(shared, row)| !is_enough(row[guard], shared)).map(|it| it.0);
        let (locked, unlocked) = (functions(holders()), functions(unlocked));
        let takes_it = |it: &SharedAccess| {
            analysis.facts.functions[it.site.function].takes.iter().any(|taken| taken.id == lock.id)
        };
        let is_global_lock = matches!(lock.id, LockId::Field(it) if program.fields[it].is(FieldFlags::STATIC));
        let is_global_data = holders().any(|it| is_global(program, it.access.object));
        let is_tied =
            survey.usage.guards[guard].is_own || (is_global_data && (is_global_lock || lock.path.is_global()));
        let is_changed = holders().any(|it| it.access.kind != AccessKind::Read);
        let is_consulted = holders().any(|it| it.access.kind == AccessKind::Read);
        let confidence = match (is_changed, is_tied) {
            (true, true) if locked >= unlocked && holders().any(takes_it) => Confidence::High,
            (true, true) if locked * 2 >= unlocked => Confidence::Medium,
            (true, false) if is_consulted && locked >= 2 * unlocked => Confidence::Medium,
            _ => Confidence::Low,
        };
        NativeEvidence { analysis, lock, confidence, occasions: RefCell::default() }
    }

    pub fn confidence(&self, faulty: &SharedAccess) -> Confidence {
        let program = self.analysis.program;
        let is_set_up = unmodelled::begins_or_ends_life(program.functions[faulty.site.function].name);
        let is_direct = self.analysis.code.body(faulty.site.function).call_at(faulty.site.op).is_none();
        let is_sure = is_direct
            && !faulty.access.flags.contains(AccessFlags::GUESSED)
            && !self.analysis.is_sometimes_held(faulty, &self.lock)
            && self.occasions(faulty.site, true).is_known();
        match (is_set_up, is_global(program, faulty.access.object)) {
            (true, false) => Confidence::Low,
            (false, _) if is_sure => self.confidence,
            _ => self.confidence.min(Confidence::Medium),
        }
    }

    /// Whether the two can be to one place at one time.
    pub fn can_meet(&self, faulty: &SharedAccess, rival: &SharedAccess) -> bool {
        may_alias(self.analysis.program, faulty.access.object, rival.access.object)
            && self
                .analysis
                .context
                .may_coincide(&self.occasions(faulty.site, true), &self.occasions(rival.site, false))
    }

    fn occasions(&self, site: Site, is_faulty: bool) -> Rc<Occasions> {
        let find = || Rc::new(self.analysis.context.occasions(site, is_faulty.then_some(&self.lock)));
        self.occasions.borrow_mut().entry((site, is_faulty)).or_insert_with(find).clone()
    }
}

fn functions<'a>(accesses: impl Iterator<Item = &'a SharedAccess<'a>>) -> usize {
    accesses.map(|it| it.site.function).collect::<FxHashSet<FunctionId>>().len()
}

fn embedded(program: &Program, step: Step) -> Option<FieldId> {
    if let Step::Field(field) = step { program.fields[field].is(FieldFlags::EMBEDDED).then_some(field) } else { None }
}

/// Whether an object is the globals, or is inside one of them.
fn is_global(program: &Program, object: Path) -> bool {
    object.root == Root::Static && object.steps().all(|step| embedded(program, step).is_some())
}

/// Structs that are embedded in different fields are different.
fn may_alias(program: &Program, a: Path, b: Path) -> bool {
    let outward = |path: Path| path.steps().rev().map_while(|step| embedded(program, step));
    outward(a).zip(outward(b)).all(|(a, b)| program.fields[a].location == program.fields[b].location)
}
