//! A whole program in the shared IR: the input of every analysis.

use crate::ir::{Body, Claim, LoweredFile, WrittenGuard};
use crate::{FieldId, FileId, FunctionId, Gap, OpId, Positions, Program, Span, Table};

pub struct Code<'db> {
    pub program: &'db Program,
    /// None for a function that is abstract, native, from a library, or could not be read.
    pub bodies: Table<FunctionId, Option<&'db Body>>,
    pub field_guards: Vec<(FieldId, &'db WrittenGuard)>,
    pub function_guards: Vec<(FunctionId, &'db WrittenGuard)>,
    pub claims: Vec<(Span, &'db Claim)>,
    /// The lines that `no_warn` covers, in order.
    unchecked: Vec<Span>,
    pub positions: Positions<'db>,
    pub gaps: Vec<Gap>,
}

/// One operation of one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub function: FunctionId,
    pub op: OpId,
}

impl<'db> Code<'db> {
    pub(crate) fn new(program: &'db Program, files: Vec<&'db LoweredFile>, positions: Positions<'db>) -> Code<'db> {
        let gaps = positions.gaps().collect();
        let mut code = Code {
            program,
            bodies: program.functions.blank(),
            field_guards: Vec::new(),
            function_guards: Vec::new(),
            claims: Vec::new(),
            unchecked: positions.unchecked(),
            positions,
            gaps,
        };
        for (position, file) in files.into_iter().enumerate() {
            for (function, body) in &file.bodies {
                code.bodies[*function] = Some(body);
            }
            code.field_guards.extend(file.field_guards.iter().map(|(field, guard)| (*field, guard)));
            code.function_guards.extend(file.function_guards.iter().map(|(function, guard)| (*function, guard)));
            code.claims.extend(
                file.claims.iter().map(|(node, claim)| (code.positions.node(FileId(position as u32), *node), claim)),
            );
            for (node, reason) in &file.gaps {
                code.gaps
                    .push(Gap { span: code.positions.node(FileId(position as u32), *node), reason: reason.clone() });
            }
        }
        code
    }

    /// Each function that has a body, with it.
    pub fn functions(&self) -> impl Iterator<Item = (FunctionId, &'db Body)> {
        self.bodies.iter().filter_map(|(id, body)| Some((id, (*body)?)))
    }

    /// The body of a function that is known to have one, such as that of a site.
    pub fn body(&self, function: FunctionId) -> &'db Body {
        self.bodies[function].expect("the function has a body")
    }

    pub fn is_unchecked(&self, span: impl Fn() -> Span) -> bool {
        !self.unchecked.is_empty() && {
            let span = span();
            let after = self.unchecked.partition_point(|line| (line.file, line.start) <= (span.file, span.start));
            self.unchecked[..after].last().is_some_and(|line| line.file == span.file && span.start < line.end)
        }
    }

    pub fn span(&self, site: Site) -> Span {
        self.positions.within(site.function, self.body(site.function).ops[site.op].node)
    }
}
