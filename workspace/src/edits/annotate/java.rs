//! Plans the annotations of Java files, as comments or as `@GuardedBy`.

mod dependencies;
mod imports;
mod packages;

use std::cell::{LazyCell, OnceCell};
use std::path::Path;

use rcc_analyzer::written::Tokens;
use rcc_analyzer::{FileId, Language};
use rcc_inference::{Annotation, AnnotationKind, Declaration, Knowledge};

use self::packages::{Packages, Spelling};
use super::plan::{AnnotateOptions, FilePlan, Plan, Style, comment};
use super::target::Target;
use super::{omissions, select};
use crate::Workspace;
use crate::findings::positions::Positions;
use crate::knowledge::listing::Claim;

pub(super) fn plan(
    workspace: &Workspace,
    cwd: &Path,
    knowledge: &Knowledge,
    options: AnnotateOptions,
    plan: &mut Plan,
) {
    let planner =
        Planner { workspace, options, cwd, packages: OnceCell::new(), positions: Positions::new(&workspace.db) };
    let by_file = knowledge.declarations.chunk_by(|a, b| a.name.file == b.name.file);
    let has_news = |it: &Declaration| it.annotations.iter().any(|it| !it.is_written && select::is_wanted(it, options));
    let by_file = Vec::from_iter(
        by_file.filter(|it| workspace.language(it[0].name.file) == Language::Java && it.iter().any(has_news)),
    );
    for (declarations, tokens) in by_file.iter().zip(workspace.tokens_of_each(by_file.iter().map(|it| it[0].name.file)))
    {
        let file = planner.file(tokens, declarations, plan);
        plan.files.extend((file.annotations > 0).then_some(file));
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
    fn file(&self, tokens: Tokens, declarations: &[Declaration], whole: &mut Plan) -> FilePlan {
        let (file, text) = (declarations[0].name.file, tokens.text());
        let spelling = LazyCell::new(|| self.spelling(file));
        let mut plan = FilePlan::new(self.workspace, file);
        let mut uses_guarded_by = false;
        let mut skip = |declaration, annotation, reason| {
            whole.skipped.push(omissions::remark(&self.positions, declaration, annotation, reason));
        };
        for target in Target::all(tokens, declarations) {
            let (mut chosen, disputed) = select::choose(&target, self.options);
            for (field, annotation) in disputed {
                skip(field, annotation, "it does not hold for the fields declared with it; declare them apart");
            }
            if chosen.is_empty() {
                continue;
            }
            let (ghosts, mut comments): (Vec<_>, Vec<_>) =
                chosen.iter().partition(|it| it.kind == AnnotationKind::Ghost);
            let guarded_by = spelling.as_ref().and_then(|spelling| {
                Some(format!("@{}(\"{}\")", spelling.name, take_guarded_by(&target, &mut comments)?))
            });
            uses_guarded_by |= guarded_by.is_some();
            // A project that has the annotation has no use for a second notation.
            if spelling.is_some() && self.options.style != Style::Annotations && !self.options.all {
                for unspelt in comments.extract_if(.., |it| omissions::is_guard(it)) {
                    let reason = "Error Prone could not check it as `@GuardedBy`; `--style annotations` adds a comment";
                    skip(target.declarations[0], unspelt, reason);
                    chosen.retain(|it| *it != unspelt);
                }
            }
            whole.lacks_annotation |=
                spelling.is_none() && self.options.style != Style::Comments && !text.contains("/*#");
            let phrases = chosen.iter().map(|it| Claim::new(it).phrase());
            whole
                .written
                .extend(target.declarations.iter().flat_map(|it| phrases.clone().map(|phrase| (it.name, phrase))));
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

fn ghost_list(ghosts: &[&Annotation]) -> String {
    let parameters: Vec<_> = ghosts.iter().map(|ghost| Claim::new(ghost).phrase()).collect();
    format!("/*#<{}>*/", parameters.join(", "))
}
