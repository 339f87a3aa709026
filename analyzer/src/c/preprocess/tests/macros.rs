use super::check;

#[test]
fn a_macro_does_not_expand_inside_itself() {
    check("#define a a b\n#define b a\n#define id(x) x\na id(id(a))", "a a a a");
    check("#define f(x) x\n#define g f(g\ng)", "g");
}

#[test]
fn rescanning_takes_in_the_rest_of_the_file() {
    check("#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)", "2*9*g");
    check("#define f(x) [x]\n#define g f\ng\n(1) f + f", "[1] f + f");
}

#[test]
fn a_deferred_use_expands_at_the_next_scan() {
    let macros = "#define EMPTY\n#define DEFER(m) m EMPTY\n#define SCAN(x) x\n#define A() 1\n";
    check(&format!("{macros}DEFER(A)() SCAN(DEFER(A)())"), "A() 1");
}

#[test]
fn pasting_uses_arguments_as_written() {
    check(
        "#define J(a, b) a ## b\n#define K(a, b) J(a, b)\n#define N 1\nJ(x, N) K(x, N) J(<, <=) J(0x, N0)",
        "xN x1 <<= 0",
    );
    check("#define J(a, b, c) - a ## b ## c\nJ(,,) J(1,,3) J(,,c) J(p q, r, s t)", "- -13 -c -p qrs t");
    check("#define J(a, b) a ## b\nJ(x, +) J(/, /)", "x + / /");
}

#[test]
fn variadic_macros_take_the_rest() {
    check(
        "#define F(a, ...) a(__VA_ARGS__)\n#define G(rest...) [rest]\nF(f) F(f, 1, (2, 3)) G(4, 5)",
        "f() f(1, (2, 3)) [4, 5]",
    );
}

#[test]
fn a_pasted_comma_goes_when_the_rest_is_omitted() {
    check(
        "#define F(a, ...) (a, ## __VA_ARGS__)\n#define G(...) (0, ## __VA_ARGS__)\nF(1) F(1,) F(1, 2) G()",
        "(1) (1,) (1, 2) (0)",
    );
}

#[test]
fn optional_parts_need_arguments_that_expand_to_something() {
    check(
        "#define E\n#define F(a, ...) a ## __VA_OPT__(x (a),) __VA_ARGS__;\nF(p) F(p, E) F(p, 1)",
        "p; p; px (p), 1;",
    );
}

#[test]
fn directives_work_inside_arguments() {
    check("#define F(a, b) b a\nF(1,\n#if F(1, -) < 0\n2\n#else\n3\n#endif\n)", "2 1");
}

#[test]
fn positions_and_counters_are_known() {
    check("#define L __LINE__\n__COUNTER__ L\n#line 40\n__LINE__ __COUNTER__ __FILE__", "0 2 40 1 \"\"");
    check("#define TWICE(x) x x\nTWICE(__COUNTER__)", "0 0");
}

#[test]
fn definitions_can_be_pushed_and_popped() {
    check("#define A 1\n#pragma push_macro(\"A\")\n#undef A\nA _Pragma(\"pop_macro(\\\"A\\\")\") A", "A 1");
    check("#define P(text) _Pragma(#text)\nP(push_macro(\"A\"))\n#define A 1\nA P(pop_macro(\"A\")) A", "1 A");
}

#[test]
fn an_embedded_file_is_one_byte() {
    check("{\n#embed <a.bin> limit(4) prefix((1),) suffix(, 2)\n}", "{ (1), 0, 2 }");
}
