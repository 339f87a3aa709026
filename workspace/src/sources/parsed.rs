//! Keeps the leaves of the files that have been parsed as written, so that an edit has only its own file parsed again.

use std::sync::{Mutex, PoisonError};

use rcc_analyzer::written::{Leaves, Tokens};
use rcc_analyzer::{FileId, Language};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Each with a hash of the text and the language that it came from.
#[derive(Default)]
pub(crate) struct Parsed(Mutex<FxHashMap<FileId, (u64, Leaves)>>);

impl Parsed {
    pub fn tokens<'a>(&self, file: FileId, text: &'a str, language: Language) -> Tokens<'a> {
        let files = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let hash = xxh3_64_with_seed(text.as_bytes(), language as u64);
        let known = files().get(&file).filter(|it| it.0 == hash).map(|it| it.1.clone());
        let leaves = known.unwrap_or_else(|| Leaves::parse(text, language));
        files().insert(file, (hash, leaves.clone()));
        Tokens::new(text, leaves)
    }
}

#[test]
fn leaves_follow_the_text() {
    let parsed = Parsed::default();
    let first = |text| parsed.tokens(FileId(0), text, Language::C).next().map(|it| it.text);
    assert_eq!(["/**/ a", "bc d e", "bc d e"].map(first), ["a", "bc", "bc"].map(Some));
}
