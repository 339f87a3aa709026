//! Sources that are analysed together, with the results that are kept from one edit to the next.

use std::collections::hash_map::Entry;
use std::path::Path;
use std::sync::Arc;

use rcc_analyzer::{Cancelled, FileId, Progress, Source, Span};
use rcc_inference::{Declaration, Session, UnreadFile};
use rustc_hash::FxHashMap;

use super::Place;
use super::buffer::Buffers;
use super::disk::Stamp;
use super::vacancies;
use crate::findings::diagnose;
use crate::sources::discovery::Candidate;
use crate::{Config, Diagnostic, Report, Summary, Workspace};

pub(super) struct Program {
    pub workspace: Workspace,
    pub session: Session,
    /// Indexed by [`FileId`]. None is a vacancy. Libraries come after these.
    members: Vec<Option<Member>>,
    ids: FxHashMap<Arc<Path>, FileId>,
    shown_ids: FxHashMap<String, FileId>,
    pub report: Report,
    /// Read when it is first needed after a change on the disk.
    unread: Option<Vec<UnreadFile>>,
    /// These two last until the next check.
    described: FxHashMap<FileId, Arc<[Declaration]>>,
    with_fixes: FxHashMap<FileId, Vec<Diagnostic>>,
}

#[derive(Clone)]
pub(super) struct Member {
    pub path: Arc<Path>,
    pub candidate: Candidate,
    /// None if its text came from a buffer, or is read again every time.
    pub stamp: Option<Stamp>,
}

impl Program {
    pub fn new(config: Config) -> Program {
        Program {
            session: Session::new(config.reading_alone()),
            workspace: Workspace::new(Vec::new(), Vec::new(), config, Summary::default()),
            members: Vec::new(),
            ids: FxHashMap::default(),
            shown_ids: FxHashMap::default(),
            report: Report { diagnostics: Vec::new(), summary: Summary::default() },
            unread: None,
            described: FxHashMap::default(),
            with_fixes: FxHashMap::default(),
        }
    }

    pub fn replace(&mut self, files: Vec<(Member, Source)>, libraries: Vec<Source>, config: Config, summary: Summary) {
        if config.reading_alone() != self.workspace.config.reading_alone() {
            self.session = Session::new(config.reading_alone());
        }
        let seat = |(position, file): (usize, Option<(Member, Source)>)| match file {
            Some((member, source)) => (Some(member), source),
            None => (None, vacancies::source(position)),
        };
        let seated = vacancies::seat(files, self.members.len(), |it| self.file(&it.path));
        let (members, sources): (Vec<_>, _) = seated.into_iter().enumerate().map(seat).unzip();
        (self.members, self.unread) = (members, None);
        (self.ids, self.shown_ids) =
            self.members().map(|(file, it)| ((it.path.clone(), file), (it.candidate.shown.clone(), file))).unzip();
        self.workspace.replace(sources, libraries, config, summary);
    }

    pub fn restart_session(&mut self) {
        self.session = Session::new(self.workspace.config.reading_alone());
    }

    pub fn check(&mut self, progress: &dyn Progress) -> Result<(), Cancelled> {
        self.described.clear();
        self.with_fixes.clear();
        let outcome = self.session.check(&self.workspace.db, progress)?;
        let old = std::mem::replace(&mut self.report, diagnose::report(&self.workspace, outcome));
        rayon::spawn(move || drop(old));
        Ok(())
    }

    /// The declarations of `file`, and the fields elsewhere that its locks guard.
    pub fn declarations(&mut self, file: FileId, progress: &dyn Progress) -> Result<Arc<[Declaration]>, Cancelled> {
        if let Entry::Vacant(entry) = self.described.entry(file) {
            let unread = self.unread.get_or_insert_with(|| self.workspace.unread_files());
            entry.insert(self.session.describe(&self.workspace.db, unread, &[file], progress)?.declarations.into());
        }
        Ok(self.described[&file].clone())
    }

    /// The findings whose subjects are declared in `file`, with their fixes.
    pub fn with_fixes(&mut self, file: FileId, progress: &dyn Progress) -> Result<&[Diagnostic], Cancelled> {
        if let Entry::Vacant(entry) = self.with_fixes.entry(file) {
            let outcome = self.session.check_with_fixes(&self.workspace.db, file, progress)?;
            let all = diagnose::report(&self.workspace, outcome).diagnostics;
            entry.insert(all.into_iter().filter(|it| it.declaration.file == file).collect());
        }
        Ok(&self.with_fixes[&file])
    }

    pub fn file(&self, path: &Path) -> Option<FileId> {
        self.ids.get(path).copied()
    }

    pub fn file_shown_as(&self, shown: &str) -> Option<FileId> {
        self.shown_ids.get(shown).copied()
    }

    pub fn members(&self) -> impl Iterator<Item = (FileId, &Member)> {
        (0..).map(FileId).zip(&self.members).filter_map(|(file, it)| Some((file, it.as_ref()?)))
    }

    /// None for a library.
    pub fn member(&self, file: FileId) -> Option<&Member> {
        self.members.get(file.0 as usize)?.as_ref()
    }

    pub fn path(&self, file: FileId) -> Option<&Arc<Path>> {
        self.member(file).map(|member| &member.path)
    }

    /// For a text that comes from a buffer.
    pub fn set_text(&mut self, file: FileId, text: String) {
        self.members[file.0 as usize].iter_mut().for_each(|it| it.stamp = None);
        self.workspace.set_text(file, text);
    }

    /// None in a library, which has no text that an editor could show.
    pub fn place(&self, span: Span, buffers: &Buffers) -> Option<Place> {
        let path = self.path(span.file)?.clone();
        // Comparing paths by their parts would be most of the cost.
        let open = buffers.open.iter().find(|it| it.0.as_os_str() == path.as_os_str());
        let range = match open.map(|it| it.1) {
            Some(buffer) => buffer.range(span.range(), buffers.units),
            None => {
                let (text, index) = (self.workspace.text(span.file), self.workspace.db.line_index(span.file));
                let point = |offset: u32| buffers.units.point(text, index, offset as usize);
                point(span.start)..point(span.end)
            }
        };
        Some(Place { path, range })
    }
}
