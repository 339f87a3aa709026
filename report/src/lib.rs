//! The HTML report: static pages that open from disk. This crate gives their names and text, and does no I/O.
//!
//! Text from the analysed tree reaches a page only through a template, or as JSON in a script of its own, and
//! reaches a file name only through [`names::slug`].

mod chain;
mod clusters;
mod data;
mod declaration;
mod finding;
mod highlight;
mod html;
mod index;
mod layout;
mod lock_order;
mod locks;
mod names;
mod not_analysed;
mod overview;
mod package;
mod site;
mod source;
mod steps;
mod svg;
#[cfg(test)]
mod tests;

pub use names::FOLDERS;
pub use site::{Part, Site, signature};
