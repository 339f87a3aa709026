use std::fs;
use std::io::{Cursor, Write};

use tempfile::TempDir;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::live::{Live, Units, real_path};
use crate::{Config, Report, Workspace};

/// A name, a descriptor, and a class-retention annotation such as `GuardedBy this`, or an empty string.
type Member = (&'static str, &'static str, &'static str);

#[derive(Default)]
struct Pool {
    bytes: Vec<u8>,
    count: u16,
}

impl Pool {
    fn add(&mut self, parts: &[&[u8]]) -> u16 {
        self.bytes.extend(parts.concat());
        self.count += 1;
        self.count
    }

    fn text(&mut self, text: &str) -> u16 {
        self.add(&[&[1], &(text.len() as u16).to_be_bytes(), text.as_bytes()])
    }

    fn class(&mut self, name: &str) -> u16 {
        let name = self.text(name);
        self.add(&[&[7], &name.to_be_bytes()])
    }

    fn attributes(&mut self, annotation: &str) -> Vec<u8> {
        let mut parts = annotation.split_whitespace();
        let Some(name) = parts.next() else { return words(&[0]) };
        let ty = self.text(&format!("Lmarks/{name};"));
        let body = match parts.next() {
            Some(value) => [words(&[1, ty, 1, self.text("value")]), vec![b's'], words(&[self.text(value)])].concat(),
            None => words(&[1, ty, 0]),
        };
        [words(&[1, self.text("RuntimeInvisibleAnnotations"), 0, body.len() as u16]), body].concat()
    }
}

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

/// A public class with public members.
fn class(name: &str, parent: &str, annotation: &str, members: &[Member]) -> (String, Vec<u8>) {
    let mut pool = Pool::default();
    let mut body = words(&[0x21, pool.class(name), pool.class(parent), 0]);
    for are_methods in [false, true] {
        let members: Vec<_> = members.iter().filter(|it| it.1.starts_with('(') == are_methods).collect();
        body.extend(words(&[members.len() as u16]));
        for (name, descriptor, annotation) in members {
            body.extend(words(&[1, pool.text(name), pool.text(descriptor)]));
            body.extend(pool.attributes(annotation));
        }
    }
    body.extend(pool.attributes(annotation));
    (format!("{name}.class"), [words(&[0xCAFE, 0xBABE, 0, 52, pool.count + 1]), pool.bytes, body].concat())
}

fn library() -> Vec<(String, Vec<u8>)> {
    const OBJECT: &str = "java/lang/Object";
    vec![
        class("lib/Till", OBJECT, "", &[("cents", "I", "GuardedBy this"), ("empty", "()V", "Holding this")]),
        class("lib/BigTill", "lib/Till", "", &[]),
        class("lib/Shop", OBJECT, "", &[("till", "()Llib/BigTill;", "")]),
        class("lib/Tally", OBJECT, "NotThreadSafe", &[("bump", "()V", "")]),
        class("lib/SafeMap", "java/util/HashMap", "ThreadSafe", &[]),
        class("lib/PlainMap", "java/util/HashMap", "", &[]),
    ]
}

fn archive(prefix: &str, files: Vec<(String, Vec<u8>)>) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
        zip.start_file(format!("{prefix}{name}"), options).unwrap();
        zip.write_all(&bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn check(source: &str, classpath: &str, files: Vec<(String, Vec<u8>)>) -> anyhow::Result<Report> {
    let dir = TempDir::new().unwrap();
    let root = dir.path().canonicalize().unwrap();
    for (name, bytes) in files.into_iter().chain([("A.java".to_owned(), source.into())]) {
        fs::create_dir_all(root.join(&name).parent().unwrap()).unwrap();
        fs::write(root.join(name), bytes).unwrap();
    }
    let config = Config::parse(&format!("classpath = [{classpath:?}]"), "rcc.toml", &root)?;
    Ok(Workspace::load(&root, &["A.java".into()], config, &())?.check(&()))
}

fn findings(report: &Report) -> Vec<String> {
    let lines = report.diagnostics.iter();
    lines.map(|it| format!("{}:{} {} {}", it.location.file, it.location.line, it.rule, it.subject)).collect()
}

const CLERK: &str = "import lib.*;
public class A {
    public int peek(Shop shop) { return shop.till().cents; }
    public void close(Shop shop) { shop.till().empty(); }
    public void locked(Till till) { synchronized (till) { till.cents++; till.empty(); } }
}
";

#[test]
fn guards_are_enforced_from_every_kind_of_entry() {
    let one = |name: &str, bytes| vec![(name.to_owned(), bytes)];
    let symbols = library().into_iter().map(|(name, bytes)| (name.replace(".class", ".sig"), bytes)).collect();
    for (classpath, files) in [
        (".", library()),
        ("a.jar", one("a.jar", archive("", library()))),
        ("jars/*", one("jars/a.jar", archive("", library()))),
        ("jdk", one("jdk/jmods/java.base.jmod", [b"JM\x01\0".to_vec(), archive("classes/", library())].concat())),
        ("jdk", one("jdk/lib/ct.sym", archive("OP/java.base/", symbols))),
    ] {
        let report = check(CLERK, classpath, files).unwrap();
        let expected = ["A.java:3 unguarded-access lib.Till.cents", "A.java:4 unguarded-call lib.Till.empty"];
        assert_eq!(findings(&report), expected, "{classpath}");
        assert!(report.diagnostics.iter().all(|it| it.unprotected().is_empty()));
        let summary = report.summary;
        assert_eq!((summary.files, summary.lines, summary.unreported, summary.not_analyzed), (1, 6, 0, vec![]));
    }
}

#[test]
fn class_annotations_decide_whether_calls_race() {
    let source = "public class A {
        static final lib.Tally tally = new lib.Tally();
        static final lib.SafeMap safe = new lib.SafeMap();
        static final lib.PlainMap plain = new lib.PlainMap();
        static void work() { tally.bump(); safe.put(1, 2); plain.put(1, 2); }
        public static void main(String[] args) { new Thread(() -> work()).start(); work(); }
    }";
    let report = check(source, ".", library()).unwrap();
    assert_eq!(findings(&report), ["A.java:5 data-race A.tally", "A.java:5 data-race A.plain"]);
}

#[test]
fn source_hides_its_compiled_copy() {
    let source = "package lib; class Till { int cents; } class A { int peek(BigTill till) { return till.cents; } }";
    assert_eq!(check(source, ".", library()).unwrap().diagnostics, []);
}

#[test]
fn unreadable_archives_and_classes_are_named() {
    let mut cut = library().remove(0);
    cut.1.truncate(40);
    let classes = vec![cut, ("lib/Shop.class".to_owned(), vec![0; 5 << 20]), ("lib/Unused.class".to_owned(), vec![])];
    let files = vec![("a.jar".to_owned(), archive("", classes)), ("b.jar".to_owned(), b"no archive".to_vec())];
    let skipped = check(CLERK, "*", files).unwrap().summary.not_analyzed;
    let names: Vec<_> = skipped.iter().map(|it| &it.file).collect();
    assert_eq!(names, ["a.jar!/lib/Shop.class", "a.jar!/lib/Till.class", "b.jar"]);
    assert!(skipped[0].reason.ends_with("larger than 4 MiB"));
}

#[test]
fn missing_entry_is_an_error() {
    for entry in ["gone.jar", "gone/*"] {
        let error = check(CLERK, entry, Vec::new()).unwrap_err().to_string();
        assert!(error.contains("gone") && error.ends_with("on the classpath"), "{error}");
    }
}

#[test]
fn an_edit_brings_in_the_library_classes_that_it_reaches() {
    let dir = TempDir::new().unwrap();
    let root = real_path(dir.path());
    fs::write(root.join("a.jar"), archive("", library())).unwrap();
    fs::write(root.join("rcc.toml"), "classpath = [\"a.jar\"]").unwrap();
    let mut live = Live::new(Units::Utf8);
    live.set_folders(vec![root.clone()]);
    // `Till` is reached only through the type of the method `till`.
    for (value, findings) in [("0", 0), ("shop.till().cents", 1), ("1", 0)] {
        live.edit(&root.join("A.java"), &format!("class A {{ int peek(lib.Shop shop) {{ return {value}; }} }}"));
        live.advance(&()).unwrap();
        assert_eq!(live.tally().findings, findings, "{value}");
    }
}
