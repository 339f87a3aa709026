use super::{check_body, global, read_cleanly, render};

const TYPES: &str =
    "int a, b, c; struct pair { int *p, *q; }; struct box { char name[4]; struct pair pairs[2]; int *last; };";

#[track_caller]
fn check(declaration: &str, expected: &str) {
    let unit = read_cleanly(&format!("{TYPES} {declaration}"));
    assert_eq!(render::initializer(&unit, global(&unit, "x")), expected);
}

#[test]
fn values_carry_on_after_a_designator() {
    check("struct box x = { .pairs[1].p = &a, &b, &c };", "{.pairs[1].p: &::a, .pairs[1].q: &::b, .last: &::c}");
    check("int *x[] = { [3] = &a, &b, [5 ... 7] = &c };", "{[3]: &::a, [4]: &::b, [_]: &::c}");
    check("struct pair x = { q: &a };", "{.q: &::a}");
}

#[test]
fn missing_braces_are_worked_out() {
    check("struct box x = { \"abc\", 0, &a, { &b }, &c };", "{.pairs[0].q: &::a, .pairs[1].p: &::b, .last: &::c}");
}

#[test]
fn anonymous_members_take_one_place() {
    let record = "struct { union { int *u, *v; }; int *after; }";
    check(&format!("{record} x = {{ &a, &b }};"), "{.u: &::a, .after: &::b}");
    check(&format!("{record} x = {{ .v = &a, &b }};"), "{.v: &::a, .after: &::b}");
}

#[test]
fn a_struct_of_a_system_header_keeps_its_values() {
    check("void on(int); struct sigaction x = { .sa_handler = on };", "{[_]: @on}");
}

#[test]
fn an_undeclared_initializer_macro_fills_one_member() {
    check(
        "struct { lock_t lock; struct pair pair; int *p; } x = { LOCK_INIT, PAIR_INIT, &a };",
        "{.lock: ?LOCK_INIT, .pair: ?PAIR_INIT, .p: &::a}",
    );
}

#[test]
fn a_whole_struct_is_one_value() {
    check_body(
        TYPES,
        "struct pair one, two[] = { one, (struct pair){ &a } };",
        "let one: pair; let two: []pair = {[0]: one, [1]: new<pair>{.p: &::a}};",
    );
}
