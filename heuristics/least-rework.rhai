// The refinement after which the fewest states must be explored again.

import "common" as common;

fn score(candidate, context) {
    [common::domain_rank(candidate, context), candidate.rework, -candidate.pivot_depth]
}
