//! What a run can say about known accesses: which have had the chance to move, and which to be mended.

use std::path::{Path, PathBuf};

use rcc_analyzer::written::Tokens;
use rcc_analyzer::{FileId, Language, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::findings::functions::Functions;
use crate::report::access::KnownAccess;
use crate::sources::paths;
use crate::{NotAnalyzed, Workspace, rule_named};

pub(crate) struct Coverage<'a> {
    workspace: &'a Workspace,
    cwd: &'a Path,
    reported: FxHashMap<&'a str, FileId>,
    /// The directory that holds all the paths of the run.
    root: PathBuf,
    incomplete: FxHashSet<&'a str>,
    /// The files that there were when the accesses became known. A baseline does not say.
    existed: Option<&'a FxHashSet<String>>,
}

impl<'a> Coverage<'a> {
    pub fn new(
        workspace: &'a Workspace,
        cwd: &'a Path,
        gaps: &'a [NotAnalyzed],
        existed: Option<&'a FxHashSet<String>>,
    ) -> Coverage<'a> {
        let files = workspace.db.files().filter(|&it| workspace.is_reported(it));
        let reported: FxHashMap<_, _> = files.map(|it| (workspace.db.path(it), it)).collect();
        let directories = reported.keys().map(|it| Path::new(paths::split(it).0));
        let all = directories
            .chain(workspace.summary.directories.iter().map(PathBuf::as_path))
            .map(|it| paths::normalize(&cwd.join(it)));
        let root = all.reduce(|a, b| a.ancestors().find(|it| b.starts_with(it)).unwrap_or(&a).to_owned());
        let (root, incomplete) = (root.unwrap_or_else(|| cwd.to_owned()), gaps.iter().map(|it| &*it.file).collect());
        Coverage { workspace, cwd, reported, root, incomplete, existed }
    }

    pub(super) fn is_gone(&self, file: &str) -> bool {
        !self.reported.contains_key(file) && paths::is_missing(&self.cwd.join(file))
    }

    pub(super) fn may_be_new(&self, file: &str) -> bool {
        self.existed.is_none_or(|it| !it.contains(file))
    }

    pub(super) fn may_be_in_new_file(&self, span: Span) -> bool {
        self.may_be_new(self.workspace.db.path(span.file))
    }

    /// Whether its file no longer has its class, or in C its function. Otherwise a like access elsewhere is another one.
    pub(super) fn has_left_its_file(&self, access: &KnownAccess) -> bool {
        let Some(&file) = self.reported.get(&*access.file) else { return self.is_gone(&access.file) };
        let (text, class) = (self.workspace.text(file), access.subject.rsplit('.').nth(1));
        let words = || Tokens::skim(text, 0).map(|it| it.text);
        let declares = |(keyword, name)| matches!(keyword, "class" | "enum") && Some(name) == class;
        match self.workspace.language(file) {
            Language::Java if words().zip(words().skip(1)).any(declares) => false,
            Language::Java if class == Some(paths::stem(&access.file)) => true,
            _ => Functions::new(text).named(&access.function).next().is_none(),
        }
    }

    /// Whether a file has the very overload that an access was in. If not, its parameters or its class have changed.
    pub(super) fn has_overload(&self, file: &str, access: &KnownAccess) -> bool {
        let (Some(&file), Some(signature)) = (self.reported.get(file), &access.signature) else { return false };
        Functions::new(self.workspace.text(file)).named(&access.function).any(|it| it.signature == *signature)
    }

    /// Whether silence about an access means that it is gone.
    pub(super) fn vouches_for(&self, access: &KnownAccess) -> bool {
        let (file, path) = (&*access.file, paths::normalize(&self.cwd.join(&access.file)));
        let is_out_of_play =
            |rule: &crate::Rule| rule.needs_more_input() || (rule.needs_strict() && !self.workspace.is_strict());
        (self.reported.contains_key(file) || self.is_gone(file))
            && path.ancestors().skip(1).nth(access.reach).is_some_and(|it| it.starts_with(&self.root))
            && !self.incomplete.contains(file)
            && !rule_named(&access.rule).is_ok_and(is_out_of_play)
    }
}
