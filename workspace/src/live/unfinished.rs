//! Tells from its tokens and layout that a change is half typed, where the parser cannot.
//!
//! `private` alone on a line parses, as part of the declaration below it.

use rcc_analyzer::Language;
use rcc_analyzer::written::{Token, Tokens};

use super::rollback::changes;

/// More changes than this at once were not typed.
const MAX_CHANGES: usize = 8;

/// How many changes leave a statement open, so that it takes in a line that is not laid out as its continuation.
pub(super) fn run_ons(last: &str, typed: &str, language: Language) -> usize {
    let runs_on = |&(first, end): &(Token, usize)| {
        let is_macro = language == Language::C
            && (first.text.starts_with("__") || !first.text.contains(|it: char| it.is_ascii_lowercase()));
        let is_new_statement =
            |next: Token| !matches!(next.text, "{" | "}") && indent(typed, next.start) <= indent(typed, first.start);
        !is_macro && Tokens::skim(typed, end).next().is_some_and(is_new_statement)
    };
    left_open(last, typed, language).into_iter().filter(runs_on).count()
}

/// Whether the changes close every statement and bracket that they open.
pub(super) fn is_whole(last: &str, typed: &str, language: Language) -> bool {
    let depth = |text: &str| -> i64 {
        let step = |it: Token| i64::from("([{".contains(it.text)) - i64::from(")]}".contains(it.text));
        Tokens::skim(text, 0).map(step).sum()
    };
    depth(last) == depth(typed) && left_open(last, typed, language).is_empty()
}

/// For each change that now ends within a statement: that statement's first token, and the end of the change.
fn left_open<'a>(last: &str, typed: &'a str, language: Language) -> Vec<(Token<'a>, usize)> {
    let changes = Some(changes(last, typed)).filter(|it| it.len() <= MAX_CHANGES).unwrap_or_default();
    let open = changes.iter().filter_map(|change| {
        let first = open_statement(&typed[..change.typed.end], language)?;
        open_statement(&last[..change.analysed.end], language).is_none().then_some((first, change.typed.end))
    });
    open.collect()
}

/// The first token of the statement in which `text` ends. Annotations and directives are whole by themselves.
fn open_statement(text: &str, language: Language) -> Option<Token<'_>> {
    let (mut tokens, mut first) = (Tokens::skim(text, 0), None);
    loop {
        while language == Language::Java && first.is_none() && tokens.annotation().is_some() {}
        let Some(token) = tokens.next() else { return first };
        match token.text {
            "#" => _ = tokens.end_directive(),
            ";" | "{" | "}" | ":" | "," => first = None,
            _ => first = first.or(Some(token)),
        }
    }
}

fn indent(text: &str, offset: usize) -> usize {
    let line = &text[text[..offset].rfind('\n').map_or(0, |at| at + 1)..];
    line.bytes().map_while(|byte| [(b' ', 1), (b'\t', 8)].iter().find(|it| it.0 == byte).map(|it| it.1)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs_on(added: &str, language: Language) -> bool {
        run_ons("{\n  a();\n  b();\n}\n", &format!("{{\n  a();\n{added}\n  b();\n}}\n"), language) > 0
    }

    #[test]
    fn an_open_statement_runs_on() {
        for added in ["  static", "  if (x < 0)", "  if (x < 0) return // why", "  c(); n =", "  @A(1) private"] {
            assert!(runs_on(added, Language::Java), "{added}");
        }
    }

    #[test]
    fn a_line_that_is_meant_to_stand_there_does_not() {
        for added in ["  c();", "  @A(b = {1, 2})", "  case 1:", "  // static", "", "if (x < 0)"] {
            assert!(!runs_on(added, Language::Java), "{added}");
        }
        for added in ["#define A \\\n  b", "  RCC_REQUIRES(a->lock)", "  __attribute__((cold))"] {
            assert!(!runs_on(added, Language::C), "{added}");
        }
        assert_eq!(run_ons("int\nf(void);\n", "static int\nf(void);\n", Language::C), 0);
    }
}
