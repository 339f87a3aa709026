//! The small Java that is both printed and explored. Integers have no value here: only references steer a program.

pub type Name = &'static str;
pub type Block = Vec<Stmt>;

/// Statics and `main` belong to the class `Main`. A field name means the same field wherever it is used.
#[derive(Clone, Default)]
pub struct Program {
    pub classes: Vec<Class>,
    pub statics: Vec<(Field, Option<Expr>)>,
    pub main: Block,
}

#[derive(Clone, Default)]
pub struct Class {
    pub name: Name,
    /// `Runnable` is implemented, and anything else is extended.
    pub parent: Option<Name>,
    pub fields: Vec<Field>,
    pub methods: Vec<Method>,
}

#[derive(Clone, Copy)]
pub struct Field {
    pub mode: Mode,
    pub ty: Name,
    pub name: Name,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Plain,
    Final,
    Volatile,
}

/// The name of every constructor.
pub const INIT: Name = "<init>";

#[derive(Clone)]
pub struct Method {
    pub name: Name,
    /// Types and names.
    pub parameters: Vec<(Name, Name)>,
    pub returns: Name,
    pub is_private: bool,
    pub is_synchronized: bool,
    pub body: Block,
}

#[derive(Clone)]
pub enum Expr {
    Null,
    Int,
    Var(String),
    Static(Name),
    MainClass,
    Field(Box<Expr>, Name),
    Element(Box<Expr>),
    New(Name, Vec<Expr>),
    NewArray,
    Call(Box<Expr>, Name, Vec<Expr>),
    /// A conditional expression that can go both ways.
    Either(Box<Expr>, Box<Expr>),
    Lambda(Block),
}

#[derive(Clone)]
pub enum Stmt {
    Let(Name, String, Expr),
    Assign(Expr, Expr),
    Increment(Expr),
    /// Reads an integer.
    Use(Expr),
    Eval(Expr),
    Return(Expr),
    Super(Vec<Expr>),
    /// `unlock` evaluates the lock again, so only a monitor's expression may change inside the block.
    Locked(LockKind, Expr, Block),
    IfPresent(Expr, Block),
    Start(Expr),
    Join(Expr),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum LockKind {
    Monitor,
    Reentrant,
    Read,
    Write,
}

pub fn var(name: &str) -> Expr {
    Expr::Var(name.into())
}

pub fn this() -> Expr {
    var("this")
}

pub fn new(class: Name) -> Expr {
    Expr::New(class, vec![])
}

pub fn field(mode: Mode, ty: Name, name: Name) -> Field {
    Field { mode, ty, name }
}

pub fn class(name: Name, fields: Vec<Field>, methods: Vec<Method>) -> Class {
    Class { name, parent: None, fields, methods }
}

pub fn method(name: Name, parameters: &[(Name, Name)], body: Block) -> Method {
    Method { name, parameters: parameters.to_vec(), returns: "void", is_private: false, is_synchronized: false, body }
}

pub fn getter(returns: Name, name: Name, value: Expr) -> Method {
    Method { returns, ..method(name, &[], vec![Stmt::Return(value)]) }
}

pub fn synchronized(lock: Expr, body: Block) -> Stmt {
    Stmt::Locked(LockKind::Monitor, lock, body)
}

pub fn spawn(body: Block) -> Stmt {
    Stmt::Start(Expr::New("Thread", vec![Expr::Lambda(body)]))
}

impl Expr {
    pub fn dot(&self, name: Name) -> Expr {
        Expr::Field(Box::new(self.clone()), name)
    }

    pub fn element(&self) -> Expr {
        Expr::Element(Box::new(self.clone()))
    }

    pub fn or(&self, other: &Expr) -> Expr {
        Expr::Either(Box::new(self.clone()), Box::new(other.clone()))
    }

    pub fn get(&self, name: Name) -> Expr {
        Expr::Call(Box::new(self.clone()), name, vec![])
    }

    pub fn call(&self, name: Name, arguments: &[&Expr]) -> Stmt {
        Stmt::Eval(Expr::Call(Box::new(self.clone()), name, arguments.iter().copied().cloned().collect()))
    }

    pub fn set(&self, value: Expr) -> Stmt {
        Stmt::Assign(self.clone(), value)
    }

    pub fn increment(&self) -> Stmt {
        Stmt::Increment(self.clone())
    }

    pub fn read(&self) -> Stmt {
        Stmt::Use(self.clone())
    }

    pub fn if_present(&self, body: Block) -> Stmt {
        Stmt::IfPresent(self.clone(), body)
    }
}
