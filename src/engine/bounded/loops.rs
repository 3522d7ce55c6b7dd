//! The loops of a program. Each is a run of consecutive locations that starts with its head.

use std::ops::RangeInclusive;

use slicecheck_sdk::facts::Footprint;
use slicecheck_sdk::ir::{LocationId, Op};

use crate::program::Prepared;

pub(super) struct Loops {
    /// By head: the loop's last location.
    ends: Vec<LocationId>,
    /// By location: the head of the innermost loop that it lies in and is not the head of.
    around: Vec<Option<LocationId>>,
}

impl Loops {
    pub fn new(Prepared { program, facts, .. }: &Prepared) -> Self {
        let mut ends: Vec<LocationId> = program.location_ids().collect();
        for edge in program.edges.iter().filter(|edge| edge.to <= edge.from) {
            ends[edge.to.index()] = ends[edge.to.index()].max(edge.from);
        }
        let mut around = vec![None; ends.len()];
        for head in program.location_ids().rev().filter(|&it| facts.is_loop_head(it)) {
            // Inner loops are done, and are passed in one step.
            let mut last = head;
            while last < ends[head.index()] {
                around[last.index() + 1] = Some(head);
                last = ends[last.index() + 1];
            }
            ends[head.index()] = last;
        }
        Loops { ends, around }
    }

    /// A loop's locations, with its head.
    pub fn extent(&self, head: LocationId) -> RangeInclusive<LocationId> {
        head..=self.ends[head.index()]
    }

    /// The head of the outermost loop around a location within the loop `scope`, or else the
    /// location itself.
    pub fn outermost(&self, mut location: LocationId, scope: Option<LocationId>) -> LocationId {
        while let Some(head) = self.around[location.index()].filter(|&head| Some(head) != scope) {
            location = head;
        }
        location
    }

    /// What a loop may write. Its function's own variables are among that.
    pub fn writes(
        &self,
        Prepared { program, facts, .. }: &Prepared,
        head: LocationId,
    ) -> Footprint {
        let mut writes = Footprint::default();
        let locations = (head.index()..=self.ends[head.index()].index()).map(LocationId::new);
        for &edge in locations.flat_map(|location| facts.outgoing(location)) {
            facts.add_written_memory(&program[edge].op, &mut writes);
            for variable in program[edge].op.written_variables() {
                writes.variables.insert(variable.index());
            }
            if let Op::Call { function, .. } = program[edge].op {
                writes.extend_from(&facts.function(function).writes);
            }
        }
        writes
    }
}
