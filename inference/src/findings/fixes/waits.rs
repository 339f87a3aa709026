//! Calls that may not return promptly, and so must not be made under a new lock.

use rcc_analyzer::facts::{Facts, LockId};
use rcc_analyzer::ir::{Call, Value};
use rcc_analyzer::models::{Effect, Nature, c};
use rcc_analyzer::{FunctionId, Site};

use crate::detector::locking::callers;
use crate::findings::analysis::HeldWhileWaiting;
use crate::proofs::context::Context;

impl HeldWhileWaiting {
    pub(super) fn contains(&self, context: Context, lock: LockId) -> bool {
        let find = || {
            let waits = context.facts.aliases.code.functions().flat_map(|(function, body)| {
                let is_wait =
                    move |&op: &_| body.call_at(op).is_some_and(|it| awaits_work(context.facts, function, it));
                body.ops.ids().filter(is_wait).map(move |op| Site { function, op })
            });
            callers::perhaps_held(context, waits).into_iter().map(|it| it.0).collect()
        };
        self.0.get_or_init(find).contains(&lock)
    }
}

const SLOW_IN_C: &str = "read pread recv recvfrom fread fgets getline getdelim scanf fscanf write pwrite send sendto \
                         connect accept accept4 poll epoll_wait waitpid system nanosleep";
/// Classes whose static methods only compute.
const QUICK: &str = "Math StrictMath System Objects Arrays Collections String Integer Long Short Byte Character Boolean \
                     Float Double Thread Preconditions";

pub fn blocks(facts: &Facts, function: FunctionId, call: &Call) -> bool {
    let name = call.name.as_str();
    let is_on_queue = || call.receiver.and_then(|it| facts.aliases.nature(function, it)) == Some(Nature::HandOff);
    // With a known effect, `get` may be a map's and `join` a string's.
    let is_unknown_wait = call.effect.is_none() && call.target.is_none() && call.arguments.is_empty();
    matches!(
        call.effect,
        Some(
            Effect::Join
                | Effect::JoinAll
                | Effect::RunAll
                | Effect::PostAndWait(_)
                | Effect::TakePermit
                | Effect::Await
                | Effect::Rendezvous
        )
    ) || ["await", "sleep", "park"].iter().any(|prefix| name.starts_with(prefix))
        || matches!(name, "wait" | "take" | "takeFirst" | "takeLast" | "exchange" | "arriveAndAwaitAdvance")
        || (!facts.aliases.code.program.dialect().has_monitors
            && call.target.is_none()
            && SLOW_IN_C.split(' ').any(|it| it == name))
        || (matches!(name, "get" | "join") && is_unknown_wait)
        || (matches!((name, call.arguments.len()), ("put", 1) | ("poll", 2) | ("offer", 3)) && is_on_queue())
}

/// Whether it waits for other work to end, and keeps its locks meanwhile. A monitor's or a condition's wait does not.
fn awaits_work(facts: &Facts, function: FunctionId, call: &Call) -> bool {
    let name = call.name.as_str();
    let is_latch = call.effect == Some(Effect::Await) && facts.aliases.code.program.dialect().has_monitors;
    let is_join = matches!(call.effect, Some(Effect::Join | Effect::JoinAll | Effect::RunAll | Effect::PostAndWait(_)));
    is_latch || is_join || (matches!(name, "get" | "join") && blocks(facts, function, call))
}

/// Whether it runs code that rcc cannot see, such as a callback, a stream or a database driver.
pub fn is_foreign(facts: &Facts, function: FunctionId, call: &Call) -> bool {
    let code = facts.aliases.code;
    if call.target.is_some_and(|it| code.bodies[it].is_some()) && call.effect != Some(Effect::Invoke) {
        return false;
    }
    if !code.program.dialect().has_monitors {
        return call.effect.is_none() && c::function(call.name).is_none();
    }
    let is_quick = |name: &str| QUICK.split(' ').any(|it| it == name);
    let is_understood = |receiver| match code.body(function).value(receiver) {
        Value::ClassObject(class) => is_quick(code.program.classes[class].name.as_str()) || call.effect.is_some(),
        Value::UnknownClassObject(name) => is_quick(name.as_str()),
        _ => facts.aliases.nature(function, receiver).is_some(),
    };
    match call.effect {
        Some(Effect::Invoke) => true,
        // Reading a stream into a buffer is the one modelled call that waits.
        None | Some(Effect::WritesArgument(_)) => {
            call.name.as_str() != "<init>" && !call.receiver.is_some_and(is_understood)
        }
        Some(_) => false,
    }
}
