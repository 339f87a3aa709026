//! Gives the declarations their ids, file by file, with some kept free so that a file can grow.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::declarations::{FileDeclarations, Key, key};
use super::{Contents, Linked, SourceFile};
use crate::c::ast::{Declarator, Unit};
use crate::c::units::Translation;
use crate::name::name;
use crate::program::*;
use crate::{ClassId, FieldId, FileId, FileRole, FunctionId, Ids, Language, Name, Span, Table};

/// How many classes, fields and functions a file may have.
pub type Room = [usize; 3];

#[derive(Default)]
pub struct Numbers {
    pub records: FxHashMap<Key, ClassId>,
    pub globals: FxHashMap<Key, FieldId>,
    pub routines: FxHashMap<Key, FunctionId>,
    pub hidden: FxHashMap<&'static str, FieldId>,
}

struct Numbering<'a> {
    units: &'a [Arc<Translation>],
    linked: Linked,
    numbers: Numbers,
}

pub fn number(
    files: &Table<FileId, SourceFile>,
    units: &[Arc<Translation>],
    declarations: &Table<FileId, FileDeclarations>,
    rooms: Option<&[Room]>,
) -> (Linked, Numbers) {
    let mut this = Numbering { units, linked: Linked::default(), numbers: Numbers::default() };
    this.linked.program.language = Language::C;
    let nobody = this.class(None, name!(""), None, FileRole::Unreported);
    for (file, source) in files.iter() {
        let start = this.sizes();
        let contents = this.file(file, source, &declarations[file]);
        this.linked.files.push(contents);
        let used = [0, 1, 2].map(|kind| this.sizes()[kind] - start[kind]);
        let Some(rooms) = rooms else { continue };
        let fitting = rooms.get(file.0 as usize).filter(|room| (0..3).all(|kind| used[kind] <= room[kind]));
        // Every free id costs a little on each edit, so only a file that is being worked on gets many.
        let spare = if source.is_edited { [32, 128, 64] } else { [2, 4, 3] };
        let room = fitting.copied().unwrap_or([0, 1, 2].map(|kind| used[kind] + spare[kind]));
        (used[0]..room[0]).for_each(|_| _ = this.class(None, name!(""), None, FileRole::Unreported));
        (used[1]..room[1]).for_each(|_| _ = this.field(nobody, None));
        (used[2]..room[2]).for_each(|_| _ = this.function(nobody, None));
        this.linked.rooms.push(room);
    }
    (this.linked, this.numbers)
}

impl<'a> Numbering<'a> {
    fn sizes(&self) -> Room {
        let Program { classes, fields, functions, .. } = &self.linked.program;
        [classes.len(), fields.len(), functions.len()]
    }

    fn unit(&self, at: usize) -> &'a Unit {
        &self.units[at].unit
    }

    fn file(&mut self, file: FileId, source: &SourceFile, declared: &FileDeclarations) -> Contents {
        let (start, role) = (self.sizes(), source.role);
        let span = Span { file, start: 0, end: 0 };
        let top = Declarator { name: name!(""), span, extent: span };
        let module = self.class(Some(top), name!(""), None, role);
        self.linked.program.classes[module].folder = Name::new(source.path.trim_end_matches(|it| it != '/'));
        for record in &declared.records {
            let name = self.unit(record.home.0).records[record.home.1].name;
            let class = self.class(Some(name), name.name, Some(module), role);
            self.numbers.records.insert(key(&name), class);
            for &(at, member) in &record.members {
                self.field(class, Some(self.unit(at).records[member.record].members[member.position as usize].name));
            }
        }
        let mut scopes: FxHashMap<Name, ClassId> = FxHashMap::default();
        for &(at, id) in &declared.globals {
            let global = &self.unit(at).globals[id];
            // A function's static variables are called after it.
            let owner = global.within.map(|it| self.unit(at).routines[it].name).map_or(module, |function| {
                let scope = || {
                    let class = self.class(Some(function), function.name, Some(module), role);
                    self.linked.program.classes[class].flags |= ClassFlags::ANONYMOUS;
                    class
                };
                *scopes.entry(function.name).or_insert_with(scope)
            });
            let field = self.field(owner, Some(global.name));

            self.numbers.globals.insert(key(&global.name), field);
        }
        for &(at, id, state) in &declared.hidden {
            let field = self.field(module, Some(self.unit(at).routines[id].name));
            self.numbers.hidden.insert(state, field);
        }
        let has_initializers = declared.globals.iter().any(|&(at, id)| self.unit(at).globals[id].initializer.is_some());
        let initializer = self.function(module, Some(Declarator { name: name!("<clinit>"), ..top }));
        self.linked.program.functions[initializer].kind = FunctionKind::StaticInitializer;
        self.linked.program.classes[module].flags |= ClassFlags::ANONYMOUS;
        for &(at, id) in &declared.routines {
            let name = self.unit(at).routines[id].name;
            let function = self.function(module, Some(name));
            self.numbers.routines.insert(key(&name), function);
        }
        let end = self.sizes();
        Contents {
            classes: Ids::new(start[0], end[0] - start[0]),
            fields: Ids::new(start[1], end[1] - start[1]),
            functions: Ids::new(start[2], end[2] - start[2]),
            initializer: has_initializers.then_some(initializer),
            records: declared.records.iter().map(|record| record.home).collect(),
            globals: declared.globals.clone(),
            routines: declared.routines.clone(),
        }
    }

    fn class(&mut self, place: Option<Declarator>, name: Name, module: Option<ClassId>, role: FileRole) -> ClassId {
        let id = self.linked.class_places.push(place);
        self.linked.program.classes.push(Class {
            name,
            qualified: name,
            file: place.map(|place| place.span.file),
            role,
            enclosing: None,
            outermost: module.unwrap_or(id),
            declared_in: None,
            ancestors: vec![id],
            family: id,
            fields: Vec::new(),
            functions: Vec::new(),
            duplicated_symbols: Vec::new(),
            folder: name!(""),
            nature: None,
            event_loop: None,
            // A cast can turn any pointer into one of this type, so types say nothing of who has an object.
            flags: ClassFlags::EXPORTED,
        })
    }

    fn field(&mut self, owner: ClassId, place: Option<Declarator>) -> FieldId {
        let id = self.linked.field_places.push(place.map(|place| (place, None)));
        let name = place.map_or(name!(""), |place| place.name);
        self.linked.program.classes[owner].fields.extend(place.map(|_| id));
        self.linked.program.fields.push(Field {
            name,
            owner,
            shape: Shape::Word,
            location: id,
            flags: FieldFlags::empty(),
        })
    }

    fn function(&mut self, owner: ClassId, place: Option<Declarator>) -> FunctionId {
        let id = self.linked.function_places.push(place);
        self.linked.program.classes[owner].functions.extend(place.map(|_| id));
        self.linked.program.overriders.push(Vec::new());
        self.linked.program.functions.push(Function {
            name: place.map_or(name!(""), |place| place.name),
            owner,
            kind: FunctionKind::Method,
            arity: 0,
            returns: Shape::Unknown,
            enclosing: None,
            first_overriders: Default::default(),
            overridden: Default::default(),
            event_loop: None,
            flags: FunctionFlags::STATIC,
        })
    }
}
