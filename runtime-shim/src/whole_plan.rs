//! The verdicts that `rcc infer --plan` gave for the whole program.
//!
//! Their offsets count in the user's text and not in the compiler's, so they are matched by line and by spelling.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rcc_analyzer::Span;
use rcc_inference::Treatment;
use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::arguments::{Arguments, in_force};
use crate::preprocessed::Preprocessed;
use crate::say;

#[derive(Deserialize)]
struct Stored {
    version: u32,
    #[serde(default)]
    root: PathBuf,
    encoding: Option<String>,
    flags: Flags,
    files: Vec<File>,
    accesses: Vec<Access>,
}

#[derive(Deserialize)]
struct Flags {
    defines: Vec<(String, Option<String>)>,
}

#[derive(Deserialize)]
struct File {
    path: String,
    hash: String,
    flags: Option<Flags>,
}

#[derive(Deserialize)]
struct Access {
    file: String,
    start: usize,
    end: usize,
    line: u32,
    kind: String,
    treatment: String,
}

/// By the compiler's name for the file, the line, the spelling, and whether it is a write: whether all such accesses
/// are proved to need no check.
pub struct WholePlan(FxHashMap<(String, u32, String, bool), bool>);

impl WholePlan {
    /// None, with a warning, if it does not describe this compilation.
    pub fn open(path: &Path, root: &Path, source: &Preprocessed, arguments: &Arguments) -> Result<Option<WholePlan>> {
        let unreadable = || format!("cannot read the plan `{}`", path.display());
        let stored: Stored =
            serde_json::from_slice(&fs::read(path).with_context(unreadable)?).with_context(unreadable)?;
        ensure!(
            stored.version == 1,
            "`{}` is a plan of version {}, which needs a later rcc",
            path.display(),
            stored.version
        );
        let matched = stored.for_source(&path.with_file_name("").join(&stored.root), root, source, arguments);
        let warn = |cause: &String| {
            say(format_args!("{}: warning: rcc does not use `{}`: {cause}", root.display(), path.display()))
        };
        Ok(matched.inspect_err(warn).ok())
    }

    pub fn treatment(&self, source: &Preprocessed, span: Span, is_write: bool) -> Option<Treatment> {
        let (file, line) = source.place(span.start);
        let key = (file.to_owned(), line, squeezed(&source.spelling(span)), is_write);
        self.0.get(&key)?.then_some(Treatment::Private)
    }
}

impl Stored {
    /// `base` is the directory that its paths start from.
    fn for_source(
        &self,
        base: &Path,
        root: &Path,
        source: &Preprocessed,
        arguments: &Arguments,
    ) -> Result<WholePlan, String> {
        let mut texts: FxHashMap<PathBuf, (&File, String)> = FxHashMap::default();
        // A change in any file can undo a proof about this one.
        for file in &self.files {
            let path = base.join(&file.path);
            let text = rcc_workspace::planned_text(&path, self.encoding.as_deref(), &file.hash);
            let found = path.canonicalize().ok().zip(text);
            let (path, text) = found.ok_or_else(|| format!("`{}` has changed or is missing", path.display()))?;
            texts.insert(path, (file, text));
        }
        let planned = |path: &Path| texts.get(&path.canonicalize().ok()?);
        let (own, _) = planned(root).ok_or("it does not cover this source")?;
        let defines = in_force(own.flags.iter().chain([&self.flags]).flat_map(|it| it.defines.iter().cloned()));
        // A plan made from compile commands also has the macros that their other flags imply.
        let implied = arguments.defines(rcc_workspace::implied_macros);
        if defines != implied && defines != arguments.defines(|_| Vec::new()) {
            let differs = |it: &&(String, String)| defines.contains(it) != implied.contains(it);
            let first = defines.iter().chain(&implied).find(differs).map_or("", |it| &it.0);
            return Err(format!("it was made with other `-D` flags, such as for `{first}`"));
        }
        let used: FxHashMap<&str, (&str, &str)> = source
            .users_files()
            .filter_map(|name| planned(Path::new(name)).map(|(file, text)| (&*file.path, (name, &**text))))
            .collect();
        let mut proved = FxHashMap::default();
        for access in &self.accesses {
            let Some(&(name, text)) = used.get(&*access.file) else { continue };
            let spelling = squeezed(text.get(access.start..access.end).unwrap_or_default());
            let is_proved =
                ["private", "unshared", "readonly", "atomic", "locked", "racy"].contains(&&*access.treatment);
            *proved.entry((name.to_owned(), access.line, spelling, access.kind == "write")).or_insert(true) &=
                is_proved;
        }
        Ok(WholePlan(proved))
    }
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}
