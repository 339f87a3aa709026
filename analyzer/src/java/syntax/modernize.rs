//! Rewrites recent Java that the grammar rejects into older Java of the same length.
//!
//! Names are read from the text as it was, so `Shape_Circle` below is still `Shape.Circle` to the resolver.

use super::tokens::Tokens;

pub fn modernize(text: &str) -> Vec<u8> {
    let tokens = Tokens::new(text);
    let mut out = text.as_bytes().to_vec();
    for at in 0..tokens.ranges.len() {
        match tokens.get(at) {
            "import" if tokens.get(at + 1) == "module" && tokens.is_word(at + 2) => {
                out[tokens.between(at + 1, at + 2)].fill(b'_');
            }
            // After other statements, a constructor call parses only as an ordinary call.
            "super" | "this" if tokens.get(at + 1) == "(" && matches!(tokens.get(at.wrapping_sub(1)), ";" | "}") => {
                out[tokens.ranges[at].start] = b'_';
            }
            "@" => {
                let mut end = tokens.after_name(at + 1);
                if tokens.get(end) == "(" {
                    end = tokens.closing(end, ")").map_or(end, |close| close + 1);
                }
                if tokens.get(end) == "..." {
                    out[tokens.between(at, end)].fill(b' ');
                }
            }
            "instanceof" => drop(pattern(&tokens, at + 1, &mut out, 0)),
            "case" => {
                let Some(first_end) = pattern(&tokens, at + 1, &mut out, 0) else { continue };
                // Patterns that share a case bind no names, so the first can stand for all.
                let mut end = first_end;
                while let Some(next) =
                    (tokens.get(end) == ",").then(|| pattern(&tokens, end + 1, &mut out, 0)).flatten()
                {
                    end = next;
                }
                if end > first_end {
                    out[tokens.between(first_end, end)].fill(b' ');
                }
            }
            _ => {}
        }
    }
    out
}

const MAX_PATTERN_DEPTH: usize = 64;

/// Rewrites the pattern that starts at `at`, if one does, and gives the token after it.
fn pattern(tokens: &Tokens, mut at: usize, out: &mut [u8], depth: usize) -> Option<usize> {
    if tokens.get(at) == "final" {
        out[tokens.ranges[at].clone()].fill(b' ');
        at += 1;
    }
    if !tokens.is_word(at) || depth > MAX_PATTERN_DEPTH {
        return None;
    }
    if tokens.get(at) == "_" {
        return Some(at + 1);
    }
    let name_end = tokens.after_name(at);
    let mut end = if tokens.get(name_end) == "<" { tokens.closing(name_end, ">")? + 1 } else { name_end };
    while tokens.get(end) == "[" {
        end += 2;
    }
    if tokens.get(end) != "(" {
        return tokens.is_word(end).then_some(end + 1);
    }
    out[tokens.ranges[at].start..tokens.ranges[name_end - 1].end].iter_mut().for_each(|byte| {
        if matches!(*byte, b'.' | b' ') {
            *byte = b'_';
        }
    });
    while tokens.get(end) != ")" && tokens.get(end + 1) != ")" {
        end = pattern(tokens, end + 1, out, depth + 1)?;
        if tokens.get(end) != "," {
            return (tokens.get(end) == ")").then_some(end + 1);
        }
    }
    Some(end + 2)
}
