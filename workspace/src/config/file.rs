//! Checks the values of `rcc.toml`, and turns them into a [`Config`].

use std::path::Path;

use globset::GlobSet;
use rcc_analyzer::{Settings, UserEffect, UserMethod};
use toml::Spanned;

use super::globs::{Globs, glob};
use super::syntax::{C, File, Text, VERSION, Versioned};
use crate::{Baseline, COptions, Confidence, Config, Dialect, Macro, Named, Severity, rule_named};

pub(super) struct Error {
    pub offset: usize,
    pub cause: String,
}

impl Error {
    fn at<T>(value: &Spanned<T>, cause: impl ToString) -> Error {
        Error { offset: value.span().start, cause: cause.to_string() }
    }
}

impl From<toml::de::Error> for Error {
    fn from(error: toml::de::Error) -> Error {
        Error { offset: error.span().map_or(0, |span| span.start), cause: with_suggestion(error.message()) }
    }
}

/// serde says "unknown field `a`, expected one of `b`, `c`".
fn with_suggestion(message: &str) -> String {
    let mut names = message.split('`').skip(1).step_by(2);
    let written = names.next().filter(|_| message.starts_with("unknown field"));
    let nearest = written.and_then(|written| names.map(|it| (strsim::damerau_levenshtein(written, it), it)).min());
    match nearest.filter(|it| it.0 <= 2) {
        Some((_, name)) => format!("{message}; did you mean `{name}`?"),
        None => message.to_owned(),
    }
}

pub(super) fn parse(text: &str, directory: &Path) -> Result<Config, Error> {
    // The version is read alone, or a later one would be blamed for its new keys.
    if let Some(version) = toml::from_str::<Versioned>(text)?.version
        && *version.get_ref() != VERSION
    {
        let advice = if *version.get_ref() > VERSION { "needs a newer rcc" } else { "does not exist" };
        return Err(Error::at(&version, format!("version {version} {advice}; this rcc reads version {VERSION}")));
    }
    let file: File = toml::from_str(text)?;
    let encoding = file.encoding.as_ref().map(|name| name.get_ref().parse().map_err(|cause| Error::at(name, cause)));
    let mut config = Config {
        include_tests: file.include_tests,
        classpath: file.classpath.iter().map(|entry| directory.join(entry)).collect(),
        dialect: Dialect { encoding: encoding.transpose()?, c: c_options(&file.c, directory)? },
        run_logs: file.run_logs.iter().chain(&file.c.run_logs).map(|entry| directory.join(entry)).collect(),
        baseline: file.baseline.as_ref().map(|it| Baseline::new(directory, &directory.join(it))),
        is_confidence_chosen: file.min_confidence.is_some(),
        exclude: globs(&file.exclude, directory)?,
        tests: globs(&file.tests, directory)?,
        settings: settings(&file)?,
        ..Config::default()
    };
    if file.strict {
        config.make_strict();
    }
    if let Some(name) = &file.min_confidence {
        config.min_confidence = Confidence::from_name(name.get_ref())
            .ok_or_else(|| Error::at(name, format!("unknown confidence `{name}`, expected high, medium or low")))?;
    }
    for (name, level) in &file.rules {
        let rule = rule_named(name.get_ref()).map_err(|cause| Error::at(name, cause))?;
        let severity = Severity::from_name(level.get_ref());
        if severity.is_none() && level.get_ref() != "off" {
            return Err(Error::at(level, format!("unknown level `{level}`, expected off, note, warning or error")));
        }
        config.levels.insert(rule.name, severity);
    }
    Ok(config)
}

fn c_options(table: &C, directory: &Path) -> Result<COptions, Error> {
    let defined = table.define.iter().map(|it| Macro::define(it.get_ref()).map_err(|cause| Error::at(it, cause)));
    let undefined = table.undefine.iter().map(|it| Macro::undefine(it.get_ref()).map_err(|cause| Error::at(it, cause)));
    Ok(COptions {
        include_dirs: table.include.iter().map(|entry| directory.join(entry)).collect(),
        macros: defined.chain(undefined).collect::<Result<_, _>>()?,
        compile_commands: table.compile_commands.as_ref().map(|path| directory.join(path)),
    })
}

fn globs(patterns: &[Text], directory: &Path) -> Result<Globs, Error> {
    let Some(first) = patterns.first() else { return Ok(Globs::default()) };
    let mut set = GlobSet::builder();
    for pattern in patterns {
        set.add(glob(pattern.get_ref()).map_err(|error| Error::at(pattern, error))?);
    }
    Ok(Globs { directory: directory.to_owned(), set: set.build().map_err(|error| Error::at(first, error))? })
}

fn settings(file: &File) -> Result<Settings, Error> {
    let mut methods = Vec::new();
    for lock in &file.locks {
        let class = lock.class.as_ref().map(class_name).transpose()?.unwrap_or_default();
        let effects = [
            (&lock.acquire, UserEffect::Acquire),
            (&lock.acquire_read, UserEffect::AcquireRead),
            (&lock.try_acquire, UserEffect::TryAcquire),
            (&lock.release, UserEffect::Release),
        ];
        for (names, effect) in effects {
            for name in names {
                if !is_identifier(name.get_ref()) {
                    return Err(Error::at(name, format!("`{name}` is not a plain method name, such as `lock`")));
                }
                methods.push(UserMethod { class: class.clone(), method: name.get_ref().clone(), effect });
            }
        }
    }
    let effects = [
        (&file.threads.spawners, UserEffect::Spawn),
        (&file.threads.serial_executors, UserEffect::SpawnSerial),
        (&file.threads.inline_callbacks, UserEffect::Inline),
        (&file.threads.joins, UserEffect::Join),
    ];
    for (names, effect) in effects {
        for name in names {
            if !is_qualified_name(name.get_ref()) {
                let cause = format!("`{name}` is not a name such as `com.acme.Pool.submit`, or `pool_submit` in C");
                return Err(Error::at(name, cause));
            }
            let (class, method) = name.get_ref().rsplit_once('.').unwrap_or(("", name.get_ref()));
            methods.push(UserMethod { class: class.to_owned(), method: method.to_owned(), effect });
        }
    }
    for (function, uses) in &file.c.summaries {
        if !is_identifier(function) || !uses.get_ref().trim_end_matches('*').chars().all(|it| "rw-".contains(it)) {
            let cause = format!("the summary of `{function}` needs a letter for each argument: `r`, `w` or `-`");
            return Err(Error::at(uses, cause));
        }
        let effect = UserEffect::Uses(rcc_analyzer::Name::new(uses.get_ref()));
        methods.push(UserMethod { class: String::new(), method: function.clone(), effect });
    }
    Ok(Settings {
        c: Default::default(),
        methods,
        thread_safe_types: file.types.thread_safe.iter().map(class_name).collect::<Result<_, _>>()?,
        confined_types: file.types.confined.iter().map(class_name).collect::<Result<_, _>>()?,
        thread_unsafe_types: file.types.thread_unsafe.iter().map(class_name).collect::<Result<_, _>>()?,
    })
}

fn class_name(name: &Text) -> Result<String, Error> {
    if !is_qualified_name(name.get_ref()) {
        return Err(Error::at(name, format!("`{name}` is not a class name, such as `com.acme.Cache`")));
    }
    Ok(name.get_ref().clone())
}

fn is_qualified_name(name: &str) -> bool {
    name.split('.').all(is_identifier)
}

fn is_identifier(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '$'))
}
