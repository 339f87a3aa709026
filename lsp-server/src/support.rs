//! What the client supports, and what the server offers in return.

use rcc_workspace::live::Units;
use tower_lsp::lsp_types::*;

use crate::features::actions;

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
    pub versions_edits: bool,
    pub shows_status: bool,
    pub prompts_for_reason: bool,
}

impl Support {
    pub fn of(params: &InitializeParams) -> Support {
        let client = &params.capabilities;
        let workspace = client.workspace.clone().unwrap_or_default();
        let document = client.text_document.clone().unwrap_or_default();
        let encodings = client.general.iter().flat_map(|general| general.position_encodings.iter().flatten());
        let hover_formats = document.hover.and_then(|hover| hover.content_format);
        let is_set = |flag: Option<bool>| flag == Some(true);
        let has_extension = |name: &str| client.experimental.as_ref().is_some_and(|it| it[name] == true);
        // Told to refresh, Neovim 0.12 pulls for the workspace and drops the results for open buffers, which go stale.
        let is_neovim = params.client_info.as_ref().is_some_and(|it| it.name == "Neovim");
        Support {
            units: encodings.filter_map(units).next().unwrap_or(Units::Utf16),
            pulls_diagnostics: document.diagnostic.is_some() && !is_neovim,
            refreshes_diagnostics: is_set(workspace.diagnostic.and_then(|it| it.refresh_support)),
            refreshes_hints: is_set(workspace.inlay_hint.and_then(|it| it.refresh_support)),
            refreshes_lenses: is_set(workspace.code_lens.and_then(|it| it.refresh_support)),
            watches_files: is_set(workspace.did_change_watched_files.and_then(|it| it.dynamic_registration)),
            answers_configuration: is_set(workspace.configuration),
            registers_configuration: is_set(workspace.did_change_configuration.and_then(|it| it.dynamic_registration)),
            shows_progress: is_set(client.window.as_ref().and_then(|it| it.work_done_progress)),
            shows_markdown: hover_formats.is_none_or(|formats| formats.contains(&MarkupKind::Markdown)),
            versions_edits: is_set(workspace.workspace_edit.and_then(|it| it.document_changes)),
            shows_status: has_extension("rccStatus"),
            prompts_for_reason: has_extension("rccSuppressPrompt"),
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
        let actions = CodeActionOptions { code_action_kinds: Some(actions::KINDS.into()), ..Default::default() };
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
            code_action_provider: Some(actions.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
            workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
            ..Default::default()
        }
    }
}

fn units(encoding: &PositionEncodingKind) -> Option<Units> {
    match encoding.as_str() {
        "utf-8" => Some(Units::Utf8),
        "utf-16" => Some(Units::Utf16),
        _ => None,
    }
}
