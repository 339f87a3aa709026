use rcc_analysis::ir::{OpKind, Typed, Value};
use rcc_analysis::{FunctionId, Path, Root, Site, Span, ValueId};

use crate::analysis::Analysis;
use crate::{Finding, Label, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "lock-argument",
    severity: Severity::Error,
    summary: "An object is stored, passed or returned where one guarded by another lock is expected",
    description: r#"A class with a `ghost` parameter has its fields guarded by whichever lock its type is given. An object that changed
type would be guarded by two locks at once, which is to say by none.

```java
class Link /*#<ghost Object l>*/ { int size /*# guarded_by l */; }
class Chain {
    final Object other = new Object();
    final Link/*#<this>*/ head = new Link/*#<other>*/();
}
```

```java
class Link /*#<ghost Object l>*/ { int size /*# guarded_by l */; }
class Chain {
    final Link/*#<this>*/ head = new Link/*#<this>*/();
}
```
"#,
};

pub fn find(analysis: &Analysis) -> Vec<Finding> {
    let (code, ghosts, mut findings) = (analysis.code, &analysis.conditions.ghosts, Vec::new());
    for (function, body) in
        code.bodies.iter().filter(|_| !ghosts.parameters.is_empty()).filter_map(|(id, body)| Some((id, (*body)?)))
    {
        let path = |value: Option<ValueId>| {
            value.map_or(Root::Static.into(), |value| analysis.facts.aliases.path(function, value))
        };
        let mut flow = |value, typed, span: Span, from: Option<(Path, &[Path])>| {
            findings.extend(
                (!agrees(analysis, function, value, typed, from) && !code.is_unchecked(|| span))
                    .then(|| mismatch(analysis, typed, span)),
            );
        };
        for (op, operation) in body.ops.iter() {
            let span = code.span(Site { function, op });
            if let OpKind::Write { place, value } = operation.kind
                && let Value::Field(object, field) = body.value(place)
            {
                flow(value, Typed::Field(field), span, Some((path(object), &[])));
            } else if let Some((call, target)) = body.call_at(op).and_then(|call| Some((call, call.target?))) {
                let arguments: Vec<Path> = call.arguments.iter().map(|&argument| path(Some(argument))).collect();
                let overriders = analysis.program.functions[target].overriders.iter().filter(|_| call.is_virtual);
                for (&callee, (position, &value)) in overriders
                    .chain([&target])
                    .flat_map(|callee| call.arguments.iter().enumerate().map(move |it| (callee, it)))
                {
                    flow(
                        value,
                        Typed::Parameter(callee, position as u16),
                        span,
                        Some((path(call.receiver), &arguments)),
                    );
                }
            }
        }
        body.returned
            .iter()
            .for_each(|&value| flow(value, Typed::Result(function), code.positions.function(function), None));
    }
    findings.dedup();
    findings
}

/// `from` is the receiver and arguments through which the declaration is reached, if it is not the function's own.
fn agrees(
    analysis: &Analysis,
    function: FunctionId,
    value: ValueId,
    typed: Typed,
    from: Option<(Path, &[Path])>,
) -> bool {
    let ghosts = &analysis.conditions.ghosts;
    if !ghosts.has_arguments(typed) || analysis.code.body(function).value(value) == Value::Null {
        return true;
    }
    let Some((class, names)) = ghosts.class_of(typed).and_then(|class| Some((class, ghosts.parameters.get(&class)?)))
    else {
        return true;
    };
    names.iter().all(|&name| {
        let expected = match from {
            Some((receiver, arguments)) => ghosts.declared(typed, class, name, receiver, arguments),
            None => ghosts.written(typed, class, name),
        };
        expected.is_some() && ghosts.argument(analysis.facts.aliases.path(function, value), class, name) == expected
    })
}

fn mismatch(analysis: &Analysis, typed: Typed, span: Span) -> Finding {
    let (program, positions) = (analysis.program, &analysis.code.positions);
    let (subject, declaration) = match typed {
        Typed::Field(field) => (program.field_subject(field), positions.field(field)),
        Typed::Parameter(function, _) | Typed::Result(function) | Typed::New(function, _) => {
            (program.function_subject(function), positions.function(function))
        }
    };
    let message = format!(
        "`{}` is given an object that is not known to have the lock arguments of its type",
        subject.rsplit('.').next().unwrap_or_default()
    );
    let help = "give both types the same lock arguments, each a lock that is never reassigned".to_owned();
    Finding::at(&RULE, subject, declaration, message, Label { span, message: "here".to_owned() }, help)
}
