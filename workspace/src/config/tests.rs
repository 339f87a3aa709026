use rcc_analyzer::UserEffect;

use super::*;
use crate::rule_named;

fn parse(text: &str) -> Result<Config> {
    Config::parse(text, "rcc.toml", Path::new("/project"))
}

#[test]
fn documented_example_sets_everything() {
    let page = include_str!("../../../docs/configuration.md");
    let config = parse(page.split("```toml\n").nth(1).unwrap().split("```").next().unwrap()).unwrap();
    assert_eq!(config.min_confidence, Confidence::High);
    assert_eq!(config.severity(rule_named("data-race").unwrap()), Some(Severity::Error));
    assert_eq!(config.severity(rule_named("invalid-suppression").unwrap()), None);
    assert_eq!((config.dialect.c.include_dirs.len(), config.dialect.c.macros.len()), (1, 3));
    assert_eq!(config.dialect.c.compile_commands.as_deref(), Some(Path::new("/project/build/linux")));
    assert_eq!(config.settings.thread_safe_types, ["com.acme.StripedCache"]);
    assert_eq!(config.settings.thread_unsafe_types, ["com.acme.RingBuffer"]);
    let methods: Vec<_> = config.settings.methods.iter().map(|it| (&*it.class, &*it.method, it.effect)).collect();
    assert_eq!(
        methods,
        [
            ("com.acme.Gate", "enter", UserEffect::Acquire),
            ("com.acme.Gate", "enterShared", UserEffect::AcquireRead),
            ("com.acme.Gate", "tryEnter", UserEffect::TryAcquire),
            ("com.acme.Gate", "leave", UserEffect::Release),
            ("", "gate_enter", UserEffect::Acquire),
            ("", "gate_leave", UserEffect::Release),
            ("com.acme.Pool", "submit", UserEffect::Spawn),
            ("", "pool_submit", UserEffect::Spawn),
            ("com.acme.Actor", "post", UserEffect::SpawnSerial),
            ("com.acme.Retry", "run", UserEffect::Inline),
            ("com.acme.Pool", "drain", UserEffect::Join),
            ("", "checksum", UserEffect::Uses(rcc_analyzer::Name::new("r-"))),
        ]
    );
}

#[test]
fn errors_name_the_file_the_line_and_the_cause() {
    let cases = [
        ("\nexcludes = []", "rcc.toml:2: unknown field `excludes`"),
        ("[rules]\n\ndata-races = 'off'", "rcc.toml:3: unknown rule `data-races`"),
        ("[rules]\ndata-race = 'loud'", "rcc.toml:2: unknown level `loud`"),
        ("encoding = 'runes'", "rcc.toml:1: unknown encoding `runes`"),
        ("min-confidence = 'sure'", "rcc.toml:1: unknown confidence `sure`"),
        ("novelty = 1\nversion = 2", "rcc.toml:2: version 2 needs a newer rcc"),
        ("exclude = [\n'a',\n'[b']", "rcc.toml:3: error parsing glob '[b'"),
        ("[threads]\njoins = ['drain()']", "rcc.toml:2: `drain()` is not a name such as"),
        ("[c]\ndefine = ['-DX']", "rcc.toml:2: `-DX` is not the name of a macro"),
        ("[[locks]]\nclass = 'A'\nacquire = ['lock()']", "rcc.toml:3: `lock()` is not a plain method name"),
        ("[types]\nthread-safe = ['a.*']", "rcc.toml:2: `a.*` is not a class name"),
        ("\n\ntests = ", "rcc.toml:3: "),
    ];
    for (text, expected) in cases {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{text:?} gave {error:?}");
    }
}

#[test]
fn globs_are_relative_to_the_file_and_cover_directories() {
    let config = parse("exclude = ['./vendor/', '**/*Stub.java', 'old/*.java']").unwrap();
    let excluded = |path: &str| config.exclude.contains(&Path::new("/project").join(path));
    assert!(excluded("vendor/a/A.java") && excluded("src/AStub.java") && excluded("old/A.java"));
    assert!(!excluded("src/vendor/A.java") && !excluded("old/kept/A.java"));
}

#[test]
fn strict_hides_nothing_unless_told_to() {
    let config = parse("strict = true").unwrap();
    assert_eq!((config.reading.is_strict, config.min_confidence), (true, Confidence::Low));
    assert_eq!(parse("strict = true\nmin-confidence = 'high'").unwrap().min_confidence, Confidence::High);
}
