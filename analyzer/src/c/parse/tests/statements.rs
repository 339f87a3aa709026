use super::{check_body, read_cleanly, routine};

#[test]
fn else_belongs_to_the_nearest_if() {
    check_body("int a, b;", "if (a) if (b) return; else a++;", "if(::a, if(::b, return ;, ::a++;))");
    check_body("int a, b;", "if (a) a--; else if (b) b--; else ;", "if(::a, ::a--;, if(::b, ::b--;, ;))");
}

#[test]
fn the_variable_of_a_loop_ends_with_it() {
    check_body("int i;", "for (int i = 0; i; i++) continue; i;", "loop(let i: int = 0;i;i++) continue; ::i;");
    check_body("int i;", "for (;;) break; do i--; while (i);", "loop(;;) break; do ::i--; while ::i;");
}

#[test]
fn labels_stand_before_what_they_label() {
    check_body(
        "int n;",
        "switch (n) { case 1: do { default: n--; } while (n); }",
        "switch ::n {case 1: do {default: ::n--;} while ::n;}",
    );
    check_body("int n;", "if (n) again: n--; goto again;", "if(::n, {again: ::n--;}) goto again;");
}

#[test]
fn a_label_may_have_the_name_of_a_type() {
    check_body("typedef int done;", "goto done; done: return;", "goto done; done: return ;");
}

#[test]
fn a_statement_from_a_macro_may_not_be_edited() {
    let unit = read_cleanly("#define RESET(x) x = 0;\n#define ONE 1\nvoid f(int a) { RESET(a) a = ONE; }");
    let statements = &routine(&unit, "f").body.as_ref().unwrap().code.statements;
    assert_eq!(statements.values().map(|it| it.is_editable).collect::<Vec<_>>(), [false, true, true]);
}
