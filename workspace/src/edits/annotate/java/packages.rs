//! Finds a `@GuardedBy` that a file can use without a new dependency.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rcc_analyzer::written::Tokens;
use rcc_analyzer::{FileId, FileRole};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{dependencies, imports};
use crate::Workspace;
use crate::edits::annotate::plan::Style;
use crate::sources::classpath::catalog::Catalog;
use crate::sources::header::Header;
use crate::sources::insertion::Insertion;
use crate::sources::paths;

const NAME: &str = "GuardedBy";

/// Importing anything from one of these shows that its `GuardedBy` is at hand.
const KNOWN: [&str; 5] = [
    "androidx.annotation",
    "com.android.internal.annotations",
    "com.google.errorprone.annotations.concurrent",
    "javax.annotation.concurrent",
    "net.jcip.annotations",
];

/// Its `GuardedBy` qualifies a type, so on a method it would describe the result.
const CHECKER_FRAMEWORK: &str = "org.checkerframework.checker.lock.qual";

const BUILD_FILES: [&str; 5] = ["pom.xml", "build.gradle", "build.gradle.kts", "BUILD", "BUILD.bazel"];

pub(super) struct Packages<'a> {
    workspace: &'a Workspace,
    headers: Vec<Header<'a>>,
    modules: Vec<PathBuf>,
    /// By module, and by whether tests count: what only tests import may be missing when production code compiles.
    votes: FxHashMap<(PathBuf, bool), Votes>,
    /// What each module's dependencies offer.
    supplied: FxHashMap<PathBuf, Option<&'static str>>,
    /// The packages that declare a `GuardedBy` of their own.
    declaring: FxHashSet<String>,
}

pub(super) struct Spelling {
    /// Simple or qualified.
    pub name: String,
    pub import: Option<Insertion>,
}

/// For each package, the imports of its `GuardedBy` and of its other annotations.
#[derive(Default)]
struct Votes(BTreeMap<String, (usize, usize)>);

impl Votes {
    fn add(&mut self, header: &Header) {
        for (package, name) in header.imported() {
            if (name == NAME && package != CHECKER_FRAMEWORK) || KNOWN.contains(&package) {
                let (direct, siblings) = self.0.entry(package.to_owned()).or_default();
                *(if name == NAME { direct } else { siblings }) += 1;
            }
        }
    }

    fn winner(&self) -> Option<&str> {
        self.0.iter().max_by_key(|&(_, counts)| counts).map(|(package, _)| package.as_str())
    }
}

impl<'a> Packages<'a> {
    pub fn survey(workspace: &'a Workspace, cwd: &Path) -> Packages<'a> {
        let files = (0..workspace.roles.len() as u32).map(FileId);
        let texts: Vec<_> = files.clone().map(|file| workspace.text(file)).collect();
        let headers: Vec<_> = texts.into_par_iter().map(Header::read).collect();
        let mut packages = Packages {
            workspace,
            headers: Vec::new(),
            modules: Vec::new(),
            votes: FxHashMap::default(),
            supplied: FxHashMap::default(),
            declaring: FxHashSet::default(),
        };
        let mut by_directory = FxHashMap::default();
        for ((file, header), &role) in files.zip(&headers).zip(&workspace.roles) {
            let path = Path::new(workspace.db.path(file));
            let directory = path.parent().unwrap_or(path);
            let module = by_directory.entry(directory).or_insert_with(|| module(cwd, directory, header));
            let audiences: &[bool] = match role {
                FileRole::Production => &[false, true],
                FileRole::Test => &[true],
                FileRole::Generated | FileRole::Unreported | FileRole::Included => &[],
            };
            for &with_tests in audiences {
                packages.votes.entry((module.clone(), with_tests)).or_default().add(header);
            }
            if path.file_stem().is_some_and(|stem| stem == NAME) {
                packages.declaring.insert(header.package_name().to_owned());
            }
            packages.modules.push(module.clone());
        }
        let modules: FxHashSet<&PathBuf> = packages.modules.iter().collect();
        // The classpath does not say which module has which library.
        let on_classpath = (modules.len() == 1).then(|| on_classpath(workspace, cwd)).flatten();
        let mut supplied: FxHashMap<_, _> =
            modules.into_iter().map(|it| (it.clone(), dependencies::package(it).or(on_classpath))).collect();
        // A named module would also have to require it.
        for (file, module) in workspace.db.files().zip(&packages.modules) {
            if workspace.db.path(file).ends_with("module-info.java") {
                supplied.remove(module);
            }
        }
        Packages { headers, supplied, ..packages }
    }

    /// `None` if the file should get comments.
    pub fn spelling(&self, file: FileId, style: Style) -> Option<Spelling> {
        let index = file.0 as usize;
        let (text, header) = (self.workspace.text(file), &self.headers[index]);
        let mut own = Votes::default();
        own.add(header);
        let of_module = self.votes.get(&(self.modules[index].clone(), self.workspace.roles[index] == FileRole::Test));
        let chosen = self.workspace.config.guarded_by_package.as_deref();
        let imported = || own.winner().or_else(|| of_module?.winner());
        let package = chosen.or_else(imported).or_else(|| *self.supplied.get(&self.modules[index])?)?;
        if style == Style::Auto && chosen.is_none() && text.contains("/*#") && !text.contains(NAME) {
            return None;
        }

        let qualified = format!("{package}.{NAME}");
        let imported = header.imported().find(|&(_, name)| name == NAME).map(|(package, _)| package);
        let in_own_package = self.declaring.contains(header.package_name()).then(|| header.package_name());
        let meaning = imported.or(in_own_package);
        if meaning.is_some_and(|it| it != package) || declares_guarded_by(text) {
            return Some(Spelling { name: qualified, import: None });
        }
        let on_demand = header.imported().filter(|&(from, name)| name == "*" && KNOWN.contains(&from));
        let is_in_scope = meaning.is_some() || on_demand.map(|(from, _)| from).eq([package]);
        Some(Spelling { name: NAME.to_owned(), import: (!is_in_scope).then(|| imports::add(text, header, &qualified)) })
    }
}

fn on_classpath(workspace: &Workspace, cwd: &Path) -> Option<&'static str> {
    let catalog = Catalog::open(cwd, &workspace.config.classpath, &mut Vec::new()).ok()?;
    let mut packages = dependencies::SUPPLIERS.into_iter().map(|it| it.1);
    packages.find(|package| catalog.contains(&format!("{}/{NAME}", package.replace('.', "/"))))
}

/// The nearest directory with a build file, or else the root of the package's directories.
fn module(cwd: &Path, directory: &Path, header: &Header) -> PathBuf {
    let directory = paths::resolve(cwd, directory).unwrap_or_else(|_| cwd.join(directory));
    let built = directory.ancestors().find(|it| BUILD_FILES.iter().any(|name| it.join(name).is_file()));
    let package: PathBuf = header.package_name().split('.').collect();
    let depth = if directory.ends_with(&package) { package.components().count() } else { 0 };
    built.or(directory.ancestors().nth(depth)).unwrap_or(&directory).to_owned()
}

fn declares_guarded_by(text: &str) -> bool {
    let words = || Tokens::skim(text, 0).map(|token| token.text);
    text.contains(NAME)
        && words().zip(words().skip(1)).any(|pair| matches!(pair, ("class" | "interface" | "enum" | "record", NAME)))
}
