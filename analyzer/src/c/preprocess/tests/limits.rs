use super::{check_problems, kinds, run};

/// `M0` to `M40`, each made of the one before it.
fn doubling(first: &str, step: impl Fn(&str) -> String) -> String {
    let steps = (1..=40).map(|n| format!("#define M{n}{}\n", step(&format!("M{}", n - 1))));
    format!("#define M0{first}\n{}", steps.collect::<String>())
}

#[test]
fn a_macro_that_doubles_is_refused() {
    for first in [" x", ""] {
        let macros = doubling(first, |last| format!(" {last} {last}"));
        check_problems(&format!("{macros}a M40 b M0"), &format!("a M40 b {first}"), &["`M40` expands past"]);
    }
    check_problems(
        &(doubling("(x) x ## x", |last| format!("(x) {last}(x ## x)")) + "M40(a) b"),
        "M40 b",
        &["expands past"],
    );
}

#[test]
fn a_large_macro_that_is_used_without_end_is_refused() {
    let unit = run(&format!("#define WIDE {}\n#define SMALL a\n{} SMALL", "; ".repeat(2000), "WIDE ".repeat(20_000)));
    assert!(unit.tokens.len() < 3_000_000);
    assert_eq!(unit.tokens.last().map(|token| token.kind), Some(kinds(&run("a"))[0]));
    assert!(unit.problems[0].reason.contains("for a whole unit"));
    assert_eq!(unit.problems.len(), 500);
    assert!(unit.problems[499].reason.contains("more problems"));
}

#[test]
fn deep_nesting_is_refused() {
    let nested = |open: &str| format!("{}1{}", open.repeat(300), ")".repeat(300));
    check_problems(&format!("#define F(x) x\n{} F(b)", nested("F(")), "F b", &["`F` nests past"]);
    check_problems(&format!("#if {}\na\n#endif\nb", nested("(")), "b", &["condition nests past"]);
    let chain: String = (0..300).map(|n| format!("//- {n}.h\n#include \"{}.h\"\n", n + 1)).collect();
    check_problems(&chain, "", &["includes nest past"]);
}

#[test]
fn an_include_cycle_is_cut() {
    let fixture = "//- m.c\n#include \"a.h\"\nm\n//- a.h\n#include \"b.h\"\na\n//- b.h\n#include \"a.h\"\nb";
    check_problems(fixture, "b a m", &["`a.h` was not included here: it is in an include cycle"]);
    check_problems("#define A\n#undef A\n#include \"main.c\"\n#include \"main.c\"", "", &["include cycle"]);
}

#[test]
fn includes_that_double_are_refused() {
    let files = (0..40).map(|n| format!("//- {n}.h\n{}", format!("#include \"{}.h\"\n", n + 1).repeat(2)));
    let unit = run(&(files.collect::<String>() + "//- 40.h\n"));
    assert!(unit.problems.iter().any(|gap| gap.reason.contains("repeated includes")));
}

#[test]
fn what_never_ends_is_named() {
    check_problems("a /* b", "a", &["comment never ends"]);
    check_problems("#if 1\na", "a", &["no `#endif`"]);
    check_problems("#endif\na", "a", &["no `#if`"]);
    check_problems("#define F(x) x\nF(a; F(b; F(c)", "F(a; F(b; c", &["`F` never end"]);
}

#[test]
fn mangled_text_keeps_its_spans_inside_the_file() {
    const SOURCE: &str = "#include <assert.h>\n#define F(a, ...) #a a ## __VA_OPT__(x, ## __VA_ARGS__) G\n\
        #define G(x) F(x, _Pragma(#x)) é \\\n 'c'\n#if defined(G) && __has_include(\"main.c\") ? 1 / 0 : ~1u << 2\n\
        #embed <a> prefix(1)\n#elif MT\nsem_wait(/* c */ \"s\");\n#endif\n#line 3\nF(G(1), 2)(assert(__LINE__)) \\u00e9\n";
    let pieces: Vec<&str> = SOURCE.split_inclusive(|c: char| !c.is_ascii_alphanumeric() && c != '_').collect();
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    for _ in 0..2000 {
        let mut mangled = pieces.clone();
        for _ in 0..=below(12) {
            let at = below(mangled.len());
            match below(3) {
                0 => _ = mangled.remove(at),
                1 => mangled[at] = pieces[below(pieces.len())],
                _ => mangled.insert(at, pieces[below(pieces.len())]),
            }
        }
        let text = mangled.concat();
        let unit = run(&text);
        for span in unit.tokens.iter().map(|token| token.span).chain(unit.problems.iter().map(|gap| gap.span)) {
            assert!(text.get(span.start as usize..span.end as usize).is_some(), "{span:?} in {text:?}");
        }
    }
}
