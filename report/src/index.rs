//! The survey arranged by file and by package.

use std::collections::BTreeMap;
use std::iter::Sum;
use std::sync::OnceLock;

use maud::Markup;
use rayon::prelude::*;
use rcc_inference::{Declaration, DeclarationKind};
use rcc_workspace::{Diagnostic, FileId, Language, NotAnalyzed, Span, Survey, SurveyedFile};
use rustc_hash::FxHashMap;

use crate::names::{base_name, slug};
use crate::{clusters, steps};

pub struct Index<'a> {
    pub survey: &'a Survey<'a>,
    pub files: Vec<File<'a>>,
    pub packages: BTreeMap<&'a str, Package<'a>>,
    /// Of what is merely unproved.
    pub clusters: Vec<Vec<&'a Diagnostic>>,
    cluster_ranks: FxHashMap<&'a str, usize>,
    paths: FxHashMap<&'a str, FileId>,
}

pub struct File<'a> {
    pub source: &'a SurveyedFile<'a>,
    pub page: String,
    pub declarations: Vec<&'a Declaration>,
    pub findings: Vec<&'a Diagnostic>,
    pub unproved: Vec<&'a Diagnostic>,
    /// The accesses here that findings elsewhere race with.
    pub other_sides: Vec<(Span, &'a Diagnostic)>,
    pub gaps: Vec<&'a NotAnalyzed>,
    line_starts: Vec<usize>,
    /// Kept only for a file that excerpts are taken from.
    pub highlighted: OnceLock<Vec<Markup>>,
}

pub struct Package<'a> {
    pub name: &'a str,
    pub page: String,
    pub files: Vec<FileId>,
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub findings: usize,
    pub fields: usize,
    pub safe_fields: usize,
}

impl<'a> Index<'a> {
    pub fn new(survey: &'a Survey<'a>) -> Self {
        let mut files: Vec<_> = survey.files.par_iter().map(File::new).collect();
        let mut packages = BTreeMap::new();
        let mut paths = FxHashMap::default();
        for (id, source) in (0..).map(FileId).zip(&survey.files) {
            paths.insert(source.path, id);
            packages.entry(&*source.package).or_insert_with(|| Package::new(&source.package)).files.push(id);
        }
        for declaration in &survey.declarations {
            files[declaration.name.file.0 as usize].declarations.push(declaration);
        }
        for finding in &survey.report.diagnostics {
            files[finding.location.span.file.0 as usize].findings.push(finding);
            if let Some(other) =
                steps::sides(finding).get(1).map(|it| it[0].span).filter(|&it| it != finding.location.span)
            {
                files[other.file.0 as usize].other_sides.push((other, finding));
            }
        }
        for finding in &survey.unproved.diagnostics {
            files[finding.location.span.file.0 as usize].unproved.push(finding);
        }
        for gap in survey.report.summary.not_analyzed.iter().chain(&survey.unproved.summary.not_analyzed) {
            if let Some(id) = paths.get(gap.file.as_str()) {
                files[id.0 as usize].gaps.push(gap);
            }
        }
        let clusters = clusters::rank(survey);
        let cluster_ranks = clusters.iter().enumerate().map(|(rank, it)| (it[0].cluster.as_str(), rank)).collect();
        Index { survey, files, packages, clusters, cluster_ranks, paths }
    }

    pub fn file(&self, id: FileId) -> &File<'a> {
        &self.files[id.0 as usize]
    }

    pub fn file_at(&self, path: &str) -> Option<&File<'a>> {
        self.paths.get(path).map(|&id| self.file(id))
    }

    pub fn line(&self, span: Span) -> usize {
        self.file(span.file).line_starts.partition_point(|&start| start <= span.start as usize)
    }

    /// Relative to any source page.
    pub fn link(&self, span: Span) -> String {
        format!("{}#L{}", self.file(span.file).page, self.line(span))
    }

    /// As in `Till.java:4`.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.file(span.file).name(), self.line(span))
    }

    /// The position of a finding's cluster in `clusters`, and its size.
    pub fn cluster_of(&self, finding: &Diagnostic) -> Option<(usize, usize)> {
        self.cluster_ranks.get(finding.cluster.as_str()).map(|&rank| (rank, self.clusters[rank].len()))
    }

    pub fn tally(&self, package: &Package) -> Tally {
        package.files.iter().map(|&id| self.file(id).tally()).sum()
    }
}

impl<'a> File<'a> {
    fn new(source: &'a SurveyedFile<'a>) -> Self {
        let line_ends = memchr::memchr_iter(b'\n', source.text.as_bytes());
        File {
            source,
            page: slug(base_name(source.path).trim_end_matches(".java"), source.path),
            declarations: Vec::new(),
            findings: Vec::new(),
            unproved: Vec::new(),
            other_sides: Vec::new(),
            gaps: Vec::new(),
            highlighted: OnceLock::new(),
            line_starts: [0].into_iter().chain(line_ends.map(|end| end + 1)).collect(),
        }
    }

    pub fn name(&self) -> &'a str {
        base_name(self.source.path)
    }

    pub fn language(&self) -> Language {
        Language::of(self.source.path)
    }

    pub fn line(&self, number: usize) -> Option<&'a str> {
        self.source.text[*self.line_starts.get(number - 1)?..].lines().next()
    }

    pub fn fields(&self) -> impl Iterator<Item = &'a Declaration> {
        self.declarations.iter().copied().filter(|it| it.kind == DeclarationKind::Field)
    }

    pub fn tally(&self) -> Tally {
        let safe_fields = self.fields().filter(|it| it.is_safe).count();
        Tally { findings: self.findings.len(), fields: self.fields().count(), safe_fields }
    }
}

impl<'a> Package<'a> {
    fn new(name: &'a str) -> Self {
        let name = if name.is_empty() { "(unnamed package)" } else { name };
        Package { name, page: slug(name, name), files: Vec::new() }
    }
}

impl Sum for Tally {
    fn sum<I: Iterator<Item = Tally>>(tallies: I) -> Tally {
        tallies.fold(Tally::default(), |a, b| Tally {
            findings: a.findings + b.findings,
            fields: a.fields + b.fields,
            safe_fields: a.safe_fields + b.safe_fields,
        })
    }
}
