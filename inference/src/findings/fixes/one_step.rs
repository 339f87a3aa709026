//! Makes one atomic call of a test and an update.

use rcc_analyzer::ir::Value;
use rcc_analyzer::two_steps::{Form, TwoSteps};
use rcc_analyzer::{Name, Site, Span, ValueId};

use super::wrap;
use crate::findings::analysis::Analysis;
use crate::{Edit, Fix};

impl Analysis<'_> {
    pub(crate) fn one_step_fix(&self, update: Site) -> Option<Fix> {
        let (method, mut edits) = rewrite(self, update)?;
        edits.sort();
        Some(Fix { title: format!("Do it in one step, with `{method}`"), edits, hazard: None })
    }
}

/// The method that does both steps, and the edits.
fn rewrite(analysis: &Analysis, update: Site) -> Option<(&'static str, Vec<Edit>)> {
    let (java, body) = (analysis.code.positions.as_java()?, analysis.code.body(update.function));
    let (node, call) = (body.ops[update.op].node, body.call_at(update.op)?);
    let TwoSteps { replaced, object, form } = java.two_steps(update.function, node)?;
    let source = analysis.code.positions.text(replaced.file);
    let (text, mut edits) = (|span: Span| &source[span.range()], Vec::new());
    // A comment would be lost.
    if ["//", "/*"].iter().any(|it| text(replaced).contains(it)) {
        return None;
    }
    let (before, method, arguments, after) = match form {
        Form::Insert { key, value, is_made: false, .. } => {
            ("", "putIfAbsent", format!("{}, {}", text(key), text(value)), ";")
        }
        Form::Insert { variable, key, value, .. } => {
            is_quiet(analysis, update, *call.arguments.last()?).then_some(())?;
            let is_free = |it: &&str| {
                !java.has_variable(update.function, node, Name::new(it))
                    && !text(value).contains(&format!("({it}"))
                    && !text(value).contains(&format!(" {it}"))
            };
            let unused = ["k", "unused", "absentKey"].into_iter().find(is_free)?;
            (variable.map_or("", text), "computeIfAbsent", format!("{}, {unused} -> {}", text(key), text(value)), ";")
        }
        Form::Add { key_and_zero: Some((key, zero)), amount } => {
            let (key, amount) = (text(key), text(amount));
            let arguments = match text(zero) {
                "0" if amount.parse::<i32>().is_ok() => format!("{key}, {amount}, Integer::sum"),
                // A `short` is not boxed as an `Integer`.
                "0" => format!("{key}, (int) {amount}, Integer::sum"),
                "0L" if amount.parse::<i32>().is_ok() => format!("{key}, {amount}L, Long::sum"),
                "0L" => format!("{key}, (long) {amount}, Long::sum"),
                _ => return None,
            };
            ("", "merge", arguments, "")
        }
        Form::Add { amount, .. } => {
            let class = analysis.program.classes[body.shape(call.receiver?).class()?].name;
            matches!(class.as_str(), "AtomicInteger" | "AtomicLong")
                .then(|| ("", "addAndGet", text(amount).to_owned(), ""))?
        }
        Form::Claim { is_negated, set } => {
            let indent =
                wrap::indent_before(source, set.start).filter(|_| source[set.end as usize..].starts_with('\n'));
            let start = set.start - indent.map_or(0, |it| it.len() as u32 + 1);
            edits.push(Edit { span: Span { start, ..set }, text: String::new() });
            (if is_negated { "!" } else { "" }, "compareAndSet", "false, true".to_owned(), "")
        }
    };
    edits.push(Edit { span: replaced, text: format!("{before}{}.{method}({arguments}){after}", text(object)) });
    Some((method, edits))
}

/// Whether making the value can neither throw a checked exception, which a lambda may not, nor use the map.
fn is_quiet(analysis: &Analysis, update: Site, value: ValueId) -> bool {
    let body = analysis.code.body(update.function);
    let Value::New { constructor } = body.value(value) else { return false };
    let Some(class) = body.shape(value).class().map(|it| &analysis.program.classes[it]) else { return false };
    if class.is_library() {
        return class.qualified.as_str().starts_with("java.util.") && class.nature.is_some();
    }
    let constructor = constructor.and_then(|it| body.calls[it].target);
    constructor.is_none_or(|it| analysis.code.positions.as_java().is_some_and(|java| !java.declares_exceptions(it)))
}
