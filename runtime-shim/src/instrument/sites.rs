//! The table that gives each check its expression, its function and its line.

use rcc_analyzer::Span;
use rcc_analyzer::c::ast::Declarator;
use rustc_hash::FxHashMap;

use crate::parcel::{Check, literal};
use crate::preprocessed::Preprocessed;

// As in `library/report/sites.rs`.
pub const WRITE: u32 = 1;
pub const BARRIER: u32 = 2;
pub const DYNAMIC: u32 = 4;
pub const ATOMIC: u32 = 8;
pub const IGNORED: u32 = 16;
pub const EVENT: u32 = 32;
pub const PROVED: u32 = 64;
pub const SITE_SIZE: usize = 24;
/// Where in a site its flags are.
pub const SITE_FLAGS: usize = 20;

const LONGEST_EXPRESSION: usize = 120;

pub struct Sites<'a> {
    source: &'a Preprocessed,
    /// In the order of the text.
    routines: Vec<Declarator>,
    /// The name and the file of each function that has a site.
    functions: Vec<(&'static str, &'a str)>,
    rows: Vec<String>,
    /// The sites that a proof can turn off, each with its access.
    provable: Vec<(usize, Span, bool)>,
    /// The accesses that have no check, since that of another serves.
    served: FxHashMap<Span, Vec<(Span, bool)>>,
}

impl<'a> Sites<'a> {
    pub fn new(source: &'a Preprocessed, mut routines: Vec<Declarator>) -> Sites<'a> {
        routines.sort_by_key(|it| it.extent.start);
        let (functions, rows, provable, served) = Default::default();
        Sites { source, routines, functions, rows, provable, served }
    }

    /// Gives an expression for its address.
    pub fn add(&mut self, span: Span, flags: u32) -> String {
        let ((file, line), spelling) = (self.source.place(span.start), self.source.spelling(span));
        let words = spelling.split_whitespace().collect::<Vec<_>>().join(" ");
        let expression = literal(&words[..words.floor_char_boundary(LONGEST_EXPRESSION)]);
        let routine = self.routines[..self.routines.partition_point(|it| it.extent.start <= span.start)].last();
        let function = (routine.map_or("", |it| it.name.as_str()), file);
        if self.functions.last() != Some(&function) {
            self.functions.push(function);
        }
        self.rows.push(format!("{{{expression},rcc_functions+{},{line},{flags}}},", self.functions.len() - 1));
        format!("rcc_sites+{}", self.rows.len() - 1)
    }

    /// The last site is needless if all that are given here are proved.
    pub fn rests_on(&mut self, access: Span, is_write: bool) {
        self.provable.push((self.rows.len() - 1, access, is_write));
    }

    pub fn serves(&mut self, checked: Span, access: Span, is_write: bool) {
        self.served.entry(checked).or_default().push((access, is_write));
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The compiler must not see through it, since the link step changes it.
    pub fn table(&self) -> String {
        let directory = literal(&std::env::current_dir().unwrap_or_default().to_string_lossy());
        let functions = self.functions.iter().map(|it| format!("{{{},{},{directory}}},", literal(it.0), literal(it.1)));
        format!(
            "static const struct rcc_function rcc_functions[]={{{}{{0}}}};\
             static struct rcc_site rcc_sites[] __attribute__((used))={{{}{{0}}}};",
            functions.collect::<String>(),
            self.rows.concat()
        )
    }

    pub fn into_checks(self) -> Vec<Check> {
        let check = |all: &[(usize, Span, bool)]| {
            let own = all.iter().map(|it| (it.1, it.2));
            let served = all.iter().filter_map(|it| self.served.get(&it.1)).flatten().copied();
            Check {
                site: all[0].0,
                accesses: own.chain(served).map(|(it, is_write)| (it.start, it.end, is_write)).collect(),
            }
        };
        self.provable.chunk_by(|a, b| a.0 == b.0).map(check).collect()
    }
}
