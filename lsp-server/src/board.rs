//! The diagnostics as they stand. Pull requests are answered from here, so they need not wait for a load to end.

use std::path::{Path, PathBuf};

use rcc_workspace::live::Notice;
use rustc_hash::{FxHashMap, FxHashSet};
use tower_lsp::lsp_types::*;

use crate::documents::path_of;

/// The result id of every file that has no diagnostics.
const CLEAN: &str = "clean";

#[derive(Default)]
pub struct Board {
    /// Only those that have diagnostics.
    pub files: FxHashMap<PathBuf, Entry>,
    /// How many messages the diagnostics of the open files take account of.
    pub previewed: u64,
    /// How many messages all the diagnostics take account of.
    pub settled: u64,
}

pub struct Entry {
    pub uri: Url,
    pub version: Option<i32>,
    pub result_id: String,
    pub notices: Vec<Notice>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Board {
    pub fn document_report(&self, path: Option<&Path>, previous_id: Option<&str>) -> DocumentDiagnosticReport {
        match report(path.and_then(|path| self.files.get(path)), previous_id) {
            DocumentDiagnosticReportKind::Full(full_document_diagnostic_report) => {
                RelatedFullDocumentDiagnosticReport { related_documents: None, full_document_diagnostic_report }.into()
            }
            DocumentDiagnosticReportKind::Unchanged(unchanged_document_diagnostic_report) => {
                RelatedUnchangedDocumentDiagnosticReport {
                    related_documents: None,
                    unchanged_document_diagnostic_report,
                }
                .into()
            }
        }
    }

    /// Every file that has diagnostics, or that had some when the client last asked.
    pub fn workspace_report(&self, previous: &[PreviousResultId]) -> WorkspaceDiagnosticReport {
        let (mut items, mut known) = (Vec::new(), FxHashSet::default());
        for PreviousResultId { uri, value } in previous.iter().filter(|it| it.value != CLEAN) {
            let path = path_of(uri);
            items.push(workspace_item(uri, path.as_ref().and_then(|path| self.files.get(path)), Some(value)));
            known.extend(path);
        }
        let new = self.files.iter().filter(|(path, _)| !known.contains(*path));
        items.extend(new.map(|(_, entry)| workspace_item(&entry.uri, Some(entry), None)));
        WorkspaceDiagnosticReport { items }
    }
}

fn workspace_item(uri: &Url, entry: Option<&Entry>, previous_id: Option<&str>) -> WorkspaceDocumentDiagnosticReport {
    let (uri, version) = (uri.clone(), entry.and_then(|entry| entry.version).map(i64::from));
    match report(entry, previous_id) {
        DocumentDiagnosticReportKind::Full(full_document_diagnostic_report) => {
            WorkspaceFullDocumentDiagnosticReport { uri, version, full_document_diagnostic_report }.into()
        }
        DocumentDiagnosticReportKind::Unchanged(unchanged_document_diagnostic_report) => {
            WorkspaceUnchangedDocumentDiagnosticReport { uri, version, unchanged_document_diagnostic_report }.into()
        }
    }
}

fn report(entry: Option<&Entry>, previous_id: Option<&str>) -> DocumentDiagnosticReportKind {
    let result_id = entry.map_or(CLEAN, |entry| &entry.result_id).to_owned();
    if previous_id == Some(&result_id) {
        return UnchangedDocumentDiagnosticReport { result_id }.into();
    }
    let items = entry.map_or(Vec::new(), |entry| entry.diagnostics.clone());
    FullDocumentDiagnosticReport { result_id: Some(result_id), items }.into()
}
