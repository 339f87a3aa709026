//! What the client supports, and what the server offers in return.

use rcc_workspace::live::Units;
use serde_json::Value;
use tower_lsp::lsp_types::*;

use crate::extensions::APPLY_EDIT;

#[derive(Clone, Copy)]
pub struct Support {
    pub units: Units,
    pub pulls_diagnostics: bool,
    pub refreshes_diagnostics: bool,
    pub refreshes_hints: bool,
    pub refreshes_lenses: bool,
    pub watches_files: bool,
    pub answers_configuration: bool,
    pub registers_configuration: bool,
    pub shows_progress: bool,
    pub shows_markdown: bool,
    pub takes_action_literals: bool,
    pub applies_edits: bool,
    pub versions_edits: bool,
    pub shows_status: bool,
    pub prompts_for_reason: bool,
}

impl Support {
    pub fn of(params: &InitializeParams) -> Support {
        // The transport has put all of the capabilities there.
        let client = params.capabilities.experimental.clone().unwrap_or_default();
        let (workspace, document) = (&client["workspace"], &client["textDocument"]);
        let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
        // Told to refresh, Neovim 0.12 pulls for the workspace and drops the results for open buffers, which go stale.
        let is_neovim = params.client_info.as_ref().is_some_and(|it| it.name == "Neovim");
        Support {
            units: list(&client["general"]["positionEncodings"]).iter().find_map(units).unwrap_or(Units::Utf16),
            pulls_diagnostics: document["diagnostic"].is_object() && !is_neovim,
            // Some clients took this name from a draft of the protocol.
            refreshes_diagnostics: ["diagnostics", "diagnostic"]
                .iter()
                .any(|it| workspace[it]["refreshSupport"] == true),
            refreshes_hints: workspace["inlayHint"]["refreshSupport"] == true,
            refreshes_lenses: workspace["codeLens"]["refreshSupport"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            answers_configuration: workspace["configuration"] == true,
            registers_configuration: workspace["didChangeConfiguration"]["dynamicRegistration"] == true,
            shows_progress: client["window"]["workDoneProgress"] == true,
            shows_markdown: list(&document["hover"]["contentFormat"]).contains(&"markdown".into()),
            takes_action_literals: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            applies_edits: workspace["applyEdit"] == true,
            versions_edits: workspace["workspaceEdit"]["documentChanges"] == true,
            shows_status: client["experimental"]["rccStatus"] == true,
            prompts_for_reason: client["experimental"]["rccSuppressPrompt"] == true,
        }
    }

    pub fn offer(&self) -> ServerCapabilities {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        };
        let diagnostics = DiagnosticOptions {
            identifier: Some(crate::NAME.to_owned()),
            inter_file_dependencies: true,
            workspace_diagnostics: true,
            ..Default::default()
        };
        let actions = CodeActionOptions { code_action_kinds: Some(KINDS.into()), ..Default::default() };
        let folders =
            WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
        ServerCapabilities {
            position_encoding: Some(match self.units {
                Units::Utf8 => PositionEncodingKind::UTF8,
                Units::Utf16 => PositionEncodingKind::UTF16,
            }),
            text_document_sync: Some(sync.into()),
            diagnostic_provider: self.pulls_diagnostics.then_some(DiagnosticServerCapabilities::Options(diagnostics)),
            hover_provider: Some(true.into()),
            code_action_provider: Some(if self.takes_action_literals {
                actions.into()
            } else {
                self.applies_edits.into()
            }),
            execute_command_provider: (!self.takes_action_literals && self.applies_edits)
                .then(|| ExecuteCommandOptions { commands: vec![APPLY_EDIT.to_owned()], ..Default::default() }),
            inlay_hint_provider: Some(OneOf::Left(true)),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
            workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
            ..Default::default()
        }
    }
}

fn units(encoding: &Value) -> Option<Units> {
    match encoding.as_str()? {
        "utf-8" => Some(Units::Utf8),
        "utf-16" => Some(Units::Utf16),
        _ => None,
    }
}

pub const KINDS: [CodeActionKind; 3] = [REMEDY, ANNOTATE_SUBJECT, ANNOTATE_FILE];

pub(crate) const REMEDY: CodeActionKind = CodeActionKind::QUICKFIX;

pub(crate) const ANNOTATE_SUBJECT: CodeActionKind = CodeActionKind::REFACTOR_REWRITE;

pub(crate) const ANNOTATE_FILE: CodeActionKind = CodeActionKind::new("source.annotate.rcc");
