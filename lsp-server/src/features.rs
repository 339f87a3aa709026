//! One module for each request about a document. Each converts a position, asks the workspace, and converts the answer.

pub mod actions;
pub mod explain;
pub mod hints;
pub mod hover;
pub mod lenses;

use rcc_workspace::Progress;
use rcc_workspace::live::View;

use crate::documents::Documents;
use crate::settings::Settings;
use crate::support::Support;

/// What a feature has to work with.
pub struct Question<'a> {
    pub view: View<'a>,
    pub documents: &'a Documents,
    pub settings: &'a Settings,
    pub support: &'a Support,
    pub progress: &'a dyn Progress,
}
