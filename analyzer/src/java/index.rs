//! Every declaration of the program and of the library tables, numbered and with its signature resolved.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::outline::{self, ClassOutline, FieldOutline, FunctionOutline, Outline};
use super::syntax::{ClassKind, Marks};
use super::types::{Primitive, Type};
use crate::memo::{Tracked, TrackedMap};
use crate::models::{Models, TypeModel};
use crate::program::*;
use crate::{ClassId, FieldId, FileId, FileRole, FunctionId, Id, Ids, Name, Settings};

pub struct SourceUnit {
    pub file: FileId,
    pub outline: Arc<Outline>,
    pub path: String,
    pub role: FileRole,
    /// Declarations that only keep ids free after the file's own.
    pub padding: Option<Arc<Outline>>,
}

#[derive(Debug, Default)]
pub struct Index {
    pub program: Program,
    /// Classes whose hierarchy could not be used, and why.
    pub problems: Vec<(ClassId, String)>,
    pub(super) models: Models,
    /// The source files in their order, each with its padding, then the signature tables.
    pub(super) units: Vec<Unit>,
    /// Where each source file is in `units`.
    pub(super) source_units: Vec<usize>,
    pub(super) classes: Tracked<ClassId, JavaClass>,
    pub(super) field_types: Tracked<FieldId, Type>,
    pub(super) signatures: Tracked<FunctionId, Signature>,
    /// By package and name. Two modules may declare the same class.
    pub(super) top_level: TrackedMap<(Name, Name), SmallVec<[ClassId; 1]>>,
    pub(super) member_classes: TrackedMap<(ClassId, Name), ClassId>,
    pub(super) local_classes: TrackedMap<(FunctionId, Name), ClassId>,
    pub(super) fields_by_name: TrackedMap<(ClassId, Name), FieldId>,
    /// Constructors are listed under `new`.
    pub(super) methods_by_name: TrackedMap<(ClassId, Name), SmallVec<[FunctionId; 2]>>,
    pub(super) object: Option<ClassId>,
    pub(super) string: Option<ClassId>,
}

#[derive(Debug)]
pub(super) struct Unit {
    pub outline: Arc<Outline>,
    pub path: String,
    pub package: Name,
    pub imports: Imports,
    pub first_class: usize,
    pub first_field: usize,
    pub first_function: usize,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct JavaClass {
    /// None for a type that the models name but no signature table declares.
    pub unit: Option<usize>,
    pub supertypes: Vec<Type>,
    pub bounds: Vec<Type>,
    pub model: Option<usize>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Signature {
    pub parameters: Vec<Type>,
    pub returns: Type,
    pub bounds: Vec<Type>,
    pub is_variadic: bool,
}

impl Index {
    pub fn new(sources: Vec<SourceUnit>, settings: &Settings) -> Index {
        let mut index = Index { models: Models::new(settings), ..Index::default() };
        index.source_units = vec![0; sources.len()];
        let own = sources.iter().flat_map(|it| it.padding.iter().chain([&it.outline]));
        index.reserve(own.chain(super::signatures::OUTLINES.iter()));
        for source in sources {
            index.source_units[source.file.index()] = index.units.len();
            index.add_unit(source.outline, source.path, source.role, Some(source.file));
            if let Some(padding) = source.padding {
                index.add_unit(padding, String::new(), FileRole::Unreported, None);
            }
        }
        for outline in super::signatures::OUTLINES.iter().cloned() {
            index.add_unit(outline, String::new(), FileRole::Unreported, None);
        }
        index.attach_models();
        index.object = index.jdk_class("java.lang", "Object");
        index.string = index.jdk_class("java.lang", "String");
        index.resolve_imports();
        index.resolve_hierarchy();
        index.resolve_signatures();
        index.read_meanings();
        index.read_compiled_natures();
        index.link_overriders();
        index
    }

    fn reserve<'a>(&mut self, outlines: impl Iterator<Item = &'a Arc<Outline>>) {
        let (mut classes, mut fields, mut functions) = (self.models.types.len(), 0, 0);
        for it in outlines {
            (classes, fields, functions) =
                (classes + it.classes.len(), fields + it.fields.len(), functions + it.functions.len());
        }
        self.classes.reserve(classes);
        self.program.classes.reserve(classes);
        self.program.fields.reserve(fields);
        self.program.functions.reserve(functions);
        self.fields_by_name.reserve(fields);
        self.methods_by_name.reserve(functions);
    }

    fn add_unit(&mut self, outline: Arc<Outline>, path: String, role: FileRole, file: Option<FileId>) {
        let unit = Unit {
            package: Name::new(&outline::join(&outline.package)),
            outline: outline.clone(),
            path,
            imports: Imports::default(),
            first_class: self.program.classes.len(),
            first_field: self.program.fields.len(),
            first_function: self.program.functions.len(),
        };
        let mut sizes: SmallVec<[(usize, usize); 16]> = smallvec![(0, 0); outline.classes.len()];
        outline.fields.iter().for_each(|it| sizes[it.owner].0 += 1);
        outline.functions.iter().for_each(|it| sizes[it.owner].1 += 1);
        for (class, (fields, functions)) in outline.classes.iter().zip(sizes) {
            let enclosing = class.enclosing.map(|outer| unit.class(outer));
            let id = self.add_class(class.name, unit.package, enclosing, class.declared_in.is_some());
            self.classes[id].unit = Some(self.units.len());
            let declared_in = class.declared_in.map(|function| unit.function(function));
            if let Some(function) = declared_in.filter(|_| class.kind != ClassKind::Anonymous) {
                self.local_classes.entry((function, class.name)).or_insert(id);
            }
            let added = &mut self.program.classes[id];
            (added.file, added.role, added.declared_in) = (file, role, declared_in);
            (added.fields, added.functions) = (Vec::with_capacity(fields), Vec::with_capacity(functions));
            added.flags.set(ClassFlags::COMPILED, unit.path.ends_with(".class"));
        }
        for field in &outline.fields {
            let owner = unit.class(field.owner);
            let id = self.program.fields.push(Field {
                name: field.name,
                owner,
                shape: Shape::Unknown,
                location: FieldId::new(self.program.fields.len()),
                flags: FieldFlags::empty(),
            });
            self.program.classes[owner].fields.push(id);
            self.fields_by_name.entry((owner, field.name)).or_insert(id);
        }
        for function in &outline.functions {
            let owner = unit.class(function.owner);
            let id = self.program.functions.push(Function {
                name: function.name,
                owner,
                kind: function.kind,
                arity: function.parameters.len() as u16,
                returns: Shape::Unknown,
                enclosing: function.enclosing.map(|outer| unit.function(outer)),
                first_overriders: SmallVec::new(),
                overridden: SmallVec::new(),
                event_loop: None,
                flags: FunctionFlags::empty(),
            });
            self.program.classes[owner].functions.push(id);
            let name =
                if function.kind == FunctionKind::Constructor { crate::name::name!("new") } else { function.name };
            if function.kind != FunctionKind::Lambda {
                self.methods_by_name.entry((owner, name)).or_default().push(id);
            }
        }
        self.units.push(unit);
    }

    fn add_class(&mut self, name: Name, package: Name, enclosing: Option<ClassId>, is_local: bool) -> ClassId {
        let id = self.classes.push(JavaClass::default());
        let qualified = match enclosing.map_or(package, |outer| self.program.classes[outer].qualified).as_str() {
            "" => name,
            prefix => Name::new(&format!("{prefix}.{name}")),
        };
        match enclosing {
            None => self.top_level.entry((package, name)).or_default().push(id),
            Some(outer) if !is_local => drop(self.member_classes.entry((outer, name)).or_insert(id)),
            Some(_) => {}
        }
        self.program.classes.push(Class {
            name,
            qualified,
            file: None,
            role: FileRole::Unreported,
            enclosing,
            outermost: enclosing.map_or(id, |outer| self.program.classes[outer].outermost),
            declared_in: None,
            ancestors: vec![id],
            family: id,
            fields: Vec::new(),
            functions: Vec::new(),
            duplicated_symbols: Vec::new(),
            folder: crate::name::name!(""),
            nature: None,
            event_loop: None,
            flags: ClassFlags::empty(),
        })
    }

    /// Marks the classes that the tables describe, and declares those that nothing else does.
    fn attach_models(&mut self) {
        for position in 0..self.models.types.len() {
            let parts: Vec<&str> = self.models.types[position].0.as_str().split('.').collect();
            let split = parts.iter().position(|part| part.starts_with(char::is_uppercase)).unwrap_or(parts.len() - 1);
            let package = Name::new(&parts[..split].join("."));
            let mut outer = None;
            for name in parts[split..].iter().map(|part| Name::new(part)) {
                let found = match outer {
                    None => self.top_level.get(&(package, name)).map(|classes| classes[0]),
                    Some(outer) => self.member_classes.get(&(outer, name)).copied(),
                };
                outer = Some(found.unwrap_or_else(|| self.add_class(name, package, outer, false)));
            }
        }
        let library = self.program.classes.values().filter(|class| class.file.is_none());
        let library: rustc_hash::FxHashSet<Name> = library.map(|class| class.qualified).collect();
        for id in self.program.classes.ids() {
            let class = &mut self.program.classes[id];
            if class.declared_in.is_none() {
                let model = self.models.position(class.qualified);
                let has_library_rows = model.is_some_and(|position| !self.models.types[position].1.is_users);
                class.flags.set(ClassFlags::MODELLED, has_library_rows || library.contains(&class.qualified));
                self.classes[id].model = model;
            }
        }
    }

    pub(super) fn shape(&self, ty: &Type) -> Shape {
        match ty {
            Type::Primitive(Primitive::Boolean) => Shape::Boolean,
            Type::Primitive(Primitive::Long | Primitive::Double) => Shape::DoubleWord,
            Type::Primitive(_) => Shape::Word,
            Type::Array(_) => Shape::Array,
            _ => self.erasure(ty).map_or(Shape::Unknown, Shape::Object),
        }
    }

    pub(super) fn source_unit(&self, file: FileId) -> &Unit {
        &self.units[self.source_units[file.index()]]
    }

    pub fn classes_of(&self, file: FileId) -> Ids<ClassId> {
        Ids::new(self.source_unit(file).first_class, self.source_unit(file).outline.classes.len())
    }

    pub(super) fn unit_of(&self, class: ClassId) -> Option<&Unit> {
        self.classes[class].unit.map(|unit| &self.units[unit])
    }

    fn declaring_unit(&self, class: ClassId) -> &Unit {
        self.unit_of(class).expect("only declared classes have members")
    }

    pub(super) fn class_outline(&self, class: ClassId) -> Option<&ClassOutline> {
        self.unit_of(class).map(|unit| &unit.outline.classes[class.index() - unit.first_class])
    }

    pub(super) fn field_outline(&self, field: FieldId) -> &FieldOutline {
        &self.declaring_unit(self.program.fields[field].owner).outline.fields[self.field_position(field)]
    }

    pub(super) fn function_outline(&self, function: FunctionId) -> &FunctionOutline {
        &self.declaring_unit(self.program.functions[function].owner).outline.functions[self.function_position(function)]
    }

    /// Where a declaration stands in its file's outline and anchors.
    pub fn class_position(&self, class: ClassId) -> usize {
        class.index() - self.declaring_unit(class).first_class
    }

    pub fn field_position(&self, field: FieldId) -> usize {
        field.index() - self.declaring_unit(self.program.fields[field].owner).first_field
    }

    pub fn function_position(&self, function: FunctionId) -> usize {
        function.index() - self.declaring_unit(self.program.functions[function].owner).first_function
    }

    pub(super) fn model(&self, class: ClassId) -> Option<&TypeModel> {
        self.classes[class].model.map(|position| &self.models.types[position].1)
    }

    pub(super) fn jdk_class(&self, package: &str, name: &str) -> Option<ClassId> {
        self.top_level.get(&(Name::new(package), Name::new(name))).map(|classes| classes[0])
    }

    pub(super) fn class_modifiers(&self, class: ClassId) -> Marks {
        self.class_outline(class).map_or(Marks::PUBLIC, |outline| outline.modifiers)
    }
}

impl Unit {
    pub fn class(&self, position: usize) -> ClassId {
        ClassId::new(self.first_class + position)
    }

    pub fn field(&self, position: usize) -> FieldId {
        FieldId::new(self.first_field + position)
    }

    pub fn function(&self, position: usize) -> FunctionId {
        FunctionId::new(self.first_function + position)
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Imports {
    /// None for a class that is not in the tree, which still hides others of its name.
    pub named: FxHashMap<Name, Option<ClassId>>,
    pub packages: Vec<Name>,
    /// Classes whose members are imported: one by name, or all.
    pub members: Vec<(ClassId, Option<Name>)>,
    /// Members imported from classes that are not in the tree.
    pub unknown_members: Vec<Name>,
}
