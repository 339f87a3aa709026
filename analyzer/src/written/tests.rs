use super::{Kind, Leaves, Tokens};
use crate::Language::{self, C, Java};

fn of_kind(text: &str, language: Language, kind: Kind) -> Vec<&str> {
    let leaves = Leaves::parse(text, language);
    leaves.after(0).iter().filter(|it| it.kind == kind).map(|it| &text[it.range.clone()]).collect()
}

fn both(text: &str, language: Language) -> [Tokens<'_>; 2] {
    [Tokens::new(text, Leaves::parse(text, language)), Tokens::skim(text, 0)]
}

#[test]
fn grammar_tells_what_a_scan_cannot() {
    assert_eq!(of_kind("record A(int record, int to) {}", Java, Kind::Keyword), ["record", "int", "int"]);
    assert_eq!(of_kind("int a = 1'000, b = -2;", C, Kind::Number), ["1'000", "2"]);
    assert_eq!(of_kind("#include <a//b.h>\n// c \\\nd\nint e;", C, Kind::Comment), ["// c \\\nd"]);
}

#[test]
fn macro_bodies_have_leaves() {
    let text = "#define A(b) do { f(\"/*\"); /* c */ \\\n int d; } while (0) // e\nlong g; /* h */";
    assert_eq!(of_kind(text, C, Kind::Comment), ["/* c */", "// e", "/* h */"]);
    assert_eq!(of_kind(text, C, Kind::Keyword), ["do", "int", "while", "long"]);
}

#[test]
fn code_that_does_not_parse_has_leaves() {
    let text = "#if 0\nit's \"off\n#endif\nA(struct, {) \"/* b\" ) static /* c */";
    assert_eq!(of_kind(text, C, Kind::Quoted), ["'s \"off", "\"/* b\""]);
    assert_eq!(of_kind(text, C, Kind::Keyword), ["if", "struct", "static"]);
    let text = "import module a.b; class A { String s = \"open;\n A() { f(); super(\"//\"); } } // c";
    assert_eq!(of_kind(text, Java, Kind::Quoted), ["\"open;", "\"//\""]);
    assert_eq!(of_kind(text, Java, Kind::Comment), ["// c"]);
}

#[test]
fn hostile_text_is_read_to_its_end() {
    for (piece, language, count) in [("/* ", C, 1), ("- -> -> ", Java, 100_000), ("a < ", Java, 40_000)] {
        let leaves = Leaves::parse(&format!("enum A {{}} {}", piece.repeat(20_000)), language);
        assert_eq!(leaves.after("enum A {}".len()).len(), count, "{piece}");
    }
}

#[test]
fn directive_ends_with_its_last_line() {
    let text = "#define A \"/*\" \\ \n b /* c\n */ d // e\n\nf";
    for mut tokens in both(text, C) {
        assert_eq!(&text[tokens.end_directive()..], "\nf");
    }
}

#[test]
fn annotation_arguments_may_hold_anything() {
    for mut tokens in both(r#"/* @X */ @a.B(c = "\")", d = @E(')')) // f"#, Java) {
        assert_eq!(tokens.annotation(), Some("B"));
        assert!(tokens.next().is_none());
    }
}

#[test]
fn text_may_end_anywhere() {
    let text = "é /*é*/ \"\\é\" '\\'' \"\"\"\né\"\"\" //é";
    for (end, _) in text.char_indices() {
        for mut tokens in [Java, C].into_iter().flat_map(|language| both(&text[..end], language)) {
            assert!(tokens.all(|token| text[token.start..].starts_with(token.text)));
        }
    }
    assert_eq!(both(text, Java).map(Iterator::count), [4, 4]);
}
