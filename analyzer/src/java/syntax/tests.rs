use std::collections::BTreeSet;
use std::path::Path;

use super::*;

/// Puts brackets around each node that has children.
fn bracketed(source: &str, syntax: &Syntax, node: Node) -> String {
    let range = syntax.ranges[node.id()].clone();
    let (mut text, mut at) = (String::new(), range.start as usize);
    for child in node.children() {
        let inner = &syntax.ranges[child.id()];
        text = text + &source[at..inner.start as usize] + &bracketed(source, syntax, child);
        at = inner.end as usize;
    }
    text += &source[at..range.end as usize];
    if node.first().is_some() { format!("‹{text}›") } else { text }
}

#[track_caller]
fn check_expression(expression: &str, kind: Kind, expected: &str) {
    let source = format!("class A {{ Object x = {expression}; }}");
    let syntax = parse(&source);
    assert_eq!(syntax.problems, []);
    let value = syntax.tree.root().unwrap().descendants().find(|it| it.role() == Role::Value).unwrap();
    assert_eq!((value.kind(), bracketed(&source, &syntax, value).as_str()), (kind, expected));
}

#[test]
fn a_name_in_parentheses_is_a_cast_only_before_an_operand() {
    check_expression("a * (b) + c", Kind::BinaryExpression, "‹‹a * ‹(b)›› + c›");
    check_expression("(int) -c", Kind::CastExpression, "‹(int) ‹-c››");
    check_expression("(byte) i++", Kind::CastExpression, "‹(byte) ‹i++››");
    check_expression("(A & B) () -> c", Kind::CastExpression, "‹(A & B) ‹() -> c››");
}

#[test]
fn angle_brackets_are_told_from_operators() {
    check_expression("a < b >> c", Kind::BinaryExpression, "‹a < ‹b >> c››");
    check_expression("a >>>= b >= c", Kind::AssignmentExpression, "‹a >>>= ‹b >= c››");
    check_expression("A<B<C>>::new", Kind::MethodReference, "‹‹A‹<‹B‹<C>››>››::new›");
}

#[test]
fn unicode_escapes_spell_names_and_marks() {
    let syntax = parse("class A { int c\\u006funt\\u003b int größe; }");
    let names: Vec<_> = syntax.tree.root().unwrap().descendants().filter_map(Node::declared_name).collect();
    assert_eq!(format!("{names:?} {:?}", syntax.problems), "[A, count, größe] []");
}

#[test]
fn the_arrow_of_a_case_makes_no_lambda() {
    let syntax = parse("class A { int f() { return switch (a) { case B -> 1; case C c when (d) -> e(f -> g); }; } }");
    let lambdas = syntax.tree.root().unwrap().descendants().filter(|it| it.kind() == Kind::LambdaExpression);
    assert_eq!((lambdas.count(), &syntax.problems[..]), (1, &[][..]));
}

/// `kept` are the declared names that survive, with a `!` after each whose body was emptied.
#[track_caller]
fn check_recovery(source: &str, lines: &[usize], kept: &str) {
    let syntax = parse(source);
    let line = |it: &(Range<u32>, String)| 1 + source[..it.0.start as usize].matches('\n').count();
    let name = |node: Node| {
        let is_broken = node.child(Role::Body).is_some_and(|it| it.marks().contains(Marks::BROKEN));
        node.declared_name().map(|it| format!("{it}{}", if is_broken { "!" } else { "" }))
    };
    let names: Vec<String> = syntax.tree.root().unwrap().descendants().filter_map(name).collect();
    assert_eq!((syntax.problems.iter().map(line).collect::<Vec<_>>(), names.join(" ")), (lines.into(), kept.into()));
}

#[test]
fn an_error_costs_its_body_or_its_declaration() {
    check_recovery("class A {\n void f() { g(1, ; }\n void h() {}\n}", &[2], "A f! h");
    check_recovery("class A {\n int x = ;\n int y\n void h() {}\n}", &[2, 3], "A x y h");
    check_recovery("class A {\n void f(int) { x++; }\n void h() {}\n}", &[2], "A h");
    check_recovery("class A extends {\n void h() {}\n}", &[1], "A h");
    check_recovery("enum A {\n B(+), C;\n void h() {}\n}", &[2], "A C h");
    check_recovery("import a.;\nclass A {\n void h() {}", &[1, 3], "A h");
}

#[test]
fn indentation_ends_a_body_whose_braces_do_not_match() {
    check_recovery("class A {\n class B {\n  void f() {\n   if (a) {\n  }\n }\n void h() {}\n}", &[5], "A B f! h");
    check_recovery("class A {\n void f() {\n  a++; }\n  b++;\n }\n void h() {}\n}", &[4], "A f! h");
}

#[test]
fn text_that_is_not_java_is_refused() {
    assert_eq!(parse(&"int int;\n".repeat(300)).problems, [(0..0, "too many syntax errors to read as Java".into())]);
}

type Found = BTreeSet<(String, usize, usize)>;

/// The names of the two are the same, but for case and underscores.
fn is_compared(kind: &str) -> bool {
    ["expression", "statement", "invocation", "access", "declarator"].iter().any(|it| kind.ends_with(it))
}

fn by_tree_sitter(node: tree_sitter::Node, found: &mut Found) {
    found.insert((node.kind().replace('_', ""), node.start_byte(), node.end_byte()));
    node.named_children(&mut node.walk()).for_each(|it| by_tree_sitter(it, found));
}

#[test]
fn the_fixtures_parse_as_with_tree_sitter() {
    let mut peer = tree_sitter::Parser::new();
    peer.set_language(&tree_sitter_java::LANGUAGE.into()).unwrap();
    let files = walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/java"));
    let mut compared = 0;
    for path in files.into_iter().map(|it| it.unwrap().into_path()).filter(|it| it.extension() == Some("java".as_ref()))
    {
        let Ok(source) = std::fs::read_to_string(&path) else { continue };
        let (tree, syntax) = (peer.parse(&source, None).unwrap(), parse(&source));
        // Its grammar is older than some of them.
        if tree.root_node().has_error() {
            continue;
        }
        let describe = |node: Node| {
            let range = &syntax.ranges[node.id()];
            (format!("{:?}", node.kind()).to_lowercase(), range.start as usize, range.end as usize)
        };
        let (mut ours, mut theirs): (Found, _) =
            (syntax.tree.root().unwrap().descendants().map(describe).collect(), Found::new());
        by_tree_sitter(tree.root_node(), &mut theirs);
        [&mut ours, &mut theirs].into_iter().for_each(|it| it.retain(|it| is_compared(&it.0)));
        assert_eq!(ours.symmetric_difference(&theirs).next(), None, "{}", path.display());
        compared += 1;
    }
    assert!(compared > 100);
}
