//! A declaration as it is spelt in the source: what it already carries, and where more can go.

use std::collections::BTreeMap;

use rcc_analyzer::written::Tokens;
use rcc_inference::{AnnotationKind, Declaration, DeclarationKind};

use crate::sources::insertion::Insertion;

pub(super) struct Target<'a> {
    text: &'a str,
    tokens: Tokens<'a>,
    /// Several for `int a, b;`.
    pub declarations: Vec<&'a Declaration>,
    /// The simple names of its Java annotations.
    annotations: Vec<&'a str>,
    /// The other tokens before its name.
    words: Vec<&'a str>,
}

impl<'a> Target<'a> {
    /// The declarations of one file that have a place for annotations.
    pub fn all(tokens: Tokens<'a>, declarations: &'a [Declaration]) -> impl Iterator<Item = Target<'a>> {
        // Fields declared together are not adjacent if an initialiser between them declares a class.
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for declaration in declarations {
            groups.entry((declaration.extent, declaration.kind as u8)).or_default().push(declaration);
        }
        let annotated = groups.into_values().filter(|group| group.iter().any(|it| !it.annotations.is_empty()));
        annotated.map(move |group| Target::new(&tokens, group)).filter(Target::is_spelt_out)
    }

    fn new(tokens: &Tokens<'a>, declarations: Vec<&'a Declaration>) -> Target<'a> {
        let first = declarations[0];
        let mut tokens = tokens.from(first.extent.start.min(first.name.start) as usize);
        let (mut annotations, mut words) = (Vec::new(), Vec::new());
        loop {
            if let Some(name) = tokens.annotation() {
                annotations.push(name);
            } else if let Some(token) = tokens.next().filter(|it| it.start < first.name.start as usize) {
                words.push(token.text);
            } else {
                return Target { text: tokens.text(), tokens, declarations, annotations, words };
            }
        }
    }

    /// False for anonymous classes, enum constants, record components, lambdas and generated members.
    fn is_spelt_out(&self) -> bool {
        let Declaration { kind, name, extent, .. } = self.first();
        let follows = |at: u32, mark| self.tokens.from(at as usize).next().is_some_and(|it| it.text == mark);
        match kind {
            DeclarationKind::Class => matches!(self.words.last(), Some(&("class" | "interface" | "enum" | "record"))),
            DeclarationKind::Method => {
                follows(name.end, "(") && !matches!(self.words.last(), Some(&("record" | "new")))
            }
            DeclarationKind::Field | DeclarationKind::Variable => {
                !self.words.is_empty() && (self.text[..extent.end as usize].ends_with(';') || follows(extent.end, ";"))
            }
        }
    }

    fn first(&self) -> &'a Declaration {
        self.declarations[0]
    }

    pub fn has_guarded_by(&self) -> bool {
        self.annotations.contains(&"GuardedBy")
    }

    /// Whether `@GuardedBy` here would say what an annotation of this kind says.
    pub fn guarded_by_means(&self, kind: AnnotationKind) -> bool {
        match kind {
            AnnotationKind::GuardedBy => true,
            AnnotationKind::ElemsGuardedBy => self.words.contains(&"final"),
            AnnotationKind::Requires => !self.is_constructor(),
            _ => false,
        }
    }

    fn is_constructor(&self) -> bool {
        let Declaration { subject, name, .. } = self.first();
        subject.rsplit('.').nth(1) == Some(&self.text[name.range()])
    }

    /// The `/*# … */` comments just before it.
    pub fn leading_comments(&self) -> &'a str {
        let end = self.first().extent.start as usize;
        let mut start = end;
        while let Some(before) = self.text[..start].trim_end().strip_suffix("*/")
            && let Some(open) = before.rfind("/*").filter(|&open| before[open..].starts_with("/*#"))
        {
            start = open;
        }
        &self.text[start..end]
    }

    /// Whether a `/*# … */` comment before it, or beside its name, starts with `keyword`.
    pub fn has_comment(&self, keyword: &str) -> bool {
        let Declaration { name, extent, .. } = self.first();
        let after_name = self.tokens.from(name.end as usize).next().map_or(self.text.len(), |it| it.start);
        let head = &self.text[extent.start.min(name.start) as usize..after_name];
        let mut comments = [self.leading_comments(), head].into_iter().flat_map(|text| text.split("/*#").skip(1));
        comments.any(|comment| comment.trim_start_matches([' ', '<']).starts_with(keyword))
    }

    /// On a line of its own, unless the declaration does not start its line.
    pub fn before(&self, line: &str) -> Insertion {
        Insertion::leading(self.text, self.first().extent.start as usize, line)
    }

    pub fn after_name(&self, text: &str) -> Insertion {
        Insertion { at: self.first().name.end as usize, text: format!(" {text}") }
    }
}
