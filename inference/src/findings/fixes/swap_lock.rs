//! Takes the write lock where the read lock is taken now. Taking it inside the read lock would never return.

use rcc_analyzer::facts::{Held, LockKind};
use rcc_analyzer::models::{Effect, Mode};
use rcc_analyzer::{OpId, Site, Span};

use super::hazards;
use super::need::Need;
use crate::findings::analysis::Analysis;
use crate::{Edit, Fix};

/// None unless every need is under a read lock that its own function takes and releases by name.
pub fn fix(analysis: &Analysis, needs: &[Need]) -> Option<Fix> {
    let (mut edits, mut hazard) = (Vec::new(), None);
    for &need in needs {
        let (take, swapped) = swap(analysis, need)?;
        let region = Span { end: swapped.iter().map(|edit| edit.span.end).max()?, ..swapped[0].span };
        let start = statement(analysis, Site { op: take, ..need.site })?.start;
        let region = Span { start, ..region };
        if hazards::is_under_read_lock(analysis, need, region) {
            return None;
        }
        hazard = hazard.or_else(|| hazards::of_swap(analysis, need, region, take));
        edits.extend(swapped);
    }
    edits.sort();
    edits.dedup();
    let Need { site, lock } = *needs.first()?;
    let title =
        format!("Take the write lock of {} in place of its read lock", analysis.lock_name(&lock, site.function));
    Some(Fix { title, edits, hazard })
}

/// The operation that takes the read lock, and an edit of that and then of each release.
fn swap(analysis: &Analysis, Need { site, lock }: Need) -> Option<(OpId, Vec<Edit>)> {
    let (id, positions) = (site.function, &analysis.code.positions);
    let (facts, body) = (&analysis.facts.functions[id], analysis.code.body(id));
    let is_read_lock = |it: &&Held| it.lock.is_same(&lock) && it.lock.mode == Mode::Read;
    let held = facts.lockset(site.op).held.iter().find(is_read_lock).filter(|_| lock.mode == Mode::Write)?;
    let calls = || body.ops.ids().filter_map(|op| Some((op, body.call_at(op)?)));
    let (take, _) =
        calls().find(|(_, it)| Some(it.result) == held.taken_by && matches!(it.effect, Some(Effect::Acquire(_))))?;
    let releases = calls().filter(|&(op, call)| {
        let released = || Some(analysis.facts.aliases.lock(id, call.receiver?, LockKind::Explicit, Mode::Write));
        call.effect == Some(Effect::Release)
            && facts.lockset(op).held.contains(held)
            && released().is_some_and(|it| it.is_same(&lock))
    });
    let (read, write) = match lock.path.holder().filter(|_| analysis.program.dialect().has_addresses) {
        Some((_, field)) => (positions.lock_calls(field, Mode::Read)?, positions.lock_calls(field, Mode::Write)?),
        None => (["readLock()"; 2], ["writeLock()"; 2]),
    };
    let replace = |op: OpId, which: usize| {
        let span = statement(analysis, Site { op, ..site })?;
        let mut found = positions.text(span.file)[span.range()].match_indices(read[which]);
        let start = span.start + found.next().filter(|_| found.next().is_none())?.0 as u32;
        Some(Edit {
            span: Span { start, end: start + read[which].len() as u32, ..span },
            text: write[which].to_owned(),
        })
    };
    let edits: Vec<_> =
        [replace(take, 0)].into_iter().chain(releases.map(|(op, _)| replace(op, 1))).collect::<Option<_>>()?;
    // A lock that is left held is released by code that this fix does not see.
    (edits.len() > 1).then_some((take, edits))
}

fn statement(analysis: &Analysis, Site { function, op }: Site) -> Option<Span> {
    Some(analysis.code.positions.statements_around(function, analysis.code.body(function).ops[op].node)?.span)
}
