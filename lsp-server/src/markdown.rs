//! Writes Markdown in which a user's names and paths cannot be taken for markup.

use tower_lsp::lsp_types::Location;

/// `text` marks code with pairs of backticks, which are kept. Everything else shows as it is spelt.
pub fn prose(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    let parts: Vec<_> = text.split('`').collect();
    // An empty part would join two backticks into a longer fence.
    let is_paired = parts.len() % 2 == 1 && !parts.iter().skip(1).rev().skip(1).any(|part| part.is_empty());
    if !is_paired {
        return escape(&text);
    }
    parts.iter().enumerate().map(|(at, part)| if at % 2 == 0 { escape(part) } else { format!("`{part}`") }).collect()
}

pub fn link(text: &str, location: &Location) -> String {
    let target = location.uri.as_str().replace('(', "%28").replace(')', "%29");
    format!("[{}]({target}#L{})", escape(text), location.range.start.line + 1)
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        escaped.extend("\\`*_[]<>&#|~$".contains(character).then_some('\\'));
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::prose;

    #[test]
    fn only_paired_backticks_are_markup() {
        assert_eq!(prose("`a_b<T>` in [x](y) <b>\n#"), r"`a_b<T>` in \[x\](y) \<b\> \#");
        assert_eq!(prose("`a` ` *b*"), r"\`a\` \` \*b\*");
        assert_eq!(prose("`a``[b](c)`"), r"\`a\`\`\[b\](c)\`");
    }
}
