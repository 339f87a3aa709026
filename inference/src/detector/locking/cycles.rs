//! Finds the cycles of up to three orders, one for each set of locks.

use std::collections::BTreeMap;

use rcc_analyzer::facts::{Lock, LockId};
use rcc_analyzer::memo::Tracked;
use rcc_analyzer::models::Mode;
use rcc_analyzer::{ClassId, FieldFlags, FieldId, FileId, Program, Site};
use rustc_hash::{FxHashMap, FxHashSet};

use super::callers::Phase;
use super::orders::Order;

use super::{Fault, What, takes};
use crate::detector::budgets;
use crate::detector::rank::{self, Signal, Signals};

type Placed<'a> = (FileId, &'a Order);

pub fn find(program: &Program, orders: &Tracked<FileId, Vec<Order>>) -> Vec<(FileId, Fault)> {
    let (mut numbers, mut faults): (FxHashMap<LockId, usize>, _) = (FxHashMap::default(), Vec::new());
    let mut graph: BTreeMap<(usize, usize), Vec<Placed>> = BTreeMap::new();
    for (file, order) in orders.iter().flat_map(|(file, all)| all.iter().map(move |it| (file, it))) {
        if order.is_relock {
            let mut signals = of_ways(&[order]) | Signal::Relock.into();
            signals.set(Signal::InCallee, order.inner.way.len() > 1);
            faults.push((file, Fault { what: What::Relock(order.clone()), signals }));
        } else if order.phase != Phase::Alone {
            let mut number = |id: LockId| {
                let next = numbers.len();
                *numbers.entry(id).or_insert(next)
            };
            graph.entry((number(order.outer.id), number(order.inner.lock.id))).or_default().push((file, order));
        }
    }
    graph.values_mut().for_each(|all| all.sort_by_key(|it| (it.1.inner.guesses, it.1.inner.way.len())));
    let mut inverted = FxHashSet::default();
    for (&(a, b), forth) in graph.iter().filter(|it| it.0.0 <= it.0.1) {
        let fault = graph.get(&(b, a)).and_then(|back| best(program, &[forth, back]));
        inverted.extend(graph.contains_key(&(b, a)).then_some([(a, b), (b, a)]).into_iter().flatten());
        faults.extend(fault);
    }
    for (&(a, b), first) in graph.iter().filter(|it| it.0.0 < it.0.1 && !inverted.contains(it.0)) {
        for (&(_, c), second) in
            graph.range((b, a + 1)..(b + 1, 0)).filter(|it| it.0.1 != b && !inverted.contains(it.0))
        {
            let third = graph.get(&(c, a)).filter(|_| !inverted.contains(&(c, a)));
            faults.extend(third.and_then(|third| best(program, &[first, second, third])));
        }
    }
    faults
}

/// The likeliest cycle that has one order from each list.
fn best<'a>(program: &Program, lists: &[&Vec<Placed<'a>>]) -> Option<(FileId, Fault)> {
    let width = if lists.len() == 2 { budgets::ORDERS_COMPARED } else { 2 };
    let mut lists = lists.to_vec();
    let rarest = (0..lists.len()).min_by_key(|&it| lists[it].len())?;
    lists.rotate_left(rarest);
    let choices = lists.iter().fold(vec![Vec::new()], |chosen, list| {
        let longer =
            |it: &Vec<Placed<'a>>| list.iter().take(width).map(|&next| [&it[..], &[next]].concat()).collect::<Vec<_>>();
        chosen.iter().flat_map(longer).collect()
    });
    let judged = choices.into_iter().filter_map(|placed| {
        let cycle: Vec<&Order> = placed.iter().map(|it| it.1).collect();
        Some((placed[0].0, judge(program, &cycle)?, cycle))
    });
    let (file, signals, mut cycle) = judged.rev().max_by_key(|it| rank::score(it.1))?;
    cycle.dedup();
    Some((file, Fault { what: What::Cycle(cycle.into_iter().cloned().collect()), signals }))
}

/// None if its threads cannot all wait at once.
fn judge(program: &Program, cycle: &[&Order]) -> Option<Signals> {
    let may_be = |(a, x): (&Lock, Option<ClassId>), (b, y): (&Lock, Option<ClassId>)| {
        a.kind == b.kind
            && may_coincide(program, a, b)
            && may_coincide(program, b, a)
            && (a.path == b.path || !a.path.is_global() || !b.path.is_global())
            && x.zip(y).is_none_or(|(x, y)| program.is_subclass(x, y) || program.is_subclass(y, x))
    };
    for (one, next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        let waits = may_be((&one.inner.lock, one.inner.class), (&next.outer, next.outer_class))
            && (one.outer.id != one.inner.lock.id || one.roles[1] == next.roles[0])
            && (one.inner.lock.mode == Mode::Write || next.outer.mode == Mode::Write);
        let is_gated = one.gates.iter().any(|it| next.gates.contains(it));
        if !waits || is_gated || (one.phase == Phase::Main && next.phase == Phase::Main) {
            return None;
        }
    }
    let mut signals = of_ways(cycle) | Signal::LockCycle.into();
    let is_single = |it: &Lock| it.path.is_global() && takes::is_one_lock(program, it);
    signals.set(Signal::GlobalLocks, cycle.iter().all(|it| is_single(&it.outer) && is_single(&it.inner.lock)));
    let class = |it: &Site| program.class_of(it.function).outermost;
    let goes_to =
        |from: &Order, to: &Order| from.distance == 1 && from.inner.way.last().map(class) == Some(class(&to.taken));
    let is_mutual = matches!(cycle, [a, b] if goes_to(a, b) && goes_to(b, a));
    signals.set(Signal::CallEachOther, is_mutual && signals.has(Signal::GuessedCall) && !program.dialect().has_linker);
    signals.set(Signal::ThreeLocks, cycle.len() > 2);
    let are_twins = cycle[0].outer.id == cycle[0].inner.lock.id && cycle[0].roles[0] == cycle[0].roles[1];
    signals.set(Signal::TwinLocks, are_twins && !cycle[0].is_blind);
    Some(signals)
}

/// A struct that wraps a mutex gives all its instances one id, so the members that they are embedded in must agree.
fn may_coincide(program: &Program, a: &Lock, b: &Lock) -> bool {
    let is_embedded = |it: &FieldId| program.fields[*it].is(FieldFlags::EMBEDDED);
    let around = |it: &Lock| it.path.steps().rev().skip(1).map_while(|it| it.field()).take_while(is_embedded);
    around(a).zip(around(b)).all(|(x, y)| x == y)
        && (b.path.is_known() || !a.path.is_global() || around(a).next().is_none())
}

fn of_ways(orders: &[&Order]) -> Signals {
    let (guesses, mut signals) = (orders.iter().filter(|it| it.inner.guesses > 0).count(), Signals::default());
    signals.set(Signal::GuessedCall, guesses > 0);
    let enough = if orders[0].is_relock { 1 } else { 3 };
    signals.set(Signal::Conditional, orders.iter().map(|it| it.conditions).sum::<usize>() >= enough);
    signals.set(Signal::BothGuessed, guesses > 1);
    signals.set(Signal::LongWay, orders.iter().any(|it| it.distance > 3));
    signals
}
