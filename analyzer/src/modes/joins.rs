//! The threads that a function starts and then certainly waits for.
//!
//! Both must be statements of its outermost block, and it must have no labels, so that nothing gets past the join.
//! Each is one call on a local handle, or a counted loop over an array of them:
//!
//! ```c
//! for (int i = 0; i < n; i++) pthread_create(&threads[i], 0, work, 0);
//! for (int i = 0; i < n; i++) pthread_join(threads[i], 0);
//! ```

use super::liveness::first_change;
use crate::c::ast::{Definition, ExprId, ExprKind, LocalId, Statement, StatementId, StatementKind};
use crate::c::token::Operator;
use crate::c::view::View;
use crate::models::Effect;
use crate::models::c::CModel;
use crate::{FunctionId, Span};

#[derive(Clone, Copy, Debug)]
pub struct Joined {
    pub function: FunctionId,
    /// The call that starts the threads.
    pub start: Span,
    /// They have ended in all of the function from this offset on.
    pub from: u32,
}

/// Which elements of a local hold the threads.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Handles {
    One(LocalId, Option<i64>),
    /// From a first index up to a bound.
    Range(LocalId, i64, Bound),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bound {
    Integer(i64),
    Local(LocalId),
}

struct Reader<'a> {
    view: View<'a>,
    definition: &'a Definition,
}

pub(super) fn find(view: View, function: FunctionId, definition: &Definition) -> Vec<Joined> {
    let (code, this) = (&definition.code, Reader { view, definition });
    let StatementKind::Block(statements) = &code.statements[definition.block].kind else { return Vec::new() };
    let rows = || code.exprs.ids().filter_map(|it| this.row(it));
    if !rows().any(|it| it == CModel::Sync(Effect::Join))
        || rows().any(|it| it == CModel::ReturnsTwice)
        || code.statements.values().any(|it| matches!(it.kind, StatementKind::Label(_)))
    {
        return Vec::new();
    }
    let (mut starts, mut joins) = (Vec::new(), Vec::new());
    for &statement in statements {
        let Some((call, handles)) = this.thread_call(statement) else { continue };
        let span = code.statements[statement].span;
        if this.row(call) == Some(CModel::Sync(Effect::Join)) { &mut joins } else { &mut starts }
            .push((call, handles, span));
    }
    let joined = |&(call, handles, span): &(ExprId, Handles, Span)| {
        let local = handles.local();
        let mentions = code.exprs.values().filter(|it| matches!(it.kind, ExprKind::Local(it) if it == local)).count();
        let understood = starts.iter().chain(&joins).filter(|it| it.1.local() == local).count();
        let is_overwritten = starts.iter().any(|it| it.0 != call && it.1.overlaps(handles));
        let join = joins.iter().find(|it| it.1 == handles && span.end <= it.2.start && it.2.file == span.file)?;
        (mentions == understood && !is_overwritten).then(|| Joined {
            function,
            start: code.exprs[call].span,
            from: join.2.end,
        })
    };
    starts.iter().filter_map(joined).collect()
}

impl Handles {
    fn local(self) -> LocalId {
        let (Handles::One(local, _) | Handles::Range(local, ..)) = self;
        local
    }

    fn overlaps(self, other: Handles) -> bool {
        let are_apart = matches!((self, other), (Handles::One(_, Some(a)), Handles::One(_, Some(b))) if a != b);
        self.local() == other.local() && !are_apart
    }
}

impl Reader<'_> {
    fn kind(&self, id: ExprId) -> &ExprKind {
        &self.definition.code.exprs[id].kind
    }

    fn local(&self, id: ExprId) -> Option<LocalId> {
        if let ExprKind::Local(local) = *self.kind(id) { Some(local) } else { None }
    }

    /// Of a call.
    fn row(&self, id: ExprId) -> Option<CModel> {
        let ExprKind::Call { callee, .. } = *self.kind(id) else { return None };
        let ExprKind::Routine(routine) = *self.kind(callee) else { return None };
        self.view.model(routine)
    }

    /// The one start or join that a statement makes, once or for each element.
    fn thread_call(&self, id: StatementId) -> Option<(ExprId, Handles)> {
        let statements = &self.definition.code.statements;
        let StatementKind::Loop { start, condition, step, body } = statements[id].kind else {
            let (call, local, index) = self.leading_call(id)?;
            let index = index.map(|it| if let ExprKind::Integer(it) = *self.kind(it) { Some(it) } else { None });
            return Some((call, Handles::One(local, if let Some(index) = index { Some(index?) } else { None })));
        };
        let (counter, first, bound) = self.counted(start?, condition?, step?, statements[body].span)?;
        let inner = if let StatementKind::Block(inner) = &statements[body].kind { &inner[..] } else { &[body] };
        let (call, local, index) = inner.iter().find_map(|&it| self.leading_call(it))?;
        let is_jump = |it: &&Statement| matches!(it.kind, StatementKind::Break | StatementKind::Continue);
        let is_cut_short = statements.values().filter(is_jump).any(|it| statements[body].span.contains(it.span));
        (self.local(index?) == Some(counter) && !is_cut_short).then_some((call, Handles::Range(local, first, bound)))
    }

    /// `for (i = first; i < bound; i++)`, where nothing else changes `i` or `bound`.
    fn counted(
        &self,
        start: StatementId,
        condition: ExprId,
        step: ExprId,
        body: Span,
    ) -> Option<(LocalId, i64, Bound)> {
        let code = &self.definition.code;
        let (counter, first) = match &code.statements[start].kind {
            StatementKind::Declare(locals) if let [(local, initializer)] = &locals[..] => {
                (*local, initializer.first()?.1)
            }
            &StatementKind::Expr(it) if let ExprKind::Assign { operator: None, place, value } = *self.kind(it) => {
                (self.local(place)?, value)
            }
            _ => return None,
        };
        let (
            &ExprKind::Integer(first),
            &ExprKind::Binary(Operator::Less, left, right),
            &ExprKind::Step { place, by: 1, .. },
        ) = (self.kind(first), self.kind(condition), self.kind(step))
        else {
            return None;
        };
        let bound = match *self.kind(right) {
            ExprKind::Integer(bound) => Bound::Integer(bound),
            ExprKind::Local(local) if first_change(self.definition, local).is_none() => Bound::Local(local),
            _ => return None,
        };
        let is_changed = code.exprs.values().any(|it| {
            matches!(it.kind, ExprKind::Assign { place, .. } | ExprKind::Step { place, .. } if self.local(place) == Some(counter))
                && body.contains(it.span)
        });
        let is_counted = [left, place].iter().all(|&it| self.local(it) == Some(counter));
        (is_counted && !is_changed && !code.locals[counter].is_addressed).then_some((counter, first, bound))
    }

    /// A start or a join that a statement makes whenever it runs, with the local and the index of its handle.
    fn leading_call(&self, id: StatementId) -> Option<(ExprId, LocalId, Option<ExprId>)> {
        let (StatementKind::Expr(mut call) | StatementKind::If { condition: mut call, .. }) =
            self.definition.code.statements[id].kind
        else {
            return None;
        };
        while let ExprKind::Cast(inner)
        | ExprKind::Not(inner)
        | ExprKind::Binary(_, inner, _)
        | ExprKind::Assign { value: inner, .. } = *self.kind(call)
        {
            call = inner;
        }
        let ExprKind::Call { arguments, .. } = self.kind(call) else { return None };
        let handle = match (self.row(call)?, self.kind(*arguments.first()?)) {
            (CModel::Spawn { handle: Some(0), .. }, &ExprKind::AddressOf(handle)) => handle,
            (CModel::Sync(Effect::Join), _) => arguments[0],
            _ => return None,
        };
        match *self.kind(handle) {
            ExprKind::Index { array, index } => {
                Some((call, self.local(array).filter(|&it| self.definition.code.locals[it].is_aggregate)?, Some(index)))
            }
            _ => Some((call, self.local(handle)?, None)),
        }
    }
}
