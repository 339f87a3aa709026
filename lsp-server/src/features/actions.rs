//! `textDocument/codeAction`.

use std::collections::BTreeMap;

use rcc_workspace::Cancelled;
use rcc_workspace::live::{Action, ActionKind, Change, REASON_PLACEHOLDER};
use serde_json::json;
use tower_lsp::lsp_types::*;

use super::Question;
use crate::convert;
use crate::diagnostics::diagnostic;
use crate::extensions::{APPLY_EDIT, SUPPRESS, SuppressArgument};
use crate::support::{ANNOTATE_FILE, ANNOTATE_SUBJECT, REMEDY};

pub fn answer(mut question: Question, params: &CodeActionParams) -> Result<CodeActionResponse, Cancelled> {
    let (view, progress, context) = (&mut question.view, question.progress, &params.context);
    let lines = params.range.start.line..=params.range.end.line;
    let is_wanted = |kind: CodeActionKind, by_default: bool| {
        context.only.as_ref().map_or(by_default, |only| only.iter().any(|general| includes(general, &kind)))
    };
    let mut actions = if is_wanted(REMEDY, true) { view.remedies(lines.clone(), progress)? } else { Vec::new() };
    // Annotations take far longer to infer, and must not hold up a fix.
    let has_time = actions.is_empty();
    if is_wanted(ANNOTATE_SUBJECT, has_time) {
        actions.extend(view.annotations(lines, progress)?);
    }
    if is_wanted(ANNOTATE_FILE, has_time && context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC)) {
        actions.extend(view.file_annotations(progress)?);
    }
    let literals = actions.into_iter().filter_map(|action| code_action(action, &question));
    Ok(match question.support.takes_action_literals {
        true => literals.map(Into::into).collect(),
        false => literals.filter_map(|it| command(it, question.support.applies_edits)).map(Into::into).collect(),
    })
}

fn command(CodeAction { title, edit, command, .. }: CodeAction, applies_edits: bool) -> Option<Command> {
    command.or_else(|| applies_edits.then(|| Command::new(title, APPLY_EDIT.to_owned(), Some(vec![json!(edit)]))))
}

fn includes(general: &CodeActionKind, kind: &CodeActionKind) -> bool {
    kind.as_str().strip_prefix(general.as_str()).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn code_action(action: Action, question: &Question) -> Option<CodeAction> {
    let (edit, command) = match &action.changes[..] {
        [change] if action.kind == ActionKind::Suppress && question.support.prompts_for_reason => {
            let uri = question.documents.uri(&change.place.path)?;
            let argument = SuppressArgument { uri, edit: text_edit(change), placeholder: REASON_PLACEHOLDER };
            (None, Some(Command::new(action.title.clone(), SUPPRESS.to_owned(), Some(vec![json!(argument)]))))
        }
        changes => (Some(workspace_edit(changes, question)?), None),
    };
    Some(CodeAction {
        title: action.title,
        kind: Some(match action.kind {
            ActionKind::Fix { .. } | ActionKind::Suppress => REMEDY,
            ActionKind::AnnotateSubject => ANNOTATE_SUBJECT,
            ActionKind::AnnotateFile => ANNOTATE_FILE,
        }),
        diagnostics: action.finding.map(|finding| vec![diagnostic(&finding, question.documents)]),
        is_preferred: (action.kind == ActionKind::Fix { is_preferred: true }).then_some(true),
        edit,
        command,
        ..CodeAction::default()
    })
}

fn workspace_edit(changes: &[Change], Question { documents, support, .. }: &Question) -> Option<WorkspaceEdit> {
    let mut files: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for change in changes {
        let version = documents.at(&change.place.path).map(|document| document.version);
        files.entry((documents.uri(&change.place.path)?, version)).or_default().push(text_edit(change));
    }
    if !support.versions_edits {
        return Some(WorkspaceEdit::new(files.into_iter().map(|((uri, _), edits)| (uri, edits)).collect()));
    }
    let edits = files.into_iter().map(|((uri, version), edits)| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits.into_iter().map(OneOf::Left).collect(),
    });
    Some(WorkspaceEdit { document_changes: Some(DocumentChanges::Edits(edits.collect())), ..WorkspaceEdit::default() })
}

fn text_edit(change: &Change) -> TextEdit {
    TextEdit::new(convert::range(&change.place.range), change.text.clone())
}
