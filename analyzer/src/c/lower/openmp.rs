//! OpenMP's regions become calls that begin and end them, and its `critical` and `single` become locks.

use super::Lowering;
use super::calls::Site;
use crate::c::ast::{Code, ExprKind, LocalId, StatementId, StatementKind};
use crate::c::openmp::Directive;
use crate::ir::Value;
use crate::models::{Effect, Mode};
use crate::name::name;
use crate::{Name, Shape, Span, ValueId};

/// The directives of one function that are yet to be lowered, each with the statement that follows it.
#[derive(Default)]
pub struct Regions<'a> {
    pending: Vec<(StatementId, &'a Directive)>,
    /// The globals of which each thread has its own here.
    pub private: Vec<Name>,
    /// The next loop's turns are shared out among the threads.
    pub shares_loop: bool,
}

impl<'a> Regions<'a> {
    pub fn new(directives: &'a [Directive], code: &Code, extent: Span) -> Regions<'a> {
        let next = |it: &'a Directive| {
            let later = code
                .statements
                .iter()
                .filter(|(_, statement)| statement.span.end > it.span.end && statement.span.start >= it.span.start);
            Some((later.min_by_key(|(id, it)| (it.span.start, std::cmp::Reverse(*id)))?.0, it))
        };
        Regions {
            pending: directives.iter().filter(|it| extent.contains(it.span)).filter_map(next).collect(),
            private: directives.iter().filter(|it| it.has("threadprivate")).flat_map(|it| it.private.clone()).collect(),
            shares_loop: false,
        }
    }

    /// The locals that the threads of a region share and assign, which must therefore be in memory.
    pub fn shared_locals(&self, code: &Code) -> Vec<LocalId> {
        let mut shared = Vec::new();
        for region in self.pending.iter().filter(|it| it.1.has("parallel")).map(|it| code.statements[it.0].span) {
            let inside = || self.pending.iter().filter(|it| region.contains(code.statements[it.0].span));
            let is_private = |local: LocalId| {
                inside().any(|it| {
                    it.1.private.contains(&code.locals[local].name.name)
                        || (shares_loop(it.1) && counter(code, it.0) == Some(local))
                })
            };
            for expr in code.exprs.values().filter(|it| region.contains(it.span)) {
                if let ExprKind::Assign { place, .. } | ExprKind::Step { place, .. } = expr.kind
                    && let ExprKind::Local(local) = code.exprs[place].kind
                    && !region.contains(code.locals[local].name.span)
                    && !is_private(local)
                {
                    shared.push(local);
                }
            }
        }
        shared
    }
}

fn shares_loop(directive: &Directive) -> bool {
    directive.has("for") || directive.has("loop")
}

/// The variable that the first clause of a `for` sets.
pub fn counter(code: &Code, statement: StatementId) -> Option<LocalId> {
    let StatementKind::Loop { start: Some(start), .. } = code.statements[statement].kind else { return None };
    set_by(code, start)
}

pub fn set_by(code: &Code, start: StatementId) -> Option<LocalId> {
    match code.statements[start].kind {
        StatementKind::Declare(ref locals) => Some(locals.first()?.0),
        StatementKind::Expr(it)
            if let ExprKind::Assign { place, .. } = code.exprs[it].kind
                && let ExprKind::Local(local) = code.exprs[place].kind =>
        {
            Some(local)
        }
        _ => None,
    }
}

impl Lowering<'_> {
    /// Lowers a statement inside whatever the directives before it begin.
    pub(super) fn with_directives<T>(&mut self, id: StatementId, lower: impl FnOnce(&mut Self) -> T) -> T {
        let directives: Vec<&Directive> = self.regions.pending.extract_if(.., |it| it.0 == id).map(|it| it.1).collect();
        let (mut endings, private) = (Vec::new(), self.regions.private.len());
        for directive in directives {
            let span = directive.span;
            if directive.has("barrier") {
                self.team_call(Effect::Rendezvous, Some(name!("omp barrier")), span);
            }
            if directive.stands_alone() {
                continue;
            }
            if directive.has("parallel") {
                self.team_call(Effect::BeginRegion, None, span);
                endings.push((Effect::EndRegion, None, span));
            } else if (shares_loop(directive) || directive.has("single") || directive.has("sections"))
                && !directive.has("nowait")
            {
                endings.push((Effect::Rendezvous, Some(name!("omp barrier")), span));
            }
            self.regions.private.extend(&directive.private);
            self.renew_locals(&directive.private);
            self.regions.shares_loop |= shares_loop(directive);
            let lock = match ["critical", "atomic", "master", "masked", "single", "section"]
                .into_iter()
                .find(|it| directive.has(it))
            {
                Some("single" | "section") => Some(format!("omp thread at {}", span.start)),
                Some(word) => Some(format!("omp {word} {}", directive.name.map_or("", Name::as_str))),
                None => (directive.has("ordered") && !shares_loop(directive)).then(|| "omp ordered".to_owned()),
            };
            if let Some(lock) = lock.map(|it| Name::new(it.trim_end())) {
                self.team_call(Effect::Acquire(Mode::Write), Some(lock), span);
                endings.push((Effect::Release, Some(lock), span));
            }
        }
        let result = lower(self);
        endings.into_iter().rev().for_each(|(effect, object, span)| _ = self.team_call(effect, object, span));
        self.regions.private.truncate(private);
        result
    }

    pub(super) fn team_call(&mut self, effect: Effect, object: Option<Name>, span: Span) -> ValueId {
        let object = object.map(|it| self.value(Value::UnknownClassObject(it), Shape::Unknown));
        self.emit_call(Site { name: name!("<omp>"), returns: Shape::Word, span }, None, Some(effect), object, &[])
    }
}
