//! What a checker that reads one C function at a time, as Clang's does, can see of its locking.
//!
//! Such a checker knows the POSIX calls and nothing of wrappers. It wants the same locks on every path to a place.

use rayon::prelude::*;
use rcc_analyzer::facts::LockKind;
use rcc_analyzer::ir::{Body, Exit};
use rcc_analyzer::models::{Effect, Mode};
use rcc_analyzer::{BlockId, FunctionId, FunctionKind, Id, OpId, Path, Span};

use super::Annotator;
use crate::{LocalLocking, LockedUse};

/// The calls that `<rcc_clang.h>` describes start so.
const KNOWN_CALLS: [&str; 2] = ["pthread_mutex_", "pthread_rwlock_"];

/// Relative to the function's entry.
#[derive(Clone, Default)]
struct State {
    taken: Vec<Path>,
    given_up: Vec<Path>,
}

impl State {
    fn is_same(&self, other: &State) -> bool {
        let same = |a: &[Path], b: &[Path]| a.len() == b.len() && a.iter().all(|path| b.contains(path));
        same(&self.taken, &other.taken) && same(&self.given_up, &other.given_up)
    }
}

impl Annotator<'_> {
    /// Empty unless the program is C.
    pub fn local_locking(&self) -> Vec<LocalLocking> {
        let (program, code) = (self.proved.program, self.proved.code);
        let functions: Vec<_> = code.functions().filter(|_| program.dialect().has_sharing_modes).collect();
        functions.into_par_iter().filter_map(|(function, body)| self.locking_of(function, body)).collect()
    }

    fn locking_of(&self, function: FunctionId, body: &Body) -> Option<LocalLocking> {
        let (program, positions) = (self.proved.program, &self.proved.code.positions);
        if program.functions[function].kind != FunctionKind::Method {
            return None;
        }
        let name = positions.function(function);
        let mut locking = LocalLocking {
            function: program.functions[function].name.to_string(),
            name,
            extent: positions.extent(name),
            is_regular: true,
            taken: Vec::new(),
            striped: Vec::new(),
            borrowed: Vec::new(),
            uses: Vec::new(),
        };
        let mut entries = body.blocks.blank::<Option<State>>();
        let mut pending = vec![(BlockId::new(0), State::default())];
        while let Some((block, mut state)) = pending.pop() {
            if let Some(known) = &entries[block] {
                locking.is_regular &= known.is_same(&state) || body.blocks[block].exit == Exit::Throw;
                continue;
            }
            entries[block] = Some(state.clone());
            for op in body.blocks[block].op_ids() {
                self.record_uses(function, body, op, &state, &mut locking.uses);
                self.apply(function, body, op, &mut state, &mut locking);
            }
            locking.is_regular &=
                !matches!(body.blocks[block].exit, Exit::Return(_)) || state.is_same(&State::default());
            pending.extend(body.blocks[block].exit.successors().into_iter().map(|next| (next, state.clone())));
        }
        locking.uses.sort();
        locking.uses.dedup();
        Some(locking)
    }

    fn apply(&self, function: FunctionId, body: &Body, op: OpId, state: &mut State, locking: &mut LocalLocking) {
        let is_known = |name: &str| KNOWN_CALLS.iter().any(|prefix| name.starts_with(prefix));
        let Some(call) = body.call_at(op).filter(|call| is_known(call.name.as_str())) else { return };
        let (Some(effect), Some(receiver)) = (call.effect, call.receiver) else { return };
        let path = self.assumed.facts.aliases.lock(function, receiver, LockKind::Explicit, Mode::Write).path;
        let remove =
            |paths: &mut Vec<Path>| paths.iter().position(|it| *it == path).map(|at| paths.remove(at)).is_some();
        match effect {
            Effect::Acquire(_) if remove(&mut state.given_up) => {}
            Effect::Acquire(_) => {
                locking.is_regular &= !state.taken.contains(&path);
                state.taken.push(path);
                locking.taken.extend(self.declaration_of(path));
                locking.striped.extend(self.declaration_of(path).filter(|_| body.unindexed(receiver) != receiver));
            }
            Effect::Release if remove(&mut state.taken) => {}
            Effect::Release => {
                state.given_up.push(path);
                match self.declaration_of(path) {
                    Some(lock) => locking.borrowed.push(lock),
                    None => locking.is_regular = false,
                }
            }
            // Clang follows only the plainest tests of the result.
            Effect::TryAcquire(_) => locking.is_regular = false,
            _ => {}
        }
    }

    fn record_uses(&self, function: FunctionId, body: &Body, op: OpId, state: &State, uses: &mut Vec<LockedUse>) {
        let (program, positions) = (self.assumed.program, &self.assumed.code.positions);
        let mut record = |declaration: Span, object: Option<Path>| {
            // Another object's lock is of no use.
            let is_relevant = |lock: &&Path| object.is_none_or(|it| lock.is_global() || lock.starts_with(&it));
            let held = state.taken.iter().filter(is_relevant).filter_map(|&lock| self.declaration_of(lock)).collect();
            let given_up = state.given_up.iter().filter_map(|&lock| self.declaration_of(lock)).collect();
            uses.push(LockedUse { declaration, held, given_up });
        };
        let accesses = &self.assumed.facts.functions[function].accesses;
        let first = accesses.partition_point(|access| access.op < op);
        for access in accesses[first..].iter().take_while(|access| access.op == op) {
            if program.classes[program.fields[access.field].owner].file.is_some() {
                record(positions.field(access.field), Some(access.object));
            }
        }
        if let Some(callee) = body.call_at(op).and_then(|call| call.target) {
            record(positions.function(callee), None);
        }
    }

    fn declaration_of(&self, lock: Path) -> Option<Span> {
        let (program, (_, field)) = (self.proved.program, lock.holder()?);
        program.classes[program.fields[field].owner].file.map(|_| self.proved.code.positions.field(field))
    }
}
