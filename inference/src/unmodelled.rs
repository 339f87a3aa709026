//! What the strict reading cannot judge because a class is missing, or a callback unlocks. It is listed, not assumed safe.

use rcc_analysis::ir::Value;
use rcc_analysis::models::Effect;
use rcc_analysis::{Code, FileId, FileRole, FunctionKind, Gap, Shape};
use rustc_hash::FxHashSet;

pub fn gaps(code: &Code, file: FileId) -> Vec<Gap> {
    let (program, mut gaps, mut listed) = (code.program, Vec::new(), FxHashSet::default());
    for (id, body) in code.functions_in(file).filter(|(id, _)| program.class_of(*id).role == FileRole::Production) {
        if let Some(name) = body
            .values
            .values()
            .find_map(|(value, _)| if let Value::UnknownField(_, name) = value { Some(name) } else { None })
        {
            gaps.push(Gap {
                span: code.positions.function(id),
                reason: format!("could not tell which field `{name}` is, so it is not checked"),
            });
        }
        let count = |test: fn(Effect) -> bool| body.calls.values().filter(|call| call.effect.is_some_and(test)).count();
        let only_unlocks = count(|it| it == Effect::Release) > 0
            && count(|it| matches!(it, Effect::Acquire(_) | Effect::TryAcquire(_))) == 0;
        if only_unlocks
            && (program.functions[id].kind == FunctionKind::Lambda || program.class_of(id).declared_in.is_some())
        {
            gaps.push(Gap {
                span: code.positions.function(id),
                reason: "could not tell when this callback releases its lock".to_owned(),
            });
        }
        for call in body.calls.values().filter(|call| call.target.is_none() && call.effect.is_none()) {
            let Some(Value::Field(_, field)) = call.receiver.map(|receiver| body.value(receiver)) else { continue };
            let declaration = &program.fields[field];
            let is_known = matches!(declaration.shape, Shape::Object(class) if program.classes[class].nature.is_some());
            if !is_known && program.classes[declaration.owner].file.is_some() && listed.insert(field) {
                let reason = format!(
                    "could not tell whether the object in `{}` is safe to share: its class is unknown",
                    declaration.name
                );
                gaps.push(Gap { span: code.positions.field(field), reason });
            }
        }
    }
    gaps
}
