//! Whether an access is to something that no other thread can have yet.

use rcc_analyzer::facts::{self, Part};
use rcc_analyzer::modes::Access;
use rcc_analyzer::{Root, Site};

use super::schedule::Schedule;
use super::sites::Sites;

impl Sites<'_> {
    /// Whether no thread has been started yet, or the object is new and has not been passed on.
    pub fn is_unshared(&self, access: &Access, schedule: &Schedule) -> bool {
        if schedule.is_alone_throughout(access.function) {
            return true;
        }
        let (context, function, sites) = (self.context, access.function, self.of(access));
        let facts = &context.facts.functions[function];
        let is_private = |site: Site| {
            let mut recorded = self.recorded(site, access).peekable();
            // That a struct is new says nothing of what its members point to.
            let is_own =
                |it: &facts::Access| access.field.is_some() || !context.reading.is_strict || it.part == Part::Field;
            // Only the schedule can prove that no thread has started.
            let is_private = |it: &facts::Access| match context.reading.is_strict {
                true => it.object.root != Root::Static && context.privacy.is_private(function, it.object, it.sharing),
                false => context.is_private(function, it),
            };
            recorded.peek().is_some() && recorded.all(|it| is_own(it) && is_private(it))
        };
        let is_new = |site: Site| facts.fresh.binary_search(&site.op).is_ok();
        !sites.is_empty()
            && sites.into_iter().all(|site| is_new(site) || is_private(site) || schedule.is_alone(site, self))
    }
}
