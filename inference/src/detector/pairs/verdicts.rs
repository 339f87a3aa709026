//! Puts the pairs of a location into verdicts.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rcc_analyzer::facts::{AccessKind, Lock};
use rcc_analyzer::models::dispatch;
use rcc_analyzer::{FieldFlags, Site};

use super::{Group, Judge, Member, Pair};
use crate::detector::calls::{Key, OriginId, Term, Token};
use crate::detector::objects::Location;
use crate::detector::rank;
use crate::detector::verdict::{Side, Subject, Use, Verdict};

/// One verdict, or one for each of the bit-fields that share the location.
pub fn of_location(
    judge: &Judge,
    location: Location,
    groups: &[Group],
    guard: Option<Key>,
    pairs: &[Pair],
) -> Vec<Verdict> {
    let fields = &judge.survey.code.program.fields;
    let subject = |group: &Group| match (location, judge.graph.terms.term(group.place)) {
        (Location::Field(_), Term::Member(_, field)) if fields[field].is(FieldFlags::BITS) => Subject::Field(field),
        (Location::Field(field), Term::Member(list, _)) if dispatch::is_part_of_list(fields[field].name) => {
            Subject::Field(if let Term::Member(_, outer) = judge.graph.terms.term(judge.graph.terms[list].plain) {
                outer
            } else {
                field
            })
        }
        (Location::Field(field) | Location::Contents(field), _) => Subject::Field(field),
        (Location::Local(function, value), _) => Subject::Local(function, value),
    };
    let mut pairs: Vec<(i32, &Pair)> =
        pairs.iter().map(|it| (rank::score(it.signals), it)).filter(|it| it.0 >= rank::LOW).collect();
    pairs.sort_by_key(|&(score, it)| Reverse((score, it.groups.iter().all(|&it| groups[it].is_write))));
    let (of_groups, mut subjects): (Vec<Subject>, _) = (groups.iter().map(subject).collect(), BTreeSet::new());
    subjects.extend(pairs.iter().flat_map(|it| it.1.groups).map(|it| of_groups[it]));
    let of_subject = |wanted: Subject| {
        let own: Vec<&Pair> =
            pairs.iter().map(|it| it.1).filter(|it| it.groups.iter().any(|&it| of_groups[it] == wanted)).collect();
        let mut verdict = describe(judge, groups, guard, &own, wanted, &|it| of_groups[it] == wanted);
        verdict.is_on_contents = match location {
            Location::Field(_) => false,
            Location::Contents(_) => true,
            Location::Local(..) => !judge.aliases.is_whole_variable(&judge.graph.terms, groups[own[0].groups[0]].place),
        };
        verdict
    };
    subjects.into_iter().map(of_subject).collect()
}

/// `pairs` are sorted, the best first.
pub(crate) fn describe(
    judge: &Judge,
    groups: &[Group],
    guard: Option<Key>,
    pairs: &[&Pair],
    subject: Subject,
    is_own: &dyn Fn(usize) -> bool,
) -> Verdict {
    let (best, graph) = (pairs[0], &*judge.graph);
    let score = rank::score(best.signals);
    let guard = guard.filter(|_| best.split_lock.is_none());
    let guard = guard.filter(|&guard| best.groups.iter().any(|&it| judge.holds(&groups[it], guard)));
    let (mut faulty, mut rivals, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
    for pair in pairs.iter().take_while(|it| rank::score(it.signals) >= score.min(rank::MEDIUM)) {
        let locks = |it: usize| {
            graph.locks(groups[it].situation.held).filter(|lock| judge.is_enough(lock, &groups[it])).count()
        };
        let mut sides = pair.groups;
        sides.sort_by_key(|&it| {
            (
                !is_own(it),
                guard.is_some_and(|guard| judge.holds(&groups[it], guard)),
                groups[it].is_atomic,
                locks(it),
                !groups[it].is_write,
            )
        });
        let is_at_fault = |it: usize| {
            is_own(it)
                && !groups[it].is_atomic
                && guard.map_or(locks(it) == 0, |guard| !judge.holds(&groups[it], guard))
        };
        for (side, is_at_fault) in [(sides[0], true), (sides[1], is_at_fault(sides[1])), (sides[1], false)] {
            if seen.insert((side, is_at_fault)) {
                let uses = groups[side].members.iter().map(|it| access(judge, &groups[side], it));
                if is_at_fault { faulty.extend(uses) } else { rivals.extend(uses) }
            }
        }
    }
    for uses in [&mut faulty, &mut rivals] {
        let mut sites = BTreeSet::new();
        uses.retain(|it| sites.insert(it.site));
    }
    // An update stands for the read in it.
    let first = faulty[0].site.function;
    faulty.sort_by_key(|it| (it.site.function != first, it.kind == AccessKind::Read));
    let holders = |guard: Key| {
        let holding = || groups.iter().filter(move |it| judge.holds(it, guard));
        let lock = holding().flat_map(|it| graph.locks(it.situation.held)).find(|it| it.key == guard)?.lock;
        let sites: BTreeSet<Site> = holding().flat_map(|it| &it.members).map(|it| judge.site(it)).collect();
        Some((lock, sites.into_iter().filter(|&it| faulty.iter().all(|fault| fault.site != it)).collect()))
    };
    Verdict {
        subject,
        is_on_contents: false,
        score,
        signals: best.signals,
        sides: [0, 1].map(|it| side(judge, &groups[best.groups[it]], best.threads[it])),
        guard: guard.and_then(holders),
        split_lock: best
            .split_lock
            .and_then(|(it, flaw)| if let Token::Lock(it) = graph.tokens[it] { Some((it.lock, flaw)) } else { None }),
        faulty,
        rivals,
    }
}

pub(crate) fn access(judge: &Judge, group: &Group, member: &Member) -> Use {
    let held = judge.graph.locks(group.situation.held);
    let locks: Vec<Lock> = held.clone().filter(|it| it.is_sure).map(|it| it.lock).collect();
    Use { site: judge.site(member), kind: member.access.kind, is_unsure: held.count() > locks.len(), locks }
}

pub(crate) fn side(judge: &Judge, group: &Group, thread: OriginId) -> Side {
    let (member, origin) = (&group.members[0], &judge.graph.origins[thread]);
    let (calls, root) = judge.threads.chain(judge.graph, thread, member.way);
    let root = judge.graph.nodes[root].function.expect("a chain starts in a function");
    let entries = judge.entries_of(root).iter().filter(|it| Some(it.entry_thread) == origin.entry_thread);
    Side {
        access: access(judge, group, member),
        thread: origin.kind,
        entry_thread: origin.entry_thread,
        start: origin.start.or_else(|| entries.min_by_key(|it| it.locks.len())?.caller),
        repeats: judge.threads.overlap.repeats(thread),
        root,
        calls,
    }
}
