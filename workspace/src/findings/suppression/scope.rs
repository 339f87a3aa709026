//! How far a suppression comment reaches.

use std::ops::RangeInclusive;

use rcc_analyzer::written::Tokens;
use rcc_analyzer::{Language, Span};

use crate::findings::functions::Functions;

const TYPE_KEYWORDS: &[&str] = &["class", "interface", "enum", "record", "struct", "union"];
const STATEMENT_KEYWORDS: &[&str] = &["if", "for", "while", "switch", "catch", "try", "synchronized"];

/// A comment after code covers that line. Any other reaches to the next line with more than annotations on it, or to
/// the end of the function or type that starts there.
pub(super) fn of(tokens: &Tokens, language: Language, comment: Span) -> RangeInclusive<usize> {
    let (text, start) = (tokens.text(), comment.start as usize);
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let ends_text_block = text[line_start..start].trim_end().ends_with('"');
    let last = if ends_text_block || tokens.from(line_start).next().is_some_and(|it| it.start < start) {
        start
    } else {
        let next = after_annotations(tokens.from(comment.end as usize));
        // Inside a C function, what looks like another is a macro for a loop.
        let is_in_function = || language == Language::C && Functions::new(text).at(next).is_some();
        end_of_declaration(tokens.from(next)).filter(|_| !is_in_function()).unwrap_or(next)
    };
    line_start..=text[last..].find('\n').map_or(text.len(), |at| last + at)
}

pub(super) fn after_annotations(mut tokens: Tokens) -> usize {
    while tokens.annotation().is_some() {}
    tokens.next().map_or(tokens.text().len(), |token| token.start)
}

/// None unless the tokens start a function or a type that has a body.
fn end_of_declaration(mut tokens: Tokens) -> Option<usize> {
    let (mut previous, mut parentheses, mut is_declaration) = ("", 0, false);
    loop {
        while tokens.annotation().is_some() {}
        let word = tokens.next()?.text;
        match word {
            "(" if parentheses == 0 && STATEMENT_KEYWORDS.contains(&previous) => return None,
            "(" => (parentheses, is_declaration) = (parentheses + 1, true),
            ")" => parentheses -= 1,
            ";" | "}" => return None,
            _ if parentheses > 0 => {}
            "=" | "-" | ":" | "#" | "new" | "return" => return None,
            "{" => return is_declaration.then(|| tokens.closing_brace()),
            _ => is_declaration |= TYPE_KEYWORDS.contains(&word),
        }
        previous = word;
    }
}

#[cfg(test)]
mod tests {
    use rcc_analyzer::written::Leaves;

    use super::*;

    fn covers_second_line(language: Language, before: &str, code: &str) -> bool {
        let text = format!("{before}\n// c\n{code}\nSECOND;\n}}\nAFTER");
        let start = before.len() as u32 + 1;
        let range = of(
            &Tokens::new(&text, Leaves::parse(&text, language)),
            language,
            Span { file: crate::FileId(0), start, end: start + 4 },
        );
        assert!(!range.contains(&text.find("AFTER").unwrap()));
        range.contains(&text.find("SECOND").unwrap())
    }

    #[test]
    fn declarations_are_covered_whole_and_statements_are_not() {
        for code in
            ["@A({1}) public synchronized <T> int f(@B int a) throws E {", "Till() {", "final class A extends B {"]
        {
            assert!(covers_second_line(Language::Java, "", code), "{code}");
        }
        for code in ["if (a) {", "synchronized (a) {", "run(() -> {", "Runnable r = new Runnable() {", "try {", "f();"]
        {
            assert!(!covers_second_line(Language::Java, "", code), "{code}");
        }
        assert!(covers_second_line(Language::C, "", "static void *work(void *arg) {"));
        assert!(!covers_second_line(Language::C, "void f(void) {", "FOR_EACH(item, list) {"));
    }
}
