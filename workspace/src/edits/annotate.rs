//! Plans the insertions that put inferred annotations into the sources.

mod c;
mod casts;
mod java;
mod omissions;
pub(crate) mod plan;
mod select;
mod target;
mod trial;

use std::path::Path;

use rcc_inference::Knowledge;

use self::plan::{AnnotateOptions, Plan};
use crate::Workspace;

impl Workspace {
    /// `cwd` is where the sources were loaded from. It is needed to find the build files that mark modules.
    pub fn annotate(&self, cwd: &Path, knowledge: &Knowledge, options: AnnotateOptions) -> Plan {
        let mut plan = Plan::default();
        java::plan(self, cwd, knowledge, options, &mut plan);
        c::plan(self, knowledge, options, &mut plan);
        omissions::explain(self, knowledge, options, &mut plan);
        plan
    }
}

#[cfg(test)]
mod tests;
