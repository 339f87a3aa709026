use rcc_inference::AnnotationKind::*;
use rcc_inference::{Annotation, Status};

use super::*;
use crate::Style;
use crate::samples::{declaration, proved, workspace};

const IMPORT: &str = "import net.jcip.annotations.GuardedBy;\n";

type Declared<'a> = (&'a str, &'a str, &'a [Annotation]);

/// Annotates the first file, in an empty directory but for `build_files`. Returns its text and the notes.
fn run(
    files: &[(&str, &str)],
    build_files: &[&str],
    declared: &[Declared],
    options: AnnotateOptions,
) -> (String, Vec<String>) {
    let directory = tempfile::tempdir().unwrap();
    for name in build_files {
        let path = directory.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, "").unwrap();
    }
    let mut text = files[0].1.to_owned();
    let declarations = declared.iter().map(|(subject, extent, all)| declaration(&text, subject, extent, all)).collect();
    let plan =
        workspace(files).annotate(directory.path(), &Knowledge { declarations, ..Knowledge::default() }, options);
    for insertion in plan.files.iter().flat_map(|file| &file.insertions).rev() {
        text.insert_str(insertion.at, &insertion.text);
    }
    (text, plan.skipped.into_iter().map(|remark| remark.message).collect())
}

fn annotated(text: &str, declared: &[Declared]) -> String {
    run(&[("A.java", text)], &[], declared, AnnotateOptions::default()).0
}

/// What `int n;` is given in a file that starts with `header`, beside `others`.
fn guarded(path: &str, header: &str, others: &[(&str, &str)], build_files: &[&str], style: Style) -> String {
    let text = format!("{header}class A {{ int n; }}");
    let files = [&[(path, text.as_str())], others].concat();
    let options = AnnotateOptions { style, ..AnnotateOptions::default() };
    run(&files, build_files, &[("A.n", "int n;", &[proved(GuardedBy, "this")])], options).0
}

#[test]
fn comments_take_their_own_line_where_the_declaration_does() {
    let text = "class Node<T> {\n\t/** Doc. */\n\t@Odd int a; int b;\n\tvoid go() {}\n}";
    let declared: [Declared; 4] = [
        ("Node", text, &[proved(ThreadLocal, ""), proved(Ghost, "Table t"), proved(Ghost, "Pool p")]),
        ("Node.a", "@Odd int a;", &[proved(GuardedBy, "t"), proved(GuardedBy, "p")]),
        ("Node.b", "int b;", &[proved(Readonly, "")]),
        ("Node.go", "void go() {}", &[proved(Requires, "t"), proved(Requires, "p")]),
    ];
    let expected = "/*# thread_local */\nclass Node /*#<ghost Table t, ghost Pool p>*/<T> {\n\t/** Doc. */\n\
                    \t/*# guarded_by t */\n\t@Odd int a; /*# readonly */ int b;\n\
                    \t/*# requires t */\n\t/*# requires p */\n\tvoid go() {}\n}";
    assert_eq!(annotated(text, &declared), expected);
}

#[test]
fn comments_say_what_guarded_by_cannot() {
    let text = format!("{IMPORT}class A {{ final int[] x; int[] y; int z; A() {{}} void go() {{}} }}");
    let declared: [Declared; 5] = [
        ("A.x", "final int[] x;", &[proved(ElemsGuardedBy, "this.lock")]),
        ("A.y", "int[] y;", &[proved(ElemsGuardedBy, "this")]),
        ("A.z", "int z;", &[proved(GuardedBy, "MainLock")]),
        ("A.A", "A() {}", &[proved(Requires, "this")]),
        ("A.go", "void go() {}", &[proved(Requires, "this"), proved(Requires, "this.lock")]),
    ];
    let expected = "class A { @GuardedBy(\"lock\") final int[] x; /*# elems_guarded_by this */ int[] y; \
                    /*# guarded_by MainLock */ int z; /*# requires this */ A() {} \
                    /*# requires this.lock */ @GuardedBy(\"this\") void go() {} }";
    let mixed = AnnotateOptions { style: Style::Annotations, ..AnnotateOptions::default() };
    assert_eq!(run(&[("A.java", &text)], &[], &declared, mixed).0, format!("{IMPORT}{expected}"));
    let (plain, notes) = run(&[("A.java", &text)], &[], &declared, AnnotateOptions::default());
    assert_eq!((plain.contains("/*#"), notes.len()), (false, 4));
}

#[test]
fn likely_and_dull_annotations_need_their_flags() {
    let text = "class A { int x; int y; int z; }";
    let declared: [Declared; 3] = [
        ("A.x", "int x;", &[Annotation { status: Status::Likely, ..proved(GuardedBy, "this") }]),
        ("A.y", "int y;", &[Annotation { is_notable: false, ..proved(Readonly, "") }]),
        ("A.z", "int z;", &[Annotation { status: Status::Refuted, ..proved(Readonly, "") }]),
    ];
    let with =
        |likely, all| run(&[("A.java", text)], &[], &declared, AnnotateOptions { likely, all, style: Style::Auto }).0;
    assert_eq!(with(false, false), text);
    assert_eq!(with(true, false), "class A { /*# guarded_by this */ int x; int y; int z; }");
    assert_eq!(with(false, true), "class A { int x; /*# readonly */ int y; int z; }");
}

#[test]
fn field_with_a_guard_gets_no_other() {
    let text = "class A { @GuardedBy(\"old\") int x; /*# guarded_by old */ int y; int z; }";
    let (guard, other) = (proved(GuardedBy, "this"), proved(GuardedBy, "this.lock"));
    let declared: [Declared; 3] = [
        ("A.x", "@GuardedBy(\"old\") int x;", &[proved(GuardedBy, "this")]),
        ("A.y", "int y;", &[proved(GuardedBy, "this")]),
        ("A.z", "int z;", &[guard, Annotation { is_written: true, ..other }]),
    ];
    assert_eq!(annotated(text, &declared), text);
}

#[test]
fn fields_declared_together_must_agree() {
    let text = "class A { int a, b; int x, y; }";
    let guard = [proved(GuardedBy, "this")];
    let declared: [Declared; 4] = [
        ("A.a", "int a, b;", &guard),
        ("A.b", "int a, b;", &guard),
        ("A.x", "int x, y;", &guard),
        ("A.y", "int x, y;", &[]),
    ];
    let (text, notes) = run(&[("A.java", text)], &[], &declared, AnnotateOptions::default());
    assert_eq!(text, "class A { /*# guarded_by this */ int a, b; int x, y; }");
    assert!(
        matches!(&notes[..], [note] if note.starts_with("`guarded_by this` is not written for `A.x`")),
        "{notes:?}"
    );
}

#[test]
fn record_components_and_enum_constants_are_left_alone() {
    let text = "record R(int x) {} enum E { ONLY; }";
    let readonly = [proved(Readonly, "")];
    assert_eq!(annotated(text, &[("R.x", "int x", &readonly), ("E.ONLY", "ONLY", &readonly)]), text);
}

#[test]
fn package_comes_from_the_file_before_the_module() {
    let header = "import javax.annotation.concurrent.ThreadSafe;\n";
    assert_eq!(
        guarded("A.java", header, &[("B.java", IMPORT)], &[], Style::Auto),
        format!("import javax.annotation.concurrent.GuardedBy;\n{header}class A {{ @GuardedBy(\"this\") int n; }}")
    );
}

#[test]
fn module_ends_at_its_build_file_or_source_root() {
    let other = format!("package q;\n{IMPORT}");
    let uses_import = |path, build_files: &[&str]| {
        guarded("app/src/p/A.java", "package p;\n", &[(path, &other)], build_files, Style::Auto).contains(IMPORT)
    };
    assert!(uses_import("app/src/q/B.java", &[]));
    assert!(!uses_import("app/more/q/B.java", &[]));
    assert!(uses_import("app/more/q/B.java", &["app/build.gradle.kts"]));
    assert!(!uses_import("lib/src/q/B.java", &["pom.xml", "app/pom.xml"]));
    assert!(!uses_import("app/test/q/B.java", &["app/pom.xml"]));
}

#[test]
fn name_is_qualified_if_it_is_taken() {
    for header in ["import org.checkerframework.checker.lock.qual.GuardedBy;\n", "class GuardedBy {}\n"] {
        assert_eq!(
            guarded("A.java", header, &[("B.java", IMPORT)], &[], Style::Auto),
            format!("{header}class A {{ @net.jcip.annotations.GuardedBy(\"this\") int n; }}")
        );
    }
}

#[test]
fn import_on_demand_is_enough() {
    let header = "import net.jcip.annotations.*;\n";
    assert_eq!(
        guarded("A.java", header, &[], &[], Style::Auto),
        format!("{header}class A {{ @GuardedBy(\"this\") int n; }}")
    );
}

#[test]
fn auto_keeps_to_comments_in_a_file_that_has_them() {
    let uses_comment =
        |header, style| guarded("A.java", header, &[("B.java", IMPORT)], &[], style).contains("/*# guarded_by this */");
    assert!(uses_comment("/*# thread_shared */ ", Style::Auto) && uses_comment("", Style::Comments));
    assert!(!uses_comment("/*# thread_shared */ ", Style::Annotations) && !uses_comment("", Style::Auto));
}
