//! Drops what the wanted code does not reach, and numbers the rest afresh. A unit is mostly headers.
//!
//! A record that is reached only through the pointer members of other records is left without members.

use super::Parser;
use super::types::{Types, plain};
use crate::c::ast::{
    Attribute, AttributeId, Code, Designator, ExprKind, GlobalId, Initializer, MemberRef, Record, RecordId, RoutineId,
    StatementKind, Type, TypeId, TypeKind, Unit,
};
use crate::{Id, Table};

impl Parser<'_> {
    pub(super) fn into_unit(mut self) -> Unit {
        self.rename_parameters_in_attributes();
        self.records.name_parents();
        let symbols = self.symbols;
        let is_unused = |id| symbols.routine_notes[id].body.is_some();
        let unused =
            symbols.routines.iter().filter(|&(id, _)| is_unused(id)).map(|(_, routine)| routine.name.span).collect();
        let mut copy = Copier {
            global_ids: renumber(symbols.global_notes.values().map(|notes| notes.is_wanted)),
            routine_ids: renumber(symbols.routine_notes.values().map(|notes| notes.is_wanted)),
            type_ids: self.types.kinds.blank(),
            record_ids: self.records.all.blank(),
            attribute_ids: self.attributes.blank(),
            is_opened: self.types.kinds.blank(),
            old_types: &self.types,
            old_records: self.records.all,
            old_attributes: self.attributes,
            to_fill: Vec::new(),
            types: Types::new(),
            unit: Unit { unused, has_modes: self.has_modes, problems: self.problems, ..Unit::default() },
        };
        for record in copy.old_records.ids() {
            if copy.old_records[record].name.span.file == self.root {
                copy.used_record(record);
            }
        }
        for (mut global, _) in
            symbols.globals.into_iter().zip(symbols.global_notes).filter(|(_, notes)| notes.is_wanted)
        {
            copy.used_type(&mut global.ty);
            copy.attributes(&mut global.attributes);
            global.within = global.within.and_then(|routine| copy.routine_ids[routine]);
            if let Some((code, initializer)) = global.initializer.as_deref_mut() {
                copy.code(code);
                copy.initializer(initializer);
            }
            copy.unit.globals.push(global);
        }
        for (mut routine, _) in
            symbols.routines.into_iter().zip(symbols.routine_notes).filter(|(_, notes)| notes.is_wanted)
        {
            copy.used_type(&mut routine.ty);
            copy.attributes(&mut routine.attributes);
            if let Some(body) = &mut routine.body {
                copy.code(&mut body.code);
            }
            copy.unit.routines.push(routine);
        }
        copy.finish()
    }
}

fn renumber<I: Id>(kept: impl Iterator<Item = bool>) -> Table<I, Option<I>> {
    let mut ids = (0..).map(I::new);
    kept.map(|is_kept| if is_kept { ids.next() } else { None }).collect()
}

/// The `_ids` tables map old ids to new ones.
struct Copier<'a> {
    old_types: &'a Types,
    old_records: Table<RecordId, Record>,
    old_attributes: Table<AttributeId, Attribute>,
    global_ids: Table<GlobalId, Option<GlobalId>>,
    routine_ids: Table<RoutineId, Option<RoutineId>>,
    type_ids: Table<TypeId, Option<TypeId>>,
    record_ids: Table<RecordId, Option<RecordId>>,
    attribute_ids: Table<AttributeId, Option<AttributeId>>,
    /// The record that the type leads to, if any, has been given its members.
    is_opened: Table<TypeId, bool>,
    /// Old records whose members are yet to be copied.
    to_fill: Vec<RecordId>,
    types: Types,
    unit: Unit,
}

impl Copier<'_> {
    fn finish(mut self) -> Unit {
        while let Some(old) = self.to_fill.pop() {
            let mut members = std::mem::take(&mut self.old_records[old].members);
            for member in &mut members {
                if let Some(inner) = self.old_types.embedded_record(member.ty) {
                    self.used_record(inner);
                }
                member.ty = self.ty(member.ty);
                self.attributes(&mut member.attributes);
            }
            members.shrink_to_fit();
            let new = self.record(old);
            self.unit.records[new].members = members;
        }
        let mut unit = Unit { types: self.types.kinds, ..self.unit };
        unit.problems.sort();
        unit.types.shrink_to_fit();
        unit.records.shrink_to_fit();
        unit.globals.shrink_to_fit();
        unit.routines.shrink_to_fit();
        unit.attributes.shrink_to_fit();
        unit.unused.shrink_to_fit();
        unit
    }

    fn record(&mut self, old: RecordId) -> RecordId {
        let hollow = || Record { is_defined: false, members: Vec::new(), ..self.old_records[old] };
        *self.record_ids[old].get_or_insert_with(|| self.unit.records.push(hollow()))
    }

    fn used_record(&mut self, old: RecordId) -> RecordId {
        let new = self.record(old);
        if self.old_records[old].is_defined && !std::mem::replace(&mut self.unit.records[new].is_defined, true) {
            self.to_fill.push(old);
        }
        new
    }

    fn used_type(&mut self, ty: &mut Type) {
        let mut inner = *ty;
        while !std::mem::replace(&mut self.is_opened[inner.id], true) {
            match *self.old_types.kind(inner) {
                TypeKind::Pointer(part) | TypeKind::Array(part) | TypeKind::Function { returns: part, .. } => {
                    inner = part
                }
                TypeKind::Record(record) => _ = self.used_record(record),
                _ => {}
            }
        }
        *ty = self.ty(*ty);
    }

    fn ty(&mut self, old: Type) -> Type {
        let id = match self.type_ids[old.id] {
            Some(id) => id,
            None => stacker::maybe_grow(64 << 10, 1 << 20, || self.copy_type(old.id)),
        };
        let [mode, group] = [old.mode, old.group].map(|it| it.map(|it| self.attribute(it)));
        Type { id, qualifiers: old.qualifiers, mode, group }
    }

    fn copy_type(&mut self, old: TypeId) -> TypeId {
        let kind = match self.old_types.kind(plain(old)) {
            TypeKind::Pointer(target) => TypeKind::Pointer(self.ty(*target)),
            TypeKind::Array(element) => TypeKind::Array(self.ty(*element)),
            TypeKind::Record(record) => TypeKind::Record(self.record(*record)),
            TypeKind::Function { returns, parameters } => TypeKind::Function {
                returns: self.ty(*returns),
                parameters: parameters.iter().map(|&parameter| self.ty(parameter)).collect(),
            },
            simple => simple.clone(),
        };
        *self.type_ids[old].insert(self.types.intern(kind).id)
    }

    fn attribute(&mut self, old: AttributeId) -> AttributeId {
        *self.attribute_ids[old].get_or_insert_with(|| {
            let attribute = &mut self.old_attributes[old];
            self.unit.attributes.push(Attribute { arguments: std::mem::take(&mut attribute.arguments), ..*attribute })
        })
    }

    fn attributes(&mut self, attributes: &mut [AttributeId]) {
        attributes.iter_mut().for_each(|attribute| *attribute = self.attribute(*attribute));
    }

    fn member(&mut self, member: &mut MemberRef) {
        member.record = self.used_record(member.record);
    }

    fn initializer(&mut self, initializer: &mut Initializer) {
        for designator in initializer.iter_mut().flat_map(|(path, _)| path) {
            if let Designator::Member(member) = designator {
                self.member(member);
            }
        }
    }

    fn code(&mut self, code: &mut Code) {
        const WANTED: &str = "all that wanted code mentions is wanted";
        for id in code.exprs.ids() {
            let expr = &mut code.exprs[id];
            self.used_type(&mut expr.ty);
            match &mut expr.kind {
                ExprKind::Global(global) => *global = self.global_ids[*global].expect(WANTED),
                ExprKind::Routine(routine) => *routine = self.routine_ids[*routine].expect(WANTED),
                ExprKind::Member { member: Some(member), .. } => self.member(member),
                ExprKind::OffsetOf(members) => members.iter_mut().for_each(|member| self.member(member)),
                ExprKind::CompoundLiteral(initializer) => self.initializer(initializer),
                _ => {}
            }
        }
        for id in code.statements.ids() {
            if let StatementKind::Declare(locals) = &mut code.statements[id].kind {
                locals.iter_mut().for_each(|(_, initializer)| self.initializer(initializer));
            }
        }
        for id in code.locals.ids() {
            let local = &mut code.locals[id];
            self.used_type(&mut local.ty);
            local.cleanup = local.cleanup.and_then(|routine| self.routine_ids[routine]);
        }
    }
}
