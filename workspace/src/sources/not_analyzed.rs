//! A place that was not analysed, and why.

use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct NotAnalyzed {
    pub file: String,
    pub line: u32,
    pub reason: String,
}

impl NotAnalyzed {
    pub fn fingerprint(&self) -> String {
        let key = format!("{}\0{}\0{}", self.file, self.line, self.reason);
        format!("{:016x}", xxhash_rust::xxh3::xxh3_64(key.as_bytes()))
    }

    pub(crate) fn whole_file(file: String, reason: String) -> Self {
        NotAnalyzed { file, line: 1, reason }
    }
}
