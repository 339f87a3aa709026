//! Accesses that break a written mode.

use rcc_analyzer::modes::{Access, Holder, Manner, Mode, RegionId, Written};
use rcc_analyzer::{Span, Table};

use super::locks::Held;
use super::sites::Sites;
use super::{Chain, Sharing};
use crate::proofs::context::Context;

pub struct Violation<'s> {
    pub access: &'s Access,
    pub breach: Breach,
    /// The annotation that it breaks.
    pub written: Span,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Breach {
    /// With the lock, if the function has a name for it.
    NoLock(Option<String>),
    /// With the argument by which it was lent, if it was.
    Readonly(Option<Span>),
    /// A `locked` mode names the pointer that it writes.
    LockPointer,
    /// A library function with no summary cannot be checked as this mode asks.
    NoSummary(Mode),
}

impl Sharing<'_> {
    /// `lenient` is the default reading. What only the strict one cannot prove is left to the run time.
    pub fn violations(&self, lenient: Context) -> Vec<Violation<'_>> {
        let (modes, sites) = (&self.modes, &Sites::new(lenient));
        let needs = self.lock_needs(sites);
        let mut lent: Table<RegionId, Option<(Span, Span)>> = modes.regions.blank();
        let readonly = modes.loans.iter().filter_map(|it| {
            let written = modes.regions.written(it.actual).filter(|it| it.mode == Mode::Readonly)?;
            Some((it.formal, (written.span, it.argument)))
        });
        self.spread_loans(readonly.collect(), &mut lent);
        let breach = |position: usize, access: &Access| {
            if access.manner == Manner::Freed {
                return None;
            }
            let (written, lent) = (modes.regions.written(access.region), lent[modes.regions.find(access.region)]);
            let lock_pointer = access.field.and_then(|it| modes.lock_pointers.get(&it));
            let found = match (written, needs.get(&position)) {
                (_, Some(need)) if need.held == Held::No => {
                    (Breach::NoLock(need.lock.map(|it| modes.spell(Some(access.function), it))), need.span)
                }
                (Some(Written { mode: mode @ (Mode::Dynamic | Mode::Barrier), span, .. }), _)
                    if matches!(access.manner, Manner::Unsummarized(_)) =>
                {
                    (Breach::NoSummary(mode), span)
                }
                _ if !access.is_write || access.manner == Manner::Entrusted => return None,
                (Some(Written { mode: Mode::Readonly, span, .. }), _) => (Breach::Readonly(None), span),
                _ if let Some((span, argument)) = lent => (Breach::Readonly(Some(argument)), span),
                _ => (Breach::LockPointer, *lock_pointer?),
            };
            // A member or a global can be set up. What a cast has made read-only cannot.
            let is_set_up =
                access.field.is_some() && (access.instance.is_some() || written.is_none() || self.is_global(access));
            let is_exempt = self.is_private(access)
                || ((is_set_up || !self.is_local(found.1)) && sites.is_unshared(access, &self.schedule));
            (!is_exempt && self.is_live(access.function)).then_some(found)
        };
        let found = modes.accesses.iter().enumerate().filter_map(|(position, access)| {
            breach(position, access).map(|(breach, written)| Violation { access, breach, written })
        });
        found.collect()
    }

    fn is_global(&self, access: &Access) -> bool {
        let program = self.context.facts.aliases.code.program;
        access.field.is_some_and(|it| program.fields[it].is(rcc_analyzer::FieldFlags::STATIC))
    }

    /// Whether an annotation is inside a function, where it speaks of one stage in an object's life.
    fn is_local(&self, annotation: Span) -> bool {
        let code = self.context.facts.aliases.code;
        let mut extents =
            code.functions_in(annotation.file).map(|(id, _)| code.positions.extent(code.positions.function(id)));
        extents.any(|it| (it.start..it.end).contains(&annotation.start))
    }

    /// What is written `private` and is shared all the same: its holder, the annotation, and how a thread reaches it.
    pub fn breaches(&self) -> Vec<(Holder, Span, Chain)> {
        let modes = &self.modes;
        let described = modes.spread.breaches().filter_map(|(region, chain)| {
            let written = modes.regions.written(region)?;
            let has_it = |it: &&rcc_analyzer::modes::Declared| {
                [Some(it.cell), it.target].into_iter().flatten().any(|it| modes.regions.find(it) == region)
            };
            let distance = |holder: Holder| {
                let place = self.subject(holder).1;
                (place.file != written.span.file, place.start.abs_diff(written.span.end))
            };
            let holder = modes.declared.iter().filter(has_it).map(|it| it.holder).min_by_key(|&it| distance(it))?;
            // A shared pointer to private data is reported where it is written.
            let is_ill_formed = modes.problems.iter().any(|it| it.span == written.span);
            (!is_ill_formed).then(|| (holder, written.span, self.describe(chain)))
        });
        described.collect()
    }
}
