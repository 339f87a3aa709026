//! What the pictures are made of.

use crate::html::{Text, put};

/// The height of a box with the space around it.
pub const ROW: usize = 26;
/// A little over the width of a character of the 12px monospace font that the style sheet sets.
const CHARACTER: f32 = 7.4;

pub fn labelled_box(out: &mut String, x: usize, middle: usize, label: &str) {
    put!(out, "<rect x={x} y={} width={} height=20 rx=\"5\"/>", middle - 10, box_width(label));
    put!(out, "<text x={} y={}>{}</text>", x + 8, middle + 4, Text(label));
}

pub fn box_width(label: &str) -> usize {
    // East Asian characters take two cells.
    let cells: usize = label.chars().map(|it| if it >= '\u{2e80}' { 2 } else { 1 }).sum();
    (cells as f32 * CHARACTER) as usize + 16
}
