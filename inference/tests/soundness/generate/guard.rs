//! The locks that a scenario can choose, and the ways of taking the wrong one.

use super::{Dice, SHARED};
use crate::ast::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Guard {
    None,
    This,
    /// The field `lock`, made by the constructor.
    Own,
    /// The field `lock`, handed to the constructor.
    Given,
    Static,
    Class,
    Reentrant,
    ReadWrite,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
}

impl Guard {
    pub const PER_OBJECT: &[Guard] = &[Guard::This, Guard::This, Guard::Own, Guard::Reentrant, Guard::ReadWrite];
    pub const GLOBAL: &[Guard] = &[Guard::Static, Guard::Class];

    fn ty(self) -> Name {
        match self {
            Guard::Reentrant => "ReentrantLock",
            Guard::ReadWrite => "ReentrantReadWriteLock",
            _ => "Object",
        }
    }

    pub fn is_monitor(self) -> bool {
        self.ty() == "Object"
    }

    fn is_field(self) -> bool {
        matches!(self, Guard::Own | Guard::Given | Guard::Reentrant | Guard::ReadWrite)
    }

    /// Declares the shared class with this lock. Its constructor comes first in `methods`.
    pub fn declare(self, program: &mut Program, mode: Mode, mut fields: Vec<Field>, mut methods: Vec<Method>) {
        if self == Guard::Static {
            program.statics.push((field(Mode::Final, "Object", "LOCK"), Some(new("Object"))));
        }
        if self.is_field() {
            let lock = if self == Guard::Given { var("given") } else { new(self.ty()) };
            fields.push(field(mode, self.ty(), "lock"));
            methods[0].body.insert(0, this().dot("lock").set(lock));
            methods.push(getter(self.ty(), "getLock", this().dot("lock")));
        }
        program.classes.push(class(SHARED, fields, methods));
    }

    /// Runs `body` with the lock of `owner`, unless a fault falls here.
    pub fn hold(self, dice: &mut Dice, access: Access, owner: &Expr, other: Option<&Expr>, body: Block) -> Block {
        if self == Guard::None || dice.fault("no lock") {
            return body;
        }
        if dice.fault("unrelated lock") {
            return vec![synchronized(dice.pick(&[owner.clone(), Expr::MainClass, new("Object")]), body)];
        }
        let mut block = vec![];
        let mut owner = owner.clone();
        if let Some(other) = other.filter(|_| !Guard::GLOBAL.contains(&self)) {
            if dice.fault("lock of another object") {
                owner = other.clone();
            } else if dice.fault("lock of either object") {
                let (declare, either) = dice.local(SHARED, owner.or(other));
                block.push(declare);
                owner = either;
            }
        }
        let mut lock = match self {
            Guard::This => owner,
            Guard::Static => Expr::Static("LOCK"),
            Guard::Class => Expr::MainClass,
            _ if dice.one_in(6) => owner.get("getLock"),
            _ => owner.dot("lock"),
        };
        if dice.one_in(6) {
            let (declare, alias) = dice.local(self.ty(), lock);
            block.push(declare);
            lock = alias;
        }
        let kind = self.kind(dice, access);
        if dice.fault("access after release") {
            block.push(Stmt::Locked(kind, lock, vec![]));
            block.extend(body);
        } else {
            block.push(Stmt::Locked(kind, lock, body));
        }
        block
    }

    /// A method that holds the lock of `this` throughout.
    pub fn method(self, dice: &mut Dice, access: Access, mut method: Method) -> Method {
        if self == Guard::This && dice.one_in(2) {
            method.is_synchronized = !dice.fault("no lock");
        } else {
            let other = method.parameters.iter().find(|it| it.0 == SHARED).map(|it| var(it.1));
            method.body = self.hold(dice, access, &this(), other.as_ref(), method.body);
        }
        method
    }

    fn kind(self, dice: &mut Dice, access: Access) -> LockKind {
        match self {
            _ if self.is_monitor() || dice.fault("monitor of a Lock") => LockKind::Monitor,
            Guard::Reentrant => LockKind::Reentrant,
            _ if access == Access::Read || dice.fault("write under a read lock") => LockKind::Read,
            _ => LockKind::Write,
        }
    }
}
