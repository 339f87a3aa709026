use std::collections::BTreeMap;

use rcc_analyzer::facts::{AccessKind, LooseAccess, Part};
use rcc_analyzer::{FieldFlags, FieldId, FileId, FileRole, Root, Site};

use crate::detector::Subject;
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::{Conflict, Remedy, Witness, is_enough};
use crate::findings::verdicts::Safety;
use crate::proofs::reason::Reason;
use crate::{Confidence, Finding, Label, Rule, Severity};

pub const RULE: Rule = Rule {
    name: "unproved",
    severity: Severity::Warning,
    summary: "With `--strict`: data that rcc could not prove free of races",
    description: r#"A field is proved safe if it is volatile, is never changed once it is shared, belongs to a class whose instances stay
in one thread, or is guarded by one lock at every access. The contents of an array or collection must also have no
other name. This rule reports the rest, whether or not there is evidence of a race.

```java
public class Meter {
    private long total;
    public void add(long amount) { total += amount; }
}
```

Guard the field, or say `/*# thread_local */` if the class is not for sharing:

```java
public class Meter {
    private long total;
    public synchronized void add(long amount) { total += amount; }
}
```
"#,
};

pub fn find(analysis: &Analysis, field: FieldId) -> Option<Finding> {
    let (usage, declaration) = (&analysis.usages[field], &analysis.program.fields[field]);
    let part = match analysis.safety(field) {
        Safety::Unguarded(part) => part,
        Safety::Leaked(site) => return Some(leaked(analysis, field, site)),
        _ => return None,
    };
    let survey = analysis.survey(field, part);
    let is_main_lock = |guard: usize| matches!(usage.guards[guard].lock.path.root, Root::EventLoop(_));
    let support = |guard: usize| if is_main_lock(guard) { 0 } else { survey.holders(guard).count() };
    let guard = (0..usage.guards.len())
        .max_by_key(|&guard| (support(guard), !is_main_lock(guard), std::cmp::Reverse(guard)))?;
    let (rivals, mut faulty): (Vec<_>, Vec<_>) =
        survey.rows.iter().partition(|(shared, row)| is_enough(row[guard], shared));
    faulty.sort_by_key(|(shared, _)| shared.access.kind == AccessKind::Read);
    let witnesses = |rows: &[&(&crate::proofs::usage::SharedAccess, Vec<_>)]| -> Vec<Witness> {
        rows.iter().map(|(shared, row)| analysis.witness(usage, shared, row)).collect()
    };
    let conflict = Conflict {
        subject: Subject::Field(field),
        confidence: if rivals.len() >= faulty.len() { Confidence::High } else { Confidence::Medium },
        guard: Some((guard, rivals.len())),
        rivals: witnesses(if rivals.is_empty() { &faulty[..1] } else { &rivals }),
        faulty: witnesses(&faulty),
        remedy: Remedy::OnlyIfSure,
    };
    let (subject_is, lock) =
        (analysis.subject_is(&conflict), analysis.guard_name(field, guard, conflict.faulty[0].site));
    if part == Part::Field && declaration.is(FieldFlags::FINAL) {
        let message =
            format!("`{}` is final, but is set after its object may have reached another thread", declaration.name);
        let help = "set it before `this` is stored or passed on".to_owned();
        return Some(analysis.finding(&RULE, &conflict, message, help));
    }
    if !rivals.is_empty() {
        let message = format!("{subject_is} not proved to be guarded by {lock}, which some accesses hold");
        return Some(analysis.finding(&RULE, &conflict, message, format!("hold {lock} at each of these accesses")));
    }
    let class = &analysis.program.classes[declaration.owner];
    let help = match declaration.is(FieldFlags::STATIC) {
        true => format!("hold {lock} at every access"),
        false => format!(
            "hold {lock} at every access, or mark `{}` `/*# thread_local */` if it is not for sharing",
            class.name
        ),
    };
    let mut finding = analysis.finding(
        &RULE,
        &conflict,
        format!("{subject_is} changed with no guard, and may be shared between threads"),
        help,
    );
    // With no lock in sight, the question is why the class counts as shared.
    let shared_because: &[Reason] =
        if declaration.is(FieldFlags::STATIC) { &[] } else { &analysis.context.why_shared[declaration.owner] };
    finding.cluster =
        shared_because.last().and_then(|&root| analysis.cause(root)).unwrap_or(class.qualified.to_string());
    if !shared_because.is_empty() {
        finding.explanation = analysis.chain_labels(shared_because);
    }
    Some(finding)
}

fn leaked(analysis: &Analysis, field: FieldId, site: Site) -> Finding {
    let declaration = &analysis.program.fields[field];
    let changes = analysis.usages[field]
        .accesses
        .iter()
        .filter(|it| it.access.part != Part::Field && it.access.kind != AccessKind::Read);
    Finding {
        conflicting: changes
            .take(1)
            .map(|it| Label { span: analysis.code.span(it.site), message: "changed here".to_owned() })
            .collect(),
        cluster: analysis.program.classes[declaration.owner].qualified.to_string(),
        ..Finding::at(
            &RULE,
            analysis.program.field_subject(field),
            analysis.code.positions.field(field),
            format!("the contents of `{}` are changed, and can be reached other than through it", declaration.name),
            Label { span: analysis.code.span(site), message: "they get a second name here".to_owned() },
            "store and hand out copies, or use a thread-safe type".to_owned(),
        )
        .with_confidence(Confidence::Medium)
    }
}

/// The uses of arrays and collections that no field accounts for and that are not private.
fn loose_accesses<'a>(analysis: &Analysis<'a>, file: FileId) -> impl Iterator<Item = (Site, &'a LooseAccess)> {
    let Analysis { code, facts, context, .. } = *analysis;
    let functions = code.functions_in(file).filter(|&(id, _)| code.program.class_of(id).role == FileRole::Production);
    let uses = functions.flat_map(|(function, _)| {
        facts.functions[function].loose.iter().map(move |it| (Site { function, op: it.op }, it))
    });
    uses.filter(move |&(site, it)| {
        !code.is_unchecked(|| code.span(site)) && !context.privacy.is_private(site.function, it.container, it.sharing)
    })
}

/// One finding for each variable, and one for whatever else each method changes.
pub fn find_loose(analysis: &Analysis, file: FileId) -> Vec<Finding> {
    let mut by_subject: BTreeMap<_, Vec<Label>> = BTreeMap::new();
    for (site, access) in loose_accesses(analysis, file) {
        let variable = match access.container.root {
            Root::Local(function, value) => {
                analysis.code.body(function).local(value).map(|_| Subject::Local(function, value))
            }
            _ => None,
        };
        let member = analysis.program.member_of(site.function);
        let message = if access.is_write { "changed here" } else { "read here, after it was stored" }.to_owned();
        by_subject.entry(variable.ok_or(member)).or_default().push(Label { span: analysis.code.span(site), message });
    }
    let finding = |(subject, mut labels): (Result<Subject, _>, Vec<Label>)| {
        labels.dedup();
        let (subject, what, declaration) = match subject.map(|variable| analysis.subject(variable)) {
            Ok((subject, name, span)) => (subject, format!("`{name}`"), span),
            Err(member) => (
                analysis.program.function_subject(member),
                format!("an array or collection that `{}` changes", analysis.program.functions[member].name),
                analysis.code.positions.function(member),
            ),
        };
        let message = format!("could not tell whether other threads can reach {what}");
        let help = "finish with it before it is stored or passed on, or keep it in a guarded field".to_owned();

        let primary = labels.remove(0);

        Finding {
            unprotected: labels,
            ..Finding::at(&RULE, subject, declaration, message, primary, help).with_confidence(Confidence::Medium)
        }
    };
    by_subject.into_iter().map(finding).collect()
}
