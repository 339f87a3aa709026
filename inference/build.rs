//! Lists the files of `src/findings/rules`.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

const FOLDER: &str = "src/findings/rules";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={FOLDER}");
    let entries = fs::read_dir(env::current_dir()?.join(FOLDER))?;
    let mut paths: Vec<PathBuf> = entries.map(|it| Ok(it?.path())).collect::<std::io::Result<_>>()?;
    paths.retain(|it| it.extension().is_some_and(|it| it == "rs"));
    paths.sort();
    let (mut modules, mut rules, mut finders) = (String::new(), String::new(), String::new());
    for path in paths {
        let name = path.file_stem().unwrap_or_default().display();
        writeln!(modules, "#[path = {path:?}]\npub mod {name};")?;
        write!(rules, "&{name}::RULE, ")?;
        if fs::read_to_string(&path)?.contains("\npub fn in_file(") {
            write!(finders, "{name}::in_file, ")?;
        }
    }
    let lists =
        format!("pub const RULES: &[&Rule] = &[{rules}];\npub(crate) const FINDERS: &[Finder] = &[{finders}];\n");
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("rules.rs"), modules + &lists)?)
}
