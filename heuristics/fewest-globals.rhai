// Charges a candidate only for what it adds. A local variable dies with its function and a tracked
// one is paid for, but each new global one may multiply the states of the whole program.

import "common" as common;

fn score(candidate, context) {
    let bits = 0;
    for variable in candidate.variables {
        if variable.function == "" && !variable.is_tracked {
            bits += common::bits(variable);
        }
    }
    // The library's loops are seldom why a target is safe.
    let in_library = candidate.condition.in_library;
    let rank = common::domain_rank(candidate, context);
    [rank, in_library, common::has_counter(candidate), bits, candidate.width]
}
