//! Runs the solver and the thread analysis, and holds their results for the rules.

use rcc_analysis::facts::Facts;
use rcc_analysis::{ClassId, Code, FieldId, Program, Progress, Table};

use crate::call_graph::CallGraph;
use crate::conditions::Conditions;
use crate::guards::{self, Usage};
use crate::rules::unguarded_call::{self, RequiredCall};
use crate::solver::Candidate;
use crate::threads::Threads;
use crate::{inherited, thread_local};

pub struct Analysis<'a> {
    pub program: &'a Program,
    pub code: &'a Code<'a>,
    pub facts: &'a Facts<'a>,
    pub graph: &'a CallGraph,
    pub conditions: Conditions<'a>,
    pub usages: Table<FieldId, Usage<'a>>,
    pub thread_local: Table<ClassId, Candidate>,
    pub required_calls: Vec<RequiredCall>,
    pub threads: Threads,
}

impl<'a> Analysis<'a> {
    pub fn new(facts: &'a Facts<'a>, graph: &'a CallGraph, progress: &dyn Progress) -> Analysis<'a> {
        let solve = || {
            let mut conditions = Conditions::new(facts, graph);
            let thread_local = thread_local::guess(&mut conditions);
            let mut usages = guards::shared_accesses(&mut conditions);
            conditions.inherited = inherited::inherited_locks(&conditions);
            guards::guess(&mut conditions, &mut usages);
            let required_calls = unguarded_call::ask(&mut conditions);
            conditions.solve();
            (conditions, usages, thread_local, required_calls)
        };
        progress.phase("solve", 0);
        let ((conditions, usages, thread_local, required_calls), threads) =
            rayon::join(solve, || Threads::new(facts, graph));
        let code = facts.aliases.code;
        Analysis {
            program: code.program,
            code,
            facts,
            graph,
            conditions,
            usages,
            thread_local,
            required_calls,
            threads,
        }
    }
}
