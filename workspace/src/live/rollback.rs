//! Takes the half-typed parts out of an edit, so that findings do not come and go with each keystroke.

use std::ops::Range;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

/// How many texts each of the two searches may parse.
const MAX_TRIES: usize = 6;

/// Past this the diff is coarser, but still right.
const DIFF_TIME: Duration = Duration::from_millis(50);

/// The lines in which the analysed text differs from the buffer, in order.
#[derive(Default)]
pub(super) struct Rollback {
    hunks: Vec<Hunk>,
}

struct Hunk {
    lines: Difference,
    /// Without the characters that both sides start and end with, so that positions in those stay exact.
    core: Difference,
}

#[derive(Clone)]
pub(super) struct Difference {
    pub analysed: Range<usize>,
    pub typed: Range<usize>,
}

pub(super) struct Repair {
    pub text: String,
    pub errors: usize,
    pub rollback: Rollback,
}

/// Keeps as many of the changes from `last` to `typed` as add nothing to the `allowed` syntax errors of `last`.
pub(super) fn repair(last: &str, allowed: usize, typed: &str, count_errors: impl Fn(&str) -> usize) -> Repair {
    let changes = changes(last, typed);
    let attempt = |is_undone: &dyn Fn(usize) -> bool| {
        let undone = changes.iter().enumerate().filter(|&(at, _)| is_undone(at));
        let (text, rollback) = undo(last, typed, undone.map(|(_, change)| change));
        let errors = if text == last { allowed } else { count_errors(&text) };
        (errors <= allowed).then_some(Repair { text, errors, rollback })
    };
    let tries = 0..changes.len().min(MAX_TRIES);
    if let Some(repair) = tries.clone().find_map(|culprit| attempt(&|at| at == culprit)) {
        return repair;
    }
    let (text, rollback) = undo(last, typed, changes.iter());
    let (mut best, mut kept) = (Repair { text, errors: allowed, rollback }, Vec::new());
    for next in tries {
        if let Some(repair) = attempt(&|at| at != next && !kept.contains(&at)) {
            best = repair;
            kept.push(next);
        }
    }
    best
}

pub(super) fn changes(last: &str, typed: &str) -> Vec<Difference> {
    let [old, new] = [last, typed].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let bytes = |lines: &[&str]| lines.iter().map(|line| line.len()).sum::<usize>();
    let mut changes: Vec<Difference> = Vec::new();
    let mut at = Difference { analysed: 0..0, typed: 0..0 };
    for step in capture_diff_slices_deadline(Algorithm::Myers, &old, &new, Some(Instant::now() + DIFF_TIME)) {
        at.analysed = at.analysed.end..at.analysed.end + bytes(&old[step.old_range()]);
        at.typed = at.typed.end..at.typed.end + bytes(&new[step.new_range()]);
        if step.tag() != DiffTag::Equal {
            changes.push(at.clone());
        }
    }
    changes
}

fn undo<'a>(last: &str, typed: &str, changes: impl Iterator<Item = &'a Difference>) -> (String, Rollback) {
    let (mut text, mut hunks, mut copied) = (String::with_capacity(typed.len()), Vec::new(), 0);
    for change in changes {
        let (old, new) = (&last[change.analysed.clone()], &typed[change.typed.clone()]);
        text += &typed[copied..change.typed.start];
        let lines = Difference { analysed: text.len()..text.len() + old.len(), typed: change.typed.clone() };
        let prefix = common_length(old.chars(), new.chars());
        let suffix = common_length(old[prefix..].chars().rev(), new[prefix..].chars().rev());
        let trim = |range: &Range<usize>| range.start + prefix..range.end - suffix;
        hunks.push(Hunk { core: Difference { analysed: trim(&lines.analysed), typed: trim(&lines.typed) }, lines });
        text += old;
        copied = change.typed.end;
    }
    (text + &typed[copied..], Rollback { hunks })
}

fn common_length(a: impl Iterator<Item = char>, b: impl Iterator<Item = char>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
}

impl Rollback {
    pub fn is_empty(&self) -> bool {
        self.hunks.is_empty()
    }

    /// The parts of the buffer that were not analysed.
    pub fn typed(&self) -> impl Iterator<Item = Range<usize>> {
        self.hunks.iter().map(|hunk| hunk.lines.typed.clone())
    }

    /// A range that starts or ends in what was changed grows to the edge of the change.
    pub fn to_typed(&self, range: Range<usize>) -> Range<usize> {
        let start = match self.hunks.iter().rfind(|hunk| hunk.core.analysed.start <= range.start) {
            Some(Hunk { core, .. }) if range.start < core.analysed.end => core.typed.start,
            Some(Hunk { core, .. }) => core.typed.end + (range.start - core.analysed.end),
            None => range.start,
        };
        let end = match self.hunks.iter().rfind(|hunk| hunk.core.analysed.start < range.end) {
            Some(Hunk { core, .. }) => core.typed.end + range.end.saturating_sub(core.analysed.end),
            None => range.end,
        };
        start..end.max(start)
    }

    /// None inside what was not analysed.
    pub fn to_analysed(&self, offset: usize) -> Option<usize> {
        match self.hunks.iter().rfind(|hunk| hunk.core.typed.start <= offset) {
            Some(Hunk { core, .. }) => Some(core.analysed.end + offset.checked_sub(core.typed.end)?),
            None => Some(offset),
        }
    }

    /// Whether an edit of this range of the analysed text would change a line that the buffer does not have.
    pub fn overlaps(&self, range: &Range<usize>) -> bool {
        self.hunks.iter().any(|Hunk { lines: Difference { analysed, .. }, .. }| {
            (range.start < analysed.end && analysed.start < range.end) || range.start == analysed.start
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn repaired(last: &str, typed: &str) -> Repair {
        repair(last, 0, typed, |text| {
            text.matches('?').count() + text.matches('{').count().abs_diff(text.matches('}').count())
        })
    }

    #[test]
    fn changes_that_parse_only_together_are_kept() {
        assert_eq!(repaired("a\nb\nc\n", "{\na\n?\nb\n}\nc\n").text, "{\na\nb\n}\nc\n");
    }

    #[test]
    fn several_broken_changes_are_undone() {
        assert_eq!(repaired("a\nb\nc\nd\ne\n", "a?\nb\nC\nd\n?e\n").text, "a\nb\nC\nd\ne\n");
    }

    #[test]
    fn positions_follow_the_text_within_a_line_and_after_it() {
        let rollback = repaired("é one two\nsix\n", "é one ?é two\nsix\n").rollback;
        assert_eq!([3..6, 7..10, 11..14].map(|range| rollback.to_typed(range)), [3..6, 11..14, 15..18]);
        assert_eq!([3, 8, 11].map(|offset| rollback.to_analysed(offset)), [Some(3), None, Some(7)]);
        assert_eq!([0..0, 3..6, 11..14].map(|range| rollback.overlaps(&range)), [true, true, false]);
    }
}
