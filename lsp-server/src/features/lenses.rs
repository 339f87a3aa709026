//! `textDocument/codeLens`.

use rcc_workspace::Cancelled;
use rcc_workspace::live::Lens;
use serde_json::json;
use tower_lsp::lsp_types::{CodeLens, Command, Location};

use super::Question;
use crate::documents::Documents;
use crate::extensions::SHOW_GUARDED;

pub fn answer(mut question: Question) -> Result<Vec<CodeLens>, Cancelled> {
    if !question.settings.shows_lenses() {
        return Ok(Vec::new());
    }
    let lenses = question.view.lenses(question.progress)?;
    Ok(lenses.into_iter().filter_map(|lens| code_lens(lens, question.documents)).collect())
}

fn code_lens(lens: Lens, documents: &Documents) -> Option<CodeLens> {
    let Location { uri, range } = documents.location(&lens.lock)?;
    let guarded: Vec<_> = lens.guarded.iter().filter_map(|place| documents.location(place)).collect();
    let arguments = vec![json!(uri), json!(range.start), json!(guarded)];
    Some(CodeLens {
        range,
        command: Some(Command::new(lens.title, SHOW_GUARDED.to_owned(), Some(arguments))),
        data: None,
    })
}
