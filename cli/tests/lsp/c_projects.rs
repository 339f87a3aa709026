//! C in the editor: headers, flags, and what is offered on a finding.

use serde_json::json;

use crate::assert_contains;
use crate::project::Project;

const HEADER: &str = "#include <pthread.h>\nstruct till { pthread_mutex_t lock; int cents; };\n";

/// `cents` is written without its lock on line 5, counting from 0, unless `TAKE` says otherwise.
const SOURCE: &str = "#include \"till.h\"
#define LOCKED(code) pthread_mutex_lock(&t->lock); code; pthread_mutex_unlock(&t->lock)
void add(struct till *t) { LOCKED(t->cents++); }
void clear(struct till *t) { LOCKED(t->cents = 0); }
#ifndef TAKE
void take(struct till *t) { t->cents--; }
#endif
";

#[test]
fn ignored_headers_and_compile_commands_are_watched_whoever_watches_the_sources() {
    for capabilities in [json!({}), json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}})] {
        let project = Project::new(&[(".gitignore", "build\n"), ("till.c", SOURCE), ("build/till.h", HEADER)]);
        let mut client = project.serve(capabilities);
        client.until_flagged(&["till.c"]);
        project.write("build/till.h", &format!("#define TAKE\n{HEADER}"));
        client.until_flagged(&[]);
        project.write("build/till.h", HEADER);
        client.until_flagged(&["till.c"]);
        let commands = json!([{"directory": project.path(""), "file": "till.c", "arguments": ["cc", "-DTAKE"]}]);
        project.write("build/compile_commands.json", &commands.to_string());
        client.until_flagged(&[]);
        project.write("build/compile_commands.json", "[");
        client.until_flagged(&["till.c", "build/compile_commands.json"]);
    }
}

#[test]
fn a_file_in_no_folder_finds_its_headers() {
    let project = Project::new(&[("till.c", SOURCE), ("till.h", HEADER)]);
    let mut client = crate::client::Client::start(&project, json!({"capabilities": {}}));
    assert_eq!(client.opened("till.c", SOURCE)[0]["code"], "data-race");
}

#[test]
fn hover_and_actions_speak_c() {
    let project = Project::new(&[("till.c", SOURCE), ("till.h", HEADER)]);
    let mut client = project.serve(json!({}));
    client.opened("till.c", SOURCE);
    let hover = client.about("till.c", "textDocument/hover", json!({"position": {"line": 5, "character": 32}}));
    assert_contains(&hover.to_string(), "is meant to be guarded by `lock`");
    let actions = json!(client.actions("till.c", 5)).to_string();
    assert_contains(&actions, "pthread_mutex_lock(&t->lock); t->cents--; pthread_mutex_unlock(&t->lock);");
    assert_contains(&actions, "/* rcc: ignore[data-race] TODO: say why */");
    let actions = json!(client.actions("till.h", 1)).to_string();
    assert_contains(&actions, "RCC_LOCKED(lock) ");
    assert_contains(&actions, "#include <rcc.h>");
}

#[test]
fn half_typed_code_keeps_its_findings() {
    let project = Project::new(&[("till.c", SOURCE), ("till.h", HEADER)]);
    let mut client = project.serve(json!({}));
    client.opened("till.c", SOURCE);
    let diagnostics = client.replaced("till.c", &SOURCE.replace("t->cents--;", "t->cents--; if (t->"));
    let codes: Vec<_> = diagnostics.iter().map(|it| it["code"].as_str().unwrap()).collect();
    assert_eq!(codes, ["data-race", "not-analyzed"]);
}

#[test]
fn saving_accepts_what_only_a_header_makes_sense_of() {
    let header = format!("{HEADER}#define THEN\n#define WHEN if (\n#define DO )\n");
    let project = Project::new(&[("till.c", SOURCE), ("till.h", &header)]);
    let mut client = project.serve(json!({}));
    client.opened("till.c", SOURCE);
    client.replaced("till.c", &SOURCE.replace("t->cents--;", "WHEN t != 0 DO THEN return;"));
    client.document_event("didSave", "till.c");
    client.until_flagged(&[]);
}

#[test]
fn a_read_lock_is_swapped_for_the_write_lock() {
    let text = "#include <rcc.h>\nstatic pthread_rwlock_t lock;\nstatic int RCC_LOCKED(lock) hits;
void hit(void) { pthread_rwlock_rdlock(&lock); hits++; pthread_rwlock_unlock(&lock); }\n";
    let project = Project::new(&[("hits.c", text)]);
    let action = &project.serve(json!({})).actions("hits.c", 3)[0];
    assert_eq!(crate::text::apply(text, action, &project.uri("hits.c")), text.replace("rdlock", "wrlock"));
}
