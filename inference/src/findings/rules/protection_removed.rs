use crate::{Finding, Label, ProtectedField, Protection, Rule, Severity, simple_name};

pub const RULE: Rule = Rule {
    name: "protection-removed",
    severity: Severity::Warning,
    summary: "With `--since` or `--pre-commit`: a change takes a lock, `volatile` or a thread-safe type away from data",
    description: r#"Whoever protected the data expected threads to share it, and rcc cannot prove it safe as it is now. Without its last
lock, nothing else may show that it is shared, so only the change gives it away. It is not reported if one protection
replaces another, or if another rule reports the data.
"#,
};

/// What a field has lost since an earlier revision. The caller drops it if the field is proved safe all the same.
pub fn find(before: &ProtectedField, now: &ProtectedField) -> Option<Finding> {
    let best = |field: &ProtectedField| field.functions.values().map(|it| it.0).max().unwrap_or(Protection::None);
    let lost = |function, protection: Protection| match before.functions.get(function) {
        Some(&(old, _)) => (protection < old.min(Protection::Lock)).then_some(old),
        // The function may be new, or an old one under another name.
        None => Some(best(before)).filter(|&old| best(now) == Protection::None && old > Protection::None),
    };
    let mut losses: Vec<_> =
        now.functions.iter().filter_map(|(function, it)| Some((it.1, lost(function, it.0)?))).collect();
    losses.sort();
    let name = simple_name(&now.subject);
    let (loss, help) = match losses.iter().map(|it| it.1).max()? {
        Protection::ThreadSafeType => {
            ("is no longer of a thread-safe type", "keep the thread-safe type, or hold one lock at every access")
        }
        Protection::Atomic => ("is no longer volatile or atomic", "keep it so, or hold one lock at every access"),
        _ => ("is no longer used under a lock", "keep the lock, or make the data thread-safe in another way"),
    };
    let mut labels =
        losses.iter().map(|it| Label { span: it.0, message: "this was protected before the change".to_owned() });
    let message = format!("`{name}` {loss}, and is not proved safe");
    let finding = Finding::at(&RULE, now.subject.clone(), now.declaration, message, labels.next()?, help.to_owned());
    Some(Finding { unprotected: labels.collect(), ..finding })
}
