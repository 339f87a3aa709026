//! `rcc init` and `rcc schema`.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use rcc_workspace::{Config, Language, Workspace};

use crate::{output, replace};

const FILE_NAME: &str = "rcc.toml";
const BORROWED: &[&str] = &["vendor", "third_party", "third-party", "thirdparty", "external", "deps"];

const COMMON: &str = r#"
# Accesses that are already known. Make the file with `rcc check --write-baseline rcc.baseline`.
# baseline = "rcc.baseline"

# Findings below this are hidden: "high", "medium" or "low".
# min-confidence = "medium"
"#;

const FOR_JAVA: &str = r#"
# Libraries whose types and annotations rcc should know.
# classpath = ["lib/*"]
"#;

const RULES: &str = r#"
# Each rule is "off", "note", "warning" or "error". `rcc rule` lists them.
[rules]
# volatile-update = "note"
"#;

const FOR_C: &str = r#"
# A compile_commands.json is found by itself. Without one, give the flags that switch threading on.
[c]
# include = ["include"]
# define = ["USE_THREADS"]
"#;

pub fn run() -> Result<ExitCode> {
    ensure!(Path::new(FILE_NAME).symlink_metadata().is_err(), "there is already an {FILE_NAME} here");
    let cwd = std::env::current_dir().context("cannot find the working directory")?;
    let workspace = Workspace::load(&cwd, &[".".into()], Config::default(), &())?;
    let has = |language| workspace.paths().any(|it| Language::of(it) == language);
    let mut borrowed: Vec<String> = workspace.paths().filter_map(borrowed_directory).collect();
    borrowed.sort();
    borrowed.dedup();
    let text = format!(
        "version = 1\n\n# Code that is read for its names, but never reported.\nexclude = {}\n{COMMON}{}{RULES}{}",
        serde_json::to_string(&borrowed)?,
        if has(Language::Java) { FOR_JAVA } else { "" },
        if has(Language::C) { FOR_C } else { "" },
    );
    replace::own_file(Path::new(FILE_NAME), text)?;
    output::to_stdout(format!("Wrote {FILE_NAME}. Run `rcc check` next.\n"))?;
    Ok(ExitCode::SUCCESS)
}

pub fn schema() -> Result<ExitCode> {
    output::to_stdout(format!("{:#}\n", Config::schema()))?;
    Ok(ExitCode::SUCCESS)
}

/// As a glob. Only the top two levels count, since a Java package may have such a name too.
fn borrowed_directory(path: &str) -> Option<String> {
    let directories: Vec<&str> = path.rsplit_once('/')?.0.split('/').take(2).collect();
    let glob = directories[..=directories.iter().position(|it| BORROWED.contains(it))?].join("/") + "/**";
    (!glob.contains(['[', '{', '\\']) && !glob.starts_with("..")).then_some(glob)
}
