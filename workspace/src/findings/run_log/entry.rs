//! One line of a log.

use std::path::PathBuf;

use serde::Deserialize;

#[derive(Deserialize)]
pub(super) struct Entry {
    pub version: u32,
    pub kind: String,
    /// In Java, the field.
    pub subject: Option<String>,
    pub message: String,
    pub help: String,
    pub accesses: Vec<Access>,
}

#[derive(Deserialize)]
pub(super) struct Access {
    pub expression: String,
    pub file: PathBuf,
    pub line: usize,
    pub write: bool,
    /// From the access outwards. Logs of earlier releases have none.
    #[serde(default)]
    pub stack: Vec<Frame>,
}

#[derive(Deserialize)]
pub(super) struct Frame {
    pub file: PathBuf,
    pub line: usize,
}
