//! Sources that are not UTF-8.

use crate::{LOCKED, Project, RACY, RACY_C, assert_contains};

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn bytes_that_do_not_decode_are_named_and_change_no_finding() {
    let source = RACY.replace("return", "/* é */ String s = \"à\"; return");
    let project = Project::new(&[("Account.java", &source)]);
    let clean = project.json("");
    project.write("Account.java", latin_1(&source));
    assert_eq!(project.json("")["diagnostics"], clean["diagnostics"]);
    assert_eq!(project.json("")["summary"]["undecoded"][0]["line"], 4);
    assert_contains(&project.run("check").stdout, "Account.java:4: note: some bytes are not valid UTF-8; name the");
    assert_eq!(project.json("--encoding ISO-8859-1"), clean);
    project.write("rcc.toml", "encoding = 'Cp1252'");
    assert_eq!(project.json(""), clean);
}

#[test]
fn a_rewrite_keeps_bytes_that_do_not_decode() {
    let source = format!("// déjà\n{LOCKED}");
    let project = Project::new(&[]);
    project.write("Till.java", latin_1(&source));
    assert_eq!(project.run("infer --write").status, 0);
    let annotated = source.replace("    private", "    /*# guarded_by this */\n    private");
    assert_eq!(std::fs::read(project.path("Till.java")).unwrap(), latin_1(&annotated));
}

#[test]
fn the_second_byte_of_a_character_continues_no_comment() {
    let (before, after) = RACY_C.split_once("hits++").unwrap();
    let project = Project::new(&[]);
    project.write("hits.c", [before.as_bytes(), b"// \x95\x5c\r\nhits++;\n", after.as_bytes()].concat());
    for args in ["", "--encoding Shift_JIS"] {
        assert_eq!(project.subjects(args), ["hits:4"]);
    }
}

#[test]
fn utf_16_without_a_mark_is_listed_until_it_is_named() {
    for (name, text) in [("Account.java", RACY), ("hits.c", RACY_C)] {
        let project = Project::new(&[]);
        project.write(name, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        let gaps = project.json("")["summary"]["not_analyzed"].clone();
        assert_contains(gaps[0]["reason"].as_str().unwrap(), "--encoding");
        assert_eq!(project.subjects("--encoding UTF-16LE").len(), 1);
    }
}
