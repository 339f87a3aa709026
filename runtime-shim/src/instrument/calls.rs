//! Calls: those of libc that touch the caller's memory, and those through pointers.

use rcc_analysis::Name;
use rcc_analysis::Span;
use rcc_analysis::c::ast::{ExprId, ExprKind, TypeKind};
use rcc_analysis::models::{Mode, native};
use rcc_inference::Treatment;

use super::accesses::lock_address;
use super::sites::{self, literal};
use super::walk::Walk;

/// The functions that `prelude.h` wraps. For each argument: is what it points to read or written?
const WRAPPED: &[(&str, &str)] = &[
    ("memcpy memmove strncpy", "wr-"),
    ("memset", "w--"),
    ("memcmp strncmp", "rr-"),
    ("strlen strdup", "r"),
    ("strcpy strcat", "wr"),
    ("strcmp", "rr"),
    ("read", "-w-"),
    ("pread recv", "-w--"),
    ("write", "-r-"),
    ("pwrite send", "-r--"),
    ("fread qsort", "w---"),
    ("fwrite", "r---"),
    ("fgets", "w--"),
];

const PURE: &str = "abs labs llabs fabs fabsf sqrt sqrtf sin cos exp log pow floor ceil fmin fmax __builtin_clz __builtin_clzl \
                    __builtin_clzll __builtin_ctz __builtin_ctzl __builtin_ctzll __builtin_popcount __builtin_popcountll \
                    __builtin_bswap16 __builtin_bswap32 __builtin_bswap64";
/// Their operands are not evaluated, or must be plain names.
const LEFT_ALONE: &[&str] = &[
    "__builtin_va_",
    "__builtin_object_size",
    "__builtin_dynamic_object_size",
    "__builtin_classify_type",
    "__builtin_assume",
];

fn lists(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|it| it == name)
}

impl Walk<'_, '_> {
    /// None for one of the user's functions.
    pub fn library_name(&self, callee: ExprId) -> Option<&'static str> {
        let ExprKind::Routine(routine) = self.expr(callee).kind else { return None };
        let (routine, name) = (&self.unit.routines[routine], self.unit.routines[routine].name.name.as_str());
        (self.source.is_system(routine.name.span) || (!routine.is_defined && name.starts_with("__"))).then_some(name)
    }

    pub fn is_pure(&self, callee: ExprId) -> bool {
        self.library_name(callee).is_some_and(|name| lists(PURE, name))
    }

    pub fn keeps_no_pointer(&self, callee: ExprId) -> bool {
        self.library_name(callee).is_some_and(|name| {
            WRAPPED.iter().any(|it| lists(it.0, name))
                || name.starts_with("__atomic_load")
                || lists("printf fprintf sprintf snprintf sscanf puts fputs", name)
        })
    }

    pub fn call(&mut self, id: ExprId, callee: ExprId, arguments: &[ExprId]) {
        let name = self.library_name(callee).unwrap_or_default();
        if LEFT_ALONE.iter().any(|it| name.starts_with(it)) && name != "__builtin_assume_aligned" {
            return;
        }
        [callee].iter().chain(arguments).for_each(|&it| self.value(it));
        let (span, wrapped) =
            (self.expr(id).span, WRAPPED.iter().find(|it| lists(it.0, name) && it.1.len() == arguments.len()));
        match (name, arguments) {
            _ if let Some((_, uses)) = wrapped => self.wrap_library(callee, name, uses, arguments),
            ("free", &[block]) => {
                let site = self.sites.add(span, sites::WRITE);
                self.edits.wrap(self.expr(block).span, "rcc_freeing((", format!("),{site})"));
            }
            ("malloc_usable_size", _) if self.has_ownership() => {
                self.edits.replace(self.expr(callee).span, "rcc_usable_size")
            }
            ("sprintf", &[to, _, ..]) => self.wrap_printing(span, to, None),
            ("snprintf", &[to, most, _, ..]) => self.wrap_printing(span, to, Some(most)),
            ("", _) => self.check_callee(callee),
            _ if let Some((state, mode)) = native::hidden_state(Name::new(name)).filter(|_| !self.has_ownership()) => {
                let site = self.sites.add(span, if mode == Mode::Write { sites::WRITE } else { 0 });
                self.edits.wrap(span, format!("(rcc_range(rcc_hidden+{state},4,{site}),"), ")");
            }
            _ => self.atomic_call(id, name, arguments),
        }
    }

    /// The address of the site for what an argument points to, or null. A lock is checked on the spot.
    fn lent_site(&mut self, pointer: ExprId, is_write: bool) -> String {
        let span = self.expr(pointer).span;
        let check = |it| self.verdict(it, self.target(pointer), is_write);
        match check(self.uncast(pointer)).and_then(|inner| check(pointer).map(|outer| outer.max(inner))) {
            Some(ref treatment @ Treatment::CheckLock(ref lock)) => {
                let site = self.site(pointer, treatment, is_write.into());
                self.edits.wrap(span, "rcc_locked((", format!("),{},{},{site})", lock_address(lock), literal(lock)));
                "0".to_owned()
            }
            Some(treatment) => self.site(pointer, &treatment, is_write.into()),
            None => "0".to_owned(),
        }
    }

    fn wrap_library(&mut self, callee: ExprId, name: &str, uses: &str, arguments: &[ExprId]) {
        let followed = arguments.iter().zip(uses.chars()).filter(|it| it.1 != '-');
        let sites: Vec<String> = followed.map(|(&argument, usage)| self.lent_site(argument, usage == 'w')).collect();
        let span = self.expr(callee).span;
        let after = &self.source.tokens[self.source.token_at(span.end)..];
        let open = after.iter().find(|it| self.source.spelling(it.span) == "(").expect("a call has parentheses");
        if sites.iter().any(|it| it != "0") {
            self.edits.replace(span, format!("rcc_{name}"));
            self.edits.replace(open.span, format!("({},", sites.join(",")));
        }
    }

    fn wrap_printing(&mut self, call: Span, to: ExprId, most: Option<ExprId>) {
        let site = self.lent_site(to, true);
        if site != "0" {
            self.edits.wrap(self.expr(to).span, "(char*)(rcc_to=(", "))");
            most.into_iter().for_each(|it| self.edits.wrap(self.expr(it).span, "(rcc_most=(", "))"));
            self.edits.wrap(
                call,
                format!("({{rcc_pointer rcc_to;rcc_size rcc_most=-1;rcc_printed({site},&rcc_to,&rcc_most,"),
                ");})",
            );
        }
    }

    fn check_callee(&mut self, callee: ExprId) {
        if self.has_ownership() && matches!(self.type_of(callee), TypeKind::Pointer(_)) {
            let (span, copy) = (self.expr(callee).span, self.copy(callee));
            let site = self.sites.add(span, sites::EVENT);
            self.edits.wrap(span, format!("((__typeof__(&*{copy}))rcc_callee((rcc_pointer)("), format!("),{site}))"));
        }
    }
}
