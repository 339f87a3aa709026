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

/// Counts the files that are lowered.
#[derive(Default)]
struct Lowerings(std::sync::atomic::AtomicUsize);

impl Progress for Lowerings {
    fn redid(&self, step: &'static str, results: usize) {
        self.0.fetch_add(if step == "lower" { results } else { 0 }, std::sync::atomic::Ordering::Relaxed);
    }
}

#[test]
fn files_come_grow_and_go_in_a_large_project_without_disturbing_the_others() {
    let large = format!("class Far {{}}{}", "// padding\n".repeat(200_000));
    let shop = "package shop; class Shop { void sell(till.Till t) { t.cents++; } }";
    let others: Vec<_> = (0..30).map(|it| (format!("Other{it}.java"), format!("class Other{it} {{}}"))).collect();
    let others = others.iter().map(|(name, text)| (&name[..], &text[..]));
    let (_dir, root, mut live) = serve(&Vec::from_iter(others.chain([("Far.java", &large[..]), ("Shop.java", shop)])));
    let mut change = |name: &str, text: Option<&str>, expected: &[&str]| {
        let (path, lowerings) = (root.join(name), Lowerings::default());
        text.map_or_else(|| fs::remove_file(&path), |text| fs::write(&path, text)).unwrap();
        live.disk_changed(&path);
        while live.stage() != Stage::Settled {
            live.advance(&lowerings).unwrap();
        }
        assert_eq!(flagged(&live), expected);
        lowerings.0.into_inner()
    };
    assert!(change("Empty.java", Some("class Empty {}"), &[]) > 30);

    let till = "package till; public class Till { @GuardedBy(\"this\") public int cents; }";
    assert!(change("Till.java", Some(till), &["Shop.java"]) < 10);
    let methods: String = (0..50).map(|it| format!("void m{it}() {{}}")).collect();
    assert!(change("Shop.java", Some(&shop.replace("void", &(methods + "void"))), &["Shop.java"]) < 10);
    assert!(change("Till.java", None, &[]) < 10);

    // More files than there are vacancies.
    (0..12).for_each(|it| _ = change(&format!("New{it}.java"), Some(&format!("class New{it} {{}}")), &[]));
    change("Till.java", Some(till), &["Shop.java"]);
}
