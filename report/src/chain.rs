//! Lists of places on a source page, each a link to its line.

use maud::{Markup, html};

use crate::html::{Text, prose};
use crate::index::Index;
use crate::steps::Step;

/// Steps that end at a root cause. `source.js` lets the reader walk them from page to page, under `title`.
pub fn chain(index: &Index, id: Option<&str>, title: &str, steps: &[Step]) -> Markup {
    if steps.len() < 2 && id.is_none() {
        return places(index, steps.iter().copied());
    }
    html! { ol.chain id=[id] aria-label=(Text(title)) { @for step in steps { (item(index, *step)) } } }
}

pub fn places<'a>(index: &Index, steps: impl Iterator<Item = Step<'a>>) -> Markup {
    html! { ul { @for step in steps { (item(index, step)) } } }
}

fn item(index: &Index, Step { span, message }: Step) -> Markup {
    html! { li { a href=(index.link(span)) { (Text(&index.place(span))) } " " span { (prose(message)) } } }
}
