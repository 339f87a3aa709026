//! What the strict reading cannot judge because a class is missing, or a callback unlocks. It is listed, not assumed safe.

use rcc_analyzer::facts::UntypedUse;
use rcc_analyzer::ir::Value;
use rcc_analyzer::models::{Effect, Mode};
use rcc_analyzer::{FieldFlags, FileId, FunctionFlags, FunctionId, FunctionKind, Gap, Site, ValueId};

use crate::proofs::context::Context;

pub fn gaps(context: Context, file: FileId) -> Vec<Gap> {
    let (code, mut gaps) = (context.facts.aliases.code, Vec::new());
    let program = code.program;
    for (id, body) in code.functions_in(file).filter(|(id, _)| program.class_of(*id).role.is_shipped()) {
        let mut list = |span, reason| gaps.push(Gap { span, reason });
        if let Some(name) =
            body.values.values().find_map(|it| if let Value::UnknownField(_, name) = it.0 { Some(name) } else { None })
        {
            list(code.positions.function(id), format!("could not tell which field `{name}` is, so it is not checked"));
        }
        if context.facts.functions[id].releases && is_called_unseen(context, id) {
            list(code.positions.function(id), "could not tell when this callback releases its lock".to_owned());
        }
        if program.functions[id].is(FunctionFlags::MAIN) && !context.graph.callers(id).is_empty() {
            list(
                code.positions.function(id),
                "could not tell which threads run `main`, which is also called".to_owned(),
            );
        }
        let is_read_lock = |&it: &ValueId| matches!(body.value(it), Value::Result(call) if body.calls[call].effect == Some(Effect::LockView(Mode::Read)));
        // Its mode is only followed along a single path.
        let is_result_lost = program.functions[id].kind == FunctionKind::Lambda || body.returned.len() > 1;
        if body.returned.iter().filter(|_| is_result_lost).chain(body.variables.values().flatten()).any(is_read_lock) {
            list(
                code.positions.function(id),
                "could not tell who takes this read lock for an exclusive one".to_owned(),
            );
        }
        let mut is_listed = false;
        for used in shared_untyped(context, id) {
            match used.field.filter(|&it| program.classes[program.fields[it].owner].file.is_some()) {
                Some(field) if program.fields[field].is(FieldFlags::RACY) => {}
                Some(field) => list(
                    code.positions.field(field),
                    format!(
                        "could not tell whether the object in `{}` is safe to share: its class is unknown",
                        program.fields[field].name
                    ),
                ),
                None if used.field.is_some() || std::mem::replace(&mut is_listed, true) => {}
                None => list(
                    code.span(Site { function: id, op: used.op }),
                    "could not tell whether this object is safe to share: its class is unknown".to_owned(),
                ),
            }
        }
    }
    gaps
}

fn shared_untyped<'a>(context: Context<'a>, id: FunctionId) -> impl Iterator<Item = &'a UntypedUse> {
    let uses = context.facts.functions[id].untyped.iter();
    uses.filter(move |it| !context.privacy.is_private(id, it.object, it.sharing))
}

/// Whether some call of it may not see its summary. A lock's own `unlock` is known by its row.
fn is_called_unseen(context: Context, id: FunctionId) -> bool {
    let function = &context.facts.aliases.code.program.functions[id];
    let is_recursive = || context.graph.callees(id).iter().any(|it| it.0 == id);
    function.name.as_str() != "unlock"
        && (function.kind == FunctionKind::Lambda
            || function.is(FunctionFlags::OVERRIDES | FunctionFlags::MAY_BE_CALLED_BY_LIBRARY)
            || !function.first_overriders.is_empty()
            || is_recursive())
}
