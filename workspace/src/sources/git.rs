//! What rcc asks of git. None of it writes to the repository.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use bstr::ByteSlice;
use rustc_hash::FxHashMap;

use crate::sources::paths;

const NOT_FETCHED: &str =
    "is not in this shallow clone; run `git fetch --unshallow`, or check out with `fetch-depth: 0`";

pub(crate) struct Git {
    pub top: PathBuf,
    /// A hook is told which index is being committed. That would mislead git in any other repository.
    uses_hooks_index: bool,
}

/// By absolute path.
pub(crate) type Entries = FxHashMap<PathBuf, Entry>;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Entry {
    pub kind: Kind,
    pub id: String,
    /// In the index: git does not look at the working tree's copy.
    pub is_assumed_unchanged: bool,
    /// In the index: a sparse checkout may leave it out.
    pub is_sparse: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    File,
    Link,
    Submodule,
}

impl Git {
    pub fn at(top: &Path) -> Git {
        Git { top: top.to_owned(), uses_hooks_index: false }
    }

    pub fn find(start: &Path) -> Result<Git> {
        let above = Git::at(start).line(&["rev-parse", "--show-cdup"]);
        let above =
            above.with_context(|| format!("`--since` needs git, and a repository that holds `{}`", start.display()))?;
        Ok(Git { top: paths::normalize(&start.join(above)), uses_hooks_index: true })
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new("git");
        // A repository may name any program as its monitor.
        command.current_dir(&self.top).args(["-c", "core.fsmonitor="]).args(arguments);
        command.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE");
        if !self.uses_hooks_index {
            command.env_remove("GIT_INDEX_FILE");
        }
        command
    }

    fn run(&self, arguments: &[&str]) -> Result<Vec<u8>> {
        let output = self.command(arguments).output().context("cannot run `git`")?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "git says: {}", Vec::from_iter(complaint.split_whitespace()).join(" "));
        Ok(output.stdout)
    }

    fn line(&self, arguments: &[&str]) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.run(arguments)?).trim().to_owned())
    }

    /// As in `git checkout`, `A...B` is the merge base of the two, and a side that is left out is `HEAD`.
    pub fn commit(&self, revision: &str) -> Result<String> {
        let Some((left, right)) = revision.split_once("...") else { return self.find_commit(revision) };
        let [left, right] = [left, right].map(|it| if it.is_empty() { "HEAD" } else { it });
        match self.line(&["merge-base", &self.find_commit(left)?, &self.find_commit(right)?]) {
            Ok(id) => Ok(id),
            Err(_) if self.is_shallow()? => bail!("the merge base of `{left}` and `{right}` {NOT_FETCHED}"),
            Err(_) => bail!("`{left}` and `{right}` have no history in common"),
        }
    }

    fn is_shallow(&self) -> Result<bool> {
        Ok(self.line(&["rev-parse", "--is-shallow-repository"])? == "true")
    }

    fn find_commit(&self, revision: &str) -> Result<String> {
        match self.line(&["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{revision}^{{commit}}")]) {
            Ok(id) => Ok(id),
            Err(_) if self.is_shallow()? => bail!("`{revision}` {NOT_FETCHED}"),
            // Before the first commit, everything is new.
            Err(_) if revision == "HEAD" => self.line(&["hash-object", "-t", "tree", "--stdin"]),
            Err(_) => bail!("git knows no revision `{revision}`; check its spelling, or run `git fetch`"),
        }
    }

    pub fn tree(&self, commit: &str) -> Result<Entries> {
        self.entries(&["ls-tree", "-r", "-z", commit], |[mode, _, id]| Entry::new(mode, id))
    }

    pub fn index(&self) -> Result<Entries> {
        self.entries(&["ls-files", "-z", "--stage", "-v"], |[tag, mode, id]| Entry {
            is_assumed_unchanged: tag.starts_with(char::is_lowercase),
            is_sparse: tag.eq_ignore_ascii_case("S"),
            ..Entry::new(mode, id)
        })
    }

    /// Each row has some words, a tab and a name.
    fn entries(&self, arguments: &[&str], entry: fn([&str; 3]) -> Entry) -> Result<Entries> {
        let row = |row: &[u8]| {
            let (words, name) = row.split_once_str("\t")?;
            let mut words = words.to_str().ok()?.split(' ');
            Some((self.top.join(name.to_path().ok()?), entry([words.next()?, words.next()?, words.next()?])))
        };
        let rows = self.run(arguments)?;
        rows.split_str("\0")
            .filter(|it| !it.is_empty())
            .map(row)
            .collect::<Option<_>>()
            .context("git's list is garbled")
    }

    pub fn blobs(&self) -> Result<Blobs> {
        let mut command = self.command(&["cat-file", "--batch"]);
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut child = child.context("cannot run `git`")?;
        Ok(Blobs { answers: BufReader::new(child.stdout.take().expect("it is piped")), child })
    }
}

impl Entry {
    fn new(mode: &str, id: &str) -> Entry {
        let kind = match mode {
            "120000" => Kind::Link,
            "160000" => Kind::Submodule,
            _ => Kind::File,
        };
        Entry { kind, id: id.to_owned(), is_assumed_unchanged: false, is_sparse: false }
    }
}

/// One process that gives the contents of any number of files.
pub(crate) struct Blobs {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Blobs {
    /// None if git does not have it.
    pub fn get(&mut self, id: &str) -> Option<Vec<u8>> {
        self.child.stdin.as_mut()?.write_all(format!("{id}\n").as_bytes()).ok()?;
        let mut header = String::new();
        self.answers.read_line(&mut header).ok()?;
        let length: usize = header.trim_end().rsplit(' ').next()?.parse().ok()?;
        let mut blob = vec![0; length + 1];
        self.answers.read_exact(&mut blob).ok()?;
        blob.pop();
        Some(blob)
    }
}

impl Drop for Blobs {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        _ = self.child.wait();
    }
}
