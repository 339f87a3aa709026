//! The story of a finding: the calls along which its lock is missing.

use rcc_analyzer::facts::{Part, Timing};
use rcc_analyzer::{FunctionId, Site};

use crate::Label;
use crate::detector::Subject;
use crate::findings::analysis::Analysis;
use crate::findings::conflicts::Conflict;
use crate::proofs::call_graph::Entry;
use crate::proofs::reason::Reason;

const MAX_CHAIN_SHOWN: usize = 8;

impl Analysis<'_> {
    pub fn function_name(&self, function: FunctionId) -> String {
        match self.program.functions[function].name.as_str() {
            "<lambda>" => "this lambda".to_owned(),
            "<clinit>" if self.program.dialect().has_linker => "the initialiser of a global".to_owned(),
            "<init>" | "<clinit>" => format!("the initialiser of `{}`", self.program.class_of(function).name),
            name => format!("`{name}`"),
        }
    }

    /// Why the guard is not held at the access most worth fixing.
    pub(super) fn missing_lock_chain(&self, conflict: &Conflict) -> Vec<Reason> {
        let (Subject::Field(field), Some((guard, _)), worst) = (conflict.subject, conflict.guard, &conflict.faulty[0])
        else {
            return Vec::new();
        };
        let mut accesses = self.usages[field].accesses.iter();
        let shared = accesses
            .find(|shared| shared.site == worst.site && (shared.access.part != Part::Field) == worst.is_on_contents);
        shared.map_or(Vec::new(), |shared| self.conditions.why_not_held(shared.site, shared.holdings[guard].exactly))
    }

    /// A long chain keeps its first steps and its root cause.
    pub fn chain_labels(&self, chain: &[Reason]) -> Vec<Label> {
        let shown = chain
            .iter()
            .enumerate()
            .filter(|(position, _)| *position < MAX_CHAIN_SHOWN - 1 || position + 1 == chain.len());
        shown.filter_map(|(_, &reason)| self.reason_label(reason)).collect()
    }

    fn reason_label(&self, reason: Reason) -> Option<Label> {
        let at = |site: Site, message: &str| Some(Label { span: self.code.span(site), message: message.to_owned() });
        match reason {
            Reason::Call(site) => at(site, "it is reached from here without the lock"),
            Reason::Deferred(site, Timing::Spawned) => {
                at(site, "this runs it on another thread, which does not have the locks held here")
            }
            Reason::Deferred(site, _) => at(site, "this keeps it to run later, without the locks held here"),
            Reason::Entry(function, entry) => {
                let how = match entry {
                    Entry::Main | Entry::ClassInitializer => "starts with no lock held",
                    Entry::Api => "can be called by other code, on any thread, with no lock held",
                    Entry::Callback => "is called back by other code, which does not hold the lock",
                    Entry::Unused => "has no caller in sight, so rcc could not tell which locks it starts with",
                };
                Some(Label {
                    span: self.code.positions.function(function),
                    message: format!("{} {how}", self.function_name(function)),
                })
            }
            Reason::SharedAt(site) => at(site, "it is reached from here, where other threads may have the object"),
            Reason::Access(site) => at(site, "this access refutes it"),
            Reason::Escape(site) => at(site, "here an instance is stored or passed where another thread may reach it"),
            Reason::Shared(class) => {
                let (declaration, span) = (
                    &self.program.classes[class],
                    self.program.classes[class].file.map(|_| self.code.positions.class(class))?,
                );
                Some(Label {
                    span,
                    message: format!("other code can make or share instances of `{}`", declaration.name),
                })
            }
            Reason::Related => None,
        }
    }

    /// The function in which a lock should have been taken.
    pub fn cause(&self, root: Reason) -> Option<String> {
        match root {
            Reason::Shared(class) => Some(self.program.classes[class].qualified.to_string()),
            Reason::Escape(Site { function, .. })
            | Reason::Entry(function, _)
            | Reason::Call(Site { function, .. })
            | Reason::Deferred(Site { function, .. }, _) => Some(self.program.function_subject(function)),
            _ => None,
        }
    }
}
