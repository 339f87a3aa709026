use rcc_analyzer::facts::Lock;
use rcc_analyzer::ir::WrittenGuard;
use rcc_analyzer::{FileId, FunctionFlags, FunctionId, Root};

use crate::findings::analysis::Analysis;
use crate::findings::required_calls::RequiredCall;
use crate::proofs::conditions::Verdict;
use crate::{Confidence, Finding, Label, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "unguarded-call",
    severity: Severity::Error,
    summary: "A method marked `@GuardedBy` or `@Holding` is called without its lock",
    description: r#"The method takes no lock itself, and counts on its callers to hold one.

```java
class Till {
    private int cents;
    @GuardedBy("this") private void empty() { cents = 0; }
    void close() { empty(); }
}
```

Take the lock around the call, or mark the caller in the same way:

```java
class Till {
    private int cents;
    @GuardedBy("this") private void empty() { cents = 0; }
    synchronized void close() { empty(); }
}
```
"#,
};

pub fn find(analysis: &Analysis) -> Vec<Finding> {
    let by_callee = analysis.required_calls.chunk_by(|a, b| a.callee == b.callee);
    by_callee.filter_map(|calls| check(analysis, calls)).collect()
}

fn check(analysis: &Analysis, calls: &[RequiredCall]) -> Option<Finding> {
    let is_unsure = |call: &RequiredCall| match analysis.conditions.is_true(call.loosely) {
        _ if analysis.context.reading.is_strict => false,
        true => !(call.is_on_itself && call.loosely == Verdict::Yes && !analysis.is_vague(&call.lock)),
        false => analysis.may_hold(call.site, &call.lock, call.loosely, true),
    };
    let mut broken: Vec<&RequiredCall> =
        calls.iter().filter(|call| !analysis.conditions.is_true(call.exactly)).collect();
    let is_sure = broken.iter().any(|call| !is_unsure(call));
    broken.retain(|call| is_unsure(call) != is_sure);
    let first = broken.first()?;
    let (name, lock) = (analysis.program.functions[first.callee].name, analysis.lock_name(&first.lock, first.callee));
    let (message, label) = match is_sure {
        true => (format!("`{name}` requires {lock}, but is called without it"), format!("called here without {lock}")),
        false => (format!("could not tell whether {lock} is held where `{name}` is called"), "called here".to_owned()),
    };
    let mut labels: Vec<Label> =
        broken.iter().map(|call| Label { span: analysis.code.span(call.site), message: label.clone() }).collect();
    labels.dedup();
    let (chain, subject, declaration) = (
        analysis.conditions.why_not_held(first.site, first.exactly),
        analysis.program.function_subject(first.callee),
        analysis.code.positions.function(first.callee),
    );
    Some(Finding {
        rule: &RULE,
        confidence: if is_sure { Confidence::High } else { Confidence::Low },
        sides: Vec::new(),
        signals: Vec::new(),
        harm: 0,
        cluster: chain.last().and_then(|&root| analysis.cause(root)).unwrap_or(subject.clone()),
        subject,
        declaration,
        message,
        primary: labels.remove(0),
        unprotected: labels,
        unlocked_calls: Vec::new(),
        ways_in: analysis.ways_in(broken.iter().map(|call| (call.site, Some(call.lock)))),
        conflicting: vec![Label { span: declaration, message: format!("declared here to require {lock}") }],
        fixes: analysis.call_fixes(first.callee, first.lock, broken.iter().filter(|_| is_sure).map(|call| call.site)),
        explanation: analysis.chain_labels(&chain),
        help: format!("hold {lock} around the call, or mark the caller {} too", analysis.requirement_mark()),
    })
}

/// A caller of an overridden method knows only what that requires, so an override may ask for no more.
pub fn find_stronger_overrides(analysis: &Analysis, file: FileId) -> Vec<Finding> {
    let Analysis { code, program, facts, .. } = *analysis;
    let finding = |(function, guard): &(FunctionId, WrittenGuard)| {
        let lock = facts.aliases.written_lock(Some(*function), guard.lock.as_ref()?);
        let is_same = |other: &Lock| {
            other.kind == lock.kind && other.path.steps().eq(lock.path.steps()) && {
                let is_receiver = |it: &Lock| matches!(it.path.root, Root::This(_) | Root::Parameter(..));
                other.path.root == lock.path.root || (is_receiver(other) && is_receiver(&lock))
            }
        };
        let method = &program.functions[*function];
        let asks_less = |&&base: &&FunctionId| {
            !code.required_locks(base).any(|it| is_same(&facts.aliases.written_lock(Some(base), it)))
        };
        let base = match method.overridden.iter().find(asks_less) {
            Some(&base) => format!("`{}`", program.function_subject(base)),
            None if method.overridden.is_empty()
                && method.is(FunctionFlags::CALLED_BY_LIBRARY | FunctionFlags::MAY_BE_CALLED_BY_LIBRARY) =>
            {
                "the library's method that it may override".to_owned()
            }
            None => return None,
        };
        let (span, lock) = (code.positions.function(*function), analysis.lock_name(&lock, *function));
        Some(Finding::at(
            &RULE,
            program.function_subject(*function),
            span,
            format!("`{}` requires {lock}, but {base} does not", method.name),
            Label { span, message: "whoever calls the overridden method need not hold the lock".to_owned() },
            format!("take {lock} in the method, or require it of the overridden one too"),
        ))
    };
    code.files[file].function_guards.iter().filter_map(finding).collect()
}
