//! What is known of the whole program before any field's guard is solved.

use rcc_analyzer::facts::{FactStore, Facts, Trust};
use rcc_analyzer::memo::{Pass, Tracked, Whole};
use rcc_analyzer::{Cancelled, ClassId, Code, FunctionId};

use crate::Reading;
use crate::proofs::accesses::Accesses;
use crate::proofs::call_graph::CallGraph;
use crate::proofs::ghosts::WrittenGhosts;
use crate::proofs::inherited::{Inherited, InheritedStore};
use crate::proofs::owners;
use crate::proofs::privacy::{Privacy, PrivacyStore};
use crate::proofs::reason::Reason;
use crate::proofs::thread_local::ThreadLocalStore;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub reading: Reading,
    pub facts: &'a Facts<'a>,
    pub graph: &'a CallGraph,
    pub privacy: Privacy<'a>,
    pub inherited: &'a Tracked<FunctionId, Inherited>,
    pub accesses: &'a Accesses,
    pub why_shared: &'a Tracked<ClassId, Vec<Reason>>,
    pub written_ghosts: &'a Tracked<(), WrittenGhosts>,
    owners: &'a Tracked<ClassId, Option<ClassId>>,
}

impl Context<'_> {
    /// In the strict reading, the class that a class's instances belong to.
    pub fn owner(&self, class: ClassId) -> Option<ClassId> {
        *self.owners.get(class)?
    }

    pub fn is_thread_local(&self, class: ClassId) -> bool {
        self.why_shared[class].is_empty()
    }
}

/// Keeps the context of one reading from one revision to the next.
#[derive(Default)]
pub struct ContextStore {
    facts: FactStore,
    graph: CallGraph,
    privacy: PrivacyStore,
    inherited: InheritedStore,
    accesses: Accesses,
    thread_local: ThreadLocalStore,
    ghosts: Whole<(), WrittenGhosts>,
    owners: Whole<ClassId, Option<ClassId>>,
}

impl ContextStore {
    /// Brings the context up to date for `work`. One store must always be given the same `reading`.
    pub fn with<T>(
        &mut self,
        code: &Code,
        reading: Reading,
        pass: &mut Pass,
        work: impl FnOnce(Context, &mut Pass) -> Result<T, Cancelled>,
    ) -> Result<T, Cancelled> {
        let facts = &self.facts.update(code, if reading.is_strict { Trust::Proved } else { Trust::Assumed }, pass)?;
        pass.progress.phase("calls", 0);
        let graph = self.graph.update(facts, pass)?;
        pass.progress.phase("solve", 0);
        let privacy = self.privacy.update(facts, graph, reading, pass)?;
        self.ghosts.update_value(pass, "ghosts", || WrittenGhosts::new(&facts.aliases))?;
        if reading.is_strict && !code.program.dialect().has_sharing_modes {
            self.owners.update(pass, "owners", || owners::find(facts, graph))?;
        }
        let context = Context {
            reading,
            facts,
            graph,
            privacy,
            inherited: self.inherited.update(facts, graph, &privacy, pass)?,
            accesses: self.accesses.update(facts, pass)?,
            why_shared: self.thread_local.update(facts, graph, reading, pass)?,
            written_ghosts: &self.ghosts,
            owners: &self.owners,
        };
        work(context, pass)
    }
}
