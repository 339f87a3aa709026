//! The locks held at a point, relative to the function's entry.
//!
//! Where paths meet, `held` keeps what both hold, in the weaker mode; the other two lists keep what either has.

use thin_vec::ThinVec;

use super::lock::{Lock, LockId, LockKind};
use crate::models::Mode;
use crate::{Path, ValueId};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lockset {
    /// A lock that was taken twice is listed twice.
    pub held: Vec<Held>,
    /// Held on some paths only, as under `if (shared) lock.lock()`.
    pub perhaps: ThinVec<Lock>,
    /// Those of `perhaps` that have been released since. Where paths meet, the others are taken not to have held them.
    ended: ThinVec<Lock>,
    /// Locks of a caller that may have been given up.
    pub released: ThinVec<Lock>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    pub lock: Lock,
    /// The monitor's object, or the result of the call that took the lock. None when it is only asserted.
    pub taken_by: Option<ValueId>,
}

/// A loop that only locks would otherwise never settle.
const MAX_HELD: usize = 32;
/// Further locks that only some paths hold count as not held, which proves nothing more.
const MAX_PERHAPS: usize = 32;
/// A function that gives up more of its callers' locks may have given up any.
const MAX_RELEASED: usize = 32;
const ANY: Lock = Lock { path: Path::UNKNOWN, id: LockId::Unknown, kind: LockKind::Explicit, mode: Mode::Write };

impl Lockset {
    pub fn locks(&self) -> impl Iterator<Item = &Lock> + Clone {
        self.held.iter().map(|held| &held.lock)
    }

    pub fn has_released(&self, lock: &Lock) -> bool {
        self.released.iter().any(|released| released.is_same(lock) || (!lock.path.is_known() && released.id == lock.id))
    }

    pub(super) fn acquire(&mut self, held: Held) {
        self.ended.retain(|it| *it != held.lock);
        match self.released.iter().position(|released| released.is_same(&held.lock)) {
            Some(position) if held.taken_by.is_some() => drop(self.released.remove(position)),
            _ if self.held.len() < MAX_HELD && (held.taken_by.is_some() || !self.held.contains(&held)) => {
                self.held.push(held)
            }
            _ => {}
        }
    }

    pub(super) fn release(&mut self, lock: &Lock) {
        let is_alike = |other: &Lock| other.may_be(lock);
        let find = |test: &dyn Fn(&Lock) -> bool| {
            self.held.iter().rposition(|held| held.taken_by.is_some() && test(&held.lock))
        };
        let found = find(&|other| other.is_same(lock) && other.mode == lock.mode)
            .or_else(|| find(&|other| other.is_same(lock)));
        if let Some(position) =
            found.or_else(|| find(&is_alike).filter(|_| !self.perhaps.iter().any(|other| other.is_same(lock))))
        {
            self.held.remove(position);
        } else if let Some(position) = self.perhaps.iter().position(is_alike) {
            let lock = self.perhaps.remove(position);
            add(&mut self.ended, lock);
        } else {
            self.held.retain(|held| !held.lock.is_same(lock));
            let released = if self.released.len() < MAX_RELEASED { *lock } else { ANY };
            add(&mut self.released, released);
        }
    }

    /// As `release`, for a proof: a lock that has another name here may be any of its sort.
    pub(super) fn release_alike(&mut self, lock: &Lock) {
        let is_held = self.locks().any(|it| it.is_same(lock) && it.path.is_known());
        self.release(lock);
        if !is_held {
            self.held.retain(|held| !held.lock.may_be(lock));
        }
    }

    pub(super) fn forget(&mut self) {
        self.held.clear();
        add(&mut self.released, ANY);
    }

    /// As `has_released`, for a proof.
    pub fn may_have_released(&self, lock: &Lock) -> bool {
        let are_apart = |other: &Lock| other.path != lock.path && other.path.is_global() && lock.path.is_global();
        self.has_released(lock) || self.released.iter().any(|it| it.may_be(lock) && !are_apart(it))
    }

    pub(super) fn release_all(&mut self, lock: &Lock) {
        self.release(lock);
        self.held.retain(|held| !held.lock.is_same(lock));
    }

    pub(super) fn exit_monitor(&mut self, object: ValueId) {
        if let Some(position) =
            self.held.iter().rposition(|held| held.taken_by == Some(object) && held.lock.kind == LockKind::Monitor)
        {
            self.held.remove(position);
        }
    }

    /// Releases what was taken to make a guard object, and says whether anything was.
    pub(super) fn close(&mut self, guard: ValueId) -> bool {
        let before = self.held.len();
        self.held.retain(|held| held.taken_by != Some(guard) || held.lock.kind == LockKind::Monitor);
        self.held.len() < before
    }

    pub(super) fn meet(&mut self, other: &Lockset) {
        if self == other {
            return;
        }
        let (mut unmatched, mut dropped) = (other.held.clone(), Vec::new());
        self.held.retain_mut(|held| {
            let position = unmatched
                .iter()
                .position(|it| it == held)
                .or_else(|| unmatched.iter().position(|it| it.lock.is_same(&held.lock)));
            match position.map(|position| unmatched.remove(position)) {
                Some(matched) => {
                    held.lock.mode = held.lock.mode.min(matched.lock.mode);
                    held.taken_by = matched.taken_by.and(held.taken_by);
                }
                None => dropped.push(*held),
            }
            position.is_some()
        });
        let taken = dropped.iter().chain(&unmatched).filter(|held| held.taken_by.is_some()).map(|held| &held.lock);
        taken.chain(&other.perhaps).for_each(|lock| add(&mut self.perhaps, *lock));
        self.perhaps.truncate(MAX_PERHAPS);
        add_all(&mut self.ended, &other.ended);
        let is_retaken = |lock: &Lock| dropped.iter().chain(&unmatched).any(|held| held.lock == *lock);
        self.ended.retain(|lock| !is_retaken(lock));
        self.perhaps.retain(|lock| !self.ended.contains(lock));
        add_all(&mut self.released, &other.released);
    }
}

/// The lists of two paths start alike, up to where they parted.
fn add_all(set: &mut ThinVec<Lock>, other: &[Lock]) {
    let common = set.iter().zip(other).take_while(|(a, b)| a == b).count();
    other[common..].iter().for_each(|lock| add(set, *lock));
}

pub(super) fn add<T: PartialEq>(set: &mut (impl AsRef<[T]> + Extend<T>), item: T) {
    if !set.as_ref().contains(&item) {
        set.extend([item]);
    }
}
