//! What the Java agent needs to know besides which fields are safe.

use rcc_analyzer::{FieldFlags, FunctionFlags, Span};

use super::Annotator;

impl Annotator<'_> {
    pub fn sole_holders(&self) -> Vec<Span> {
        let (analysis, program) = (self.proved, self.proved.program);
        let holders = program.fields.iter().filter(|(_, it)| self.has_verdicts(it.owner) && !it.shape.is_primitive());
        let sole = holders.filter(|&(id, _)| analysis.context.accesses.leak(id, true).is_none());
        sole.map(|(id, _)| analysis.code.positions.field(id)).collect()
    }

    pub fn exempt(&self) -> Vec<Span> {
        let (positions, program) = (&self.proved.code.positions, self.proved.program);
        let fields = program.fields.iter().filter(|(_, it)| it.is(FieldFlags::RACY) && self.has_verdicts(it.owner));
        let functions =
            program.functions.iter().filter(|(_, it)| it.is(FunctionFlags::SUPPRESSED) && self.has_verdicts(it.owner));
        let names = fields.map(|it| positions.field(it.0)).chain(functions.map(|it| positions.function(it.0)));
        let mut extents: Vec<_> = names.map(|it| positions.extent(it)).collect();
        extents.sort();
        extents
    }
}
