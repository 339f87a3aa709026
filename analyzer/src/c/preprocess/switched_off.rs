//! Reports threading code in a branch that was not taken, with the flag that would take it.
//!
//! A flag is suggested only after trying it, so branches for other platforms and `#if 0` stay quiet.

use smallvec::SmallVec;

use super::lex::{Action, Item, Kind, Lexed, Part};
use super::macros::Definition;
use super::platform::is_build_option;
use super::pragma::openmp_construct;
use super::prelude;
use super::threading::is_threading_call;
use super::unit::{Origin, Unit};
use crate::Name;

/// Bounds on what is tried for one conditional, which keep the search linear.
const BRANCHES_TRIED: usize = 16;
const OPTIONS_TRIED: usize = 8;

type Options = SmallVec<[Name; 4]>;

impl Unit<'_> {
    pub fn report_switched_off(&mut self, first: usize, taken: Option<usize>) {
        if self.frame.origin != Origin::Project {
            return;
        }
        let lexed = self.frame.lexed;
        for branch in lexed.branches(first).take(BRANCHES_TRIED).filter(|&branch| Some(branch) != taken) {
            let options = self.options(lexed, lexed.branches(first).take_while(|&earlier| earlier <= branch));
            if options.is_empty() || !self.has_threading(branch) {
                continue;
            }
            if taken.is_some_and(|taken| self.has_threading(taken)) {
                return;
            }
            let Some(switch) = self.switch_for(first, branch, &options) else { continue };
            let switch = self.causes(&switch);
            if self.suggested.insert((self.frame.file, switch[0])) {
                let flags: Vec<String> = switch.iter().map(|option| format!("-D{option}")).collect();
                let reason = format!("threading code is switched off here; to analyse it, pass `{}`", flags.join(" "));
                self.problem(self.frame.directive_span(branch), reason);
            }
            // The other branches are alternatives to this one.
            return;
        }
    }

    /// The names in these conditions that a build might turn on.
    fn options(&self, lexed: &Lexed, branches: impl IntoIterator<Item = usize>) -> Options {
        let mut options = Options::new();
        for raw in branches.into_iter().flat_map(|branch| lexed.operands(&lexed.directives[branch])) {
            if let Kind::Word(name) = raw.kind
                && options.len() < OPTIONS_TRIED
                && !options.contains(&name)
                && self.is_off(name)
                && is_build_option(lexed.spelling(raw))
            {
                options.push(name);
            }
        }
        options
    }

    /// Undefined, or given a default of 0 that a flag can override.
    fn is_off(&self, name: Name) -> bool {
        match self.macros.definition(name) {
            None => true,
            Some(Definition::Written(definition, lexed)) => {
                definition.is_default
                    && matches!(&*definition.body, [Part { item: Item::Token(raw), .. }] if lexed.spelling(raw) == "0")
            }
            Some(Definition::Builtin(_)) => false,
        }
    }

    fn switch_for(&mut self, first: usize, branch: usize, options: &[Name]) -> Option<Options> {
        let own = self.options(self.frame.lexed, [branch]);
        let alone = options.iter().map(|&option| Options::from_slice(&[option]));
        let earlier = options.iter().filter(|option| !own.contains(option));
        let with_earlier = earlier.map(|&option| own.iter().copied().chain([option]).collect());
        let mut switches = alone.chain([own.clone()]).chain(with_earlier);
        switches.find(|switch| !switch.is_empty() && self.taken_with(first, switch) == Some(branch))
    }

    /// Where the program derives an option from another, that other is the one to pass.
    fn causes(&self, switch: &[Name]) -> Options {
        let headers = self.inclusions.files().into_iter().map(|file| self.files.lexed(file));
        let files: Vec<&Lexed> = headers.chain([self.includers.first().unwrap_or(&self.frame).lexed]).collect();
        let mut causes = Options::new();
        for option in switch {
            let cause =
                files.iter().find_map(|lexed| self.options(lexed, lexed.implied.get(option).copied()).first().copied());
            let cause = cause.unwrap_or(*option);
            if !causes.contains(&cause) {
                causes.push(cause);
            }
        }
        causes
    }

    fn taken_with(&mut self, first: usize, switch: &[Name]) -> Option<usize> {
        let counter = self.counter;
        let saved: Vec<_> = switch.iter().map(|&name| (name, self.macros.set(name, Some(prelude::one())))).collect();
        let taken = self.frame.lexed.branches(first).take(BRANCHES_TRIED).find(|&it| self.holds(it).unwrap_or(false));
        for (name, definition) in saved {
            self.macros.set(name, definition);
        }
        self.counter = counter;
        taken
    }

    fn has_threading(&mut self, branch: usize) -> bool {
        let lexed = self.frame.lexed;
        let body = lexed.body(branch);
        let mut at = body.start;
        while at < body.end && self.budget.may_search_a_token() {
            let raw = &lexed.tokens[at];
            at += 1;
            match raw.kind {
                Kind::Word(name) if is_threading_call(lexed.spelling(raw)) || self.is_threading_macro(name) => {
                    return true;
                }
                Kind::Directive(index) => {
                    let (index, directive) = (index as usize, &lexed.directives[index as usize]);
                    at = directive.operands.end;
                    match &directive.action {
                        Action::Define(definition) if definition.is_threading => return true,
                        Action::Pragma if openmp_construct(lexed, lexed.operands(directive)).is_some() => return true,
                        Action::If(_) | Action::Else(_) if self.is_never_taken(index) => at = lexed.body(index).end,
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        false
    }

    fn is_threading_macro(&self, name: Name) -> bool {
        matches!(self.macros.definition(name), Some(Definition::Written(definition, _)) if definition.is_threading)
    }

    fn is_never_taken(&mut self, branch: usize) -> bool {
        let counter = self.counter;
        let is_never_taken =
            self.options(self.frame.lexed, [branch]).is_empty() && !self.holds(branch).unwrap_or(false);
        self.counter = counter;
        is_never_taken
    }
}
