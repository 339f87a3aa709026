//! Colours Java and C. It takes any text, since a file that does not parse is shown too.

use maud::{Markup, PreEscaped, Render, html};
use rcc_workspace::Language;
use rcc_workspace::written::{Kind, Leaves};

use crate::html::Text;

/// The HTML of each line. No element crosses a line end, so that notes can go between any two lines, and none holds
/// a line's indent, so that an excerpt can drop it.
pub fn lines(text: &str, language: Language) -> Vec<Markup> {
    let (mut page, mut at, mut previous) = (String::new(), 0, None);
    for leaf in Leaves::parse(text, language).after(0) {
        let word = &text[leaf.range.clone()];
        if let Some(class) = class(leaf.kind, word, previous, language) {
            Text(&text[at..leaf.range.start]).render_to(&mut page);
            for line in word.split_inclusive('\n') {
                let (indent, rest) = line.split_at(line.len() - line.trim_start_matches([' ', '\t']).len());
                let (code, end) = rest.split_at(rest.trim_end_matches('\n').len());
                page += &html! { (indent) @if !code.is_empty() { i.(class) { (Text(code)) } } (end) }.0;
            }
            at = leaf.range.end;
        }
        previous = Some(word);
    }
    Text(&text[at..]).render_to(&mut page);
    page.strip_suffix('\n').unwrap_or(&page).split('\n').map(|it| PreEscaped(it.to_owned())).collect()
}

/// Its class in `source.css`.
fn class(kind: Kind, word: &str, previous: Option<&str>, language: Language) -> Option<char> {
    let is_c = language == Language::C;
    match (kind, word) {
        (Kind::Comment, _) => Some(if !is_c && word.get(2..3) == Some("#") { 'a' } else { 'c' }),
        (Kind::Quoted, _) => Some('s'),
        (Kind::Number, _) => Some('n'),
        _ if word == "@" || previous == Some("@") || (is_c && word.starts_with("RCC_")) => Some('a'),
        _ if is_c && (word == "#" || previous == Some("#")) => Some('k'),
        (Kind::Keyword, "synchronized" | "volatile") if !is_c => Some('y'),
        (Kind::Keyword, "_Atomic" | "_Thread_local" | "thread_local" | "__thread") => Some('y'),
        (Kind::Keyword, "true" | "false" | "null" | "NULL" | "nullptr") => Some('n'),
        (Kind::Keyword, _) => Some('k'),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::Language;

    fn lines(text: &str, language: Language) -> Vec<String> {
        super::lines(text, language).into_iter().map(|it| it.0.replace('"', "")).collect()
    }

    #[test]
    fn comment_is_closed_and_reopened_at_a_line_end() {
        assert_eq!(
            lines("int /* <a>\n*/ b = '\"';\n", Language::Java),
            ["<i class=k>int</i> <i class=c>/* &lt;a&gt;</i>", "<i class=c>*/</i> b = <i class=s>'&quot;'</i>;"]
        );
    }

    #[test]
    fn c_has_its_own_words() {
        assert_eq!(
            lines("# include <float.h>\nstruct class RCC_RACY;", Language::C),
            [
                "<i class=k>#</i> <i class=k>include</i> <i class=s>&lt;float.h&gt;</i>",
                "<i class=k>struct</i> class <i class=a>RCC_RACY</i>;"
            ]
        );
    }

    #[test]
    fn text_may_end_anywhere() {
        let text = "é @é 1é /*é\n*/ \"\\é\" '\\'' \"open\\\n\"\"\"\né\"\"\" //#é\n";
        for (end, _) in text.char_indices().skip(1) {
            for language in [Language::Java, Language::C] {
                assert_eq!(lines(&text[..end], language).len(), text[..end].lines().count());
            }
        }
    }
}
