//! Runs the solver and the thread analysis, and holds their results for the rules.

use std::sync::OnceLock;

use rcc_analysis::facts::Facts;
use rcc_analysis::{ClassId, Code, FieldId, Program, Progress, Table};

use crate::call_graph::CallGraph;
use crate::conditions::Conditions;
use crate::fixes::LockOrder;
use crate::guards::{self, Usage};
use crate::rules::unguarded_call::{self, RequiredCall};
use crate::solver::Candidate;
use crate::threads::Threads;
use crate::{Reading, inherited, thread_local};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Findings,
    /// Guards are wanted even for fields that nothing changes.
    Annotations,
}

pub struct Analysis<'a> {
    pub program: &'a Program,
    pub code: &'a Code<'a>,
    pub facts: &'a Facts<'a>,
    pub graph: &'a CallGraph,
    pub conditions: Conditions<'a>,
    pub usages: Table<FieldId, Usage<'a>>,
    pub thread_local: Table<ClassId, Candidate>,
    pub loose: Vec<(rcc_analysis::Site, &'a rcc_analysis::facts::LooseAccess)>,
    /// For each field whose container has a second name, where it first gets one.
    pub leaks: rustc_hash::FxHashMap<FieldId, rcc_analysis::Site>,
    pub required_calls: Vec<RequiredCall>,
    pub threads: Threads,
    /// Worked out when the first fix asks.
    pub lock_order: OnceLock<LockOrder>,
}

impl<'a> Analysis<'a> {
    pub fn new(
        facts: &'a Facts<'a>,
        graph: &'a CallGraph,
        reading: Reading,
        purpose: Purpose,
        progress: &dyn Progress,
    ) -> Analysis<'a> {
        let of_every_field = purpose == Purpose::Annotations;
        let solve = || {
            let mut conditions = Conditions::new(facts, graph, reading);
            let thread_local = thread_local::guess(&mut conditions);
            let mut usages = guards::shared_accesses(&mut conditions, of_every_field || reading.is_strict);
            let loose = crate::rules::unproved::ask_about_loose_containers(&mut conditions);
            conditions.inherited = inherited::inherited_locks(&conditions);
            guards::guess(&mut conditions, &mut usages, of_every_field);
            let required_calls = unguarded_call::ask(&mut conditions);
            conditions.solve();
            (conditions, usages, thread_local, loose, required_calls)
        };
        progress.phase("solve", 0);
        let ((conditions, usages, thread_local, loose, required_calls), threads) = rayon::join(solve, || {
            if of_every_field || reading.is_strict { Threads::default() } else { Threads::new(facts, graph) }
        });
        let code = facts.aliases.code;
        let leaks = facts.functions.iter().rev().flat_map(|(function, found)| {
            found.leaks.iter().map(move |&(field, op)| (field, rcc_analysis::Site { function, op }))
        });
        let leaks = leaks
            .filter(|(_, site)| code.program.class_of(site.function).role != rcc_analysis::FileRole::Test)
            .collect();
        Analysis {
            leaks,
            program: code.program,
            code,
            facts,
            graph,
            conditions,
            usages,
            thread_local,
            loose,
            required_calls,
            threads,
            lock_order: OnceLock::new(),
        }
    }
}
