//! Pairs known accesses with present ones, across moves and renames.

use rcc_analyzer::Span;
use rustc_hash::FxHashMap;

use super::Coverage;
use crate::Summary;
use crate::report::access::{KnownAccess, PresentAccess};
use crate::sources::paths;

/// By place and subject, each with the calls that lead to it and that were not known.
type Matched = FxHashMap<(Span, String), Vec<Span>>;

pub(crate) struct Comparison<'a> {
    /// The present accesses that were known.
    pub known: Matched,
    /// The known ones that are gone.
    pub stale: Vec<&'a KnownAccess>,
    /// Those that this run hides, or could not have found.
    pub unjudged: Vec<&'a KnownAccess>,
}

/// The closest matches are made first.
#[derive(Clone, Copy)]
enum Change {
    None,
    /// The function's parameters may differ, or may not have been recorded.
    Signature,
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
    present: &[PresentAccess],
    coverage: &Coverage,
) -> (Matched, Vec<&'a KnownAccess>) {
    let (mut matched, mut taken) = (Matched::default(), Vec::new());
    let place = |it: &PresentAccess| (it.span, it.known.subject.clone());
    for change in [Change::None, Change::Signature, Change::Moved, Change::Renamed] {
        let mut waiting: FxHashMap<String, Vec<&PresentAccess>> = FxHashMap::default();
        for access in present.iter().rev().filter(|it| !matched.contains_key(&place(it))) {
            waiting.entry(change.key(&access.known)).or_default().push(access);
        }
        taken.extend(left.extract_if(.., |old| {
            let Some(candidates) = waiting.get_mut(&change.key(old)) else { return false };
            let position = candidates.iter().rposition(|it| change.may_lead(old, &it.known, coverage));
            matched.extend(
                position.map(|at| candidates.remove(at)).map(|it| (place(it), further_calls(old, it, coverage))),
            );
            position.is_some()
        }));
    }
    (matched, taken)
}

fn further_calls(old: &KnownAccess, present: &PresentAccess, coverage: &Coverage) -> Vec<Span> {
    let (Some(before), Some(now)) = (&old.callers, &present.known.callers) else { return Vec::new() };
    let has = |sorted: &[String], caller: &String| sorted.binary_search(caller).is_ok();
    let mut gone: Vec<_> = before.iter().filter(|it| !has(now, it) && !present.locked_callers.contains(it)).collect();
    // One that is gone may only have other parameters, or have had its class renamed with its file.
    let mut was_known = |caller: &str, call: Span| {
        let is_it = |old: &&String| {
            old.split('(').next() == caller.split('(').next()
                || (old.split(' ').next() == caller.split(' ').next() && coverage.may_be_in_new_file(call))
        };
        gone.iter().position(is_it).map(|at| gone.swap_remove(at)).is_some()
    };
    now.iter().zip(&present.calls).filter(|it| !has(before, it.0) && !was_known(it.0, *it.1)).map(|it| *it.1).collect()
}

impl Change {
    /// What the change leaves as it was.
    fn key(self, KnownAccess { subject, function, access, file, .. }: &KnownAccess) -> String {
        let mut names = subject.rsplit('.');
        let (field, class) = (names.next().unwrap_or_default(), names.next().unwrap_or_default());
        // Such characters depend on the encoding that the source was read in.
        let access = &access.replace(|it: char| !it.is_ascii(), "");
        match self {
            Change::None | Change::Signature => [subject, function, access, file].map(String::as_str).join("\0"),
            Change::Moved => [class, field, function, access].join("\0"),
            Change::Renamed => {
                let own_class = paths::stem(file);
                let steps = access.split('.').filter(|&it| it != class && it != own_class);
                [field, function].into_iter().chain(steps).collect::<Vec<_>>().join("\0")
            }
        }
    }

    fn may_lead(self, old: &KnownAccess, new: &KnownAccess, coverage: &Coverage) -> bool {
        let is_same_overload = || old.signature == new.signature || !coverage.has_overload(&new.file, old);
        match self {
            Change::None => old.signature == new.signature,
            _ if old.file == new.file => is_same_overload(),
            Change::Signature => false,
            Change::Moved => coverage.has_left_its_file(old) && is_same_overload(),
            Change::Renamed => coverage.is_gone(&old.file) && coverage.may_be_new(&new.file),
        }
    }
}
