use super::check_body;

const NUMBERS: &str = "int a, b, c, *p;";

#[test]
fn operators_bind_as_in_c() {
    check_body(NUMBERS, "a = b += a - b - c * 2;", "::a = ::b Add= Subtract(Subtract(::a, ::b), Multiply(::c, 2));");
    check_body(NUMBERS, "a || b && a & c == 1;", "(::a || (::b && And(::a, Equal(::c, 1))));");
    check_body(NUMBERS, "a ? b, c : b ? 1 : 2;", "(::a ? (::b, ::c) : (::b ? 1 : 2));");
    check_body(NUMBERS, "*p++ = !-(long)--a;", "(*::p++) = !-as<int>(--::a);");
}

#[test]
fn constants_are_folded() {
    check_body("", "g(1 << 4 | 'a' - 96, 0 ? 1 : 2, (char)3, 1 / 0, 1.5 * 2, \"a\" \"b\");", "@g(17, 2, 3, _, _, _);");
}

#[test]
fn a_constant_that_depends_on_signedness_is_not_known() {
    check_body("", "g((unsigned)-1 > 0, (size_t)-1 / 2);", "@g(_, _);");
}

#[test]
fn the_operand_of_sizeof_is_not_evaluated() {
    check_body(
        NUMBERS,
        "g(sizeof a++, sizeof(p)[a], sizeof(int) * b, _Alignof(long));",
        "@g(_, _, Multiply(_, ::b), _);",
    );
}

#[test]
fn the_length_of_a_variable_array_is_evaluated() {
    check_body(NUMBERS, "char line[a + 1], fixed[4];", "Add(::a, 1); let line: []int; let fixed: []int;");
}

#[test]
fn members_are_found_through_any_expression() {
    let declarations = "struct s { int n; struct s *next; union { int u; }; } all[2], *get(void); int c;";
    check_body(declarations, "get()->next->u;", "(*(*@get()).next).u;");
    check_body(declarations, "(all + 1)->n; 1[all].n;", "(*Add(::all, 1)).n; ::all[1].n;");
    check_body(declarations, "(c ? 0 : all)->n; (c, all)->n;", "(*(::c ? 0 : ::all)).n; (*(::c, ::all)).n;");
}

#[test]
fn an_atomic_load_of_a_pointer_keeps_its_type() {
    check_body("struct s { int n; } *_Atomic head;", "atomic_load(&head)->n;", "(*@atomic_load(&::head)).n;");
}

#[test]
fn stars_and_ampersands_on_functions_change_nothing() {
    check_body("void f(void), (*p)(void);", "p = &f; (**p)(); (*f)();", "::p = @f; ::p(); @f();");
}

#[test]
fn both_spellings_of_offsetof_name_their_members() {
    let declarations = "struct in { int a[2], b; }; struct s { struct in in; };";
    check_body(declarations, "offsetof(struct s, in.a[1]); &((struct s *)0)->in.b;", "offset(.in.a); offset(.in.b);");
}
