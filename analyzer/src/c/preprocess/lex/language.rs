//! Tells a header that is not C. Only text outside conditionals counts, since C headers keep C++ and prose in them.

use super::{Action, Kind, Lexed, Raw};
use crate::c::token::{Operator, Punct};

/// More lower-case words in a row than any declaration has.
const WORDS_IN_PROSE: usize = 12;
/// C has none, but a macro's argument may.
const STRAYS_IN_OTHER_TEXT: usize = 8;

pub(super) fn other_than_c(lexed: &Lexed) -> Option<&'static str> {
    if lexed.text.bytes().take(4096).filter(|&byte| byte == 0).count() > 1 {
        return Some("binary");
    }
    let top = usize::from(lexed.guard.is_some());
    let (mut at, mut depth, mut brackets, mut words, mut strays) = (0, 0, 0, 0, 0);
    while let Some(raw) = lexed.tokens.get(at) {
        at += 1;
        match raw.kind {
            Kind::Directive(index) => {
                let directive = &lexed.directives[index as usize];
                at = directive.operands.end;
                match directive.action {
                    Action::If(_) => depth += 1,
                    Action::Endif => depth -= 1,
                    _ => {}
                }
            }
            _ if depth > top => {}
            Kind::Punct(Punct::OpenParen | Punct::OpenBracket) => (brackets, words) = (brackets + 1, 0),
            Kind::Punct(Punct::CloseParen | Punct::CloseBracket) => brackets -= 1,
            _ if brackets > 0 => {}
            Kind::Word(_) if starts_cpp(lexed.spelling(raw), lexed, &lexed.tokens[at..]) => return Some("C++"),
            Kind::Word(_) if is_plain_word(lexed.spelling(raw)) => words += 1,
            Kind::Stray if starts_objective_c(raw, lexed, &lexed.tokens[at..]) => return Some("Objective-C"),
            Kind::Stray => strays += 1,
            _ => words = 0,
        }
        if words >= WORDS_IN_PROSE || strays >= STRAYS_IN_OTHER_TEXT {
            return Some("not C");
        }
    }
    None
}

/// Not the name of a macro, of which there may be any number in a row.
fn is_plain_word(word: &str) -> bool {
    !word.bytes().any(|byte| byte == b'_') && word.bytes().any(|byte| byte.is_ascii_lowercase())
}

fn starts_objective_c(stray: &Raw, lexed: &Lexed, rest: &[Raw]) -> bool {
    let keyword = rest.first().map_or("", |next| lexed.spelling(next));
    lexed.spelling(stray) == "@" && matches!(keyword, "interface" | "protocol" | "class" | "implementation")
}

fn starts_cpp(word: &str, lexed: &Lexed, rest: &[Raw]) -> bool {
    let [second, third, ..] = rest else { return false };
    match (word, second.kind, third.kind) {
        ("namespace" | "class", Kind::Word(_), Kind::Punct(Punct::OpenBrace | Punct::Colon)) => true,
        ("template", Kind::Punct(Punct::Binary(Operator::Less)), _) => {
            matches!(lexed.spelling(third), "typename" | "class" | "int" | "bool" | ">")
        }
        (_, Kind::Punct(Punct::Colon), Kind::Punct(Punct::Colon)) => true,
        ("using", Kind::Word(_), _) => lexed.spelling(second) == "namespace",
        _ => false,
    }
}
