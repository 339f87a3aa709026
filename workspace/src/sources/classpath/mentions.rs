//! What sources may refer to on the classpath, judged from their tokens. Too many names only cost time.

use std::collections::BTreeSet;

use rcc_analyzer::written::Tokens;
use rustc_hash::FxHashSet;

use super::catalog::Catalog;

#[derive(Default)]
pub(super) struct Mentions<'a> {
    /// Binary names, as are `declared`.
    pub classes: BTreeSet<String>,
    /// The sources' own classes, which hide compiled copies of themselves.
    pub declared: BTreeSet<String>,
    pub words: FxHashSet<&'a str>,
}

impl<'a> Mentions<'a> {
    pub fn of(text: &'a str, catalog: &Catalog) -> Mentions<'a> {
        let mut mentions = Mentions::default();
        let (mut package, mut imported) = (String::new(), vec!["java/lang/".to_owned()]);
        let mut names = FxHashSet::default();
        let (mut previous, mut depth) = ("", 0);
        for token in Tokens::skim(text, 0).map(|token| token.text) {
            let folder = |name: &str| format!("{}/", name.trim_end_matches('.').replace('.', "/"));
            match (previous, token) {
                (_, "{") => depth += 1,
                (_, "}") => depth -= 1,
                ("package", _) => package = folder(token),
                (_, "*") if depth == 0 => imported.push(folder(previous)),
                ("class" | "interface" | "enum" | "record", _) if depth == 0 => {
                    mentions.declared.insert(format!("{package}{token}"));
                }
                _ if !token.starts_with(['"', '\'']) => _ = names.insert(token),
                _ => {}
            }
            if token != "." {
                previous = token;
            }
        }
        for name in names {
            mentions.words.extend(name.split('.'));
            let path = name.replace('.', "/");
            let first = name.split('.').next().unwrap_or(name);
            let qualified = path.match_indices('/').map(|(end, _)| &path[..end]).chain([&*path]).skip(1);
            let simple = imported.iter().chain([&package]).map(|folder| format!("{folder}{first}"));
            mentions.classes.extend(qualified.map(str::to_owned).chain(simple).filter(|it| catalog.contains(it)));
        }
        mentions
    }

    pub fn join(mut self, other: Mentions<'a>) -> Mentions<'a> {
        self.classes.extend(other.classes);
        self.declared.extend(other.declared);
        self.words.extend(other.words);
        self
    }
}
