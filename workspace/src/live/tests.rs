use std::fs;

use tempfile::TempDir;

use super::*;

const RACY: &str = "class Till { @GuardedBy(\"this\") int cents; int peek() { return cents; } }\n";

struct Impatient;

impl Progress for Impatient {
    fn is_cancelled(&self) -> bool {
        true
    }
}

struct Panicking;

impl Progress for Panicking {
    fn is_cancelled(&self) -> bool {
        panic!("out of order")
    }
}

fn serve(files: &[(&str, &str)]) -> (TempDir, PathBuf, Live) {
    let dir = TempDir::new().unwrap();
    let root = real_path(dir.path());
    for (name, text) in files {
        fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
        fs::write(root.join(name), text).unwrap();
    }
    let mut live = Live::new(Units::Utf16);
    live.set_folders(vec![root.clone()]);
    (dir, root, live)
}

fn flagged(live: &Live) -> Vec<&str> {
    live.notices().map(|(path, _)| path.file_name().unwrap().to_str().unwrap()).collect()
}

#[test]
fn open_files_are_previewed_at_each_edit_until_a_large_project_has_loaded() {
    let large = format!("{}{}", RACY.replace("Till", "Far"), "// padding\n".repeat(200_000));
    let neighbour = "class Till { @GuardedBy(\"this\") int cents; }";
    let (_dir, root, mut live) = serve(&[("far/Far.java", &large), ("Till.java", neighbour)]);
    for (body, expected) in [("t.cents++;", &["Shop.java"][..]), ("", &[])] {
        live.edit(&root.join("Shop.java"), &format!("class Shop {{ void sell(Till t) {{ {body} }} }}"));
        live.advance(&()).unwrap();
        assert_eq!((live.stage(), &flagged(&live)[..]), (Stage::Previewed, expected));
        assert!(live.advance(&Impatient).is_err());
    }
    live.advance(&()).unwrap();
    assert_eq!((live.stage(), live.is_loading(), flagged(&live)), (Stage::Settled, false, vec!["Far.java"]));
}

#[test]
fn a_panic_is_shown_and_the_next_edit_starts_afresh() {
    let (_dir, root, mut live) = serve(&[("Till.java", RACY)]);
    live.edit(&root.join("Till.java"), RACY);
    live.advance(&Panicking).unwrap();
    let tally = live.tally();
    assert_eq!((live.stage(), tally.findings, tally.not_analyzed), (Stage::Settled, 0, 1));
    assert!(tally.errors[0].contains("out of order"));

    live.edit(&root.join("Till.java"), RACY);
    live.advance(&()).unwrap();
    assert_eq!(live.tally(), Tally { files: 1, findings: 1, ..Tally::default() });
}

#[test]
fn changes_to_other_kinds_of_file_cause_no_work() {
    let (_dir, root, mut live) = serve(&[("Till.java", RACY), ("out/Till.class", "")]);
    live.advance(&()).unwrap();
    live.disk_changed(&root.join("out/Till.class"));
    live.disk_changed(&root.join("out/Gone.class"));
    live.edit(&root.join("notes.md"), "");
    assert_eq!(live.stage(), Stage::Settled);
}
