//! Takes the missing lock at every place at fault: for a whole method if that is its own monitor, or else around statements.

use rcc_analyzer::facts::{AccessKind, LockKind};
use rcc_analyzer::models::Mode;
use rcc_analyzer::{ClassFlags, FieldFlags, FunctionFlags, Root, Site, Statements};

use super::need::Need;
use super::wrap::{self, Locking};
use super::{c_spelling, companions, hazards, modifiers, spelling};
use crate::findings::analysis::Analysis;
use crate::proofs::call_graph::Entry;
use crate::{Edit, Fix};

struct Region {
    need: Need,
    statements: Statements,
    is_method: bool,
    writes: bool,
}

pub fn fix(analysis: &Analysis, needs: &[Need]) -> Option<Fix> {
    let mut regions: Vec<Region> = needs.iter().map(|&need| region(analysis, need)).collect::<Option<_>>()?;
    let apart = take_in_neighbours(analysis, &mut regions);
    regions.sort_by_key(|Region { statements: it, .. }| (it.span.file, it.span.start, std::cmp::Reverse(it.span.end)));
    let mut merged: Vec<Region> = Vec::new();
    for region in regions {
        let span = region.statements.span;
        match merged.last_mut().filter(|last| overlap(last, &region) || are_adjacent(analysis, last, &region)) {
            // Two objects' locks have no right order, and a lambda does not run under the lock around it.
            Some(last) if last.need.lock.path != region.need.lock.path => return None,
            Some(last) if last.need.site.function != region.need.site.function => return None,
            Some(last) => {
                last.statements.span.end = last.statements.span.end.max(span.end);
                last.writes |= region.writes;
                last.need.lock.mode = last.need.lock.mode.max(region.need.lock.mode);
            }
            None => merged.push(region),
        }
    }
    if merged.iter().any(|it| hazards::is_under_read_lock(analysis, it.need, it.statements.span)) {
        return None;
    }
    let mut edits: Vec<Edit> = merged.iter().map(|region| edit(analysis, region)).collect::<Option<_>>()?;
    let Need { site, lock } = *needs.first()?;
    let name = analysis.lock_name(&lock, site.function);
    let mut title = match &merged[..] {
        [only] if only.is_method => format!("Make `{}` synchronized", analysis.program.functions[site.function].name),
        [_] => format!("Hold {name} here"),
        several => format!("Hold {name} in {} places", several.len()),
    };
    if let Some(edit) = lock.path.holder().and_then(|(_, field)| modifiers::make_final(analysis, field)) {
        title += ", and make it final";
        edits.push(edit);
    }
    edits.sort();
    let hazard = merged.iter().find_map(|region| {
        hazards::find(analysis, region.need, region.statements.span)
            .or_else(|| hazards::of_place(analysis, region.need))
    });
    let is_split = |region: &Region| {
        let is_beside = |it: &&Region| is_alike(region, it) && !overlap(it, region) && !overlap(region, it);
        merged
            .iter()
            .chain(&apart)
            .filter(is_beside)
            .any(|other| other.writes && (region.writes || is_before(region, other)))
    };
    let split = || format!("other threads could take {name} between two steps here; it may have to cover both");
    Some(Fix { title, edits, hazard: hazard.or_else(|| merged.iter().any(is_split).then(split)) })
}

/// Adds the statements next to the regions that lack the same lock for other fields. Gives those that lie apart.
fn take_in_neighbours(analysis: &Analysis, regions: &mut Vec<Region>) -> Vec<Region> {
    let mut needs: Vec<Need> = regions.iter().filter(|it| !it.is_method).map(|it| it.need).collect();
    needs.sort_by_key(|it| it.site);
    needs.dedup_by_key(|it| (it.site.function, it.lock.path));
    let others = needs.into_iter().flat_map(|it| companions::needs(analysis, it));
    let mut others: Vec<Region> = others.filter_map(|it| statements(analysis, it)).collect();
    let touches = |a: &Region, b: &Region| overlap(a, b) || are_adjacent(analysis, a, b);
    while let Some(at) = others
        .iter()
        .position(|it| regions.iter().any(|own| is_alike(own, it) && (touches(own, it) || touches(it, own))))
    {
        regions.push(others.swap_remove(at));
    }
    others
}

fn is_alike(a: &Region, b: &Region) -> bool {
    a.need.site.function == b.need.site.function && a.need.lock.path == b.need.lock.path
}

fn is_before(a: &Region, b: &Region) -> bool {
    a.statements.span.end <= b.statements.span.start
}

/// Whether the second starts inside the first.
fn overlap(a: &Region, b: &Region) -> bool {
    let (a, b) = (a.statements.span, b.statements.span);
    a.file == b.file && (a.start..a.end).contains(&b.start)
}

/// Whether only space and line comments lead from the first to the second.
fn are_adjacent(analysis: &Analysis, a: &Region, b: &Region) -> bool {
    let (first, second) = (a.statements, b.statements);
    is_alike(a, b) && first.is_in_block && second.is_in_block && is_before(a, b) && {
        let between =
            &analysis.code.positions.text(first.span.file)[first.span.end as usize..second.span.start as usize];
        between.lines().map(str::trim).all(|it| it.is_empty() || it.starts_with("//"))
    }
}

fn region(analysis: &Analysis, need: Need) -> Option<Region> {
    let (id, positions) = (need.site.function, &analysis.code.positions);
    let (function, path) = (&analysis.program.functions[id], need.lock.path);
    let is_own_monitor = need.lock.kind == LockKind::Monitor
        && path.is_bare()
        && analysis.graph.entries[id] != Some(Entry::Main)
        && !analysis.program.class_of(id).is(ClassFlags::INTERFACE)
        && path.root
            == if function.is(FunctionFlags::STATIC) {
                Root::Class(function.owner)
            } else {
                Root::This(function.owner)
            };
    // A method that already locks in places has chosen not to lock throughout.
    let takes_it = analysis.facts.functions[id].takes_lock(need.lock.id);
    if let Some(method) =
        positions.as_java().and_then(|java| java.method_declaration(id)).filter(|_| is_own_monitor && !takes_it)
        && hazards::find(analysis, need, method.span).is_none()
    {
        return Some(Region {
            need,
            statements: Statements { span: method.span, is_in_block: false },
            is_method: true,
            writes: false,
        });
    }
    statements(analysis, need)
}

fn statements(analysis: &Analysis, mut need: Need) -> Option<Region> {
    let Site { function: id, op } = need.site;
    let statements = analysis.code.positions.statements_around(id, analysis.code.body(id).ops[op].node)?;
    let mut writes = analysis.facts.functions[id].accesses.iter().filter(|access| access.kind != AccessKind::Read);
    let writes = writes.any(|write| statements.span.contains(analysis.code.span(Site { function: id, op: write.op })));
    if writes {
        need.lock.mode = Mode::Write;
    }
    Some(Region { need, statements, is_method: false, writes })
}

fn edit(analysis: &Analysis, region: &Region) -> Option<Edit> {
    let (Need { site, lock }, span) = (region.need, region.statements.span);
    let (program, positions) = (analysis.program, &analysis.code.positions);
    if region.is_method {
        let span = positions.as_java()?.method_declaration(site.function)?.after_modifiers;
        return Some(Edit { span, text: "synchronized ".to_owned() });
    }
    if !program.dialect().has_monitors {
        let (_, field) = lock.path.holder()?;
        let ([take, release], name) =
            (positions.lock_calls(field, lock.mode)?, c_spelling::expression(analysis, site, lock, span)?);
        let address = if program.fields[field].is(FieldFlags::EMBEDDED) { "&" } else { "" };
        let calls = Locking::Calls([take, release].map(|function| format!("{function}({address}{name});")));
        return Some(wrap::edit(positions.text(span.file), region.statements, &calls));
    }
    let object = spelling::expression(analysis, site, lock.path, span)?;
    let is_a = |interface| analysis.implements(&lock, interface);
    let locking = match lock.kind {
        LockKind::Monitor => Locking::Monitor(object),
        LockKind::Explicit if is_a("Lock") => Locking::Explicit(object),
        LockKind::Explicit if is_a("ReadWriteLock") => {
            Locking::Explicit(object + if region.need.is_exclusive() { ".writeLock()" } else { ".readLock()" })
        }
        _ => return None,
    };
    Some(wrap::edit(positions.text(span.file), region.statements, &locking))
}
