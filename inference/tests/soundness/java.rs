//! Prints a program as one Java file.

use crate::ast::*;

pub fn print(program: &Program) -> String {
    let mut text = String::from("import java.util.concurrent.locks.*;\n");
    text.extend(program.classes.iter().map(print_class));
    text += "class Main {\n";
    for (field, value) in &program.statics {
        let value = value.as_ref().map(|it| format!(" = {}", expr(it))).unwrap_or_default();
        text += &format!("static {}{value};\n", declaration(field));
    }
    text += "static void use(int n) {}\n";
    text += &format!("public static void main(String[] args) throws Exception {}\n}}\n", block(&program.main));
    indent(&text)
}

fn print_class(class: &Class) -> String {
    let parent = match class.parent {
        None => String::new(),
        Some("Runnable") => " implements Runnable".into(),
        Some(parent) => format!(" extends {parent}"),
    };
    let fields: String = class.fields.iter().map(|it| declaration(it) + ";\n").collect();
    let methods: String = class.methods.iter().map(|it| print_method(class, it)).collect();
    format!("class {}{parent} {{\n{fields}{methods}}}\n", class.name)
}

fn declaration(field: &Field) -> String {
    let mode = match field.mode {
        Mode::Plain => "",
        Mode::Final => "final ",
        Mode::Volatile => "volatile ",
    };
    format!("{mode}{} {}", field.ty, field.name)
}

fn print_method(class: &Class, method: &Method) -> String {
    let modifiers =
        [(method.name == "run", "public "), (method.is_private, "private "), (method.is_synchronized, "synchronized ")];
    let modifiers: String = modifiers.iter().filter(|it| it.0).map(|it| it.1).collect();
    let head = if method.name == INIT { class.name.into() } else { format!("{} {}", method.returns, method.name) };
    let parameters: Vec<_> = method.parameters.iter().map(|(ty, name)| format!("{ty} {name}")).collect();
    format!("{modifiers}{head}({}) {}\n", parameters.join(", "), block(&method.body))
}

fn block(body: &Block) -> String {
    format!("{{\n{}}}", body.iter().map(|it| stmt(it) + "\n").collect::<String>())
}

fn stmt(stmt: &Stmt) -> String {
    match stmt {
        Stmt::Let(ty, name, value) => format!("{ty} {name} = {};", expr(value)),
        Stmt::Assign(place, value) => format!("{} = {};", expr(place), expr(value)),
        Stmt::Increment(place) => format!("{}++;", expr(place)),
        Stmt::Use(value) => format!("Main.use({});", expr(value)),
        Stmt::Eval(value) => format!("{};", expr(value)),
        Stmt::Return(value) => format!("return {};", expr(value)),
        Stmt::Super(arguments) => format!("super({});", list(arguments)),
        Stmt::Locked(kind, lock, body) => {
            let lock = match kind {
                LockKind::Monitor => return format!("synchronized ({}) {}", expr(lock), block(body)),
                LockKind::Reentrant => expr(lock),
                LockKind::Read => expr(lock) + ".readLock()",
                LockKind::Write => expr(lock) + ".writeLock()",
            };
            format!("{lock}.lock();\ntry {} finally {{\n{lock}.unlock();\n}}", block(body))
        }
        Stmt::IfPresent(value, body) => format!("if ({} != null) {}", expr(value), block(body)),
        Stmt::Start(thread) => format!("{}.start();", expr(thread)),
        Stmt::Join(thread) => format!("{}.join();", expr(thread)),
    }
}

fn expr(value: &Expr) -> String {
    match value {
        Expr::Null => "null".into(),
        Expr::Int => "1".into(),
        Expr::Var(name) => name.clone(),
        Expr::Static(name) => format!("Main.{name}"),
        Expr::MainClass => "Main.class".into(),
        Expr::Field(object, name) => format!("{}.{name}", expr(object)),
        Expr::Element(array) => format!("{}[0]", expr(array)),
        Expr::New(class, arguments) => format!("new {class}({})", list(arguments)),
        Expr::NewArray => "new int[1]".into(),
        Expr::Call(receiver, name, arguments) => format!("{}.{name}({})", expr(receiver), list(arguments)),
        Expr::Either(a, b) => format!("(Math.random() < 0.5 ? {} : {})", expr(a), expr(b)),
        Expr::Lambda(body) => format!("() -> {}", block(body)),
    }
}

fn list(values: &[Expr]) -> String {
    values.iter().map(expr).collect::<Vec<_>>().join(", ")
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
