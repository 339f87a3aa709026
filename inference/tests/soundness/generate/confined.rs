//! Each thread works on scratch objects of its own, with no lock.

use super::{Dice, SHARED, Scenario, share};
use crate::ast::*;

pub struct Confined;

impl Scenario for Confined {
    fn declare(&self, dice: &mut Dice, program: &mut Program) {
        let add = method("add", &[], vec![this().dot("sum").increment()]);
        let run = method("run", &[], vec![this().call("add", &[])]);
        let mut scratch = class("Scratch", vec![field(Mode::Plain, "int", "sum")], vec![add]);
        let mut fields = vec![];
        let mut init = vec![];
        let mut make = vec![Stmt::Let("Scratch", "made".into(), new("Scratch"))];
        let mut result = var("made");
        if dice.fault("factory returns a cached object") {
            fields.push(field(Mode::Final, "Scratch", "cached"));
            init.push(this().dot("cached").set(new("Scratch")));
            result = result.or(&this().dot("cached"));
        }
        if dice.fault("scratch object in a static") {
            program.statics.push((field(Mode::Volatile, "Scratch", "spare"), None));
            make.extend([Expr::Static("spare").set(var("made")), Expr::Static("spare").call("add", &[])]);
        }
        if dice.fault("scratch object shared as an interface") {
            fields.push(field(Mode::Volatile, "Runnable", "last"));
            make.extend([this().dot("last").set(var("made")), this().dot("last").call("run", &[])]);
            scratch.parent = Some("Runnable");
            scratch.methods.push(run);
        }
        make.push(Stmt::Return(result));
        let mut work = vec![var("scratch").call("add", &[])];
        if dice.one_in(2) {
            // Only the main thread counts, unless the workers' method does too.
            program.statics.push((field(Mode::Plain, "int", "rounds"), None));
            program.main.push(Expr::Static("rounds").increment());
            work.extend(dice.fault("workers use the main thread's static").then(|| Expr::Static("rounds").increment()));
        }
        let methods = vec![
            method(INIT, &[], init),
            Method { returns: "Scratch", ..method("make", &[], make) },
            method("work", &[("Scratch", "scratch")], work),
        ];
        program.classes.extend([scratch, class(SHARED, fields, methods)]);
        share(program, new(SHARED), new(SHARED));
    }

    fn action(&self, dice: &mut Dice, x: &Expr, _: &Expr) -> Block {
        let value = if dice.one_in(4) { new("Scratch") } else { x.get("make") };
        let (declare, scratch) = dice.local("Scratch", value);
        vec![declare, dice.pick(&[scratch.dot("sum").increment(), x.call("work", &[&scratch])])]
    }
}
