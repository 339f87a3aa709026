//! What the strict reading cannot judge because a class is missing. It is listed, not assumed safe.

use rcc_analysis::ir::Value;
use rcc_analysis::{Code, FileRole, Gap, Shape};
use rustc_hash::FxHashSet;

pub fn gaps(code: &Code) -> Vec<Gap> {
    let (program, mut gaps, mut listed) = (code.program, Vec::new(), FxHashSet::default());
    let bodies = code.bodies.iter().filter_map(|(id, body)| Some((id, (*body)?)));
    for (id, body) in bodies.filter(|(id, _)| program.class_of(*id).role == FileRole::Production) {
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
