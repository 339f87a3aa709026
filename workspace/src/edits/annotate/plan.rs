//! What to write, and the insertions that write it.

use rcc_analyzer::{FileId, Span};
use rcc_inference::{Annotation, Edit};
use rustc_hash::FxHashSet;

use crate::knowledge::listing::Claim;
use crate::sources::insertion::Insertion;
use crate::{Remark, Workspace};

#[derive(Clone, Copy, Debug, Default)]
pub struct AnnotateOptions {
    pub style: Style,
    /// Also write the annotations that are likely but not proved.
    pub likely: bool,
    /// Also write those that are not notable.
    pub all: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    /// As `Annotations`, except that a file which so far uses only comments keeps to them.
    #[default]
    Auto,
    Comments,
    /// `@GuardedBy` wherever it would compile, and comments elsewhere.
    Annotations,
    /// In C, Clang's attributes. Every other style gives the macros of `<rcc.h>`. In Java it is `Auto`.
    Clang,
}

#[derive(Debug, Default)]
pub struct Plan {
    pub files: Vec<FilePlan>,
    /// What holds but cannot be written, and why.
    pub skipped: Vec<Remark>,
    /// Each annotation that is written, by its declaration's name and its phrase.
    pub(crate) written: FxHashSet<(Span, String)>,
    /// Whether Java's guards are written as comments for want of a `@GuardedBy`.
    pub lacks_annotation: bool,
    /// The header that C files are made to include.
    pub header: Option<&'static str>,
}

#[derive(Debug)]
pub struct FilePlan {
    pub path: String,
    pub annotations: usize,
    pub casts: usize,
    pub file: FileId,
    /// Each applies to the text that the one before it leaves.
    pub(crate) cast_rounds: Vec<Vec<Edit>>,
    /// Sorted by offset. They apply after the casts.
    pub(crate) insertions: Vec<Insertion>,
}

impl FilePlan {
    pub(super) fn new(workspace: &Workspace, file: FileId) -> FilePlan {
        let path = workspace.db.path(file).to_owned();
        FilePlan { path, annotations: 0, casts: 0, file, cast_rounds: Vec::new(), insertions: Vec::new() }
    }

    /// All its edits. Each round applies to the text that the one before it leaves.
    pub(crate) fn rounds(&self) -> Vec<Vec<Edit>> {
        let as_edit = |Insertion { at, text }: &Insertion| Edit {
            span: Span { file: self.file, start: *at as u32, end: *at as u32 },
            text: text.clone(),
        };
        self.cast_rounds.iter().cloned().chain([self.insertions.iter().map(as_edit).collect()]).collect()
    }
}

pub(super) fn comment(annotation: &Annotation) -> String {
    format!("/*# {} */", Claim::new(annotation).phrase())
}
