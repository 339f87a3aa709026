//! Plans the insertions that put inferred annotations into the sources.

mod c;
mod casts;
mod header;
mod imports;
mod packages;
mod select;
mod target;

use std::cell::{LazyCell, OnceCell};
use std::path::Path;

use rcc_analysis::{FileId, Language};
use rcc_inference::{Annotation, AnnotationKind, Declaration, Edit, Knowledge};

use self::packages::{Packages, Spelling};
use self::target::Target;
use crate::listing::Claim;
use crate::positions::Positions;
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
    /// The header that C files are made to include.
    pub header: Option<&'static str>,
}

#[derive(Debug)]
pub struct FilePlan {
    pub path: String,
    pub annotations: usize,
    pub casts: usize,
    pub(crate) file: FileId,
    /// Each applies to the text that the one before it leaves.
    pub(crate) cast_rounds: Vec<Vec<Edit>>,
    /// Sorted by offset. They apply after the casts.
    pub(crate) insertions: Vec<Insertion>,
}

impl FilePlan {
    fn new(workspace: &Workspace, file: FileId) -> FilePlan {
        let path = workspace.db.path(file).to_owned();
        FilePlan { path, annotations: 0, casts: 0, file, cast_rounds: Vec::new(), insertions: Vec::new() }
    }
}

/// Text with `\n` line ends, to go at an offset in [`Workspace::text`].
#[derive(Clone, Debug)]
pub(crate) struct Insertion {
    pub at: usize,
    pub text: String,
}

impl Insertion {
    /// Before the code at `at`: on a line of its own, unless that code does not start its line.
    fn leading(text: &str, at: usize, line: &str) -> Insertion {
        let indent = &text[text[..at].rfind('\n').map_or(0, |end| end + 1)..at];
        Insertion { at, text: if indent.trim().is_empty() { format!("{line}\n{indent}") } else { format!("{line} ") } }
    }
}

impl Workspace {
    /// `cwd` is where the sources were loaded from. It is needed to find the build files that mark modules.
    pub fn annotate(&self, cwd: &Path, knowledge: &Knowledge, options: AnnotateOptions) -> Plan {
        let planner =
            Planner { workspace: self, options, cwd, packages: OnceCell::new(), positions: Positions::new(&self.db) };
        let mut plan = Plan::default();
        let by_file = knowledge.declarations.chunk_by(|a, b| a.name.file == b.name.file);
        for declarations in by_file.filter(|it| Language::of(self.db.path(it[0].name.file)) == Language::Java) {
            let file = planner.file(declarations, &mut plan.skipped);
            plan.files.extend((file.annotations > 0).then_some(file));
        }
        c::plan(self, knowledge, options, &mut plan);
        plan
    }
}

struct Planner<'a> {
    workspace: &'a Workspace,
    options: AnnotateOptions,
    cwd: &'a Path,
    /// Surveyed only once there is something to write, since that reads the imports of every file.
    packages: OnceCell<Packages<'a>>,
    positions: Positions<'a>,
}

impl Planner<'_> {
    fn file(&self, declarations: &[Declaration], skipped: &mut Vec<Remark>) -> FilePlan {
        let file = declarations[0].name.file;
        let text = self.workspace.text(file);
        let spelling = LazyCell::new(|| self.spelling(file));
        let mut plan = FilePlan::new(self.workspace, file);
        let mut uses_guarded_by = false;
        for target in Target::all(text, declarations) {
            let (chosen, disputed) = select::choose(&target, self.options);
            skipped.extend(disputed.into_iter().map(|(field, annotation)| Remark {
                location: self.positions.locate(field.name),
                message: format!(
                    "`{}` is not written for `{}`, since it does not hold for the fields declared with it; \
                     declare them apart",
                    Claim::new(annotation).phrase(),
                    field.subject
                ),
            }));
            if chosen.is_empty() {
                continue;
            }
            let (ghosts, mut comments): (Vec<_>, Vec<_>) =
                chosen.into_iter().partition(|it| it.kind == AnnotationKind::Ghost);
            let guarded_by = spelling.as_ref().and_then(|spelling| {
                Some(format!("@{}(\"{}\")", spelling.name, take_guarded_by(&target, &mut comments)?))
            });
            uses_guarded_by |= guarded_by.is_some();
            // Comments go first, so that they lead the declaration and its annotations.
            let lines: Vec<_> = comments.into_iter().map(comment).chain(guarded_by).collect();
            plan.annotations += lines.len() + ghosts.len();
            plan.insertions.extend(lines.iter().map(|line| target.before(line)));
            plan.insertions.extend((!ghosts.is_empty()).then(|| target.after_name(&ghost_list(&ghosts))));
        }
        // An import may share its offset with the comment on the first class, and must precede it.
        plan.insertions.splice(..0, uses_guarded_by.then(|| spelling.as_ref()?.import.clone()).flatten());
        plan.insertions.sort_by_key(|insertion| insertion.at);
        plan
    }

    fn spelling(&self, file: FileId) -> Option<Spelling> {
        let style = match self.options.style {
            Style::Comments => return None,
            Style::Clang => Style::Auto,
            style => style,
        };
        self.packages.get_or_init(|| Packages::survey(self.workspace, self.cwd)).spelling(file, style)
    }
}

/// Removes what one `@GuardedBy` can say, and returns its argument. Java does not let the annotation repeat.
fn take_guarded_by<'a>(target: &Target, chosen: &mut Vec<&'a Annotation>) -> Option<&'a str> {
    let fits = |annotation: &Annotation| target.guarded_by_means(annotation.kind);
    let first: &'a Annotation = chosen.iter().find(|it| fits(it) && it.guarded_by_text.is_some())?;
    if target.has_guarded_by() {
        return None;
    }
    chosen.retain(|it| !(fits(it) && it.lock == first.lock));
    first.guarded_by_text.as_deref()
}

fn comment(annotation: &Annotation) -> String {
    format!("/*# {} */", Claim::new(annotation).phrase())
}

fn ghost_list(ghosts: &[&Annotation]) -> String {
    let parameters: Vec<_> = ghosts.iter().map(|ghost| Claim::new(ghost).phrase()).collect();
    format!("/*#<{}>*/", parameters.join(", "))
}

#[cfg(test)]
mod tests;
