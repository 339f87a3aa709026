//! The accesses to each field that two threads might make: all but those on private objects and those that are excused.

use rcc_analyzer::facts::{Access, Facts, Part};
use rcc_analyzer::memo::{Grouping, Member, Pass, Whole};
use rcc_analyzer::{Cancelled, FieldId, FileRole, FunctionId, FunctionKind, Site};

/// An entry in a function's list of accesses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Use {
    pub(super) function: FunctionId,
    pub(super) position: u32,
    pub(super) is_on_contents: bool,
}

impl Member for Use {
    type Source = FunctionId;

    fn source(&self) -> FunctionId {
        self.function
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Leak(Site, bool);

impl Member for Leak {
    type Source = FunctionId;

    fn source(&self) -> FunctionId {
        self.0.function
    }
}

#[derive(Default)]
pub struct Accesses {
    pub(super) uses: Grouping<FieldId, Use>,
    /// Filled for proved facts only, as is the next.
    leaks: Grouping<FieldId, Leak>,
    /// Until `main` starts a thread it is the only one, unless a class initialiser that it sets off can start one.
    pub(super) starts_alone: Whole<(), bool>,
}

impl Accesses {
    pub fn update(&mut self, facts: &Facts, pass: &mut Pass) -> Result<&Accesses, Cancelled> {
        let program = facts.aliases.code.program;
        let sizes = (program.functions.len(), program.fields.len());
        self.uses.update(pass, "accesses", sizes, |function| {
            let accesses = (0..).zip(&facts.functions[function].accesses);
            accesses
                .map(|(position, it)| (it.field, Use { function, position, is_on_contents: it.part != Part::Field }))
                .collect()
        })?;
        self.uses.lists.release(pass);
        if facts.aliases.is_proved() {
            self.leaks.update(pass, "leaks", sizes, |function| {
                let leaks = facts.functions[function].leaks.iter();
                let leaks = leaks.filter(|_| program.class_of(function).role != FileRole::Test);
                leaks.map(|it| (it.field, Leak(Site { function, op: it.op }, it.is_nested))).collect()
            })?;
            self.starts_alone.update_value(pass, "starts", || {
                let mut initializers =
                    program.functions.iter().filter(|(_, it)| it.kind == FunctionKind::StaticInitializer);
                initializers.all(|(id, _)| facts.functions[id].first_start.is_none())
            })?;
        }
        Ok(self)
    }

    /// All of them, private and excused ones too.
    pub fn of<'a>(&'a self, facts: &'a Facts, field: FieldId) -> impl Iterator<Item = (FunctionId, &'a Access)> {
        self.uses[field].iter().map(|it| (it.function, &facts.functions[it.function].accesses[it.position as usize]))
    }

    /// Where the container in a field first gets a second name. With `or_nested`, or one inside it does.
    pub fn leak(&self, field: FieldId, or_nested: bool) -> Option<Site> {
        Some(self.leaks.get(field)?.iter().find(|it| or_nested || !it.1)?.0)
    }
}
