//! The sources as an earlier revision had them, read from git's objects. The working tree is not touched.

use std::path::{Path, PathBuf};

use anyhow::Result;
use rcc_analysis::{Database, FileRole, Progress, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use super::KnownAccess;
use super::git::Git;
use crate::discovery::Candidate;
use crate::{Summary, Workspace, diagnose, paths, workspace};

impl Workspace {
    /// The unprotected accesses of `revision`. Files that git does not track are taken as they are now.
    pub fn accesses_at(
        &self,
        cwd: &Path,
        roots: &[PathBuf],
        revision: &str,
        progress: &dyn Progress,
    ) -> Result<Vec<KnownAccess>> {
        let roots: Vec<PathBuf> = roots.iter().map(|it| paths::resolve(cwd, it)).collect::<Result<_, _>>()?;
        let start = roots.first().map_or(cwd, |it| if it.is_dir() { it } else { it.parent().unwrap_or(cwd) });
        let git = Git::find(start)?;
        let (commit, shown) = (git.commit(revision)?, |name: &str| paths::relative(cwd, &git.top.join(name)));
        let mut changed: FxHashMap<String, (String, Option<String>)> =
            git.changes(&commit)?.into_iter().map(|it| (shown(&it.0), it)).collect();

        let mut sources = Vec::new();
        for file in self.db.files() {
            let (path, role) = (self.db.path(file).to_owned(), self.roles[file.0 as usize]);
            let text = changed.remove(&path).map_or_else(|| Some(self.text(file).to_owned()), |it| it.1);
            sources.extend(text.map(|text| Source { path, text, role }));
        }
        // What still exists is not in this run because it is ignored, or is elsewhere.
        let mut deleted: Vec<_> = changed.into_iter().filter(|(shown, _)| !cwd.join(shown).exists()).collect();
        deleted.sort();
        // A file that was moved without `git mv` would be there twice.
        let untracked: FxHashSet<String> = git.untracked()?.iter().map(|it| shown(it)).collect();
        let old_words: Vec<_> =
            deleted.iter().filter(|_| !untracked.is_empty()).filter_map(|it| it.1.1.as_deref()).map(words).collect();
        sources.retain(|it| !(untracked.contains(&it.path) && is_like_any(&words(&it.text), &old_words)));
        for (shown, (name, text)) in deleted {
            let path = git.top.join(name);
            let below_root = roots.iter().find_map(|it| path.strip_prefix(it).ok()).map(Path::to_owned);
            let file = Candidate {
                real: path.clone(),
                path,
                shown,
                is_named: below_root.is_some(),
                below_root: below_root.unwrap_or_default(),
            };
            let source = text.and_then(|text| workspace::source(&file, Ok(text), &self.config).ok());
            let is_wanted = |it: &Source| it.role != FileRole::Included || !it.path.ends_with(".java");
            sources
                .extend(source.filter(is_wanted).map(|it| Source { role: self.config.analysed_role(it.role), ..it }));
        }

        let (roles, mut config) = (sources.iter().map(|it| it.role).collect(), self.config.clone());
        (config.baseline, config.records_accesses) = (None, true);
        let old = Workspace {
            db: Database::new(sources, config.settings.clone()),
            config,
            roles,
            summary: Summary::default(),
        };
        let report = diagnose::report(&old, rcc_inference::check_with(&old.db, old.config.reading, progress));
        Ok(report.summary.accesses.into_iter().map(|it| it.1).filter(|it| !untracked.contains(&it.file)).collect())
    }
}

fn words(text: &str) -> FxHashSet<&str> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').collect()
}

/// Two files are alike if each shares three quarters of its words with the other.
fn is_like_any(words: &FxHashSet<&str>, others: &[FxHashSet<&str>]) -> bool {
    others.iter().any(|other| {
        let needed = words.len().max(other.len()) * 3 / 4;
        words.len().min(other.len()) >= needed && words.intersection(other).count() >= needed
    })
}
