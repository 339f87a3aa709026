//! Where a new import goes.

use crate::sources::header::Header;
use crate::sources::insertion::Insertion;

/// Projects order their groups of imports differently, so this joins the neighbour with the most alike name.
pub(super) fn add(text: &str, header: &Header, name: &str) -> Insertion {
    let import = format!("import {name};");
    let plain = || header.imports.iter().filter(|it| it.is_plain);
    let previous = plain().filter(|it| *it.name < *name).max_by_key(|it| &it.name);
    let next = plain().filter(|it| *it.name > *name).min_by_key(|it| &it.name);
    let shared = |other: &str| other.bytes().zip(name.bytes()).take_while(|(a, b)| a == b).count();
    if let Some(next) = next.filter(|next| previous.is_none_or(|it| shared(&it.name) < shared(&next.name))) {
        return Insertion { at: next.range.start, text: import + "\n" };
    }
    if let Some(previous) = previous {
        return Insertion { at: after_comment(text, previous.range.end), text: format!("\n{import}") };
    }
    if let Some(last) = header.imports.last().or(header.package.as_ref()) {
        return Insertion { at: after_comment(text, last.range.end), text: format!("\n\n{import}") };
    }
    match licence_end(text) {
        Some(at) => Insertion { at, text: format!("\n\n{import}") },
        None => Insertion { at: 0, text: import + "\n\n" },
    }
}

/// A comment at the end of a statement's line stays with it.
fn after_comment(text: &str, at: usize) -> usize {
    let rest = text[at..].lines().next().unwrap_or("");
    if rest.trim().is_empty() || rest.trim_start().starts_with("//") { at + rest.len() } else { at }
}

/// The end of an opening comment that a blank line sets apart from the code.
fn licence_end(text: &str) -> Option<usize> {
    let end = if let Some(comment) = text.strip_prefix("/*") {
        comment.find("*/")? + 4
    } else {
        let lines = text.split('\n').take_while(|line| line.starts_with("//"));
        lines.map(|line| line.len() + 1).sum::<usize>().checked_sub(1)?
    };
    text[end..].starts_with("\n\n").then_some(end)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `$` marks the import in `expected`.
    #[track_caller]
    fn check(before: &str, expected: &str) {
        let Insertion { at, text } = add(before, &Header::read(before), "net.jcip.GuardedBy");
        let after = format!("{}{text}{}", &before[..at], &before[at..]);
        assert_eq!(after, expected.replace('$', "import net.jcip.GuardedBy;"));
    }

    #[test]
    fn import_goes_in_order() {
        check("import a.B; // b\nimport z.Y;\n", "import a.B; // b\n$\nimport z.Y;\n");
        check("import static a.B.c;\n\nimport z.Y;\n", "import static a.B.c;\n\n$\nimport z.Y;\n");
    }

    #[test]
    fn import_joins_the_group_of_its_package() {
        check("import java.A;\n\nimport net.jcip.Safe;\n", "import java.A;\n\n$\nimport net.jcip.Safe;\n");
    }

    #[test]
    fn first_import_follows_the_package_or_the_licence() {
        check("package p;\n\nclass A {}", "package p;\n\n$\n\nclass A {}");
        check("// Free.\n\nclass A {}", "// Free.\n\n$\n\nclass A {}");
        check("/** About A. */\nclass A {}", "$\n\n/** About A. */\nclass A {}");
    }
}
