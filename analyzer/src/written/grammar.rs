//! What tree-sitter makes of a piece of text.

use std::ops::{ControlFlow, Range};
use std::sync::LazyLock;
use std::time::Instant;

use rustc_hash::FxHashSet;
use tree_sitter::{ParseOptions, ParseState, Parser};

use super::scan::{Kind, Leaf, is_word_byte};
use crate::Language;

/// Keywords that the grammars give no symbol of that name.
const JAVA_UNLISTED: &str = "boolean false null super this true void";
const C_UNLISTED: &str = "_Bool _Thread_local bool char double false float int true typeof void";
/// Keywords that may also be names.
const JAVA_CONTEXTUAL: &str =
    "exports module open opens permits provides record requires sealed to transitive uses when with yield";

pub(super) struct Grammar {
    language: tree_sitter::Language,
    /// By symbol. None for a node that is not taken whole.
    kinds: Vec<Option<Kind>>,
    /// The words that are keywords wherever they stand.
    pub reserved: FxHashSet<String>,
}

impl Grammar {
    pub fn of(language: Language) -> &'static Grammar {
        static JAVA: LazyLock<Grammar> =
            LazyLock::new(|| Grammar::new(tree_sitter_java::LANGUAGE.into(), JAVA_UNLISTED, JAVA_CONTEXTUAL));
        static C: LazyLock<Grammar> = LazyLock::new(|| Grammar::new(tree_sitter_c::LANGUAGE.into(), C_UNLISTED, ""));
        match language {
            Language::Java => &JAVA,
            Language::C => &C,
        }
    }

    fn new(language: tree_sitter::Language, unlisted: &str, contextual: &str) -> Grammar {
        let kind = |id: u16| match (
            language.node_kind_for_id(id).filter(|_| language.node_kind_is_visible(id))?,
            language.node_kind_is_named(id),
        ) {
            (name, false) => (name != "_" && name.bytes().all(is_word_byte)).then_some(Kind::Keyword),
            ("comment" | "line_comment" | "block_comment", _) => Some(Kind::Comment),
            ("string_literal" | "char_literal" | "character_literal" | "system_lib_string", _) => Some(Kind::Quoted),
            ("number_literal", _) => Some(Kind::Number),
            (name, _) => (name.ends_with("integer_literal") || name.ends_with("point_literal")).then_some(Kind::Number),
        };
        let kinds: Vec<_> = (0..language.node_kind_count() as u16).map(kind).collect();
        let keywords = (0..).zip(&kinds).filter(|it| *it.1 == Some(Kind::Keyword));
        let words = keywords.filter_map(|it| language.node_kind_for_id(it.0)).chain(unlisted.split(' '));
        let reserved = words.filter(|word| !contextual.split(' ').any(|it| it == *word)).map(str::to_owned).collect();
        Grammar { language, kinds, reserved }
    }

    /// The keywords, literals and comments, in order. There are none if time runs out.
    pub fn leaves(&self, text: &str, piece: Range<usize>, deadline: Instant) -> Vec<Leaf> {
        let (mut parser, mut leaves) = (Parser::new(), Vec::new());
        parser.set_language(&self.language).expect("the grammar matches the parser's version");
        let mut read = |at: usize, _| text.as_bytes()[piece.clone()].get(at..).unwrap_or_default();
        let mut progress =
            |_: &ParseState| if Instant::now() < deadline { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
        let options = ParseOptions::new().progress_callback(&mut progress);
        let Some(tree) = parser.parse_with_options(&mut read, None, Some(options)) else { return leaves };
        let mut cursor = tree.walk();
        loop {
            let node = cursor.node();
            match self.kinds.get(usize::from(node.kind_id())).copied().flatten() {
                Some(kind) if !node.has_error() => {
                    leaves.push(Leaf { range: piece.start + node.start_byte()..piece.start + node.end_byte(), kind })
                }
                _ if cursor.goto_first_child() => continue,
                _ => {}
            }
            while !cursor.goto_next_sibling() {
                if !cursor.goto_parent() {
                    return leaves;
                }
            }
        }
    }
}
