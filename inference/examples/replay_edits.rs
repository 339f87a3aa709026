//! Makes random edits in a real tree, times each, and compares the session's findings with a first run's.
//!
//! Usage: `replay_edits DIR EDITS [compare] [strict] [verbose]`

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rcc_analyzer::{Database, FileId, FileRole, Progress, Settings, Source};
use rcc_inference::{Reading, Session, check_with};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A name, then the text that is looked for and what it becomes.
const EDITS: [(&str, &str, &str); 7] = [
    ("comment", ") {\n        ", ") { // note\n        "),
    ("delete synchronized", " synchronized ", " "),
    ("add a call", ";\n        return ", "; hashCode();\n        return "),
    ("change a summary", ";\n        return ", "; System.getProperties().put(this, this);\n        return "),
    ("add a lambda", ";\n        return ", "; new Thread(() -> toString()).start();\n        return "),
    ("add a field", "\n    private ", "\n    int added;\n    private "),
    ("add a method", "\n    public ", "\n    void added() { }\n    public "),
];

/// The time up to the end of each step.
struct Steps(Mutex<(Instant, Vec<String>)>);

impl Progress for Steps {
    fn redid(&self, step: &'static str, results: usize) {
        let (since, steps) = &mut *self.0.lock().unwrap();
        let time = std::mem::replace(since, Instant::now()).elapsed();
        steps.extend((time.as_millis() >= 2).then(|| format!("{step} {results}: {}", time.as_millis())));
    }
}

fn read(folder: &Path, sources: &mut Vec<Source>) -> std::io::Result<()> {
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if path.is_dir() {
            read(&path, sources)?;
        } else if path.extension().is_some_and(|it| it == "java") {
            let text = String::from_utf8_lossy(&std::fs::read(&path)?).into_owned();
            sources.push(Source { path: path.display().to_string(), text, role: FileRole::Production });
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, folder, count, flags @ ..] = &arguments[..] else { return Err("expected a folder and a count".into()) };
    let has = |flag: &str| flags.iter().any(|it| it == flag);
    let mut sources = Vec::new();
    read(Path::new(folder), &mut sources)?;
    sources.sort_by(|a, b| a.path.cmp(&b.path));
    let locking: Vec<usize> = (0..sources.len()).filter(|&it| sources[it].text.contains(" synchronized ")).collect();
    let (count, reading): (usize, _) = (count.parse()?, Reading { is_strict: has("strict"), ..Reading::default() });
    let (mut db, mut session) = (Database::new(sources, Settings::default()), Session::new(reading));
    let (mut random, mut times) = (fastrand::Rng::with_seed(1), BTreeMap::<_, Vec<Duration>>::new());
    rayon::ThreadPoolBuilder::new().stack_size(16 << 20).build_global()?;
    for round in 0..=count {
        let (file, (name, old, new)) =
            (FileId(locking[random.usize(..locking.len())] as u32), EDITS[round % EDITS.len()]);
        let mut text = db.text(file).to_owned();
        let Some(at) = random.choice(text.match_indices(old).map(|(at, _)| at).collect::<Vec<_>>()) else { continue };
        text.replace_range(at..at + old.len(), new);
        db.set_text(file, text);
        let (start, steps) = (Instant::now(), Steps(Mutex::new((Instant::now(), Vec::new()))));
        let outcome = session.check(&db, &steps).map_err(|_| "cancelled")?;
        let name = if times.is_empty() { "first run" } else { name };
        times.entry(name).or_default().push(start.elapsed());
        if has("verbose") {
            let file = db.path(file).rsplit('/').next().unwrap_or_default();
            println!("{} ms, {name} in {file}: {}", start.elapsed().as_millis(), steps.0.into_inner()?.1.join(", "));
        }
        if has("compare") {
            let mut expected = check_with(&db, reading, &());
            expected.findings.iter_mut().for_each(|finding| finding.fixes.clear());
            if outcome != expected {
                return Err(format!("the findings differ after edit {round}, {name} in {}", db.path(file)).into());
            }
        }
    }
    for (name, mut times) in times {
        times.sort();
        let at = |share: usize| times[(times.len() * share).div_ceil(100) - 1].as_millis();
        println!("{name}: {} edits, median {} ms, p95 {} ms", times.len(), at(50), at(95));
    }
    Ok(())
}
