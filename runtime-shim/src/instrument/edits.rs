//! Changes to a text, which may be made in any order.

use rcc_analyzer::Span;

#[derive(Default)]
pub struct Edits(Vec<Edit>);

struct Edit {
    /// The offset, then what orders the edits there.
    key: (u32, u8, i64, i64),
    removed: u32,
    text: String,
}

impl Edits {
    /// Of two wraps of one span, the later is the outer.
    pub fn wrap(&mut self, span: Span, before: impl Into<String>, after: impl Into<String>) {
        let age = self.0.len() as i64;
        self.0.push(Edit { key: (span.start, 2, -i64::from(span.end), -age), removed: 0, text: before.into() });
        self.0.push(Edit { key: (span.end, 0, -i64::from(span.start), age), removed: 0, text: after.into() });
    }

    /// Between the wraps that end there and those that begin.
    pub fn insert(&mut self, offset: u32, text: impl Into<String>) {
        self.0.push(Edit { key: (offset, 1, 0, self.0.len() as i64), removed: 0, text: text.into() });
    }

    /// `span` is one token.
    pub fn replace(&mut self, span: Span, text: impl Into<String>) {
        self.0.push(Edit { key: (span.start, 3, 0, 0), removed: span.end - span.start, text: text.into() });
    }

    pub fn apply(mut self, original: &[u8]) -> Vec<u8> {
        self.0.sort_by_key(|it| it.key);
        let (mut result, mut at) = (Vec::with_capacity(2 * original.len()), 0);
        for Edit { key: (offset, ..), removed, text } in self.0 {
            result.extend(&original[at..offset as usize]);
            result.extend(text.as_bytes());
            at = (offset + removed) as usize;
        }
        result.extend(&original[at..]);
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wraps_nest_whatever_their_order() {
        let (mut edits, span) = (Edits::default(), |start, end| Span { file: rcc_analyzer::FileId(0), start, end });
        edits.wrap(span(0, 2), "{", "}");
        edits.wrap(span(1, 2), "<", ">");
        edits.wrap(span(0, 1), "(", ")");
        edits.wrap(span(0, 1), "[", "]");
        edits.insert(1, "+");
        edits.replace(span(1, 2), "B");
        assert_eq!(edits.apply(b"ab"), b"{[(a)]+<B>}");
    }
}
