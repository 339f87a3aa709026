//! What callers hand to the analyzer, and the plain positions that it hands back.

/// One source file, already decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// With `/` separators. When two modules declare the same class, the nearer path wins.
    /// One that ends in `.class` marks the declarations of a compiled library.
    pub path: String,
    pub text: String,
    pub role: FileRole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FileRole {
    Production,
    /// Neither refutes guards of production code nor supplies threads.
    Test,
    /// Its accesses and threads count, but no finding is placed in it.
    Generated,
    /// Excluded, or a library: resolves names, and is never reported.
    Unreported,
    /// C that was not asked for, and is read only where it is included. There it counts as production code, so that a
    /// struct is checked even if its header was not named. No finding is placed in it.
    Included,
}

impl FileRole {
    pub fn is_reported(self) -> bool {
        matches!(self, FileRole::Production | FileRole::Test)
    }

    /// Whether its declarations are judged, and what could not be read of it is listed.
    pub fn has_verdicts(self) -> bool {
        !matches!(self, FileRole::Generated | FileRole::Unreported)
    }

    /// Whether it is known to run when the product does.
    pub fn is_shipped(self) -> bool {
        matches!(self, FileRole::Production | FileRole::Generated)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    Java,
    C,
}

impl Language {
    /// C may include files with any ending.
    pub fn of(path: &str) -> Language {
        let ending = path.rsplit_once('.').unwrap_or_default().1;
        if ending.eq_ignore_ascii_case("java") || ending == "class" { Language::Java } else { Language::C }
    }
}

/// The position of a [`Source`] in the list that the database was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in a source's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
}

/// How an annotation names the lock that only the thread which runs `main` holds.
pub const MAIN_LOCK: &str = "MainLock";

/// Code that was not analysed, or about which rcc could not tell.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gap {
    pub span: Span,
    pub reason: String,
}

/// What the user has told rcc about their own libraries. Type names are qualified, with dots.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub methods: Vec<UserMethod>,
    pub thread_safe_types: Vec<String>,
    pub thread_unsafe_types: Vec<String>,
    pub confined_types: Vec<String>,
    pub c: CSettings,
}

/// How C is compiled.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CSettings {
    /// For every file, after its own.
    pub flags: CFlags,
    /// From compile commands, by the path of the source.
    pub flags_by_file: std::collections::BTreeMap<String, CFlags>,
}

/// Paths are spelt as those of sources are, with no `.`, and `..` only at the start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CFlags {
    pub include_dirs: Vec<String>,
    /// In order: a name, perhaps with parameters, and its value. None undefines it.
    pub defines: Vec<(String, Option<String>)>,
    /// `-include`.
    pub forced_includes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UserMethod {
    pub class: String,
    pub method: String,
    pub effect: UserEffect,
}

/// Lock effects apply to the receiver. For a static method they apply to the first argument, or else to the class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UserEffect {
    Acquire,
    AcquireRead,
    /// Acquires when it returns true.
    TryAcquire,
    Release,
    /// Runs its callback later, on any thread.
    Spawn,
    /// Runs its callback later, one at a time for each receiver.
    SpawnSerial,
    /// Runs its callback before it returns, on the calling thread.
    Inline,
    /// Waits for the work that was started before it.
    Join,
    /// In C: a letter for each argument. It `r`eads or `w`rites what that points to, or does neither (`-`).
    Uses(crate::Name),
}

/// Hears how far an analysis has come. It is called from worker threads.
pub trait Progress: Sync {
    /// A phase begins, and the one before it ends. `steps` is 0 when it cannot be counted.
    fn phase(&self, _name: &'static str, _steps: usize) {}
    fn step(&self) {}

    /// One step of the analysis has worked out this many of its results again.
    fn redid(&self, _step: &'static str, _results: usize) {}

    /// Polled often. Once it is true it must stay so, and the analysis stops soon with [`Cancelled`].
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// The analysis was told to stop. What it had finished is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

impl Progress for () {}
