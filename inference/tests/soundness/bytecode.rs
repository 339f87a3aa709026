//! Flattens a program for a stack machine, so that a thread can be stopped between any two accesses.

use rustc_hash::FxHashMap;

use crate::ast::*;

/// An interned name.
pub type Id = u16;
pub const THIS: Id = 0;
pub const RUN: Id = 1;
const ELEMENT: Name = "[0]";

#[derive(Clone, Copy)]
pub enum Op {
    Null,
    /// The object that holds the statics. Its monitor is that of `Main.class`.
    Statics,
    Load(Id),
    Store(Id),
    Duplicate,
    Pop,
    Get(Id, Mode),
    Put(Id, Mode),
    New(Id),
    /// Makes an object of this class whose fields are the current locals.
    Capture(Id),
    /// Runs `method` of `class`, or of the receiver's class.
    Call {
        class: Option<Id>,
        method: Id,
        arguments: usize,
    },
    Return,
    Acquire(LockKind),
    /// Releases the latest lock.
    Release,
    Jump(usize),
    JumpIfNull(usize),
    MaybeJump(usize),
    Start,
    Join,
}

#[derive(Clone)]
pub struct Routine {
    pub entry: usize,
    pub parameters: Vec<Id>,
    pub is_lambda: bool,
}

/// `main` starts at 0, with the static initializers.
#[derive(Default)]
pub struct Code {
    pub ops: Vec<Op>,
    routines: FxHashMap<(Id, Id), Routine>,
    parents: FxHashMap<Id, Id>,
    names: Vec<String>,
    modes: FxHashMap<Name, Mode>,
    /// The classes that declare a constructor.
    constructed: Vec<Name>,
}

impl Code {
    pub fn new(program: &Program) -> Code {
        let classes = [&program.classes[..], &[thread_class()]].concat();
        let mut code = Code { names: vec!["this".into(), "run".into()], ..Code::default() };
        code.constructed
            .extend(classes.iter().filter(|it| it.methods.iter().any(|it| it.name == INIT)).map(|it| it.name));
        let statics = program.statics.iter().map(|it| &it.0);
        for field in classes.iter().flat_map(|it| &it.fields).chain(statics).chain([&field(Mode::Plain, "", ELEMENT)]) {
            assert!(code.modes.insert(field.name, field.mode).is_none(), "two fields are called {}", field.name);
        }
        for (field, value) in &program.statics {
            value.iter().for_each(|it| code.stmt(&Expr::Static(field.name).set(it.clone())));
        }
        code.body(&program.main);
        classes.iter().for_each(|it| code.class(it));
        code
    }

    pub fn routine(&self, class: Id, method: Id) -> &Routine {
        self.routines.get(&(class, method)).unwrap_or_else(|| self.routine(self.parents[&class], method))
    }

    fn id(&mut self, name: &str) -> Id {
        let index = self.names.iter().position(|it| it == name).unwrap_or_else(|| {
            self.names.push(name.into());
            self.names.len() - 1
        });
        index as Id
    }

    fn class(&mut self, class: &Class) {
        let id = self.id(class.name);
        let parent = self.id(class.parent.unwrap_or("Object"));
        self.parents.insert(id, parent);
        for method in &class.methods {
            let parameters = method.parameters.iter().map(|it| self.id(it.1)).collect();
            let name = self.id(method.name);
            self.routines.insert((id, name), Routine { entry: self.ops.len(), parameters, is_lambda: false });
            let mut body = &method.body[..];
            if let [Stmt::Super(arguments), rest @ ..] = body {
                self.expr(&this());
                self.call(Some(parent), INIT, arguments);
                self.ops.push(Op::Pop);
                body = rest;
            }
            match method.is_synchronized {
                true => self.body(&[synchronized(this(), body.to_vec())]),
                false => self.body(body),
            }
        }
    }

    fn body(&mut self, body: &[Stmt]) {
        body.iter().for_each(|it| self.stmt(it));
        self.ops.extend([Op::Null, Op::Return]);
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Let(_, name, value) | Stmt::Assign(Expr::Var(name), value) => {
                let name = self.id(name);
                self.then(value, Op::Store(name));
            }
            Stmt::Assign(place, value) => {
                let (name, mode) = self.place(place);
                self.then(value, Op::Put(name, mode));
            }
            // Whatever conflicts with the read also conflicts with the write.
            Stmt::Increment(place) => self.stmt(&place.set(Expr::Int)),
            Stmt::Use(value) | Stmt::Eval(value) => self.then(value, Op::Pop),
            Stmt::Return(value) => self.then(value, Op::Return),
            Stmt::Super(_) => unreachable!("`super` comes first in a constructor"),
            Stmt::Locked(kind, lock, body) => {
                self.then(lock, Op::Acquire(*kind));
                body.iter().for_each(|it| self.stmt(it));
                self.ops.push(Op::Release);
            }
            Stmt::IfPresent(value, body) => {
                self.expr(value);
                self.jump_over(Op::JumpIfNull, |code| body.iter().for_each(|it| code.stmt(it)));
            }
            Stmt::Start(thread) => self.then(thread, Op::Start),
            Stmt::Join(thread) => self.then(thread, Op::Join),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        let op = match expr {
            Expr::Null | Expr::Int => Op::Null,
            Expr::Var(name) => Op::Load(self.id(name)),
            Expr::MainClass => Op::Statics,
            Expr::Static(_) | Expr::Field(..) | Expr::Element(_) => {
                let (name, mode) = self.place(expr);
                Op::Get(name, mode)
            }
            Expr::NewArray => Op::New(self.id("int[]")),
            Expr::New(class, _) if !self.constructed.contains(class) => Op::New(self.id(class)),
            Expr::New(class, arguments) => {
                let class = self.id(class);
                self.ops.extend([Op::New(class), Op::Duplicate]);
                self.call(Some(class), INIT, arguments);
                Op::Pop
            }
            Expr::Call(receiver, name, arguments) => {
                self.expr(receiver);
                return self.call(None, name, arguments);
            }
            Expr::Either(a, b) => {
                let choice = self.ops.len();
                self.ops.push(Op::Null);
                self.expr(a);
                self.ops[choice] = Op::MaybeJump(self.ops.len() + 1);
                return self.jump_over(Op::Jump, |code| code.expr(b));
            }
            Expr::Lambda(body) => {
                let entry = self.ops.len() + 1;
                let class = self.id(&format!("lambda {entry}"));
                self.routines.insert((class, RUN), Routine { entry, parameters: vec![], is_lambda: true });
                self.jump_over(Op::Jump, |code| code.body(body));
                Op::Capture(class)
            }
        };
        self.ops.push(op);
    }

    /// Pushes the object that holds a place.
    fn place(&mut self, place: &Expr) -> (Id, Mode) {
        let (holder, name) = match place {
            Expr::Static(name) => (&Expr::MainClass, *name),
            Expr::Field(object, name) => (&**object, *name),
            Expr::Element(array) => (&**array, ELEMENT),
            _ => unreachable!("not a place"),
        };
        self.expr(holder);
        (self.id(name), self.modes[name])
    }

    fn call(&mut self, class: Option<Id>, method: Name, arguments: &[Expr]) {
        arguments.iter().for_each(|it| self.expr(it));
        let method = self.id(method);
        self.ops.push(Op::Call { class, method, arguments: arguments.len() });
    }

    fn then(&mut self, value: &Expr, op: Op) {
        self.expr(value);
        self.ops.push(op);
    }

    fn jump_over(&mut self, jump: fn(usize) -> Op, emit: impl FnOnce(&mut Code)) {
        let at = self.ops.len();
        self.ops.push(Op::Null);
        emit(self);
        self.ops[at] = jump(self.ops.len());
    }
}

fn thread_class() -> Class {
    let target = this().dot("target");
    let methods = vec![
        method(INIT, &[("Runnable", "target")], vec![target.set(var("target"))]),
        method("run", &[], vec![target.call("run", &[])]),
    ];
    class("Thread", vec![field(Mode::Final, "Runnable", "target")], methods)
}
