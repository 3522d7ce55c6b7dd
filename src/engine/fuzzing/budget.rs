//! How long an execution may run. Bugs lie at all depths, so each order of magnitude gets about as
//! many steps as the first.

#[derive(Default)]
pub(super) struct Budget {
    /// By level: the steps that executions have taken after reaching its length.
    spent: [u64; 32],
}

impl Budget {
    /// The steps between two looks at the budget, which every execution may take.
    pub const STRIDE: u64 = 1 << 13;

    /// Notes the steps that an execution took after its first `before`.
    pub fn spend(&mut self, before: u64, steps: u64) {
        self.spent[level(before)] += steps;
    }

    /// Whether an execution of this length may go on.
    pub fn allows(&self, steps: u64) -> bool {
        let level = level(steps);
        let enters_level = level != self::level(steps - Self::STRIDE);
        !enters_level || self.spent[level] + steps / 4 <= self.spent[0] + (1 << 16)
    }
}

/// Each level's executions are four times as long as those of the one before.
fn level(steps: u64) -> usize {
    (steps / Budget::STRIDE).checked_ilog(4).map_or(0, |level| level as usize + 1)
}
