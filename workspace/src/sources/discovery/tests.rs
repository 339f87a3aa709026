use std::fs;

use tempfile::TempDir;

use super::*;

fn tree(files: &[&str]) -> TempDir {
    let dir = TempDir::new().unwrap();
    for file in files {
        let path = dir.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, "").unwrap();
    }
    dir
}

fn find(cwd: &Path, paths: &[&str]) -> Found {
    discover(&cwd.canonicalize().unwrap(), &paths.iter().map(PathBuf::from).collect::<Vec<_>>()).unwrap()
}

fn sources(found: &Found) -> Vec<&str> {
    found.sources.iter().map(|file| file.shown.as_str()).collect()
}

#[test]
fn ignore_files_apply_outside_a_repository_but_not_to_arguments() {
    let dir = tree(&["A.java", "out/B.java", "out/C.java"]);
    fs::write(dir.path().join(".gitignore"), "out/\n").unwrap();
    assert_eq!(sources(&find(dir.path(), &["."])), ["A.java"]);
    assert_eq!(sources(&find(dir.path(), &[".", "out/C.java"])), ["A.java", "out/C.java"]);
}

#[test]
fn ignore_files_above_a_repository_do_not_apply() {
    let dir = tree(&["project/.git/HEAD", "project/A.java"]);
    fs::write(dir.path().join(".gitignore"), "*\n").unwrap();
    assert_eq!(sources(&find(&dir.path().join("project"), &["."])), ["A.java"]);
}

#[test]
fn overlapping_paths_count_once_and_the_innermost_is_the_root() {
    let dir = tree(&["b/B.java", "a/test/A.java"]);
    let found = find(dir.path(), &[".", "./a/test/", "b/../b/B.java"]);
    assert_eq!(sources(&found), ["a/test/A.java", "b/B.java"]);
    assert_eq!(found.sources[0].below_root, Path::new("A.java"));
}

#[test]
fn paths_outside_the_working_directory_are_relative_too() {
    let dir = tree(&["a/A.java", "b/B.java"]);
    let absolute = dir.path().join("b");
    assert_eq!(sources(&find(&dir.path().join("a"), &[absolute.to_str().unwrap()])), ["../b/B.java"]);
}

#[test]
fn endings_count_in_any_case_but_for_those_of_c() {
    let dir = tree(&["A.JAVA", "b.kt", "a.C", "x.cc", "y.inl", "build.gradle.kts"]);
    let found = find(dir.path(), &["."]);
    assert_eq!(sources(&found), ["A.JAVA"]);
    assert_eq!(found.foreign.iter().map(|it| it.shown.as_str()).collect::<Vec<_>>(), ["a.C", "b.kt", "x.cc"]);
}

#[test]
fn outside_git_only_the_ignore_files_of_the_project_apply() {
    let dir = tree(&["project/pom.xml", "project/src/A.java", "project/src/B.java"]);
    fs::write(dir.path().join(".gitignore"), "A.java\n").unwrap();
    fs::write(dir.path().join("project/.gitignore"), "B.java\n").unwrap();
    assert_eq!(sources(&find(dir.path(), &["project/src"])), ["project/src/A.java"]);
}

#[cfg(unix)]
#[test]
fn links_are_followed_once_and_loops_are_named() {
    let dir = tree(&["src/z/A.java", "elsewhere/B.java"]);
    let links = [
        ("z", "src/alias"),
        ("z/A.java", "src/Alias.java"),
        ("../elsewhere", "src/more"),
        ("..", "src/z/up"),
        ("itself", "src/itself"),
        ("missing", "src/Gone.java"),
        ("missing", "src/stale"),
    ];
    for (target, link) in links {
        std::os::unix::fs::symlink(target, dir.path().join(link)).unwrap();
    }
    let found = find(dir.path(), &["src"]);
    assert_eq!(sources(&found), ["src/more/B.java", "src/z/A.java"]);
    let skipped: Vec<_> = found.skipped.iter().map(|it| it.file.as_str()).collect();
    assert_eq!(skipped, ["src/Gone.java", "src/itself", "src/z/up"]);
    assert!(found.skipped[2].reason.contains("loop"));
}
