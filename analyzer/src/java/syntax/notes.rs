//! Finds what each `/*# … */` or `//# …` comment is about.

use std::ops::Range;

use super::tree::{NodeData, Note};
use super::{Kind, Marks, Node, Role, Syntax};
use crate::Name;

const KEYWORDS: [&str; 8] =
    ["guarded_by", "elems_guarded_by", "requires", "readonly", "thread_local", "thread_shared", "holds", "no_warn"];

/// `@SuppressWarnings("GuardedBy")` on a local is how Error Prone's users excuse one read.
pub fn cover_suppressed_locals(syntax: &mut Syntax, source: &str) {
    let Some(root) = syntax.tree.root().filter(|_| source.contains("\"GuardedBy\"")) else { return };
    let is_suppressed = |local: &Node| {
        let mut annotations = local.children_of(Kind::Modifiers).flat_map(|it| it.children_of(Kind::Annotation));
        annotations.any(|it| {
            ["SuppressWarnings", "GuardedBy"].iter().all(|&word| it.descendants().any(|it| it.text() == word))
        })
    };
    let locals = root.descendants().filter(|it| it.kind() == Kind::LocalVariableDeclaration).filter(is_suppressed);
    syntax.unchecked.extend(locals.map(|it| syntax.ranges[it.id()].clone()));
    syntax.unchecked.sort_by_key(|it| it.start);
    syntax.unchecked.dedup_by(|next, kept| {
        let overlaps = next.start < kept.end;
        kept.end = if overlaps { kept.end.max(next.end) } else { kept.end };
        overlaps
    });
}

pub fn attach(syntax: &mut Syntax, source: &str, comment: Range<u32>) {
    let written = &source[comment.start as usize..comment.end as usize];
    let text = written[3..].trim_end_matches("*/").trim();
    let (keyword, operand) = match text.strip_prefix('<') {
        Some(rest) => ("<", rest.trim_end_matches('>')),
        None => text.split_once(char::is_whitespace).unwrap_or((text, "")),
    };
    // `//#region`, `//#ifdef` and rows of hashes belong to other tools. A near miss is an annotation gone wrong.
    let is_near =
        |known: &&str| keyword.len() > 3 && keyword.is_ascii() && known.starts_with(&keyword[..4].to_ascii_lowercase());
    let is_spelt_like_one =
        keyword.contains('_') && keyword.bytes().all(|byte| byte == b'_' || byte.is_ascii_lowercase());
    if keyword != "<" && !is_spelt_like_one && !KEYWORDS.iter().any(is_near) {
        return;
    }
    let line_start = source[..comment.start as usize].rfind('\n').map_or(0, |at| at as u32 + 1);
    if keyword == "no_warn" {
        let line_end =
            source[comment.end as usize..].find('\n').map_or(source.len() as u32, |at| comment.end + at as u32);
        return syntax.unchecked.push(line_start..line_end);
    }
    let Some(root) = syntax.tree.root() else { return };
    let range = |node: Node| syntax.ranges[node.id()].clone();
    let around: Vec<Node> =
        std::iter::successors(Some(root), |node| node.children().find(|&it| range(it).contains(&comment.start)))
            .collect();
    let innermost = around[around.len() - 1];
    let before = innermost.children().take_while(|&child| range(child).end <= comment.start).last();
    let after = innermost.children().find(|&child| range(child).start >= comment.end);
    let is_declaration = |node: &Node| {
        super::is_field(*node)
            || super::class_kind(*node).is_some()
            || matches!(node.kind(), Kind::MethodDeclaration | Kind::ConstructorDeclaration)
    };
    let is_list = around.len() == 1
        || innermost.role() == Role::Body
        || matches!(innermost.kind(), Kind::Block | Kind::ClassBody | Kind::EnumBodyDeclarations);
    let ends_line = |next: Node| source[comment.end as usize..range(next).start as usize].contains('\n');
    let target = match keyword {
        "<" if !operand.trim_start().starts_with("ghost") => {
            Some(innermost).filter(|_| before.is_some_and(|it| it.role() == Role::Type)).or(before)
        }
        "holds" => after,
        _ if is_list => before.filter(|&it| range(it).end > line_start && after.is_none_or(ends_line)).or(after),
        _ => around.iter().rev().copied().find(is_declaration),
    };
    let class = around.iter().rev().find(|node| super::class_kind(**node).is_some()).map(|node| node.id());
    let (target, end) = (target.unwrap_or(innermost).id(), syntax.tree.nodes.len() as u32 + 1);
    syntax.tree.nodes.push(NodeData { kind: Kind::Note, role: Role::Other, marks: Marks::empty(), text: None, end });
    let node = syntax.ranges.push(comment);
    syntax.tree.notes.push(Note {
        keyword: Name::new(keyword),
        operand: Name::new(operand.trim()),
        node,
        target,
        class,
    });
}
