//! What a fix has to supply.

use rcc_analyzer::Site;
use rcc_analyzer::facts::Lock;

/// An operation, and the lock that it lacks, in the words of its own function.
#[derive(Clone, Copy)]
pub(super) struct Need {
    pub site: Site,
    pub lock: Lock,
}
