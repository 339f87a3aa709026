//! Whether the lock of a written `locked` mode is held at an access.

use rcc_analyzer::facts::{Lock, LockId, LockKind};
use rcc_analyzer::models::Mode as LockMode;
use rcc_analyzer::modes::{Access, Manner, Mode, Named, Origin, RegionId};
use rcc_analyzer::{Field, FieldFlags, FunctionId, Path, Program, Root, Site, Span, Step, Table};
use rustc_hash::FxHashMap;

use super::Sharing;
use super::sites::Sites;
use crate::proofs::conditions::{Conditions, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Held {
    No,
    /// A lock of the right sort is, or may be.
    Unsure,
    Yes,
}

/// The lock that an access needs, and whether it has it.
#[derive(Clone, Copy)]
pub struct Need {
    pub lock: Option<Named>,
    /// The annotation.
    pub span: Span,
    pub held: Held,
}

/// Questions about one place, one for each of its operations: for the very lock, and for any of its sort.
struct Questions(Vec<(Verdict, Verdict, bool)>);

impl Questions {
    fn answer(&self, conditions: &Conditions) -> Held {
        let may_be_held = |&(_, any, is_maybe): &(Verdict, Verdict, bool)| is_maybe || conditions.is_true(any);
        match &self.0[..] {
            [] => Held::Unsure,
            all if all.iter().all(|it| conditions.is_true(it.0)) => Held::Yes,
            all if all.iter().any(may_be_held) => Held::Unsure,
            _ => Held::No,
        }
    }
}

impl Sharing<'_> {
    /// By the position of the access. One in a function that borrows locked data needs the lock unless the call holds it.
    pub(super) fn lock_needs(&self, sites: &Sites) -> FxHashMap<usize, Need> {
        let (modes, conditions) = (&self.modes, &mut Conditions::new(sites.context));
        let written = |region| match modes.regions.written(region) {
            Some(it) if let Mode::Locked(lock) = it.mode => Some((lock, it.span)),
            _ => None,
        };
        let mut at_calls = Vec::new();
        for loan in &modes.loans {
            if let Some((lock, span)) = written(loan.actual) {
                let calls = sites.at(loan.function, loan.call);
                let ask = |&site: &Site| self.ask(conditions, site, (lock, loan.lock), None, LockMode::Read);
                at_calls.push((loan.formal, lock, span, Questions(calls.iter().map(ask).collect())));
            }
        }
        conditions.solve();
        let mut lent: Table<RegionId, Option<(Option<Named>, Span, Held)>> = modes.regions.blank();
        let unheld = at_calls.iter().map(|(formal, lock, span, it)| (*formal, (*lock, *span, it.answer(conditions))));
        self.spread_loans(unheld.filter(|it| it.1.2 != Held::Yes).collect(), &mut lent);

        let mut asked = Vec::new();
        for (position, access) in modes.accesses.iter().enumerate().filter(|it| it.1.manner != Manner::Freed) {
            let own = written(access.region).map(|(lock, span)| (lock, span, Held::No));
            let Some((lock, span, at_call)) = own.or(lent[modes.regions.find(access.region)]) else { continue };
            if self.is_private(access) || !self.is_live(access.function) || sites.is_unshared(access, &self.schedule) {
                continue;
            }
            let (mode, named) =
                (if access.is_write { LockMode::Write } else { LockMode::Read }, access.lock.filter(|_| own.is_some()));
            let ask = |&site: &Site| {
                self.ask(conditions, site, (lock, named), self.instance(sites, site, access, lock), mode)
            };
            let lock = named.or(lock.filter(|it| it.origin == Origin::Static));
            asked.push((
                position,
                Need { lock, span, held: at_call },
                Questions(sites.of(access).iter().map(ask).collect()),
            ));
        }
        conditions.solve();
        let answered = |(position, need, questions): (usize, Need, Questions)| {
            (position, Need { held: questions.answer(conditions).max(need.held), ..need })
        };
        asked.into_iter().map(answered).collect()
    }

    /// Whether it is an array of locks. Only the run time can tell that an object always has the same one.
    pub(super) fn is_striped(&self, lock: Option<Named>) -> bool {
        let fields = &self.context.facts.aliases.code.program.fields;
        lock.and_then(|it| it.fields().next_back()).is_some_and(|it| fields[it].is(FieldFlags::ARRAY))
    }

    /// Passes a fact about some formals on to those that they are lent to in turn.
    pub(super) fn spread_loans<T: Copy>(
        &self,
        mut pending: Vec<(RegionId, T)>,
        facts: &mut Table<RegionId, Option<T>>,
    ) {
        let find = |region| self.modes.regions.find(region);
        let all = self.modes.loans.iter().filter(|_| !pending.is_empty());
        let mut loans: Vec<(RegionId, RegionId)> = all.map(|it| (find(it.actual), it.formal)).collect();
        loans.sort_unstable();
        while let Some((formal, fact)) = pending.pop() {
            let formal = find(formal);
            if facts[formal].is_none() {
                facts[formal] = Some(fact);
                let onward = loans[loans.partition_point(|it| it.0 < formal)..].iter().take_while(|it| it.0 == formal);
                pending.extend(onward.map(|it| (it.1, fact)));
            }
        }
    }

    /// The struct whose member is the lock, if the IR has followed the pointer back to it.
    fn instance(&self, sites: &Sites, site: Site, access: &Access, lock: Option<Named>) -> Option<Path> {
        let program = self.context.facts.aliases.code.program;
        let owner = program.fields[lock.filter(|it| it.origin == Origin::Instance)?.fields().next()?].owner;
        let recorded = sites.recorded(site, access).next()?;
        let outward = std::iter::successors(Some((recorded.object, recorded.field)), |it| it.0.holder());
        outward.into_iter().find(|&(_, field)| program.fields[field].owner == owner).map(|it| it.0)
    }

    /// The locks are as the annotation has it, and as the code at hand would say it.
    fn ask(
        &self,
        conditions: &mut Conditions,
        site: Site,
        (written, named): (Option<Named>, Option<Named>),
        instance: Option<Path>,
        mode: LockMode,
    ) -> (Verdict, Verdict, bool) {
        let (facts, function) = (conditions.context.facts, site.function);
        let aliases = &facts.aliases;
        let of_instance = instance.zip(written).map(|(object, lock)| aliases.member_path(object, lock.fields()));
        let global = written.filter(|it| it.origin == Origin::Static);
        let by_name = || {
            named.or(global).and_then(|it| Some(aliases.member_path(self.root(conditions, function, it)?, it.fields())))
        };
        let sort = written.and_then(|it| it.fields().next_back()).map_or(LockId::Unknown, LockId::Field);
        let unnamed = Lock { path: Path::UNKNOWN, id: sort, kind: LockKind::Explicit, mode };
        let lock = aliases.moved_lock(unnamed, of_instance.or_else(by_name));
        let exactly = if lock.path.is_known() && self.trusts_locks && !self.is_striped(written) {
            conditions.holds(site, lock)
        } else {
            Verdict::No
        };
        let local = facts.functions[function].lockset(site.op);
        let is_vague = |it: &Lock| it.id == LockId::Unknown || lock.id == LockId::Unknown;
        let mut held = local.locks().chain(&conditions.context.inherited[function].locks);
        let is_maybe = local.perhaps.iter().any(|it| it.id == lock.id) || held.any(is_vague);
        let is_of_array = lock.path.steps().any(|it| it == Step::Element);
        let is_plain = |path: Path| path.is_known() && !matches!(path.root, Root::Local(..)) && !is_of_array;
        // Two global pointers may well point to one lock, but two global structs are two.
        let is_embedded =
            |it| matches!(it, Step::Field(field) if aliases.code.program.fields[field].is(FieldFlags::EMBEDDED));
        let is_fixed = |path: Path| path.root == Root::Static && path.steps().all(is_embedded);
        let differs =
            |it: Path| it != lock.path && (lock.path.root != Root::Static || is_fixed(it) && is_fixed(lock.path));
        let is_plainly_other =
            is_plain(lock.path) && local.locks().any(|it| it.id == lock.id && is_plain(it.path) && differs(it.path));
        let any = if is_plainly_other { Verdict::No } else { conditions.holds(site, lock.unnamed()) };
        (exactly, any, is_maybe)
    }

    fn root(&self, conditions: &Conditions, function: FunctionId, named: Named) -> Option<Path> {
        let aliases = &conditions.context.facts.aliases;
        match named.origin {
            Origin::Static => Some(Root::Static.into()),
            Origin::Instance => None,
            Origin::Local(local) => match self.modes.constant(function, local)? {
                (_, Some(position)) => Some(Root::Parameter(function, position).into()),
                (declarator, None) => {
                    let mut locals = aliases.code.body(function).locals.iter();
                    let local =
                        locals.find(|it| aliases.code.positions.within(function, it.node) == declarator.span)?;
                    Some(aliases.path(function, local.value))
                }
            },
        }
    }
}

/// The steps of a path as C spells them: `a.b->c`.
pub fn member_path(program: &Program, path: Path) -> Option<String> {
    let fields: Vec<&Field> = path.steps().map(|step| Some(&program.fields[step.field()?])).collect::<Option<_>>()?;
    let (last, outer) = fields.split_last()?;
    let selector = |it: &&Field| format!("{}{}", it.name, if it.is(FieldFlags::EMBEDDED) { "." } else { "->" });
    Some(outer.iter().map(selector).chain([last.name.to_string()]).collect())
}
