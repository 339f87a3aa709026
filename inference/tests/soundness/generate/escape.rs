//! A constructor lets `this` reach another thread, which is safe only as its last act.

use super::guard::{Access, Guard};
use super::{Dice, SHARED, Scenario, share};
use crate::ast::*;

pub struct Escape {
    route: Route,
    /// With no guard the field is read-only after construction.
    guard: Guard,
}

#[derive(Clone, Copy, PartialEq)]
enum Route {
    Static,
    /// A volatile field of a constructor argument.
    Field,
    /// A method of a constructor argument.
    Listener,
    /// A lambda that captures `this` is stored.
    Callback,
    Thread,
}

impl Escape {
    pub fn new(dice: &mut Dice) -> Escape {
        let route = dice.pick(&[Route::Static, Route::Field, Route::Listener, Route::Callback, Route::Thread]);
        Escape { route, guard: dice.pick(&[Guard::None, Guard::This, Guard::Class]) }
    }

    fn leak(&self) -> Stmt {
        let poll = vec![this().call("poll", &[])];
        match self.route {
            Route::Static => Expr::Static("current").set(this()),
            Route::Field => var("hub").dot("member").set(this()),
            Route::Listener => var("hub").call("register", &[&this()]),
            Route::Callback => var("hub").dot("callback").set(Expr::Lambda(poll)),
            Route::Thread => spawn(poll),
        }
    }
}

impl Scenario for Escape {
    fn declare(&self, dice: &mut Dice, program: &mut Program) {
        let (level, hub) = (this().dot("level"), &[(SHARED, "hub")]);
        let leak = dice.pick(&[self.leak(), this().call("announce", &[&var("hub")])]);
        let fill = dice.pick(&[level.set(Expr::Int), this().call("reset", &[])]);
        let mut init = vec![fill, leak];
        if dice.fault("this escapes before a write") {
            init.reverse();
        }
        let poll = method("poll", &[], vec![if self.guard == Guard::None { level.read() } else { level.increment() }]);
        let methods = vec![
            method(INIT, hub, init),
            self.guard.method(dice, Access::Write, poll),
            Method { is_private: dice.one_in(2), ..method("announce", hub, vec![self.leak()]) },
            Method { is_private: true, ..method("reset", &[], vec![level.set(Expr::Int)]) },
        ];
        program.classes.push(class("Sensor", vec![field(Mode::Plain, "int", "level")], methods));

        let mut init = vec![Stmt::Super(vec![var("hub")])];
        init.extend(dice.fault("this escapes from the parent's constructor").then(|| level.set(Expr::Int)));
        program.classes.push(Class { parent: Some("Sensor"), ..class("Probe", vec![], vec![method(INIT, hub, init)]) });

        let mode = if dice.fault("slot is not volatile") { Mode::Plain } else { Mode::Volatile };
        let mut fields = vec![];
        match self.route {
            Route::Static => program.statics.push((field(mode, "Sensor", "current"), None)),
            Route::Field | Route::Listener => fields.push(field(mode, "Sensor", "member")),
            Route::Callback => fields.push(field(mode, "Runnable", "callback")),
            Route::Thread => {}
        }
        let register = method("register", &[("Sensor", "sensor")], vec![this().dot("member").set(var("sensor"))]);
        program.classes.push(class(SHARED, fields, vec![register]));
        share(program, new(SHARED), new(SHARED));
        if self.route == Route::Thread {
            program.main.extend(create(dice, &var("a")));
        }
    }

    fn action(&self, dice: &mut Dice, x: &Expr, _: &Expr) -> Block {
        let (slot, name) = match self.route {
            Route::Static => (Expr::Static("current"), "poll"),
            Route::Field | Route::Listener => (x.dot("member"), "poll"),
            Route::Callback => (x.dot("callback"), "run"),
            Route::Thread => return vec![],
        };
        let block = if dice.one_in(2) { create(dice, x) } else { vec![] };
        [block, vec![slot.if_present(vec![slot.call(name, &[])])]].concat()
    }

    fn threads(&self) -> usize {
        usize::from(self.route == Route::Thread)
    }
}

fn create(dice: &mut Dice, hub: &Expr) -> Block {
    let class = dice.pick(&["Sensor", "Probe", "Probe"]);
    let (declare, sensor) = dice.local("Sensor", Expr::New(class, vec![hub.clone()]));
    let mut block = vec![declare];
    block.extend(dice.fault("write to a new object that escaped").then(|| sensor.dot("level").set(Expr::Int)));
    block
}
