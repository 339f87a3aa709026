//! Shoal's scenarios, from no annotations to a clean check. The manual's walk is SharC's.
//!
//! Each file has its annotations in comments such as `/*same*/`, and no casts.

use crate::{Project, assert_contains};

fn annotated(name: &str, text: &str) -> Project {
    let project = Project::new(&[(name, text)]);
    project.assert_runs(&["gcc"], name);
    assert_eq!(project.run("check --strict").status, 0);
    let (title, code) = text.split_once('\n').unwrap();
    project.write(name, format!("{title}\n{}", code.replace("/*", "").replace("*/", "")));
    assert_contains(&project.run("check").stdout, "error[mode-mismatch]");
    project
}

fn assert_mended(name: &str, text: &str, cast: &str) {
    let project = annotated(name, text);
    assert_contains(&project.run("infer --write").stdout, "and 1 cast in 1 file");
    assert_contains(&project.read(name), cast);
    assert_contains(&project.run("check --strict").stdout, "No findings");
    assert_eq!(project.run("infer --diff").stdout, "");
    project.assert_runs(&["gcc", "clang"], name);
}

#[test]
fn a_list_is_built_in_private_and_shared_under_a_lock() {
    let cast = "orders = GCAST(struct order group(orders) locked(desk) *, first);";
    assert_mended("list.c", include_str!("papers/list.c"), cast);
}

#[test]
fn one_group_is_merged_into_another() {
    let cast = "front->next = GCAST(struct wagon group(front) private *, rear);";
    assert_mended("merge.c", include_str!("papers/merge.c"), cast);
}

#[test]
fn a_tree_is_read_by_all_between_barriers() {
    let project = annotated("tree.c", include_str!("papers/tree.c"));
    let notes = project.run("infer --write").stderr;
    let mut text = project.read("tree.c");
    assert_contains(&text, "sky = GCAST(struct cell group(sky) readonly *, root);");
    // rcc cannot tell that nulling these is harmless, so they are the programmer's to write.
    for (place, source, cast) in [
        ("moving", "stars", "SCAST(struct star barrier *, stars)"),
        ("root", "sky", "GCAST(struct cell group(root) private *, sky)"),
        ("stars", "moving", "SCAST(struct star private *, moving)"),
    ] {
        assert_contains(&notes, &format!("`{cast}` is not inserted: `{source}`"));
        text = text.replace(&format!("{place} = {source};"), &format!("{place} = {cast};"));
    }
    project.write("tree.c", text);
    project.assert_runs(&["gcc", "clang"], "tree.c");
    assert_eq!(
        project.run("check --strict --format concise").stdout.lines().filter(|it| it.contains("tree.c:")).count(),
        0
    );
}
