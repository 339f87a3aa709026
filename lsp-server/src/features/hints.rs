//! `textDocument/inlayHint`.

use rcc_workspace::Cancelled;
use rcc_workspace::live::Hint;
use tower_lsp::lsp_types::{InlayHint, Range};

use super::Question;
use crate::convert;

pub fn answer(mut question: Question, range: Range) -> Result<Vec<InlayHint>, Cancelled> {
    if !question.settings.shows_hints() {
        return Ok(Vec::new());
    }
    let wanted = convert::point(range.start)..=convert::point(range.end);
    let hints = question.view.hints(question.progress)?;
    Ok(hints.into_iter().filter(|hint| wanted.contains(&hint.at)).map(inlay_hint).collect())
}

fn inlay_hint(hint: Hint) -> InlayHint {
    InlayHint {
        position: convert::position(hint.at),
        label: hint.label.into(),
        kind: None,
        text_edits: None,
        tooltip: Some(hint.tooltip.into()),
        padding_left: Some(!hint.leads),
        padding_right: Some(hint.leads),
        data: None,
    }
}
