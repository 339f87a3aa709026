//! How each C file is compiled: what the user has said, and what the compile commands say.

mod arguments;
mod commands;
mod locate;
pub(crate) mod options;
mod relocate;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rcc_analyzer::{CFlags, CSettings, Language, Source};
use rustc_hash::FxHashMap;

use self::arguments::Command;
pub use self::arguments::implied_macros;
pub(crate) use self::locate::{FILE_NAME, locate};
use self::options::{COptions, Macro};
use crate::NotAnalyzed;
use crate::sources::discovery::Candidate;
use crate::sources::paths;
use crate::sources::snapshot::Snapshot;

/// rcc has models of the system's libraries, which their real headers would hide.
const SYSTEM_DIRECTORIES: &[&str] = &[
    "/Applications",
    "/Library/Developer",
    "/nix/store",
    "/opt/homebrew",
    "/usr/include",
    "/usr/lib",
    "/usr/lib64",
    "/usr/local/include",
    "/usr/local/lib",
];

#[derive(Default)]
pub(crate) struct Compilation {
    pub settings: CSettings,
    /// Where the flags may not be those of the build.
    pub notes: Vec<String>,
    /// Why the compile commands could not be used at all.
    pub fault: Option<NotAnalyzed>,
}

impl Compilation {
    pub fn new<'a>(
        cwd: &Path,
        roots: &[PathBuf],
        options: &COptions,
        snapshot: &Snapshot,
        sources: impl Iterator<Item = &'a Candidate>,
    ) -> Compilation {
        let sources: Vec<_> = sources.filter(|file| Language::of(&file.shown) == Language::C).collect();
        let mut this = Compilation::default();
        if sources.is_empty() {
            return this;
        }
        let mut speller = Speller { cwd, shown: FxHashMap::default() };
        for missing in options.include_dirs.iter().filter(|directory| !cwd.join(directory).is_dir()) {
            this.notes.push(format!("the include directory `{}` does not exist", speller.path(missing)));
        }
        this.settings.flags = speller.flags(&options.include_dirs, &options.macros, &[]);
        let Some(path) = locate(cwd, roots, options) else { return this };
        let shown = paths::relative(cwd, &path);
        let mut notes = Vec::new();
        match commands::read(&path, snapshot, &mut notes) {
            Ok(mut commands) => {
                notes.extend(relocate::relocate(&mut commands, &sources, cwd));
                let listed = list(&commands, &mut speller, &mut notes);
                this.settings.flags_by_file = assign(&listed, &sources, &mut notes);
            }
            Err((line, reason)) => this.fault = Some(NotAnalyzed { file: shown.clone(), line, reason }),
        }
        this.notes.extend(notes.into_iter().map(|note| format!("{shown}: {note}")));
        this
    }
}

/// Where `configure` has written a `config.h`, it passes `-DHAVE_CONFIG_H` to every compile. Compile commands, or a flag
/// of the user's, know better.
pub(crate) fn follow_autoconf(settings: &mut CSettings, sources: &[Source]) {
    const MACRO: &str = "HAVE_CONFIG_H";
    let is_written_by_configure = |it: &Source| {
        it.path.ends_with("config.h") && it.text.lines().next().is_some_and(|it| it.contains("by configure"))
    };
    let is_told = !settings.flags_by_file.is_empty() || settings.flags.defines.iter().any(|it| it.0 == MACRO);
    if !is_told && sources.iter().any(is_written_by_configure) && sources.iter().any(|it| it.text.contains(MACRO)) {
        settings.flags.defines.push((MACRO.to_owned(), Some("1".to_owned())));
    }
}

/// The flags of each file that exists, by its real path.
fn list(commands: &[Command], speller: &mut Speller, notes: &mut Vec<String>) -> BTreeMap<PathBuf, CFlags> {
    let (mut listed, mut stale, mut repeated) = (BTreeMap::new(), Vec::new(), Vec::new());
    for command in commands {
        let Ok(real) = dunce::canonicalize(&command.file) else {
            stale.push(speller.path(&command.file));
            continue;
        };
        let flags = speller.flags(&command.include_dirs, &command.macros, &command.forced_includes);
        if *listed.entry(real).or_insert_with(|| flags.clone()) != flags {
            repeated.push(speller.path(&command.file));
        }
    }
    let lost = named(commands.iter().flat_map(|it| &it.unread_response_files).map(|it| speller.path(it)).collect());
    notes.extend(lost.map(|files| format!("flags are missing, since response files cannot be read: {files}")));
    notes.extend(named(stale).map(|files| format!("it lists files that do not exist, and may be stale: {files}")));
    notes.extend(named(repeated).map(|files| format!("of several different commands, the first is used for {files}")));
    listed
}

/// A file that has no command takes the flags of the nearest that has one, or they would disagree about their headers.
fn assign(
    listed: &BTreeMap<PathBuf, CFlags>,
    sources: &[&Candidate],
    notes: &mut Vec<String>,
) -> BTreeMap<String, CFlags> {
    let nearest = |file: &Path| {
        let first_in = |directory: &Path| {
            listed.range(directory.to_owned()..).next().filter(|(path, _)| path.starts_with(directory))
        };
        file.ancestors().find_map(first_in).map(|(_, flags)| flags.clone())
    };
    let unlisted = sources.iter().filter(|file| file.shown.ends_with(".c") && !listed.contains_key(&file.real));
    let how = if listed.is_empty() { "with no flags from it" } else { "with the flags of the nearest that it does" };
    let unlisted = named(unlisted.map(|file| file.shown.clone()).collect());
    notes.extend(unlisted.map(|files| format!("files that it does not list are analysed {how}: {files}")));
    sources.iter().filter_map(|file| Some((file.shown.clone(), nearest(&file.real)?))).collect()
}

/// As in `a, b, c and 2 more`.
fn named(mut files: Vec<String>) -> Option<String> {
    const NAMED: usize = 3;
    files.sort();
    files.dedup();
    let names: Vec<_> = files.iter().take(NAMED).map(|file| format!("`{file}`")).collect();
    let rest = if files.len() > NAMED { format!(" and {} more", files.len() - NAMED) } else { String::new() };
    (!files.is_empty()).then(|| names.join(", ") + &rest)
}

/// Spells paths as those of sources are. Commands repeat the same few directories, so it remembers them.
struct Speller<'a> {
    cwd: &'a Path,
    shown: FxHashMap<PathBuf, String>,
}

impl Speller<'_> {
    fn flags(&mut self, include_dirs: &[PathBuf], macros: &[Macro], forced_includes: &[PathBuf]) -> CFlags {
        let is_own = |path: &&PathBuf| !SYSTEM_DIRECTORIES.iter().any(|system| path.starts_with(system));
        let mut spell = |paths: &[PathBuf]| paths.iter().filter(is_own).map(|path| self.path(path)).collect();
        CFlags {
            include_dirs: spell(include_dirs),
            defines: macros.iter().map(|it| (it.name.clone(), it.value.clone())).collect(),
            forced_includes: spell(forced_includes),
        }
    }

    fn path(&mut self, path: &Path) -> String {
        let spell = |path: &PathBuf| {
            let absolute = paths::resolve(self.cwd, path).unwrap_or_else(|_| paths::normalize(&self.cwd.join(path)));
            paths::relative(self.cwd, &absolute)
        };
        self.shown.entry(path.to_owned()).or_insert_with_key(spell).clone()
    }
}
