//! `textDocument/hover`.

use rcc_workspace::Cancelled;
use rcc_workspace::live::Node;
use tower_lsp::lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use super::Question;
use crate::documents::Documents;
use crate::{convert, markdown};

/// A longer list loses its middle: the two ends of a chain say the most.
const MAX_ITEMS: usize = 8;

pub fn answer(mut question: Question, at: Position) -> Result<Option<Hover>, Cancelled> {
    let Some(hover) = question.view.hover(convert::point(at), question.progress)? else { return Ok(None) };
    let is_markdown = question.support.shows_markdown;
    let value = Writer { documents: question.documents, is_markdown }.account(&hover.account);
    let kind = if is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    let contents = HoverContents::Markup(MarkupContent { kind, value });
    Ok(Some(Hover { contents, range: Some(convert::range(&hover.range)) }))
}

struct Writer<'a> {
    documents: &'a Documents,
    is_markdown: bool,
}

impl Writer<'_> {
    fn account(&self, account: &Node) -> String {
        let sections = account.children.iter().map(|section| self.section(section));
        [self.prose(&account.label)].into_iter().chain(sections).collect::<Vec<_>>().join("\n\n")
    }

    fn section(&self, section: &Node) -> String {
        let mut items: Vec<_> = section.children.iter().map(|item| self.item(item)).collect();
        if items.len() > MAX_ITEMS {
            let left_out = MAX_ITEMS - 2..items.len() - 1;
            items.splice(left_out.clone(), [format!("… {} more", left_out.len())]);
        }
        let emphasis = if self.is_markdown { "**" } else { "" };
        format!("{emphasis}{}{emphasis}\n- {}", self.prose(&section.label), items.join("\n- "))
    }

    fn item(&self, item: &Node) -> String {
        let text = self.prose(&item.label);
        let Some(place) = &item.place else { return text };
        let file = place.path.file_name().unwrap_or_default().to_string_lossy();
        let name = format!("{file}:{}", place.range.start.line + 1);
        match self.documents.location(place).filter(|_| self.is_markdown) {
            Some(location) => format!("{}: {text}", markdown::link(&name, &location)),
            None => format!("{name}: {text}"),
        }
    }

    fn prose(&self, text: &str) -> String {
        if self.is_markdown { markdown::prose(text) } else { text.to_owned() }
    }
}
