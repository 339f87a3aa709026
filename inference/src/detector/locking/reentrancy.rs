//! Which locks may be taken again by the thread that holds them.

use rcc_analyzer::facts::{Facts, LockId, LockKind};

use rcc_analyzer::memo::{Memos, Pass, Whole};
use rcc_analyzer::models::{Effect, Mode};
use rcc_analyzer::{Cancelled, FileId};

use super::takes::Take;

#[derive(Default)]
pub struct Reentrancy {
    /// The mutexes that a file initialises, if it asks for any to be recursive.
    configured: Memos<FileId, Vec<LockId>>,
    all: Whole<(), Vec<LockId>>,
}

impl Reentrancy {
    pub fn update(&mut self, facts: &Facts, pass: &mut Pass) -> Result<(), Cancelled> {
        let (Reentrancy { configured, all }, code) = (self, facts.aliases.code);
        configured.update(pass, "mutexes", code.files.len(), |file| {
            if code.program.dialect().has_reentrant_locks {
                return Vec::new();
            }
            let calls = || code.functions_in(file).flat_map(|(id, body)| body.calls.values().map(move |it| (id, it)));
            // Attributes are not in the IR.
            let asks = ["PTHREAD_MUTEX_RECURSIVE", "mtx_recursive", "mutex_init_recursive"];
            if !asks.iter().any(|it| code.positions.text(file).contains(it)) {
                return Vec::new();
            }
            let initialized = calls().filter(|it| it.1.effect == Some(Effect::Initialize)).filter_map(|(id, call)| {
                Some(facts.aliases.lock(id, *call.arguments.first()?, LockKind::Explicit, Mode::Write).id)
            });
            // Attributes that are made here may be used anywhere.
            Some(initialized.collect::<Vec<_>>()).filter(|it| !it.is_empty()).unwrap_or(vec![LockId::Unknown])
        })?;
        all.update_value(pass, "recursive", || configured.values().flatten().copied().collect())
    }

    /// It is only false where rcc can tell.
    pub fn allows(&self, facts: &Facts, take: &Take) -> bool {
        let (code, site) = (facts.aliases.code, take.way[take.way.len() - 1]);
        let Some(call) = code.body(site.function).call_at(site.op) else { return true };
        let name = call.name.as_str();
        if code.program.dialect().has_reentrant_locks {
            // A `StampedLock` is the one that is not.
            return !matches!((call.effect, name), (Some(Effect::Acquire(_)), "writeLock" | "readLock"));
        }
        let is_declared_so = matches!(take.lock.id, LockId::Field(field) if {
            let name = code.positions.field(field);
            let rest = &code.positions.text(name.file)[name.end as usize..];
            rest.split(';').next().is_some_and(|it| it.contains("RECURSIVE"))
        });
        !matches!(call.effect, Some(Effect::Acquire(_)))
            || ["rec_", "nest", "CriticalSection", "flockfile"].iter().any(|it| name.contains(it))
            || is_declared_so
            || self.all[()].iter().any(|&it| it == take.lock.id || it == LockId::Unknown)
    }
}
