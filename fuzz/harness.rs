//! What the targets share. A panic, an overflow or a hang is the failure; an error is a right answer.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use rayon::ThreadPool;
use rcc_workspace::{Config, FileRole, Report, Source, Workspace, thread_pool};
use tempfile::TempDir;

/// It has a race on `hits`, for baselines and run logs to be about.
pub const RACY_C: &str = "#include <pthread.h>
#define BUMP hits++
int hits, *größe;
void *count(void *unused) { hits++; *größe = 1;
    BUMP; return 0; }
int main(void) { pthread_t t; pthread_create(&t, 0, count, 0); return hits; }
";

static POOL: LazyLock<ThreadPool> = LazyLock::new(|| thread_pool(NonZeroUsize::new(1)).expect("a thread starts"));
static SCRATCH: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("there is a temporary directory"));

pub fn check<T: Send>(files: &[(&str, &str)], config: Config, then: impl FnOnce(&Workspace, Report) -> T + Send) -> T {
    let source =
        |&(path, text): &(&str, &str)| Source { path: path.into(), text: text.into(), role: FileRole::Production };
    POOL.install(|| {
        let workspace = Workspace::from_sources(files.iter().map(source).collect(), config);
        then(&workspace, workspace.check(&()))
    })
}

/// Half of all inputs get the strict reading.
pub fn config_for(input: &[u8]) -> Config {
    let mut config = Config::default();
    if input.len() % 2 == 1 {
        config.make_strict();
    }
    config
}

pub fn directory() -> &'static Path {
    SCRATCH.path()
}

pub fn saved(input: &[u8]) -> PathBuf {
    let path = directory().join("input");
    std::fs::write(&path, input).expect("the temporary directory is writable");
    path
}
