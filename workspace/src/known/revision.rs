//! The sources as an earlier revision had them, read from git's objects. The working tree is not touched.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, bail, ensure};
use rcc_analysis::{Database, FileRole, Progress, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use super::KnownAccess;
use crate::discovery::Candidate;
use crate::{Summary, Workspace, decode, diagnose, paths, workspace};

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
        let untracked: FxHashSet<String> =
            git.names(&["ls-files", "-z", "--others", "--exclude-standard"])?.iter().map(|it| shown(it)).collect();
        Ok(report.summary.accesses.into_iter().map(|it| it.1).filter(|it| !untracked.contains(&it.file)).collect())
    }
}

struct Git {
    top: PathBuf,
}

impl Git {
    fn find(start: &Path) -> Result<Git> {
        let above = Git { top: start.to_owned() }.run(&["rev-parse", "--show-cdup"], "");
        let above =
            above.with_context(|| format!("`--since` needs git, and a repository that holds `{}`", start.display()))?;
        Ok(Git { top: paths::normalize(&start.join(String::from_utf8_lossy(&above).trim_end())) })
    }

    fn run(&self, arguments: &[&str], input: &str) -> Result<Vec<u8>> {
        let mut command = Command::new("git");
        command
            .current_dir(&self.top)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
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

    fn commit(&self, revision: &str) -> Result<String> {
        match self.run(&["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{revision}^{{commit}}")], "")
        {
            Ok(id) => Ok(String::from_utf8_lossy(&id).trim().to_owned()),
            Err(_) if self.run(&["rev-parse", "--is-shallow-repository"], "")?.starts_with(b"true") => {
                bail!(
                    "`{revision}` is not in this shallow clone; run `git fetch --unshallow`, or check out with `fetch-depth: 0`"
                )
            }
            Err(_) => bail!("git knows no revision `{revision}`; check its spelling, or run `git fetch`"),
        }
    }

    /// The sources that may differ from `commit`, each with its text there if it had one.
    fn changes(&self, commit: &str) -> Result<Vec<(String, Option<String>)>> {
        let fields = self.names(&["diff-index", "-z", "--no-renames", "--no-abbrev", commit, "--"])?;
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
            Ok((name.clone(), bytes.transpose()?.and_then(|it| decode::decode(it).ok())))
        };
        rows.into_iter().map(change).collect()
    }
}
