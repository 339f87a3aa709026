//! The text of statements once they are inside a lock, laid out like their surroundings.

use rcc_analyzer::{Span, Statements};

use crate::Edit;

pub enum Locking {
    Monitor(String),
    Explicit(String),
    /// The two statements that take and release a lock in C.
    Calls([String; 2]),
}

pub fn edit(text: &str, statements: Statements, locking: &Locking) -> Edit {
    let (start, mut end) = (statements.span.start as usize, statements.span.end as usize);
    let indent = indent_before(text, statements.span.start).filter(|_| statements.is_in_block);
    let Some(indent) = indent else {
        let code = &text[start..end];
        let text = match locking {
            Locking::Calls([take, release]) if statements.is_in_block => format!("{take} {code} {release}"),
            Locking::Calls([take, release]) => format!("{{ {take} {code} {release} }}"),
            Locking::Monitor(lock) => format!("synchronized ({lock}) {{ {code} }}"),
            Locking::Explicit(lock) => {
                let locked = format!("{lock}.lock(); try {{ {code} }} finally {{ {lock}.unlock(); }}");
                if statements.is_in_block { locked } else { format!("{{ {locked} }}") }
            }
        };
        return Edit { span: statements.span, text };
    };
    // A comment at the end of the line stays with its statement.
    let rest = text[end..].lines().next().unwrap_or_default();
    if rest.trim_start().starts_with("//") {
        end += rest.len();
    }
    let step = step(&text[..start], indent);
    let deeper = |line: &str| if line.is_empty() { "\n".to_owned() } else { format!("\n{step}{line}") };
    let code: String = text[start - indent.len()..end].lines().map(deeper).collect();
    let text = match locking {
        Locking::Calls([take, release]) => format!("{take}\n{indent}{}\n{indent}{release}", &text[start..end]),
        Locking::Monitor(lock) => format!("synchronized ({lock}) {{{code}\n{indent}}}"),
        Locking::Explicit(lock) => format!(
            "{lock}.lock();\n{indent}try {{{code}\n{indent}}} finally {{\n{indent}{step}{lock}.unlock();\n{indent}}}"
        ),
    };
    Edit { span: Span { end: end as u32, ..statements.span }, text }
}

/// None if there is code before the offset on its line.
pub fn indent_before(text: &str, offset: u32) -> Option<&str> {
    text[..offset as usize].rsplit('\n').next().filter(|before| before.trim().is_empty())
}

/// How much deeper `indent` is than the nearest shallower line before it.
fn step<'a>(before: &str, indent: &'a str) -> &'a str {
    let lines = before.lines().rev().filter(|line| !line.trim().is_empty());
    let lines = lines.take_while(|_| !indent.is_empty());
    let mut depths = lines.map(|line| line.len() - line.trim_start().len());
    depths.find(|&depth| depth < indent.len()).and_then(|depth| indent.get(depth..)).unwrap_or("    ")
}
