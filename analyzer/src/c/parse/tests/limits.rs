//! These run on a test thread's small stack, and would take minutes if any step were quadratic.

use super::{analysed, check_problems, parse, read, read_cleanly, render, routine};
use crate::FileId;
use crate::c::preprocess::tests::run;

const MANY: usize = 20_000;

#[test]
fn deep_nesting_is_refused_by_name() {
    let statements = [
        ("", "(", "1", ")", ";"),
        ("", "{", "", "}", ""),
        ("", "!", "1", "", ";"),
        ("", "(int)", "1", "", ";"),
        ("", "g(", "1", ")", ";"),
        ("", "M(", "a", ";)", ";"),
        ("", "a = ", "1", "", ";"),
        ("", "a ? ", "1", " : 1", ";"),
        ("", "if (a) ", ";", "", ""),
        ("", "[[likely]] l: ", ";", "", ""),
        ("", "({", "1", ";})", ";"),
        ("int ", "(", "x", ")", ";"),
        ("int x", "[1]", "", "", ";"),
        ("int x = ", "{", "1", "}", ";"),
        ("", "typeof(", "int", ")", " x;"),
        ("", "struct { ", "int a;", "} a;", ""),
        ("", "int x(", "", ")", ";"),
    ];
    for (before, open, inside, close, after) in statements {
        let nest = [before, &open.repeat(MANY), inside, &close.repeat(MANY), after].concat();
        let fixture = format!("void deep(int a) {{ {nest} }} void next(void) {{}}");
        check_problems(&fixture, &["next"], &["`deep` was not analysed: it is nested more than"]);
    }
}

#[test]
fn long_runs_are_not_nesting() {
    for (first, repeated, last) in
        [("", "a + ", "a;"), ("", "a ? 1 : ", "0;"), ("", "if (a) a++; else ", ";"), ("switch (a) ", "case 1: ", ";")]
    {
        let unit = read_cleanly(&format!("void f(int a) {{ {first}{}{last} }}", repeated.repeat(MANY)));
        assert_eq!(analysed(&unit), ["f"]);
    }
}

#[test]
fn records_and_initializers_nest_as_deep_as_c_promises() {
    let record = |depth| format!("{} int a; {}", "struct {".repeat(depth), "} a;".repeat(depth));
    let table = |depth| format!("int n, *a{} = {} &n {};", "[1]".repeat(depth), "{".repeat(depth), "}".repeat(depth));
    check_problems(&(record(63) + &table(63)), &[], &[]);
    check_problems(&record(65), &[], &["nested more than 64 levels"]);
    check_problems(&table(65), &[], &["nested more than 64 levels"]);
}

#[test]
fn nested_constants_are_read_once() {
    let nest = format!("{} a; {}", "constexpr int b = ({".repeat(60), "}); a;".repeat(60));
    assert_eq!(analysed(&read_cleanly(&format!("void f(int a) {{ {nest} }}"))), ["f"]);
}

#[test]
fn a_table_of_numbers_leaves_no_nodes() {
    let unit = read_cleanly(&format!("int table[][2] = {{ {} }};", "{ 1 + 2, -3 },".repeat(MANY)));
    let (code, values) = unit.globals.values().next().unwrap().initializer.as_deref().unwrap();
    assert!(code.exprs.is_empty() && values.is_empty());
}

#[test]
fn a_flood_of_faults_is_a_few_problems() {
    for junk in ["} ", "( ", "{ ", "+ ; ", "WORD ", "M(a) ", "int a( ", "int a = ", "struct s { "] {
        let unit = read(&format!("#if 1\n{} ] ; int good(void) {{}}\n#endif", junk.repeat(MANY)));
        assert!((1..=6).contains(&unit.problems.len()), "{junk}: {}", unit.problems.len());
        assert_eq!(analysed(&unit), ["good"], "{junk}");
    }
}

#[test]
fn every_broken_function_is_listed() {
    for broken in ["void f(void) { ", "void f(void) { + } ", "void f(,) {} "] {
        assert_eq!(read(&broken.repeat(MANY)).problems.len(), MANY);
    }
}

#[test]
fn line_endings_tabs_and_a_byte_order_mark_change_nothing() {
    let source =
        "#define BUMP(x) \\\n    x++ // café\nint n;\n#if 1\nvoid f(void) {\n    BUMP(n); g(\"é\\\n\");\n}\n#endif";
    let saved = [
        source.replace('\n', "\r\n"),
        source.replace('\n', "\r"),
        source.replace(' ', "\t"),
        format!("\u{feff}{source}"),
    ];
    for text in saved {
        let unit = read_cleanly(&text);
        assert_eq!(render::body(&unit, routine(&unit, "f")), "::n++; @g(_);", "{text:?}");
    }
}

#[test]
fn mangled_tokens_give_a_unit_that_holds_together() {
    const SOURCE: &str = r#"
        typedef struct node { struct node *next; union { int a : 2; char b[2]; }; Lock lock GUARD(x); } node;
        enum e : int { A = 1 << 2, B }; extern _Atomic(node *) head; constexpr int k = 3;
        static node all[2] = { [1].next = &all[0], { 0, { .b = "x" } } }; auto first = all;
        old(a, b) char *b; { return a ? : *b; }
        API void (*pick(int n, ...))(void) __attribute__((requires_capability(&n->lock))) {
            __label__ out; static int *last = &all->a; [[gnu::cleanup(old)]] typeof(n) m = sizeof(node), v[n];
            for (Id i = (Id)(n); i < offsetof(node, b[1]); i++) switch (i) { case A ... B: goto *&&out; default:; }
            do n += ({ int t = _Generic(n, int: m, default: 0); t; }); while ((long)&((node *)0)->a);
            CHECK(n, { n--; }, goto out); each(head) { asm("" : "=r"(n) : "r"(__builtin_choose_expr(k, m, va_arg(l, int)))); }
            int inner(void) { return n; } if (!n) out: return (node){ head->next }.next; else (*pick)(1, "a" PRIu64);
        }"#;
    let tokens = run(SOURCE).tokens;
    assert_eq!(analysed(&parse(&tokens, FileId(0))), ["old", "pick"]);
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    let truncated = (0..tokens.len()).map(|length| tokens[..length].to_vec());
    let mutated = (0..3000).map(|_| {
        let mut mangled = tokens.clone();
        for _ in 0..=below(4) {
            let (at, other) = (below(mangled.len()), tokens[below(tokens.len())]);
            match below(3) {
                0 => _ = mangled.remove(at),
                1 => mangled[at] = other,
                _ => mangled.insert(at, other),
            }
        }
        mangled
    });
    for mangled in truncated.chain(mutated) {
        // Rendering follows every id, so it fails on one that leads nowhere.
        let unit = parse(&mangled, FileId(0));
        for routine in unit.routines.values().filter(|it| it.is_defined) {
            match routine.body {
                Some(_) => drop(render::body(&unit, routine)),
                None => assert!(!unit.problems.is_empty(), "`{}` was lost in silence", routine.name.name),
            }
        }
        for global in unit.globals.values().filter(|it| it.initializer.is_some()) {
            render::initializer(&unit, global);
        }
    }
}
