//! Sharing modes for C. The type analysis says which region an access is in, and the IR says which threads make it
//! and which locks they hold. Together they enforce written modes, infer the rest, and plan the run-time checks.

mod chains;
mod declarations;
mod enforce;
mod locations;
mod locks;
mod plan;
mod routes;
mod schedule;
mod sites;
mod threads;
mod unshared;

use rcc_analyzer::modes::{self, Access, Holder, Manner, Mode, Modes};
use rcc_analyzer::{FileRole, FunctionId, Span};
use rustc_hash::FxHashSet;

pub use self::enforce::{Breach, Violation};
pub use self::locations::{Location, Locations};
pub use self::locks::member_path;
use self::schedule::Schedule;
use self::sites::Sites;
use self::threads::EntryThread;
use crate::proofs::context::Context;
use crate::{Finding, Label, Reading};

pub type Chain = Vec<Label>;

pub struct Sharing<'a> {
    pub modes: Modes<'a>,
    /// The reading that decides what is shared, and that proofs rest on.
    pub context: Context<'a>,
    sites: Sites<'a>,
    schedule: Schedule,
    /// False if a call through a pointer may release a lock, which no lock set shows.
    trusts_locks: bool,
}

impl<'a> Sharing<'a> {
    /// None if the code is not C.
    pub fn new(context: Context<'a>) -> Option<Sharing<'a>> {
        let Reading { is_strict, no_inference, .. } = context.reading;
        let (solved, sites) = (modes::solve(context.facts.aliases.code, no_inference, is_strict)?, Sites::new(context));
        let schedule = Schedule::new(solved.transfers(), solved.joined(), &sites);
        let modes = solved.finish(&schedule);
        let mut releasing = context.facts.functions.iter().filter(|it| it.1.releases).map(|it| it.0);
        let trusts_locks = !modes.unlocks_unseen && !releasing.any(|it| schedule.may_be_called_unseen(it, &sites));
        Some(Sharing { modes, context, sites, schedule, trusts_locks })
    }

    /// Whether no other thread can reach what an access is to, going by its type.
    fn is_private(&self, access: &Access) -> bool {
        !self.modes.spread.is_shared(access.instance.unwrap_or(access.region))
    }

    /// Dead code makes no access, and a test's are its own.
    fn is_live(&self, function: FunctionId) -> bool {
        self.schedule.threads[function] != EntryThread::None
            && self.context.facts.aliases.code.program.class_of(function).role != FileRole::Test
    }

    /// Drops from the other rules' findings the accesses that modes account for. With `accepts_dynamic`, those to
    /// places that are written `dynamic` or `barrier` too.
    pub fn excuse(&self, findings: &mut Vec<Finding>, accepts_dynamic: bool) {
        let (mut excused, mut others): (FxHashSet<Span>, FxHashSet<Span>) = Default::default();
        for access in self.modes.accesses.iter().filter(|it| it.manner != Manner::Freed) {
            let is_excused = match self.modes.regions.mode(access.region) {
                Some(Mode::Private | Mode::Racy) => true,
                Some(Mode::Dynamic | Mode::Barrier) => accepts_dynamic,
                _ => access.instance.is_some_and(|it| self.modes.regions.mode(it) == Some(Mode::Private)),
            };
            if is_excused { &mut excused } else { &mut others }.insert(access.span);
        }
        let stands = |label: &Label| !excused.contains(&label.span) || others.contains(&label.span);
        findings.retain_mut(|finding| {
            finding.unprotected.retain(stands);
            if !stands(&finding.primary) && !finding.unprotected.is_empty() {
                (finding.primary, finding.fixes) = (finding.unprotected.remove(0), Vec::new());
            }
            stands(&finding.primary)
        });
    }

    /// The qualified name, and the declaration.
    pub fn subject(&self, holder: Holder) -> (String, Span) {
        let code = self.context.facts.aliases.code;
        match holder {
            Holder::Field(field) => (code.program.field_subject(field), code.positions.field(field)),
            Holder::Variable(function, it) => {
                (format!("{}.{}", code.program.function_subject(function), it.name), it.span)
            }
            Holder::Function(function) => (code.program.function_subject(function), code.positions.function(function)),
        }
    }

    pub fn name(&self, holder: Holder) -> &'static str {
        holder.name(self.context.facts.aliases.code.program).as_str()
    }

    pub fn holder_of(&self, access: &Access) -> Holder {
        access.field.map(Holder::Field).or(access.through).unwrap_or(Holder::Function(access.function))
    }

    /// What an access is to, for the start of a sentence.
    pub fn place_of(&self, access: &Access) -> String {
        match self.holder_of(access) {
            Holder::Function(_) => format!("memory that `{}` uses", self.name(Holder::Function(access.function))),
            holder if access.field.is_some() || access.is_variable => format!("`{}`", self.name(holder)),
            holder => format!("what `{}` points to", self.name(holder)),
        }
    }
}
