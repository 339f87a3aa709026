//! The time from a change in an editor until its findings are known. Nothing is written to the tree.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use rcc_workspace::live::{Live, Stage, Units};

const EDITS: usize = 20;

/// A class that has a race unless `is_locked`.
fn probe(name: &str, is_locked: bool, members: &str) -> String {
    let lock = if is_locked { "synchronized" } else { "" };
    format!(
        "\nclass {name} {{ {members} private int probed; synchronized void add() {{ probed++; }}
        synchronized void clear() {{ probed = 0; }} public {lock} void drop() {{ probed--; }} }}\n"
    )
}

pub fn measure(tree: &Path, file: &Path) -> Result<()> {
    let (text, new_file) = (std::fs::read_to_string(file)?, file.with_file_name("AddedProbe.java"));
    let pool = rcc_workspace::thread_pool(None)?;
    let mut live = Live::new(Units::Utf16);
    let mut time = |change: &dyn Fn(&mut Live), (path, is_racy): (&Path, bool)| {
        let start = Instant::now();
        change(&mut live);
        while live.stage() != Stage::Settled {
            ensure!(pool.install(|| live.advance(&())).is_ok(), "the analysis was cancelled");
        }
        let elapsed = start.elapsed().as_secs_f64() * 1e3;
        let mut notices = live.notices().filter(|it| it.0 == path).flat_map(|it| it.1);
        ensure!(notices.any(|it| it.message.contains("`probed`")) == is_racy, "the edit was not followed");
        Ok(elapsed)
    };
    let open = |live: &mut Live| {
        live.set_folders(vec![tree.to_owned()]);
        live.edit(file, &(text.clone() + &probe("Probe", false, "")));
    };
    println!("\nloading: {:.0} ms\n{:<16}{:>9}{:>9}{:>9}", time(&open, (file, true))?, "ms", "median", "p95", "worst");
    for kind in ["in a body", "a field", "a method", "a lambda", "a file"] {
        let mut times = Vec::new();
        for edit in 0..EDITS {
            let is_racy = edit % 2 == 1;
            let members = match kind {
                "a field" if !is_racy => "int other;",
                "a method" if !is_racy => "void other() {}",
                "a lambda" if !is_racy => "void run() { Runnable other = () -> {}; }",
                "a lambda" => "void run() {}",
                _ => "",
            };
            let edited = text.clone() + &probe("Probe", !is_racy, members);
            times.push(match kind {
                "a file" if is_racy => time(&|live| live.close(&new_file), (&new_file, false)),
                "a file" => time(&|live| live.edit(&new_file, &probe("AddedProbe", false, "")), (&new_file, true)),
                _ => time(&|live| live.edit(file, &edited), (file, is_racy)),
            }?);
        }
        times.sort_by(f64::total_cmp);
        println!("{kind:<16}{:>9.0}{:>9.0}{:>9.0}", times[EDITS / 2], times[EDITS * 95 / 100 - 1], times[EDITS - 1]);
    }
    Ok(())
}
