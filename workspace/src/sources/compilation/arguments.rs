//! Picks the flags that bear on preprocessing out of a compiler's command line.

use std::path::{Path, PathBuf};

use super::options::Macro;
use crate::Encoding;
use crate::sources::snapshot::Snapshot;
use crate::sources::{decode, paths};

#[derive(Clone, Copy)]
enum Flag {
    Include,
    /// Searched after every `-I`.
    LateInclude,
    Force,
    Define,
    Undefine,
    /// Its value is of no use, and must not be taken for a flag.
    Other,
}

/// The value is attached, or is the next word. Of two flags that start alike, the longer comes first.
const FLAGS: &[(&str, Flag)] = &[
    ("--include-directory", Flag::Include),
    ("--include", Flag::Force),
    ("--define-macro", Flag::Define),
    ("--undefine-macro", Flag::Undefine),
    ("-I", Flag::Include),
    ("-iquote", Flag::Include),
    ("-isystem", Flag::LateInclude),
    ("-idirafter", Flag::LateInclude),
    ("-include-pch", Flag::Other),
    ("-include", Flag::Force),
    ("-imacros", Flag::Force),
    ("-D", Flag::Define),
    ("-U", Flag::Undefine),
];

/// These are only flags to Microsoft's compiler. To any other, `/Users/…` is a path.
const MICROSOFT_FLAGS: &[(&str, Flag)] = &[
    ("/I", Flag::Include),
    ("/external:I", Flag::LateInclude),
    ("-external:I", Flag::LateInclude),
    ("/FI", Flag::Force),
    ("-FI", Flag::Force),
    ("/D", Flag::Define),
    ("/U", Flag::Undefine),
];

const IMPLIED_MACROS: &[(&str, &str)] = &[("-pthread", "_REENTRANT"), ("-fopenmp", "_OPENMP=201511")];

/// The names of each standard after `c`, `gnu` or `iso9899:`, and its `__STDC_VERSION__`.
const STANDARDS: &[(&[&str], Option<&str>)] = &[
    (&["89", "90", "1990"], None),
    (&["199409"], Some("199409L")),
    (&["99", "9x", "1999", "199x"], Some("199901L")),
    (&["11", "1x", "2011"], Some("201112L")),
    (&["17", "18", "2017", "2018"], Some("201710L")),
    (&["2x"], Some("202000L")),
    (&["23", "2024", "latest"], Some("202311L")),
    (&["2y"], Some("202500L")),
];

/// How many response files one command may open. It ends a file that names itself.
const MAX_RESPONSE_FILES: usize = 64;

/// The macros that a compiler sets because of a flag such as `-pthread` or `-std=c99`.
pub fn implied_macros(flag: &str) -> Vec<Macro> {
    let standard = ["-std=", "--std=", "/std:", "-std:"].iter().find_map(|it| flag.strip_prefix(it));
    let Some(standard) = standard.or((flag == "-ansi").then_some("c90")) else {
        return IMPLIED_MACROS.iter().filter(|it| it.0 == flag).flat_map(|it| Macro::define(it.1)).collect();
    };
    let year = ["c", "gnu", "iso9899:"].iter().find_map(|it| standard.strip_prefix(it));
    let Some((_, version)) = STANDARDS.iter().find(|it| year.is_some_and(|year| it.0.contains(&year))) else {
        return Vec::new();
    };
    let is_strict = !standard.starts_with("gnu") && !flag[1..].starts_with("std:");
    [("__STDC_VERSION__", *version), ("__STRICT_ANSI__", is_strict.then_some("1"))]
        .map(|(name, value)| Macro { name: name.to_owned(), value: value.map(str::to_owned) })
        .into()
}

/// A launcher such as `ccache` may come before the compiler.
fn is_microsoft(words: &[String]) -> bool {
    let is_cl = |word: &String| {
        let name = word.rsplit(['/', '\\']).next().unwrap_or(word).to_lowercase();
        name.trim_end_matches(".exe").split('-').any(|part| part == "cl")
            && !name.contains('=')
            && !name.ends_with(".c")
    };
    let mut unflagged =
        (0..words.len()).filter(|&at| at == 0 || words[at - 1] == "--" || !words[at - 1].starts_with('-'));
    unflagged.any(|at| !words[at].starts_with('-') && is_cl(&words[at]))
        || words.iter().any(|it| it == "--driver-mode=cl")
}

pub(super) fn read(
    words: &[String],
    directory: &Path,
    file: &str,
    is_from_windows: bool,
    snapshot: &Snapshot,
) -> Command {
    let is_microsoft = is_microsoft(words);
    let flags = || FLAGS.iter().chain(MICROSOFT_FLAGS.iter().filter(|_| is_microsoft));
    let mut command = Command { file: path(directory, file), ..Command::default() };
    let mut late = Vec::new();
    let mut words = unwrap(words, directory, is_from_windows, snapshot, &mut command.unread_response_files).into_iter();
    while let Some(word) = words.next() {
        command.macros.extend(implied_macros(&word));
        let Some((attached, flag)) = flags().find_map(|(name, flag)| Some((word.strip_prefix(name)?, flag))) else {
            continue;
        };
        let attached = attached.strip_prefix('=').unwrap_or(attached);
        let Some(value) = Some(attached.to_owned()).filter(|it| !it.is_empty()).or_else(|| words.next()) else { break };
        match flag {
            Flag::Include => command.include_dirs.push(path(directory, &value)),
            Flag::LateInclude => late.push(path(directory, &value)),
            Flag::Force => command.forced_includes.push(path(directory, &value)),
            Flag::Define if is_microsoft && !value.contains('=') => {
                command.macros.extend(Macro::define(&value.replacen('#', "=", 1)))
            }
            Flag::Define => command.macros.extend(Macro::define(&value)),
            Flag::Undefine => command.macros.extend(Macro::undefine(&value)),
            Flag::Other => {}
        }
    }
    command.include_dirs.extend(late);
    command
}

/// Replaces each word that only passes flags on, such as `@file`, with those flags.
fn unwrap(
    words: &[String],
    directory: &Path,
    is_from_windows: bool,
    snapshot: &Snapshot,
    unread: &mut Vec<PathBuf>,
) -> Vec<String> {
    let (mut pending, mut plain, mut opened) = (Vec::from_iter(words.iter().rev().cloned()), Vec::new(), 0);
    while let Some(word) = pending.pop() {
        if let Some(list) = word.strip_prefix("-Wp,") {
            pending.extend(list.rsplit(',').map(str::to_owned));
        } else if let Some(flag) = word.strip_prefix("/clang:").or_else(|| word.strip_prefix("-clang:")) {
            pending.push(flag.to_owned());
        } else if let Some(file) = word.strip_prefix('@').map(|file| path(directory, file)) {
            opened += 1;
            let real = dunce::canonicalize(&file).ok().filter(|_| opened <= MAX_RESPONSE_FILES);
            let bytes = real.and_then(|it| snapshot.read(&it, decode::MAX_BYTES).ok());
            match bytes.and_then(|it| split(&Encoding::default().decode(&it).text, is_from_windows)) {
                Some(inner) => pending.extend(inner.into_iter().rev()),
                None => unread.push(file),
            }
        } else if word == "--std" {
            plain.extend(pending.pop().map(|standard| format!("-std={standard}")));
        } else if !matches!(&*word, "-Xclang" | "-Xpreprocessor") {
            plain.push(word);
        }
    }
    plain
}

/// None if a quote is left open.
pub(super) fn split(command: &str, is_from_windows: bool) -> Option<Vec<String>> {
    if !is_from_windows {
        return shlex::split(command);
    }
    // There a backslash escapes only a quote.
    let parts: Vec<_> = command.split("\\\"").map(|part| part.replace('\\', "/")).collect();
    shlex::split(&parts.join("\\\""))
}

/// A path from Windows stays absolute on other systems, so that it can be relocated.
pub(super) fn path(directory: &Path, text: &str) -> PathBuf {
    let root = if cfg!(not(windows)) && has_drive(text) { "/" } else { "" };
    let path = directory.join(format!("{root}{}", text.replace('\\', "/")));
    // After a link, `..` cannot be removed by looking at the text.
    if text.contains("..") && path.exists() { path } else { paths::normalize(&path) }
}

pub(super) fn has_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn flags(command: &str, is_from_windows: bool) -> String {
        let command = read(
            &split(command, is_from_windows).unwrap(),
            Path::new("/nowhere/build"),
            "a.c",
            false,
            &Snapshot::default(),
        );
        let macros = command.macros.iter().map(|it| format!("{}={}", it.name, it.value.as_deref().unwrap_or("-")));
        let paths = command.include_dirs.iter().chain(&command.forced_includes).map(|it| it.display().to_string());
        paths.chain(macros).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn values_are_attached_apart_or_passed_on() {
        assert_eq!(
            flags(
                r#"cc -isystem /s -I../a -I b '-DV="1 2"' -Wp,-DW,-UX -pthread -Xclang -include -Xclang c.h /Users/a.c"#,
                false
            ),
            r#"/nowhere/a /nowhere/build/b /s /nowhere/build/c.h V="1 2" W=1 X=- _REENTRANT=1"#
        );
    }

    #[test]
    fn microsoft_flags_count_for_every_spelling_of_the_compiler() {
        for compiler in ["cl", "sccache /opt/bin/clang-cl-18", "/usr/bin/ccache CL.EXE", "clang --driver-mode=cl"] {
            assert_eq!(flags(&format!("{compiler} /DV /clang:-DW"), false), "V=1 W=1", "{compiler}");
        }
        assert_eq!(flags("gcc -o cl /DV", false), "");
    }

    #[test]
    fn the_standard_sets_its_macros() {
        assert_eq!(flags("cc -std=gnu99", false), "__STDC_VERSION__=199901L __STRICT_ANSI__=-");
        assert_eq!(flags("cc -ansi", false), "__STDC_VERSION__=- __STRICT_ANSI__=1");
    }

    #[test]
    fn windows_commands_keep_their_backslashes() {
        assert_eq!(flags(r#"C:\vc\cl.exe /IC:\p\inc /DV=\"1\" /c a.c"#, true), r#"/C:/p/inc V="1""#);
    }
}

/// What one entry says about preprocessing. Its paths are absolute, though they may be those of another machine.
#[derive(Debug, Default)]
pub(super) struct Command {
    pub file: PathBuf,
    pub include_dirs: Vec<PathBuf>,
    pub macros: Vec<Macro>,
    pub forced_includes: Vec<PathBuf>,
    pub unread_response_files: Vec<PathBuf>,
}
