//! Picks the flags that bear on preprocessing out of a compiler's command line.

use std::path::{Path, PathBuf};

use super::Macro;
use super::commands::Command;
use crate::{decode, paths};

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
const MICROSOFT_FLAGS: &[(&str, Flag)] =
    &[("/I", Flag::Include), ("/FI", Flag::Force), ("/D", Flag::Define), ("/U", Flag::Undefine)];

const IMPLIED_MACROS: &[(&str, &str)] = &[("-pthread", "_REENTRANT"), ("-fopenmp", "_OPENMP=201511")];

pub(super) fn read(words: &[String], directory: &Path, file: &str) -> Command {
    let is_microsoft = words.first().is_some_and(|compiler| compiler.to_lowercase().ends_with("cl.exe"));
    let flags = || FLAGS.iter().chain(MICROSOFT_FLAGS.iter().filter(|_| is_microsoft));
    let mut command = Command { file: path(directory, file), ..Command::default() };
    let mut late = Vec::new();
    let mut words = words.iter().flat_map(|word| unwrap(word, directory));
    while let Some(word) = words.next() {
        let implied = IMPLIED_MACROS.iter().filter(|(flag, _)| word == *flag);
        command.macros.extend(implied.flat_map(|(_, definition)| Macro::define(definition)));
        let Some((attached, flag)) = flags().find_map(|(name, flag)| Some((word.strip_prefix(name)?, flag))) else {
            continue;
        };
        let attached = attached.strip_prefix('=').unwrap_or(attached);
        let Some(value) = Some(attached.to_owned()).filter(|it| !it.is_empty()).or_else(|| words.next()) else { break };
        match flag {
            Flag::Include => command.include_dirs.push(path(directory, &value)),
            Flag::LateInclude => late.push(path(directory, &value)),
            Flag::Force => command.forced_includes.push(path(directory, &value)),
            Flag::Define => command.macros.extend(Macro::define(&value)),
            Flag::Undefine => command.macros.extend(Macro::undefine(&value)),
            Flag::Other => {}
        }
    }
    command.include_dirs.extend(late);
    command
}

/// The flags that a word passes on, or else the word.
fn unwrap(word: &str, directory: &Path) -> Vec<String> {
    if let Some(list) = word.strip_prefix("-Wp,") {
        return list.split(',').map(str::to_owned).collect();
    }
    match word.strip_prefix('@') {
        Some(file) => decode::read(&path(directory, file)).ok().and_then(|it| split(&it, false)).unwrap_or_default(),
        None if matches!(word, "-Xclang" | "-Xpreprocessor") => Vec::new(),
        None => vec![word.to_owned()],
    }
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
        let command = read(&split(command, is_from_windows).unwrap(), Path::new("/nowhere/build"), "a.c");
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
    fn windows_commands_keep_their_backslashes() {
        assert_eq!(flags(r#"C:\vc\cl.exe /IC:\p\inc /DV=\"1\" /c a.c"#, true), r#"/C:/p/inc V="1""#);
    }
}
