//! Gives each callback to the event loop that it was registered with.
//!
//! That is a loop whose object the registering function passes to the same library, or else the library's only loop.
//! Any other callback stays with the thread that registers it.

use rcc_analyzer::models::dispatch::{self, Dispatch};

use crate::detector::calls::{EventLoop, Graph, Key, Marks, Registration, TermId, Timing, What};
use crate::detector::objects::{Alias, Aliases};

pub fn attach_callbacks(graph: &mut Graph, aliases: &Aliases) {
    for Registration { at, by, callback, operands } in std::mem::take(&mut graph.registrations) {
        let of_library: Vec<&EventLoop> =
            graph.loops.iter().filter(|it| dispatch::library(it.by) == dispatch::library(by)).collect();
        let is_same = |a: TermId, b: TermId| {
            let key = graph.terms.key(a);
            (matches!(key, Key::Field(_)) && key == graph.terms.key(b))
                || aliases.alias(&graph.terms, a, b) >= Alias::Likely
        };
        let named_in = |operands: &Vec<TermId>| {
            let is_named = |it: &&&EventLoop| it.operands.iter().any(|&a| operands.iter().any(|&b| is_same(a, b)));
            Some(of_library.iter().filter(is_named).map(|it| it.at).collect::<Vec<_>>()).filter(|it| !it.is_empty())
        };
        let mut loops = operands.iter().find_map(named_in).unwrap_or_default();
        let site = |it: &EventLoop| graph.site(it.at.0, it.at.1);
        if loops.is_empty() && of_library.iter().all(|it| site(it) == site(of_library[0])) {
            loops.extend(of_library.iter().map(|it| it.at));
        }
        let registering = &mut graph.nodes[at.0].steps[at.1];
        if !loops.is_empty() {
            registering.what = What::Calls(Default::default(), Timing::Now);
        } else if !of_library.is_empty() {
            registering.marks -= Marks::ASSUMED;
            registering.what = What::Calls([callback].into_iter().collect(), Timing::OnSomeLoop);
        }
        for (node, step) in loops {
            let step = step - usize::from(dispatch::of(by) == Some(Dispatch::Completion));
            if let What::Calls(callbacks, _) = &mut graph.nodes[node].steps[step].what
                && !callbacks.contains(&callback)
            {
                callbacks.push(callback);
            }
        }
    }
}
