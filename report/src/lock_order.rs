//! The page that draws which lock is taken under which. The locks stand in a column, the outermost first, so an arrow
//! that points up closes a cycle.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};
use rcc_inference::{Label, LockOrder};
use rcc_workspace::{Diagnostic, Span};

use crate::html::{Text, prose};
use crate::index::Index;
use crate::layout::Page;
use crate::svg::{ROW, box_width, labelled_box, picture};

/// A larger group of locks is drawn as one picture for each outer lock.
const MAX_ARROWS: usize = 40;
const ARROW_HEAD: usize = 7;

pub fn render(index: &Index) -> Markup {
    let (orders, findings) = (&index.survey.lock_orders, &index.survey.report.diagnostics);
    let of_cycle = |finding: &Diagnostic| -> Vec<&LockOrder> {
        orders.iter().filter(|it| it.cycles.contains(&finding.location.span)).collect()
    };
    let cycles = findings.iter().filter(|it| it.rule == "lock-order").map(|it| (it, of_cycle(it)));
    let cycles: Vec<_> = cycles.filter(|it| !it.1.is_empty()).collect();
    let shown: BTreeSet<Span> = cycles.iter().map(|it| it.0.location.span).collect();
    Page { title: "Lock order", root: "", assets: &[] }.around(html! {
        h1 { "Lock order" }
        @if orders.is_empty() { p.quiet { "No lock is taken while another is held." } } @else {
            p.quiet {
                "An arrow leads from a lock to one that is taken while it is held, and links to the place. "
                "A thick red one is part of a reported cycle."
            }
            h2 { "Cycles" }
            @if cycles.is_empty() { p.quiet { "None is reported." } }
            @for (finding, orders) in &cycles {
                figure {
                    figcaption { a href=(link(index, finding.location.span)) { (prose(&finding.message)) } }
                    (draw(index, orders, &shown))
                }
            }
            h2 { "All orders" }
            div.locks {
                @for group in groups(orders) {
                    @let parts = group.chunk_by(|a, b| group.len() <= MAX_ARROWS || a.outer == b.outer);
                    @for part in parts.flat_map(|it| it.chunks(MAX_ARROWS)) { figure { (draw(index, part, &shown)) } }
                }
            }
        }
    })
}

/// The orders that share locks with each other, sorted by their outer lock.
fn groups(orders: &[LockOrder]) -> Vec<Vec<&LockOrder>> {
    let mut touching: BTreeMap<&Label, Vec<&LockOrder>> = BTreeMap::new();
    orders
        .iter()
        .for_each(|it| [&it.outer, &it.inner].into_iter().for_each(|lock| touching.entry(lock).or_default().push(it)));
    let mut groups = Vec::new();
    while let Some(first) = touching.keys().next().copied() {
        let (mut pending, mut group) = (vec![first], Vec::new());
        while let Some(lock) = pending.pop() {
            for order in touching.remove(lock).unwrap_or_default() {
                pending.extend([&order.outer, &order.inner]);
                group.extend((order.outer == *lock).then_some(order));
            }
        }
        group.sort_by_key(|it| (&it.outer, &it.inner));
        group.dedup();
        groups.push(group);
    }
    groups
}

/// Each lock comes after those that it is taken under, as far as cycles allow.
fn column<'a>(orders: &[&'a LockOrder]) -> Vec<&'a Label> {
    let mut left: BTreeSet<&Label> = orders.iter().flat_map(|it| [&it.outer, &it.inner]).collect();
    let mut locks = Vec::new();
    let above = |lock: &Label, left: &BTreeSet<&Label>| {
        orders.iter().filter(|it| it.inner == *lock && left.contains(&it.outer)).count()
    };
    while let Some(&next) = left.iter().min_by_key(|it| above(it, &left)) {
        left.remove(next);
        locks.push(next);
    }
    locks
}

fn draw(index: &Index, orders: &[&LockOrder], cycles: &BTreeSet<Span>) -> Markup {
    let locks = column(orders);
    let name = |lock: &'_ Label| {
        let package = &*index.file(lock.span.file).source.package;
        lock.message.strip_prefix(package).and_then(|it| it.strip_prefix('.')).unwrap_or(&lock.message).to_owned()
    };
    let row = |lock: &Label| locks.iter().position(|it| *it == lock).unwrap_or_default();
    let edge = locks.iter().map(|it| box_width(&name(it))).max().unwrap_or_default() + 1;
    let arrow = |order: &LockOrder| {
        let (from, to) = (row(&order.outer), row(&order.inner));
        let (start, end) = (from * ROW + ROW / 2 + 4, to * ROW + ROW / 2 - 4);
        let (tip, far) = (edge + ARROW_HEAD, edge + bulge(from.abs_diff(to)) + if to < from { 12 } else { 0 });
        format!("M{edge} {start}C{far} {start} {far} {end} {tip} {end}H{edge}m6 -3l-6 3l6 3")
    };
    let content = html! {
        @for (at, lock) in locks.iter().enumerate() {
            @let name = name(lock);
            a.lock href=(link(index, lock.span)) { (labelled_box(edge - box_width(&name), at * ROW + ROW / 2, &name)) }
        }
        @for order in orders {
            @let class = if order.cycles.iter().any(|it| cycles.contains(it)) { "cycle" } else { "order" };
            a.(class) href=(link(index, order.site)) {
                title { (Text(&name(&order.inner))) " is taken while " (Text(&name(&order.outer))) " is held" }
                path d=(arrow(order)) {}
            }
        }
    };
    picture(edge + bulge(locks.len()), locks.len(), "Order of locks", content)
}

/// How far out an arrow over some rows bends.
fn bulge(rows: usize) -> usize {
    30 + 12 * rows
}

fn link(index: &Index, span: Span) -> String {
    format!("source/{}", index.link(span))
}
