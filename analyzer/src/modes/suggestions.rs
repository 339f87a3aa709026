//! Reports a mismatch, with the sharing cast that mends it or the reason that none can.

use super::groups::has_members;
use super::liveness::{self, Target};
use super::pointers::{Flow, Group, Pointer, Slot};
use super::solve::Clash;
use super::spread::Spread;
use super::walk::System;
use super::{Holder, Mode, Origin, Problem, ProblemKind, RegionId, Suggestion};
use crate::Span;
use crate::c::ast::{Code, ExprId, ExprKind, Qualifiers, TypeKind};

/// Words of a declaration that are no part of the type that a cast names.
const NOT_OF_THE_TYPE: &str = "static extern register auto inline _Thread_local __thread thread_local private readonly \
    locked racy dynamic barrier group same nogroup";

impl<'a> System<'a> {
    pub fn report_modes(&mut self, clash: Clash<'a>, spread: &Spread) {
        let Clash { flow, from, to, is_outermost } = clash;
        let function = flow.home.function.map(|it| it.0);
        let describe = |region: RegionId, pointer: Pointer| match self.regions.written_or_default(region) {
            Some(written) if let (Mode::Locked(_), Some(lock), true) = (written.mode, pointer.lock, is_outermost) => {
                format!("`locked({})`", self.spell(function, lock))
            }
            Some(written) => format!("`{}`", self.mode_text(written)),
            None => "shared".to_owned(),
        };
        let (old, new) = (describe(from, flow.from), describe(to, flow.to));
        let fault = match is_outermost {
            true => format!("points to {old} data, where {new} data is needed"),
            false => format!("leads to {old} data, where {new} data is needed"),
        };
        let origin = |region: RegionId| match self.regions.written_or_default(region) {
            Some(written) => Some((written.span, format!("`{}` comes from here", written.mode.name()))),
            None => spread
                .chain(region)
                .map(|(seed, _)| (self.place_of_seed(seed), "it is shared because of this".to_owned())),
        };
        let related = [from, to].into_iter().filter_map(origin).collect();
        let cast = match is_outermost {
            true => self.suggest(&flow),
            false => Err("a cast changes only the first level, and this is further down or in the type of a function"),
        };
        self.report(&flow, &fault, related, cast);
    }

    pub fn report_groups(&mut self, flow: Flow<'a>) {
        let describe = |group| match group {
            Group::Of(leader) => format!("the group of `{}`", self.spell(flow.home.function.map(|it| it.0), leader)),
            _ => "no group".to_owned(),
        };
        let fault = format!("points into {}, where {} is needed", describe(flow.from.group), describe(flow.to.group));
        let cast = self.suggest(&flow);
        self.report(&flow, &fault, Vec::new(), cast);
    }

    fn place_of_seed(&self, seed: super::Seed) -> Span {
        use super::Seed::*;
        match seed {
            Thread(span)
            | Global(.., span)
            | Callback(span)
            | Untraced(_, span)
            | Lost(span)
            | Written(span)
            | Default(span) => span,
            Parameter(function) => self.positions.function(function),
        }
    }

    fn report(&mut self, flow: &Flow<'a>, fault: &str, related: Vec<(Span, String)>, cast: Result<Suggestion, &str>) {
        let holder = flow.from.slot.or(flow.to.slot).map_or(flow.home.holder, |slot| self.slots[slot].holder);
        let name = holder.name(&self.linked.program);
        let is_named = flow.from.slot.is_some() && !matches!(holder, Holder::Function(_));
        let is_ordinary_cast = flow.source.is_some_and(|it| matches!(flow.home.code.exprs[it].kind, ExprKind::Cast(_)));
        self.problems.push(Problem {
            kind: ProblemKind::Mismatch,
            holder,
            span: flow.span,
            message: match holder {
                _ if is_named => format!("`{name}` {fault}"),
                Holder::Function(_) if flow.from.slot.is_some() => format!("the result of `{name}` {fault}"),
                Holder::Function(_) => format!("a pointer in `{name}` {fault}"),
                _ => format!("the value for `{name}` {fault}"),
            },
            label: if is_ordinary_cast { "an ordinary cast changes no mode" } else { "the pointer moves here" }
                .to_owned(),
            related,
            help: match &cast {
                Ok(cast) => format!("if this hands over the only reference, write `{}`", cast.text),
                Err(reason) => format!("change one of the annotations. No sharing cast can be right: {reason}"),
            },
            cast: cast.ok(),
        });
    }

    fn suggest(&self, flow: &Flow<'a>) -> Result<Suggestion, &'static str> {
        let (view, code) = (self.linked.view(flow.home.unit), flow.home.code);
        let (whole, (_, definition)) = flow.source.zip(flow.home.function).ok_or("this is not in a function's body")?;
        let source = liveness::uncast(code, whole);
        let expr = &code.exprs[source];
        let target = match (&expr.kind, &view.unit.types[expr.ty.id]) {
            (ExprKind::SharingCast { .. }, _) => return Err("this one is to another mode than is needed"),
            (ExprKind::AddressOf(_), _) | (_, TypeKind::Array(_)) => {
                return Err("the variable would still name the object");
            }
            (ExprKind::Call { .. }, &TypeKind::Pointer(target)) => target,
            (kind, _) if !kind.is_lvalue() => {
                return Err("there is no variable to set to null, so put the pointer in one");
            }
            _ if expr.ty.qualifiers.contains(Qualifiers::CONST) => {
                return Err("a `const` pointer cannot be set to null");
            }
            (_, &TypeKind::Pointer(target)) => target,
            _ => return Err("the value is not a pointer"),
        };
        if !self.is_spelled_out(code, source) {
            return Err("the pointer is inside a macro");
        }
        let is_leader = flow.from.name.is_some_and(|name| flow.from.group == Group::Of(name));
        let is_of_group = is_leader || (flow.from.group == Group::Any && has_members(view, target));
        let (lvalue, is_void) = (self.text(expr.span), view.unit.types[target.id] == TypeKind::Void);
        let spelled = |pointer: Pointer| self.pointee_text(&self.slots[pointer.slot?]);
        let base = match is_void {
            true => spelled(flow.to),
            false => Some(spelled(flow.from).unwrap_or_else(|| format!("__typeof__(*{lvalue})"))),
        };
        let is_prefixed = !view.unit.attributes.values().any(|it| self.has_papers_spelling(it));
        let word = |word: &str| if is_prefixed { format!("RCC_{}", word.to_uppercase()) } else { word.to_owned() };
        let function = flow.home.function.map(|it| it.0);
        let mut parts = Vec::from_iter(base.clone());
        if let Group::Of(leader) = flow.to.group {
            parts.push(format!("{}({})", word("group"), self.spell(function, leader)));
        }
        let is_constant = |lock: &super::Named| match lock.origin {
            Origin::Local(local) => liveness::first_change(definition, local).is_none(),
            _ => true,
        };
        // With no mode, a cast is to whichever the destination has.
        parts.extend(match self.regions.written_or_default(self.levels.region(flow.to.level)).map(|it| it.mode) {
            Some(Mode::Locked(declared)) => (flow.to.lock.or(declared.filter(|it| it.origin == Origin::Static)))
                .filter(is_constant)
                .map(|lock| format!("{}({})", word("locked"), self.spell(function, lock))),
            mode => mode.map(|mode| word(mode.name())),
        });
        // An ungrouped pointer can lead no group, and `void` is no type to cast to.
        let is_move = base.is_none()
            || (flow.from.group == Group::None
                && flow.to.group != Group::None
                && has_members(view, target)
                && !matches!(flow.to.group, Group::Of(_)));
        let is_call = !expr.kind.is_lvalue();
        parts.splice(..0, (is_call && base.is_none()).then(|| "void".to_owned()));
        let text = match is_move {
            _ if is_call => format!("RCC_RCAST({} *, {lvalue})", parts.join(" ")),
            true => format!("RCC_MOVE({lvalue})"),
            false => format!("{}({} *, {lvalue})", word(if is_of_group { "GCAST" } else { "SCAST" }), parts.join(" ")),
        };
        let keeps_cast = code.exprs[whole].ty.id != expr.ty.id
            && view.target(code.exprs[whole].ty).is_some_and(|it| it.mode.is_none());
        let mut edits = vec![(if keeps_cast { expr.span } else { code.exprs[whole].span }, text.clone())];
        if !view.unit.has_modes {
            let start = if self.positions.text(expr.span.file).starts_with('\u{feff}') { 3 } else { 0 };
            edits.insert(0, (Span { start, end: start, ..expr.span }, "#include <rcc.h>\n".to_owned()));
        }
        Ok(Suggestion {
            edits,
            text,
            hazard: (!is_call).then(|| self.hazard(flow, source, is_of_group || is_move)).flatten(),
        })
    }

    fn hazard(&self, flow: &Flow<'a>, source: ExprId, is_of_group: bool) -> Option<String> {
        let (code, (_, definition)) = (flow.home.code, flow.home.function?);
        let (target, name) = (Target::of(code, source), self.text(code.exprs[source].span));
        let dependents = if is_of_group { self.dependents(flow) } else { Vec::new() };
        if let Some(stale) = self.stale_uses(flow.home, source, flow.from.slot, &dependents).first() {
            return Some(format!("`{}` is used afterwards", stale.name));
        }
        let fate = liveness::fate(definition, source, target);
        let pointee = self.linked.view(flow.home.unit).target(code.exprs[source].ty);
        match target {
            _ if fate.is_tested => Some(format!("`{name}` is tested afterwards, and would be null")),
            _ if fate.survives => Some(format!("`{name}` would be null, and other code may still read it")),
            Target::Local(local) if code.locals[local].cleanup.is_some() => {
                Some(format!("`{name}` has a cleanup function"))
            }
            Target::Local(local) if code.locals[local].is_addressed => {
                Some(format!("`{name}` would be null, and may be read through its address"))
            }
            Target::Local(local)
                if self.text(code.locals[local].name.extent).split_whitespace().any(|it| it == "register") =>
            {
                Some(format!("`{name}` is `register`, and a cast takes its address"))
            }
            _ if !is_of_group && pointee.is_some_and(|it| has_members(self.linked.view(flow.home.unit), it)) => {
                Some("it takes one object out of its group, whose `same` members must be null".to_owned())
            }
            _ => None,
        }
    }

    fn has_papers_spelling(&self, attribute: &crate::c::ast::Attribute) -> bool {
        attribute.name.as_str().strip_prefix("rcc_").is_some_and(|word| self.text(attribute.span).starts_with(word))
    }

    /// Whether the text of an lvalue is its own, and not that of a macro that it comes from.
    fn is_spelled_out(&self, code: &Code, id: ExprId) -> bool {
        let expr = &code.exprs[id];
        let text = self.text(expr.span).trim_matches(['(', ')', ' ']);
        match expr.kind {
            ExprKind::Local(local) => text == code.locals[local].name.name.as_str(),
            ExprKind::Global(_) => text.chars().all(|it| it.is_alphanumeric() || it == '_'),
            ExprKind::Member { object, name, .. } => text.ends_with(name.as_str()) && self.is_spelled_out(code, object),
            ExprKind::Index { array, .. } => text.ends_with(']') && self.is_spelled_out(code, array),
            ExprKind::Deref(inner) | ExprKind::Cast(inner) => self.is_spelled_out(code, inner),
            ExprKind::Call { callee, .. } => {
                code.exprs[callee].span.end < expr.span.end && self.text(expr.span).ends_with(')')
            }
            _ => false,
        }
    }

    /// The type that a declaration points to, as its author wrote it. None unless that is a few plain words.
    fn pointee_text(&self, slot: &Slot) -> Option<String> {
        let (view, name) = (self.linked.view(slot.unit), slot.declarator);
        let TypeKind::Pointer(target) = view.unit.types[slot.ty.id] else { return None };
        let is_plain = view.target(target).is_none()
            && !matches!(view.unit.types[target.id], TypeKind::Void | TypeKind::Function { .. });
        let (specifiers, _) =
            self.text(Span { end: name.span.start, ..name.extent }).split_once('*').filter(|_| is_plain)?;
        let mut depth = 0;
        let outside_parentheses = specifiers.chars().map(|it| {
            depth += i32::from(it == '(') - i32::from(it == ')');
            if depth > 0 || it == ')' { ' ' } else { it }
        });
        let words: String = outside_parentheses.collect();
        let is_of_type =
            |word: &&str| !word.starts_with("RCC_") && !NOT_OF_THE_TYPE.split_whitespace().any(|it| it == *word);
        let words: Vec<&str> = words.split_whitespace().filter(is_of_type).collect();
        let is_word = |word: &&str| {
            word.chars().all(|it| it.is_alphanumeric() || it == '_')
                && !word.contains("typeof")
                && !word.starts_with("__")
        };
        let ends_well = words.last().is_some_and(|it| !["struct", "union", "enum"].contains(it));
        (ends_well && words.iter().all(is_word)).then(|| words.join(" "))
    }
}
