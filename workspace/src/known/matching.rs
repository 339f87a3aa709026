//! Pairs known accesses with present ones, across moves and renames.

use rcc_analysis::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Coverage, KnownAccess};
use crate::{Summary, paths};

pub(crate) struct Comparison<'a> {
    /// The present accesses that were known, each with its subject.
    pub known: FxHashSet<(Span, String)>,
    /// The known ones that are gone.
    pub stale: Vec<&'a KnownAccess>,
    /// Those that this run hides, or could not have found.
    pub unjudged: Vec<&'a KnownAccess>,
}

/// The closest matches are made first.
#[derive(Clone, Copy)]
enum Change {
    None,
    /// The package may differ.
    Moved,
    /// So may the class.
    Renamed,
}

pub(crate) fn compare<'a>(known: &'a [KnownAccess], summary: &Summary, coverage: &Coverage) -> Comparison<'a> {
    let mut left: Vec<_> = known.iter().collect();
    let (known, _) = take_matches(&mut left, &summary.accesses, coverage);
    let (_, mut unjudged) = take_matches(&mut left, &summary.hidden_accesses, coverage);
    unjudged.extend(left.extract_if(.., |it| !coverage.vouches_for(it)));
    Comparison { known, stale: left, unjudged }
}

/// Gives both sides of the pairs. The old ones are taken out of `left`.
fn take_matches<'a>(
    left: &mut Vec<&'a KnownAccess>,
    present: &[(Span, KnownAccess)],
    coverage: &Coverage,
) -> (FxHashSet<(Span, String)>, Vec<&'a KnownAccess>) {
    let (mut matched, mut taken) = (FxHashSet::default(), Vec::new());
    for change in [Change::None, Change::Moved, Change::Renamed] {
        let mut waiting: FxHashMap<String, Vec<&(Span, KnownAccess)>> = FxHashMap::default();
        for access in present.iter().rev().filter(|it| !matched.contains(&(it.0, it.1.subject.clone()))) {
            waiting.entry(change.key(&access.1)).or_default().push(access);
        }
        taken.extend(left.extract_if(.., |old| {
            let Some(candidates) = waiting.get_mut(&change.key(old)) else { return false };
            let position = candidates.iter().rposition(|it| change.may_lead(old, &it.1.file, coverage));
            matched.extend(position.map(|at| candidates.remove(at)).map(|it| (it.0, it.1.subject.clone())));
            position.is_some()
        }));
    }
    (matched, taken)
}

impl Change {
    /// What the change leaves as it was.
    fn key(self, KnownAccess { subject, function, access, file, .. }: &KnownAccess) -> String {
        let mut names = subject.rsplit('.');
        let (field, class) = (names.next().unwrap_or_default(), names.next().unwrap_or_default());
        match self {
            Change::None => [subject, function, access, file].map(String::as_str).join("\0"),
            Change::Moved => [class, field, function, access].join("\0"),
            Change::Renamed => {
                let own_class = paths::split(file).1.trim_end_matches(".java");
                let steps = access.split('.').filter(|&it| it != class && it != own_class);
                [field, function].into_iter().chain(steps).collect::<Vec<_>>().join("\0")
            }
        }
    }

    fn may_lead(self, old: &KnownAccess, new_file: &str, coverage: &Coverage) -> bool {
        old.file == new_file
            || match self {
                Change::None => false,
                Change::Moved => coverage.has_left_its_file(old),
                Change::Renamed => coverage.is_gone(&old.file) && coverage.may_be_new(new_file),
            }
    }
}
