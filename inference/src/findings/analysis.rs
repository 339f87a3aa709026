//! Solves the guards of some fields, and holds the result for the rules.
//!
//! A check solves each file's fields on their own. A verdict rests only on the candidates that it asks about, so it is
//! the same as in a solve of the whole program, and an edit redoes only the files whose solves read what it changed.

use std::ops::Index;
use std::sync::OnceLock;

use rcc_analyzer::facts::{Facts, LockId};
use rcc_analyzer::{Cancelled, Code, FieldId, FileId, Ids, Program, Progress};
use rustc_hash::FxHashSet;

use crate::detector::locking::Locking;
use crate::detector::{Detector, Subject};
use crate::findings::required_calls::{self, RequiredCall};
use crate::proofs::call_graph::CallGraph;
use crate::proofs::conditions::Conditions;
use crate::proofs::context::Context;
use crate::proofs::guards;
use crate::proofs::usage::Usage;

pub struct Analysis<'a> {
    pub program: &'a Program,
    pub code: &'a Code<'a>,
    pub facts: &'a Facts<'a>,
    pub graph: &'a CallGraph,
    pub context: Context<'a>,
    pub conditions: Conditions<'a>,
    pub usages: Usages<'a>,
    pub required_calls: Vec<RequiredCall>,
    pub detector: &'a Detector,
    pub locking: &'a Locking,
    /// None if no fixes are wanted.
    pub for_fixes: Option<&'a HeldWhileWaiting>,
    /// The arrays of locks, once a fix has asked.
    pub striped_locks: std::sync::OnceLock<Vec<FieldId>>,
}

/// What has been found in the whole program.
#[derive(Clone, Copy)]
pub struct Found<'a> {
    pub races: &'a Detector,
    pub locking: &'a Locking,
}

/// Only the fields that were solved for have one. In a default check, only those that race or are annotated have guards.
pub struct Usages<'a> {
    fields: Ids<FieldId>,
    usages: Vec<Usage<'a>>,
}

impl<'a> Index<FieldId> for Usages<'a> {
    type Output = Usage<'a>;

    fn index(&self, field: FieldId) -> &Usage<'a> {
        &self.usages[self.fields.position(field).expect("the field was solved for")]
    }
}

impl<'a> Analysis<'a> {
    /// For the findings about what one file declares.
    pub fn of_file(context: Context<'a>, found: Found<'a>, file: FileId) -> Analysis<'a> {
        let (mut conditions, fields) = (Conditions::new(context), context.facts.aliases.code.files[file].fields);
        let raced: FxHashSet<Subject> = found.races.verdicts(file).iter().map(|it| it.subject).collect();
        // A guard is asked of every caller, which is only worth it if a finding can name one.
        let may_name_guard = |field: FieldId| {
            context.reading.is_strict
                || raced.contains(&Subject::Field(field))
                || context.facts.aliases.code.field_guards(field).next().is_some()
        };
        let usage = |field| match may_name_guard(field) {
            true => guards::guess(&mut conditions, field, false),
            false => context.usage(field, false, false),
        };
        let usages = fields.iter().map(usage).collect();
        let required_calls = required_calls::ask(&mut conditions, file);
        Analysis::solved(conditions, Usages { fields, usages }, required_calls, found)
    }

    /// For findings that rest on no guard.
    pub fn of_no_field(context: Context<'a>, found: Found<'a>) -> Analysis<'a> {
        let usages = Usages { fields: Ids::new(0, 0), usages: Vec::new() };
        Analysis::solved(Conditions::new(context), usages, Vec::new(), found)
    }

    /// For annotations. Guards are wanted even for fields that nothing changes, and what a method requires depends on
    /// the fields of any file.
    pub fn of_program(context: Context<'a>, found: Found<'a>, progress: &dyn Progress) -> Result<Self, Cancelled> {
        let (mut conditions, code) = (Conditions::new(context), context.facts.aliases.code);
        conditions.is_for_proof = context.reading.is_strict;
        let fields = Ids::new(0, code.program.fields.len());
        let guess = |field| (!progress.is_cancelled()).then(|| guards::guess(&mut conditions, field, true));
        let usages = fields.iter().map(guess).collect::<Option<_>>().ok_or(Cancelled)?;
        let required_calls = code.files.ids().flat_map(|file| required_calls::ask(&mut conditions, file)).collect();
        Ok(Analysis::solved(conditions, Usages { fields, usages }, required_calls, found))
    }

    fn solved(
        mut conditions: Conditions<'a>,
        usages: Usages<'a>,
        required_calls: Vec<RequiredCall>,
        found: Found<'a>,
    ) -> Analysis<'a> {
        conditions.solve();
        let context @ Context { facts, graph, .. } = conditions.context;
        let (code, program) = (facts.aliases.code, facts.aliases.code.program);
        Analysis {
            striped_locks: Default::default(),
            program,
            code,
            facts,
            graph,
            context,
            conditions,
            usages,
            required_calls,
            detector: found.races,
            locking: found.locking,
            for_fixes: None,
        }
    }
}

/// The locks that may be held while a thread waits for the work of another. They are found when a fix first asks.
#[derive(Default)]
pub struct HeldWhileWaiting(pub(super) OnceLock<FxHashSet<LockId>>);
