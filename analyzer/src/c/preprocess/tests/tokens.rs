use super::{check, kinds, run};
use crate::Name;
use crate::c::token::TokenKind::{Floating, Integer, Stray, String, Word};

fn spans(source: &str) -> Vec<(&str, bool)> {
    run(source)
        .tokens
        .iter()
        .map(|it| (&source[it.span.start as usize..it.span.end as usize], it.is_expanded))
        .collect()
}

#[test]
fn constants_have_values() {
    let integers = run(r"0x1e 017 0b11 1'000ull 'a' '\n' '\377' 'ab' L'é' '\x41' '\'' 0xffffffffffffffff");
    assert_eq!(kinds(&integers), [30, 15, 3, 1000, 97, 10, -1, 0x6162, 0xe9, 65, 39, -1].map(Integer));
    assert_eq!(kinds(&run("1. .5 1e+3 0x1p-2 09.5f")), [Floating; 5]);
    assert_eq!(kinds(&run(r#""a\"//" u8"b" L"\\" @"#)), [String, String, String, Stray]);
}

#[test]
fn identifiers_need_not_be_ascii() {
    assert_eq!(kinds(&run("\u{feff}café caf\\u00e9")), [Word(Name::new("café")); 2]);
}

#[test]
fn digraphs_stand_for_their_tokens() {
    check("%:define J(a, b) a %:%: b\n<% <: J(x, y) :> %>", "{ [ xy ] }");
}

#[test]
fn lines_are_joined_anywhere() {
    check("#def\\\nine A 1\\ \r\n2 /\\\n* c *\\\n/ +\\\n+\nA // b \\\n c\nd", "12 ++ d");
    assert_eq!(spans("a\\\nb c\\\n d"), [("a\\\nb", false), ("c", false), ("d", false)]);
}

#[test]
fn a_comment_does_not_end_a_directive() {
    check("/* a */ # /* b\n */ define A /*/ c\n */ 1\nA # define", "1 # define");
}

#[test]
fn skipped_text_may_hold_lone_quotes() {
    check("#if 0\nit's \"odd\n#else\na\n#endif\n#error don't\nb", "a b");
}

#[test]
fn a_body_points_at_the_outermost_use_and_an_argument_at_itself() {
    let source = "#define ONE 1\n#define G(x) x\n#define F(x, y) G(-x) y\nF(a, ONE);";
    assert_eq!(spans(source), [("F(a, ONE)", true), ("a", true), ("ONE", true), (";", false)]);
}

#[test]
fn a_raw_string_may_hold_quotes_and_lines() {
    assert_eq!(kinds(&run("R\"x(a\")\"\n#if 0 /*)x\" 1")), [String, Integer(1)]);
    assert_eq!(kinds(&run("#define R 1\nR\"(a\" R\"b\"")), [Integer(1), String, Integer(1), String]);
}
