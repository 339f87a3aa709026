//! Reads the names that a C text may include, without preprocessing it.

use std::path::Path;

use rcc_analyzer::written::directives;

use crate::sources::file_kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Include<'a> {
    pub name: &'a str,
    pub is_quoted: bool,
}

/// In order. Those in comments and in branches that are switched off count too.
pub(crate) fn includes(text: &str) -> Vec<Include<'_>> {
    directives::all(text).filter_map(operand).collect()
}

fn operand(directive: &str) -> Option<Include<'_>> {
    if let Some(rest) = directive.strip_prefix("include") {
        return header_name(rest.trim_start_matches("_next"));
    }
    let value = header_name(directives::definition(directive)?.1)?;
    // A macro whose value names such a file may be the operand of an `#include`.
    file_kind::is_readable(Path::new(value.name)).then_some(value)
}

fn header_name(text: &str) -> Option<Include<'_>> {
    let text = text.trim_start_matches([' ', '\t']);
    let (is_quoted, rest) = (text.starts_with('"'), text.strip_prefix(['"', '<'])?);
    let end = rest.find(['"', '>', '\n']).filter(|&end| !rest[end..].starts_with('\n'))?;
    Some(Include { name: rest[..end].trim(), is_quoted }).filter(|include| !include.name.is_empty())
}

#[cfg(test)]
mod tests {
    use super::includes;

    #[test]
    fn names_come_from_includes_and_from_macros_that_look_like_headers() {
        let text = "#include \"a.h\"\n # include\t<b/c.h>\n#include_next <d.h>\n#define TABLE \"e.def\"\n\
                    #define GREETING \"hello.\"\n#include TABLE\n#include \"unclosed\n\"";
        let found: Vec<_> = includes(text).iter().map(|it| (it.name, it.is_quoted)).collect();
        assert_eq!(found, [("a.h", true), ("b/c.h", false), ("d.h", false), ("e.def", true)]);
    }
}
