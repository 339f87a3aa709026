//! Finds the comments that speak to rcc.

use std::ops::Range;

/// The comments that contain `rcc:`.
pub fn directives(text: &str) -> Vec<Range<u32>> {
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(start) = text[at..].find(['/', '"', '\'']).map(|offset| at + offset) {
        let rest = &text[start..];
        let length = match rest.as_bytes() {
            [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
            [b'/', b'*', ..] => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            [b'/', ..] => 1,
            literal => literal_length(literal).unwrap_or(1),
        };
        at = start + length;
        if rest.starts_with('/') && rest[..length].contains("rcc:") {
            found.push(start as u32..at as u32);
        }
    }
    found
}

/// None for a lone quote, such as the apostrophe in the text of an `#error`.
fn literal_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match *text.get(at)? {
            b'\n' => return None,
            b'\\' => at += 2,
            byte if byte == text[0] => return Some(at + 1),
            _ => at += 1,
        }
    }
}
