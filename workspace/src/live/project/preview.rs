//! A first look at the open files, for the seconds that a large project takes to load.

use std::path::Path;

use rcc_analyzer::{Cancelled, FileId, FileRole, Language, Progress, Source};

use super::Project;
use crate::Summary;
use crate::live::buffer::Buffers;
use crate::live::program::{Member, Program};

/// How much source is analysed in well under a second.
const PREVIEW_BYTES: usize = 2 << 20;

impl Project {
    pub(super) fn is_large(&self) -> bool {
        self.all_files().map(|file| self.program.workspace.text(file).len()).sum::<usize>() > PREVIEW_BYTES
    }

    pub(super) fn check_preview(&mut self, buffers: &Buffers, progress: &dyn Progress) -> Result<(), Cancelled> {
        let previewed = self.previewed_files(buffers);
        if previewed.is_empty() {
            return Ok(());
        }
        // Any C file may be included, and costs nothing if it is not.
        let is_c = |file: FileId| Language::of(self.program.workspace.db.path(file)) == Language::C;
        let has_c = previewed.iter().copied().any(is_c);
        let copy = |file: FileId| match previewed.binary_search(&file) {
            Ok(_) => self.copy(file, self.program.workspace.roles[file.0 as usize]),
            Err(_) => (has_c && is_c(file)).then(|| self.copy(file, FileRole::Included))?,
        };
        let files: Vec<_> = self.all_files().filter_map(copy).collect();
        let config = &self.program.workspace.config;
        let preview = self.preview.get_or_insert_with(|| Program::new(config.clone()));
        preview.replace(files, Vec::new(), config.clone(), Summary::default());
        preview.check(progress)?;
        let mut notices = preview.notices(self.root.directory(), buffers);
        for path in buffers.open.keys() {
            self.notices.remove(path.as_path());
            self.notices.extend(notices.remove_entry(path.as_path()));
        }
        Ok(())
    }

    /// The open files, and as many of those in the same directories as there is room for.
    fn previewed_files(&self, buffers: &Buffers) -> Vec<FileId> {
        let size = |file: FileId| self.program.workspace.text(file).len();
        let directory = |file: FileId| self.program.path(file).and_then(|path| path.parent());
        let mut files: Vec<_> = buffers.open.keys().filter_map(|path| self.program.file(path)).collect();
        let directories: Vec<Option<&Path>> = files.iter().map(|&file| directory(file)).collect();
        let mut total: usize = files.iter().map(|&file| size(file)).sum();
        for file in self.all_files().filter(|&file| directories.contains(&directory(file))) {
            if total + size(file) <= PREVIEW_BYTES && !files.contains(&file) {
                total += size(file);
                files.push(file);
            }
        }
        files.sort();
        files
    }

    fn all_files(&self) -> impl Iterator<Item = FileId> {
        self.program.members().map(|it| it.0)
    }

    fn copy(&self, file: FileId, role: FileRole) -> Option<(Member, Source)> {
        let (member, text) = (self.program.member(file)?, self.program.workspace.text(file).to_owned());
        Some((member.clone(), Source { path: member.candidate.shown.clone(), text, role }))
    }
}
