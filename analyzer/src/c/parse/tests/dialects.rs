use super::{check_body, check_problems, check_type, global, read_cleanly, render, routine};

#[test]
fn old_definitions_declare_their_parameters_afterwards() {
    check_type("char *x(a, b, c) register double b; char **a; { return *a; }", "fn(**int, float, int) *int");
    check_type("x(file) FILE *file; { }", "fn(*?FILE) int");
    check_type("static x = 1;", "int");
}

#[test]
fn words_of_later_standards_are_names_in_older_programs() {
    let declarations = "int typeof, constexpr; typedef enum { false, true } bool;";
    check_body(
        declarations,
        "bool asm = true; asm = typeof + constexpr;",
        "let asm: int = 1; asm = Add(::typeof, ::constexpr);",
    );
}

#[test]
fn a_statement_expression_has_the_type_of_its_last_statement() {
    let statements = "({ typeof(*g) *p = g; p; })->n;";
    check_body("struct s { int n; } *g;", statements, "(*{let p: *s = ::g; p;}).n;");
}

#[test]
fn generic_selections_keep_only_the_chosen_operand() {
    let declarations = "struct a *p; struct b *q; double d; void f(), g(), h();";
    let select = |subject| format!("_Generic({subject}, struct a *: f, default: g, double: h)();");
    check_body(declarations, &["p", "q", "d"].map(select).concat(), "@f(); @g(); @h();");
    check_body(
        declarations,
        "__builtin_choose_expr(__builtin_types_compatible_p(typeof(p), struct b *), p, q);",
        "::q;",
    );
}

#[test]
fn hints_to_the_optimiser_leave_their_operand() {
    check_body("int a;", "if (__builtin_expect(!a, 0)) __extension__ a++;", "if(!::a, ::a++;)");
}

#[test]
fn variadic_arguments_have_the_type_asked_for() {
    check_body("", "va_list list; va_arg(list, FILE *);", "let list: ?va_list; unknown<*?FILE>(list);");
}

#[test]
fn gnu_jumps() {
    check_body("int n;", "void *to = &&out; goto *to; out: ;", "let to: *void = _; goto *to; out: ;");
    check_body("int n;", "switch (n ?: 1) case 1 ... 3: ;", "switch (::n ?  : 1) {case _: ;}");
    check_body("", "{ __label__ l; l: goto l; } l: ;", "{; l#0: goto l#0;} l: ;");
}

#[test]
fn assembly_writes_its_outputs_and_reads_its_inputs() {
    let statement = r#"__asm__ volatile ("add" : [sum] "=r" (a), "+m" (*p) : "r" (b) : "memory");"#;
    check_body("int a, b, *p; __asm__(\".text\");", statement, "asm(::a, (*::p) <- ::b);");
}

#[test]
fn attributes_may_stand_almost_anywhere() {
    let a = "__attribute__((unused))";
    check_type(&format!("{a} struct {a} s {{ int {a} m {a}; }} {a} *{a} ({a} *x)(int p {a}) {a};"), "*fn(int) *s");
    check_body("", &format!("enum {a} {{ A {a} = 2 }}; l: {a}; [[likely]] g(A); [[fallthrough]];"), "; l: ; @g(2); ;");
}

#[test]
fn cleanup_attributes_name_their_function() {
    let statements = "__attribute__((cleanup(drop))) int a, b; int c [[gnu::cleanup(drop)]] = 1;";
    check_body(
        "void drop(int *);",
        statements,
        "let a: int then @drop; let b: int then @drop; let c: int = 1 then @drop;",
    );
}

#[test]
fn every_spelling_of_noreturn_is_one_attribute() {
    for spelling in ["_Noreturn", "[[noreturn]]", "__attribute__((__noreturn__))", "__declspec(noreturn)"] {
        let unit = read_cleanly(&format!("{spelling} void die(void);"));
        let names = routine(&unit, "die").attributes.iter().map(|&it| unit.attributes[it].name.as_str());
        assert_eq!(names.collect::<Vec<_>>(), ["noreturn"]);
    }
}

#[test]
fn c23_infers_types_and_has_constants() {
    check_body("struct s { int n; } all[2];", "auto p = all; p->n;", "let p: *s = ::all; (*p).n;");
    check_body(
        "constexpr int size = 1'024;",
        "bool b = true; g(size, nullptr);",
        "let b: int = 1; @g(1024, as<*void>(0));",
    );
    check_type("const int *const p; typeof_unqual(p) x;", "*const int");
    check_type("enum e : unsigned char { A }; static_assert(A == 0); unsigned _BitInt(7) x;", "int");
    check_body("", "l: int a[2] = {}; end:", "l: let a: []int; end:");
    assert!(global(&read_cleanly("static thread_local int x;"), "x").is_thread_local);
}

#[test]
fn embedded_bytes_give_no_values() {
    let unit = read_cleanly("const char x[] = {\n#embed \"logo.png\"\n, 0 };");
    assert_eq!(render::initializer(&unit, global(&unit, "x")), "{}");
}

#[test]
fn a_nested_function_is_listed_and_the_one_around_it_is_read() {
    check_problems(
        "int f(int a) { int g(int b) { return a + b; } return g(1); }",
        &["f"],
        &["`g` was not analysed: it is a nested"],
    );
}

#[test]
fn an_openmp_region_is_listed_and_read_as_one_thread() {
    check_problems(
        "void f(int *a) {\n#pragma omp parallel for\nfor (int i = 0; i < 9; i++) a[i]++; }",
        &["f"],
        &["OpenMP"],
    );
}
