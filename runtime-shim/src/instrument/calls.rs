//! Calls: those of libc that touch the caller's memory, and those through pointers.

use rcc_analyzer::c::ast::{ExprId, ExprKind, TypeKind};
use rcc_analyzer::models::{Mode, c};
use rcc_analyzer::{Name, Span};
use rcc_inference::Treatment;

use super::accesses::lock_check;
use super::libc::{ALLOCATORS, ARGUMENTS, WRAPPED, letters, lists};
use super::sites;
use super::walk::{Effects, Walk};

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
            (letters(WRAPPED, name).is_some() && !name.ends_with("chr"))
                || name.starts_with("__atomic_load")
                || lists("strdup printf fprintf sprintf snprintf sscanf puts fputs", name)
        })
    }

    pub fn call(&mut self, id: ExprId, callee: ExprId, arguments: &[ExprId]) {
        let name = self.library_name(callee).unwrap_or_default();
        if LEFT_ALONE.iter().any(|it| name.starts_with(it)) && name != "__builtin_assume_aligned" {
            return;
        }
        [callee].iter().chain(arguments).for_each(|&it| self.value(it));
        let (span, fits) = (self.expr(id).span, |it: &&str| it.len() == arguments.len());
        let uses = letters(ARGUMENTS, name).unwrap_or_default();
        arguments.iter().zip(uses.chars()).for_each(|(&argument, usage)| self.wrap_argument(span, argument, usage));
        match (name, arguments) {
            _ if let Some(uses) = letters(WRAPPED, name).filter(fits) => {
                self.wrap_library(callee, name, uses, arguments)
            }
            _ if letters(ALLOCATORS, name).filter(fits).is_some() && !self.has_ownership() => {
                self.edits.replace(self.expr(callee).span, format!("rcc_{name}"))
            }
            ("malloc_usable_size", _) if self.has_ownership() => {
                self.edits.replace(self.expr(callee).span, "rcc_usable_size")
            }
            ("sprintf" | "vsprintf", &[to, _, ..]) => self.wrap_printing(span, to, None),
            ("snprintf" | "vsnprintf", &[to, most, _, ..]) => self.wrap_printing(span, to, Some(most)),
            ("", _) => self.check_callee(callee),
            _ if let Some((state, mode)) = c::hidden_state(Name::new(name)).filter(|_| !self.has_ownership()) => {
                let site = self.sites.add(span, if mode == Mode::Write { sites::WRITE } else { 0 });
                self.edits.wrap(span, format!("(rcc_range(rcc_hidden+{state},4,{site}),"), ")");
            }
            _ => self.atomic_call(id, name, arguments),
        }
        if let Some(format) = uses.find(['f', 'v']).filter(|&it| it < arguments.len()) {
            self.check_format(id, &arguments[format..], uses.contains('v'));
        }
        // The call takes its stream's lock, and so comes after any thread that has held that.
        if uses.contains(['F', 'O']) && !self.has_ownership() {
            let first = if uses.contains('O') { "rcc_stdout" } else { "0" };
            self.edits.wrap(
                span,
                format!("({{rcc_pointer rcc_stream __attribute__((cleanup(rcc_acquired)))={first};"),
                ";})",
            );
        }
    }

    fn wrap_argument(&mut self, call: Span, argument: ExprId, usage: char) {
        let (span, ignores) =
            (self.expr(argument).span, |rule| if self.file.ignored.covers(rule, call) { sites::IGNORED } else { 0 });
        let target = self.file.pointee(self.expr(argument).ty).map(|it| &self.unit.types[it.id]);
        let (before, rest, site) = match usage {
            'l' => {
                let lock =
                    if let ExprKind::AddressOf(lock) = self.expr(self.uncast(argument)).kind { lock } else { argument };
                ("rcc_naming", String::new(), self.sites.add(self.expr(lock).span, ignores("lock-order")))
            }
            'b' => ("rcc_naming", String::new(), self.sites.add(call, sites::WRITE | ignores("data-race"))),
            's' => ("rcc_string", String::new(), self.lent_site(argument, false)),
            'r' | 'w' if matches!(target, Some(TypeKind::Integer | TypeKind::Record(_))) => {
                ("rcc_pointee", format!("sizeof*{},", self.copy(argument)), self.lent_site(argument, usage == 'w'))
            }
            'F' if !self.has_ownership() => return self.edits.wrap(span, "(void*)(rcc_stream=(", "))"),
            _ => return,
        };
        if site != "0" {
            self.edits.wrap(span, format!("{before}(("), format!("),{rest}{site})"));
        }
    }

    /// Checks the strings before the call. An argument is evaluated again for that, unless it has an effect.
    fn check_format(&mut self, call: ExprId, arguments: &[ExprId], has_list: bool) {
        let is_plain = |it: ExprId| matches!(self.effects_of(it), Effects { ref stores, ref declared, may_synchronise: false, has_jump: false, .. } if stores.is_empty() && declared.is_empty());
        let is_checked = |it: ExprId| {
            let is_text = matches!(self.type_of(it), TypeKind::Pointer(_) | TypeKind::Array(_));
            is_text && is_plain(it) && self.verdict(it, self.target(it), false) == Some(Treatment::CheckOrder)
        };
        let (span, strings) =
            (self.expr(call).span, Vec::from_iter(arguments[1..].iter().copied().filter(|&it| is_checked(it))));
        let stand_in = |&it: &ExprId| match self.type_of(it) {
            TypeKind::Floating => Some(format!("(__typeof__{})0", self.copy(it))),
            TypeKind::Integer if is_plain(it) => Some(self.copy(it)),
            TypeKind::Integer | TypeKind::Pointer(_) | TypeKind::Array(_) => {
                Some(if strings.contains(&it) { self.copy(it) } else { "0l".to_owned() })
            }
            _ => None,
        };
        let (name, rest) = match arguments {
            [_, list] if has_list && is_plain(*list) && !self.file.ignored.covers("data-race", span) => {
                ("rcc_listed_strings", Some(vec![self.copy(*list)]))
            }
            _ => (
                "rcc_strings",
                arguments[1..]
                    .iter()
                    .map(stand_in)
                    .collect::<Option<Vec<_>>>()
                    .filter(|_| !has_list && !strings.is_empty()),
            ),
        };
        if let Some(rest) = rest.filter(|_| is_plain(arguments[0])) {
            let site = self.sites.add(
                if let [only] = strings[..]
                    && !has_list
                {
                    self.expr(only).span
                } else {
                    span
                },
                0,
            );
            strings.iter().filter(|_| !has_list).for_each(|&it| self.sites.rests_on(self.expr(it).span, false));
            self.edits.wrap(span, format!("({name}({site},{},{}),", self.copy(arguments[0]), rest.join(",")), ")");
        }
    }

    /// The address of the site for what an argument points to, or null. A lock is checked on the spot.
    fn lent_site(&mut self, pointer: ExprId, is_write: bool) -> String {
        let span = self.expr(pointer).span;
        let check = |it| self.verdict(it, self.target(pointer), is_write);
        let Some(treatment) =
            check(self.uncast(pointer)).and_then(|inner| check(pointer).map(|outer| outer.max(inner)))
        else {
            return "0".to_owned();
        };
        let site = self.site(pointer, &treatment, is_write.into());
        let Some((before, after)) = lock_check(&treatment, &site) else { return site };
        self.edits.wrap(span, format!("{before}("), format!("){after}"));
        "0".to_owned()
    }

    fn wrap_library(&mut self, callee: ExprId, name: &str, uses: &str, arguments: &[ExprId]) {
        let followed = arguments.iter().zip(uses.chars()).filter(|it| it.1 != '-');
        let sites: Vec<String> = followed.map(|(&argument, usage)| self.lent_site(argument, usage == 'w')).collect();
        let span = self.expr(callee).span;
        let after = &self.source.tokens[self.source.token_at(span.end)..];
        let open = after.iter().find(|it| self.source.spelling(it.span) == "(").expect("a call has parentheses");
        // A copy may be of pointers that are counted.
        if sites.iter().any(|it| it != "0") || (self.unit.has_modes && uses == "wr-" && name.starts_with("mem")) {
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
