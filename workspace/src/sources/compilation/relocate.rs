//! Maps compile commands that were written for another copy of the tree, as in a container, onto this one.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::arguments::Command;
use crate::sources::discovery::Candidate;
use crate::sources::{paths, project_root};

/// Returns a note if it moved them.
pub(super) fn relocate(commands: &mut [Command], sources: &[&Candidate], cwd: &Path) -> Option<String> {
    let homes: BTreeSet<_> = sources.iter().filter_map(|source| source.real.parent()).collect();
    let tops: BTreeSet<_> = homes.into_iter().map(project_root::of).collect();
    let is_here =
        |file: &Path| dunce::canonicalize(file).is_ok_and(|real| tops.iter().any(|top| real.starts_with(top)));
    if commands.iter().any(|command| is_here(&command.file)) {
        return None;
    }
    let (old, new) = likeliest_move(commands, sources)?;
    for Command { file, include_dirs, forced_includes, .. } in commands {
        for path in include_dirs.iter_mut().chain(forced_includes).chain([file]) {
            if let Ok(rest) = paths::normalize(path).strip_prefix(&old) {
                *path = new.join(rest);
            }
        }
    }
    let new = paths::relative(cwd, &new);
    Some(format!("it was written for a tree in `{}`, which is taken to mean `{new}`", old.display()))
}

/// Each source votes, with each command for a file of its name, for what is left of both paths without their common end.
fn likeliest_move(commands: &[Command], sources: &[&Candidate]) -> Option<(PathBuf, PathBuf)> {
    let mut by_name: FxHashMap<_, Vec<&Path>> = FxHashMap::default();
    sources.iter().for_each(|source| by_name.entry(source.real.file_name()).or_default().push(&source.real));
    let mut votes: BTreeMap<_, (usize, usize)> = BTreeMap::new();
    for file in commands.iter().map(|command| paths::normalize(&command.file)) {
        for source in by_name.get(&file.file_name()).into_iter().flatten() {
            let mut pairs = file.ancestors().zip(source.ancestors()).enumerate();
            let parting = pairs.find(|(_, (old, new))| old.file_name() != new.file_name());
            if let Some((shared, (old, new))) = parting {
                let (count, length) = votes.entry((old.to_owned(), new.to_owned())).or_default();
                (*count, *length) = (*count + 1, *length + shared);
            }
        }
    }
    votes.into_iter().min_by_key(|&(_, support)| Reverse(support)).map(|(directories, _)| directories)
}
