//! The summaries of a function's callees, some of which may be drafts, or not yet stored.

use rustc_hash::FxHashMap;

use super::function_facts::FunctionFacts;
use super::schedule::Cycle;
use super::summary::Summary;
use crate::FunctionId;
use crate::memo::{Reads, Tracked};

/// None stands for a summary that says nothing, as most do.
pub(super) type Summarized = Option<Box<Summary>>;

/// What one component has worked out, until it is stored.
#[derive(Default)]
pub(super) struct Fresh {
    pub drafts: FxHashMap<FunctionId, (Summarized, Reads)>,
    pub done: FxHashMap<FunctionId, (Box<FunctionFacts>, Summarized, Reads)>,
}

/// The summaries as one function sees them.
pub(super) struct Summaries<'a> {
    pub drafts: &'a Tracked<FunctionId, Summarized>,
    pub stored: &'a Tracked<FunctionId, Summarized>,
    pub fresh: &'a Fresh,
    pub cycle: &'a Cycle,
    pub is_draft: bool,
}

impl<'a> Summaries<'a> {
    pub fn is_done(&self, callee: FunctionId) -> bool {
        !self.cycle.is_later(callee)
    }

    pub fn get(&self, callee: FunctionId) -> Option<&'a Summary> {
        let Summaries { drafts, stored, fresh, cycle, is_draft } = *self;
        let draft = || fresh.drafts.get(&callee).map_or(&drafts[callee], |(draft, _)| draft).as_deref();
        match (is_draft, cycle.is_later(callee)) {
            (true, true) => None,
            (false, true) => draft(),
            (true, false) if cycle.is_earlier(callee) => draft(),
            _ => fresh.done.get(&callee).map_or(&stored[callee], |(_, summary, _)| summary).as_deref(),
        }
    }
}
