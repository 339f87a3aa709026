//! Finds the operations of the IR that an access of the typed tree became. They have its span.

use std::cell::RefCell;
use std::rc::Rc;

use rcc_analyzer::facts::{self, Part};
use rcc_analyzer::modes::Access;
use rcc_analyzer::{FunctionId, OpId, Site, Span};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::proofs::context::Context;

type SortedSpans = Rc<[(Span, OpId)]>;

pub struct Sites<'a> {
    pub context: Context<'a>,
    spans: RefCell<FxHashMap<FunctionId, SortedSpans>>,
}

impl<'a> Sites<'a> {
    pub fn new(context: Context<'a>) -> Sites<'a> {
        Sites { context, spans: RefCell::default() }
    }

    /// All that one use of a macro does has the same span.
    pub fn at(&self, function: FunctionId, span: Span) -> SmallVec<[Site; 2]> {
        let code = self.context.facts.aliases.code;
        let index = || {
            let ops = code.bodies[function].into_iter().flat_map(|body| body.ops.ids());
            let mut spans: Vec<_> = ops.map(|op| (code.span(Site { function, op }), op)).collect();
            spans.sort_unstable();
            spans.into()
        };
        let spans = self.spans.borrow_mut().entry(function).or_insert_with(index).clone();
        let from = spans[spans.partition_point(|it| it.0 < span)..].iter();
        from.take_while(|it| it.0 == span).map(|&(_, op)| Site { function, op }).collect()
    }

    /// Those at its span that are about its own field, if any are.
    pub fn of(&self, access: &Access) -> SmallVec<[Site; 2]> {
        let mut sites = self.at(access.function, access.operation);
        let is_own = |site: &Site| self.recorded(*site, access).next().is_some();
        if sites.len() > 1 && access.field.is_some() && sites.iter().any(is_own) {
            sites.retain(|it| is_own(it));
        }
        sites
    }

    pub fn recorded(&self, site: Site, access: &Access) -> impl Iterator<Item = &'a facts::Access> + use<'a> {
        let (all, program) =
            (&self.context.facts.functions[site.function].accesses, self.context.facts.aliases.code.program);
        let (own, field) = (all[all.partition_point(|it| it.op < site.op)..].iter(), access.field);
        own.take_while(move |it| it.op == site.op).filter(move |it| match field {
            Some(field) => program.fields[it.field].location == field,
            None => it.part != Part::Field,
        })
    }
}
