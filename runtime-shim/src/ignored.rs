//! The lines of one unit on which `// rcc: ignore` comments suppress reports.

use std::ops::RangeInclusive;
use std::path::Path;

use rcc_analyzer::Span;
use rustc_hash::FxHashMap;

use crate::preprocessed::Preprocessed;

/// It is the rule of any report that a run log adds.
const ANY: &str = "seen-at-run-time";

pub struct Ignored<'a> {
    source: &'a Preprocessed,
    files: FxHashMap<&'a str, Vec<(&'static str, RangeInclusive<u32>)>>,
}

impl<'a> Ignored<'a> {
    pub fn new(source: &'a Preprocessed) -> Ignored<'a> {
        let files = source.users_files().map(|it| (it, rcc_workspace::suppressed_lines(Path::new(it))));
        Ignored { source, files: files.filter(|it| !it.1.is_empty()).collect() }
    }

    pub fn covers(&self, rule: &str, span: Span) -> bool {
        let (file, line) = self.source.place(span.start);
        self.files.get(file).into_iter().flatten().any(|it| [rule, ANY].contains(&it.0) && it.1.contains(&line))
    }
}
