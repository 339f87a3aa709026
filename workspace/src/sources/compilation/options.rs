//! What the user has said of how C is compiled.

use std::path::PathBuf;

use anyhow::{Result, ensure};

/// Paths are absolute, or relative to the working directory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct COptions {
    pub include_dirs: Vec<PathBuf>,
    /// In order.
    pub macros: Vec<Macro>,
    /// The file, or its directory. Without it, one is looked for.
    pub compile_commands: Option<PathBuf>,
}

/// A `-D` or a `-U`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Macro {
    /// With its parameters, if it has any.
    pub name: String,
    /// None undefines it.
    pub value: Option<String>,
}

impl Macro {
    /// Takes `NAME`, `NAME=VALUE` or `NAME(PARAMETERS)=VALUE`.
    pub fn define(text: &str) -> Result<Macro> {
        let (head, value) = text.split_once('=').unwrap_or((text, "1"));
        let name = head.split_once('(').filter(|_| head.ends_with(')')).map_or(head, |(name, _)| name);
        Macro::undefine(name).map(|_| Macro { name: head.to_owned(), value: Some(value.to_owned()) })
    }

    pub fn undefine(name: &str) -> Result<Macro> {
        let is_name = name.starts_with(|c: char| !c.is_ascii_digit())
            && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '$'));
        ensure!(is_name, "`{name}` is not the name of a macro");
        Ok(Macro { name: name.to_owned(), value: None })
    }
}
