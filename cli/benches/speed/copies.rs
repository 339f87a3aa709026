//! Makes a large tree out of a smaller one.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use regex::bytes::Regex;
use walkdir::WalkDir;

fn sources(tree: &Path) -> Result<Vec<PathBuf>> {
    let is_source = |path: &PathBuf| path.extension().is_some_and(|it| it == "java" || it == "c" || it == "h");
    let paths = WalkDir::new(tree).into_iter().map(|it| Ok(it?.into_path())).collect::<Result<Vec<_>>>()?;
    Ok(paths.into_iter().filter(|it| is_source(it) && it.is_file()).collect())
}

pub fn lines(tree: &Path) -> Result<usize> {
    sources(tree)?.iter().map(|it| Ok(fs::read(it)?.iter().filter(|&&it| it == b'\n').count())).sum()
}

/// In the second copy, `java.util` is `copy1.java.util`.
pub fn write(tree: &Path, count: usize, into: &Path) -> Result<PathBuf> {
    let (paths, package) = (sources(tree)?, Regex::new(r"(?m)^package\s+(\w+)\.")?);
    let mut roots = BTreeSet::new();
    for path in &paths {
        roots.extend(package.captures(&fs::read(path)?).map(|it| String::from_utf8_lossy(&it[1]).into_owned()));
    }
    let name = Regex::new(&format!(r"(?-u)([^\w.])({})\.", Vec::from_iter(roots).join("|")))?;
    for path in &paths {
        let (text, is_java) = (fs::read(path)?, path.extension().is_some_and(|it| it == "java"));
        for copy in 0..count {
            let target = into.join(format!("copy{copy}")).join(path.strip_prefix(tree)?);
            fs::create_dir_all(target.parent().unwrap_or(into))?;
            let renamed = match package.is_match(&text) {
                _ if copy == 0 || !is_java => text.clone(),
                true => name.replace_all(&text, format!("${{1}}copy{copy}.${{2}}.").as_bytes()).into_owned(),
                false if text.windows(8).any(|it| it == b"package ") => text.clone(),
                false => [format!("package copy{copy};").as_bytes(), &text].concat(),
            };
            fs::write(target, renamed)?;
        }
    }
    Ok(into.to_owned())
}
