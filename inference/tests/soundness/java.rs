//! Prints a program as one Java file.

use std::cell::RefCell;

use fastrand::Rng;

use crate::ast::*;
use crate::disguise::{self, Step};

pub fn print(program: &Program) -> String {
    Printer::default().program(program)
}

pub fn print_disguised(program: &Program, seed: u64) -> String {
    let reassigned = print(program).lines().filter_map(|it| Some(it.trim().split_once(" = ")?.0.to_owned())).collect();
    disguise::complete(&Printer { disguises: Some(Rng::with_seed(seed).into()), reassigned }.program(program))
}

#[derive(Default)]
struct Printer {
    disguises: Option<RefCell<Rng>>,
    /// A lambda cannot capture these.
    reassigned: Vec<String>,
}

impl Printer {
    fn disguise(&self, step: Step, plain: &str) -> Option<String> {
        disguise::disguise(&mut self.disguises.as_ref()?.borrow_mut(), step, plain)
    }

    fn program(&self, program: &Program) -> String {
        let mut text = String::from("import java.util.concurrent.locks.*;\n");
        text.extend(program.classes.iter().map(|it| self.class(it)));
        text += "class Main {\n";
        for (field, value) in &program.statics {
            let value = value.as_ref().map(|it| format!(" = {}", self.expr(it))).unwrap_or_default();
            text += &format!("static {}{value};\n", declaration(field));
        }
        text += "static void use(int n) {}\n";
        text += &format!("public static void main(String[] args) throws Exception {}\n}}\n", self.block(&program.main));
        indent(&text)
    }

    fn class(&self, class: &Class) -> String {
        let parent = match class.parent {
            None => String::new(),
            Some("Runnable") => " implements Runnable".into(),
            Some(parent) => format!(" extends {parent}"),
        };
        let fields: String = class.fields.iter().map(|it| declaration(it) + ";\n").collect();
        let methods: String = class.methods.iter().map(|it| self.method(class, it)).collect();
        format!("class {}{parent} {{\n{fields}{methods}}}\n", class.name)
    }

    fn method(&self, class: &Class, method: &Method) -> String {
        let modifiers = [
            (method.name == "run", "public "),
            (method.is_private, "private "),
            (method.is_synchronized, "synchronized "),
        ];
        let modifiers: String = modifiers.iter().filter(|it| it.0).map(|it| it.1).collect();
        let head = if method.name == INIT { class.name.into() } else { format!("{} {}", method.returns, method.name) };
        let parameters: Vec<_> = method.parameters.iter().map(|(ty, name)| format!("{ty} {name}")).collect();
        format!("{modifiers}{head}({}) {}\n", parameters.join(", "), self.block(&method.body))
    }

    fn block(&self, body: &Block) -> String {
        format!(
            "{{\n{}}}",
            body.iter().map(|it| self.disguised_stmt(it).unwrap_or_else(|| self.stmt(it)) + "\n").collect::<String>()
        )
    }

    fn disguised_stmt(&self, stmt: &Stmt) -> Option<String> {
        let printer = Printer::default();
        match stmt {
            Stmt::Increment(Expr::Element(array)) => self.disguise(Step::ElementWrite, &printer.expr(array)),
            Stmt::Use(Expr::Element(array)) => {
                Some(format!("Main.use({});", self.disguise(Step::ElementRead, &printer.expr(array))?))
            }
            Stmt::Increment(_) | Stmt::Use(_) | Stmt::Eval(_) => {
                let plain = printer.stmt(stmt);
                let is_reassigned = |word: &str| self.reassigned.iter().any(|it| it == word);
                self.disguise(Step::Statement, &plain)
                    .filter(|_| !plain.split(|it: char| !it.is_alphanumeric()).any(is_reassigned))
            }
            Stmt::Start(Expr::New("Thread", task)) if self.disguises.is_some() => {
                self.disguise(Step::Start, &self.list(task))
            }
            _ => None,
        }
    }

    fn stmt(&self, stmt: &Stmt) -> String {
        match stmt {
            Stmt::Let(ty, name, value) => format!("{ty} {name} = {};", self.operand(value)),
            Stmt::Assign(place, value) => format!("{} = {};", self.expr(place), self.operand(value)),
            Stmt::Increment(place) => format!("{}++;", self.expr(place)),
            Stmt::Use(value) => format!("Main.use({});", self.expr(value)),
            Stmt::Eval(value) => format!("{};", self.expr(value)),
            Stmt::Return(value) => format!("return {};", self.operand(value)),
            Stmt::Super(arguments) => format!("super({});", self.list(arguments)),
            Stmt::Locked(kind, lock, body) => {
                let lock = match kind {
                    LockKind::Monitor => return format!("synchronized ({}) {}", self.expr(lock), self.block(body)),
                    LockKind::Reentrant => self.expr(lock),
                    LockKind::Read => self.expr(lock) + ".readLock()",
                    LockKind::Write => self.expr(lock) + ".writeLock()",
                };
                format!("{lock}.lock();\ntry {} finally {{\n{lock}.unlock();\n}}", self.block(body))
            }
            Stmt::IfPresent(value, body) => format!("if ({} != null) {}", self.expr(value), self.block(body)),
            Stmt::Start(thread) => format!("{}.start();", self.expr(thread)),
            Stmt::Join(thread) => format!("{}.join();", self.expr(thread)),
        }
    }

    /// A value that is stored, passed or returned.
    fn operand(&self, value: &Expr) -> String {
        let plain = self.expr(value);
        let is_object =
            matches!(value, Expr::New(..)) || matches!(value, Expr::Var(name) if ["this", "a", "b"].contains(&&**name));
        is_object.then(|| self.disguise(Step::Reference, &plain)).flatten().unwrap_or(plain)
    }

    fn expr(&self, value: &Expr) -> String {
        match value {
            Expr::Null => "null".into(),
            Expr::Int => "1".into(),
            Expr::Var(name) => name.clone(),
            Expr::Static(name) => format!("Main.{name}"),
            Expr::MainClass => "Main.class".into(),
            Expr::Field(object, name) => format!("{}.{name}", self.expr(object)),
            Expr::Element(array) => format!("{}[0]", self.expr(array)),
            Expr::New(class, arguments) => format!("new {class}({})", self.list(arguments)),
            Expr::NewArray => "new int[1]".into(),
            Expr::Call(receiver, name, arguments) => {
                format!("{}.{name}({})", self.operand(receiver), self.list(arguments))
            }
            Expr::Either(a, b) => format!("(Math.random() < 0.5 ? {} : {})", self.expr(a), self.expr(b)),
            Expr::Lambda(body) => format!("() -> {}", self.block(body)),
        }
    }

    fn list(&self, values: &[Expr]) -> String {
        values.iter().map(|it| self.operand(it)).collect::<Vec<_>>().join(", ")
    }
}

fn declaration(field: &Field) -> String {
    let mode = match field.mode {
        Mode::Plain => "",
        Mode::Final => "final ",
        Mode::Volatile => "volatile ",
    };
    format!("{mode}{} {}", field.ty, field.name)
}

fn indent(text: &str) -> String {
    let mut depth = 0;
    let mut indented = String::new();
    for line in text.lines() {
        depth -= usize::from(line.starts_with('}'));
        indented += &format!("{}{line}\n", "  ".repeat(depth));
        depth += usize::from(line.ends_with('{'));
    }
    indented
}
