use rcc_analyzer::ir::{OpKind, Typed, Value};
use rcc_analyzer::{ClassId, FieldId, FileId, FunctionId, Path, Root, Site, Span, ValueId};

use crate::findings::analysis::Analysis;
use crate::proofs::ghosts::class_of;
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

pub fn in_file(analysis: &Analysis, file: FileId) -> Vec<Finding> {
    if analysis.conditions.ghosts.written.parameters.is_empty() {
        return Vec::new();
    }
    let mut findings = mismatched_flows(analysis, file);
    findings.extend(shallow_copies(analysis, file));
    findings.dedup();
    findings
}

/// Stores, arguments and results whose lock arguments are not those that are declared.
fn mismatched_flows(analysis: &Analysis, file: FileId) -> Vec<Finding> {
    let (code, mut findings) = (analysis.code, Vec::new());
    for (function, body) in code.functions_in(file) {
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
                let overriders = analysis.program.overriders[target].iter().filter(|_| call.is_virtual);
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
    findings
}

fn shallow_copies(analysis: &Analysis, file: FileId) -> Vec<Finding> {
    let (code, mut findings) = (analysis.code, Vec::new());
    for (function, body) in code.functions_in(file) {
        for (op, call) in body
            .ops
            .ids()
            .filter_map(|op| Some((op, body.call_at(op)?)))
            .filter(|(_, call)| call.name.as_str() == "clone")
        {
            if let (Some(Value::This(class)), None) = (call.receiver.map(|receiver| body.value(receiver)), call.target)
            {
                let span = code.span(Site { function, op });
                findings.extend(
                    copied_fields(analysis, class)
                        .into_iter()
                        .map(|field| mismatch(analysis, Typed::Field(field), span)),
                );
            }
        }
    }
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
    let Some((class, names)) =
        class_of(analysis.code, typed).and_then(|class| Some((class, ghosts.written.parameters.get(&class)?)))
    else {
        return true;
    };
    names.iter().all(|&name| {
        let expected = match from {
            Some((receiver, arguments)) => ghosts.declared(typed, class, name, receiver, arguments),
            None => ghosts.written(typed, class, name),
        };
        let actual = ghosts.argument(analysis.facts.aliases.path(function, value), class, name);
        expected
            .zip(actual)
            .is_some_and(|(expected, actual)| expected == actual || is_stored_as(analysis, function, actual, expected))
    })
}

/// In a constructor, the parameter `lock` is the field `this.lock` if that is the one thing the field is given there.
fn is_stored_as(analysis: &Analysis, function: FunctionId, parameter: Path, field: Path) -> bool {
    let (aliases, owner) = (&analysis.facts.aliases, analysis.program.functions[function].owner);
    let Some((_, field)) = field.holder().filter(|&(object, _)| object == Root::This(owner).into()) else {
        return false;
    };
    let mut stores = aliases.stores[field].iter().filter(|store| store.site.function == function).peekable();
    stores.peek().is_some() && stores.all(|store| store.constructs && aliases.path(function, store.value) == parameter)
}

/// A shallow copy holds the original's objects, which are guarded by the original's monitor and not by its own.
fn copied_fields(analysis: &Analysis, class: ClassId) -> Vec<FieldId> {
    let (program, ghosts) = (analysis.program, &analysis.conditions.ghosts);
    let names_this = |&field: &FieldId| {
        let Some((held, names)) =
            program.fields[field].shape.class().and_then(|held| Some((held, ghosts.written.parameters.get(&held)?)))
        else {
            return false;
        };
        names.iter().any(|&name| {
            ghosts.written(Typed::Field(field), held, name) == Some(Root::This(program.fields[field].owner).into())
        })
    };
    program.classes[class]
        .ancestors
        .iter()
        .flat_map(|&ancestor| &program.classes[ancestor].fields)
        .copied()
        .filter(names_this)
        .collect()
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
        crate::simple_name(&subject)
    );
    let help = "give both types the same lock arguments, each a lock that is never reassigned".to_owned();
    Finding::at(&RULE, subject, declaration, message, Label { span, message: "here".to_owned() }, help)
}
