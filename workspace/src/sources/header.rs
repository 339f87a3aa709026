//! What a Java file has before its first type. It is skimmed, since every file is asked.

use std::borrow::Cow;
use std::ops::Range;

use rcc_analyzer::written::Tokens;

#[derive(Default)]
pub(crate) struct Header<'a> {
    pub package: Option<Statement<'a>>,
    pub imports: Vec<Statement<'a>>,
    /// The simple names of those on the package or the first type.
    pub annotations: Vec<&'a str>,
}

pub(crate) struct Statement<'a> {
    /// Dotted, and ending in `*` for an import on demand.
    pub name: Cow<'a, str>,
    /// False for the import of a static member or of a module.
    pub is_plain: bool,
    pub range: Range<usize>,
}

impl<'a> Header<'a> {
    pub fn read(text: &'a str) -> Header<'a> {
        let mut header = Header::default();
        let mut tokens = Tokens::skim(text, 0);
        loop {
            header.annotations.extend(std::iter::from_fn(|| tokens.annotation()));
            match tokens.next().map(|it| (it.text, it.start)) {
                Some(("package", start)) => header.package = Statement::read(start, &mut tokens),
                Some(("import", start)) => header.imports.extend(Statement::read(start, &mut tokens)),
                Some(("class" | "interface" | "enum" | "record" | "{", _)) | None => return header,
                Some(_) => {}
            }
        }
    }

    pub fn package_name(&self) -> &str {
        self.package.as_ref().map_or("", |package| &package.name)
    }

    /// Each import as its qualifier and its last part.
    pub fn imported(&self) -> impl Iterator<Item = (&str, &str)> {
        self.imports.iter().filter_map(|import| import.name.rsplit_once('.'))
    }
}

impl<'a> Statement<'a> {
    /// `tokens` start after the keyword.
    fn read(start: usize, tokens: &mut Tokens<'a>) -> Option<Statement<'a>> {
        let (mut name, mut is_plain) = (Cow::Borrowed(""), true);
        loop {
            let token = tokens.next()?;
            match token.text {
                ";" => return Some(Statement { name, is_plain, range: start..token.start + 1 }),
                "static" | "module" if name.is_empty() && is_plain && tokens.peek()?.text != ";" => is_plain = false,
                part => name += part,
            }
        }
    }
}

#[test]
fn package_comes_after_comments_and_annotations() {
    assert_eq!(Header::read("/* package no; */ @A(\"x\") package a. b;").package_name(), "a.b");
    assert_eq!(Header::read("class A {}").package_name(), "");
}
