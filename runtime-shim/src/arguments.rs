//! A compiler's command line, sorted by the step that each argument is for.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rcc_workspace::Macro;

use crate::Dialect;

const MAX_RESPONSE_FILES: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// For every step.
    General,
    Preprocessor,
    Dependencies,
    Linker,
    Output,
    /// `-c` or `-S`.
    Stop,
    /// The compiler makes no code.
    Query,
    Input(Language),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    Cxx,
    /// Assembly, a header, or whatever else the compiler takes.
    Other,
    Linked,
}

pub struct Argument {
    pub role: Role,
    /// An option with its value, or an input with the `-x` that applies to it.
    pub words: Vec<OsString>,
}

#[derive(Default)]
pub struct Options {
    pub has_ownership: bool,
    pub plan: Option<PathBuf>,
    /// Whether to keep the checks that are proved needless or that repeat others.
    pub checks_all: bool,
    pub shows_stats: bool,
    /// The assembly of `prelude.h` cannot be used then.
    pub has_intel_syntax: bool,
}

pub struct Arguments {
    pub all: Vec<Argument>,
    pub options: Options,
}

/// Those that end in `*` are prefixes, and take the next word if nothing follows them. Those that end in `=` always do.
const ROLES: &[(Role, &str)] = &[
    (
        Role::Query,
        "-E -M -MM -fsyntax-only -### --version --help --help=* -dumpversion -dumpfullversion -dumpmachine -dumpspecs",
    ),
    (Role::Stop, "-c -S"),
    (Role::Dependencies, "-MD -MMD -MP -MG -MF* -MT* -MQ* -MJ* -Wp,-M*"),
    (
        Role::Preprocessor,
        "-undef -nostdinc -D* -U* -I* -A* -include* -imacros* -isystem* -iquote* -idirafter* -iprefix* -iwithprefixbefore* -iwithprefix* -isysroot* -Xpreprocessor= -Wp,*",
    ),
    (
        Role::Linker,
        "-shared -rdynamic -pie -no-pie -s -r -nostdlib -nostartfiles -nodefaultlibs -static -static-* -shared-* -fuse-ld=* -l* -L* -T* -u* -z* -e= -Wl,* -Xlinker=",
    ),
    (Role::Output, "-o*"),
    (
        Role::General,
        "-x* -B* --param= --sysroot= -Xassembler= -Xclang= -mllvm= -target= -arch= -aux-info= -dumpbase= -dumpbase-ext= -dumpdir= -specs=",
    ),
];

impl Arguments {
    pub fn parse(dialect: Dialect, words: Vec<OsString>) -> Result<Arguments> {
        let (mut all, mut options, mut language) = (Vec::new(), Options::default(), None::<String>);
        let mut words = with_response_files(words)?.into_iter();
        while let Some(word) = words.next() {
            let text = word.to_string_lossy().into_owned();
            if text.starts_with("--rcc-") {
                options.set(&text)?;
            } else if text == "-" || !text.starts_with('-') {
                let role = Role::Input(language_of(dialect, language.as_deref(), Path::new(&word)));
                let words = ["-x".into(), language.as_deref().unwrap_or("none").into(), word];
                all.push(Argument { role, words: words.into() });
            } else {
                options.has_intel_syntax |= text == "-masm=intel";
                let (role, takes_next) = role_of(&text);
                let value = takes_next.then(|| words.next().with_context(|| format!("`{text}` needs a value")));
                let argument = Argument { role, words: [word].into_iter().chain(value.transpose()?).collect() };
                match argument.value("-x") {
                    Some(name) => language = Some(name).filter(|it| it != "none"),
                    None => all.push(argument),
                }
            }
        }
        Ok(Arguments { all, options })
    }

    pub fn words(&self, roles: &[Role]) -> impl Iterator<Item = &OsString> {
        self.all.iter().filter(move |it| roles.contains(&it.role)).flat_map(|it| &it.words)
    }

    pub fn has(&self, flag: &str) -> bool {
        self.all.iter().any(|it| it.words[0] == flag)
    }

    pub fn inputs(&self) -> impl Iterator<Item = (&Argument, Language)> {
        self.all.iter().filter_map(|it| if let Role::Input(language) = it.role { Some((it, language)) } else { None })
    }

    /// The macros that the flags leave defined, sorted. `implied` gives those of any flag but `-D` and `-U`.
    pub fn defines(&self, implied: fn(&str) -> Vec<Macro>) -> Vec<(String, String)> {
        let changes = self.all.iter().flat_map(|it| match (it.value("-D"), it.value("-U")) {
            (Some(text), _) => Macro::define(&text).into_iter().collect(),
            (_, Some(name)) => Macro::undefine(&name).into_iter().collect(),
            _ => implied(&it.words[0].to_string_lossy()),
        });
        in_force(changes.map(|it| (it.name, it.value)))
    }
}

/// What is defined after a run of definitions and removals.
pub fn in_force(changes: impl Iterator<Item = (String, Option<String>)>) -> Vec<(String, String)> {
    let last: std::collections::BTreeMap<_, _> = changes.collect();
    last.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

impl Argument {
    /// The value of an option, joined to it or not.
    pub fn value(&self, option: &str) -> Option<String> {
        let joined = self.words[0].to_string_lossy().strip_prefix(option)?.to_owned();
        Some(self.words.get(1).map_or(joined, |it| it.to_string_lossy().into_owned()))
    }

    /// Of `-o`.
    pub fn output(&self) -> PathBuf {
        self.words.get(1).map_or_else(|| self.value("-o").unwrap_or_default().into(), PathBuf::from)
    }

    /// Of an input.
    pub fn path(&self) -> &Path {
        Path::new(&self.words[2])
    }
}

impl Options {
    fn set(&mut self, word: &str) -> Result<()> {
        match word {
            "--rcc-ownership" => self.has_ownership = true,
            "--rcc-check-all" => self.checks_all = true,
            "--rcc-stats" => self.shows_stats = true,
            _ if let Some(path) = word.strip_prefix("--rcc-plan=") => self.plan = Some(path.into()),
            _ => bail!("`{word}` is none of --rcc-ownership, --rcc-plan=FILE, --rcc-check-all and --rcc-stats"),
        }
        Ok(())
    }
}

/// Also whether the next word belongs to it.
fn role_of(option: &str) -> (Role, bool) {
    if option.starts_with("-print-") || option.starts_with("--print-") {
        return (Role::Query, false);
    }
    let mut patterns = ROLES.iter().flat_map(|&(role, patterns)| patterns.split(' ').map(move |it| (role, it)));
    let found = patterns.find_map(|(role, pattern)| match (pattern.strip_suffix('*'), pattern.strip_suffix('=')) {
        (Some(prefix), _) => option.strip_prefix(prefix).map(|rest| (role, rest.is_empty())),
        (_, Some(name)) => (option == name).then_some((role, true)),
        _ => (option == pattern).then_some((role, false)),
    });
    found.unwrap_or((Role::General, false))
}

fn language_of(dialect: Dialect, named: Option<&str>, path: &Path) -> Language {
    match (named, path.extension().and_then(OsStr::to_str).unwrap_or_default()) {
        _ if path == Path::new("-") => Language::Other,
        (Some("c"), _) => Language::C,
        (None, "c") if dialect == Dialect::C => Language::C,
        (Some("c++"), _) | (None, "c" | "cc" | "cp" | "cpp" | "cxx" | "c++" | "C" | "CPP") => Language::Cxx,
        (Some(_), _) | (None, "s" | "S" | "sx" | "i" | "ii" | "h" | "hh" | "hpp" | "m" | "mm") => Language::Other,
        _ => Language::Linked,
    }
}

/// As in GCC, `@name` stands for itself if there is no such file.
fn with_response_files(mut pending: Vec<OsString>) -> Result<Vec<OsString>> {
    let (mut words, mut files) = (Vec::new(), 0);
    pending.reverse();
    while let Some(word) = pending.pop() {
        let Some((name, Ok(bytes))) = word.to_str().and_then(|it| it.strip_prefix('@')).map(|it| (it, fs::read(it)))
        else {
            words.push(word);
            continue;
        };
        files += 1;
        ensure!(files <= MAX_RESPONSE_FILES, "`{name}` leads to more than {MAX_RESPONSE_FILES} response files");
        let text = String::from_utf8(bytes).with_context(|| format!("the response file `{name}` is not UTF-8"))?;
        let inner = shlex::split(&text.trim_start_matches('\u{feff}').replace('\r', " "));
        let inner = inner.with_context(|| format!("the response file `{name}` has a quote that is not closed"))?;
        pending.extend(inner.into_iter().rev().map(OsString::from));
    }
    Ok(words)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Arguments {
        Arguments::parse(Dialect::C, line.split(' ').map(OsString::from).collect()).unwrap()
    }

    #[test]
    fn values_are_not_taken_for_inputs() {
        let arguments = parse("-o a.c -I b.c -MF c.c -Xlinker d.c --param e=1 -x c f.txt -x none g.o h.cc");
        let inputs: Vec<_> = arguments.inputs().map(|(it, language)| (it.path().to_str().unwrap(), language)).collect();
        assert_eq!(inputs, [("f.txt", Language::C), ("g.o", Language::Linked), ("h.cc", Language::Cxx)]);
    }

    #[test]
    fn the_last_word_on_a_macro_stands() {
        let defines = parse("-DA -D B=2 -UA -DC=x=y -DB").defines(|_| Vec::new());
        assert_eq!(defines, [("B".into(), "1".into()), ("C".into(), "x=y".into())]);
    }
}
