//! Writes checks into preprocessed C. It adds no lines, so errors and debug information keep the user's.

mod accesses;
mod atomics;
mod calls;
mod casts;
mod edits;
mod effects;
mod groups;
mod libc;
mod loops;
mod places;
mod sites;
mod variables;
mod walk;

use std::collections::BTreeMap;

use rcc_analyzer::c::ast::{ExprKind, Routine, RoutineId, Unit};

use self::edits::Edits;
use self::sites::Sites;
pub use self::sites::{PROVED, SITE_FLAGS, SITE_SIZE};
use self::walk::Walk;
use crate::arguments::Options;
use crate::ignored::Ignored;
use crate::parcel::Check;
use crate::preprocessed::{Preprocessed, word};
use crate::verdicts::Verdicts;

pub struct Instrumenter<'a> {
    source: &'a Preprocessed,
    verdicts: &'a Verdicts<'a>,
    options: &'a Options,
    unit: Unit,
    ignored: Ignored<'a>,
    has_fence: bool,
    has_packing: bool,
    has_long_jump: bool,
    /// The functions that are compiled as they are, each with the reason.
    skipped: BTreeMap<RoutineId, String>,
}

pub struct Rewrite {
    pub bytes: Vec<u8>,
    pub functions: usize,
    pub sites: usize,
    /// Those that the link step may prove needless.
    pub checks: Vec<Check>,
}

impl<'a> Instrumenter<'a> {
    pub fn new(
        source: &'a Preprocessed,
        unit: Unit,
        verdicts: &'a Verdicts,
        options: &'a Options,
        has_openmp: bool,
    ) -> Self {
        let bodies = unit.routines.values().filter_map(|it| Some(&it.body.as_ref()?.code));
        let named = bodies.flat_map(|it| it.exprs.values()).filter_map(|it| match it.kind {
            ExprKind::Routine(routine) => Some(unit.routines[routine].name.name.as_str()),
            _ => None,
        });
        let has_fence = named.clone().any(|it| it.ends_with("thread_fence") || it == "__sync_synchronize");
        let has_long_jump = named.clone().any(|it| it.contains("longjmp") || it.contains("setjmp"));
        let has_packing =
            source.tokens.iter().any(|it| word(it).trim_matches('_') == "packed" && !source.is_system(it.span))
                || source.has_pragma(0..source.bytes.len(), " pack");
        let mut it = Instrumenter {
            source,
            verdicts,
            options,
            unit,
            ignored: Ignored::new(source),
            has_fence,
            has_packing,
            has_long_jump,
            skipped: BTreeMap::new(),
        };
        let reason = |routine: &Routine| {
            let extent = routine.name.extent.range();
            let problem = it.unit.problems.iter().find(|it| extent.contains(&(it.span.start as usize)));
            if has_openmp && source.has_pragma(extent, " omp ") {
                return Some("it uses OpenMP".to_owned());
            }
            routine.body.is_none().then(|| problem.map_or("it could not be read".to_owned(), |it| it.reason.clone()))
        };
        it.skipped = it.functions().filter_map(|(id, routine)| Some((id, reason(routine)?))).collect();
        it
    }

    fn functions(&self) -> impl Iterator<Item = (RoutineId, &Routine)> {
        let is_used = |it: &Routine| !self.unit.unused.contains(&it.name.span);
        self.unit
            .routines
            .iter()
            .filter(move |(_, it)| it.is_defined && !self.source.is_system(it.name.span) && is_used(it))
    }

    /// Gives up on the function at a line that the compiler has rejected. False if there is none left there.
    pub fn leave_out(&mut self, file: &str, line: u32, error: &str) -> bool {
        let holds_line = |routine: &Routine| {
            let [first, last] =
                [routine.name.extent.start, routine.name.extent.end - 1].map(|it| self.source.place(it));
            first.0 == file && (first.1..=last.1).contains(&line)
        };
        let found: Vec<_> = self
            .functions()
            .filter(|(id, it)| !self.skipped.contains_key(id) && holds_line(it))
            .map(|it| it.0)
            .collect();
        self.skipped.extend(found.iter().map(|&id| (id, format!("the compiler rejects its checks ({error})"))));
        !found.is_empty()
    }

    pub fn warnings(&self) -> Vec<String> {
        let warning = |(&id, reason): (&RoutineId, &String)| {
            let name = self.unit.routines[id].name;
            let (file, line) = self.source.place(name.span.start);
            format!("{file}:{line}: warning: rcc does not check `{}`: {reason}", name.name)
        };
        self.skipped.iter().map(warning).collect()
    }

    pub fn rewrite(&self, is_for_link: bool) -> Rewrite {
        let (mut edits, mut sites, mut functions) =
            (Edits::default(), Sites::new(self.source, self.functions().map(|it| it.1.name).collect()), 0);
        let cast_types = self.cast_types();
        self.translate_casts(&mut edits, &mut sites);
        for (_, routine) in self.functions().filter(|(id, _)| !self.skipped.contains_key(id)) {
            let definition = routine.body.as_deref().expect("one with no body is skipped");
            Walk::new(self, definition, &cast_types, &mut edits, &mut sites).function(definition);
            functions += 1;
        }
        let constructor = if self.options.has_ownership { self.declare_globals(&mut edits) } else { String::new() };
        edits.insert(
            self.source.start() as u32,
            format!("{}\n{}\n", prelude(self.options.has_ownership, is_for_link), sites.table()),
        );
        let mut bytes = edits.apply(&self.source.bytes);
        bytes.extend(constructor.into_bytes());
        Rewrite { bytes, functions, sites: sites.len(), checks: sites.into_checks() }
    }
}

fn prelude(has_ownership: bool, is_for_link: bool) -> String {
    let mut pieces = concat!(include_str!("../prelude.h"), include_str!("../wrappers.h")).split("/*");
    let code: String = pieces.next().into_iter().chain(pieces.filter_map(|it| Some(it.split_once("*/")?.1))).collect();
    // `artificial` gives inlined code the line of its caller.
    let code = code.replace("INLINE", "static __inline__ __attribute__((always_inline, artificial, unused))");
    let [has_ownership, is_for_link] = [has_ownership, is_for_link].map(u8::from);
    format!(
        "enum {{ rcc_has_ownership = {has_ownership}, rcc_is_for_link = {is_for_link} }}; {}",
        code.replace('\n', " ")
    )
}
