//! Chains of calls in which one stage says where the others run: parallel streams, RxJava and Reactor.

use super::Lowering;
use crate::ir::{Body, Value};
use crate::models::{Effect, EventLoop};
use crate::name::name;
use crate::{CallId, ValueId};

/// Stages further back than this keep the effect that they have.
const MAX_STAGES: usize = 64;

impl Lowering<'_> {
    /// The calls that a receiver is the result of, the latest first.
    pub(super) fn stages(&self, receiver: Option<ValueId>) -> impl Iterator<Item = CallId> {
        let body = &self.current().builder.body;
        let call = |value: Option<ValueId>| if let Value::Result(it) = body.value(value?) { Some(it) } else { None };
        std::iter::successors(call(receiver), move |&it| call(body.calls[it].receiver)).take(MAX_STAGES)
    }

    pub(super) fn is_parallel(&self, stream: Option<ValueId>) -> bool {
        let body = &self.current().builder.body;
        let decides = |call: CallId| match (body.calls[call].name.as_str(), &body.calls[call].arguments[..]) {
            ("parallel" | "parallelStream", _) => Some(true),
            ("stream", &[_, flag]) => Some(body.value(flag) != Value::Integer(0)),
            ("sequential" | "stream", _) => Some(false),
            _ => None,
        };
        self.stages(stream).find_map(decides) == Some(true)
    }

    /// Gives the stages up to `last` the effects that it calls for.
    pub(super) fn move_stages(&mut self, last: CallId) {
        let body = &self.current().builder.body;
        let (call, is_unknown) =
            (&body.calls[last], |it: CallId| body.calls[it].target.is_none() && body.calls[it].effect.is_none());
        let earlier = || self.stages(call.receiver);
        let with_effect =
            |effect| earlier().filter(move |&it| body.calls[it].effect == Some(effect) && has_operand(body, it));
        let moved: Vec<(CallId, Effect)> = match call.effect {
            Some(Effect::Pipeline) if call.name == name!("parallel") => {
                with_effect(Effect::Pipeline).map(|it| (it, Effect::Parallel)).collect()
            }
            Some(Effect::Parallel) if call.name == name!("sequential") => {
                with_effect(Effect::Parallel).map(|it| (it, Effect::Pipeline)).collect()
            }
            _ if !is_unknown(last) => return,
            _ if call.name == name!("subscribeOn") => earlier()
                .filter(|&it| is_unknown(it))
                .chain([last])
                .map(|it| (it, stage_effect(body, it, last)))
                .collect(),
            _ if call.name.as_str() == "flatMap"
                && earlier().last().is_some_and(|it| emits_many(body.calls[it].name.as_str())) =>
            {
                vec![(last, Effect::Pipeline)]
            }
            _ => {
                let is_switch = |&it: &CallId| {
                    matches!(body.calls[it].name.as_str(), "observeOn" | "publishOn" | "runOn" | "sequential")
                };
                let switch = [last].into_iter().chain(earlier()).find(is_switch);
                let switch = switch.filter(|&it| {
                    body.calls[it].name != name!("sequential")
                        || earlier().any(|it| body.calls[it].name.as_str() == "runOn")
                });
                let scheduler = switch.or_else(|| earlier().find(|&it| body.calls[it].name == name!("subscribeOn")));
                Vec::from_iter(scheduler.map(|it| (last, stage_effect(body, last, it))))
            }
        };
        moved.into_iter().for_each(|(call, effect)| self.builder().body.calls[call].effect = Some(effect));
    }
}

/// Whether the source of a reactive chain gives more than one item.
fn emits_many(source: &str) -> bool {
    matches!(source, "range" | "interval" | "fromIterable" | "fromArray" | "fromStream")
}

fn has_operand(body: &Body, call: CallId) -> bool {
    body.calls[call].arguments.iter().any(|&it| !body.shape(it).is_primitive())
}

/// What a stage of a reactive chain does, given the call that names its scheduler.
fn stage_effect(body: &Body, stage: CallId, scheduler: CallId) -> Effect {
    let is_main =
        |&it: &ValueId| matches!(body.value(it), Value::Result(it) if body.calls[it].name == name!("mainThread"));
    match () {
        _ if body.calls[stage].name.as_str().starts_with("block") => Effect::Join,
        _ if stage == scheduler || !has_operand(body, stage) => Effect::View,
        _ if body.calls[scheduler].name.as_str() == "runOn" => Effect::Parallel,
        _ if body.calls[scheduler].arguments.iter().any(is_main) => Effect::Post(EventLoop::Android),
        _ => Effect::Continue,
    }
}
