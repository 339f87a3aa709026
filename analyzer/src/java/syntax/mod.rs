//! Parsing. This is the only place that sees tree-sitter, whose tree is dropped as soon as it is copied.

mod compact;
mod kinds;
mod modernize;
mod notes;
mod salvage;
mod tokens;
mod tree;

use std::cell::RefCell;
use std::ops::{ControlFlow, Range};
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use self::compact::Compact;
pub use self::kinds::{Kind, Marks, Role};
use self::tree::NodeData;
pub use self::tree::{Node, Note, Tree};
use crate::{Name, NodeId, Table};

/// Long `+` chains and `else if` ladders nest one level for each link.
const MAX_DEPTH: usize = 100_000;
/// Lookups walk the enclosing classes and lambdas, so their nesting has a lower limit.
const MAX_SCOPE_DEPTH: usize = 200;
/// The parser reports progress about once in a hundred steps, and clean code takes a few steps for each byte.
const PROGRESS_REPORTS_PER_KIB: usize = 200;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Syntax {
    pub tree: Tree,
    pub ranges: Table<NodeId, Range<u32>>,
    /// The lines that `no_warn` covers, and the locals whose warnings are suppressed. They are sorted and apart.
    pub unchecked: Vec<Range<u32>>,
    pub problems: Vec<(Range<u32>, String)>,
}

pub fn parse(source: &str) -> Syntax {
    let compact = Compact::new(source);
    let mut syntax =
        read(source, &compact).unwrap_or_else(|reason| Syntax { problems: vec![(0..0, reason)], ..Syntax::default() });
    compact.notes.iter().for_each(|comment| notes::attach(&mut syntax, source, comment.clone()));
    notes::cover_suppressed_locals(&mut syntax, source);
    syntax
}

/// The comments that contain `rcc:`. Comments and literals are written alike in C.
pub fn directives(source: &str) -> Vec<Range<u32>> {
    Compact::new(source).directives
}

fn read(source: &str, compact: &Compact) -> Result<Syntax, String> {
    let mut broken = Vec::new();
    let mut parsed = run_parser(compact.text.as_bytes()).filter(|tree| !tree.root_node().has_error());
    if parsed.is_none() {
        let mut text = modernize::modernize(&compact.text);
        parsed = run_parser(&text).filter(|tree| !tree.root_node().has_error());
        if parsed.is_none() {
            broken = salvage::empty_broken_bodies(source, compact, &mut text, first_error);
            parsed = run_parser(&text);
        }
    }
    let parsed = parsed.ok_or("too many syntax errors to read as Java")?;
    let mut syntax = copy(&parsed, source, compact, &broken)?;
    let errors = broken.iter().map(|body| compact.source_range(body.error..body.error + 1));
    syntax.problems.extend(errors.map(|range| (range, "syntax error: the code in this body was skipped".to_owned())));
    Ok(syntax)
}

/// Gives up, at the same point on every run, on text that keeps the parser in error recovery.
fn run_parser(text: &[u8]) -> Option<tree_sitter::Tree> {
    thread_local! {
        static PARSER: RefCell<tree_sitter::Parser> = RefCell::new({
            let mut parser = tree_sitter::Parser::new();
            parser.set_language(&GRAMMAR.language).expect("the grammar matches the parser's version");
            parser
        });
    }
    let mut budget = PROGRESS_REPORTS_PER_KIB * (text.len() / 1024 + 8);
    let mut spend = |_: &tree_sitter::ParseState| {
        budget = budget.saturating_sub(1);
        if budget == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    PARSER.with_borrow_mut(|parser| {
        parser.reset();
        let options = tree_sitter::ParseOptions::new().progress_callback(&mut spend);
        parser.parse_with_options(&mut |offset, _| text.get(offset..).unwrap_or_default(), None, Some(options))
    })
}

fn first_error(text: &[u8]) -> Option<usize> {
    let Some(tree) = run_parser(text) else { return Some(0) };
    let mut cursor = tree.walk();
    if !cursor.node().has_error() {
        return None;
    }
    while cursor.goto_first_child() {
        while !cursor.node().has_error() {
            if !cursor.goto_next_sibling() {
                cursor.goto_parent();
                return Some(cursor.node().start_byte());
            }
        }
    }
    Some(cursor.node().start_byte())
}

#[derive(Clone, Copy)]
enum Symbol {
    Named(Kind),
    Keyword(Marks),
    Punctuation(Name),
}

struct Grammar {
    language: tree_sitter::Language,
    symbols: Vec<Symbol>,
    roles: Vec<Role>,
}

static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| {
    let language: tree_sitter::Language = tree_sitter_java::LANGUAGE.into();
    let symbol = |id: u16| match language.node_kind_for_id(id).unwrap_or_default() {
        name if !language.node_kind_is_named(id) => match Marks::from_grammar(name) {
            marks if marks.is_empty() => Symbol::Punctuation(Name::new(name)),
            marks => Symbol::Keyword(marks),
        },
        name if name.ends_with("integer_literal") => Symbol::Named(Kind::IntegerLiteral),
        name if name.ends_with("floating_point_literal") => Symbol::Named(Kind::FloatingPointLiteral),
        name => Symbol::Named(Kind::from_grammar(name)),
    };
    let symbols = (0..language.node_kind_count() as u16).map(symbol).collect();
    let role = |id: u16| language.field_name_for_id(id).map_or(Role::Other, Role::from_grammar);
    let roles = (0..=language.field_count() as u16).map(role).collect();
    Grammar { language, symbols, roles }
});

fn copy(
    parsed: &tree_sitter::Tree,
    source: &str,
    compact: &Compact,
    broken: &[salvage::BrokenBody],
) -> Result<Syntax, String> {
    let grammar = &*GRAMMAR;
    let has_errors = parsed.root_node().has_error();
    let mut syntax = Syntax::default();
    let mut nodes: Vec<NodeData> = Vec::with_capacity(compact.text.len() / 4);
    let mut names: FxHashMap<&str, Name> = FxHashMap::default();
    let mut open: Vec<usize> = Vec::new();
    let (mut annotations, mut scopes, mut errors) = (0, 0, 0);
    let is_scope = |kind: Kind| usize::from(matches!(kind, Kind::ClassBody | Kind::LambdaExpression));
    let mut cursor = parsed.walk();
    loop {
        let node = cursor.node();
        if has_errors && errors == 0 && (node.is_error() || node.is_missing()) {
            let range = compact.source_range(node.byte_range());
            syntax.problems.push((range, "syntax error: the declaration around it was skipped".to_owned()));
        }
        match grammar.symbols.get(node.kind_id() as usize).copied().unwrap_or(Symbol::Named(Kind::Error)) {
            Symbol::Named(kind) => {
                let bytes = node.byte_range();
                let range = compact.source_range(bytes.clone());
                let text = match kind {
                    Kind::Identifier
                    | Kind::TypeIdentifier
                    | Kind::IntegralType
                    | Kind::FloatingPointType
                    | Kind::Dimensions => compact.text.get(bytes.clone()),
                    Kind::IntegerLiteral if bytes.len() <= 3 => compact.text.get(bytes.clone()),
                    Kind::IntegerLiteral if compact.text[bytes.clone()].ends_with(['l', 'L']) => Some("L"),
                    Kind::StringLiteral if annotations > 0 => {
                        source.get(range.start as usize..range.end as usize).map(|text| text.trim_matches('"'))
                    }
                    _ => None,
                };
                let is_broken = (has_errors && node.has_error())
                    || (!broken.is_empty() && broken.binary_search_by_key(&bytes.start, |body| body.brace).is_ok());
                nodes.push(NodeData {
                    kind,
                    role: cursor.field_id().map_or(Role::Other, |id| grammar.roles[id.get() as usize]),
                    marks: if is_broken { Marks::BROKEN } else { Marks::empty() },
                    text: text.map(|text| *names.entry(text).or_insert_with(|| Name::new(text))),
                    end: nodes.len() as u32 + 1,
                });
                syntax.ranges.push(range);
                if text.is_none() && kind != Kind::StringLiteral && cursor.goto_first_child() {
                    open.push(nodes.len() - 1);
                    annotations += usize::from(kind == Kind::Annotation);
                    errors += usize::from(kind == Kind::Error);
                    scopes += is_scope(kind);
                    if open.len() > MAX_DEPTH {
                        return Err(format!("nested more than {MAX_DEPTH} levels deep"));
                    } else if scopes > MAX_SCOPE_DEPTH {
                        return Err(format!("classes and lambdas nested more than {MAX_SCOPE_DEPTH} deep"));
                    }
                    continue;
                }
            }
            Symbol::Keyword(marks) => open.last().into_iter().for_each(|&parent| nodes[parent].marks |= marks),
            Symbol::Punctuation(text) => {
                let operates =
                    |kind| matches!(kind, Kind::BinaryExpression | Kind::UnaryExpression | Kind::AssignmentExpression);
                if let Some(&parent) = open.last().filter(|&&parent| operates(nodes[parent].kind)) {
                    nodes[parent].text = Some(text);
                }
            }
        }
        while !cursor.goto_next_sibling() {
            let Some(parent) = open.pop() else {
                nodes.shrink_to_fit();
                syntax.ranges.shrink_to_fit();
                syntax.tree = Tree { nodes, notes: Vec::new() };
                return Ok(syntax);
            };
            cursor.goto_parent();
            nodes[parent].end = nodes.len() as u32;
            annotations -= usize::from(nodes[parent].kind == Kind::Annotation);
            errors -= usize::from(nodes[parent].kind == Kind::Error);
            scopes -= is_scope(nodes[parent].kind);
        }
    }
}
