// The refinement that adds to the precision at the fewest locations.

import "common" as common;

fn score(candidate, context) {
    [common::domain_rank(candidate, context), candidate.width, -candidate.length]
}
