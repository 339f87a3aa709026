//! Finding, decoding and loading what is analysed, from the disk or from git.

pub(crate) mod classpath;
pub(crate) mod compilation;
pub(crate) mod decode;
pub(crate) mod discovery;
pub(crate) mod file_kind;
pub(crate) mod git;
pub(crate) mod header;
pub(crate) mod includes;
pub(crate) mod insertion;
pub(crate) mod not_analyzed;
pub(crate) mod parsed;
pub(crate) mod paths;
pub(crate) mod project_root;
pub(crate) mod role;
pub(crate) mod snapshot;
