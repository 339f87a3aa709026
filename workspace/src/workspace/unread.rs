//! What is known of the files that rcc could not analyse: enough to tell which declarations they can reach.

use rayon::prelude::*;
use rcc_analyzer::Language;
use rcc_inference::UnreadFile;

use crate::Workspace;
use crate::sources::discovery::Candidate;
use crate::sources::file_kind::FileKind;
use crate::sources::role;

impl Workspace {
    pub(crate) fn unread_files(&self) -> Vec<UnreadFile> {
        let config = &self.config;
        let describe = |file: &Candidate| {
            let reaches = match FileKind::of(&file.path) {
                Some(FileKind::Foreign(_, language)) => language,
                _ => Language::of(&file.shown),
            };
            let text = config.encoding().read(&file.real).ok().map(|it| it.text);
            let package = text.as_deref().filter(|_| reaches == Language::Java).map(|it| package(it).to_owned());
            // Tests have no say in the verdicts, in any language.
            let is_test = role::is_in_test_directory(&file.below_root, package.as_deref().unwrap_or_default())
                || config.tests.contains(&file.path);
            (!is_test || config.include_tests).then(|| UnreadFile { path: file.shown.clone(), reaches, package, text })
        };
        self.summary.unread.par_iter().filter_map(describe).collect()
    }
}

/// Kotlin, Scala and Groovy all have a line for it.
fn package(text: &str) -> &str {
    let rest = text.lines().find_map(|line| line.trim_start().strip_prefix("package "));
    rest.and_then(|it| it.trim_start().split([';', ' ', '/', '{']).next()).unwrap_or_default()
}
