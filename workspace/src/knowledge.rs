//! What inference knows, in the forms that `infer`, `explain` and `report` give it.

pub(crate) mod check_plan;
pub(crate) mod explain;
pub(crate) mod listing;
pub(crate) mod modes;
pub(crate) mod survey;
