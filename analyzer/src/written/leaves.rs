//! All the leaves of a text: tree-sitter's where it found them, and scanned ones between those.
//!
//! The parser takes the body of a macro as one piece, and may lose its place in code that it cannot read, such as
//! `"a /* b"` after an error. So its leaf counts only if it starts where the scan has got to.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::grammar::Grammar;
use super::scan::{self, Kind, Leaf};
use crate::Language;

/// The most that is parsed at once. If a text such as `a < a < a …` ends with much left open, the parser takes memory by
/// the square of its length, in one step that cannot be stopped.
const MAX_PIECE: usize = 2048;

/// In order, with only white space between them. A clone shares them.
#[derive(Clone)]
pub struct Leaves(Arc<[Leaf]>);

impl Leaves {
    /// It takes any text.
    pub fn parse(text: &str, language: Language) -> Leaves {
        let grammar = Grammar::of(language);
        // Ten times what code needs. Steps cannot be counted instead, since in error recovery their cost grows.
        let deadline = Instant::now() + Duration::from_secs(1) + Duration::from_micros(text.len() as u64);
        let (mut parsed, mut parsed_to) = (Vec::new().into_iter().peekable(), 0);
        let (mut leaves, mut at) = (Vec::new(), 0);
        while let Some(scanned) = scan::leaf(text, at) {
            if scanned.range.start >= parsed_to && Instant::now() < deadline {
                parsed_to = piece_end(text, scanned.range.start);
                parsed = grammar.leaves(text, scanned.range.start..parsed_to, deadline).into_iter().peekable();
            }
            while parsed.next_if(|it| it.range.start < scanned.range.start).is_some() {}
            let leaf = match parsed.next_if(|it| it.range.start == scanned.range.start) {
                Some(leaf) if refines(&leaf, &scanned, text) => leaf,
                _ if scanned.kind == Kind::Word && grammar.reserved.contains(&text[scanned.range.clone()]) => {
                    Leaf { kind: Kind::Keyword, ..scanned }
                }
                _ => scanned,
            };
            at = leaf.range.end;
            leaves.push(leaf);
        }
        Leaves(leaves.into())
    }

    /// Those that end after an offset.
    pub fn after(&self, offset: usize) -> &[Leaf] {
        &self.0[self.0.partition_point(|it| it.range.end <= offset)..]
    }
}

/// After the last of the outermost statements that fit, so that most pieces are whole declarations.
fn piece_end(text: &str, start: usize) -> usize {
    let (mut at, mut depth, mut best) = (start, 0, None);
    while let Some(Leaf { range, .. }) = scan::leaf(text, at) {
        if range.end - start > MAX_PIECE {
            return best.map_or(at, |(_, end)| end);
        }
        at = range.end;
        let mark = &text[range];
        depth += i32::from(mark == "{") - i32::from(mark == "}");
        if matches!(mark, ";" | "}") && text[at..].starts_with('\n') && best.is_none_or(|(least, _)| depth <= least) {
            best = Some((depth, at));
        }
    }
    text.len().min(at + 1)
}

/// The parser knows of longer leaves, such as `1'000` and `L"a"`. But it also lets an open string run on to the next
/// line, and takes a sign for a part of a number.
fn refines(parsed: &Leaf, scanned: &Leaf, text: &str) -> bool {
    let Some(more) = text.get(scanned.range.end..parsed.range.end) else { return false };
    match parsed.kind {
        Kind::Quoted => !more.contains('\n'),
        Kind::Number => !text[scanned.range.start..].starts_with(['-', '+']),
        _ => true,
    }
}
