//! A linked list whose nodes are guarded by the lock of their container.

use super::guard::{Access, Guard};
use super::{Dice, SHARED, Scenario, share};
use crate::ast::*;

pub struct List {
    guard: Guard,
    leak: Option<Leak>,
}

/// How a node comes to be used without the lock of the list that holds it.
#[derive(Clone, Copy, PartialEq)]
enum Leak {
    Returned,
    Stored,
    Captured,
    Adopted,
    Spliced,
    AddedTwice,
    Kept,
}

const LEAKS: [(Leak, Name); 7] = [
    (Leak::Returned, "node returned"),
    (Leak::Stored, "node stored in a static"),
    (Leak::Captured, "node captured by a lambda"),
    (Leak::Adopted, "node adopted by another list"),
    (Leak::Spliced, "node linked behind a node of another list"),
    (Leak::AddedTwice, "node added to two lists"),
    (Leak::Kept, "node used after it is added"),
];

impl List {
    pub fn new(dice: &mut Dice) -> List {
        let guard = if dice.one_in(6) { dice.pick(Guard::GLOBAL) } else { dice.pick(Guard::PER_OBJECT) };
        List { guard, leak: LEAKS.iter().find(|it| dice.fault(it.1)).map(|it| it.0) }
    }

    fn methods(&self, dice: &mut Dice) -> Vec<Method> {
        let head = this().dot("head");
        let (node, next) = (var("node"), var("node").dot("next"));
        let first = Stmt::Let("Node", "node".into(), head.clone());
        let mut add = match dice.below(3) {
            0 => vec![head.set(Expr::New("Node", vec![head.clone()]))],
            _ => vec![Stmt::Let("Node", "node".into(), fresh()), next.set(head.clone()), head.set(node.clone())],
        };
        match self.leak {
            Some(Leak::Stored) => add.push(Expr::Static("latest").set(head.clone())),
            Some(Leak::Captured) => {
                let (declare, captured) = dice.local("Node", head.clone());
                add.extend([declare, Expr::Static("job").set(Expr::Lambda(vec![captured.dot("item").increment()]))]);
            }
            _ => {}
        }
        let touch = |dice: &mut Dice, node: &Expr| dice.pick(&[node.dot("item").increment(), node.call("bump", &[])]);
        let update = vec![touch(dice, &node), next.if_present(vec![touch(dice, &next)])];
        let update = vec![first.clone(), node.if_present(update)];
        let (other, given) = (&[(SHARED, "other")], &[("Node", "node")]);
        let methods = [
            (Access::Write, method("add", &[], add)),
            (Access::Write, method("update", other, update)),
            (Access::Write, method("remove", &[], vec![first, node.if_present(vec![head.set(next)])])),
            (Access::Read, method("peek", other, vec![head.if_present(vec![head.dot("item").read()])])),
            (Access::Read, getter("Node", "first", head.clone())),
            (Access::Write, method("adopt", given, vec![head.set(node.clone())])),
            (Access::Write, method("splice", given, vec![head.set(Expr::New("Node", vec![node]))])),
        ];
        methods.into_iter().map(|(access, it)| self.guard.method(dice, access, it)).collect()
    }
}

fn fresh() -> Expr {
    Expr::New("Node", vec![Expr::Null])
}

impl Scenario for List {
    fn declare(&self, dice: &mut Dice, program: &mut Program) {
        let node_fields = vec![field(Mode::Plain, "int", "item"), field(Mode::Plain, "Node", "next")];
        let node_methods = vec![
            method(INIT, &[("Node", "next")], vec![this().dot("next").set(var("next"))]),
            method("bump", &[], vec![this().dot("item").increment()]),
        ];
        program.classes.push(class("Node", node_fields, node_methods));
        let methods = [vec![method(INIT, &[], vec![])], self.methods(dice)].concat();
        self.guard.declare(program, Mode::Final, vec![field(Mode::Plain, "Node", "head")], methods);
        share(program, new(SHARED), new(SHARED));
        let (a, b) = (var("a"), var("b"));
        program.main.push(a.call("add", &[]));
        match self.leak {
            Some(Leak::Stored) => program.statics.push((field(Mode::Volatile, "Node", "latest"), None)),
            Some(Leak::Captured) => program.statics.push((field(Mode::Volatile, "Runnable", "job"), None)),
            Some(Leak::Adopted) => program.main.push(b.call("adopt", &[&a.get("first")])),
            Some(Leak::Spliced) => program.main.push(b.call("splice", &[&a.get("first")])),
            Some(Leak::AddedTwice) => {
                let (declare, node) = dice.local("Node", fresh());
                program.main.extend([declare, a.call("adopt", &[&node]), b.call("adopt", &[&node])]);
            }
            _ => {}
        }
    }

    fn action(&self, dice: &mut Dice, x: &Expr, y: &Expr) -> Block {
        match self.leak.filter(|_| dice.one_in(2)) {
            Some(Leak::Returned) => {
                let (declare, node) = dice.local("Node", x.get("first"));
                vec![declare, node.if_present(vec![node.call("bump", &[])])]
            }
            Some(Leak::Stored) => vec![Expr::Static("latest").dot("item").increment()],
            Some(Leak::Captured) => vec![Expr::Static("job").call("run", &[])],
            Some(Leak::Kept) => {
                let (declare, node) = dice.local("Node", fresh());
                vec![declare, x.call("adopt", &[&node]), node.dot("item").increment()]
            }
            Some(Leak::Adopted | Leak::Spliced | Leak::AddedTwice) => vec![y.call("update", &[x])],
            None => match dice.below(6) {
                0 => vec![x.call("add", &[])],
                1 => vec![x.call("remove", &[])],
                2 => vec![x.call("peek", &[y])],
                _ => vec![x.call("update", &[y])],
            },
        }
    }
}
