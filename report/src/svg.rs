//! What the pictures are made of.

use maud::{Markup, html};

use crate::html::Text;

/// The height of a box with the space around it.
pub const ROW: usize = 26;
/// A little over the width of a character of the 12px monospace font that the style sheet sets.
const CHARACTER: f32 = 7.4;

/// It shrinks where it would not fit, so that no name is cut off.
pub fn picture(width: usize, rows: usize, label: &str, content: Markup) -> Markup {
    html! { svg width=(width) viewBox={ "0 0 " (width) " " (rows * ROW) } role="group" aria-label=(Text(label)) { (content) } }
}

pub fn labelled_box(x: usize, middle: usize, label: &str) -> Markup {
    html! {
        rect x=(x) y=(middle - 10) width=(box_width(label)) height="20" rx="5" {}
        text x=(x + 8) y=(middle + 4) { (Text(label)) }
    }
}

pub fn box_width(label: &str) -> usize {
    // East Asian characters take two cells.
    let cells: usize = label.chars().map(|it| if it >= '\u{2e80}' { 2 } else { 1 }).sum();
    (cells as f32 * CHARACTER) as usize + 16
}
