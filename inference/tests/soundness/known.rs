//! Checks the explorer against programs whose verdict is plain to see.

use crate::ast::*;
use crate::explore::is_racy;

/// Runs `main` with a `Cell` in `a` and a subclass, whose override drops the lock, in `b`.
fn races(main: Block) -> bool {
    let add = method("add", &[], vec![this().dot("value").increment()]);
    let fields = vec![field(Mode::Plain, "int", "value"), field(Mode::Volatile, "Cell", "peer")];
    let classes = vec![
        class("Cell", fields, vec![Method { is_synchronized: true, ..add.clone() }]),
        Class { parent: Some("Cell"), ..class("Careless", vec![], vec![add]) },
    ];
    let setup = vec![Stmt::Let("Cell", "a".into(), new("Cell")), Stmt::Let("Cell", "b".into(), new("Careless"))];
    is_racy(&Program { classes, statics: vec![], main: [setup, main].concat() })
}

fn race(one: Stmt, other: Stmt) -> bool {
    races(vec![spawn(vec![one]), other])
}

fn write(cell: &str) -> Stmt {
    var(cell).dot("value").increment()
}

fn locked(kind: LockKind, lock: Expr) -> Stmt {
    Stmt::Locked(kind, lock, vec![write("a")])
}

#[test]
fn a_race_needs_one_plain_place_and_a_write() {
    let read = || var("a").dot("value").read();
    assert!(race(write("a"), read()));
    assert!(!race(read(), read()));
    assert!(!race(write("a"), write("b")));
    assert!(!race(var("a").dot("peer").set(var("a")), var("a").dot("peer").set(var("b"))));
}

#[test]
fn only_the_same_lock_excludes() {
    use LockKind::*;
    assert!(!race(locked(Monitor, var("a")), var("a").call("add", &[])));
    assert!(!race(locked(Read, var("a")), locked(Write, var("a"))));
    assert!(race(locked(Monitor, var("a")), locked(Monitor, var("b"))));
    assert!(race(locked(Monitor, var("a")), locked(Reentrant, var("a"))));
    assert!(race(locked(Read, var("a")), locked(Read, var("a"))));
}

#[test]
fn a_lock_is_reentrant_and_ends_with_its_block() {
    let add = || var("a").call("add", &[]);
    assert!(!race(add(), synchronized(var("a"), vec![add(), write("a")])));
    assert!(races(vec![spawn(vec![add()]), synchronized(var("a"), vec![add()]), write("a")]));
}

#[test]
fn both_arms_of_a_conditional_are_tried() {
    for (x, y, expected) in [("a", "b", true), ("b", "a", true), ("b", "b", false)] {
        assert_eq!(race(write("a"), var(x).or(&var(y)).dot("value").increment()), expected);
    }
}

#[test]
fn calls_dispatch_on_the_receiver() {
    assert!(!race(var("a").call("add", &[]), var("a").call("add", &[])));
    assert!(race(var("b").call("add", &[]), var("b").call("add", &[])));
}

#[test]
fn start_and_join_order_accesses() {
    let create = || Stmt::Let("Thread", "t".into(), Expr::New("Thread", vec![Expr::Lambda(vec![write("a")])]));
    assert!(!races(vec![create(), write("a"), Stmt::Start(var("t")), Stmt::Join(var("t")), write("a")]));
    assert!(races(vec![create(), Stmt::Start(var("t")), write("a"), Stmt::Join(var("t"))]));
}

#[test]
fn publication_orders_only_what_came_before() {
    let peer = var("a").dot("peer");
    let reader = || spawn(vec![peer.dot("value").read()]);
    assert!(!races(vec![reader(), write("b"), peer.set(var("b"))]));
    assert!(races(vec![reader(), peer.set(var("b")), write("b")]));
}
