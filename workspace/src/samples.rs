//! Made-up knowledge for tests, so that they do not depend on what inference can prove.

use rcc_analyzer::{FileId, FileRole, Source, Span};
use rcc_inference::{Annotation, AnnotationKind, Declaration, DeclarationKind, Status};

use crate::{Config, Workspace};

/// Files under `test/` are tests.
pub(crate) fn workspace(files: &[(&str, &str)]) -> Workspace {
    let source = |&(path, text): &(&str, &str)| {
        let role = if path.contains("test/") { FileRole::Test } else { FileRole::Production };
        Source { path: path.to_owned(), text: text.to_owned(), role }
    };
    Workspace::from_sources(files.iter().map(source).collect(), Config::default())
}

/// The first `part` of `text`, which is the first file.
pub(crate) fn span(text: &str, part: &str) -> Span {
    let start = text.find(part).unwrap();
    Span { file: FileId(0), start: start as u32, end: (start + part.len()) as u32 }
}

/// Its name is the last place where `extent` has the last part of `subject`, and its kind is read from `extent`.
pub(crate) fn declaration(text: &str, subject: &str, extent: &str, annotations: &[Annotation]) -> Declaration {
    let name = subject.rsplit('.').next().unwrap();
    let kind = match extent {
        _ if extent.contains("class ") => DeclarationKind::Class,
        _ if extent.ends_with('}') => DeclarationKind::Method,
        _ => DeclarationKind::Field,
    };
    let (offset, extent) = (extent.rfind(name).unwrap() as u32, span(text, extent));
    Declaration {
        subject: subject.to_owned(),
        kind,
        name: Span { start: extent.start + offset, end: extent.start + offset + name.len() as u32, ..extent },
        extent,
        is_safe: true,
        proof: Vec::new(),
        annotations: annotations.to_vec(),
    }
}

/// Notable and unwritten. Only a lock that starts with `this` can be spelt in `@GuardedBy`.
pub(crate) fn proved(kind: AnnotationKind, lock: &str) -> Annotation {
    Annotation {
        kind,
        lock: (!lock.is_empty()).then(|| lock.to_owned()),
        is_lock_a_pointer: false,
        is_lock_global: false,
        is_of_target: false,
        lock_declaration: None,
        guarded_by_text: lock.starts_with("this").then(|| lock.trim_start_matches("this.").to_owned()),
        status: Status::Proved,
        is_written: false,
        is_notable: true,
        refutation: Vec::new(),
    }
}
