//! What `--since` asks of git. None of it writes to the repository.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{decode, paths};

const NOT_FETCHED: &str =
    "is not in this shallow clone; run `git fetch --unshallow`, or check out with `fetch-depth: 0`";

pub(super) struct Git {
    top: PathBuf,
    is_submodule: bool,
}

/// How the working tree differs from a commit.
#[derive(Default)]
pub(super) struct Changes {
    /// The sources that may differ, each with its text in the commit if it had one.
    pub old_texts: FxHashMap<PathBuf, Option<String>>,
    /// The files that are neither tracked nor ignored.
    pub untracked: FxHashSet<PathBuf>,
}

impl Git {
    pub fn find(start: &Path) -> Result<Git> {
        let above = Git { top: start.to_owned(), is_submodule: false }.run(&["rev-parse", "--show-cdup"], "");
        let above =
            above.with_context(|| format!("`--since` needs git, and a repository that holds `{}`", start.display()))?;
        Ok(Git { top: paths::normalize(&start.join(String::from_utf8_lossy(&above).trim_end())), is_submodule: false })
    }

    fn run(&self, arguments: &[&str], input: &str) -> Result<Vec<u8>> {
        let mut command = Command::new("git");
        command
            .current_dir(&self.top)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        // A hook is told where its own repository is. That would mislead git in a submodule, or below the top.
        command.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE");
        if self.is_submodule {
            command.env_remove("GIT_INDEX_FILE");
        }
        let mut child = command.spawn().context("cannot run `git`")?;
        let mut stdin = child.stdin.take().expect("it is piped");
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input.as_bytes()));
            child.wait_with_output()
        })?;
        ensure!(output.status.success(), "git says: {}", String::from_utf8_lossy(&output.stderr).trim());
        Ok(output.stdout)
    }

    fn names(&self, arguments: &[&str]) -> Result<Vec<String>> {
        Ok(String::from_utf8_lossy(&self.run(arguments, "")?).split_terminator('\0').map(str::to_owned).collect())
    }

    /// As in `git checkout`, `A...B` is the merge base of the two, and a side that is left out is `HEAD`.
    pub fn commit(&self, revision: &str) -> Result<String> {
        let Some((left, right)) = revision.split_once("...") else { return self.find_commit(revision) };
        let [left, right] = [left, right].map(|it| if it.is_empty() { "HEAD" } else { it });
        match self.run(&["merge-base", &self.find_commit(left)?, &self.find_commit(right)?], "") {
            Ok(id) => Ok(String::from_utf8_lossy(&id).trim().to_owned()),
            Err(_) if self.is_shallow()? => bail!("the merge base of `{left}` and `{right}` {NOT_FETCHED}"),
            Err(_) => bail!("`{left}` and `{right}` have no history in common"),
        }
    }

    fn is_shallow(&self) -> Result<bool> {
        Ok(self.run(&["rev-parse", "--is-shallow-repository"], "")?.starts_with(b"true"))
    }

    fn find_commit(&self, revision: &str) -> Result<String> {
        match self.run(&["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{revision}^{{commit}}")], "")
        {
            Ok(id) => Ok(String::from_utf8_lossy(&id).trim().to_owned()),
            Err(_) if self.is_shallow()? => bail!("`{revision}` {NOT_FETCHED}"),
            // Before the first commit, everything is new.
            Err(_) if revision == "HEAD" => self.empty_tree(),
            Err(_) => bail!("git knows no revision `{revision}`; check its spelling, or run `git fetch`"),
        }
    }

    fn empty_tree(&self) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.run(&["hash-object", "-t", "tree", "--stdin"], "")?).trim().to_owned())
    }

    pub fn changes(&self, commit: &str) -> Result<Changes> {
        let fields =
            self.names(&["diff-index", "-z", "--no-renames", "--no-abbrev", "--ignore-submodules=none", commit, "--"])?;
        let untracked = self.names(&["ls-files", "-z", "--others", "--exclude-standard"])?;
        let mut changes = Changes {
            old_texts: self.old_texts(&fields)?,
            untracked: untracked.iter().map(|it| self.top.join(it)).collect(),
        };
        for row in fields.chunks_exact(2).filter(|row| self.top.join(&row[1]).join(".git").exists()) {
            let module = Git { top: self.top.join(&row[1]), is_submodule: true };
            let old = match old_submodule(&row[0]) {
                Some(id) => module.find_commit(id).with_context(|| format!("in the submodule `{}`", row[1]))?,
                // One that was moved still has the commit that its old path named.
                None => match fields
                    .iter()
                    .step_by(2)
                    .filter_map(|it| old_submodule(it))
                    .find_map(|id| module.find_commit(id).ok())
                {
                    Some(id) => id,
                    None => module.empty_tree()?,
                },
            };
            let inner = module.changes(&old)?;
            changes.old_texts.extend(inner.old_texts);
            changes.untracked.extend(inner.untracked);
        }
        Ok(changes)
    }

    /// `fields` has each file's modes and ids, then its name.
    fn old_texts(&self, fields: &[String]) -> Result<FxHashMap<PathBuf, Option<String>>> {
        let is_source = |name: &str| [".java", ".c", ".h", ".inc", ".def"].iter().any(|it| name.ends_with(it));
        let rows = fields.chunks_exact(2).filter(|row| is_source(&row[1]) && !row[0].starts_with(":120000"));
        let rows: Vec<(&String, Option<&str>)> =
            rows.map(|row| (&row[1], row[0].split(' ').nth(2).filter(|_| row[0].starts_with(":100")))).collect();
        let output = self.run(
            &["cat-file", "--batch"],
            &rows.iter().filter_map(|it| Some(format!("{}\n", it.1?))).collect::<String>(),
        )?;
        let mut rest = &output[..];
        let mut next_blob = || {
            let (header, body) = rest.split_at(memchr::memchr(b'\n', rest)? + 1);
            let (blob, after) =
                body.split_at_checked(str::from_utf8(header).ok()?.trim_end().rsplit(' ').next()?.parse().ok()?)?;
            rest = after.get(1..)?;
            Some(blob.to_vec())
        };
        let change = |(name, blob): (&String, Option<&str>)| {
            let bytes = blob.map(|_| {
                next_blob().ok_or_else(|| anyhow!("git does not have the old `{name}`; run `git fetch --refetch`"))
            });
            Ok((self.top.join(name), bytes.transpose()?.and_then(|it| decode::decode(it).ok())))
        };
        rows.into_iter().map(change).collect()
    }
}

/// The commit that a row of `diff-index` had, if it was a submodule.
fn old_submodule(row: &str) -> Option<&str> {
    row.strip_prefix(":160000 ")?.split(' ').nth(1)
}
