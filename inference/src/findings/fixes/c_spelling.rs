//! Spells a lock as a C expression that means the same before and after some statements, or refuses to.

use rcc_analyzer::facts::Lock;
use rcc_analyzer::models::Effect;
use rcc_analyzer::written::Tokens;
use rcc_analyzer::{FieldFlags, FieldId, Root, Site, Span, Step};

use crate::findings::analysis::Analysis;

/// A global that is declared by then, or a path from a variable that `region` uses and leaves alone.
pub fn expression(analysis: &Analysis, site: Site, lock: Lock, region: Span) -> Option<String> {
    let (program, positions, path) = (analysis.program, &analysis.code.positions, lock.path);
    let text =
        analysis.spelling(path, site.function).filter(|_| path.steps().all(|step| matches!(step, Step::Field(_))))?;
    let (code, root) = (positions.text(region.file), text.split(['.', '-']).next()?);
    let (before, inside) = (&code[..region.start as usize], &code[region.range()]);
    let is_in_scope = match (path.root, path.steps().next()) {
        (Root::Static, Some(Step::Field(global))) => {
            let (declaration, place) = (&program.fields[global], positions.field(global));
            let is_at_file_scope = program.classes[declaration.owner].name.as_str().is_empty();
            // Another file's variable is in sight if this file has already used it.
            is_at_file_scope
                && match place.file == region.file {
                    true => place.end < region.start,
                    false => {
                        !declaration.is(FieldFlags::PRIVATE)
                            && Tokens::skim(before, 0).any(|it| it.text.split('.').next() == Some(root))
                    }
                }
        }
        _ => uses(inside, root).next().is_some(),
    };
    // A declaration with an initialiser looks like an assignment too.
    let is_changed = |name| uses(inside, name).any(|(before, after)| is_changed(before.trim_end(), after.trim_start()));
    let is_fixed = !text.split(['.', '-', '>']).filter(|name| !name.is_empty()).any(is_changed);
    (is_in_scope && is_fixed && !is_striped(analysis, path.holder()?.1)).then_some(text)
}

/// The text before and after each use of a name.
fn uses<'a>(code: &'a str, name: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    let is_part = |it: char| it.is_alphanumeric() || it == '_';
    let sides = code.match_indices(name).map(|(at, name)| (&code[..at], &code[at + name.len()..]));
    sides.filter(move |(before, after)| !before.ends_with(is_part) && !after.starts_with(is_part))
}

fn is_changed(before: &str, after: &str) -> bool {
    let is_whole = !after.starts_with("->") && !after.starts_with(['.', '[']);
    let is_assigned = ["=", "+=", "-=", "++", "--"].iter().any(|it| after.starts_with(it)) && !after.starts_with("==");
    is_whole && (is_assigned || ["++", "--"].iter().any(|it| before.ends_with(it)))
}

/// Whether the field holds an array of locks. A path does not say which of them is meant.
fn is_striped(analysis: &Analysis, field: FieldId) -> bool {
    let all = || {
        let locking = analysis.code.functions().filter(|it| !analysis.facts.functions[it.0].takes.is_empty());
        let striped = locking.flat_map(|(function, body)| {
            let taken = body.calls.values().filter(|call| matches!(call.effect, Some(Effect::Acquire(_))));
            let indexed = taken.filter_map(|call| call.receiver).filter(move |&lock| body.unindexed(lock) != lock);
            indexed.filter_map(move |lock| Some(analysis.facts.aliases.path(function, lock).holder()?.1))
        });
        striped.collect()
    };
    analysis.striped_locks.get_or_init(all).contains(&field)
}
