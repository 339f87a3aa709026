//! Reads what discovery found, and what that includes, from the disk or from a snapshot.

use std::path::PathBuf;
use std::sync::Mutex;

use rayon::prelude::*;
use rcc_analyzer::{CSettings, FileRole, Language, Progress, Source};

use crate::sources::compilation::Compilation;
use crate::sources::decode::{self, Decoded};
use crate::sources::discovery::{Candidate, Found};
use crate::sources::file_kind::FileKind;
use crate::sources::snapshot::Snapshot;
use crate::sources::{includes, role};
use crate::{Config, NotAnalyzed, Summary};

/// Where a workspace's files came from.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    pub cwd: PathBuf,
    /// As the user gave them.
    pub paths: Vec<PathBuf>,
    pub found: Found,
    /// Those that were read, by [`FileId`](crate::FileId). Libraries come after them.
    pub files: Vec<Candidate>,
}

pub(crate) struct Loaded {
    pub origin: Origin,
    pub sources: Vec<Source>,
    pub flags: CSettings,
    /// Why the compile commands could not be used at all. It is in the summary too.
    pub fault: Option<NotAnalyzed>,
    pub summary: Summary,
}

pub(crate) fn load(mut origin: Origin, snapshot: &Snapshot, config: &Config, progress: &dyn Progress) -> Loaded {
    let Origin { cwd, paths, found, .. } = &origin;
    let Compilation { settings: flags, notes, fault } =
        Compilation::new(cwd, paths, &config.c_options(), snapshot, found.sources.iter());

    progress.phase("read", found.sources.len());
    let undecoded = Mutex::new(Vec::new());
    let read = |file: &Candidate| {
        let decoded = snapshot.read(&file.real, decode::MAX_BYTES).map(|bytes| config.encoding().decode(&bytes));
        undecoded.lock().expect("no holder panics").extend(decoded.iter().filter_map(|it| invalid_bytes(file, it)));
        source(file, decoded.map(|it| it.text), config)
    };
    let results: Vec<_> = found.sources.par_iter().map(read).inspect(|_| progress.step()).collect();
    let texts = results.iter().map(|result| result.as_ref().ok().map(|source| &*source.text));
    let included = includes::follow(cwd, paths, &flags, found.sources.iter().zip(texts), read);

    let mut summary = Summary {
        notes,
        undecoded: undecoded.into_inner().expect("no holder panics"),
        directories: paths.iter().filter(|it| cwd.join(it).is_dir()).cloned().collect(),
        ..Summary::of_discovery(found, config)
    };
    summary.undecoded.retain(|it| !config.excludes_shown(&it.file));
    summary.undecoded.sort();
    // Discovery turns away a named file with another ending, not knowing that a source includes it.
    let arguments: Vec<_> = included.iter().map(|it| &it.0).filter(|it| it.is_an_argument()).collect();
    summary.not_analyzed.retain(|gap| arguments.iter().all(|it| it.shown != gap.file));
    summary.not_analyzed.extend(fault.clone());
    let mut readable = Vec::with_capacity(results.len());
    for (file, result) in found.sources.iter().cloned().zip(results).chain(included) {
        match result {
            Ok(source) => readable.push((file, source)),
            Err(skipped) => summary.skip(file, skipped, config),
        }
    }
    readable.sort_by(|a, b| a.1.path.cmp(&b.1.path));
    let sources;
    (origin.files, sources) = readable.into_iter().unzip();
    Loaded { origin, sources, flags, fault, summary }
}

fn invalid_bytes(file: &Candidate, Decoded { text, invalid_in }: &Decoded) -> Option<NotAnalyzed> {
    let reason = format!(
        "some bytes are not valid {}; name the file's encoding with `--encoding`, or `encoding` in rcc.toml",
        (*invalid_in)?
    );
    let line = 1 + text.split(char::REPLACEMENT_CHARACTER).next()?.matches('\n').count() as u32;
    Some(NotAnalyzed { file: file.shown.clone(), line, reason })
}

/// `text` is the file's, or the reason that it has none.
pub(crate) fn source(file: &Candidate, text: Result<String, String>, config: &Config) -> Result<Source, NotAnalyzed> {
    let text = text.map_err(|reason| NotAnalyzed::whole_file(file.shown.clone(), reason))?;
    let role = match role::infer(Language::of(&file.shown), &file.below_root, &text) {
        _ if !file.is_named => FileRole::Included,
        _ if file.is_an_argument() => FileRole::Production,
        _ if config.excludes(file) => FileRole::Unreported,
        FileRole::Production if config.tests.contains(&file.path) => FileRole::Test,
        role => role,
    };
    Ok(Source { path: file.shown.clone(), text, role })
}

impl Summary {
    /// With one entry for all the files of each language that rcc does not read.
    pub(crate) fn of_discovery(found: &Found, config: &Config) -> Summary {
        let mut summary = Summary { unread: found.foreign.clone(), ..Summary::default() };
        summary.not_analyzed.extend(found.skipped.iter().filter(|it| !config.excludes_shown(&it.file)).cloned());
        let mut firsts = Vec::new();
        for file in found.foreign.iter().filter(|it| !config.excludes(it)) {
            let Some(FileKind::Foreign(language, _)) = FileKind::of(&file.path) else { continue };
            let count = summary.other_languages.entry(language).or_default();
            *count += 1;
            firsts.extend((*count == 1).then_some((language, file)));
        }
        summary.not_analyzed.extend(firsts.into_iter().map(|(language, first)| {
            let reason = match summary.other_languages[language] {
                1 => format!("1 {language} file: rcc reads Java and C"),
                count => format!("{count} {language} files, starting with this one: rcc reads Java and C"),
            };
            NotAnalyzed::whole_file(first.shown.clone(), reason)
        }));
        summary
    }

    pub(crate) fn skip(&mut self, file: Candidate, skipped: NotAnalyzed, config: &Config) {
        self.not_analyzed.extend((!config.excludes(&file)).then_some(skipped));
        self.unread.push(file);
    }
}
