//! What a modelled call does with its receiver and its arguments.

use crate::ir::Call;
use crate::models::{Effect, Mode, Nature};
use crate::{Path, ValueId};

impl Effect {
    /// Whether it is a step of an iteration over its receiver, which a synchronised wrapper does not protect.
    pub fn iterates(self, receiver: Path) -> bool {
        self == Effect::Iterate || (self == Effect::Fetch && receiver.unviewed() != receiver)
    }

    /// The arguments whose contents it may read or change.
    pub fn argument_uses(self, call: &Call) -> impl Iterator<Item = (ValueId, Mode)> {
        use Effect::*;
        let only_refers = match self {
            Store => !call.name.as_str().ends_with("All"),
            Inert | Identity | ViewOfArgument | HoldsMonitor | Keep | Invoke | Makes(Nature::SynchronizedWrapper) => {
                true
            }
            _ => false,
        };
        let mode = move |position: usize| if self == WritesArgument(position as u8) { Mode::Write } else { Mode::Read };
        call.arguments
            .iter()
            .enumerate()
            .filter(move |_| !only_refers)
            .map(move |(position, &value)| (value, mode(position)))
    }
}
