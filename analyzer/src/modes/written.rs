//! The modes that types are written with, their defaults, and whether they are well formed.

use super::pointers::{Role, Site};
use super::regions::LevelId;
use super::seeds::Seed;
use super::walk::System;
use super::{Holder, Mode, Named, Origin, Problem, ProblemKind, Written, liveness};
use crate::c::ast::{Attribute, Type, TypeKind};
use crate::c::view::Scope;
use crate::{FieldFlags, Span};

impl<'a> System<'a> {
    pub fn declared_level(&mut self, ty: Type, site: Site<'a>) -> LevelId {
        let level = self.level_of(ty, site, None);
        let written = self.regions.written(self.levels.region(level));
        if let Some(written) = written.filter(|it| it.mode == Mode::Private && site.role == Role::Member) {
            let help = "remove it: a member has the mode of its struct, so it is private whenever that is";
            self.ill_formed(site, written.span, "a member cannot be `private` itself", help);
        }
        level
    }

    fn level_of(&mut self, ty: Type, site: Site<'a>, outer: Option<Written>) -> LevelId {
        let view = self.linked.view(site.unit);
        if let TypeKind::Array(element) = view.unit.types[ty.id] {
            return self.level_of(element, site, outer);
        }
        let own = ty.mode.map(|it| self.written(&view.unit.attributes[it], site));
        let is_function = matches!(view.unit.types[ty.id], TypeKind::Function { .. });
        let inherited = outer.filter(|it| it.mode != Mode::Private && own.is_none() && !is_function);
        if let Some((own, outer)) = own.zip(outer).filter(|(a, b)| a.mode == Mode::Private && b.mode != Mode::Private) {
            let message = format!("a `{}` pointer cannot point to `private` data", outer.mode.name());
            self.ill_formed(
                site,
                own.span,
                &message,
                "other threads can read the pointer, so give the data a shared mode",
            );
        }
        let written = own.or(inherited.filter(|_| self.no_inference));
        let region = self.regions.add(written, matches!(site.role, Role::Member | Role::Global));
        inherited.into_iter().for_each(|default| self.regions.set_default(region, default));
        let shared = own.or(inherited).filter(|it| it.mode != Mode::Private);
        self.seeds.extend(shared.map(|it| (region, Seed::Written(it.span))));
        let level = self.levels.add(region, None);
        match &view.unit.types[ty.id] {
            &TypeKind::Pointer(target) if view.unit.has_modes || site.role == Role::Member => {
                let inner = self.level_of(target, site, own.or(inherited));
                self.levels.all[level].inner = Some(inner);
                if self.no_inference && site.role == Role::Member {
                    self.seeds.push((self.levels.region(inner), Seed::Default(self.place_of(site.holder))));
                }
            }
            TypeKind::Function { returns, parameters } if view.unit.has_modes => {
                let site = Site { role: Role::Prototype, ..site };
                let parts = [returns].into_iter().chain(parameters).map(|&part| match view.target(part) {
                    Some(target) => self.level_of(target, site, None),
                    None => self.fresh(),
                });
                self.levels.all[level].signature = parts.collect();
            }
            _ => {}
        }
        level
    }

    fn written(&mut self, attribute: &Attribute, site: Site<'a>) -> Written {
        let mode = match attribute.name.as_str() {
            "rcc_private" => Mode::Private,
            "rcc_readonly" => Mode::Readonly,
            "rcc_racy" => Mode::Racy,
            "rcc_dynamic" => Mode::Dynamic,
            "rcc_barrier" => Mode::Barrier,
            "rcc_two_modes" => {
                let help = "keep one. The mode of a pointer goes after its `*`, and that of its target before";
                self.ill_formed(site, attribute.span, "one type has two modes", help);
                Mode::Dynamic
            }
            _ => Mode::Locked(self.lock(attribute, site)),
        };
        Written { mode, span: attribute.span, function: site.function() }
    }

    pub fn named_by(&self, attribute: &Attribute, site: Site<'a>) -> Option<Named> {
        self.linked.view(site.unit).resolve(attribute.arguments.first()?, site.scope)
    }

    fn lock(&mut self, attribute: &Attribute, site: Site<'a>) -> Option<Named> {
        let lock = self.named_by(attribute, site);
        if site.role == Role::Prototype {
            return lock.filter(|it| !matches!(it.origin, Origin::Local(_)));
        }
        let is_path = attribute.arguments.first().is_some_and(|names| !names.is_empty());
        let Some(lock) = lock else {
            // `unknown-guard` reports a member's or a global's name that is not in scope.
            if !is_path || !matches!(site.role, Role::Member | Role::Global) {
                let message = if is_path { "this lock is not in scope" } else { "this lock is not constant" };
                self.ill_formed(site, attribute.span, message, "name a variable, or a path of members from one");
            }
            return None;
        };
        // A spin lock of the program's own is a volatile or an atomic number.
        let is_number = |it: &crate::Field| {
            it.shape.is_primitive() && !it.is(FieldFlags::EMBEDDED | FieldFlags::MARKED_SHARED | FieldFlags::VOLATILE)
        };
        if let Some(field) =
            lock.fields().next_back().map(|it| &self.linked.program.fields[it]).filter(|it| is_number(it))
            && !self.is_taken(field.name)
        {
            self.ill_formed(
                site,
                attribute.span,
                &format!("`{}` is no lock", field.name),
                "name a mutex, a pointer to one, or an array of them",
            );
        }
        let fields = &self.linked.program.fields;
        let is_static = matches!(site.holder, Holder::Field(it) if fields[it].is(FieldFlags::PRIVATE));
        if let Some(field) = self.linked.program.per_unit_holder(lock.fields()).filter(|_| !is_static) {
            let fault = format!("each file that uses `{}` has its own copy of it", fields[field].name);
            self.ill_formed(site, attribute.span, &fault, "declare the lock `extern`, and define it in one file");
        }
        let pointers = lock.fields().filter(|&it| !self.linked.program.fields[it].is(FieldFlags::EMBEDDED));
        pointers.for_each(|field| _ = self.lock_pointers.entry(field).or_insert(attribute.span));
        if let (Origin::Local(local), Scope::Function(definition, _)) = (lock.origin, site.scope)
            && let Some(change) = liveness::first_change(definition, local)
        {
            let name = definition.code.locals[local].name.name;
            let help = format!("copy `{name}` to a variable that is never assigned again, and name that");
            self.ill_formed(site, attribute.span, &format!("this lock is not constant: `{name}` changes"), &help);
            self.problems.last_mut().expect("just added").related.push((change, "it may change here".to_owned()));
        }
        Some(lock)
    }

    /// Whether a function is said to take a lock of this name.
    fn is_taken(&self, name: crate::Name) -> bool {
        let attributes = self.linked.units.iter().flat_map(|it| it.unit.attributes.values());
        attributes
            .filter(|it| it.name.as_str() == "rcc_acquires")
            .any(|it| it.arguments.iter().any(|it| it.last() == Some(&name)))
    }

    pub fn ill_formed(&mut self, site: Site, span: Span, fault: &str, help: &str) {
        self.problems.push(Problem {
            kind: ProblemKind::IllFormed,
            holder: site.holder,
            span,
            message: format!("in `{}`, {fault}", site.holder.name(&self.linked.program)),
            label: "written here".to_owned(),
            related: Vec::new(),
            help: help.to_owned(),
            cast: None,
        });
    }

    pub fn place_of(&self, holder: Holder) -> Span {
        match holder {
            Holder::Field(field) => self.positions.field(field),
            Holder::Variable(_, declarator) => declarator.span,
            Holder::Function(function) => self.positions.function(function),
        }
    }
}
