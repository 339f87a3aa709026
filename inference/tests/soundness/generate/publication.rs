//! A fresh message is filled in, published, and from then on only read.

use super::guard::{Access, Guard};
use super::{Dice, SHARED, Scenario, share};
use crate::ast::*;

pub struct Publication {
    /// With no guard the slot is volatile.
    guard: Guard,
    has_array: bool,
    is_filled_by_constructor: bool,
}

impl Publication {
    pub fn new(dice: &mut Dice) -> Publication {
        let guard = if dice.one_in(2) { Guard::None } else { dice.pick(Guard::PER_OBJECT) };
        Publication { guard, has_array: dice.one_in(4), is_filled_by_constructor: dice.one_in(2) }
    }

    fn payload(&self, message: &Expr) -> Expr {
        if self.has_array { message.dot("body").element() } else { message.dot("body") }
    }

    fn send(&self, dice: &mut Dice, x: &Expr) -> Block {
        let (declare, message) = dice.local("Message", new("Message"));
        let fill = |dice: &mut Dice, it: &Expr| dice.pick(&[self.payload(it).set(Expr::Int), it.call("fill", &[])]);
        let mut block = vec![declare];
        if !self.is_filled_by_constructor {
            block.push(fill(dice, &message));
        }
        let (declare_alias, alias) = dice.local("Message", message.clone());
        if dice.fault("write after publication") {
            block.extend([x.call("put", &[&message]), fill(dice, &message)]);
        } else if dice.fault("write after an alias is published") {
            block.extend([declare_alias, x.call("put", &[&alias]), fill(dice, &message)]);
        } else if dice.fault("write after it publishes itself") {
            block.extend([message.call("post", &[x]), fill(dice, &message)]);
        } else if dice.fault("write to a fresh or a published object") {
            let (declare, either) = dice.local("Message", message.or(&x.get("take")));
            block.extend([declare, fill(dice, &either), x.call("put", &[&message])]);
        } else {
            block.push(dice.pick(&[x.call("put", &[&message]), message.call("post", &[x])]));
        }
        block
    }
}

impl Scenario for Publication {
    fn declare(&self, dice: &mut Dice, program: &mut Program) {
        let fill = self.payload(&this()).set(Expr::Int);
        let mut init = Vec::from_iter(self.has_array.then(|| this().dot("body").set(Expr::NewArray)));
        init.extend(self.is_filled_by_constructor.then(|| fill.clone()));
        let body = field(Mode::Plain, if self.has_array { "int[]" } else { "int" }, "body");
        let post = method("post", &[(SHARED, "to")], vec![var("to").call("put", &[&this()])]);
        let methods = vec![method(INIT, &[], init), method("fill", &[], vec![fill]), post];
        program.classes.push(class("Message", vec![body], methods));

        let slot = this().dot("slot");
        let methods = vec![
            method(INIT, &[], vec![slot.set(new("Message"))]),
            self.guard.method(dice, Access::Write, method("put", &[("Message", "sent")], vec![slot.set(var("sent"))])),
            self.guard.method(dice, Access::Read, getter("Message", "take", slot)),
        ];
        let is_volatile = self.guard == Guard::None && !dice.fault("slot is not volatile");
        let slot = field(if is_volatile { Mode::Volatile } else { Mode::Plain }, "Message", "slot");
        self.guard.declare(program, Mode::Final, vec![slot], methods);
        share(program, new(SHARED), new(SHARED));
    }

    fn action(&self, dice: &mut Dice, x: &Expr, _: &Expr) -> Block {
        let mut block = if dice.one_in(2) { self.send(dice, x) } else { vec![] };
        let payload = self.payload(&x.get("take"));
        block.push(if dice.fault("reader writes") { payload.increment() } else { payload.read() });
        block
    }
}
