//! One piece of data with one discipline, reached through aliases, helpers, overrides and lambdas.

use super::guard::{Access, Guard};
use super::{Dice, SHARED, Scenario, share};
use crate::ast::*;

pub struct Cell {
    data: Data,
    guard: Guard,
    /// Data with no guard is either volatile or read-only.
    is_volatile: bool,
    has_subclass: bool,
    has_peer: bool,
    has_task: bool,
    starts_thread: bool,
    is_lock_reassigned: bool,
    is_reader_overridden: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Data {
    Field,
    Static,
    Element,
    /// A field of an object that the cell owns.
    Part,
}

const OTHER: &[(Name, Name)] = &[(SHARED, "other")];

impl Cell {
    pub fn new(dice: &mut Dice) -> Cell {
        let data = dice.pick(&[Data::Field, Data::Field, Data::Field, Data::Static, Data::Element, Data::Part]);
        let guard = match dice.below(8) {
            0 => Guard::None,
            1 => Guard::Given,
            2 => dice.pick(Guard::GLOBAL),
            _ if data == Data::Static && !dice.fault("instance lock for a static") => dice.pick(Guard::GLOBAL),
            _ => dice.pick(Guard::PER_OBJECT),
        };
        let has_subclass = dice.one_in(3);
        let readers_overlap = matches!(guard, Guard::None | Guard::ReadWrite);
        Cell {
            data,
            guard,
            is_volatile: guard == Guard::None && dice.one_in(2),
            has_subclass,
            is_reader_overridden: has_subclass
                && readers_overlap
                && dice.fault("override writes where its parent reads"),
            has_peer: dice.one_in(4),
            has_task: dice.one_in(5),
            starts_thread: dice.one_in(8),
            is_lock_reassigned: guard == Guard::Own && dice.fault("reassigned lock"),
        }
    }

    fn place(&self, owner: &Expr) -> Expr {
        match self.data {
            Data::Field => owner.dot("value"),
            Data::Static => Expr::Static("total"),
            Data::Element => owner.dot("store").element(),
            Data::Part => owner.dot("store").dot("count"),
        }
    }

    /// The type of the object that holds the data, and a new one.
    fn store(&self) -> Option<(Name, Expr)> {
        match self.data {
            Data::Element => Some(("int[]", Expr::NewArray)),
            Data::Part => Some(("Part", new("Part"))),
            Data::Field | Data::Static => None,
        }
    }

    fn touch(&self, dice: &mut Dice, access: Access, place: Expr) -> Stmt {
        // A volatile array reference does nothing for the elements.
        let is_writable = self.guard != Guard::None || self.is_volatile && self.data != Data::Element;
        if access == Access::Write && (is_writable || dice.fault("write to read-only data")) {
            if dice.one_in(2) { place.increment() } else { place.set(Expr::Int) }
        } else {
            place.read()
        }
    }

    /// Writes the data of `this`, whose lock is held.
    fn write(&self, dice: &mut Dice, helper: Name) -> Block {
        let owner = if dice.fault("data of another object") { var("other") } else { this() };
        match dice.below(6) {
            0 => vec![owner.call(helper, &[])],
            1 => vec![owner.call("change", &[])],
            2 => {
                let body = vec![self.touch(dice, Access::Write, self.place(&owner))];
                let (declare, lambda) = dice.local("Runnable", Expr::Lambda(body));
                vec![declare, lambda.call("run", &[])]
            }
            _ => vec![self.touch(dice, Access::Write, self.place(&owner))],
        }
    }

    fn methods(&self, dice: &mut Dice) -> Vec<Method> {
        let unlocked =
            |dice: &mut Dice, name, access| method(name, &[], vec![self.touch(dice, access, self.place(&this()))]);
        let update = method("update", OTHER, self.write(dice, "step"));
        let inspect = Method { parameters: OTHER.to_vec(), ..unlocked(dice, "inspect", Access::Read) };
        let with_lock = method("withLock", &[("Runnable", "work")], vec![var("work").call("run", &[])]);
        let renew = vec![synchronized(this().dot("lock"), vec![this().dot("lock").set(new("Object"))])];
        let mut methods = vec![
            self.guard.method(dice, Access::Write, update),
            self.guard.method(dice, Access::Read, inspect),
            self.guard.method(dice, Access::Write, with_lock),
            Method { is_private: true, ..unlocked(dice, "step", Access::Write) },
            unlocked(dice, "change", Access::Write),
            getter(SHARED, "self", this()),
            getter(SHARED, "getPeer", this().dot("peer")),
            method("renew", &[], renew),
        ];
        methods.extend(self.store().map(|(ty, _)| getter(ty, "getStore", this().dot("store"))));
        methods
    }

    fn subclass(&self, dice: &mut Dice, parameters: &[(Name, Name)]) -> Class {
        let guard =
            if dice.fault("override changes the lock") { dice.pick(&[Guard::None, Guard::This]) } else { self.guard };
        let update = method("update", OTHER, self.write(dice, "change"));
        let mut methods = vec![
            method(INIT, parameters, vec![Stmt::Super(parameters.iter().map(|it| var(it.1)).collect())]),
            guard.method(dice, Access::Write, update),
        ];
        if self.is_reader_overridden {
            let inspect = method("inspect", OTHER, vec![self.place(&this()).increment()]);
            methods.push(self.guard.method(dice, Access::Read, inspect));
        }
        Class { parent: Some(SHARED), ..class("Special", vec![], methods) }
    }

    /// Takes the lock of `x` from outside.
    fn client(&self, dice: &mut Dice, x: &Expr, y: &Expr) -> Block {
        let access = dice.pick(&[Access::Write, Access::Write, Access::Read]);
        if self.guard.is_monitor() && dice.fault("local reassigned under its lock") {
            let (declare, local) = dice.local(SHARED, y.clone());
            let body = vec![local.set(x.clone()), self.touch(dice, access, self.place(&local))];
            return [vec![declare], self.guard.hold(dice, access, &local, None, body)].concat();
        }
        let body = match self.store() {
            Some((ty, _)) if dice.one_in(2) => {
                let owner = if dice.fault("data of another object") { y } else { x };
                let (declare, store) = dice.local(ty, owner.get("getStore"));
                let place = if self.data == Data::Element { store.element() } else { store.dot("count") };
                let body = vec![self.touch(dice, access, place)];
                return [vec![declare], self.guard.hold(dice, access, x, Some(y), body)].concat();
            }
            _ if access == Access::Write && dice.one_in(2) => x.call("change", &[]),
            _ => self.touch(dice, access, self.place(x)),
        };
        self.guard.hold(dice, access, x, Some(y), vec![body])
    }

    fn through_peer(&self, dice: &mut Dice, x: &Expr, y: &Expr) -> Block {
        let current = if dice.one_in(2) { x.dot("peer") } else { x.get("getPeer") };
        let mut block = vec![x.dot("peer").set(x.or(y))];
        let (declare, mut peer) = dice.local(SHARED, current.clone());
        block.push(declare);
        let is_read_again = dice.fault("field read again under its lock");
        let body = vec![self.touch(dice, Access::Write, self.place(if is_read_again { &current } else { &peer }))];
        if is_read_again && self.guard.is_monitor() {
            peer = current;
        }
        block.extend(self.guard.hold(dice, Access::Write, &peer, None, body));
        block
    }

    /// Hands over a lambda that takes the lock. The fault is to hold it only while handing the lambda over.
    fn defer(&self, dice: &mut Dice, x: &Expr, hand_over: impl Fn(Block) -> Stmt) -> Block {
        let body = vec![self.touch(dice, Access::Write, self.place(x))];
        if dice.fault("lambda outlives the lock") {
            self.guard.hold(dice, Access::Write, x, None, vec![hand_over(body)])
        } else {
            vec![hand_over(self.guard.hold(dice, Access::Write, x, None, body))]
        }
    }
}

impl Scenario for Cell {
    fn declare(&self, dice: &mut Dice, program: &mut Program) {
        let mode = if self.is_volatile { Mode::Volatile } else { Mode::Plain };
        let mut init = method(INIT, &[], vec![]);
        let mut fields = vec![];
        let mut arguments = [vec![], vec![]];
        let mut pass = |dice: &mut Dice, ty, name, value: Expr, is_common: bool| {
            init.parameters.push((ty, name));
            let (declare, common) = dice.local(ty, value.clone());
            program.main.extend(is_common.then_some(declare));
            arguments.iter_mut().for_each(|it| it.push(if is_common { common.clone() } else { value.clone() }));
        };
        if self.guard == Guard::Given {
            let is_common = !dice.fault("each object is given its own lock");
            pass(dice, "Object", "given", new("Object"), is_common);
        }
        if let Some((ty, mut store)) = self.store() {
            let is_common = self.guard == Guard::Given || dice.fault("two owners of one store");
            if is_common || dice.one_in(4) {
                pass(dice, ty, "store", store, is_common);
                store = var("store");
            }
            fields.push(field(if self.is_volatile { mode } else { dice.pick(&[Mode::Final, mode]) }, ty, "store"));
            init.body.push(this().dot("store").set(store));
        }
        match self.data {
            Data::Field => fields.push(field(mode, "int", "value")),
            Data::Static => program.statics.push((field(mode, "int", "total"), None)),
            Data::Part => program.classes.push(class("Part", vec![field(mode, "int", "count")], vec![])),
            Data::Element => {}
        }
        if self.data != Data::Static && dice.one_in(2) {
            init.body.push(self.place(&this()).set(Expr::Int));
        }
        fields.extend(self.has_peer.then_some(field(Mode::Volatile, SHARED, "peer")));
        fields.extend(self.has_task.then_some(field(Mode::Volatile, "Runnable", "task")));
        if self.has_subclass {
            program.classes.push(self.subclass(dice, &init.parameters));
        }
        let lock_modes = match self.is_lock_reassigned {
            true => [Mode::Volatile, Mode::Volatile, Mode::Plain],
            false => [Mode::Final, Mode::Final, Mode::Plain],
        };
        let methods = [vec![init], self.methods(dice)].concat();
        self.guard.declare(program, dice.pick(&lock_modes), fields, methods);
        let [a, b] = arguments;
        share(program, Expr::New(if self.has_subclass { "Special" } else { SHARED }, a), Expr::New(SHARED, b));
        if self.starts_thread {
            program.main.extend(self.defer(dice, &var("a"), spawn));
        }
    }

    fn action(&self, dice: &mut Dice, x: &Expr, y: &Expr) -> Block {
        if self.is_lock_reassigned && dice.one_in(2) {
            return vec![x.call("renew", &[]), x.call("update", &[y])];
        }
        if self.is_reader_overridden {
            return vec![x.call("inspect", &[y])];
        }
        if self.has_peer && !dice.one_in(4) {
            return self.through_peer(dice, x, y);
        }
        if self.has_task && dice.one_in(2) {
            let store = self.defer(dice, x, |body| x.dot("task").set(Expr::Lambda(body)));
            return [store, vec![x.dot("task").call("run", &[])]].concat();
        }
        match dice.below(10) {
            0..4 => vec![x.call("update", &[y])],
            4 => vec![x.call("inspect", &[y])],
            5 => {
                let owner = if dice.fault("data of another object") { y } else { x };
                vec![x.call("withLock", &[&Expr::Lambda(vec![self.touch(dice, Access::Write, self.place(owner))])])]
            }
            6 | 7 => {
                let value = dice.pick(&[x.clone(), x.get("self"), x.or(y)]);
                let (declare, alias) = dice.local(SHARED, value);
                let rest = if dice.one_in(2) { vec![alias.call("update", &[y])] } else { self.client(dice, &alias, y) };
                [vec![declare], rest].concat()
            }
            _ => self.client(dice, x, y),
        }
    }

    fn threads(&self) -> usize {
        usize::from(self.starts_thread)
    }
}
