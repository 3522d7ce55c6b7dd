//! What an analysis hands over beside its verdicts.

use std::sync::Arc;

use slicecheck_sdk::ir::TargetId;

use super::Analysis;
use crate::engine::confirm::replay_inputs;
use crate::engine::{Counterexample, Event};

/// Describing more states than this would hold up the verdict for too long.
const MOST_STATES: usize = 500_000;
/// An abstraction that proves nothing is only good for drawing.
const MOST_DRAWN_STATES: usize = 10_000;

impl Analysis<'_> {
    /// Emits the stored states, if the plan asks for that.
    pub(super) fn export(&mut self, is_complete: bool) {
        let most = if is_complete { MOST_STATES } else { MOST_DRAWN_STATES };
        if self.run.plan.exports && self.reach.states() <= most {
            (self.run.emit)(Event::Abstraction(Arc::new(self.reach.export(is_complete))));
        }
    }

    /// An execution of the inlined program as one of the task's, which shows its calls.
    pub(super) fn with_calls(&self, target: TargetId, found: Counterexample) -> Counterexample {
        if !self.settings.inline {
            return found;
        }
        let inputs: Vec<_> = found.inputs.iter().map(|it| (it.source, it.value)).collect();
        let steps = 4 * (found.omitted_steps + found.trace.len() as u64) + 100_000;
        let replayed = replay_inputs(self.run.prepared, &inputs, steps, self.pace);
        replayed.filter(|it| it.0 == target).map_or(found, |it| it.1)
    }
}
