//! What the commands show of C's sharing modes.

use serde_json::{Value, json};

use crate::{Project, assert_contains};

const MILL: &str = include_str!("../../../fixtures/c/modes/inferred/mill.c");

const CASTS: &str = "#include <rcc.h>
void publish(char RCC_READONLY *text);
void once(char RCC_PRIVATE *draft) { publish(draft); }
int reread(char RCC_PRIVATE *kept) { publish(kept); return kept[0]; }
// rcc: ignore[mode-mismatch] it is not kept
void excused(char RCC_PRIVATE *lent) { publish(lent); }
char RCC_READONLY *RCC_RACY last;
void publish(char RCC_READONLY *text) { last = text; }
";

fn plan(project: &Project, flags: &str) -> Value {
    assert_eq!(project.run(&format!("infer --plan plan.json {flags}")).status, 0);
    serde_json::from_str(&project.read("plan.json")).unwrap()
}

#[test]
fn plan_places_each_access_and_says_what_it_was_made_from() {
    let project = Project::new(&[("mill.c", MILL), ("A.java", "class A {}")]);
    let first = plan(&project, "-D FAST -j 1");
    assert_eq!(first, plan(&project, "-D FAST -j 2"));
    assert_eq!((&first["version"], &first["flags"]["defines"]), (&json!(1), &json!([["FAST", "1"]])));
    assert_eq!(first["files"].as_array().unwrap().len(), 1);
    let start = MILL.find("grain[0]").unwrap();
    let access = json!({"file": "mill.c", "start": start, "end": start + 8, "line": 27, "column": 5,
                        "kind": "write", "treatment": "check-order"});
    assert!(first["accesses"].as_array().unwrap().contains(&access), "{first}");
    project.write("mill.c", format!("{MILL}\n"));
    assert_ne!(plan(&project, "")["files"][0]["hash"], first["files"][0]["hash"]);
    assert_eq!(project.run("infer --plan missing/plan.json").status, 2);
}

#[test]
fn plan_has_the_locks_to_check_and_the_obligations_of_casts() {
    let text = "#include <rcc.h>\nstruct box { pthread_mutex_t lock; char *RCC_LOCKED(lock) item; };
char RCC_PRIVATE *take(struct box *b) { return RCC_SCAST(char RCC_PRIVATE *, b->item); }
void put(struct box *b) { pthread_mutex_lock(&b->lock); b->item = 0; pthread_mutex_unlock(&b->lock); }\n";
    let plan = plan(&Project::new(&[("box.c", text)]), "");
    assert_contains(&plan["accesses"].to_string(), r#""lock":"b->lock""#);
    assert_eq!(plan["obligations"][0]["kind"], "only-reference");
}

#[test]
fn the_dynamic_share_is_in_the_stats_and_the_report() {
    let project = Project::new(&[("mill.c", MILL)]);
    for command in ["check --strict --stats", "infer --stats"] {
        let stats = project.run(command).stderr;
        assert_contains(&stats, " accesses)\nlock checks");
    }
    assert!(!project.run("check --stats").stderr.contains("dynamic"));
    project.run("report --output out");
    assert_contains(&project.read("out/unproved.html"), "Accesses left dynamic");
    let page = std::fs::read_dir(project.path("out/source")).unwrap().next().unwrap().unwrap().path();
    assert_contains(&std::fs::read_to_string(page).unwrap(), "Why what it points to is shared");
}

#[test]
fn explain_leads_from_the_start_of_the_thread() {
    let project = Project::new(&[("mill.c", MILL)]);
    let text = project.run("explain bin.grain").stdout;
    for part in ["What it points to is `dynamic` (inferred).", "Why what it points to is shared:", "pthread_create("] {
        assert_contains(&text, part);
    }
    assert_contains(&project.run("explain estimate").stdout, "Its mode is `racy` (written).");
    assert!(!project.run("infer").stdout.contains("private"));
}

#[test]
fn only_safe_casts_are_written_and_line_ends_are_kept() {
    let project = Project::new(&[("casts.c", &CASTS.replace('\n', "\r\n"))]);
    assert_contains(&project.run("infer --diff").stdout, "publish(RCC_SCAST(char RCC_READONLY *, draft)); }\r\n");
    for _ in 0..2 {
        let notes = project.run("infer --write").stderr;
        assert_contains(&notes, "`RCC_SCAST(char RCC_READONLY *, kept)` is not inserted: `kept` is used afterwards");
        let expected = CASTS.replace("publish(draft)", "publish(RCC_SCAST(char RCC_READONLY *, draft))");
        assert_eq!(project.read("casts.c"), expected.replace('\n', "\r\n"));
    }
}

#[test]
fn readonly_is_not_written_where_it_would_cover_what_changes() {
    let text = "struct point { int x; };
struct shape { struct point corner; char *name; int sides[2]; };
static struct shape shape;
void change(void) { shape.corner.x++; shape.name[0]++; shape.sides[0]++; }
void stretch(struct shape *s) { int *side = s->sides; s->corner.x++; s->name[0]++; side[1]++; }\n";
    let project = Project::new(&[("shape.c", text)]);
    project.run("infer --write --all");
    assert!(!project.run("check").stdout.contains("error["), "{}", project.read("shape.c"));
}

#[test]
fn a_cast_is_held_back_from_a_local_that_has_an_alias_or_no_address() {
    let text = "#include <rcc.h>
void publish(int RCC_READONLY *);
int aliased(int RCC_PRIVATE *first) { int RCC_PRIVATE **alias = &first; publish(first); return !*alias; }
void fast(register int RCC_PRIVATE *second) { publish(second); }
";
    let project = Project::new(&[("a.c", text)]);
    let notes = project.run("infer --write").stderr;
    assert_contains(&notes, "`first` would be null, and may be read through its address");
    assert_contains(&notes, "`second` is `register`");
    assert_eq!(project.read("a.c"), text);
}

#[test]
fn the_cast_of_a_result_is_written_in_one_step() {
    let text = "#include <rcc.h>\nchar RCC_PRIVATE *make(void);\nchar RCC_READONLY *RCC_RACY last;
void publish(void) { last = make(); }\n";
    let project = Project::new(&[("note.c", text)]);
    assert_eq!(project.run("check").status, 1);
    project.run("infer --write");
    assert_contains(&project.read("note.c"), "last = RCC_RCAST(__typeof__(*make()) RCC_READONLY *, make());");
    assert_eq!(project.run("check").status, 0);
}
