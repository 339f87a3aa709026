//! Keeps a syntax error inside its method. The parser's own recovery can give up on the rest of a class, so each
//! body is tried alone, and those that do not parse are emptied.

use super::compact::Compact;
use super::tokens::Tokens;

/// An emptied body: where its brace stands in the compacted text, and where its first error does.
pub struct BrokenBody {
    pub brace: usize,
    pub error: usize,
}

/// `first_error` parses a text and gives the offset of its first error.
pub fn empty_broken_bodies(
    source: &str,
    compact: &Compact,
    text: &mut [u8],
    mut first_error: impl FnMut(&[u8]) -> Option<usize>,
) -> Vec<BrokenBody> {
    let tokens = Tokens::new(&compact.text);
    let balanced = compact.text.matches('{').count() == compact.text.matches('}').count();
    let mut broken = Vec::new();
    let (mut header, mut at) = (0, 0);
    while at < tokens.ranges.len() {
        if tokens.get(at) == "{" && starts_code(&tokens, header, at) {
            let by_braces = tokens.closing(at, "}");
            let by_layout = (!balanced).then(|| end_by_layout(source, compact, &tokens, header, at)).flatten();
            let Some(last) = by_layout.into_iter().chain(by_braces.filter(|_| by_layout.is_none())).next() else {
                break;
            };
            let body = tokens.ranges[at].start..tokens.ranges[last].end;
            let mut error_within = |prefix: &[u8], suffix: &[u8]| {
                let offset = first_error(&[prefix, &text[body.clone()], suffix].concat())?;
                Some((body.start + offset.saturating_sub(prefix.len())).min(body.end - 1))
            };
            // An enum constant's body looks like a method's from outside.
            if let Some(error) = error_within(b"class A{A()", b"}")
                && (body.len() > 1 && error_within(b"class A", b"").is_some())
            {
                text[body.start + 1..body.end].fill(b' ');
                text[body.end - 1] = b'}';
                broken.push(BrokenBody { brace: body.start, error });
            }
            at = last;
            header = at + 1;
        } else if matches!(tokens.get(at), "{" | "}" | ";") {
            header = at + 1;
        }
        at += 1;
    }
    broken
}

fn starts_code(tokens: &Tokens, header: usize, brace: usize) -> bool {
    let has = |words: &[&str]| (header..brace).any(|index| words.contains(&tokens.get(index)));
    let declares_type = (header..brace).any(|index| {
        matches!(tokens.get(index), "class" | "interface" | "enum" | "record" | "new") && tokens.is_word(index + 1)
    });
    let before = tokens.get(brace.wrapping_sub(1));
    matches!(before, "->" | "static") || (!declares_type && (before == ")" || has(&["throws"])))
}

/// With a brace missing or spare, indentation is the better guide to where a body ends.
fn end_by_layout(source: &str, compact: &Compact, tokens: &Tokens, header: usize, brace: usize) -> Option<usize> {
    let indentation = |index: usize| {
        let before = &source.as_bytes()[..compact.origin(tokens.ranges[index].start) as usize];
        let blanks = before.iter().rev().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        matches!(before[..before.len() - blanks].last(), None | Some(b'\n' | b'\r')).then_some(blanks)
    };
    let level = indentation(header)?;
    let (outdented, blanks) = (brace + 1..tokens.ranges.len())
        .find_map(|index| indentation(index).filter(|&blanks| blanks <= level).map(|blanks| (index, blanks)))?;
    Some(if blanks == level && tokens.get(outdented) == "}" { outdented } else { outdented - 1 })
}
