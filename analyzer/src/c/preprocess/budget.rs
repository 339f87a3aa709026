//! Keeps the work of expansion linear in the size of the source, whatever its macros do.

/// What one use of a macro may handle, with every macro that it leads to.
const TOKENS_PER_USE: usize = 1_000_000;
/// What all the uses in a unit may handle, beyond [`TOKENS_FREE_PER_USE`] each.
const TOKENS_PER_UNIT: usize = 10_000_000;
const TOKENS_FREE_PER_USE: usize = 100;
/// A token that comes out takes memory as well as time, so it counts as several.
const WEIGHT_OF_OUTPUT: usize = 4;
/// How much a unit may search for switched-off threading. Nested branches are searched once for each level.
const TOKENS_SEARCHED: usize = 20_000_000;
/// How deep macro arguments, the operators of a condition and includes may each nest.
pub(super) const NESTING: usize = 200;

/// Why a use of a macro was given up.
#[derive(Clone, Copy, Debug)]
pub(super) enum Refusal {
    TooLarge,
    UnitTooLarge,
    TooDeep,
}

impl Refusal {
    pub fn reason(self, subject: &str) -> String {
        match self {
            Refusal::TooLarge => format!("{subject} expands past the limit of {TOKENS_PER_USE} tokens"),
            Refusal::UnitTooLarge => {
                format!("{subject} expands past the limit of {TOKENS_PER_UNIT} tokens for a whole unit")
            }
            Refusal::TooDeep => format!("{subject} nests past the limit of {NESTING} levels"),
        }
    }
}

pub(super) struct Budget {
    left_for_use: usize,
    left_for_unit: usize,
    searched: usize,
}

impl Budget {
    pub fn new() -> Budget {
        Budget { left_for_use: TOKENS_PER_USE, left_for_unit: TOKENS_PER_UNIT, searched: 0 }
    }

    pub fn begin_use(&mut self) {
        self.left_for_use = TOKENS_PER_USE;
        self.left_for_unit += TOKENS_FREE_PER_USE;
    }

    pub fn spend(&mut self, tokens: usize) -> Result<(), Refusal> {
        self.left_for_use = self.left_for_use.checked_sub(tokens).ok_or(Refusal::TooLarge)?;
        self.left_for_unit = self.left_for_unit.checked_sub(tokens).ok_or(Refusal::UnitTooLarge)?;
        Ok(())
    }

    pub fn spend_on_output(&mut self) -> Result<(), Refusal> {
        self.left_for_unit = self.left_for_unit.checked_sub(WEIGHT_OF_OUTPUT).ok_or(Refusal::UnitTooLarge)?;
        Ok(())
    }

    pub fn may_search_a_token(&mut self) -> bool {
        self.searched += 1;
        self.searched <= TOKENS_SEARCHED
    }

    /// Text that doubles at each step is as bad as tokens that do.
    pub fn spend_on_text(&mut self, text: &str) -> Result<(), Refusal> {
        self.spend(text.len() / 4)
    }
}
