//! Marks a method `@GuardedBy`, which passes the duty to lock on to its callers.

use rcc_analyzer::{FunctionFlags, Positions, Root, Span};

use super::need::Need;
use super::{spelling, wrap};
use crate::findings::analysis::Analysis;
use crate::{Edit, Fix};

pub fn fix(analysis: &Analysis, needs: &[Need]) -> Option<Fix> {
    let Need { site, lock } = *needs.first()?;
    let (function, positions) = (&analysis.program.functions[site.function], analysis.code.positions.as_java()?);
    let declaration = positions.method_declaration(site.function)?.span;
    let facts = &analysis.facts.functions[site.function];
    let suits = needs.iter().all(|need| need.site.function == site.function && need.lock.path == lock.path)
        && matches!(lock.path.root, Root::This(_) | Root::Static | Root::Class(_))
        && !function.is(FunctionFlags::VISIBLE | FunctionFlags::OVERRIDES)
        && function.first_overriders.is_empty()
        // The annotation cannot be repeated, and a method that locks for itself expects no lock from its callers.
        && facts.declared.is_empty()
        && facts.takes.iter().all(|taken| taken.id != lock.id)
        && positions.imports(declaration.file, "GuardedBy");
    let lock_text = spelling::expression(analysis, site, lock.path, declaration).filter(|_| suits)?;
    let indent = wrap::indent_before(positions.text(declaration.file), declaration.start);
    let gap = indent.map_or(" ".to_owned(), |indent| format!("\n{indent}"));
    let edit = Edit {
        span: Span { end: declaration.start, ..declaration },
        text: format!("@GuardedBy(\"{lock_text}\"){gap}"),
    };
    let has_callers = !analysis.graph.callers(site.function).is_empty();
    Some(Fix {
        title: format!("Mark `{}` with `@GuardedBy(\"{lock_text}\")`", function.name),
        edits: vec![edit],
        hazard: has_callers.then(|| format!("the callers of `{}` must then hold `{lock_text}`", function.name)),
    })
}
