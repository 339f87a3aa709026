//! Which `@GuardedBy` a module's build makes available to its production code.

use std::fs;
use std::path::Path;

/// A word in the artifact's name, and the package that it supplies. The first is preferred.
pub(super) const SUPPLIERS: [(&str, &str); 5] = [
    ("error_prone_annotations", "com.google.errorprone.annotations.concurrent"),
    ("jsr305", "javax.annotation.concurrent"),
    ("spotbugs-annotations", "javax.annotation.concurrent"),
    ("jcip-annotations", "net.jcip.annotations"),
    ("androidx.annotation", "androidx.annotation"),
];
const COMPILING: [&str; 4] = ["api", "compileOnly", "compileOnlyApi", "implementation"];

pub(super) fn package(module: &Path) -> Option<&'static str> {
    let letters = |name: &str| name.replace(|it: char| !it.is_ascii_alphanumeric(), "").to_lowercase();
    // A version catalogue spells the same name with dots.
    let declared = Vec::from_iter(of_maven(module).into_iter().chain(of_gradle(module)).map(|it| letters(&it)));
    SUPPLIERS.iter().find(|(word, _)| declared.iter().any(|it| it.contains(&letters(word)))).map(|it| it.1)
}

/// The artifacts of a POM, and of its parents as far as they lie in the directories above.
fn of_maven(module: &Path) -> Vec<String> {
    let (mut artifacts, mut parent) = (Vec::new(), None::<String>);
    for directory in module.ancestors() {
        let text = fs::read_to_string(directory.join("pom.xml")).unwrap_or_default();
        let Ok(pom) = roxmltree::Document::parse(&text) else { break };
        let child = |node, name| named(node, name).next().and_then(|it| it.text()).map(str::trim);
        let project = pom.root_element();
        if parent.is_some_and(|it| child(project, "artifactId") != Some(&it)) {
            break;
        }
        let all = named(project, "dependencies").flat_map(|it| named(it, "dependency"));
        let compiling = all.filter(|&it| matches!(child(it, "scope"), None | Some("compile" | "provided")));
        artifacts.extend(compiling.filter_map(|it| child(it, "artifactId")).map(str::to_owned));
        parent = Some(named(project, "parent").find_map(|it| child(it, "artifactId")).unwrap_or_default().to_owned());
    }
    artifacts
}

fn named<'a, 'b>(node: roxmltree::Node<'a, 'b>, name: &'static str) -> impl Iterator<Item = roxmltree::Node<'a, 'b>> {
    node.children().filter(move |it| it.tag_name().name() == name)
}

/// The lines that declare them.
fn of_gradle(module: &Path) -> Vec<String> {
    let scripts =
        ["build.gradle", "build.gradle.kts"].map(|it| fs::read_to_string(module.join(it)).unwrap_or_default());
    let lines = scripts.iter().flat_map(|it| it.lines()).map(str::trim);
    let is_compiling = |line: &&str| line.split([' ', '(']).next().is_some_and(|it| COMPILING.contains(&it));
    lines.filter(is_compiling).map(str::to_owned).collect()
}
