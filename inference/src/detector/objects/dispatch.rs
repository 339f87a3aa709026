//! Narrows a call through a pointer in a struct to the functions that were put in that very object.
//!
//! ```c
//! clients->free = close_client;
//! list_clear(jobs);               // calls `list->free`, but never `close_client`
//! ```

use rcc_analyzer::FunctionId;

use super::Aliases;
use crate::detector::calls::{Dispatching, Graph, Marks, Term, Terms, What};

impl Aliases<'_> {
    pub fn narrow_calls(&self, graph: &mut Graph) {
        for call in std::mem::take(&mut graph.dispatches) {
            let known = self.functions(&graph.terms, &call);
            let step = &mut graph.nodes[call.at.0].steps[call.at.1];
            let What::Calls(callees, _) = &mut step.what else { continue };
            if let Some(known) = known {
                callees.retain(|it| self.makers[*it].is_some_and(|it| known.contains(&it)));
            }
            step.marks.set(Marks::GUESSED, callees.len() > 1);
        }
    }

    /// None if the stores that the walk has seen do not tell.
    fn functions(&self, terms: &Terms, call: &Dispatching) -> Option<Vec<FunctionId>> {
        let Term::Loaded(place) = terms.term(terms[call.pointer].plain) else { return None };
        // A pointer that no store reaches is null, or has been copied with its struct.
        let stores = self.stores_to(terms, place).filter(|it| call.is_optional || !it.is_empty())?;
        let mut all = Vec::new();
        for store in stores {
            let targets = Some(self.targets(terms, store.value)).filter(|it| !it.is_open)?;
            for &target in &targets.known {
                all.extend(terms.functions(target)?);
            }
        }
        let is_ever_given = self.stores.contains_key(&terms.key(place));
        is_ever_given.then_some(all)
    }
}
