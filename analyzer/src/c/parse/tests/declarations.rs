use super::{check_body, check_type, global, read_cleanly, record, routine};

#[test]
fn declarators_read_inside_out() {
    check_type("char *x[3];", "[]*int");
    check_type("char (*x)[3];", "*[]int");
    check_type("const char *volatile x;", "volatile *const int");
    check_type("double *(*x[2])(void);", "[]*fn() *float");
    check_type("void (*x(int, void (*)(int)))(int);", "fn(int, *fn(int) void) *fn(int) void");
    check_type("int (x)(int);", "fn(int) int");
    check_type("long double x;", "float");
}

#[test]
fn array_and_function_parameters_are_pointers() {
    check_type(
        "void x(int a[static 2], int g(void), int n, int m[n][n], ...);",
        "fn(*int, *fn() int, int, *[]int) void",
    );
}

#[test]
fn typedefs_are_looked_through() {
    check_type("typedef struct { int a; } pair, *pair_ptr; const pair_ptr x;", "const *pair");
    check_type("typedef int row[4]; const row x;", "[]const int");
    check_type("typedef void handler(int); handler x;", "fn(int) void");
}

#[test]
fn a_variable_hides_a_typedef_until_its_block_ends() {
    check_body("typedef int T; int p;", "{ int T; T * p; } T * p;", "{let T: int; Multiply(T, ::p);} let p: *int;");
    check_body("typedef int T;", "T T = 1; T++;", "let T: int = 1; T++;");
}

#[test]
fn both_spellings_of_atomic_qualify() {
    check_type("_Atomic(char *) x;", "atomic *int");
    check_type("_Atomic char *x;", "*atomic int");
    check_type("atomic_uint x;", "atomic int");
}

#[test]
fn enumerators_are_their_values() {
    check_body("enum { A, B = 4, C, D = C << 1, E = OTHER, F };", "g(A, C, D, F);", "@g(0, 5, 10, _);");
}

#[test]
fn a_tag_in_a_block_is_a_new_record() {
    let statements = "{ struct s { int inner; } a; a.inner; } struct s b; b.outer;";
    check_body("struct s { int outer; };", statements, "{let a: s; a.inner;} let b: s; b.outer;");
}

#[test]
fn a_record_is_completed_after_its_first_mention() {
    check_body("typedef struct node node; node *head; struct node { node *next; };", "head->next;", "(*::head).next;");
}

fn locations(fixture: &str) -> Vec<u32> {
    record(&read_cleanly(fixture), "s").members.iter().map(|member| member.location).collect()
}

#[test]
fn neighbouring_bit_fields_share_a_location() {
    assert_eq!(locations("struct s { int a:1, b:2, :3, c:1, :0, d:1; char e; int f:1; };"), [0, 0, 0, 3, 4, 5]);
}

#[test]
fn the_members_of_a_union_share_a_location() {
    assert_eq!(locations("union s { int a; char *b; };"), [0, 0]);
    assert_eq!(locations("struct s { int a; union { int b; long c; }; struct { int d, e; }; };"), [0, 1, 1, 3, 4]);
}

#[test]
fn a_record_with_no_tag_is_named_after_its_first_use() {
    let unit = read_cleanly("static struct { struct { int hits; } reads; } stats;");
    assert_eq!(record(&unit, "reads").within, Some(global(&unit, "stats").name.name));
}

#[test]
fn modes_qualify_types() {
    check_type("#include <rcc.h>\nint RCC_RACY *RCC_READONLY x;", "rcc_readonly *rcc_racy int");
}

#[test]
fn attributes_use_the_parameter_names_of_the_definition() {
    let unit = read_cleanly(
        "void f(struct q *a) __attribute__((cold, __requires_capability__(&a->lock))); void f(struct q *b) {}",
    );
    let [kept] = routine(&unit, "f").attributes[..] else { panic!("expected one attribute") };
    let kept = &unit.attributes[kept];
    assert_eq!(format!("{}{:?}", kept.name, kept.arguments), "requires_capability[[b, lock]]");
}

#[test]
fn a_declaration_extends_from_its_first_specifier_to_its_semicolon() {
    let text = "int a; static int b = 1, c; int d;";
    let unit = read_cleanly(text);
    let extent = global(&unit, "c").name.extent;
    assert_eq!(&text[extent.start as usize..extent.end as usize], "static int b = 1, c;");
}
