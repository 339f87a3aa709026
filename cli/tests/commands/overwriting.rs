//! Results never replace an input, and a rewrite changes nothing but the text.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;

use crate::{LOCKED, Project, RACY, RACY_C, assert_contains};

const REWRITES: [(&str, &str); 2] = [("infer --write", LOCKED), ("check --fix", RACY)];

#[test]
fn no_output_replaces_a_source_or_a_config_file() {
    let hits = format!("#include \"rows.tbl\"\n{RACY_C}");
    let files = [
        ("A.java", LOCKED),
        ("B.kt", ""),
        ("hits.c", &hits),
        ("rows.tbl", "\n"),
        ("rcc.toml", ""),
        ("my.conf", ""),
        ("tool.py", ""),
    ];
    let project = Project::new(&files);
    symlink("A.java", project.path("out.txt")).unwrap();
    for args in [
        "infer -o A.java hits.c",
        "infer --write -o out.txt",
        "infer --plan hits.c",
        "check --also sarif=B.kt",
        "check -o rows.tbl",
        "check -o tool.py",
        "check --write-baseline rcc.toml",
        "explain cents --config my.conf -o my.conf",
    ] {
        let run = project.run(args);
        assert_eq!(run.status, 2, "{args}");
        assert_contains(&run.stderr, "will not replace");
        files.iter().for_each(|(name, text)| assert_eq!(project.read(name), *text, "{args}"));
    }
}

#[test]
fn a_rewrite_keeps_the_acl_and_other_attributes() {
    // The owner and user 12345 may read and write. The group and others may not.
    let entries = [(1u16, 6u16, u32::MAX), (2, 6, 12345), (4, 0, u32::MAX), (16, 6, u32::MAX), (32, 0, u32::MAX)];
    let rows =
        entries.iter().flat_map(|it| [&it.0.to_le_bytes()[..], &it.1.to_le_bytes(), &it.2.to_le_bytes()].concat());
    let attributes =
        [("system.posix_acl_access", [2, 0, 0, 0].into_iter().chain(rows).collect()), ("user.tag", vec![7])];
    for (args, text) in REWRITES {
        let project = Project::new(&[("A.java", text)]);
        attributes.iter().for_each(|(name, value)| xattr::set(project.path("A.java"), name, value).unwrap());
        assert_eq!(project.run(args).status, 0);
        assert_ne!(project.read("A.java"), text);
        for (name, value) in &attributes {
            assert_eq!(xattr::get(project.path("A.java"), name).unwrap().as_ref(), Some(value), "{name}");
        }
    }
}

#[test]
fn a_source_with_hard_links_is_left_alone() {
    for (args, text) in REWRITES {
        let project = Project::new(&[("A.java", text)]);
        fs::hard_link(project.path("A.java"), project.path("copy")).unwrap();
        assert_contains(&project.run(args).stderr, "`A.java`: it has other hard links");
        assert_eq!(project.read("A.java"), text);
    }
}

#[test]
fn a_rewrite_follows_no_link_out_of_the_given_paths() {
    for (args, text) in REWRITES {
        let (project, elsewhere) = (Project::new(&[]), Project::new(&[("A.java", text)]));
        symlink(elsewhere.path("A.java"), project.path("A.java")).unwrap();
        for path in [".", "A.java"] {
            assert_contains(&project.run(&format!("{args} {path}")).stderr, "leads outside the paths");
            assert_eq!(elsewhere.read("A.java"), text);
        }
    }
}

#[test]
fn a_name_need_not_be_utf_8() {
    for (args, text) in REWRITES {
        let project = Project::new(&[]);
        let path = project.path("").join(OsStr::from_bytes(b"Caf\xe9.java"));
        fs::write(&path, text).unwrap();
        assert_eq!(project.run(args).status, 0, "{args}");
        assert_ne!(fs::read_to_string(path).unwrap(), text);
    }
}
