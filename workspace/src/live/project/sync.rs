//! Brings a project's program up to date with the disk and the buffers.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rcc_analyzer::{Language, Progress, Source};

use super::Project;
use crate::live::Overrides;
use crate::live::buffer::{Buffer, Buffers};
use crate::live::disk::{Dependencies, Stamp, Tree};
use crate::live::program::Member;
use crate::sources::compilation::Compilation;
use crate::sources::discovery::Candidate;
use crate::sources::includes::{self, includes};
use crate::sources::paths;
use crate::sources::snapshot::Snapshot;
use crate::workspace::load::source;
use crate::{Config, NotAnalyzed, Summary};

type Loaded = (Member, Result<Source, NotAnalyzed>);

impl Project {
    pub(super) fn sync(&mut self, buffers: &Buffers, overrides: Overrides, progress: &dyn Progress) {
        let mut pending = std::mem::take(&mut self.pending);
        // A file is often opened before anything has said that it exists.
        pending.disk |= pending.buffers.iter().any(|path| self.claim(path).is_none());
        pending.setup |= pending.disk && self.setup.stamps.is_stale(&self.root);
        if pending.setup {
            self.setup.reload(&self.root);
        }
        if pending.disk {
            progress.phase("discover", 0);
            self.tree = Arc::new(Tree::scan(&self.root));
        }
        let is_patched = !(pending.setup || pending.disk || pending.sources)
            && pending.buffers.iter().all(|path| self.patch(path, buffers).is_some());
        if !is_patched {
            self.rebuild(buffers, self.setup.config(overrides), progress);
        }
    }

    /// The quick way, for an edit that changes nothing but the text of its file.
    fn patch(&mut self, path: &Path, buffers: &Buffers) -> Option<()> {
        let file = self.program.file(path)?;
        let (member, workspace) = (self.program.member(file)?, &self.program.workspace);
        let source = source(&member.candidate, buffers.open.get(path)?.analysed(), &workspace.config).ok()?;
        if workspace.config.analysed_role(source.role) != workspace.roles[file.0 as usize]
            || match Language::of(&source.path) {
                Language::Java => self.setup.classpath.is_outdated_by(workspace.text(file), &source.text),
                Language::C => includes(workspace.text(file)) != includes(&source.text),
            }
        {
            return None;
        }
        self.program.set_text(file, source.text);
        Some(())
    }

    fn rebuild(&mut self, buffers: &Buffers, mut config: Config, progress: &dyn Progress) {
        let members = self.members(buffers);
        let is_read_alike = config.encoding() == self.program.workspace.config.encoding();
        let kept: Vec<_> = members.iter().map(|member| self.unchanged_text(member).filter(|_| is_read_alike)).collect();
        progress.phase("read", members.len());
        let read = |(member, kept): (&Member, Option<&str>)| {
            let text = match buffers.open.get(&*member.path) {
                Some(buffer) => buffer.analysed(),
                None => kept.map_or_else(|| on_disk(&member.candidate, &config), |text| Ok(text.to_owned())),
            };
            progress.step();
            source(&member.candidate, text, &config)
        };
        let results: Vec<_> = members.par_iter().zip(kept).map(read).collect();

        let mut summary = Summary::of_discovery(&self.tree.found, &config);
        let mut files: Vec<_> = members.into_iter().zip(results).collect();
        self.dependencies = None;
        if files.iter().any(|(member, _)| Language::of(&member.candidate.shown) == Language::C) {
            summary.not_analyzed.extend(self.complete_c(&mut files, buffers, &mut config));
        }
        let readable = files.into_iter().filter_map(|(member, result)| {
            let source = result.map_err(|skipped| summary.skip(member.candidate.clone(), skipped, &config)).ok()?;
            Some((member, source))
        });
        let (members, sources): (Vec<_>, Vec<_>) = readable.unzip();
        let libraries = self.setup.classpath.libraries(&sources, &mut summary.not_analyzed);
        self.is_loading |=
            self.failure.is_some() || config.reading_alone() != self.program.workspace.config.reading_alone();
        self.program.replace(members.into_iter().zip(sources).collect(), libraries, config, summary);
    }

    /// Adds the flags of the C files and what they include. Returns why the compile commands cannot be used.
    fn complete_c(&mut self, files: &mut Vec<Loaded>, buffers: &Buffers, config: &mut Config) -> Option<NotAnalyzed> {
        let mut dependencies = Dependencies::new(&self.root, config.c_options());
        // A loose file need not have been saved, but its directory exists.
        let (cwd, roots) = (self.root.directory(), [self.root.directory().to_owned()]);
        let candidates = files.iter().map(|(member, _)| &member.candidate);
        let compilation = Compilation::new(cwd, &roots, &config.c_options(), &Snapshot::default(), candidates);
        config.settings.c = compilation.settings;

        let named = files.iter().map(|(member, it)| (&member.candidate, it.as_ref().ok().map(|it| &*it.text)));
        let read = |file: &Candidate| {
            let text = buffers.open.get(&file.real).map_or_else(|| on_disk(file, config), Buffer::analysed);
            source(file, text, config)
        };
        for (candidate, result) in includes::follow(cwd, &roots, &config.settings.c, named, read) {
            dependencies.included.push((candidate.real.clone(), Stamp::of(&candidate.real)));
            files.push((Member { path: candidate.real.as_path().into(), candidate, stamp: None }, result));
        }
        files.sort_by(|(a, _), (b, _)| a.candidate.shown.cmp(&b.candidate.shown));
        self.dependencies = Some(Arc::new(dependencies));
        compilation.fault
    }

    /// The files on disk and the open ones that are not there, in the order of discovery.
    fn members(&self, buffers: &Buffers) -> Vec<Member> {
        let root = self.root.path();
        let on_disk = self.tree.found.sources.iter().cloned().zip(self.tree.stamps.iter().copied());
        let is_found = |path: &Path| self.tree.found.sources.iter().any(|candidate| candidate.real == path);
        let unsaved = buffers.open.keys().filter(|path| !path.exists() && !is_found(path)).filter_map(|path| {
            let below_root = path.strip_prefix(root).ok()?.to_owned();
            let shown = paths::relative(self.root.directory(), path);
            Some((Candidate { path: path.clone(), real: path.clone(), shown, below_root, is_named: true }, None))
        });
        let member = |(candidate, stamp): (Candidate, Option<Stamp>)| Member {
            path: candidate.real.as_path().into(),
            stamp: stamp.filter(|_| !buffers.open.contains_key(&candidate.real)),
            candidate,
        };
        let mut members: Vec<_> = on_disk.chain(unsaved).map(member).collect();
        members.sort_by(|a, b| a.candidate.shown.cmp(&b.candidate.shown));
        members
    }

    fn unchanged_text(&self, member: &Member) -> Option<&str> {
        let file = self.program.file(&member.path)?;
        let old = self.program.member(file)?.stamp;
        Stamp::proves_unchanged(old, member.stamp).then(|| self.program.workspace.text(file))
    }
}

fn on_disk(file: &Candidate, config: &Config) -> Result<String, String> {
    config.encoding().read(&file.path).map(|it| it.text)
}
