// For event-condition-action systems, whose variables all have one domain type. Only the failing
// condition counts: state variables that are seldom assigned take few values, and the input is
// new in every round. Among equals, the error's own guard goes first, and then the earliest.

import "common" as common;

fn score(candidate, context) {
    let condition = candidate.condition;
    let reads_input = false;
    let assignments = 0;
    for variable in condition.variables {
        reads_input = reads_input || variable.is_input;
        assignments += variable.assignments;
    }
    let rank = common::domain_rank(candidate, context);
    [rank, reads_input, assignments, !condition.in_target_guard, candidate.length]
}
