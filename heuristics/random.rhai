// Any prefix of the best domain: the baseline that a heuristic has to beat. Runs are repeatable.

import "common" as common;

const SEED = 2015;

fn score(candidate, context) {
    let number = global::SEED;
    for part in [context.refinement, candidate.length, candidate.width] {
        // Squaring keeps neighbouring prefixes from getting neighbouring numbers.
        number = (number + part) * 48271 % 2147483647;
        number = number * number % 2147483647;
    }
    [common::domain_rank(candidate, context), number]
}
