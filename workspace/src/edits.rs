//! Annotations and fixes as changes to files.

pub(crate) mod annotate;
pub(crate) mod fixing;
pub(crate) mod rewrite;
pub(crate) mod splice;
pub(crate) mod writable;
