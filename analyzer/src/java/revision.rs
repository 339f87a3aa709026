//! Compares an index with the one before it. All that is known of a class, field or function shares one key.

use rayon::prelude::*;

use super::index::Index;
use crate::memo::Ledger;
use crate::{ClassId, FieldId, FileId, FunctionId};

impl Index {
    pub fn path(&self, file: FileId) -> &str {
        &self.source_unit(file).path
    }

    /// Gives a first index its keys.
    pub fn track(&mut self, ledger: &mut Ledger) {
        self.program.track(ledger);
        self.share_keys();
        self.top_level.track(ledger);
        self.member_classes.track(ledger);
        self.local_classes.track(ledger);
        self.fields_by_name.track(ledger);
        self.methods_by_name.track(ledger);
    }

    fn share_keys(&mut self) {
        self.classes.keys = self.program.classes.keys;
        self.field_types.keys = self.program.fields.keys;
        self.signatures.keys = self.program.functions.keys;
    }

    /// Whether the two agree in all that is read without a key.
    pub fn can_succeed(&self, old: &Index) -> bool {
        let untracked =
            |it: &Index| (it.classes.len(), it.field_types.len(), it.signatures.len(), it.object, it.string);
        untracked(self) == untracked(old)
    }

    /// Takes over the keys of `old`, and marks those whose entries differ.
    pub fn succeed(&mut self, old: &Index, ledger: &Ledger) {
        rayon::join(
            || self.program.succeed(&old.program, ledger),
            || self.methods_by_name.succeed(&old.methods_by_name, ledger),
        );
        self.share_keys();
        self.top_level.succeed(&old.top_level, ledger);
        self.member_classes.succeed(&old.member_classes, ledger);
        self.local_classes.succeed(&old.local_classes, ledger);
        self.fields_by_name.succeed(&old.fields_by_name, ledger);

        let classes = self.classes.par_ids().filter(|&id| !self.has_same_class(old, id));
        classes.for_each(|id| ledger.mark(self.classes.keys, id));
        let fields = self.field_types.par_ids().filter(|&id| !self.has_same_field(old, id));
        fields.for_each(|id| ledger.mark(self.field_types.keys, id));
        let functions = self.signatures.par_ids().filter(|&id| !self.has_same_function(old, id));
        functions.for_each(|id| ledger.mark(self.signatures.keys, id));
    }

    fn has_same_class(&self, old: &Index, id: ClassId) -> bool {
        let [imports, old_imports] = [self, old].map(|index| {
            let unit = index.unit_of(id)?;
            Some((&unit.imports, &unit.outline.imports, unit.package, &unit.path))
        });
        self.classes[id] == old.classes[id]
            && is_same(self.class_outline(id), old.class_outline(id))
            && imports == old_imports
    }

    fn has_same_field(&self, old: &Index, id: FieldId) -> bool {
        self.field_types[id] == old.field_types[id]
            && is_same(Some(self.field_outline(id)), Some(old.field_outline(id)))
    }

    fn has_same_function(&self, old: &Index, id: FunctionId) -> bool {
        self.signatures[id] == old.signatures[id]
            && is_same(Some(self.function_outline(id)), Some(old.function_outline(id)))
    }
}

/// The two indexes share the outlines of the files that were not edited.
fn is_same<T: PartialEq>(a: Option<&T>, b: Option<&T>) -> bool {
    a.map(std::ptr::from_ref) == b.map(std::ptr::from_ref) || a == b
}
