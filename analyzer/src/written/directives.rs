//! Finds C's directives by their `#` alone, so those in comments and in branches that are switched off count too.

/// The text from each one's keyword on.
pub fn all(text: &str) -> impl Iterator<Item = &str> {
    memchr::memchr_iter(b'#', text.as_bytes()).map(|hash| text[hash + 1..].trim_start_matches([' ', '\t']))
}

/// The name of the macro that a directive defines, and what follows it.
pub fn definition(directive: &str) -> Option<(&str, &str)> {
    let rest = directive.strip_prefix("define")?.trim_start_matches([' ', '\t']);
    Some(rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '$')?))
}

/// Each one's name, and the rest of its definition.
pub fn macros(text: &str) -> impl Iterator<Item = (&str, &str)> {
    all(text).filter_map(definition).map(|(name, rest)| {
        let mut ends = memchr::memchr_iter(b'\n', rest.as_bytes());
        let end = ends.find(|&at| !rest[..at].trim_end_matches('\r').ends_with('\\'));
        (name, &rest[..end.unwrap_or(rest.len())])
    })
}
