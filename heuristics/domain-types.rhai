// The paper's heuristic: prefer the variables that are cheapest to track, judged by their use.

import "common" as common;

fn score(candidate, context) {
    let bits = 0;
    for variable in candidate.variables {
        bits += common::bits(variable);
    }
    let rank = common::domain_rank(candidate, context);
    // Of equally cheap reasons, the one closest to the target tends to rule out most paths.
    [rank, common::has_counter(candidate), bits, -candidate.length]
}
