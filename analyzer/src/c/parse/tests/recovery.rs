//! A fault costs the function that it is in, and no other.

use super::{check_problems, read, record, routine};

#[track_caller]
fn check(broken: &str, problem: &str) {
    let fixture = format!("void before(void) {{}}\n{broken}\nint n;\nstatic void after(void) {{ n++; }}");
    check_problems(&fixture, &["before", "after"], &[problem]);
}

#[test]
fn a_fault_in_a_body() {
    check("void f(int a) { a = ; }", "`f` was not analysed: expected an expression");
    check("void f(int a) { a++ a--; }", "`f` was not analysed: expected `;`");
    check("void f(int a) { if (a { g(); } }", "`f` was not analysed: expected `)`");
}

#[test]
fn a_missing_brace() {
    check("void f(int a) { if (a) { a++; }", "`f` was not analysed: a bracket is never closed");
    check("void f(int a) { if (a) a++; } a--; return; }", "`f` was not analysed: a `}` closes nothing");
}

#[test]
fn a_fault_at_file_scope() {
    check("int 3;", "a declaration was not analysed");
    check("struct s { int a; + };", "a declaration was not analysed");
    check("int table[] = { 1 2 };", "the initializer of `table` was not analysed");
}

#[test]
fn a_function_with_a_broken_head_is_still_known_to_be_defined() {
    let broken = "void f(int a,, int b) { a++; }";
    check(broken, "`f` was not analysed: expected a parameter");
    let unit = read(broken);
    assert!(routine(&unit, "f").is_defined);
}

#[test]
fn a_half_typed_line_spares_the_next_function() {
    check_problems("int limit =\nvoid f(void) {}", &["f"], &["a declaration was not analysed"]);
}

#[test]
fn a_problem_points_at_the_token_that_does_not_fit() {
    let text = "void f(void) { return 1 + ]; }";
    let span = read(text).problems[0].span;
    assert_eq!(&text[span.start as usize..span.end as usize], "]");
}

#[test]
fn a_cpp_header_is_refused_and_its_includer_is_read() {
    let fixture = "//- m.c\n#include \"pool.h\"\nvoid f(void) {}\n//- pool.h\nnamespace a { class B { void g() {} }; }";
    check_problems(fixture, &["f"], &["`pool.h` was not included here: it is C++"]);
}

#[test]
fn a_cpp_file_is_refused_once() {
    check_problems(
        "namespace a { class B { void g() {} }; }\ntemplate <class T> T f(T a) { return a; }",
        &[],
        &["it is C++"],
    );
}

#[test]
fn a_broken_member_spares_the_rest_of_its_record() {
    let unit = read("struct s { int a; int 3 b; struct { + } inner; int c; };");
    let names = record(&unit, "s").members.iter().map(|member| member.name.name.as_str());
    assert_eq!(names.collect::<Vec<_>>(), ["a", "inner", "c"]);
    assert_eq!(unit.problems.len(), 2);
}

#[test]
fn a_typedef_after_a_fault_is_kept() {
    let unit = read("int limit(void) 3 typedef struct { int a; } pair;");
    assert_eq!((record(&unit, "pair").members.len(), unit.problems.len()), (1, 1));
}

#[test]
fn a_call_that_is_never_closed_takes_no_statements() {
    check("void f(int a) { g(a; a++; }", "`f` was not analysed: expected `)`");
}

#[test]
fn other_languages_are_named() {
    check_problems("inline void Pool::drain() {}", &[], &["it is C++"]);
    check_problems("@interface View : Base\n- (void)draw;\n@end", &[], &["it is Objective-C"]);
}

#[test]
fn a_long_run_of_macros_is_not_taken_for_prose() {
    check_problems(
        &format!("#define ROUND n++;\n[[gnu::hot]] void f(int n) {{ {} }}", "ROUND ".repeat(20)),
        &["f"],
        &[],
    );
}

#[test]
fn what_a_broken_function_calls_is_still_read() {
    let fixture = "//- m.c\n#include \"a.h\"\nvoid f(void) { + ; helper(); }\n//- a.h\nstatic void helper(void) {}";
    check_problems(fixture, &["helper"], &["`f` was not analysed"]);
}
