//! Code that uses the types and macros of headers that were not read.

use super::{analysed, check_body, check_type, global, read_cleanly, record};

#[test]
fn an_undeclared_name_before_a_declarator_is_a_type() {
    check_body("", "Widget *w; Widget v[2], **u;", "let w: *?Widget; let v: []?Widget; let u: **?Widget;");
    check_body("", "Status (*run)(Widget);", "let run: *fn(?Widget) ?Status;");
    check_body("", "STACK_OF(X509) *chain = 0;", "let chain: *?STACK_OF = 0;");
    check_type("Status x(Widget, Widget *, const Widget w);", "fn(?Widget, *?Widget, const ?Widget) ?Status");
}

#[test]
fn a_call_through_a_pointer_argument_is_no_declaration() {
    check_body("int *p;", "release(*p);", "@release((*::p));");
}

#[test]
fn an_undeclared_name_in_parentheses_is_a_cast_before_an_operand() {
    let casts = "(Id)a; (Id)(a); (Handle)*p; (Key)&a; (rate_t)-a; (Widget *)p;";
    let expected =
        "as<?Id>(::a); as<?Id>(::a); as<?Handle>((*::p)); as<?Key>(&::a); as<?rate_t>(-::a); as<*?Widget>(::p);";
    check_body("int a, *p;", casts, expected);
}

#[test]
fn an_undeclared_constant_in_parentheses_is_no_cast() {
    let expected = "And(?O_RDWR, ::a); Multiply(?PAGE, ::a); Subtract(?optind, 1);";
    check_body("int a;", "(O_RDWR) & a; (PAGE) * a; (optind) - 1;", expected);
}

#[test]
fn a_name_in_capitals_is_a_cast_once_it_was_used_as_a_type() {
    check_body("DWORD a, *p;", "(DWORD)*p;", "as<?DWORD>((*::p));");
}

#[test]
fn a_library_function_in_parentheses_is_called() {
    check_body("lock_t m;", "(pthread_mutex_lock)(&m); (other)(1, 2);", "@pthread_mutex_lock(&::m); @other(1, 2);");
}

#[test]
fn members_of_a_library_struct_keep_their_names() {
    check_body("struct stat *s; Widget w;", "s->st_mode = w.size.x;", "(*::s).?st_mode = ::w.?size.?x;");
}

#[test]
fn undeclared_macros_around_a_declaration_are_stepped_over() {
    check_type("API Widget *CALL x(int a UNUSED) NONNULL(1) __THROW;", "fn(int) *?Widget");
    check_type("static ALIGNED(64) int x;", "int");
    check_type("EXPORT DEPRECATED(\"old\") Status x(void) {}", "fn() ?Status");
    check_type("BEGIN_DECLS\ntypedef int T; REGISTER(a, b)\nT x; END_DECLS", "int");
}

#[test]
fn undeclared_macros_among_members_are_stepped_over() {
    let unit = read_cleanly("struct PACKED s { OBJECT_HEAD int a; LINK(s) link; FIELDS; Widget *w GUARDED; };");
    let names = record(&unit, "s").members.iter().map(|member| member.name.name.as_str());
    assert_eq!(names.collect::<Vec<_>>(), ["a", "link", "w"]);
}

#[test]
fn an_undeclared_macro_may_make_the_head_of_a_function() {
    let tests = "TEST(one) { g(); } TEST(two) { g(); }";
    assert_eq!(analysed(&read_cleanly(tests)), ["TEST", "TEST"]);
    assert_eq!(analysed(&read_cleanly(&format!("//- m.c\n#include \"t.c\"\n//- t.c\n{tests}"))), ["TEST", "TEST"]);
}

#[test]
fn an_undeclared_macro_may_be_a_loop_or_a_whole_statement() {
    check_body("int *p, n;", "each_item(p) { n++; }", "loop(;unknown<?>(::p);) {::n++;}");
    check_body("int n;", "BEGIN_THREADS n++; TRACE(n) return;", "; ::n++; @TRACE(::n); return ;");
}

#[test]
fn an_undeclared_macro_may_take_a_type_or_join_strings() {
    check_body(
        "int *p;",
        "entry(p, struct s, link); g(\"%\" PRIu64 \"\\n\", PREFIX \"a\");",
        "@entry(::p, _, ?link); @g(_, _);",
    );
}

#[test]
fn the_name_of_a_function_is_found_among_undeclared_macros() {
    check_type("void *ATTR(malloc) SIZE(1) x(int size) { return 0; }", "fn(int) *void");
    check_type("EXPORT handle CALL x(Env *env) { return 0; }", "fn(*?Env) ?handle");
    check_type("static int lib_attribute((pure)) x(void) { return 0; }", "fn() int");
    check_type("extern int x lib_attribute((weak));", "int");
}

#[test]
fn an_undeclared_macro_may_make_the_name_of_a_function() {
    assert_eq!(analysed(&read_cleanly("void PREFIXED(run)(int *n) { *n = 1; }")), ["PREFIXED"]);
}

#[test]
fn undeclared_macros_may_decorate_a_local_or_a_cast() {
    check_body("", "Status (CALL *run)(int);", "let run: *fn(int) ?Status;");
    check_body("int *p;", "static DEFINE_NAME(n, \"a\"); (CONST Widget *)p;", "; as<*?Widget>(::p);");
}

#[test]
fn an_undeclared_macro_may_stand_before_an_argument() {
    check_body("int *p; void g();", "g(AS_TEXT p, context_ 0);", "@g(::p, 0);");
}

#[test]
fn an_undeclared_macro_may_wrap_each_part_of_a_string() {
    check_body("", r#"g(WIDE("a") WIDE(NAME), WIDE(NAME) WIDE("b"), WIDE("c"));"#, "@g(_, _, @WIDE(_));");
}

#[test]
fn statements_passed_to_an_undeclared_macro_may_run() {
    check_body("int n;", "IF_DEBUG(n++; n--;);", "@IF_DEBUG((_ ? {::n++; ::n--;} : _));");
    check_body("int n;", "CHECK(n, return);", "@CHECK(::n, (_ ? {return ;} : _));");
    check_body("int n;", "QUIETLY({ n++; });", "@QUIETLY((_ ? {{::n++;}} : _));");
}

#[test]
fn an_undeclared_macro_may_take_designated_values() {
    check_body("int n;", "options(.size = n);", "@options(::n);");
}

#[test]
fn a_library_function_that_is_passed_is_a_function() {
    check_body("", "g(pthread_mutex_unlock, stderr);", "@g(@pthread_mutex_unlock, ?stderr);");
}

#[test]
fn a_function_that_a_header_stubs_out_keeps_its_definition() {
    let stubs = "#define stop()\n#define trace(x) ((void)0)\n#define NOTE(x)\n";
    let unit = read_cleanly(&format!("{stubs}void stop(void) {{}} int *trace(int n) {{ if (n); else NOTE(n) {{}} }}"));
    assert_eq!(analysed(&unit), ["stop", "trace"]);
}

#[test]
fn an_undeclared_macro_may_make_a_variable_thread_local() {
    let unit = read_cleanly("static LIB_THREAD_LOCAL int a; TLS Widget *b; TLS *c; TLS d; static ALIGNED int e;");
    assert_eq!(
        ["a", "b", "c", "d", "e"].map(|name| global(&unit, name).is_thread_local),
        [true, true, false, false, false]
    );
}

#[test]
fn an_undeclared_macro_may_wrap_the_parameters_of_a_prototype() {
    check_type("char *x PARAMS((const char *name, int n));", "fn(*const int, int) *int");
    check_type("int x ATTR((const, unused));", "int");
}

#[test]
fn an_undeclared_macro_may_pack_several_types() {
    check_type("struct a { int n; } PACKED; enum PACKED e { E }; typedef struct { int n; } PACKED b; b x;", "b");
}
