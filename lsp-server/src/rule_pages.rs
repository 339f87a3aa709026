//! A Markdown file for each rule, for diagnostics to link to. They work offline, and match this version of rcc.

use std::path::PathBuf;
use std::sync::LazyLock;
use std::{fs, io};

use rcc_workspace::{rule_page, rules};
use tower_lsp::lsp_types::Url;

static DIRECTORY: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let cache = dirs::cache_dir().map(|cache| cache.join(crate::NAME).join(env!("CARGO_PKG_VERSION")).join("rules"));
    // Others can write to the temporary directory, so nothing that is already there is trusted.
    let temporary = || Ok(tempfile::Builder::new().prefix("rcc-rules-").tempdir()?.keep());
    cache.and_then(|cache| write_pages(cache).ok()).or_else(|| temporary().and_then(write_pages).ok())
});

/// None if there is nowhere to write the pages.
pub fn link(rule: &str) -> Option<Url> {
    Url::from_file_path(DIRECTORY.as_ref()?.join(file_name(rule))).ok()
}

fn write_pages(directory: PathBuf) -> io::Result<PathBuf> {
    fs::create_dir_all(&directory)?;
    for rule in rules() {
        let (path, page) = (directory.join(file_name(rule.name)), rule_page(rule));
        if !fs::read_to_string(&path).is_ok_and(|written| written == page) {
            fs::write(path, page)?;
        }
    }
    Ok(directory)
}

fn file_name(rule: &str) -> String {
    format!("{rule}.md")
}
