//! Which files are translation units, and what each gives.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::ast::{Code, ExprKind, RoutineId, Unit};
use super::parse::parse;
use super::preprocess::{Files, Lexed, Paths, lex, preprocess};
use crate::{CFlags, FileId, Span};

pub struct Translation {
    pub root: FileId,
    pub unit: Unit,
    /// Sorted.
    pub included: Vec<FileId>,
    /// The functions that are used other than by calling them.
    pub addressed: Vec<RoutineId>,
    pub directives: Vec<super::openmp::Directive>,
}

pub fn translate(files: &dyn Files, root: FileId, text: &str, flags: [&CFlags; 2]) -> Translation {
    let preprocessed = preprocess(files, root, &lex(text), flags);
    let mut unit = parse(&preprocessed.tokens, root);
    unit.problems.extend(preprocessed.problems);
    let bodies = unit.routines.values().filter_map(|it| Some(&it.body.as_ref()?.code));
    let initializers = unit.globals.values().filter_map(|it| Some(&it.initializer.as_ref()?.0));
    let addressed = bodies.chain(initializers).flat_map(addressed_in).collect();
    Translation { root, unit, included: preprocessed.included, addressed, directives: preprocessed.directives }
}

/// The functions that are used other than by calling them.
pub fn addressed_in(code: &Code) -> Vec<RoutineId> {
    let mut is_callee = code.exprs.blank::<bool>();
    for expr in code.exprs.values() {
        if let ExprKind::Call { callee, .. } = expr.kind {
            is_callee[callee] = true;
        }
    }
    let others = code.exprs.iter().filter(|(id, _)| !is_callee[*id]);
    others
        .filter_map(|(_, expr)| if let ExprKind::Routine(routine) = expr.kind { Some(routine) } else { None })
        .collect()
}

/// How many places of a text cannot be read when it includes nothing.
pub fn syntax_errors(path: &str, text: &str) -> usize {
    struct Alone(Paths, Lexed);

    impl Files for Alone {
        fn paths(&self) -> &Paths {
            &self.0
        }

        fn lexed(&self, _: FileId) -> &Lexed {
            &self.1
        }
    }

    let (root, flags) = (FileId(0), CFlags::default());
    let files = Alone(Paths::new([(root, path.to_owned())].into_iter()), lex(text));
    parse(&preprocess(&files, root, &files.1, [&flags; 2]).tokens, root).problems.len()
}

/// Drops the units of files that another unit includes, as `.c` files sometimes are. Of files that include each other,
/// the first is kept.
pub fn without_included(units: Vec<Arc<Translation>>) -> Vec<Arc<Translation>> {
    let includes = |a: &Translation, b: FileId| a.included.binary_search(&b).is_ok();
    let included: FxHashSet<FileId> = units.iter().flat_map(|it| it.included.iter().copied()).collect();
    let is_part = |it: &Translation| {
        included.contains(&it.root)
            && units.iter().any(|other| includes(other, it.root) && (other.root < it.root || !includes(it, other.root)))
    };
    units.iter().filter(|it| !is_part(it)).cloned().collect()
}

/// Whether a header must be read on its own: no unit includes it, or it has a function that no unit has read.
pub fn is_orphan(units: &[Arc<Translation>]) -> impl Fn(FileId) -> bool + use<> {
    let included: FxHashSet<FileId> = units.iter().flat_map(|it| it.included.iter().copied()).collect();
    let routines = units.iter().flat_map(|it| it.unit.routines.values());
    let read: FxHashSet<Span> = routines.filter(|it| it.body.is_some()).map(|it| it.name.span).collect();
    let unused = units.iter().flat_map(|it| &it.unit.unused);
    let unread: FxHashSet<FileId> = unused.filter(|name| !read.contains(name)).map(|name| name.file).collect();
    move |file| !included.contains(&file) || unread.contains(&file)
}
