//! The facts of a program at one level of trust, kept from one revision to the next.

use std::collections::BTreeSet;

use super::aliases::{Aliases, Trust};
use super::function_facts::FunctionFacts;
use super::origins::{self, Construction, Origin, Store};
use super::points_to::{self, ElementStore, PointsTo, Targets};
use super::reading::Readings;
use crate::memo::{Grouping, Memos, Pass, Tracked};
use crate::{Cancelled, Code, FieldId, FunctionId, Gap};

#[derive(Default)]
pub struct FactStore {
    stores: Grouping<FieldId, Store>,
    constructions: Grouping<FunctionId, Construction>,
    /// Filled for C only, as is the next.
    element_stores: Grouping<FieldId, ElementStore>,
    targets: Memos<FunctionId, Targets>,
    /// Each round reads the one before. An alias may be of an alias, as a cached view of a cached lock is.
    origins: [Memos<FieldId, Origin>; 3],
    readings: Readings,
}

impl FactStore {
    /// One store must always be given the same `trust`.
    pub fn update<'a>(&'a mut self, code: &'a Code<'a>, trust: Trust, pass: &mut Pass) -> Result<Facts<'a>, Cancelled> {
        let FactStore { stores, constructions, element_stores, targets, origins: [first, later @ ..], readings } = self;
        let (functions, fields) = (code.program.functions.len(), code.program.fields.len());
        pass.progress.phase("aliases", 0);
        stores.update(pass, "stores", (functions, fields), |id| origins::stores(code, id))?;
        constructions.update(pass, "constructions", (functions, functions), |id| origins::constructions(code, id))?;
        if code.program.dialect().has_function_pointers {
            element_stores.update(pass, "stores", (functions, fields), |id| points_to::element_stores(code, id))?;
            let points_to = PointsTo { code, stores, element_stores, calls: constructions };
            targets.update(pass, "points-to", functions, |id| points_to.targets(id))?;
        }
        stores.lists.release(pass);
        constructions.lists.release(pass);
        first.update(pass, "origins", fields, |field| origins::first_origin(code, field, &stores[field]))?;
        let mut aliases = Aliases { code, trust, origins: first, stores, constructions, targets };
        for round in later {
            round.update(pass, "origins", fields, |field| aliases.origin(field))?;
            aliases.origins = round;
        }
        pass.progress.phase("locks", 0);
        readings.update(&aliases, pass)?;
        Ok(Facts { aliases, functions: &readings.facts, unsettled: &readings.unsettled })
    }
}

pub struct Facts<'a> {
    pub aliases: Aliases<'a>,
    pub functions: &'a Tracked<FunctionId, FunctionFacts>,
    unsettled: &'a BTreeSet<FunctionId>,
}

impl Facts<'_> {
    pub fn gaps(&self) -> impl Iterator<Item = Gap> {
        self.unsettled.iter().map(|&function| Gap {
            span: self.aliases.code.positions.function(function),
            reason: "could not tell which locks this recursive function leaves held".to_owned(),
        })
    }
}
