//! Which classes a classpath holds, and their bytes. As in the JVM, the first entry that has a class wins.

use std::fs::{self, File};
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use ignore::WalkBuilder;
use rustc_hash::FxHashMap;
use zip::ZipArchive;

use crate::NotAnalyzed;
use crate::sources::paths;

const MAX_ARCHIVE_BYTES: u64 = 2 << 30;
const MAX_CLASS_BYTES: u64 = 4 << 20;

#[derive(Default)]
pub(crate) struct Catalog {
    containers: Vec<Container>,
    /// By binary name, as in `java/util/Map$Entry`: the container, and the position in it if it is an archive.
    classes: FxHashMap<String, (usize, usize)>,
}

struct Container {
    path: PathBuf,
    shown: String,
    /// None for a directory.
    archive: Option<ZipArchive<BufReader<File>>>,
}

impl Catalog {
    pub fn open(cwd: &Path, classpath: &[PathBuf], skipped: &mut Vec<NotAnalyzed>) -> Result<Catalog> {
        let mut catalog = Catalog::default();
        for entry in classpath {
            let found =
                expand(cwd, entry).with_context(|| format!("cannot open `{}` on the classpath", entry.display()))?;
            for path in found {
                let shown = paths::relative(cwd, &path);
                if let Err(error) = catalog.add(path, &shown, skipped) {
                    skipped.push(NotAnalyzed::whole_file(shown, format!("cannot read this library: {error}")));
                }
            }
        }
        Ok(catalog)
    }

    fn add(&mut self, path: PathBuf, shown: &str, skipped: &mut Vec<NotAnalyzed>) -> Result<()> {
        let metadata = fs::metadata(&path)?;
        let (classes, archive) = if metadata.is_dir() {
            let files = WalkBuilder::new(&path).standard_filters(false).follow_links(true).build();
            let mut names = Vec::new();
            for file in files {
                match file {
                    Ok(file) => names.push(paths::relative(&path, file.path())),
                    Err(error) => skipped.push(NotAnalyzed::whole_file(shown.to_owned(), error.to_string())),
                }
            }
            (class_names(&path, &names), None)
        } else {
            ensure!(metadata.is_file(), "it is not a regular file");
            ensure!(metadata.len() <= MAX_ARCHIVE_BYTES, "it is larger than {} GiB", MAX_ARCHIVE_BYTES >> 30);
            let archive = ZipArchive::new(BufReader::new(File::open(&path)?))?;
            let names: Vec<String> = archive.file_names().map(|name| name.unwrap_or_default().into_owned()).collect();
            (class_names(&path, &names), Some(archive))
        };
        for (name, position) in classes {
            self.classes.entry(name).or_insert((self.containers.len(), position));
        }
        self.containers.push(Container { path, shown: shown.to_owned(), archive });
        Ok(())
    }

    pub fn contains(&self, name: &str) -> bool {
        self.classes.contains_key(name)
    }

    /// As in `lib/a.jar!/com/acme/Till.class`.
    pub fn shown(&self, name: &str) -> Option<String> {
        let container = &self.containers[self.classes.get(name)?.0];
        Some(format!("{}{}/{name}.class", container.shown, if container.archive.is_some() { "!" } else { "" }))
    }

    pub fn read(&mut self, name: &str) -> Result<Vec<u8>> {
        let &(container, position) = self.classes.get(name).context("it is not on the classpath")?;
        let container = &mut self.containers[container];
        // The size that an archive declares is not to be trusted.
        let mut bytes = Vec::new();
        match &mut container.archive {
            Some(archive) => archive.by_index(position)?.take(MAX_CLASS_BYTES + 1).read_to_end(&mut bytes)?,
            None => {
                let path = container.path.join(format!("{name}.class"));
                ensure!(path.is_file(), "it is not a regular file");
                File::open(path)?.take(MAX_CLASS_BYTES + 1).read_to_end(&mut bytes)?
            }
        };
        ensure!(bytes.len() as u64 <= MAX_CLASS_BYTES, "it is larger than {} MiB", MAX_CLASS_BYTES >> 20);
        Ok(bytes)
    }
}

/// The archives and directories that one entry stands for.
fn expand(cwd: &Path, entry: &Path) -> Result<Vec<PathBuf>> {
    if let Some(directory) = entry.parent().filter(|_| entry.ends_with("*")) {
        return archives_in(&paths::resolve(cwd, directory)?);
    }
    let path = paths::resolve(cwd, entry)?;
    if path.join("jmods/java.base.jmod").is_file() {
        return archives_in(&path.join("jmods"));
    }
    // Some JDKs ship no jmods, and Java 8 has none.
    let runtime =
        ["jre/lib/rt.jar", "lib/rt.jar", "lib/ct.sym"].map(|it| path.join(it)).into_iter().find(|it| it.is_file());
    // A bare run-time image is listed as unreadable, which beats finding no classes in silence.
    let image = || Some(path.join("lib/modules")).filter(|it| it.is_file());
    Ok(vec![runtime.or_else(image).unwrap_or(path)])
}

fn archives_in(directory: &Path) -> Result<Vec<PathBuf>> {
    let mut files = fs::read_dir(directory)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|it| it.eq_ignore_ascii_case("jar") || it == "jmod"));
    files.sort();
    Ok(files)
}

/// The binary name and position of each class among a container's files.
fn class_names(container: &Path, files: &[String]) -> Vec<(String, usize)> {
    let extension = container.extension().unwrap_or_default();
    // `ct.sym` has `RELEASES/MODULE/NAME.sig`, with one character for each release.
    fn symbol(file: &str) -> Option<(&str, &str)> {
        let (releases, rest) = file.strip_suffix(".sig")?.split_once('/')?;
        Some((releases, rest.split_once('/')?.1))
    }
    let latest = files.iter().filter_map(|file| symbol(file)?.0.chars().max()).max();
    let name = |file: &'_ String| {
        let name = match latest {
            Some(latest) if extension == "sym" => symbol(file).filter(|(releases, _)| releases.contains(latest))?.1,
            _ if extension == "jmod" => file.strip_prefix("classes/")?.strip_suffix(".class")?,
            _ => file.strip_suffix(".class")?,
        };
        Some(name.to_owned())
    };
    files.iter().enumerate().filter_map(|(position, file)| Some((name(file)?, position))).collect()
}
