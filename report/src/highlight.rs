//! Colours Java and C. It takes any text, since a file that does not parse is shown too.

use std::ops::Range;

use maud::{Markup, PreEscaped, Render, html};
use rcc_workspace::Language;
use rcc_workspace::written::{Kind, Leaf, Leaves};

use crate::html::Text;

/// The HTML of each line. No element crosses a line end, so that notes can go between any two lines, and none holds
/// a line's indent, so that an excerpt can drop it.
pub fn lines(text: &str, language: Language) -> Vec<Markup> {
    let (mut page, mut at) = (String::new(), 0);
    for (range, class) in coloured(text, language) {
        Text(&text[at..range.start]).render_to(&mut page);
        at = range.end;
        for line in text[range].split_inclusive('\n') {
            let (indent, rest) = line.split_at(line.len() - line.trim_start_matches([' ', '\t']).len());
            let (code, end) = rest.split_at(rest.trim_end_matches('\n').len());
            page += &html! { (indent) @if !code.is_empty() { i.(class) { (Text(code)) } } (end) }.0;
        }
    }
    Text(&text[at..]).render_to(&mut page);
    page.strip_suffix('\n').unwrap_or(&page).split('\n').map(|it| PreEscaped(it.to_owned())).collect()
}

fn coloured(text: &str, language: Language) -> Vec<(Range<usize>, char)> {
    let mut all: Vec<(Range<usize>, char)> = Vec::new();
    for Leaf { range, kind } in Leaves::parse(text, language).after(0).iter().cloned() {
        let word = &text[range.clone()];
        // A name is one with the `@` or `#` before it, and a header with its `#include`.
        let goes_on = |last: &Range<usize>| match (&text[last.clone()], kind) {
            ("@" | "#", Kind::Word | Kind::Keyword) => {
                text[last.end..range.start].bytes().all(|it| b" \t".contains(&it))
            }
            (_, Kind::Quoted) => word.starts_with('<') && text[last.clone()].starts_with('#'),
            _ => false,
        };
        match all.last_mut() {
            Some((last, _)) if goes_on(last) => last.end = range.end,
            _ => all.extend(class(kind, word, language).map(|class| (range, class))),
        }
    }
    all
}

/// Its class in `source.css`.
fn class(kind: Kind, word: &str, language: Language) -> Option<char> {
    let is_c = language == Language::C;
    match (kind, word) {
        (Kind::Comment, _) => Some(if !is_c && word.get(2..3) == Some("#") { 'a' } else { 'c' }),
        (Kind::Quoted, _) => Some('s'),
        (Kind::Number, _) => Some('n'),
        _ if word == "@" || (is_c && word.starts_with("RCC_")) => Some('a'),
        _ if is_c && word == "#" => Some('k'),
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
            ["<i class=k># include &lt;float.h&gt;</i>", "<i class=k>struct</i> class <i class=a>RCC_RACY</i>;"]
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
