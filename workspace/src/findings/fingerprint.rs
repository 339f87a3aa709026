//! Names for findings that last from one revision to the next.
//!
//! Users store these, so the hash is a published one and its input must not change. Positions, messages and
//! directories stay out of it: they vary with edits, with releases of rcc and with the working directory.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

#[derive(Default)]
pub(crate) struct Fingerprints {
    occurrences: FxHashMap<String, u32>,
}

impl Fingerprints {
    /// Findings that are otherwise alike are told apart by the order in which they are asked for.
    pub fn next(&mut self, rule: &str, subject: &str, declaring_path: &str) -> String {
        let file_name = declaring_path.rsplit('/').next().unwrap_or(declaring_path);
        let key = format!("{rule}\0{subject}\0{file_name}");
        let occurrence = self.occurrences.entry(key.clone()).or_default();
        *occurrence += 1;
        format!("{:016x}", xxh3_64(format!("{key}\0{occurrence}").as_bytes()))
    }
}

#[cfg(test)]
mod tests {
    use super::Fingerprints;

    #[test]
    fn value_is_pinned_and_repeats_differ() {
        let mut fingerprints = Fingerprints::default();
        let first = fingerprints.next("data-race", "acme.A.n", "one/A.java");
        assert_eq!(first, "69f5fa81c4259133");
        assert_ne!(fingerprints.next("data-race", "acme.A.n", "two/A.java"), first);
    }
}
